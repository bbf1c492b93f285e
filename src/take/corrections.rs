//! The user's corrections to one take, tied to take time so that they outlive any alignment.

use std::ops::Range;

use crate::time::{Quarters, Seconds};

/// What every alignment of a take must obey.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Corrections {
    pub anchors: Vec<Anchor>,
    /// Times that no pass runs through: one ends there, and another may begin.
    pub splits: Vec<Seconds>,
    /// Stretches that belong to no pass.
    pub not_music: Vec<Range<Seconds>>,
    pub placements: Vec<Placement>,
}

/// A time at which the take is exactly at a position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Anchor {
    pub time: Seconds,
    /// Index into the scores that the take is aligned to.
    pub score: usize,
    pub position: Quarters,
}

/// A pass that the user added or moved: `times` is exactly one pass, starting at `start`.
#[derive(Debug, Clone, PartialEq)]
pub struct Placement {
    pub times: Range<Seconds>,
    pub score: usize,
    pub start: Quarters,
}
