//! Dynamic time warping with any steps, exact in bounded memory.

use std::collections::VecDeque;
use std::ops::Range;

use rayon::prelude::*;

use super::corridor::Corridor;
use super::costs::Costs;
use super::path::Cell;
use crate::dsp::{Vectors, vectorized};
use crate::error::Result;
use crate::progress::Progress;

/// Steps are remembered for this many cells, a byte each. The way back through earlier ones is
/// found by working them out again.
const REMEMBERED_CELLS: usize = 1 << 28;
/// Rows whose costs the cores work out side by side.
const BATCH_ROWS: usize = 32;
/// What stands in place of a step's index where a path begins.
const START: u8 = u8::MAX;

/// A way into a cell, which adds `weight` times the cell's cost, and `penalty`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WarpStep {
    pub rows: usize,
    pub columns: usize,
    pub weight: f64,
    pub penalty: f64,
}

impl WarpStep {
    /// The steps to the next row, the next column, or both; `penalty` is for the first two.
    pub fn single(diagonal_weight: f64, penalty: f64) -> Vec<Self> {
        vec![
            Self { rows: 1, columns: 1, weight: diagonal_weight, penalty: 0.0 },
            Self { rows: 1, columns: 0, weight: 1.0, penalty },
            Self { rows: 0, columns: 1, weight: 1.0, penalty },
        ]
    }
}

/// Where a path may begin, or end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PathEnd {
    Corner,
    /// Anywhere in the first, or last, row.
    Row,
    /// Anywhere in that row or that column, and for an end, past the gully.
    Edge(Gully),
}

/// How far from the start of the matrix a path must end, as a share.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Gully {
    /// A share of the side along which it stops short.
    OfEach(f64),
    OfShorter(f64),
}

impl Gully {
    /// The gully in frames, along a `side` of a matrix whose other side is `other`.
    fn along(self, side: usize, other: usize) -> usize {
        match self {
            Self::OfEach(share) => (share * (side - 1) as f64) as usize,
            Self::OfShorter(share) => Self::OfEach(share).along(side.min(other), other),
        }
    }
}

pub struct Warping<'a> {
    pub costs: &'a dyn Costs,
    pub corridor: &'a Corridor,
    /// The allowed steps, which must include the single ones. In a tie the first is taken.
    pub steps: &'a [WarpStep],
    pub ends: [PathEnd; 2],
}

/// The cost of the best path to each cell of the latest rows, the last first.
type Totals = VecDeque<Vec<f64>>;

