//! Taking out detours. A loose score can fit another verse better than the right one, but if the
//! playing comes out just where it would have by going straight on, it went straight on.

use std::ops::Range;

use super::rivals::{looseness, trust_in_octaves};
use crate::align::chords::Chords;
use crate::align::features::evidence::{Evidence, TICK};
use crate::align::search::step::{STEP_TICKS, step_of};
use crate::align::search::tracker::{BEGIN, BENEFIT, Door, End, Sketch, carry};

/// A rest of this many ticks is a stop, after which the players may go anywhere.
const STOP: usize = 300;
/// So is a much shorter one, where the sound itself says that they went elsewhere.
const BREATH: usize = 60;
/// The time from one place to another may be this many times what the tempo says, or as much less.
const TEMPO_SLACK: f64 = 1.6;
/// The share of a run's earnings that a pass from the start must have: against one pass, and
/// against several with jumps between them.
const AS_GOOD: [f32; 2] = [0.9, 0.7];
/// The share of a detour's earnings that the straight way must have, where the score is exact and
/// however loose it is; and what it must earn each second besides.
const AGAINST_DETOUR: f32 = 0.6;
const AGAINST_ANY_DETOUR: f32 = 0.25;
const LEAST_RATE: f32 = 0.3;
/// The most passes in one detour.
const LONGEST_DETOUR: usize = 6;
/// A pass within this many chords of an end of its score is at that end.
const NEAR_END: usize = 8;

/// `sketches`, which lie within `ticks`, with every detour replaced by the straight way.
pub fn straightened(
    evidence: &Evidence,
    scores: &[Chords],
    sketches: Vec<Sketch>,
    ticks: Range<usize>,
) -> Vec<Sketch> {
    let flows = |a: &Sketch, b: &Sketch| {
        a.lane.score == b.lane.score
            && evidence.flow.longest_rest(a.last_tick() as usize..b.ticks[0] as usize) < BREATH
    };
    let runs: Vec<&[Sketch]> = sketches.chunk_by(flows).collect();
    let each = runs.iter().enumerate().flat_map(|(index, run)| {
        let (first, last) = (run[0].ticks[0] as usize, run[run.len() - 1].last_tick() as usize);
        let from = runs[..index]
            .last()
            .map_or(ticks.start, |it| it[it.len() - 1].last_tick() as usize + STOP);
        let to = runs.get(index + 1).map_or(ticks.end, |it| it[0].ticks[0] as usize);
        // Between two runs, any rest that parted them bounds both.
        let stop = |is_outermost: bool| if is_outermost { STOP } else { BREATH };
        let playing = evidence.flow.start_of_playing(from.min(first)..first, stop(index == 0))
            ..evidence.flow.end_of_playing(last..to.max(last), stop(index + 1 == runs.len()));
        let mut run =
            Run { evidence, chords: &scores[run[0].lane.score], sketches: run.to_vec(), playing };
        run.straighten();
        run.as_played_from_the_start().map_or(run.sketches, |whole| vec![whole])
    });
    each.collect()
}

/// Passes through one score with no stop between them.
struct Run<'a> {
    evidence: &'a Evidence,
    chords: &'a Chords<'a>,
    sketches: Vec<Sketch>,
    /// The ticks of all the playing.
    playing: Range<usize>,
}

