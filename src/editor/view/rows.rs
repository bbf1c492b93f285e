//! The lanes of the shown score, and the rows in which the window lists them.

use std::ops::Range;
use std::sync::Arc;

use crate::editor::derived::{Same, renew};
use crate::editor::{Editor, Lane, require};
use crate::error::Result;
use crate::project::{Project, ScoreId, Take};
use crate::take::{Alignment, Coverage, SharedDeviations};
use crate::time::{Quarters, Seconds};

/// A line of the track list.
#[derive(Debug, Clone)]
pub enum TrackRow {
    Pass(Arc<Lane>),
    /// A take in its own time, or one with no pass to show.
    Take(Arc<Take>),
}

/// The key of the lanes: the project, the shown score, and the deviations that judge them.
pub type LaneInputs = (Same<Project>, ScoreId, Same<SharedDeviations>);

/// What else the rows depend on: own time, the bars that they must cover, and the follower's paths.
type RowInputs = (bool, Option<Range<Quarters>>, Vec<Same<Alignment>>);

/// All that is derived from the passes through the shown score.
#[derive(Default)]
pub struct Lanes {
    /// The lanes of the takes that are not hidden.
    pub all: Vec<Arc<Lane>>,
    pub deviations: Arc<SharedDeviations>,
    pub inputs: Option<LaneInputs>,
    coverage: Coverage,
    rows: Vec<TrackRow>,
    row_inputs: Option<RowInputs>,
}

impl TrackRow {
    pub fn lane(&self) -> Option<&Arc<Lane>> {
        if let Self::Pass(lane) = self { Some(lane) } else { None }
    }

    pub fn take(&self) -> &Arc<Take> {
        match self {
            Self::Pass(lane) => &lane.take,
            Self::Take(take) => take,
        }
    }
}

impl Editor {
    pub fn rows(&self) -> &[TrackRow] {
        &self.lanes.rows
    }

    /// How well the passes of the takes that are not hidden cover the shown score.
    pub fn coverage(&self) -> &Coverage {
        &self.lanes.coverage
    }

    /// What is left to do in the shown score, on one line.
    pub fn coverage_words(&self) -> String {
        const MOST_NAMED: usize = 12;
        self.score().map(|score| self.coverage().words(score, MOST_NAMED)).unwrap_or_default()
    }

    /// The follower's passes that are shown.
    pub fn live_lanes(&self) -> impl Iterator<Item = &Arc<Lane>> {
        self.rows().iter().filter_map(TrackRow::lane).filter(|lane| lane.is_live)
    }

    /// Refuses a command that needs a pass through the shown score, or a comp of it.
    pub fn need_passes(&self) -> Result<()> {
        let has_any = !self.lanes.all.is_empty() || self.comp().is_some();
        self.need_score().and(require(has_any, "No take has a pass through this score yet"))
    }

    /// The passes that cover `span`, best first.
    pub fn ranked(&self, span: &Range<Quarters>) -> Vec<Arc<Lane>> {
        let covering = self.lanes.all.iter().filter(|lane| lane.covers(span));
        let mut ranked: Vec<_> = covering.cloned().collect();
        ranked.sort_by_cached_key(|lane| lane.rank(span));
        ranked
    }

    /// Makes the lanes and rows fit the project, and the selection fit them.
    pub(in crate::editor) fn refresh_lanes(&mut self) {
        if self.score().is_none() {
            let first = self.decisions().listed_scores().next().map_or(0, |(id, _)| id);
            (self.selection.score, self.selection.span) = (first, None);
        }
        if let Some((deviations, lanes)) = self.latest_deviations()
            && !Arc::ptr_eq(deviations, &self.lanes.deviations)
        {
            let lanes = if *deviations == self.lanes.deviations { &self.lanes.all } else { lanes };
            (self.lanes.all, self.lanes.deviations) = (lanes.clone(), deviations.clone());
        }
        let (shown, deviations) = (self.selection.score, Same(self.lanes.deviations.clone()));
        let inputs = (self.snapshot.project.clone(), shown, deviations.clone());
        let has_changed = renew(&mut self.lanes.inputs, inputs);
        if has_changed {
            self.lanes.all = Lane::all_of(&self.project, shown, &deviations, &self.lanes.all);
            let checks = self.lanes.all.iter().map(|lane| &lane.check);
            self.lanes.coverage =
                self.score().map(|it| Coverage::of(it, checks)).unwrap_or_default();
            if self.score().is_none_or(|score| self.selection.cursor >= score.end()) {
                (self.selection.cursor, self.selection.span) = (Quarters(0.0), None);
            }
            self.selection.times = self.selection.times.clone().filter(|_| self.is_in_own_time());
        }
        let covered = self.selected_bars().filter(|_| self.selection.only_covering);
        let inputs = (self.is_in_own_time(), covered.clone(), self.previewed_paths());
        if renew(&mut self.lanes.row_inputs, inputs) || has_changed {
            self.lanes.rows = self.arranged_rows(covered);
        }
        if has_changed && self.active_take().is_none_or(|take| take.hidden) {
            self.selection.take = self.rows().first().map(|row| row.take().id);
            (self.selection.time, self.selection.times) = (Seconds(0.0), None);
        }
    }

    fn arranged_rows(&self, covered: Option<Range<Quarters>>) -> Vec<TrackRow> {
        let takes = self.project.decisions.takes.iter().filter(|take| !take.hidden);
        if self.is_in_own_time() {
            takes.cloned().map(TrackRow::Take).collect()
        } else if let Some(span) = covered {
            let live = takes.flat_map(|take| self.previewed_lanes(take));
            live.chain(self.ranked(&span)).map(TrackRow::Pass).collect()
        } else {
            let mut lanes = self.lanes.all.iter().peekable();
            let mut rows = Vec::new();
            for take in takes {
                while let Some(lane) = lanes.next_if(|lane| lane.take.id == take.id) {
                    rows.push(TrackRow::Pass(lane.clone()));
                }
                let (live, found) = (self.previewed_lanes(take), self.project.alignment(take.id));
                if live.is_empty() && found.is_none_or(|found| found.passes.is_empty()) {
                    rows.push(TrackRow::Take(take.clone()));
                }
                rows.extend(live.into_iter().map(TrackRow::Pass));
            }
            rows
        }
    }
}