impl Warping<'_> {
    pub fn cheapest(&self, progress: &Progress) -> Result<Vec<Cell>> {
        self.cheapest_remembering(REMEMBERED_CELLS, progress)
    }

    fn cheapest_remembering(&self, cells: usize, progress: &Progress) -> Result<Vec<Cell>> {
        let (rows, columns) = (self.corridor.rows(), self.corridor.columns());
        let mut end = (f64::INFINITY, Cell { row: rows.end - 1, column: columns.end - 1 });
        let (mut totals, mut taken) = (Totals::new(), Vec::new());
        let mut checkpoints: Vec<(usize, Totals)> = Vec::new();
        let mut next = rows.start;
        while next < rows.end {
            let mut size = 0;
            let count = (next..rows.end).take_while(|&row| {
                size += self.corridor.span(row).len();
                size <= cells
            });
            let block = next..next + count.count().max(1);
            checkpoints.push((next, totals.clone()));
            next = block.end;
            self.sweep(block, &mut totals, &mut taken, &mut |row, totals| {
                let first = self.corridor.span(row).start;
                for column in self.last_cells(row) {
                    if totals[column - first] < end.0 {
                        end = (totals[column - first], Cell { row, column });
                    }
                }
                progress.report((row - rows.start) as f32 / rows.len() as f32)
            })?;
        }

        let (mut cell, mut path) = (end.1, vec![end.1]);
        for (back, (first, mut totals)) in checkpoints.into_iter().rev().enumerate() {
            if back > 0 {
                self.sweep(first..cell.row + 1, &mut totals, &mut taken, &mut |_, _| {
                    progress.check()
                })?;
            }
            while cell.row >= first {
                let step =
                    taken[cell.row - first][cell.column - self.corridor.span(cell.row).start];
                let Some(step) = self.steps.get(usize::from(step)) else {
                    path.reverse();
                    return Ok(path);
                };
                cell = Cell { row: cell.row - step.rows, column: cell.column - step.columns };
                path.push(cell);
            }
        }
        unreachable!("no step leads out of the corridor")
    }

    /// The columns of `row` in which a path may begin.
    fn first_cells(&self, row: usize) -> Range<usize> {
        let (span, is_first) = (self.corridor.span(row), row == self.corridor.rows().start);
        match self.ends[0] {
            PathEnd::Corner if is_first => span.start..span.start + 1,
            PathEnd::Row | PathEnd::Edge(_) if is_first => span,
            PathEnd::Edge(_) => span.start..self.corridor.columns().start + 1,
            PathEnd::Corner | PathEnd::Row => 0..0,
        }
    }

    fn last_cells(&self, row: usize) -> Range<usize> {
        let (rows, columns) = (self.corridor.rows(), self.corridor.columns());
        let (span, is_last) = (self.corridor.span(row), row + 1 == rows.end);
        match self.ends[1] {
            PathEnd::Corner if is_last => span.end - 1..span.end,
            PathEnd::Row if is_last => span,
            PathEnd::Edge(gully) if is_last => {
                span.start.max(columns.start + gully.along(columns.len(), rows.len()))..span.end
            }
            PathEnd::Edge(gully) if row >= rows.start + gully.along(rows.len(), columns.len()) => {
                columns.end - 1..span.end
            }
            _ => 0..0,
        }
    }

    /// Carries `totals` through `rows`, and notes in `taken` the step into each of their cells.
    fn sweep(
        &self,
        rows: Range<usize>,
        totals: &mut Totals,
        taken: &mut Vec<Vec<u8>>,
        done: &mut dyn FnMut(usize, &[f64]) -> Result<()>,
    ) -> Result<()> {
        let depth = self.steps.iter().map(|step| step.rows).max().unwrap_or(1);
        let vectors = Vectors::best();
        taken.clear();
        for first in rows.clone().step_by(BATCH_ROWS) {
            let batch = first..rows.end.min(first + BATCH_ROWS);
            let costs = batch.clone().into_par_iter().map(|row| {
                let span = self.corridor.span(row);
                let mut costs = vec![0.0; span.len()];
                self.costs.fill(row, span.start, 1, &mut costs);
                costs
            });
            for (row, costs) in batch.zip(costs.collect::<Vec<_>>()) {
                let (best, steps) = vectorized(
                    vectors,
                    #[inline(always)]
                    || self.advance(row, &costs, totals),
                );
                done(row, &best)?;
                taken.push(steps);
                totals.truncate(depth - 1);
                totals.push_front(best);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn advance(&self, row: usize, costs: &[f32], totals: &Totals) -> (Vec<f64>, Vec<u8>) {
        let span = self.corridor.span(row);
        // As wide as the totals, so that one comparison chooses both.
        let (mut best, mut taken) =
            (vec![f64::INFINITY; span.len()], vec![u64::from(START); span.len()]);
        for at in self.first_cells(row).map(|column| column - span.start) {
            best[at] = costs[at].into();
        }
        let numbered = || (0..).zip(self.steps);
        for (index, step) in numbered().filter(|(_, step)| (1..=totals.len()).contains(&step.rows))
        {
            let from = self.corridor.span(row - step.rows).start + step.columns;
            let at = from.saturating_sub(span.start).min(span.len());
            let earlier = totals[step.rows - 1].get(span.start.saturating_sub(from)..);
            let cells = best[at..].iter_mut().zip(&mut taken[at..]).zip(&costs[at..]);
            for (((best, taken), &cost), earlier) in cells.zip(earlier.unwrap_or_default()) {
                let total = earlier + step.weight * f64::from(cost) + step.penalty;
                *taken = if total < *best { index } else { *taken };
                *best = if total < *best { total } else { *best };
            }
        }
        let across: Vec<_> = numbered().filter(|(_, step)| step.rows == 0).collect();
        for at in 1..best.len() {
            for &(index, step) in across.iter().filter(|(_, step)| step.columns <= at) {
                let total =
                    best[at - step.columns] + step.weight * f64::from(costs[at]) + step.penalty;
                if total < best[at] {
                    (best[at], taken[at]) = (total, index);
                }
            }
        }
        (best, taken.into_iter().map(|index| index as u8).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(costs: &dyn Costs, steps: &[WarpStep], end: PathEnd) -> Vec<(usize, usize)> {
        let corridor = &Corridor::whole(0..costs.rows(), 0..costs.columns()).unwrap();
        let path =
            Warping { costs, corridor, steps, ends: [end; 2] }.cheapest(&Progress::default());
        path.unwrap().iter().map(|cell| (cell.row, cell.column)).collect()
    }

    #[test]
    fn a_penalty_or_a_weight_decides_between_the_diagonal_and_the_way_round() {
        let costs = vec![[1.0, 0.5], [9.0, 2.0]];
        let (diagonal, round) = ([(0, 0), (1, 1)], [(0, 0), (0, 1), (1, 1)]);
        assert_eq!(path(&costs, &WarpStep::single(1.0, 0.0), PathEnd::Corner), diagonal);
        // 1 + 1.4 × 2 is more than 1 + 0.5 + 2, until each straight step costs 0.2 more.
        assert_eq!(path(&costs, &WarpStep::single(1.4, 0.0), PathEnd::Corner), round);
        assert_eq!(path(&costs, &WarpStep::single(1.4, 0.2), PathEnd::Corner), diagonal);
    }

    #[test]
    fn the_gully_says_how_soon_a_path_may_end() {
        let costs =
            vec![[5.0, 0.0, 5.0, 5.0, 0.5], [5.0, 5.0, 0.0, 5.0, 5.0], [5.0, 5.0, 5.0, 1.0, 5.0]];
        let steps = WarpStep::single(1.0, 5.0);
        assert_eq!(
            path(&costs, &steps, PathEnd::Edge(Gully::OfShorter(1.0))),
            [(0, 1), (1, 2), (2, 3)]
        );
        assert_eq!(path(&costs, &steps, PathEnd::Edge(Gully::OfEach(1.0))).last(), Some(&(2, 4)));
        assert_eq!(path(&costs, &steps, PathEnd::Edge(Gully::OfShorter(0.0))), [(0, 4)]);
    }

    #[test]
    fn the_path_is_the_cheapest_of_all_however_little_is_remembered() {
        fn least(costs: &[Vec<f32>], steps: &[WarpStep], row: usize, column: usize) -> f64 {
            let cost = f64::from(costs[row][column]);
            let ways = steps.iter().filter(|step| step.rows <= row && step.columns <= column);
            let totals = ways.map(|step| {
                least(costs, steps, row - step.rows, column - step.columns)
                    + step.weight * cost
                    + step.penalty
            });
            totals.reduce(f64::min).unwrap_or(cost)
        }
        let mut random = fastrand::Rng::with_seed(1);
        let mut steps = WarpStep::single(1.4, 0.1);
        steps.extend([(3, 1), (0, 2)].map(|(rows, columns)| WarpStep {
            rows,
            columns,
            weight: 2.0,
            penalty: 0.3,
        }));
        for remembered in (1..60).step_by(3) {
            let costs: Vec<Vec<f32>> =
                (0..7).map(|_| (0..6).map(|_| random.f32()).collect()).collect();
            let corridor = &Corridor::whole(0..7, 0..6).unwrap();
            let warping =
                Warping { costs: &costs, corridor, steps: &steps, ends: [PathEnd::Corner; 2] };
            let path = warping.cheapest_remembering(remembered, &Progress::default()).unwrap();
            let each = path.windows(2).map(|pair| {
                let step = pair[1].step_from(pair[0], &steps).unwrap();
                step.weight * f64::from(costs[pair[1].row][pair[1].column]) + step.penalty
            });
            let total = f64::from(costs[0][0]) + each.sum::<f64>();
            assert!((total - least(&costs, &steps, 6, 5)).abs() < 1e-9);
        }
    }
}
