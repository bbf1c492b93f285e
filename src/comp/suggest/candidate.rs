//! A possible splice between two sources, judged by the score and the alignments alone.

use super::chords::{CutChord, CutChords};
use super::played_chord::PlayedChord;
use super::source::{Neighbour, SourcePass};
use crate::take::DOUBTFUL;
use crate::time::{Quarters, Seconds};

/// The time from a cut to the next attack. The default fade ends first, with room for error.
pub const LEAD: Seconds = Seconds(0.04);
/// The time that a pass needs to fill the hall as a running performance does.
const SETTLING: Seconds = Seconds(2.0);
/// The least time between two attacks that leaves room for a fade.
const ROOMY: Seconds = Seconds(0.2);
/// The most that a splice moves the next attack towards the incoming take's timing.
const MOST_COMPROMISE: Seconds = Seconds(0.02);

/// One thing that a listener might notice at a splice.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Factor {
    Rest(bool),
    Held(usize),
    /// The time between the attacks on either side, in the take that leaves less.
    Room(Seconds),
    /// The time from the first note of the next chord to its last.
    Spread(Seconds),
    Confidence(f32),
    Unheard,
    FirstNotes,
    LastNotes,
    /// One of the takes has other music on the far side of the cut, as at a repeat.
    OtherContext,
    SlipRings,
    NearUnwritten,
    /// One take has unwritten music before the cut and the other after it.
    SplitsUnwritten,
    /// The alignment of one take stumbles, so the cut may fall anywhere in the music.
    Stumble,
    /// One side is a pause.
    Pause,
    /// How much later the next attack comes than either take has it; negative if it is early.
    Late(Seconds),
    /// The incoming take's tempo over the outgoing one's.
    Tempo(f64),
    Cents(f64),
    LevelDb(f64),
    ReverberationDb(f64),
    TimbreDb(f64),
}

impl Factor {
    /// What the factor costs: about 1 where a careful listener begins to notice.
    pub fn cost(self) -> f64 {
        match self {
            Self::Rest(rest) => 0.3 * f64::from(!rest),
            Self::Held(notes) => 0.5 * (notes as f64).sqrt(),
            Self::Room(room) => 6.0 * (1.0 - room / ROOMY).clamp(0.0, 2.0).powi(2),
            Self::Spread(spread) => (spread.0 / 0.04).min(3.0),
            Self::Confidence(sure) => {
                f64::from(2.0 * (1.0 - sure) + 12.0 * (DOUBTFUL - sure).max(0.0))
            }
            Self::Unheard | Self::OtherContext => 1.5,
            Self::FirstNotes | Self::LastNotes => 3.0,
            Self::SlipRings => 4.0,
            Self::NearUnwritten => 8.0,
            // Music would be lost or heard twice, which is worse than several slips.
            Self::SplitsUnwritten | Self::Stumble => 300.0,
            Self::Pause => 2.0,
            Self::Late(by) => (by.0.abs() / (MOST_COMPROMISE.0 * 1.5)).min(12.0),
            Self::Tempo(ratio) => ratio.ln().abs() / 0.1,
            Self::Cents(cents) => cents.abs() / 10.0,
            Self::LevelDb(db) | Self::ReverberationDb(db) => db.abs() / 4.0,
            Self::TimbreDb(db) => db / 4.0,
        }
    }

    /// Whether it speaks against the place.
    pub fn is_fault(self) -> bool {
        self.cost() >= if matches!(self, Self::TimbreDb(_)) { 0.6 } else { 0.4 }
    }

