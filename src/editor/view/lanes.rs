//! The passes through the shown score, summed up once for each change and not for each frame.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use crate::editor::Editor;
use crate::project::{Project, ScoreId, Take};
use crate::score::Score;
use crate::take::{
    Alignment, Check, Coverage, Mark, Obstacle, Pass, PassId, PlacedNote, SharedDeviations,
    marked_span,
};
use crate::time::{Quarters, Seconds};

/// One pass of one take.
#[derive(Debug)]
pub struct Lane {
    pub take: Arc<Take>,
    pub score: Arc<Score>,
    alignment: Arc<Alignment>,
    index: usize,
    pub check: Check,
    /// Where the alignment is doubtful.
    pub doubts: Vec<Range<Quarters>>,
    /// Where it is not, and yet the notes were not heard well enough to check them.
    pub unheard: Vec<Range<Quarters>>,
    /// The pass is the follower's, and is only shown: nothing is judged or cut by it.
    pub is_live: bool,
}

/// A line of the track list.
#[derive(Debug, Clone)]
pub enum Row {
    Pass(Arc<Lane>),
    /// A take in its own time, or one with no pass to show.
    Take(Arc<Take>),
}

#[derive(Default)]
pub struct Lanes {
    /// Of the takes that are not hidden.
    pub all: Vec<Arc<Lane>>,
    pub rows: Vec<Row>,
    coverage: Coverage,
    deviations: Arc<SharedDeviations>,
}

impl Lane {
    fn new(
        take: &Arc<Take>,
        score: &Arc<Score>,
        alignment: &Arc<Alignment>,
        index: usize,
        deviations: &SharedDeviations,
    ) -> Self {
        let pass = &alignment.passes[index];
        let check = Check::of(score, pass, &take.review, deviations);
        let [doubts, unheard] =
            [Obstacle::Doubt, Obstacle::Unheard].map(|obstacle| check.hindered_by(obstacle, pass));
        Self { check, doubts, unheard, is_live: false, ..Self::live(take, score, alignment, index) }
    }

    pub(in crate::editor) fn live(
        take: &Arc<Take>,
        score: &Arc<Score>,
        alignment: &Arc<Alignment>,
        index: usize,
    ) -> Self {
        Self {
            take: take.clone(),
            score: score.clone(),
            alignment: alignment.clone(),
            index,
            check: Check::default(),
            doubts: Vec::new(),
            unheard: Vec::new(),
            is_live: true,
        }
    }

    pub fn pass(&self) -> &Pass {
        &self.alignment.passes[self.index]
    }

    pub fn id(&self) -> PassId {
        PassId { take: self.take.id, pass: self.index }
    }

    /// From 1, in a take with several passes.
    pub fn number(&self) -> Option<usize> {
        (self.alignment.passes.len() > 1).then_some(self.index + 1)
    }

    pub fn name(&self) -> String {
        self.alignment.pass_name(&self.take.name, self.index)
    }

    pub fn positions(&self) -> Range<Quarters> {
        self.pass().map.positions()
    }

    pub fn times(&self) -> Range<Seconds> {
        self.pass().map.times()
    }

    /// The time of `position`, or of the nearer end of the pass.
    pub fn time_at(&self, position: Quarters) -> Seconds {
        let Range { start, end } = self.positions();
        self.pass().map.time_at(position.max(start).min(end))
    }

    pub fn position_at(&self, time: Seconds) -> Quarters {
        self.pass().map.position_at(time)
    }

    pub fn times_of(&self, span: &Range<Quarters>) -> Range<Seconds> {
        self.time_at(span.start)..self.time_at(span.end)
    }

    /// The times of the whole run that this pass is part of.
    pub fn run_times(&self) -> Range<Seconds> {
        let run = self.alignment.passes.iter().filter(|pass| pass.run == self.pass().run);
        run.map(Pass::playing)
            .fold(self.times(), |all, one| all.start.min(one.start)..all.end.max(one.end))
    }

    /// Whether the pass plays in every bar of `span`. It may begin after a rest, or end before one.
    pub fn covers(&self, span: &Range<Quarters>) -> bool {
        let (own, wanted) =
            (self.score.bars_in(self.positions()), self.score.bars_in(span.clone()));
        own.start <= wanted.start && wanted.end <= own.end
    }

