//! What is shown and chosen. The active pass is held by take time, since realigning renumbers passes.

use std::ops::Range;
use std::sync::Arc;

use crate::editor::{Editor, Lane, Row, refuse};
use crate::error::Result;
use crate::project::{ScoreId, Take};
use crate::score::Score;
use crate::take::TakeId;
use crate::time::{Quarters, Seconds};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Selection {
    pub score: ScoreId,
    pub cursor: Quarters,
    /// A range of the score.
    pub span: Option<Range<Quarters>>,
    pub take: Option<TakeId>,
    /// The cursor in the active take. The active pass is the one nearest to it.
    pub time: Seconds,
    /// A range of the active take, while takes are shown in their own time.
    pub times: Option<Range<Seconds>>,
    pub only_covering: bool,
    pub(in crate::editor) own_time: bool,
}

impl Editor {
    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    pub fn score(&self) -> Option<&Arc<Score>> {
        let entry = self.decisions().scores.get(self.selection.score)?;
        (!entry.removed).then(|| entry.score())
    }

    /// With no score there is no other way to show takes.
    pub fn is_in_own_time(&self) -> bool {
        self.selection.own_time || self.score().is_none()
    }

    pub fn active_take(&self) -> Option<&Arc<Take>> {
        self.decisions().take(self.selection.take?)
    }

    pub fn active_lane(&self) -> Option<&Arc<Lane>> {
        self.lane_near(self.selection.take?, self.selection.time)
    }

    pub fn lanes_of_active_take(&self) -> impl Iterator<Item = &Arc<Lane>> {
        self.lanes.all.iter().filter(|lane| Some(lane.take.id) == self.selection.take)
    }

    pub fn active_row(&self) -> Option<usize> {
        let live = || self.live_lanes().filter(|lane| Some(lane.take.id) == self.selection.take);
        let active = self.active_lane().or_else(|| live().last());
        self.rows().iter().position(|row| match row {
            Row::Pass(lane) => active.is_some_and(|active| Arc::ptr_eq(active, lane)),
            Row::Take(take) => Some(take.id) == self.selection.take,
        })
    }

    /// The selected range of the score, or else the cursor's bar.
    pub fn selected_bars(&self) -> Option<Range<Quarters>> {
        let bar = self.score()?.bar_at(self.selection.cursor);
        Some(self.selection.span.clone().unwrap_or(bar.start..bar.end()))
    }

    /// Where two passes touch, the later one.
    pub fn lane_near(&self, take: TakeId, time: Seconds) -> Option<&Arc<Lane>> {
        let distance = |lane: &Lane| {
            let Range { start, end } = lane.times();
            (start - time).max(time - end).0.max(0.0)
        };
        let lanes = self.lanes.all.iter().rev().filter(|lane| lane.take.id == take);
        lanes.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    pub(in crate::editor) fn need_score(&self) -> Result<Arc<Score>> {
        self.score().cloned().map_or_else(|| refuse("Open a score first"), Ok)
    }

    pub(in crate::editor) fn need_take(&self) -> Result<Arc<Take>> {
        self.active_take().cloned().map_or_else(|| refuse("Choose a take first"), Ok)
    }

    pub(in crate::editor) fn need_lane(&self) -> Result<Arc<Lane>> {
        self.active_lane().cloned().map_or_else(|| refuse("Choose a pass first"), Ok)
    }

    /// Makes `lane` the active pass, and leaves the cursor where it is in the score.
    pub(in crate::editor) fn activate(&mut self, lane: &Lane) {
        /// Keeps the time out of a pass that begins where this one ends.
        const INSIDE: Seconds = Seconds(1e-6);
        self.selection.take = Some(lane.take.id);
        self.selection.time = lane.time_at(self.selection.cursor).min(lane.times().end - INSIDE);
    }

    /// What is being listened to or pointed at in the active take: the playhead, or the cursor.
    pub fn time_here(&self) -> Seconds {
        let cursor = match self.active_lane() {
            Some(lane) if !self.is_in_own_time() => lane.time_at(self.selection.cursor),
            _ => self.selection.time,
        };
        self.hearing().map_or(cursor, |hearing| hearing.time)
    }

    /// As [`Self::time_here`], in the score.
    pub fn position_here(&self) -> Quarters {
        let in_comp = || Some(self.comp()?.spot_at(self.comp_playhead()?).position);
        let heard = self.hearing().and_then(|hearing| hearing.position).or_else(in_comp);
        heard.unwrap_or(self.selection.cursor)
    }

    /// The selected stretch of the active take, or else the bar that is here.
    pub(in crate::editor) fn times_here(&self) -> Result<Range<Seconds>> {
        if let Some(times) = &self.selection.times {
            return Ok(times.clone());
        }
        if self.is_in_own_time() && self.pass_at(self.time_here()).is_none() {
            return refuse("Drag over a stretch of the take first");
        }
        let lane = self.need_lane()?;
        let bar = lane.score.bar_at(self.position_here());
        let span = self.selection.span.clone().unwrap_or(bar.start..bar.end());
        match lane.times_of(&span) {
            times if times.start < times.end => Ok(times),
            _ => refuse(format!(
                "{} does not reach bar {}",
                lane.name(),
                lane.score.bars_label(span)
            )),
        }
    }

    /// The score and position at a time of the active take, if a pass is there.
    pub(in crate::editor) fn pass_at(&self, time: Seconds) -> Option<(ScoreId, Quarters)> {
        let passes = &self.project.alignment(self.selection.take?)?.passes;
        let pass = passes.iter().find(|pass| pass.map.times().contains(&time))?;
        Some((pass.score, pass.map.position_at(time)))
    }

    /// Makes the selection and the lanes fit the project again.
    pub(in crate::editor) fn mend_selection(&mut self) {
        if self.score().is_none() {
            let first = self.decisions().live_scores().next().map(|(id, _)| id);
            self.selection.score = first.unwrap_or(0);
            self.selection.span = None;
        }
        let score = self.score().cloned();
        if score.as_ref().is_none_or(|score| self.selection.cursor >= score.end()) {
            (self.selection.cursor, self.selection.span) = (Quarters(0.0), None);
        }
        if !self.is_in_own_time() {
            self.selection.times = None;
        }
        self.lanes
            .rebuild(&self.project, score.as_ref().map(|score| (self.selection.score, score)));
        self.arrange_rows();
        if self.active_take().is_none_or(|take| take.hidden) {
            self.selection.take = self.rows().first().map(|row| row.take().id);
            (self.selection.time, self.selection.times) = (Seconds(0.0), None);
        }
        self.review_comp();
    }
}
