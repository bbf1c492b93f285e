//! A take against a score under one method: its cost matrix, and how a path is found in it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Method;
use super::parts::{
    Axis, Confidence, Costs, PathCosts, Search, Sound, Take, Timeline, crossings, distinctness,
};
use super::stretch::Stretch;
use crate::align::{Tile, pass_along};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Corrections, Pass};
use crate::time::Quarters;

/// What a method is given.
pub(super) struct Subject<'a> {
    pub sound: Sound<'a>,
    pub timeline: &'a Timeline,
    /// The index by which `corrections` names this score.
    pub score: usize,
    pub corrections: &'a Corrections,
}

/// What a method makes of it.
pub(super) struct Comparison {
    /// A row for each frame of the take, and a column for each of the score.
    pub costs: Box<dyn Costs>,
    pub take: Take,
    pub columns: Axis,
    pub search: Search,
    /// Reported beside the scores that every method has.
    pub confidence: Option<Confidence>,
}

impl Comparison {
    pub fn new(costs: impl Costs + 'static, take: Take, columns: Axis, search: Search) -> Self {
        Self { costs: Box::new(costs), take, columns, search, confidence: None }
    }
}

/// A comparison, with the score's positions for its columns.
pub struct Matrix {
    comparison: Comparison,
    timeline: Timeline,
}

impl Matrix {
    /// `score` comes with the index by which `corrections` names it.
    pub fn of(
        method: &Method,
        sound: Sound,
        (index, score): (usize, &Score),
        corrections: &Corrections,
        progress: &Progress,
    ) -> Result<Self> {
        let unpublished = || Error::Refused(format!("`{method}` is not a published method"));
        let compare = method.kind().compare.ok_or_else(unpublished)?;
        let timeline = Timeline::of(score)?;
        let subject = Subject { sound, timeline: &timeline, score: index, corrections };
        Ok(Self { comparison: compare(method, &subject, progress)?, timeline })
    }

    pub(super) fn take(&self) -> &Take {
        &self.comparison.take
    }

    pub(super) fn pass(
        &self,
        stretch: &Stretch,
        score: (usize, &Score),
        progress: &Progress,
    ) -> Result<Option<Pass>> {
        let Comparison { costs, take, columns, search, confidence: scoring } = &self.comparison;
        let (costs, rows, timeline) = (&**costs, &take.rows, &self.timeline);
        let Some(bounds) = stretch.bounds(rows, columns, timeline) else { return Ok(None) };
        let path = search.path(costs, &bounds, progress)?;
        let points = crossings(&path, rows, columns).into_iter();
        let points: Vec<_> = points.map(|(time, at)| (time, timeline.position_at(at))).collect();
        let confidence = |span: Range<Quarters>| {
            let column = |position| columns.nearest_edge(timeline.time_at(position));
            let index = |position| path.partition_point(|cell| cell.column < column(position));
            let first = index(span.start).min(path.len() - 1);
            distinctness(costs, &path[first..index(span.end).max(first + 1)])
        };
        let pass = pass_along(score, &points, &stretch.anchors, stretch.times.clone(), confidence);
        let along = PathCosts::of(costs, &path, &search.steps);
        let mut match_scores = BTreeMap::from([
            ("path_distance".into(), along.mean()),
            ("distance_ratio".into(), along.ratio()),
        ]);
        match_scores.extend(scoring.map(|kind| ("dtw_score".into(), along.score(kind))));
        Ok(pass.map(|pass| Pass { match_scores, ..pass }))
    }

    /// As `cost_tile`. Some costs grow with loudness, so each moment is shown from its best match
    /// to its typical one.
    pub fn tile(&self, tile: &Tile) -> Vec<f32> {
        let Self { comparison: Comparison { costs, take, columns, .. }, timeline } = self;
        let middle = |cell: usize, cells: usize| (cell as f64 + 0.5) / cells as f64;
        let (times, positions) = (&tile.times, &tile.positions);
        let columns = (0..tile.position_cells).map(|cell| {
            let at = middle(cell, tile.position_cells);
            columns.at(timeline.time_at(positions.start + (positions.end - positions.start) * at))
        });
        let columns: Vec<usize> = columns.collect();
        let cells = (0..tile.time_cells).flat_map(|cell| {
            let time = times.start + (times.end - times.start) * middle(cell, tile.time_cells);
            let row = take.rows.at(time);
            let mut sample = costs.sample_of_row(row);
            sample.sort_by(f32::total_cmp);
            let (best, typical) = (sample[0], sample[sample.len() * 2 / 3]);
            let shade = move |column: &usize| {
                let above = (costs.at(row, *column) - best) / (typical - best);
                if typical > best { above.clamp(0.0, 1.0) } else { 1.0 }
            };
            columns.iter().map(shade)
        });
        cells.collect()
    }
}
