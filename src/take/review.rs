//! What the user thinks of a take: its rating, its marks and the slips that were false alarms.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::time::Seconds;

/// The user's judgement of a take, tied to take time so that it outlives any alignment.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Review {
    /// From 1 to 5 stars.
    pub rating: Option<u8>,
    pub marks: Vec<Mark>,
    pub dismissed_slips: Vec<DismissedSlip>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub times: Range<Seconds>,
    pub verdict: Verdict,
    pub note: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Good,
    Bad,
}

/// A false alarm.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct DismissedSlip {
    pub onset: Seconds,
    /// The written MIDI pitch. 0 for a noise or clipping.
    pub pitch: u8,
}

impl Mark {
    /// What the note on a stretch of dropped input begins with.
    pub const DROPOUT: &str = "Input dropped";

    /// No judgement of the playing overrules such a mark.
    pub fn is_dropout(&self) -> bool {
        self.verdict == Verdict::Bad && self.note.starts_with(Self::DROPOUT)
    }
}

impl Review {
    /// For ranking: an unrated take is a middling one.
    pub fn stars(&self) -> u8 {
        self.rating.unwrap_or(3)
    }
}