    /// The factor in words; none where there is nothing worth saying.
    pub fn words(self) -> Option<String> {
        let pick = |value: f64, up, down| if value > 0.0 { up } else { down };
        Some(match self {
            Self::Rest(true) => "in a rest".into(),
            Self::Rest(false) => "just before a shared attack".into(),
            Self::Held(0) => "no note held across".into(),
            Self::Held(1) => "a note is held across".into(),
            Self::Held(notes) => format!("{notes} notes are held across"),
            Self::Room(_) if self.cost() >= 1.0 => "little room between the attacks".into(),
            Self::Spread(_) if self.cost() >= 1.0 => "the chord is spread".into(),
            Self::Confidence(_) if self.cost() >= 1.0 => "the alignment is doubtful".into(),
            Self::Room(_) | Self::Spread(_) | Self::Confidence(_) => return None,
            Self::Unheard => "the attack's time is uncertain".into(),
            Self::FirstNotes => "at a pass's first notes, before the hall has filled".into(),
            Self::LastNotes => "the outgoing pass stops here".into(),
            Self::OtherContext => "one pass has other music beyond the cut".into(),
            Self::SlipRings => "a slip still rings".into(),
            Self::NearUnwritten => "unwritten music is near".into(),
            Self::SplitsUnwritten => "unwritten music is lost or heard twice".into(),
            Self::Stumble => "the alignment stumbles".into(),
            Self::Pause => "a pause was put in".into(),
            Self::Late(by) => {
                format!(
                    "the next note is {:.0} ms {}",
                    1e3 * by.0.abs(),
                    pick(by.0, "late", "early")
                )
            }
            Self::Tempo(_) if !self.is_fault() => "same tempo".into(),
            Self::Tempo(ratio) => {
                let percent = 100.0 * (ratio - 1.0);
                format!("{:.0} % {}", percent.abs(), pick(percent, "faster", "slower"))
            }
            Self::Cents(_) if !self.is_fault() => "same tuning".into(),
            Self::Cents(c) => format!("{:.0} cents {}", c.abs(), pick(c, "sharper", "flatter")),
            Self::LevelDb(_) if !self.is_fault() => "same level".into(),
            Self::LevelDb(db) => format!("{:.1} dB {}", db.abs(), pick(db, "louder", "softer")),
            Self::ReverberationDb(_) if !self.is_fault() => "same reverberation".into(),
            Self::ReverberationDb(db) => {
                format!("{:.1} dB {} reverberation", db.abs(), pick(db, "more", "less"))
            }
            Self::TimbreDb(_) if !self.is_fault() => "same timbre".into(),
            Self::TimbreDb(_) => "the timbre differs".into(),
        })
    }
}

/// One source's side of a candidate: the chord that is heard, and the one beyond the cut that is not.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub source: &'a SourcePass<'a>,
    chord: usize,
    played: PlayedChord,
    beyond: Option<Neighbour>,
    position: Quarters,
}

impl<'a> Side<'a> {
    /// Leaving `source` after `chord`.
    pub fn exit(source: &'a SourcePass<'a>, chords: &CutChords, chord: usize) -> Option<Self> {
        let (played, position) = (*source.played(chord)?, chords.list[chord].position);
        Some(Self { source, chord, played, beyond: source.after(chord), position })
    }

    /// Entering `source` at `chord`.
    pub fn entry(source: &'a SourcePass<'a>, chords: &CutChords, chord: usize) -> Option<Self> {
        Some(Self { beyond: source.before(chord), ..Self::exit(source, chords, chord)? })
    }

    /// When the next attack after an exit comes, or would have come.
    pub fn next_attack(&self) -> Seconds {
        self.beyond.map_or(self.source.playing.end, |next| next.played.first)
    }

    /// What leaving here costs whatever comes next, to shortlist exits by.
    pub fn exit_cost(&self) -> f64 {
        match self.beyond {
            None => Factor::LastNotes.cost(),
            Some(next) if !next.played.heard => Factor::Unheard.cost(),
            Some(_) => 0.0,
        }
    }
}

/// A place at which one source could be left and another entered.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub from: Side<'a>,
    pub to: Side<'a>,
    /// The first chord after the cut.
    pub chord: CutChord,
}

