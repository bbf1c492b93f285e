//! Finding where in the score every moment of a take is.

mod guidance;
mod model;

use std::ops::Range;
use std::sync::Arc;

pub use guidance::{Anchor, Guidance, Placement};
pub use model::{Alignment, Pass, Pitch, Place, PlacedNote, Status, Timing};

use crate::audio::{Reader, Source};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::score::Score;
use crate::time::{Quarters, Seconds};

/// What was heard in a take, whatever its score: about 60 MB an hour.
#[derive(Debug, Clone, PartialEq)]
pub struct Evidence {
    duration: Seconds,
    warnings: Vec<String>,
}

impl Evidence {
    pub fn duration(&self) -> Seconds {
        self.duration
    }

    /// What was wrong with the take's files.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// For the cache.
    pub fn to_bytes(&self) -> Vec<u8> {
        Vec::new()
    }

    /// None for bytes that are damaged, or that another version wrote.
    pub fn from_bytes(_bytes: &[u8]) -> Option<Self> {
        None
    }
}

fn unbuilt<T>() -> Result<T> {
    Err(Error::Refused("the aligner is not built".into()))
}

/// Streams a take once. This is most of the work of aligning it.
pub fn listen(source: &Source, _progress: &Progress) -> Result<Evidence> {
    Reader::open(source)?;
    unbuilt()
}

/// Finds every pass of a take through any of `scores`.
pub fn align(
    _evidence: &Evidence,
    _scores: &[Arc<Score>],
    _guidance: &Guidance,
    _progress: &Progress,
) -> Result<Alignment> {
    unbuilt()
}

/// Redoes `previous` after anchors within `changed` were set, moved or deleted. Nothing moves
/// outside the neighbouring anchors, or in any other pass.
pub fn realign(
    _evidence: &Evidence,
    _scores: &[Arc<Score>],
    _previous: &Alignment,
    _guidance: &Guidance,
    _changed: Range<Seconds>,
) -> Result<Alignment> {
    unbuilt()
}

/// A score of the notes heard in a recording, for other takes to align to, with the recording's
/// own alignment to it (as score 0). `bar_starts` are the tapped bars, if any.
pub fn stand_in(
    _evidence: &Evidence,
    _name: &str,
    _bar_starts: &[Seconds],
) -> Result<(Score, Alignment)> {
    unbuilt()
}

/// The start of the attack nearest to `time`, if there is one within `reach`.
pub fn nearest_attack(_evidence: &Evidence, _time: Seconds, _reach: Seconds) -> Option<Seconds> {
    None
}

/// A part of the cost matrix to draw.
#[derive(Debug, Clone, PartialEq)]
pub struct Tile {
    pub times: Range<Seconds>,
    pub positions: Range<Quarters>,
    pub time_cells: usize,
    pub position_cells: usize,
}

/// Cost from 0 (a match) to 1, a row for each time cell, with the score moved by `semitones`.
/// The work grows with the number of cells, not with the ranges.
pub fn cost_tile(_evidence: &Evidence, _score: &Score, _semitones: i32, _tile: &Tile) -> Vec<f32> {
    Vec::new()
}

/// What the index of a library keeps of one score: small, and quick to search.
#[derive(Debug, Clone, PartialEq)]
pub struct Fingerprint;

impl Fingerprint {
    pub fn of(_score: &Score) -> Self {
        Self
    }

    /// For the cache.
    pub fn to_bytes(&self) -> Vec<u8> {
        Vec::new()
    }

    /// None for bytes that are damaged, or that another version wrote.
    pub fn from_bytes(_bytes: &[u8]) -> Option<Self> {
        None
    }
}

/// Indices of the few scores of `library` that the take may hold, likeliest first. Only aligning
/// tells whether it does.
pub fn shortlist(_evidence: &Evidence, _library: &[Fingerprint]) -> Vec<usize> {
    Vec::new()
}
