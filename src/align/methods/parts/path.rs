//! What a path through a cost matrix says: when the score's moments come, and how well they match.

use super::costs::Costs;
use super::features::FrameAxis;
use super::warping::WarpStep;
use crate::dsp::stats::{mean, mean_f32};
use crate::time::Seconds;

/// A bar's confidence is the chance that its cells cost less than this many drawn at random.
const RIVALS: i32 = 4;
/// The most cells that a bar's confidence is judged from.
const WITNESSES: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
}

impl Cell {
    pub(super) fn step_from(self, before: Self, steps: &[WarpStep]) -> Option<&WarpStep> {
        let size = (self.row - before.row, self.column - before.column);
        steps.iter().find(|step| (step.rows, step.columns) == size)
    }
}

/// The time in the take at which the path enters each of its columns, with that column's time in
/// the score, and lastly where it leaves. Columns within one row share it evenly.
pub fn crossings(path: &[Cell], rows: &FrameAxis, columns: &FrameAxis) -> Vec<(Seconds, Seconds)> {
    let mut points: Vec<(Seconds, Seconds)> = Vec::new();
    for cells in path.chunk_by(|a, b| a.row == b.row) {
        let (start, end) = (rows.edge(cells[0].row), rows.edge(cells[0].row + 1));
        for (nth, cell) in cells.iter().enumerate() {
            let at = columns.edge(cell.column);
            if points.last().is_none_or(|last| last.1 < at) {
                points.push((start + (end - start) * (nth as f64 / cells.len() as f64), at));
            }
        }
    }
    points.extend(path.last().map(|last| (rows.edge(last.row + 1), columns.edge(last.column + 1))));
    points
}

/// How far `cells` are cheaper than others of their rows, from 0 to 1, whatever the costs' scale.
pub fn distinctness(costs: &dyn Costs, cells: &[Cell]) -> f32 {
    let witnesses = cells.iter().step_by(cells.len().div_ceil(WITNESSES));
    mean_f32(witnesses.map(|cell| {
        let (own, others) = (costs.at(cell.row, cell.column), costs.sample_of_row(cell.row));
        let beaten = others.iter().map(|other| 0.5 + 0.5 * f32::from(other.total_cmp(&own) as i8));
        mean_f32(beaten).powi(RIVALS)
    }))
}

/// One of the eight ways in which Raffel and Ellis, section 5, make a score of a path's cost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Confidence {
    pub with_penalties: bool,
    /// Whether the cost is divided by the length of the path.
    pub by_length: bool,
    /// Whether it is divided by the mean distance between all frames of the aligned portions.
    pub by_mean: bool,
}

impl Confidence {
    /// All eight ways. The last is the paper's choice.
    pub fn all() -> [Self; 8] {
        let of = |bits| Self {
            with_penalties: bits & 1 > 0,
            by_length: bits & 2 > 0,
            by_mean: bits & 4 > 0,
        };
        std::array::from_fn(of)
    }
}

/// The sums from which every match score is made. For all of them, lower is better.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PathCosts {
    distances: f64,
    penalties: f64,
    length: f64,
    mean_of_aligned: f64,
    mean_of_matrix: f64,
}

impl PathCosts {
    pub fn of(costs: &dyn Costs, path: &[Cell], steps: &[WarpStep]) -> Self {
        let mean_of = |rows, columns| {
            mean(costs.sample(rows, columns).into_iter().map(f64::from))
                .max(f32::MIN_POSITIVE.into())
        };
        let (first, last) = (path[0], path[path.len() - 1]);
        let taken = path.windows(2).filter_map(|pair| pair[1].step_from(pair[0], steps));
        Self {
            distances: path.iter().map(|cell| f64::from(costs.at(cell.row, cell.column))).sum(),
            penalties: taken.map(|step| step.penalty).sum(),
            length: path.len() as f64,
            mean_of_aligned: mean_of(first.row..last.row + 1, first.column..last.column + 1),
            mean_of_matrix: mean_of(0..costs.rows(), 0..costs.columns()),
        }
    }

    /// The mean distance along the path: "Avg. Dist." in table 1 of Dannenberg and Hu.
    pub fn mean(&self) -> f64 {
        self.distances / self.length
    }

    /// That mean over the whole matrix's: "Ratio" in that table.
    pub fn ratio(&self) -> f64 {
        self.mean() / self.mean_of_matrix
    }

    pub fn score(&self, kind: Confidence) -> f64 {
        let total = self.distances + if kind.with_penalties { self.penalties } else { 0.0 };
        let length = if kind.by_length { self.length } else { 1.0 };
        total / length / if kind.by_mean { self.mean_of_aligned } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells<const N: usize>(pairs: [(usize, usize); N]) -> [Cell; N] {
        pairs.map(|(row, column)| Cell { row, column })
    }

    #[test]
    fn the_match_scores_of_a_small_matrix() {
        let costs = vec![[12.0, 1.0, 6.0], [12.0, 2.0, 3.0]];
        let along =
            PathCosts::of(&costs, &cells([(0, 1), (1, 1), (1, 2)]), &WarpStep::single(1.0, 1.5));
        assert_eq!((along.mean(), along.ratio()), (2.0, 2.0 / 6.0));
        // Distances 6, penalties 3, length 3, and a mean of 3 in the last two columns.
        let scores = Confidence::all().map(|kind| along.score(kind));
        assert_eq!(scores, [6.0, 9.0, 2.0, 3.0, 2.0, 3.0, 2.0 / 3.0, 1.0]);
    }

    #[test]
    fn a_column_begins_where_the_path_enters_it() {
        let axis = FrameAxis::with_edges([0.0, 1.0, 2.0, 3.0].map(Seconds).into());
        let points = crossings(&cells([(0, 0), (1, 0), (2, 1), (2, 2)]), &axis, &axis);
        let points: Vec<_> = points.iter().map(|(time, at)| (time.0, at.0)).collect();
        assert_eq!(points, [(0.0, 0.0), (2.0, 1.0), (2.5, 2.0), (3.0, 3.0)]);
    }

    #[test]
    fn silence_that_matches_everything_earns_no_confidence() {
        let costs = vec![vec![0.0; 50], (0..50).map(|column| 9.0 + column as f32).collect()];
        assert!(distinctness(&costs, &cells([(0, 0)])) < 0.1);
        assert!(distinctness(&costs, &cells([(1, 0)])) > 0.9);
    }
}
