//! What is shown and chosen. The active pass is held by take time, since realigning renumbers passes.

use std::ops::Range;
use std::sync::Arc;

use crate::editor::{Editor, Lane, TrackRow, need, refuse};
use crate::error::Result;
use crate::project::{ScoreId, Take};
use crate::score::Score;
use crate::take::TakeId;
use crate::time::{Quarters, Seconds};

/// The shown score, the active take, and the cursor and selected range in each.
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

impl Selection {
    /// Whether `position` lies in the selected range of the score.
    pub fn spans(&self, position: Quarters) -> bool {
        self.span.as_ref().is_some_and(|span| span.contains(&position))
    }
}

impl Editor {
    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    pub fn score(&self) -> Option<&Arc<Score>> {
        let entry = self.decisions().scores.get(self.selection.score)?;
        (!entry.removed).then(|| entry.score())
    }

    /// Whether takes are shown in their own time. With no score there is no other way.
    pub fn is_in_own_time(&self) -> bool {
        self.selection.own_time || self.score().is_none()
    }

    pub fn active_take(&self) -> Option<&Arc<Take>> {
        self.decisions().take(self.selection.take?)
    }

    pub fn active_lane(&self) -> Option<&Arc<Lane>> {
        self.lane_near(self.selection.take?, self.selection.time)
    }

    pub(in crate::editor) fn active_lane_index(&self) -> Option<usize> {
        let active = self.active_lane()?;
        self.lanes.all.iter().position(|lane| Arc::ptr_eq(lane, active))
    }

    pub fn lanes_of_active_take(&self) -> impl Iterator<Item = &Arc<Lane>> {
        self.lanes.all.iter().filter(|lane| Some(lane.take.id) == self.selection.take)
    }

    pub fn active_row(&self) -> Option<usize> {
        let live = || self.live_lanes().filter(|lane| Some(lane.take.id) == self.selection.take);
        let active = self.active_lane().or_else(|| live().last());
        self.rows().iter().position(|row| match row {
            TrackRow::Pass(lane) => active.is_some_and(|active| Arc::ptr_eq(active, lane)),
            TrackRow::Take(take) => Some(take.id) == self.selection.take,
        })
    }

    /// The selected range of the score, or else the cursor's bar.
    pub fn selected_bars(&self) -> Option<Range<Quarters>> {
        let bar = self.score()?.bar_at(self.selection.cursor);
        Some(self.selection.span.clone().unwrap_or(bar.start..bar.end()))
    }

    /// The pass of a take that is nearest to a time. Where two touch, it is the later one.
    pub fn lane_near(&self, take: TakeId, time: Seconds) -> Option<&Arc<Lane>> {
        let distance = |lane: &Lane| time.within(&lane.times()).distance(time);
        let lanes = self.lanes.all.iter().rev().filter(|lane| lane.take.id == take);
        lanes.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    pub fn need_score(&self) -> Result<Arc<Score>> {
        need(self.score().cloned(), "Open a score first")
    }

    pub fn need_take(&self) -> Result<Arc<Take>> {
        need(self.active_take().cloned(), "Choose a take first")
    }

    pub fn need_lane(&self) -> Result<Arc<Lane>> {
        need(self.active_lane().cloned(), "Choose a pass first")
    }

    /// Makes `lane` the active pass, and leaves the cursor where it is in the score.
    pub(in crate::editor) fn activate(&mut self, lane: &Lane) {
        /// The margin that keeps the time out of a pass that begins where this one ends.
        const INSIDE: Seconds = Seconds(1e-6);
        self.selection.take = Some(lane.take.id);
        self.selection.time = lane.time_at(self.selection.cursor).min(lane.times().end - INSIDE);
    }

    /// The time of the playhead in the active take, or else of the cursor.
    pub fn time_here(&self) -> Seconds {
        let cursor = match self.active_lane() {
            Some(lane) if !self.is_in_own_time() => lane.time_at(self.selection.cursor),
            _ => self.selection.time,
        };
        self.hearing().map_or(cursor, |hearing| hearing.time)
    }

    /// The position of the playhead in the score, or else of the cursor.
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
        let times = Some(lane.times_of(&span)).filter(|times| !times.is_empty());
        need(times, &format!("{} does not reach bar {}", lane.name(), lane.score.bars_label(span)))
    }

    /// The score and position at a time of the active take, if a pass is there.
    pub(in crate::editor) fn pass_at(&self, time: Seconds) -> Option<(ScoreId, Quarters)> {
        let passes = &self.project.alignment(self.selection.take?)?.passes;
        let pass = passes.iter().find(|pass| pass.map.times().contains(&time))?;
        Some((pass.score, pass.map.position_at(time)))
    }
}
