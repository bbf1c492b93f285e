//! The best way through the lanes along a route: a shortest path, chord by chord.

use std::collections::HashMap;
use std::ops::Range;

use super::lane::{Chords, Lane, Stroke};
use super::seam::{Seam, Side};
use super::{Clip, Route, Verdict};
use crate::score::Score;
use crate::time::{Quarters, Seconds};

/// Any splice costs this much before what can be heard of it, in the units of `Factor::cost`.
const SPLICE: f64 = 10.0;
/// A slip is worth four ordinary splices to avoid.
const SLIP: f64 = 60.0;
/// For each chord against the user's marks, against a lock, and with no sound at all.
const AGAINST_MARK: f64 = 1e3;
const AGAINST_LOCK: f64 = 1e6;
const SILENCE: f64 = 1e9;
/// For each second and star, so that a star is worth two splices over half a minute.
const STAR: f64 = 0.8;
/// For each second of doubtful alignment, where slips go unnoticed.
const DOUBT: f64 = 1.0;
/// For each second of a pass at a practice tempo, or in another key than the rest.
const ODD: f64 = 30.0;
/// A pass this many times faster or slower than the usual one is practice.
const ODD_PACE: f32 = 1.4;
/// For each second from another time through than the route's, and of sound that is heard twice.
/// A patch is then short, yet a few seconds more are taken to reach a better splice.
pub const BORROWED: f64 = 1.0;
/// For starting or ending in the midst of playing, with no breath or no decay: two splices.
const ABRUPT: f64 = 30.0;
/// Only the cheapest few ways out are paired with every way in, which keeps the work linear.
const EXITS: usize = 6;

/// A chord of the route.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub chord: usize,
    pub leg: usize,
    /// How often the route has been through the chord before.
    time: usize,
}

/// For a lane and a chord, the leg on which that sound is heard already.
type Spent = HashMap<(usize, usize), usize>;

/// Steps that one lane plays, or that none does.
#[derive(Debug, Clone)]
pub struct Section {
    pub lane: Option<usize>,
    pub steps: Range<usize>,
    /// The take goes straight on from the section before, as through a repeat.
    pub carries_on: bool,
}

pub fn steps(route: &Route, chords: &Chords) -> Vec<Step> {
    let legs = route.legs.iter().enumerate();
    let step = |leg, chord: usize| Step {
        chord,
        leg,
        time: route.time_through(leg, chords.list[chord].position),
    };
    legs.flat_map(|(leg, span)| chords.within(span).map(move |chord| step(leg, chord))).collect()
}

/// How long `steps` last at the marked tempo.
pub fn written_length(score: &Score, chords: &Chords, steps: &[Step]) -> Seconds {
    let length = |step: &Step| {
        let next = chords.list.get(step.chord + 1).map_or(score.end(), |chord| chord.position);
        score.marked_duration(chords.list[step.chord].position..next).0
    };
    Seconds(steps.iter().map(length).sum())
}

/// Whether the lane's run has another pass that is nearer to the step's time through.
pub fn is_other_time(lanes: &[Lane], lane: usize, step: Step) -> bool {
    let has_chord = |lane: &&Lane| lane.chords.contains(&step.chord);
    let earlier = lanes[..lane].iter().rev().take_while(|lane| lane.run_after.is_some());
    let later = lanes[lane + 1..].iter().take_while(|lane| lane.run_before.is_some());
    let time = earlier.filter(has_chord).count();
    lanes[lane].pass.time_through.is_some()
        && time != step.time.min(time + later.filter(has_chord).count())
}

/// A path so far, as a chain of its sections' starts.
#[derive(Clone, Copy)]
struct Start {
    lane: Option<usize>,
    step: usize,
    carries_on: bool,
    previous: Option<usize>,
}

#[derive(Clone, Copy)]
struct State {
    lane: Option<usize>,
    cost: f64,
    /// Index into the starts.
    start: usize,
}

pub struct Search<'a> {
    pub lanes: &'a [Lane<'a>],
    pub chords: &'a Chords,
    pub steps: &'a [Step],
    /// Clips that must stay, each with the legs' positions that it holds.
    pub locks: &'a [(&'a Clip, usize, Range<Quarters>)],
}

