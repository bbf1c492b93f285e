//! A pass as the window shows it, checked once for each change and not for each frame.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use crate::project::{Project, ScoreId, Take};
use crate::score::Score;
use crate::take::{
    Alignment, Check, Mark, Obstacle, Pass, PassId, PlacedNote, SharedDeviations, TakeId,
    marked_span,
};
use crate::time::{Quarters, Seconds};

/// The row of one pass of one take.
#[derive(Debug)]
pub struct Lane {
    pub take: Arc<Take>,
    pub score: Arc<Score>,
    alignment: Arc<Alignment>,
    index: usize,
    pub check: Check,
    /// The spans in which the alignment is doubtful.
    pub doubts: Vec<Range<Quarters>>,
    /// The other spans whose notes were not heard well enough to check them.
    pub unheard: Vec<Range<Quarters>>,
    /// Whether the pass is the follower's, which is only shown: nothing is judged or cut by it.
    pub is_live: bool,
    /// Whether its check is empty because a job has yet to make it.
    pub is_waiting: bool,
}

impl Lane {
    /// Makes the lanes of a score for the takes that are not hidden. Any of `known` is used again
    /// whose take, alignment and score are as they were. Once `most_notes` have been checked, the
    /// other lanes are left waiting.
    pub(in crate::editor) fn all_of(
        project: &Project,
        id: ScoreId,
        deviations: &SharedDeviations,
        known: &[Arc<Self>],
        mut most_notes: usize,
    ) -> Vec<Arc<Self>> {
        let mut lanes = Vec::new();
        for take in project.decisions.takes.iter().filter(|take| !take.hidden) {
            let Some(alignment) = project.alignment(take.id) else { continue };
            for (index, pass) in alignment.passes.iter().enumerate().filter(|it| it.1.score == id) {
                let score = project.decisions.scores[id].score();
                let known = known.iter().find(|lane| {
                    (Arc::ptr_eq(&lane.take, take) && lane.index == index && !lane.is_waiting)
                        && Arc::ptr_eq(&lane.alignment, alignment)
                        && Arc::ptr_eq(&lane.score, score)
                });
                lanes.push(known.cloned().unwrap_or_else(|| {
                    let bare = Self { is_live: false, ..Self::live(take, score, alignment, index) };
                    if most_notes == 0 {
                        return Arc::new(Self { is_waiting: true, ..bare });
                    }
                    most_notes = most_notes.saturating_sub(pass.notes.len());
                    let check = Check::of(score, pass, &take.review, deviations);
                    let [doubts, unheard] =
                        [Obstacle::Doubt, Obstacle::Unheard].map(|it| check.hindered_by(it, pass));
                    Arc::new(Self { check, doubts, unheard, ..bare })
                }));
            }
        }
        lanes
    }

    /// Makes the lane of one of the follower's passes.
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
            is_waiting: false,
        }
    }

    pub fn pass(&self) -> &Pass {
        &self.alignment.passes[self.index]
    }

    pub fn id(&self) -> PassId {
        PassId { take: self.take.id, pass: self.index }
    }

    /// The number of the pass from 1, if its take has several.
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
        self.pass().map.time_at(position.within(&self.positions()))
    }

    /// A function like `time_at`, for going through many positions in order.
    pub fn walker(&self) -> impl FnMut(Quarters) -> Seconds {
        let (mut walker, own) = (self.pass().map.walker(), self.positions());
        move |position| walker(position.within(&own))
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

    /// The take and the time that name this pass even after realigning.
    pub fn middle(&self) -> (TakeId, Seconds) {
        (self.take.id, (self.times().start + self.times().end) * 0.5)
    }

    pub fn holds(&self, (take, time): (TakeId, Seconds)) -> bool {
        self.take.id == take && self.times().contains(&time)
    }

    /// A key that sorts the best pass first. The user's word counts before the aligner's.
    pub(super) fn rank(&self, span: &Range<Quarters>) -> impl Ord + use<> {
        let tally = self.check.tally(span);
        (
            (tally.bad > 0, !tally.is_whole, Reverse(tally.good)),
            (tally.sure, tally.unchecked),
            Reverse(self.take.review.stars()),
            tally.possible,
        )
    }
}
