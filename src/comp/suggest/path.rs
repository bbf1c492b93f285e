//! The best way through the lanes along a route: a shortest path, chord by chord.
//!
//! It is sought twice. The plain path follows the user's choices and makes no splice on Attacca's
//! own opinion. The final one departs from it only to trade a sure slip for a clean source.

use std::ops::Range;

use super::candidate::{Seam, Side};
use super::chords::Chords;
use super::costs::{Costs, SPLICE, Spent};
use super::lane::Lane;
use crate::comp::{Clip, Route};
use crate::score::Score;
use crate::time::{Quarters, Seconds};

/// Only the cheapest few ways out are paired with every way in, which keeps the work linear.
const EXITS: usize = 6;

/// A chord of the route.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub chord: usize,
    pub leg: usize,
    /// How often the route has been through the chord before.
    time: usize,
    /// The route goes through the chord more than once.
    pub is_repeated: bool,
}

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
        time: route.times_before(leg, chords.list[chord].position),
        is_repeated: route.legs_through(chords.list[chord].position).nth(1).is_some(),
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
    time != step.time.min(time + later.filter(has_chord).count())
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
    pub fn best(&self) -> Vec<Section> {
        let mut costs = Costs::new(self);
        let plain = self.unrepeated(&costs);
        if costs.mend(&plain) { self.unrepeated(&costs) } else { plain }
    }

    /// A shortest path can't know what it has used, so one that repeats a sound is sought again.
    fn unrepeated(&self, costs: &Costs) -> Vec<Section> {
        let first = self.cheapest(costs, &Spent::new());
        let mut uses: Vec<(usize, Step)> = (first.iter())
            .filter_map(|section| Some((section.lane?, &self.steps[section.steps.clone()])))
            .flat_map(|(lane, steps)| steps.iter().map(move |&step| (lane, step)))
            .collect();
        // A sound belongs to its own time through, or else to its first use.
        uses.sort_by_cached_key(|&(lane, step)| is_other_time(self.lanes, lane, step));
        let spent: Spent =
            uses.iter().rev().map(|&(lane, step)| ((lane, step.chord), step.leg)).collect();
        if spent.len() == uses.len() { first } else { self.cheapest(costs, &spent) }
    }

    fn cheapest(&self, costs: &Costs, spent: &Spent) -> Vec<Section> {
        let (mut starts, mut states) = (Vec::<Start>::new(), Vec::<State>::new());
        let mut slots: Vec<Option<State>> = vec![None; self.lanes.len()];
        for (index, step) in self.steps.iter().enumerate() {
            let exits = self.exits(&states, index);
            let local = costs.at(index, spent);
            let mut next = Vec::with_capacity(local.len());
            for (lane, cost) in local {
                let stays = match lane {
                    Some(lane) => {
                        slots[lane].filter(|_| self.steps[index - 1].chord + 1 == step.chord)
                    }
                    None => states.iter().find(|state| state.lane.is_none()).copied(),
                };
                let limit = stays.map_or(f64::INFINITY, |state| state.cost);
                let state = match self.way_in(costs, lane, index, &exits, &slots, limit) {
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
        costs: &Costs,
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
            if state.lane.zip(lane).is_some_and(|(from, to)| costs.forbids(from, to, index)) {
                continue;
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
}
