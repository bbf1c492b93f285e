//! The best way through the sources along a route: a shortest path, chord by chord.
//!
//! It is sought twice. The plain path follows the user's choices and makes no splice on Attacca's
//! own opinion. The final one departs from it only to trade a sure slip for a clean source.

use std::ops::Range;

use super::candidate::{Candidate, Side};
use super::chords::CutChords;
use super::costs::{PathCosts, SPLICE, Spent};
use super::keep::Held;
use super::source::SourcePass;
use crate::comp::Route;
use crate::score::Score;
use crate::time::Seconds;

/// How many of the cheapest ways out are paired with every way in. It keeps the work linear.
const EXITS: usize = 6;

/// A chord of the route.
#[derive(Debug, Clone, Copy)]
pub struct RouteStep {
    pub chord: usize,
    pub leg: usize,
    /// How often the route has been through the chord before.
    time: usize,
    /// Whether the route goes through the chord more than once.
    pub is_repeated: bool,
}

/// Steps that one source plays, or that none does.
#[derive(Debug, Clone)]
pub struct Section {
    pub source: Option<usize>,
    pub steps: Range<usize>,
    /// Whether the take goes straight on from the section before, as through a repeat.
    pub carries_on: bool,
}

pub fn steps(route: &Route, chords: &CutChords) -> Vec<RouteStep> {
    let legs = route.legs.iter().enumerate();
    let step = |leg, chord: usize| RouteStep {
        chord,
        leg,
        time: route.times_before(leg, chords.list[chord].position),
        is_repeated: route.legs_through(chords.list[chord].position).nth(1).is_some(),
    };
    legs.flat_map(|(leg, span)| chords.within(span).map(move |chord| step(leg, chord))).collect()
}

/// How long `steps` last at the marked tempo.
pub fn written_length(score: &Score, chords: &CutChords, steps: &[RouteStep]) -> Seconds {
    let length = |step: &RouteStep| {
        let next = chords.list.get(step.chord + 1).map_or(score.end(), |chord| chord.position);
        score.marked_duration(chords.list[step.chord].position..next).0
    };
    Seconds(steps.iter().map(length).sum())
}

/// Whether the source's run has another pass that is nearer to the step's time through.
pub fn is_other_time(sources: &[SourcePass], source: usize, step: RouteStep) -> bool {
    let has_chord = |source: &&SourcePass| source.chords.contains(&step.chord);
    let earlier = sources[..source].iter().rev().take_while(|source| source.run_after.is_some());
    let later = sources[source + 1..].iter().take_while(|source| source.run_before.is_some());
    let time = earlier.filter(has_chord).count();
    time != step.time.min(time + later.filter(has_chord).count())
}

/// A path so far, as a chain of its sections' starts.
#[derive(Clone, Copy)]
struct Start {
    source: Option<usize>,
    step: usize,
    carries_on: bool,
    previous: Option<usize>,
}

#[derive(Clone, Copy)]
struct PathEnd {
    source: Option<usize>,
    cost: f64,
    /// Index into the starts.
    start: usize,
}

pub struct PathSearch<'a> {
    pub sources: &'a [SourcePass<'a>],
    pub chords: &'a CutChords,
    pub steps: &'a [RouteStep],
    /// The sound that each step is held to, if any.
    pub held: &'a [Option<Held>],
}