impl Candidate<'_> {
    /// The time from the last attack before the cut to the first after it, in each take.
    fn rooms(&self) -> (Seconds, Seconds) {
        let outgoing = self.from.beyond.map(|next| next.played.first - self.from.played.last);
        let incoming = self.to.beyond.map(|last| self.to.played.first - last.played.last);
        let written = self.from.next_attack() - self.from.played.last;
        // The time that a cadenza takes is no measure for a take that lacks it.
        let ordinary =
            incoming.filter(|_| self.to.beyond.is_some_and(|last| !last.played.unwritten));
        let outgoing = outgoing.or(ordinary).unwrap_or(written);
        (outgoing, incoming.unwrap_or(outgoing))
    }

    /// Where to leave the one take and enter the other.
    ///
    /// The next attack comes between the times at which the two takes have it. That is reached by
    /// cutting one side earlier, never later, so neither attack is cut into.
    pub fn cuts(&self) -> (Seconds, Seconds) {
        let (outgoing, incoming) = self.rooms();
        let room = outgoing.min(incoming).max(Seconds(0.0));
        let lead = LEAD.min(room * 0.4);
        let limit = MOST_COMPROMISE.min(room * 0.2).0;
        let later = ((incoming - outgoing).0 / 2.0).clamp(-limit, limit);
        let leave = self.from.played.last + outgoing - lead + Seconds(later.min(0.0));
        (leave, self.entry() - lead - Seconds(later.max(0.0)))
    }

    /// The first sound of the incoming take. Where one take stops and the next begins, its unwritten
    /// lead-in is all that joins them, unless the outgoing take has played that music already.
    fn entry(&self) -> Seconds {
        let (from, to) = (&self.from, &self.to);
        let is_link = from.beyond.is_none()
            && !from.source.closes_unwritten(from.chord)
            && to.source.opens_unwritten(to.chord);
        if is_link { to.source.playing.start } else { to.played.first }
    }

    pub fn factors(&self, mut note: impl FnMut(Factor)) {
        let (from, to) = (&self.from, &self.to);
        let (outgoing, incoming) = self.rooms();
        let unplayed = from.beyond.map_or(to.played, |next| next.played);
        note(Factor::Rest(self.chord.after_rest));
        note(Factor::Held(self.chord.held));
        note(Factor::Room(outgoing.min(incoming)));
        note(Factor::Spread(
            (to.played.last - to.played.first).max(unplayed.last - unplayed.first),
        ));
        note(Factor::Confidence(unplayed.confidence.min(to.played.confidence)));
        note(Factor::Tempo(from.source.pace_at(from.position) / to.source.pace_at(to.position)));
        note(Factor::Cents(to.source.cents_at(to.position) - from.source.cents_at(from.position)));
        let fresh = to.played.first - to.source.pass.map.times().start < SETTLING;
        let strays = from.beyond.is_some_and(|next| next.chord != to.chord)
            || to.beyond.is_some_and(|last| last.chord != from.chord);
        let near = [unplayed, to.played].iter().any(|at| at.before_unwritten || at.after_unwritten);
        let splits = from.beyond.is_some()
            && (unplayed.after_unwritten && to.played.before_unwritten
                || unplayed.before_unwritten && to.played.after_unwritten);
        let flags = [
            (near, Factor::NearUnwritten),
            (splits, Factor::SplitsUnwritten),
            (from.played.guessed || unplayed.guessed || to.played.guessed, Factor::Stumble),
            (!(unplayed.heard && to.played.heard), Factor::Unheard),
            (fresh && to.source.run_before.is_none(), Factor::FirstNotes),
            (from.beyond.is_none(), Factor::LastNotes),
            (strays, Factor::OtherContext),
            (to.played.tainted, Factor::SlipRings),
        ];
        flags.into_iter().filter(|flag| flag.0).for_each(|flag| note(flag.1));
    }

    pub fn cost(&self) -> f64 {
        let mut sum = 0.0;
        self.factors(|factor| sum += factor.cost());
        sum
    }
}
