//! The lanes of the shown score, and the rows in which the window lists them.

use std::cell::RefCell;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use crate::editor::derived::{Derived, Inputs, Same, renew};
use crate::editor::{Editor, JobKey, Lane, require};
use crate::error::Result;
use crate::project::{Project, ScoreId, Take};
use crate::score::Score;
use crate::take::{Alignment, Coverage, SharedDeviations};
use crate::time::{Quarters, Seconds};

/// The notes that the window's thread checks in one go, which takes about a millisecond.
const NOTES_AT_ONCE: usize = 50_000;

/// A line of the track list.
#[derive(Debug, Clone)]
pub enum TrackRow {
    Pass(Arc<Lane>),
    /// A take in its own time, or one with no pass to show.
    Take(Arc<Take>),
}

/// The key of the lanes: the project, the shown score, and the deviations that judge them.
pub type LaneInputs = (Same<Project>, ScoreId, Same<SharedDeviations>);

impl Inputs for LaneInputs {}

/// What else the rows depend on: own time, the bars that they must cover, and the follower's paths.
type RowInputs = (bool, Option<Range<Quarters>>, Vec<Same<Alignment>>);

/// A span, and the lanes that cover it, best first.
type Ranking = (Range<Quarters>, Vec<Arc<Lane>>);

/// All that is derived from the passes through the shown score.
#[derive(Default)]
pub struct Lanes {
    /// The lanes of the takes that are not hidden.
    pub all: Vec<Arc<Lane>>,
    pub deviations: Arc<SharedDeviations>,
    pub inputs: Option<LaneInputs>,
    /// All lanes as a job checks them, while some are waiting.
    checked: Derived<LaneInputs, Vec<Arc<Lane>>>,
    coverage: Coverage,
    /// The score and the lanes that the coverage has counted.
    counted: (Option<Same<Score>>, Vec<Arc<Lane>>),
    /// The last ranking, which views ask for in every frame.
    ranking: RefCell<Option<Ranking>>,
    rows: Vec<TrackRow>,
    row_inputs: Option<RowInputs>,
}

impl Lanes {
    /// Makes the lanes fit their inputs, with as little work here as can be. Any that are left
    /// waiting have to be asked for.
    fn remake(&mut self, inputs: LaneInputs, score: Option<Same<Score>>) {
        let (project, id, deviations) = &inputs;
        self.checked.set_key(Some(inputs.clone()));
        let known = self.checked.get().unwrap_or(&self.all);
        self.all = Lane::all_of(project, *id, deviations, known, NOTES_AT_ONCE);
        self.checked.set_key(self.all.iter().any(|lane| lane.is_waiting).then_some(inputs));
        self.ranking.take();

        if self.counted.0 != score {
            self.coverage = score.as_ref().map(|it| Coverage::of(it, [])).unwrap_or_default();
            self.counted = (score, Vec::new());
        }
        let [gone, new] =
            [(&self.counted.1, &self.all), (&self.all, &self.counted.1)].map(|(these, those)| {
                let those: HashSet<_> = those.iter().map(Arc::as_ptr).collect();
                let own = these.iter().filter(|lane| !those.contains(&Arc::as_ptr(lane)));
                Vec::from_iter(own.map(|lane| &lane.check))
            });
        self.coverage.change(&gone, &new, self.all.iter().map(|lane| &lane.check));
        self.counted.1.clone_from(&self.all);
    }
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

    /// Whether the coverage lacks passes that a job is still checking.
    pub fn is_checking_lanes(&self) -> bool {
        self.lanes.checked.key().is_some()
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
        let known = self.lanes.ranking.take().filter(|known| known.0 == *span);
        let ranking = known.unwrap_or_else(|| {
            let covering = self.lanes.all.iter().filter(|lane| lane.covers(span));
            let mut ranked: Vec<_> = covering.cloned().collect();
            ranked.sort_by_cached_key(|lane| lane.rank(span));
            (span.clone(), ranked)
        });
        self.lanes.ranking.borrow_mut().insert(ranking).1.clone()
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
        let inputs = (self.snapshot.project.clone(), shown, deviations);
        let has_changed =
            renew(&mut self.lanes.inputs, inputs.clone()) || self.lanes.checked.get().is_some();
        if has_changed {
            self.lanes.remake(inputs, self.score().cloned().map(Same));
            self.lanes.checked.ask(&mut self.jobs, JobKey::CheckLanes, |inputs, _| {
                Ok(Lane::all_of(&inputs.0, inputs.1, &inputs.2, &[], usize::MAX))
            });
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