impl Search<'_> {
    /// A shortest path can't know what it has used, so one that repeats a sound is sought again.
    pub fn best(&self) -> Vec<Section> {
        let first = self.cheapest(&Spent::new());
        let mut uses: Vec<(usize, Step)> = (first.iter())
            .filter_map(|section| Some((section.lane?, &self.steps[section.steps.clone()])))
            .flat_map(|(lane, steps)| steps.iter().map(move |&step| (lane, step)))
            .collect();
        // A sound belongs to its own time through, or else to its first use.
        uses.sort_by_cached_key(|&(lane, step)| is_other_time(self.lanes, lane, step));
        let spent: Spent =
            uses.iter().rev().map(|&(lane, step)| ((lane, step.chord), step.leg)).collect();
        if spent.len() == uses.len() { first } else { self.cheapest(&spent) }
    }

    fn cheapest(&self, spent: &Spent) -> Vec<Section> {
        let rates = self.costs_a_second();
        let (mut starts, mut states) = (Vec::<Start>::new(), Vec::<State>::new());
        let mut slots: Vec<Option<State>> = vec![None; self.lanes.len()];
        for (index, step) in self.steps.iter().enumerate() {
            let exits = self.exits(&states, index);
            let local = self.local_costs(index, &rates, spent);
            let mut next = Vec::with_capacity(local.len());
            for (lane, cost) in local {
                let stays = match lane {
                    Some(lane) => {
                        slots[lane].filter(|_| self.steps[index - 1].chord + 1 == step.chord)
                    }
                    None => states.iter().find(|state| state.lane.is_none()).copied(),
                };
                let limit = stays.map_or(f64::INFINITY, |state| state.cost);
                let state = match self.way_in(lane, index, &exits, &slots, limit) {
                    Some((cost, previous, carries_on)) => {
                        starts.push(Start { lane, step: index, carries_on, previous });
                        Some(State { lane, cost, start: starts.len() - 1 })
                    }
                    None => stays,
                };
                next.extend(state.map(|state| State { cost: state.cost + cost, ..state }));
            }
            states.iter().filter_map(|state| state.lane).for_each(|lane| slots[lane] = None);
            states = next;
            // Keeps the costs small enough for their fractions to count.
            let least = states.iter().map(|state| state.cost).fold(f64::INFINITY, f64::min);
            for state in &mut states {
                state.cost -= least;
                if let Some(lane) = state.lane {
                    slots[lane] = Some(*state);
                }
            }
        }
        let best = states.iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        self.sections(&starts, best.map(|state| state.start))
    }

    fn sections(&self, starts: &[Start], mut at: Option<usize>) -> Vec<Section> {
        let (mut sections, mut end) = (Vec::new(), self.steps.len());
        while let Some(Start { lane, step, carries_on, previous }) = at.map(|index| starts[index]) {
            sections.push(Section { lane, steps: step..end, carries_on });
            (at, end) = (previous, step);
        }
        sections.reverse();
        sections
    }

    fn exits(&self, states: &[State], index: usize) -> Vec<(f64, State, Option<Side<'_>>)> {
        let mut exits: Vec<_> = (states.iter())
            .map(|&state| {
                let chord = self.steps[index - 1].chord;
                let side = state.lane.and_then(|l| Side::exit(&self.lanes[l], self.chords, chord));
                (state.cost + side.map_or(0.0, |side| side.exit_cost()), state, side)
            })
            .collect();
        exits.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        exits.truncate(EXITS);
        exits
    }

    /// The cheapest way into `lane` under `limit`: its cost, its last start, and whether it is free
    /// of a splice.
    fn way_in(
        &self,
        lane: Option<usize>,
        index: usize,
        exits: &[(f64, State, Option<Side>)],
        slots: &[Option<State>],
        mut limit: f64,
    ) -> Option<(f64, Option<usize>, bool)> {
        if index == 0 {
            return Some((0.0, None, false));
        }
        let chord = self.steps[index].chord;
        let mut best = None;
        if let Some(lane) = lane.filter(|&lane| self.lanes[lane].chords.start == chord)
            && self.lanes[lane].run_before.is_some_and(|n| n.chord == self.steps[index - 1].chord)
            && let Some(state) = slots[lane - 1]
        {
            (best, limit) = (Some((state.cost, Some(state.start), true)), state.cost);
        }
        for &(least, state, from) in exits {
            if least + SPLICE >= limit {
                break;
            }
            let to = lane.and_then(|lane| Side::entry(&self.lanes[lane], self.chords, chord));
            let seam =
                from.zip(to).map(|(from, to)| Seam { from, to, chord: self.chords.list[chord] });
            let cost = state.cost + SPLICE + seam.map_or(0.0, |seam| seam.cost());
            if cost < limit {
                (best, limit) = (Some((cost, Some(state.start), false)), cost);
            }
        }
        best
    }

    /// What it costs to hear each lane that has this step.
    fn local_costs(&self, at: usize, rates: &[f64], spent: &Spent) -> Vec<(Option<usize>, f64)> {
        let step = self.steps[at];
        let strokes: Vec<(usize, &Stroke)> = (self.lanes.iter().enumerate())
            .filter_map(|(index, lane)| Some((index, lane.stroke(step.chord)?)))
            .collect();
        let Some(&(first, stroke)) = strokes.first() else { return vec![(None, SILENCE)] };
        // One length for all, or the fastest pass would be the cheapest.
        let next = self.lanes[first].after(step.chord);
        let seconds = next.map_or(0.5, |next| (next.stroke.first - stroke.first).0.clamp(0.0, 4.0));
        let position = self.chords.list[step.chord].position;
        let lock = self.locks.iter().find(|l| l.1 == step.leg && l.2.contains(&position));
        let favoured = strokes.iter().any(|(_, stroke)| stroke.verdict == Some(Verdict::Good));
        let cost = |index: usize, stroke: &Stroke| {
            let slips = SLIP * f64::from(stroke.slips);
            let judged = match stroke.verdict {
                Some(Verdict::Good) => 0.0,
                Some(Verdict::Bad) => 2.0 * AGAINST_MARK + slips,
                None => AGAINST_MARK * f64::from(favoured) + slips,
            };
            let locked_out = lock.is_some_and(|(clip, ..)| {
                clip.take != Some(self.lanes[index].take.id)
                    || !clip.times().contains(&stroke.first)
            });
            let doubt = DOUBT * f64::from(1.0 - 2.0 * stroke.confidence).max(0.0);
            let twice = spent.get(&(index, step.chord)).is_some_and(|&leg| leg != step.leg);
            let borrowed =
                BORROWED * (f64::from(twice) + f64::from(is_other_time(self.lanes, index, step)));
            let abrupt = at == 0 && self.lanes[index].before(step.chord).is_some()
                || at + 1 == self.steps.len() && self.lanes[index].after(step.chord).is_some();
            let once = AGAINST_LOCK * f64::from(locked_out) + ABRUPT * f64::from(abrupt);
            judged + once + seconds * (rates[index] + doubt + borrowed)
        };
        strokes.into_iter().map(|(index, stroke)| (Some(index), cost(index, stroke))).collect()
    }

    fn costs_a_second(&self) -> Vec<f64> {
        let usual = |of: fn(&Lane) -> f32| {
            let mut values: Vec<f32> = self.lanes.iter().map(of).collect();
            values.sort_by(f32::total_cmp);
            values.get(values.len() / 2).copied().unwrap_or(1.0)
        };
        let (pace, cents) = (usual(|lane| lane.pass.pace), usual(|lane| lane.pass.pitch.cents));
        let cost = |lane: &Lane| {
            let odd = (lane.pass.pace / pace).ln().abs() > ODD_PACE.ln()
                || (lane.pass.pitch.cents - cents).abs() > 70.0;
            let stars = lane.take.opinion.stars();
            STAR * f64::from(5u8.saturating_sub(stars)) + ODD * f64::from(odd)
        };
        self.lanes.iter().map(cost).collect()
    }
}
