//! Taking out detours. A loose score can fit another verse better than the right one, but if the
//! playing comes out just where it would have by going straight on, it went straight on.

use std::ops::Range;

use super::rivals::{looseness, trust_in_octaves};
use crate::align::chords::Chords;
use crate::align::features::evidence::{Evidence, TICK};
use crate::align::search::step::{STEP_TICKS, step_of};
use crate::align::search::tracker::{BEGIN, BENEFIT, Entry, Goal, RoughPass, carry};

/// A rest of this many ticks is a stop, after which the players may go anywhere.
const LONG_STOP: usize = 300;
/// A much shorter rest is a stop too, where the sound itself says that they went elsewhere.
const BREATH: usize = 60;
/// The time from one place to another may be this many times what the tempo says, or as much less.
const TEMPO_SLACK: f64 = 1.6;
/// The share of a run's likelihood that a pass from the start must have: against one pass, and
/// against several with jumps between them.
const AS_GOOD: [f32; 2] = [0.9, 0.7];
/// The share of a detour's likelihood that the straight path must have, where the score is exact
/// and however loose it is; and what it must gain each second besides.
const AGAINST_DETOUR: f32 = 0.6;
const AGAINST_ANY_DETOUR: f32 = 0.25;
const LEAST_RATE: f32 = 0.3;
/// The most passes in one detour.
const LONGEST_DETOUR: usize = 6;
/// A pass within this many chords of an end of its score is at that end.
const NEAR_END: usize = 8;

/// The passes, which lie within `ticks`, with every detour replaced by the straight path.
pub fn straightened(
    evidence: &Evidence,
    scores: &[Chords],
    passes: Vec<RoughPass>,
    ticks: Range<usize>,
) -> Vec<RoughPass> {
    let flows = |a: &RoughPass, b: &RoughPass| {
        a.variant.score == b.variant.score && evidence.flow.longest_rest(a.gap_to(b)) < BREATH
    };
    let runs: Vec<&[RoughPass]> = passes.chunk_by(flows).collect();
    let each = runs.iter().enumerate().flat_map(|(index, run)| {
        let (first, last) = (run[0].ticks[0] as usize, run[run.len() - 1].last_tick() as usize);
        let from = runs[..index]
            .last()
            .map_or(ticks.start, |it| it[it.len() - 1].last_tick() as usize + LONG_STOP);
        let to = runs.get(index + 1).map_or(ticks.end, |it| it[0].ticks[0] as usize);
        // Between two runs, any rest that parted them bounds both.
        let stop = |is_outermost: bool| if is_outermost { LONG_STOP } else { BREATH };
        let playing = evidence.flow.start_of_playing(from.min(first)..first, stop(index == 0))
            ..evidence.flow.end_of_playing(last..to.max(last), stop(index + 1 == runs.len()));
        let chords = &scores[run[0].variant.score];
        let mut run = RoughRun { evidence, chords, passes: run.to_vec(), playing };
        run.straighten();
        run.as_played_from_the_start().map_or(run.passes, |whole| vec![whole])
    });
    each.collect()
}

/// Passes through one score with no stop between them.
struct RoughRun<'a> {
    evidence: &'a Evidence,
    chords: &'a Chords<'a>,
    passes: Vec<RoughPass>,
    /// The ticks of all the playing.
    playing: Range<usize>,
}

