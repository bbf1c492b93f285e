//! The passes through the shown score, summed up once for each change and not for each frame.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use super::Editor;
use crate::align::{Alignment, Pass, PlacedNote};
use crate::comp::{self, Habits, Mark, PassId, Slip, Verdict};
use crate::project::{Project, ScoreId, Take};
use crate::score::Score;
use crate::time::{Quarters, Seconds};

/// Most bars that are badly placed have a confidence below this.
const DOUBTFUL: f32 = 0.5;

/// One pass of one take.
#[derive(Debug)]
pub struct Lane {
    pub take: Arc<Take>,
    pub score: Arc<Score>,
    alignment: Arc<Alignment>,
    index: usize,
    /// With the flaws, in the score's order.
    pub slips: Vec<Slip>,
    pub doubts: Vec<Range<Quarters>>,
    /// For each bar that the pass touches.
    clean: Vec<bool>,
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

/// How many passes cover a bar.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Coverage {
    pub passes: u32,
    /// With no slip, doubt or bad mark in the bar, or else marked good.
    pub clean: u32,
}

#[derive(Default)]
pub struct Lanes {
    /// Of the takes that are not hidden.
    pub all: Vec<Arc<Lane>>,
    pub rows: Vec<Row>,
    coverage: Vec<Coverage>,
    habits: Arc<Habits>,
}

impl Lane {
    fn new(
        take: &Arc<Take>,
        score: &Arc<Score>,
        alignment: &Arc<Alignment>,
        index: usize,
        habits: &Habits,
    ) -> Self {
        let pass = &alignment.passes[index];
        let slips = comp::slips(score, pass, &take.opinion, habits);
        let covered = pass.map.positions();
        let mut doubts: Vec<Range<Quarters>> = Vec::new();
        let bars = score.bars[score.bars_in(covered.clone())].iter().zip(&pass.bar_confidence);
        for (bar, _) in bars.filter(|(_, confidence)| **confidence < DOUBTFUL) {
            extend(&mut doubts, bar.start.max(covered.start)..bar.end().min(covered.end));
        }
        let lane =
            Self { slips, doubts, is_live: false, ..Self::live(take, score, alignment, index) };
        let bars = lane.score.bars[lane.score.bars_in(covered)].iter();
        let clean = bars.map(|bar| lane.is_clean(&(bar.start..bar.end()))).collect();
        Self { clean, ..lane }
    }

