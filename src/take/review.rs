//! What the user thinks of a take: its rating, its marks and the slips that were false alarms.

use std::ops::Range;

use crate::time::Seconds;

/// The user's judgement of a take, tied to take time so that it outlives any alignment.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Review {
    /// The number of stars, from 1 to 5.
    pub rating: Option<u8>,
    pub marks: Vec<Mark>,
    pub dismissed_slips: Vec<DismissedSlip>,
}

/// A stretch of a take that is good or bad.
#[derive(Debug, Clone, PartialEq)]
pub struct Mark {
    pub times: Range<Seconds>,
    pub verdict: Verdict,
    pub note: String,
    pub kind: MarkKind,
}

/// Where a mark comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MarkKind {
    /// The user's opinion of the playing.
    Judgement,
    /// Input that was lost while recording. No judgement of the playing overrules it.
    Dropout,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Good,
    Bad,
}

/// A slip that the user found to be a false alarm.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DismissedSlip {
    pub onset: Seconds,
    /// The written MIDI pitch. 0 for a noise or clipping.
    pub pitch: u8,
}

impl Mark {
    /// A mark that the user made.
    pub fn new(times: Range<Seconds>, verdict: Verdict, note: impl Into<String>) -> Self {
        Self { times, verdict, note: note.into(), kind: MarkKind::Judgement }
    }

    pub fn is_dropout(&self) -> bool {
        self.kind == MarkKind::Dropout
    }
}

impl Review {
    /// The rating to rank by: an unrated take is a middling one.
    pub fn stars(&self) -> u8 {
        self.rating.unwrap_or(3)
    }
}
