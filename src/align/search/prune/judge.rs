//! Telling passes from chance likenesses.

use std::ops::Range;

use super::STOP;
use crate::align::chords::Chords;
use crate::align::features::evidence::Evidence;
use crate::align::search::step::{Observation, STEP_TICKS};
use crate::align::search::tracker::RoughPass;

/// What a pass must gain beyond its penalties, in nats: about four more clear notes. A false start
/// needs nothing more, as the next try vouches for it.
const LEAST_LEAD: f32 = 12.0;
/// The best chance likeness gains this much more each time that the other music, counted in units
/// of so many ticks, grows by a factor of e.
const CHANCE_LEAD: f32 = 13.0;
const CHANCE_TICKS: f32 = 300.0;
/// Chords within which two passes start at the same place.
const SAME_START: usize = 8;
/// A pass of more chords than this is no false start.
const LONGEST_FALSE_START: usize = 400;
/// The share of its likelihood that a false start may lose by moving to the place of the next try.
const AS_GOOD: f32 = 0.93;

/// What chance may gain in so many ticks of other music.
fn chance_lead(ticks: usize) -> f32 {
    CHANCE_LEAD * (ticks as f32 / CHANCE_TICKS).ln_1p()
}

/// The passes that explain the sound better than a chance likeness would. The more music around a
/// pass that its score does not explain, the more it needs.
pub fn beyond_chance(
    evidence: &Evidence,
    scores: &[Chords],
    passes: &[RoughPass],
    ticks: Range<usize>,
) -> Vec<RoughPass> {
    let unexplained = |rough: &RoughPass, within: Range<usize>| {
        let own = passes.iter().filter(|other| {
            other.variant == rough.variant || other.lead > 2.0 * rough.lead.max(LEAST_LEAD)
        });
        let covered = own.map(|other| {
            let end = other.last_tick() as usize + STOP;
            let shared = within.start.max(other.ticks[0] as usize)..within.end.min(end);
            evidence.flow.playing(shared).saturating_sub(other.bridged)
        });
        evidence.flow.playing(within.clone()).saturating_sub(covered.sum())
    };
    // A score and pitch need one pass that stands out from the whole take. Then each of their
    // passes need stand out only from the playing that it is part of.
    let is_sure = |rough: &&RoughPass| {
        rough.lead >= LEAST_LEAD + chance_lead(unexplained(rough, ticks.clone()))
    };
    let sure: Vec<_> = passes.iter().filter(is_sure).map(|rough| rough.variant).collect();
    let mut kept: Vec<RoughPass> = Vec::new();
    for rough in passes.iter().rev().filter(|it| sure.contains(&it.variant)) {
        let (start, end) = (rough.ticks[0] as usize, rough.last_tick() as usize);
        let playing = evidence.flow.start_of_playing(ticks.start.min(start)..start, STOP)
            ..evidence.flow.end_of_playing(end..ticks.end.max(end), STOP);
        let mut least = 0.5 * chance_lead(unexplained(rough, playing));
        let next = kept.last().filter(|next| next.variant == rough.variant);
        let (chords, mut rough) = (&scores[rough.variant.score], rough.clone());
        match next.and_then(|next| false_start(evidence, chords, &rough, next)) {
            Some(first) => rough.first = first,
            None => least += LEAST_LEAD,
        }
        if rough.lead >= least {
            kept.push(rough);
        }
    }
    kept.reverse();
    kept
}

/// The first chord of `rough` if it is a false start of `next`, or fits as well as one.
fn false_start(
    evidence: &Evidence,
    chords: &Chords,
    rough: &RoughPass,
    next: &RoughPass,
) -> Option<usize> {
    if rough.first.abs_diff(next.first) <= SAME_START {
        return Some(rough.first);
    }
    // A pass that runs straight into the next is part of a repeat.
    let pause = next.ticks[0] - rough.last_tick();
    if rough.ticks.len() > LONGEST_FALSE_START || rough.lead.is_infinite() || pause < 100.0 {
        return None;
    }
    let observe = |tick: &f64| Observation::at(evidence, *tick as usize / STEP_TICKS);
    let steps: Vec<Observation> = rough.ticks.iter().map(observe).collect();
    let likelihood = |first: usize| -> f32 {
        let each = steps.iter().zip(&chords.list[first..]);
        each.map(|(observed, chord)| observed.strike(chord, rough.variant.shift, 0)).sum()
    };
    let firsts = next.first.saturating_sub(SAME_START)..=next.first + SAME_START;
    let firsts = firsts.filter(|first| first + steps.len() <= chords.list.len());
    let best = firsts.map(|first| (likelihood(first), first)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|best| best.0 >= AS_GOOD * likelihood(rough.first)).map(|best| best.1)
}