impl Run<'_> {
    fn straighten(&mut self) {
        let mut start = 0;
        while start <= self.sketches.len() {
            let ends = start..=self.sketches.len().min(start + LONGEST_DETOUR);
            match ends.rev().find_map(|end| Some((end, self.straight_way(start..end)?))) {
                Some((end, way)) => {
                    let replaced = start.saturating_sub(1)..self.sketches.len().min(end + 1);
                    let is_last = end == self.sketches.len();
                    self.sketches.splice(replaced, [way]);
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
    fn opening_rest(&self, guide: &Sketch) -> f64 {
        self.chords.list[0].marked.max(0.0) * guide.pace(self.chords, 0..usize::MAX).unwrap_or(0.0)
    }

    /// A door at the score's first chord, when the playing begins.
    fn opening(&self, guide: &Sketch) -> Door {
        let latest = (self.playing.start + STOP) as f64 + TEMPO_SLACK * self.opening_rest(guide);
        Door {
            steps: self.playing.start / STEP_TICKS..step_of(latest),
            lane: guide.lane,
            chords: 0..1,
        }
    }

    /// The whole run as one pass from the start of a loose score, if that does about as well.
    fn as_played_from_the_start(&self) -> Option<Sketch> {
        let (first, last) = (self.sketches.first()?, self.sketches.last()?);
        let main = self.sketches.iter().max_by(|a, b| a.lead.total_cmp(&b.lead))?;
        let trust = trust_in_octaves(looseness(self.evidence, self.chords, main, main.lane.shift));
        if first.first < NEAR_END || main.lead.is_infinite() || trust > 0.5 {
            return None;
        }
        let way = |door: Door, last: &Sketch| {
            carry(self.evidence, self.chords, &door, &End::Before(step_of(last.last_tick())), trust)
        };
        let whole = way(self.opening(main), last)?;
        let own: f32 =
            self.sketches.iter().filter_map(|it| way(it.door_at(0), it)).map(|it| it.lead).sum();
        let asked = AS_GOOD[usize::from(self.sketches.len() > 1)];
        let rivals = if self.sketches.len() == 1 && own > asked * whole.lead {
            vec![first.first]
        } else {
            Vec::new()
        };
        (whole.lead > asked * own && whole.last_tick() + STOP as f64 > last.last_tick())
            .then_some(Sketch { rivals, ..whole })
    }

    /// The passes on either side of `detour` as one. Where there is none, the way goes from the
    /// start of the score or to its end.
    fn straight_way(&self, detour: Range<usize>) -> Option<Sketch> {
        let (list, inner) = (&self.chords.list, &self.sketches[detour.clone()]);
        let (before, after) = (self.sketches[..detour.start].last(), self.sketches.get(detour.end));
        let all: Vec<&Sketch> = before.into_iter().chain(inner).chain(after).collect();
        let is_signed =
            |it: &[&Sketch]| self.chords.jumps_near(it[0].chords().end - 1, it[1].first);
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
            || after.is_some_and(|it| it.lane != guide.lane)
            || inner.is_empty() && all.len() == 2
        {
            return None;
        }

        let door = before.map_or_else(|| self.opening(guide), Sketch::run_up);
        let end = after
            .map_or(End::At(step_of(to.1), to.0.saturating_sub(NEAR_END)..to.0 + 1), |it| {
                it.arrival().0
            });
        let way = carry(self.evidence, self.chords, &door, &end, 1.0)?;
        let asked = |it: &Sketch| {
            let looseness = looseness(self.evidence, self.chords, it, it.lane.shift);
            let benefit = BENEFIT * ((it.last_tick() - it.ticks[0]) / STEP_TICKS as f64) as f32;
            (it.lead.max(0.0) + benefit + BEGIN)
                * (AGAINST_DETOUR * (1.0 - looseness)).max(AGAINST_ANY_DETOUR)
        };
        let asked =
            inner.iter().map(asked).sum::<f32>() + LEAST_RATE * ((to.1 - from.1) * TICK.0) as f32;
        if way.lead < asked {
            return None;
        }
        let mut whole = before.unwrap_or(&way).clone();
        whole.go_on_as(&way.ticks, way.first);
        if let Some(after) = after {
            let goal = after.arrival().1;
            whole.go_on_as(&after.ticks[goal - after.first..], goal);
        }
        Some(Sketch {
            lead: all.iter().map(|it| it.lead.max(0.0)).sum(),
            rivals: Vec::new(),
            ..whole
        })
    }
}
