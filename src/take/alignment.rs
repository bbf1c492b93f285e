//! A take's alignment: its passes, and what was heard of their notes.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Anchor;
use crate::time::{Quarters, Seconds, TimeMap};

/// A take's passes, in order of time and never overlapping. A take of talk has none.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Alignment {
    pub(crate) passes: Vec<Pass>,
    /// The length of the whole take.
    pub(crate) duration: Seconds,
}

/// One continuous forward stretch of a take through one score.
#[derive(Debug, Clone, PartialEq)]
pub struct Pass {
    /// Index into the scores that the take was aligned to.
    pub(crate) score: usize,
    /// Time against position, from the first onset to the end of the last chord.
    pub(crate) map: TimeMap,
    /// The written notes of the pass, in the score's order, less the optional ones that it leaves out.
    pub(crate) notes: Vec<PlacedNote>,
    /// For each bar that the pass touches, the chance that its start is right to within 100 ms.
    pub(crate) bar_confidence: Vec<f32>,
    pub(crate) confidence: f32,
    /// The number of its run, from 0. Passes played without a break, as through a repeat, share it.
    pub(crate) run: usize,
    /// The time through at the jump that began it, from 1; none in a run with no repeat. For any
    /// one position, ask [`Alignment::time_through`].
    pub(crate) time_through: Option<u8>,
    pub(crate) pitch: Pitch,
    /// The played tempo over the marked one: 0.5 is practice at half tempo.
    pub(crate) pace: f32,
    /// Other places where the same music stands, and which the context does not rule out.
    pub(crate) alternatives: Vec<Place>,
    /// Extra notes, noises and clipping, in order of time.
    pub(crate) flaws: Vec<Flaw>,
    /// Stretches of music that the score lacks, in order of time: a cadenza between two chords, or
    /// what is played without a stop before the first chord or after the last.
    pub(crate) unwritten: Vec<Range<Seconds>>,
    /// A published method's own measures of how well take and score match, by name.
    pub(crate) match_scores: BTreeMap<String, f64>,
}

impl Alignment {
    /// The same with times in tenths of a millisecond, and confidences in thousandths. No aligner
    /// knows them better, and the further digits would be half of a project's file. The
    /// user's `anchors` stay exact.
    pub(crate) fn rounded(mut self, anchors: &[Anchor]) -> Self {
        const STEPS_A_SECOND: f64 = 1e4;
        let round = |time: Seconds| match anchors.iter().any(|anchor| anchor.time == time) {
            true => time,
            false => Seconds((time.0 * STEPS_A_SECOND).round() / STEPS_A_SECOND),
        };
        for pass in &mut self.passes {
            let points = pass.map.points().iter().scan(Seconds(-1e9), |last, point| {
                let (own, next) = (round(point.0), round(*last + Seconds(1.0 / STEPS_A_SECOND)));
                *last = if own > *last { own } else { next };
                Some((*last, point.1))
            });
            pass.map = TimeMap::through(points).expect("the points were kept apart");
            for note in &mut pass.notes {
                (note.onset, note.end) = (round(note.onset), round(note.end));
            }
            pass.bar_confidence.iter_mut().for_each(|it| *it = (*it * 1e3).round() / 1e3);
        }
        self
    }
}

impl Pass {
    /// A pass along `map` at the written pitch and pace, of whose notes nothing is known yet.
    pub fn along(score: usize, map: TimeMap) -> Self {
        Self {
            score,
            map,
            notes: Vec::new(),
            bar_confidence: Vec::new(),
            confidence: 1.0,
            run: 0,
            time_through: None,
            pitch: Pitch { cents: 0.0, drift_cents: 0.0 },
            pace: 1.0,
            alternatives: Vec::new(),
            flaws: Vec::new(),
            unwritten: Vec::new(),
            match_scores: BTreeMap::new(),
        }
    }

    /// The times of all that is played in the pass, with the unwritten music at its ends.
    pub fn playing(&self) -> Range<Seconds> {
        let join = |all: Range<Seconds>, one: &Range<Seconds>| {
            all.start.min(one.start)..all.end.max(one.end)
        };
        self.unwritten.iter().fold(self.map.times(), join)
    }
}

/// The least chance at which a slip is shown as possible, and the least at which it is sure.
pub const POSSIBLE_SLIP: f32 = 0.25;
pub const SURE_SLIP: f32 = 0.75;

/// Something heard in a pass that the score doesn't have.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Flaw {
    pub time: Seconds,
    pub kind: FlawKind,
    /// The chance that it is really there; at least `POSSIBLE_SLIP`.
    pub chance: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FlawKind {
    /// A note that the score lacks, with its pitch as it would be written.
    ExtraNote {
        pitch: u8,
    },
    /// A cough, a knock or a page turn.
    Noise,
    Clipping,
}

/// Where a pass could start instead.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    pub score: usize,
    pub position: Quarters,
}

/// How a pass sounds against the written pitch.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pitch {
    /// The distance from the written pitch at A = 440 Hz, with tuning and transposition together.
    pub cents: f32,
    /// The change from the start of the pass to its end; negative when it goes flat.
    pub drift_cents: f32,
}

impl Pitch {
    /// Tunings in use lie from A = 392 to 466 Hz; this allows a little on either side.
    const TUNING_CENTS: std::ops::RangeInclusive<f32> = -225.0..=125.0;

    /// The frequency at which the written A above middle C sounds.
    pub fn a4_hz(self) -> f32 {
        440.0 * (self.cents / 1200.0).exp2()
    }

    /// The nearest whole semitones. Sound alone can't tell A = 415 Hz from a semitone down.
    pub fn semitones(self) -> i32 {
        (self.cents / 100.0).round() as i32
    }

    /// Whether the pitch is beyond any tuning in use, so that the music must be transposed.
    pub fn is_transposed(self) -> bool {
        !Self::TUNING_CENTS.contains(&self.cents)
    }
}

/// A written note as one pass plays it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlacedNote {
    /// Index into the score's notes.
    pub note: usize,
    /// When it begins, or for a missed note, when it was due.
    pub onset: Seconds,
    pub end: Seconds,
    pub timing: Timing,
    pub status: Status,
    /// The chance that the note is wrong or missed, by this pass alone.
    pub slip_chance: f32,
    /// What was heard of it; none for a note that was not listened for.
    pub trace: Option<Trace>,
}

/// What was heard where a note was due, in tenths of a sure onset. Takes are compared by it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Trace {
    pub own: u8,
    /// The strength of the clearest unwritten note within a tone.
    pub rival: u8,
    /// The semitones up to that note, or 0 if it is too faint to be named.
    pub rival_interval: i8,
}

impl PlacedNote {
    /// A note that has its times, and has not been checked.
    pub fn unchecked(note: usize, onset: Seconds, end: Seconds, timing: Timing) -> Self {
        Self { note, onset, end, timing, status: Status::Unchecked, slip_chance: 0.0, trace: None }
    }
}

/// Where an onset's time comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    Heard,
    Interpolated,
    User,
}

/// What checking a written note found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// No slip was found.
    Played,
    /// The sound can't tell: the note is covered or free, or nothing listened for it.
    Unchecked,
    /// A slip, with a chance of at least `POSSIBLE_SLIP`.
    Wrong,
    Missed,
}
