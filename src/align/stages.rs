//! Each stage on its own, for the benchmarks.

use super::attacks::{attacks, onsets};
use super::chords::Chords;
pub use super::hearing::stages::{network, spectra};
use super::scan::{Table, seeds};
use super::{Evidence, Guidance, search};
use crate::progress::Progress;
use crate::score::Score;

/// Returns the number of seeds.
pub fn scan(evidence: &Evidence, score: &Score) -> usize {
    let onsets = onsets(evidence, 0..evidence.ticks());
    let tables = [Table::of(&Chords::of(score))];
    seeds(&attacks(&onsets), &tables, &Progress::default()).map_or(0, |seeds| seeds.len())
}

/// The scan and the tracker. Returns the number of passes.
pub fn coarse(evidence: &Evidence, score: &Score) -> usize {
    let (scores, guidance) = ([Chords::of(score)], Guidance::default());
    search::find(evidence, &scores, &guidance, &Progress::default()).map_or(0, |found| found.len())
}