    pub fn position_of(&self, note: &PlacedNote) -> Quarters {
        self.score.notes.get(note.note).map_or(self.position_at(note.onset), |note| note.start)
    }

    /// The take's marks that lie in this pass, with the positions that they span.
    pub fn marks(&self) -> impl Iterator<Item = (&Mark, Range<Quarters>)> {
        let marks = self.take.review.marks.iter();
        marks.filter_map(|mark| Some((mark, marked_span(&self.score, self.pass(), mark)?)))
    }

    /// Lower is better: the user's word counts before the aligner's.
    fn rank(&self, span: &Range<Quarters>) -> impl Ord + use<> {
        let tally = self.check.tally(span);
        (
            (tally.bad > 0, !tally.is_whole, Reverse(tally.good)),
            (tally.sure, tally.unchecked),
            Reverse(self.take.review.stars()),
            tally.possible,
        )
    }
}

impl Lanes {
    /// Keeps each lane whose take, alignment, score and habits are as they were.
    pub fn rebuild(&mut self, project: &Project, shown: Option<(ScoreId, &Arc<Score>)>) {
        let (mut old, deviations) = (std::mem::take(&mut self.all), project.deviations());
        if std::mem::replace(&mut self.deviations, deviations.clone()) != deviations {
            old.clear();
        }
        let Some((id, score)) = shown else { return self.coverage = Coverage::default() };
        for take in project.decisions.takes.iter().filter(|take| !take.hidden) {
            let Some(alignment) = project.alignment(take.id) else { continue };
            let before = self.all.len();
            let unchanged = |lane: &&Arc<Lane>| {
                Arc::ptr_eq(&lane.take, take)
                    && Arc::ptr_eq(&lane.alignment, alignment)
                    && Arc::ptr_eq(&lane.score, score)
            };
            self.all.extend(old.iter().filter(unchanged).cloned());
            if self.all.len() == before {
                let passes =
                    alignment.passes.iter().enumerate().filter(|(_, pass)| pass.score == id);
                self.all.extend(
                    passes.map(|(at, _)| Lane::new(take, score, alignment, at, &deviations).into()),
                );
            }
        }
        self.coverage = Coverage::of(score, self.all.iter().map(|lane| &lane.check));
    }
}

impl Row {
    pub fn take(&self) -> &Arc<Take> {
        match self {
            Self::Pass(lane) => &lane.take,
            Self::Take(take) => take,
        }
    }
}

impl Editor {
    pub fn rows(&self) -> &[Row] {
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
        self.rows().iter().filter_map(|row| match row {
            Row::Pass(lane) if lane.is_live => Some(lane),
            _ => None,
        })
    }

    /// The passes that cover `span`, best first.
    pub fn ranked(&self, span: &Range<Quarters>) -> Vec<Arc<Lane>> {
        let covering = self.lanes.all.iter().filter(|lane| lane.covers(span));
        let mut ranked: Vec<_> = covering.cloned().collect();
        ranked.sort_by_cached_key(|lane| lane.rank(span));
        ranked
    }

    pub(in crate::editor) fn arrange_rows(&mut self) {
        let takes = self.project.decisions.takes.iter().filter(|take| !take.hidden);
        self.lanes.rows = if self.is_in_own_time() {
            takes.cloned().map(Row::Take).collect()
        } else if let Some(span) = self.selected_bars().filter(|_| self.selection.only_covering) {
            let live = takes.flat_map(|take| self.sketched_lanes(take));
            live.chain(self.ranked(&span)).map(Row::Pass).collect()
        } else {
            let mut lanes = self.lanes.all.iter().peekable();
            let mut rows = Vec::new();
            for take in takes {
                while let Some(lane) = lanes.next_if(|lane| lane.take.id == take.id) {
                    rows.push(Row::Pass(lane.clone()));
                }
                let (live, found) = (self.sketched_lanes(take), self.project.alignment(take.id));
                if live.is_empty() && found.is_none_or(|found| found.passes.is_empty()) {
                    rows.push(Row::Take(take.clone()));
                }
                rows.extend(live.into_iter().map(Row::Pass));
            }
            rows
        };
    }
}
