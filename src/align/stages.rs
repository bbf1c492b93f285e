//! Each stage on its own, for the benchmarks.

use super::chords::Chords;
use super::features::attacks::{attacks, onsets};
pub use super::features::stages::{network, spectra};
use super::search::scan::{PitchTable, seeds};
use super::{Evidence, search};
use crate::progress::Progress;
use crate::score::{Note, Score};
use crate::take::Corrections;
use crate::time::{Quarters, Seconds, TimeMap};

/// Runs the scan, and gives the number of seeds.
pub fn scan(evidence: &Evidence, score: &Score) -> usize {
    let onsets = onsets(evidence, 0..evidence.ticks());
    let tables = [PitchTable::of(&Chords::of(score))];
    seeds(&attacks(&onsets), &tables, &Progress::default()).map_or(0, |seeds| seeds.len())
}

/// Runs the scan and the tracker, and gives the number of passes.
pub fn coarse(evidence: &Evidence, score: &Score) -> usize {
    let (scores, corrections) = ([Chords::of(score)], Corrections::default());
    search::find(evidence, &scores, &corrections, &Progress::default())
        .map_or(0, |found| found.len())
}

/// Two voices in semiquavers at 120, on the white keys.
pub fn random_tune(chords: u32) -> Score {
    let mut random = fastrand::Rng::with_seed(1);
    let notes = (0..chords).flat_map(|chord| {
        [40, 64].map(|lowest| {
            let pitch = lowest + 12 * random.u8(..2) + [0, 1, 3, 5, 7, 8, 10][random.usize(..7)];
            Note::new(Quarters(f64::from(chord) / 4.0), Quarters(0.25), pitch)
        })
    });
    let tempo = TimeMap::through([(Seconds(0.0), Quarters(0.0)), (Seconds(0.5), Quarters(1.0))]);
    Score::from_notes("tune", notes.collect(), Vec::new(), tempo.expect("the points rise"))
}
