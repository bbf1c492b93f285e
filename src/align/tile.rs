//! Tiles of the default aligner's cost matrix, scaled for display.

use std::ops::Range;

use super::chords::Chords;
use super::features::evidence::{Evidence, tick_at};
use super::search::step::{Observation, step_of};
use crate::dsp::stats::mean_f32;
use crate::score::Score;
use crate::time::{Quarters, Seconds};

/// A part of the cost matrix to draw.
#[derive(Debug, Clone, PartialEq)]
pub struct Tile {
    pub times: Range<Seconds>,
    pub positions: Range<Quarters>,
    pub time_cells: usize,
    pub position_cells: usize,
}

impl Tile {
    /// The middles of `probes` equal parts of each time cell.
    pub(super) fn probed_times(&self, probes: usize) -> impl Iterator<Item = Seconds> {
        let Range { start, end } = self.times;
        middles(probes * self.time_cells).map(move |share| start + (end - start) * share)
    }

    pub(super) fn probed_positions(&self, probes: usize) -> impl Iterator<Item = Quarters> {
        let Range { start, end } = self.positions;
        middles(probes * self.position_cells).map(move |share| start + (end - start) * share)
    }
}

fn middles(parts: usize) -> impl Iterator<Item = f64> {
    (0..parts).map(move |part| (part as f64 + 0.5) / parts as f64)
}

/// A cell that spans many steps or chords shows the mean over this many points of its diagonal.
const PROBES: usize = 4;

/// A tile's costs, from 0 (a match) to 1, with a row for each time cell. The score is moved by
/// `semitones`, which `shift_of` gives. The work grows with the number of cells, not with the
/// ranges.
pub fn cost_tile(evidence: &Evidence, score: &Score, semitones: i32, tile: &Tile) -> Vec<f32> {
    let chords = Chords::of(score);
    let mut costs = vec![1.0; tile.time_cells * tile.position_cells];
    if chords.list.is_empty() || costs.is_empty() {
        return costs;
    }
    let columns: Vec<_> =
        tile.probed_positions(PROBES).map(|at| &chords.list[chords.at(at)]).collect();
    let step_at = |time: Seconds| step_of(tick_at(time.min(evidence.duration)) as f64);
    let steps: Vec<usize> = tile.probed_times(PROBES).map(step_at).collect();
    let shift = semitones.clamp(-24, 24);
    for (costs, steps) in costs.chunks_mut(tile.position_cells).zip(steps.as_chunks::<PROBES>().0) {
        let row = steps.map(|step| Observation::at(evidence, step));
        for (cost, chords) in costs.iter_mut().zip(columns.chunks_exact(PROBES)) {
            let each = row.iter().zip(chords).map(|(observed, chord)| observed.cost(chord, shift));
            *cost = mean_f32(each);
        }
    }
    costs
}
