//! The online time warping of Dixon, "Live tracking of musical performances" (2005), deciding at
//! each frame from what has been heard so far, with no way back.

use std::collections::VecDeque;
use std::ops::Range;

use super::corridor::Corridor;
use super::costs::Costs;
use super::path::Cell;
use crate::error::Result;
use crate::progress::Progress;

/// The search moves along one side alone at most this many times running.
const LONGEST_RUN: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Advance {
    Row,
    Column,
    Both,
}

/// The online path, in a band of `width` frames. It begins afresh at each pin of the corridor.
pub fn follow(
    costs: &dyn Costs,
    corridor: &Corridor,
    width: usize,
    progress: &Progress,
) -> Result<Vec<Cell>> {
    let rows: Vec<usize> = corridor.rows().collect();
    let mut path = Vec::new();
    for part in rows.chunk_by(|a, b| corridor.span(*a) == corridor.span(*b)) {
        let mut front = Front::new(costs, part[0], corridor.span(part[0]), width);
        let mut reached = front.origin.column;
        for &row in part {
            progress.report((row - rows[0]) as f32 / rows.len() as f32)?;
            front.reach(row);
            // What has been reported as played is not taken back.
            let best = front.best_in_row().1;
            let first = if best > reached && row > part[0] { reached + 1 } else { reached };
            reached = reached.max(best);
            path.extend((first..=reached).map(|column| Cell { row, column }));
        }
    }
    Ok(path)
}

/// The latest rows and columns that have been worked out.
struct Front<'a> {
    costs: &'a dyn Costs,
    origin: Cell,
    corner: Cell,
    end_column: usize,
    width: usize,
    /// Each row's first column and its totals, the latest row first.
    totals: VecDeque<(usize, Vec<f64>)>,
    run: (Advance, usize),
}

impl<'a> Front<'a> {
    fn new(costs: &'a dyn Costs, row: usize, columns: Range<usize>, width: usize) -> Self {
        let origin = Cell { row, column: columns.start };
        let totals = [(origin.column, vec![costs.at(row, origin.column).into()])].into();
        let (end_column, run) = (columns.end, (Advance::Both, 0));
        let mut front = Self { costs, origin, corner: origin, end_column, width, totals, run };
        // The score is known beforehand, so the first square is open from the first frame.
        (1..width.min(columns.len())).for_each(|_| front.add_column());
        front
    }

    fn reach(&mut self, row: usize) {
        while self.corner.row < row {
            let advance = self.next_advance();
            self.run = (advance, if advance == self.run.0 { self.run.1 + 1 } else { 1 });
            if advance != Advance::Column {
                self.add_row();
            }
            if advance != Advance::Row {
                self.add_column();
            }
        }
    }

    fn add_row(&mut self) {
        self.corner.row += 1;
        let first = (self.corner.column + 1).saturating_sub(self.width).max(self.origin.column);
        let mut costs = vec![0.0; self.corner.column + 1 - first];
        self.costs.fill(self.corner.row, first, 1, &mut costs);
        self.totals.truncate(self.width);
        self.totals.push_front((first, Vec::with_capacity(2 * costs.len())));
        for cost in costs {
            self.extend(0, cost);
        }
    }

    fn add_column(&mut self) {
        self.corner.column += 1;
        for back in (0..self.totals.len().min(self.width)).rev() {
            self.extend(back, self.costs.at(self.corner.row - back, self.corner.column));
        }
    }

    fn next_advance(&self) -> Advance {
        match self.run {
            _ if self.corner.column + 1 == self.end_column => Advance::Row,
            (Advance::Row, LONGEST_RUN..) if self.totals.len() > self.width => Advance::Column,
            (Advance::Column, LONGEST_RUN..) => Advance::Row,
            _ => {
                let above = 1..self.totals.len().min(self.width);
                let above = above.map(|back| self.mean(back, self.corner.column));
                match self.best_in_row() {
                    (best, _) if above.fold(f64::INFINITY, f64::min) < best => Advance::Column,
                    (_, column) if column < self.corner.column => Advance::Row,
                    _ => Advance::Both,
                }
            }
        }
    }

    /// Adds the next cell to the row that is `back` rows before the latest.
    fn extend(&mut self, back: usize, cost: f32) {
        let (column, cost) = (self.totals[back].0 + self.totals[back].1.len(), f64::from(cost));
        let left = column.wrapping_sub(1);
        let straight = self.total(back, left).min(self.total(back + 1, column)) + cost;
        let total = straight.min(self.total(back + 1, left) + 2.0 * cost);
        self.totals[back].1.push(total);
    }

    fn total(&self, back: usize, column: usize) -> f64 {
        let row = self.totals.get(back);
        *row.and_then(|row| row.1.get(column.wrapping_sub(row.0))).unwrap_or(&f64::INFINITY)
    }

    /// The mean cost up to a cell. A diagonal step counts twice, so all paths there weigh alike.
    fn mean(&self, back: usize, column: usize) -> f64 {
        let steps = self.corner.row - back - self.origin.row + column - self.origin.column;
        self.total(back, column) / (steps + 1) as f64
    }

    fn best_in_row(&self) -> (f64, usize) {
        let cells = (self.totals[0].0..=self.corner.column).map(|at| (self.mean(0, at), at));
        cells.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a row has a cell")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_a_change_of_tempo_and_what_comes_later_changes_nothing() {
        let due = |row: usize| if row < 60 { row / 2 } else { 30 + (row - 60) * 3 / 2 };
        let row = |row| (0..120).map(|at| 0.1 + due(row).abs_diff(at).min(4) as f32).collect();
        let costs: Vec<Vec<f32>> = (0..110).map(row).collect();
        let path = |rows| {
            follow(&costs, &Corridor::whole(0..rows, 0..120).unwrap(), 12, &Progress::default())
                .unwrap()
        };
        assert!(path(110).iter().all(|cell| cell.column.abs_diff(due(cell.row)) <= 2));
        assert!(path(110).starts_with(&path(70)));
    }
}