    pub(super) fn live(
        take: &Arc<Take>,
        score: &Arc<Score>,
        alignment: &Arc<Alignment>,
        index: usize,
    ) -> Self {
        let (take, score, alignment) = (take.clone(), score.clone(), alignment.clone());
        let (slips, doubts, clean) = Default::default();
        Self { take, score, alignment, index, slips, doubts, clean, is_live: true }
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
        match self.number() {
            Some(number) => format!("{} · {number}", self.take.name),
            None => self.take.name.clone(),
        }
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
        run.map(|pass| pass.map.times())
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

    pub fn slips_in(&self, span: &Range<Quarters>) -> usize {
        let before = |end: Quarters| {
            self.slips.partition_point(|slip| slip.position < end - Score::SAME_POSITION)
        };
        before(span.end).saturating_sub(before(span.start))
    }

    /// The take's marks that lie in this pass, with the positions that they span.
    pub fn marks(&self) -> impl Iterator<Item = (&Mark, Range<Quarters>)> {
        let own = self.times();
        self.take.opinion.marks.iter().filter_map(move |mark| {
            let (start, end) = (mark.times.start.max(own.start), mark.times.end.min(own.end));
            (start < end).then(|| (mark, self.position_at(start)..self.position_at(end)))
        })
    }

    /// As in "17–24", without the bars that a mark only spills into.
    pub fn bars_of_mark(&self, span: &Range<Quarters>) -> String {
        let spill = spill(span.end - span.start);
        self.score.bars_label(span.start + spill..span.end - spill)
    }

    pub fn is_marked(&self, verdict: Verdict, span: &Range<Quarters>) -> bool {
        self.marks().any(|(mark, marked)| mark.verdict == verdict && overlap(&marked, span))
    }

    pub fn is_doubtful(&self, span: &Range<Quarters>) -> bool {
        self.doubts.iter().any(|doubt| overlap(doubt, span))
    }

    fn is_clean(&self, span: &Range<Quarters>) -> bool {
        !self.is_marked(Verdict::Bad, span)
            && (self.is_marked(Verdict::Good, span)
                || (self.slips_in(span) == 0 && !self.is_doubtful(span)))
    }

    /// Lower is better: the user's word counts before the aligner's.
    fn rank(&self, span: &Range<Quarters>) -> impl Ord + use<> {
        (
            self.is_marked(Verdict::Bad, span),
            !self.is_marked(Verdict::Good, span),
            self.slips_in(span),
            self.is_doubtful(span),
            Reverse(self.take.opinion.stars()),
        )
    }
}

/// Adds `span` at the end, as part of the last one if they touch.
fn extend(spans: &mut Vec<Range<Quarters>>, span: Range<Quarters>) {
    match spans.last_mut() {
        Some(last) if span.start <= last.end + Score::SAME_POSITION => last.end = span.end,
        _ => spans.push(span),
    }
}

/// Realigning moves a mark's ends a little; that must not spill it into the next bar.
fn spill(length: Quarters) -> Quarters {
    (length * 0.2).min(Quarters(0.2))
}

fn overlap(a: &Range<Quarters>, b: &Range<Quarters>) -> bool {
    let shorter = (a.end - a.start).min(b.end - b.start);
    a.end.min(b.end) - a.start.max(b.start) > spill(shorter)
}

impl Lanes {
    /// Keeps each lane whose take, alignment, score and habits are as they were.
    pub fn rebuild(&mut self, project: &Project, shown: Option<(ScoreId, &Arc<Score>)>) {
        let (mut old, habits) = (std::mem::take(&mut self.all), project.habits());
        if std::mem::replace(&mut self.habits, habits.clone()) != habits {
            old.clear();
        }
        let Some((id, score)) = shown else { return self.coverage.clear() };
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
                    passes.map(|(at, _)| Lane::new(take, score, alignment, at, &habits).into()),
                );
            }
        }
        self.coverage = vec![Coverage::default(); score.bars.len()];
        for lane in &self.all {
            let bars = self.coverage[score.bars_in(lane.positions())].iter_mut();
            for (coverage, is_clean) in bars.zip(&lane.clean) {
                coverage.passes += 1;
                coverage.clean += u32::from(*is_clean);
            }
        }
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

    /// One for each bar of the shown score.
    pub fn coverage(&self) -> &[Coverage] {
        &self.lanes.coverage
    }

    /// The stretches of the shown score, in whole bars, that no clean pass covers.
    pub fn gaps(&self) -> Vec<Range<Quarters>> {
        let bars = self.score().into_iter().flat_map(|score| &score.bars).zip(self.coverage());
        let mut gaps = Vec::new();
        for (bar, _) in bars.filter(|(_, coverage)| coverage.clean == 0) {
            extend(&mut gaps, bar.start..bar.end());
        }
        gaps
    }

    /// As in "No clean pass yet in bars 7, 21–32".
    pub fn gaps_told(&self) -> String {
        /// More would not fit a line.
        const NAMED: usize = 12;
        let gaps = self.gaps();
        let Some(score) = self.score().filter(|_| !gaps.is_empty()) else {
            return match self.score().is_some_and(|score| score.stand_in) {
                true => {
                    "With no written score, wrong notes go unnoticed: mark them yourself".into()
                }
                false => "Every bar has a clean pass".into(),
            };
        };
        let named = gaps.iter().take(NAMED).map(|gap| score.bars_label(gap.clone()));
        let named = named.collect::<Vec<_>>().join(", ");
        let bars = if named.contains(['–', ',']) { "bars" } else { "bar" };
        match gaps.len().saturating_sub(NAMED) {
            0 => format!("No clean pass yet in {bars} {named}"),
            more => format!("No clean pass yet in {bars} {named} and {more} more"),
        }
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

    pub(super) fn arrange_rows(&mut self) {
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
