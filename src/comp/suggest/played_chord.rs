//! How one pass played each of its chords.

use std::ops::Range;

use super::candidate::LEAD;
use super::chords::CutChords;
use crate::score::Score;
use crate::take::{Check, Finding, Pass, PlacedNote, Slip, Timing, Verdict};
use crate::time::Seconds;

/// How long a hall keeps a wrong note audible after it ends.
const RINGING: Seconds = Seconds(1.0);

/// How one pass played one chord.
#[derive(Debug, Clone, Copy, Default)]
pub struct PlayedChord {
    /// The earliest and latest onsets of its notes.
    pub first: Seconds,
    pub last: Seconds,
    /// How many sure slips it has.
    pub slips: u16,
    /// The chances of its possible slips, added up.
    pub possible: f32,
    /// An earlier slip can still be heard.
    pub tainted: bool,
    /// Every onset was heard, not interpolated.
    pub heard: bool,
    /// The notes of its bar were checked.
    pub checked: bool,
    /// The pass holds all of its bar.
    pub whole_bar: bool,
    /// The alignment stumbles here, so what sounds until the next chord is a guess.
    pub guessed: bool,
    pub confidence: f32,
    pub verdict: Option<Verdict>,
    /// Unwritten music comes between it and the next chord.
    pub unwritten: bool,
    /// Unwritten music comes soon after its attack, or came shortly before.
    pub before_unwritten: bool,
    pub after_unwritten: bool,
}

impl PlayedChord {
    /// The chords that `notes` of a pass hold, and a played chord for each.
    pub fn all(
        score: &Score,
        chords: &CutChords,
        (pass, notes): (&Pass, &[PlacedNote]),
        check: &Check,
    ) -> Option<(Range<usize>, Vec<Self>)> {
        let placed = || notes.iter().filter_map(|note| Some((chords.of_note(note.note)?, note)));
        let range = placed().map(|(c, _)| c).min()?..placed().map(|(c, _)| c).max()? + 1;
        let mut played_chords = Vec::with_capacity(range.len());
        for in_bar in chords.list[range.clone()].chunk_by(|a, b| a.bar == b.bar) {
            let bar = check.bar_at(in_bar[0].position)?;
            played_chords.extend(in_bar.iter().map(|chord| Self {
                checked: bar.obstacle.is_none(),
                whole_bar: check.holds(&bar.span),
                confidence: bar.confidence,
                ..Self::due_at(pass.map.time_at(chord.position))
            }));
        }
        let (mut current, mut ringing_until) = (None, Seconds(f64::MIN));
        for (chord, note) in placed() {
            let played = &mut played_chords[chord - range.start];
            if current.replace(chord) != Some(chord) {
                (played.first, played.last, played.heard) = (note.onset, note.onset, true);
                played.tainted = note.onset < ringing_until;
            }
            (played.first, played.last) =
                (played.first.min(note.onset), played.last.max(note.onset));
            played.heard &= note.timing != Timing::Interpolated;
            if let Some(slip) = check.slip_of(score, note.note) {
                played.heard = false;
                played.count(slip);
                if slip.is_sure() {
                    ringing_until = ringing_until.max(note.end + RINGING);
                }
            }
        }
        let is_in_no_chord = |slip: &&Slip| slip.note.and_then(|it| chords.of_note(it)).is_none();
        for flaw in check.slips.iter().filter(is_in_no_chord) {
            count_flaw(&mut played_chords, flaw);
        }
        Some((range, played_chords))
    }

    /// A chord of which nothing is known but when it was due.
    pub fn due_at(time: Seconds) -> Self {
        Self { first: time, last: time, ..Self::default() }
    }

    fn count(&mut self, slip: &Slip) {
        if slip.is_sure() {
            self.slips = self.slips.saturating_add(1);
        } else {
            self.possible += slip.chance;
        }
    }

    pub fn finding(&self) -> Finding {
        Finding::of(self.slips > 0, self.possible > 0.0, self.checked && !self.guessed)
    }

    /// The sure slips that the user has not overruled with a good mark.
    pub fn faults(&self) -> u16 {
        if self.verdict == Some(Verdict::Good) { 0 } else { self.slips }
    }

    /// Whether it is known to be better than a slip. The user's verdict stands above the check.
    pub fn is_clean(&self) -> bool {
        let is_found_clean = self.whole_bar && self.finding() == Finding::NoneFound;
        self.verdict.map_or(is_found_clean, |verdict| verdict == Verdict::Good)
    }

    /// Whether it is known to be bad.
    pub fn is_faulty(&self) -> bool {
        self.faults() > 0 || self.verdict == Some(Verdict::Bad)
    }
}

/// A flaw spoils each chord that a cut near it could take it along with.
fn count_flaw(played_chords: &mut [PlayedChord], flaw: &Slip) {
    let begun = |time| played_chords.partition_point(|played| played.first <= time);
    let [from, to, faded] = [Seconds(0.0), LEAD * 2.0, RINGING].map(|by| begun(flaw.time + by));
    // A flaw that is not sure needs no such margin, and would be listed in the next bar too.
    let to = if flaw.is_sure() { to } else { from };
    for played in played_chords.iter_mut().take(to.max(1)).skip(from.saturating_sub(1)) {
        played.count(flaw);
    }
    for played in played_chords.iter_mut().take(faded).skip(from) {
        played.tainted |= flaw.is_sure();
    }
}
