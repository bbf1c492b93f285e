//! The cost matrix, for the eye.

use std::ops::Range;

use super::chords::Chords;
use super::features::evidence::{Evidence, tick_at};
use super::search::step::{STEP_TICKS, Step};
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

/// A cell that spans many steps or chords shows the mean over this many points of its diagonal.
const PROBES: usize = 4;

/// Cost from 0 (a match) to 1, a row for each time cell, with the score moved by `semitones`, which `shift_of` gives.
/// The work grows with the number of cells, not with the ranges.
pub fn cost_tile(evidence: &Evidence, score: &Score, semitones: i32, tile: &Tile) -> Vec<f32> {
    let chords = Chords::of(score);
    let mut costs = vec![1.0; tile.time_cells * tile.position_cells];
    if chords.list.is_empty() || costs.is_empty() {
        return costs;
    }
    let share = |probe: usize, cells: usize| (probe as f64 + 0.5) / (PROBES * cells) as f64;
    let columns = (0..PROBES * tile.position_cells).map(|probe| {
        let span = tile.positions.end - tile.positions.start;
        &chords.list[chords.at(tile.positions.start + span * share(probe, tile.position_cells))]
    });
    let columns: Vec<_> = columns.collect();
    let shift = semitones.clamp(-24, 24);
    for (row, costs) in costs.chunks_exact_mut(tile.position_cells).enumerate() {
        let steps: [Step; PROBES] = std::array::from_fn(|probe| {
            let span = tile.times.end - tile.times.start;
            let time = tile.times.start + span * share(row * PROBES + probe, tile.time_cells);
            Step::at(evidence, (tick_at(time.min(evidence.duration)) + STEP_TICKS / 2) / STEP_TICKS)
        });
        for (cost, chords) in costs.iter_mut().zip(columns.chunks_exact(PROBES)) {
            let each = steps.iter().zip(chords).map(|(step, chord)| step.cost(chord, shift));
            *cost = each.sum::<f32>() / PROBES as f32;
        }
    }
    costs
}