impl PathSearch<'_> {
    pub fn best(&self) -> Vec<Section> {
        let mut costs = PathCosts::new(self);
        let plain = self.unrepeated(&costs);
        if costs.mend(&plain) { self.unrepeated(&costs) } else { plain }
    }

    /// A shortest path can't know what it has used, so one that repeats a sound is sought again.
    fn unrepeated(&self, costs: &PathCosts) -> Vec<Section> {
        let first = self.cheapest(costs, &Spent::new());
        let mut uses: Vec<(usize, RouteStep)> = (first.iter())
            .filter_map(|section| Some((section.source?, &self.steps[section.steps.clone()])))
            .flat_map(|(source, steps)| steps.iter().map(move |&step| (source, step)))
            .collect();
        // A sound belongs to its own time through, or else to its first use.
        uses.sort_by_cached_key(|&(source, step)| is_other_time(self.sources, source, step));
        let spent: Spent =
            uses.iter().rev().map(|&(source, step)| ((source, step.chord), step.leg)).collect();
        if spent.len() == uses.len() { first } else { self.cheapest(costs, &spent) }
    }

    fn cheapest(&self, costs: &PathCosts, spent: &Spent) -> Vec<Section> {
        let (mut starts, mut states) = (Vec::<Start>::new(), Vec::<PathEnd>::new());
        let mut slots: Vec<Option<PathEnd>> = vec![None; self.sources.len()];
        for (index, step) in self.steps.iter().enumerate() {
            let exits = self.exits(&states, index);
            let local = costs.at(index, spent);
            let mut next = Vec::with_capacity(local.len());
            for (source, cost) in local {
                let stays = match source {
                    Some(source) => {
                        slots[source].filter(|_| self.steps[index - 1].chord + 1 == step.chord)
                    }
                    None => states.iter().find(|state| state.source.is_none()).copied(),
                };
                let limit = stays.map_or(f64::INFINITY, |state| state.cost);
                let state = match self.way_in(costs, source, index, &exits, &slots, limit) {
                    Some((cost, previous, carries_on)) => {
                        starts.push(Start { source, step: index, carries_on, previous });
                        Some(PathEnd { source, cost, start: starts.len() - 1 })
                    }
                    None => stays,
                };
                next.extend(state.map(|state| PathEnd { cost: state.cost + cost, ..state }));
            }
            states.iter().filter_map(|state| state.source).for_each(|source| slots[source] = None);
            states = next;
            // Keeps the costs small enough for their fractions to count.
            let least = states.iter().map(|state| state.cost).fold(f64::INFINITY, f64::min);
            for state in &mut states {
                state.cost -= least;
                if let Some(source) = state.source {
                    slots[source] = Some(*state);
                }
            }
        }
        let best = states.iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        self.sections(&starts, best.map(|state| state.start))
    }

    fn sections(&self, starts: &[Start], mut at: Option<usize>) -> Vec<Section> {
        let (mut sections, mut end) = (Vec::new(), self.steps.len());
        while let Some(Start { source, step, carries_on, previous }) = at.map(|index| starts[index])
        {
            sections.push(Section { source, steps: step..end, carries_on });
            (at, end) = (previous, step);
        }
        sections.reverse();
        sections
    }

    fn exits(&self, states: &[PathEnd], index: usize) -> Vec<(f64, PathEnd, Option<Side<'_>>)> {
        let mut exits: Vec<_> = (states.iter())
            .map(|&state| {
                let chord = self.steps[index - 1].chord;
                let side =
                    state.source.and_then(|l| Side::exit(&self.sources[l], self.chords, chord));
                (state.cost + side.map_or(0.0, |side| side.exit_cost()), state, side)
            })
            .collect();
        exits.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        exits.truncate(EXITS);
        exits
    }

    /// The cheapest way into `source` under `limit`: its cost, its last start, and whether it is free
    /// of a splice.
    fn way_in(
        &self,
        costs: &PathCosts,
        source: Option<usize>,
        index: usize,
        exits: &[(f64, PathEnd, Option<Side>)],
        slots: &[Option<PathEnd>],
        mut limit: f64,
    ) -> Option<(f64, Option<usize>, bool)> {
        if index == 0 {
            return Some((0.0, None, false));
        }
        let chord = self.steps[index].chord;
        let mut best = None;
        if let Some(source) = source.filter(|&source| self.sources[source].chords.start == chord)
            && self.sources[source]
                .run_before
                .is_some_and(|n| n.chord == self.steps[index - 1].chord)
            && let Some(state) = slots[source - 1]
        {
            (best, limit) = (Some((state.cost, Some(state.start), true)), state.cost);
        }
        for &(least, state, from) in exits {
            if least + SPLICE >= limit {
                break;
            }
            if state.source.zip(source).is_some_and(|(from, to)| costs.forbids(from, to, index)) {
                continue;
            }
            let to =
                source.and_then(|source| Side::entry(&self.sources[source], self.chords, chord));
            let candidate = from.zip(to).map(|(from, to)| Candidate {
                from,
                to,
                chord: self.chords.list[chord],
            });
            let cost = state.cost + SPLICE + candidate.map_or(0.0, |candidate| candidate.cost());
            if cost < limit {
                (best, limit) = (Some((cost, Some(state.start), false)), cost);
            }
        }
        best
    }
}
