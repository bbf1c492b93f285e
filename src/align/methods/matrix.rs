//! A take against a score under one method: its cost matrix, and how a path is found in it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Method;
use super::parts::{
    Confidence, Costs, FrameAxis, Framed, PathCosts, PathSearch, Signal, TimedScore, crossings,
    distinctness,
};
use super::region::Region;
use crate::align::Tile;
use crate::align::timing::pass_along;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Corrections, Pass};
use crate::time::Quarters;

/// What a method is given.
pub(super) struct MethodInput<'a> {
    pub sound: Signal<'a>,
    pub timed_score: &'a TimedScore,
    /// The index by which `corrections` names this score.
    pub score: usize,
    pub corrections: &'a Corrections,
}

/// A method's costs for one take and score, and how it searches them.
pub(super) struct CostModel {
    /// A row for each frame of the take, and a column for each of the score.
    pub costs: Box<dyn Costs>,
    pub take: Framed,
    pub columns: FrameAxis,
    pub search: PathSearch,
    /// A match score to report beside those that every method has.
    pub confidence: Option<Confidence>,
}

impl CostModel {
    pub fn new(
        costs: impl Costs + 'static,
        take: Framed,
        columns: FrameAxis,
        search: PathSearch,
    ) -> Self {
        Self { costs: Box::new(costs), take, columns, search, confidence: None }
    }
}

/// A method's cost matrix, with the score's positions for its columns.
pub struct Matrix {
    model: CostModel,
    timed_score: TimedScore,
}

impl Matrix {
    /// Compares a sound with a score, which comes with the index by which `corrections` names it.
    pub fn of(
        method: &Method,
        sound: Signal,
        (index, score): (usize, &Score),
        corrections: &Corrections,
        progress: &Progress,
    ) -> Result<Self> {
        let unpublished = || Error::Refused(format!("`{method}` is not a published method"));
        let compare = method.kind().compare.ok_or_else(unpublished)?;
        let timed_score = TimedScore::of(score)?;
        let input = MethodInput { sound, timed_score: &timed_score, score: index, corrections };
        Ok(Self { model: compare(method, &input, progress)?, timed_score })
    }

    pub(super) fn take(&self) -> &Framed {
        &self.model.take
    }

    pub(super) fn pass(
        &self,
        region: &Region,
        score: (usize, &Score),
        progress: &Progress,
    ) -> Result<Option<Pass>> {
        let CostModel { costs, take, columns, search, confidence: scoring } = &self.model;
        let (costs, rows, timed_score) = (&**costs, &take.rows, &self.timed_score);
        let Some(bounds) = region.bounds(rows, columns, timed_score) else { return Ok(None) };
        let path = search.path(costs, &bounds, progress)?;
        let points = crossings(&path, rows, columns).into_iter();
        let points: Vec<_> = points.map(|(time, at)| (time, timed_score.position_at(at))).collect();
        let confidence = |span: Range<Quarters>| {
            let column = |position| columns.nearest_edge(timed_score.time_at(position));
            let index = |position| path.partition_point(|cell| cell.column < column(position));
            let first = index(span.start).min(path.len() - 1);
            distinctness(costs, &path[first..index(span.end).max(first + 1)])
        };
        let pass = pass_along(score, &points, &region.anchors, region.times.clone(), confidence);
        let along = PathCosts::of(costs, &path, &search.steps);
        let mut match_scores = BTreeMap::from([
            ("path_distance".into(), along.mean()),
            ("distance_ratio".into(), along.ratio()),
        ]);
        match_scores.extend(scoring.map(|kind| ("dtw_score".into(), along.score(kind))));
        Ok(pass.map(|pass| Pass { match_scores, ..pass }))
    }

    /// A tile of the matrix, laid out as by `cost_tile`. Some costs grow with loudness, so each
    /// moment is shown from its best match to its typical one.
    pub fn tile(&self, tile: &Tile) -> Vec<f32> {
        let Self { model: CostModel { costs, take, columns, .. }, timed_score } = self;
        let column_at = |position| columns.at(timed_score.time_at(position));
        let columns: Vec<usize> = tile.probed_positions(1).map(column_at).collect();
        let cells = tile.probed_times(1).flat_map(|time| {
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
