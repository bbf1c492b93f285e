//! How a method looks for its path.

use super::corridor::Corridor;
use super::costs::{Costs, Thinned};
use super::online::follow;
use super::path::Cell;
use super::warping::{Gully, PathEnd, WarpStep, Warping};
use crate::error::Result;
use crate::progress::Progress;

/// The most cells times steps that are searched in full: 20 minutes by 25 in frames of 46 ms.
const MOST_WORK: usize = 2_600_000_000;
/// A larger matrix is first thinned to about this many cells.
const GUIDE_CELLS: usize = 100_000_000;
/// Frames of the thinned matrix on either side of its path that the full search then has.
const GUIDE_RADIUS: usize = 40;

/// Where the user's corrections let a path go.
pub struct Bounds {
    pub corridor: Corridor,
    /// Whether the path covers the score as the paper has it, rather than any part of it.
    pub is_whole: bool,
    /// Whether the path starts in the corridor's first column.
    pub is_placed: bool,
}

#[derive(Debug, Clone)]
pub struct PathSearch {
    pub steps: Vec<WarpStep>,
    pub strategy: Strategy,
}

#[derive(Debug, Clone, Copy)]
pub enum Strategy {
    /// A path from corner to corner.
    Global,
    /// A path that may stop short of the corner: Raffel and Ellis, section 2.
    Subsequence { gully: f64, starts_anywhere: bool, is_banded: bool },
    /// A path from corner to corner in every `by`th frame, and then within `radius` frames of that.
    TwoStage { by: usize, radius: usize },
    /// Dixon's online path, with its own steps, in a band of `width` frames.
    Online { width: usize },
}

impl PathSearch {
    pub fn path(
        &self,
        costs: &dyn Costs,
        bounds: &Bounds,
        progress: &Progress,
    ) -> Result<Vec<Cell>> {
        let ends = match self.strategy {
            _ if bounds.is_placed => [PathEnd::Corner, PathEnd::Row],
            _ if !bounds.is_whole => [PathEnd::Row; 2],
            Strategy::Subsequence { gully, starts_anywhere: true, .. } => {
                [PathEnd::Edge(Gully::OfShorter(gully)); 2]
            }
            Strategy::Subsequence { gully, .. } => {
                [PathEnd::Corner, PathEnd::Edge(Gully::OfEach(gully))]
            }
            _ => [PathEnd::Corner; 2],
        };
        let steps = &if bounds.is_whole { self.steps.clone() } else { self.steps_to_a_free_end() };
        let warping = Warping { costs, corridor: &bounds.corridor, steps, ends };
        match self.strategy {
            Strategy::Subsequence { gully, is_banded: true, .. } if bounds.is_whole => {
                let shorter = bounds.corridor.rows().len().min(bounds.corridor.columns().len());
                let corridor = &bounds.corridor.banded((gully * shorter as f64) as usize);
                affordably(&Warping { corridor, ..warping }, progress)
            }
            Strategy::TwoStage { by, radius } => in_two_stages(&warping, by, radius, progress),
            Strategy::Online { width } => follow(costs, &bounds.corridor, width, progress),
            _ => affordably(&warping, progress),
        }
    }

    /// The steps for a path with a free end, which a dearer diagonal would keep in one column.
    fn steps_to_a_free_end(&self) -> Vec<WarpStep> {
        let still = self.steps.iter().find(|step| (step.rows, step.columns) == (1, 0));
        let evened = |&step: &WarpStep| match still {
            Some(still) if (step.rows, step.columns) == (1, 1) => {
                WarpStep { weight: step.weight.min(still.weight), ..step }
            }
            _ => step,
        };
        self.steps.iter().map(evened).collect()
    }
}

/// Searches in full where that takes seconds, and else in two stages.
fn affordably(warping: &Warping, progress: &Progress) -> Result<Vec<Cell>> {
    match thinning(warping.corridor.cells(), warping.steps.len()) {
        None => warping.cheapest(progress),
        Some(by) => in_two_stages(warping, by, by * GUIDE_RADIUS, progress),
    }
}

fn thinning(cells: usize, steps: usize) -> Option<usize> {
    (cells.saturating_mul(steps) > MOST_WORK).then(|| (cells / GUIDE_CELLS).isqrt().max(1) + 1)
}

/// Searches every `by`th row and column, and then all within `radius` of that path.
fn in_two_stages(
    fine: &Warping,
    by: usize,
    radius: usize,
    progress: &Progress,
) -> Result<Vec<Cell>> {
    let first_row = fine.corridor.rows().start;
    let (costs, corridor) =
        (&Thinned { whole: fine.costs, first_row, by }, &fine.corridor.thinned(by));
    let rough = affordably(&Warping { costs, corridor, ..*fine }, &progress.step(0.0..0.5))?;
    let widened = |cell: &Cell| Cell { row: first_row + cell.row * by, column: cell.column * by };
    let corridor = &fine.corridor.around(&rough.iter().map(widened).collect::<Vec<_>>(), radius);
    Warping { corridor, ..*fine }.cheapest(&progress.step(0.5..1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_of_the_score_is_followed_though_it_matches_only_a_little_better() {
        let cost = |row: usize, column: usize| if column == row + 3 { 0.8 } else { 1.0 };
        let costs: Vec<Vec<f32>> =
            (0..10).map(|row| (0..20).map(|column| cost(row, column)).collect()).collect();
        let corridor = Corridor::whole(0..10, 0..20).unwrap();
        let search = PathSearch { steps: WarpStep::single(1.4, 0.0), strategy: Strategy::Global };
        let bounds = Bounds { corridor, is_whole: false, is_placed: false };
        let path = search.path(&costs, &bounds, &Progress::default()).unwrap();
        assert_eq!(path, Vec::from_iter((0..10).map(|row| Cell { row, column: row + 3 })));
    }

    #[test]
    fn too_much_work_is_always_thinned_however_few_its_cells() {
        assert_eq!(thinning(GUIDE_CELLS / 2, 3), None);
        assert_eq!(thinning(GUIDE_CELLS / 2, 80), Some(2));
        assert_eq!(thinning(GUIDE_CELLS * 100, 3), Some(11));
    }

    #[test]
    fn two_stages_find_the_path_of_one_and_keep_to_a_pin() {
        let valley = |row: usize, column: usize| (column as f32 - (row * row) as f32 / 150.0).abs();
        let costs: Vec<Vec<f32>> =
            (0..123).map(|row| (0..99).map(|column| valley(row, column)).collect()).collect();
        let (mut corridor, progress) =
            (Corridor::whole(5..123, 0..99).unwrap(), Progress::default());
        corridor.pin(60, 41);
        let steps = &WarpStep::single(1.4, 0.0);
        let warping =
            Warping { costs: &costs, corridor: &corridor, steps, ends: [PathEnd::Corner; 2] };
        let path = in_two_stages(&warping, 8, 16, &progress).unwrap();
        assert_eq!(path, warping.cheapest(&progress).unwrap());
        assert!(
            path.windows(2)
                .any(|pair| pair[0].column < 41 && pair[1] == Cell { row: 60, column: 41 })
        );
    }
}