impl RoughRun<'_> {
    fn straighten(&mut self) {
        let mut start = 0;
        while start <= self.passes.len() {
            let ends = start..=self.passes.len().min(start + LONGEST_DETOUR);
            match ends.rev().find_map(|end| Some((end, self.straight_path(start..end)?))) {
                Some((end, path)) => {
                    let replaced = start.saturating_sub(1)..self.passes.len().min(end + 1);
                    let is_last = end == self.passes.len();
                    self.passes.splice(replaced, [path]);
                    if is_last {
                        return;
                    }
                    start = start.max(1);
                }
                None => start += 1,
            }
        }
    }

    /// The ticks of the rests that the score begins with, at the pace of `guide`. A loose score may
    /// have them for an introduction that it leaves out.
    fn opening_rest(&self, guide: &RoughPass) -> f64 {
        self.chords.list[0].marked.max(0.0) * guide.pace(self.chords, 0..usize::MAX).unwrap_or(0.0)
    }

    /// An entry at the score's first chord, when the playing begins.
    fn opening(&self, guide: &RoughPass) -> Entry {
        let latest =
            (self.playing.start + LONG_STOP) as f64 + TEMPO_SLACK * self.opening_rest(guide);
        let steps = self.playing.start / STEP_TICKS..step_of(latest);
        Entry { steps, variant: guide.variant, chords: 0..1 }
    }

    /// The whole run as one pass from the start of a loose score, if that does about as well.
    fn as_played_from_the_start(&self) -> Option<RoughPass> {
        let (first, last) = (self.passes.first()?, self.passes.last()?);
        let main = self.passes.iter().max_by(|a, b| a.lead.total_cmp(&b.lead))?;
        let trust =
            trust_in_octaves(looseness(self.evidence, self.chords, main, main.variant.shift));
        if first.first < NEAR_END || main.lead.is_infinite() || trust > 0.5 {
            return None;
        }
        let path = |entry: Entry, last: &RoughPass| {
            let goal = Goal::Before(step_of(last.last_tick()));
            carry(self.evidence, self.chords, &entry, &goal, trust)
        };
        let whole = path(self.opening(main), last)?;
        let own: f32 =
            self.passes.iter().filter_map(|it| path(it.entry_at(0), it)).map(|it| it.lead).sum();
        let asked = AS_GOOD[usize::from(self.passes.len() > 1)];
        let is_ambiguous = self.passes.len() == 1 && own > asked * whole.lead;
        let rivals = Vec::from_iter(is_ambiguous.then_some(first.first));
        (whole.lead > asked * own && whole.last_tick() + LONG_STOP as f64 > last.last_tick())
            .then_some(RoughPass { rivals, ..whole })
    }

    /// The passes on either side of `detour` as one. Where there is none, the path goes from the
    /// start of the score or to its end.
    fn straight_path(&self, detour: Range<usize>) -> Option<RoughPass> {
        let (list, inner) = (&self.chords.list, &self.passes[detour.clone()]);
        let (before, after) = (self.passes[..detour.start].last(), self.passes.get(detour.end));
        let all: Vec<&RoughPass> = before.into_iter().chain(inner).chain(after).collect();
        let is_signed =
            |it: &[&RoughPass]| self.chords.jumps_near(it[0].chords().end - 1, it[1].first);
        let is_whole = before.is_none() && all[0].first < NEAR_END
            || after.is_none() && all[all.len() - 1].chords().end + NEAR_END > list.len();
        if is_whole || all.windows(2).any(is_signed) || inner.iter().any(|it| it.lead.is_infinite())
        {
            return None;
        }
        let guide = before.or(after).or(inner.iter().max_by(|a, b| a.lead.total_cmp(&b.lead)))?;
        let from = before
            .map_or((0, self.playing.start as f64), |it| (it.chords().end - 1, it.last_tick()));
        let to =
            after.map_or((list.len() - 1, self.playing.end as f64), |it| (it.first, it.ticks[0]));
        let due =
            (list[to.0].marked - list[from.0].marked) * guide.pace(self.chords, 0..usize::MAX)?;
        let rest = if before.is_none() { self.opening_rest(guide) } else { 0.0 };
        let is_in_time = (due / TEMPO_SLACK..(due + rest) * TEMPO_SLACK).contains(&(to.1 - from.1));
        if !is_in_time
            || due <= 0.0
            || after.is_some_and(|it| it.variant != guide.variant)
            || inner.is_empty() && all.len() == 2
        {
            return None;
        }

        let entry = before.map_or_else(|| self.opening(guide), RoughPass::run_up);
        let ending = Goal::At(step_of(to.1), to.0.saturating_sub(NEAR_END)..to.0 + 1);
        let end = after.map_or(ending, |it| it.arrival().0);
        let path = carry(self.evidence, self.chords, &entry, &end, 1.0)?;
        let asked = |it: &RoughPass| {
            let looseness = looseness(self.evidence, self.chords, it, it.variant.shift);
            let benefit = BENEFIT * ((it.last_tick() - it.ticks[0]) / STEP_TICKS as f64) as f32;
            (it.lead.max(0.0) + benefit + BEGIN)
                * (AGAINST_DETOUR * (1.0 - looseness)).max(AGAINST_ANY_DETOUR)
        };
        let asked =
            inner.iter().map(asked).sum::<f32>() + LEAST_RATE * ((to.1 - from.1) * TICK.0) as f32;
        if path.lead < asked {
            return None;
        }
        let mut whole = before.unwrap_or(&path).clone();
        whole.go_on_as(&path.ticks, path.first);
        if let Some(after) = after {
            let goal = after.arrival().1;
            whole.go_on_as(&after.ticks[goal - after.first..], goal);
        }
        let lead = all.iter().map(|it| it.lead.max(0.0)).sum();
        Some(RoughPass { lead, rivals: Vec::new(), ..whole })
    }
}
