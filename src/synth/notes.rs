//! Notes in seconds, ready to be sounded.

use std::ops::Range;

use crate::dsp::hertz_of;
use crate::score::{Note, Score};
use crate::time::{Quarters, Seconds, TimeMap};

/// General MIDI's woodblock, which gives the clicks.
pub(super) const WOODBLOCK: u8 = 115;
/// The length of each grace note, which comes before the beat.
const GRACE_LENGTH: Seconds = Seconds(0.07);

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TimedNote {
    pub start: Seconds,
    /// When the key is let go. The sound dies away after it.
    pub end: Seconds,
    /// MIDI pitch, with a fraction for a tuning other than A = 440 Hz.
    pub pitch: f32,
    pub velocity: u8,
    /// General MIDI program, from 0.
    pub program: u8,
}

impl TimedNote {
    /// A written note of `score` at the time that `map` gives it.
    pub fn placed(note: &Note, score: &Score, map: &TimeMap) -> Self {
        let start = map.time_at(note.start) - GRACE_LENGTH * f64::from(note.grace);
        let end = if note.grace > 0 { start + GRACE_LENGTH } else { map.time_at(note.end()) };
        let program = score.parts[note.part].program;
        Self { start, end, pitch: note.pitch.into(), velocity: note.velocity, program }
    }

    pub(super) fn hertz(&self) -> f64 {
        hertz_of(self.pitch.into())
    }

    /// The velocity as a share of the greatest, from 0 to 1.
    pub(super) fn force(&self) -> f64 {
        f64::from(self.velocity.min(127)) / 127.0
    }
}

/// A click for each beat within `map`, higher and louder at a bar line.
pub fn clicks_along(score: &Score, map: &TimeMap) -> Vec<TimedNote> {
    let click = |(position, is_downbeat)| {
        let start = map.time_at(position);
        let (pitch, velocity) = if is_downbeat { (91.0, 120) } else { (84.0, 95) };
        TimedNote { start, end: start + Seconds(0.05), pitch, velocity, program: WOODBLOCK }
    };
    score.beats(map.positions()).map(click).collect()
}

/// Indices of the notes that somebody plays within `span`.
pub(super) fn present_notes(score: &Score, span: Range<Quarters>) -> impl Iterator<Item = usize> {
    let index = |at: Quarters| score.notes.partition_point(|n| n.start < at - Score::SAME_POSITION);
    (index(span.start)..index(span.end)).filter(|&note| !score.parts[score.notes[note].part].absent)
}
