//! Telling passes from chance likenesses.

use std::ops::Range;

use crate::align::chords::Chords;
use crate::align::features::evidence::Evidence;
use crate::align::search::step::{STEP_TICKS, Step};
use crate::align::search::tracker::Sketch;

/// What a pass must earn beyond its prices, in nats: about four more clear notes. A false start
/// needs nothing more, as the next try vouches for it.
const LEAST_LEAD: f32 = 12.0;
/// The best chance likeness earns this much more each time that the other music, counted in units
/// of so many ticks, grows by a factor of e.
const CHANCE_LEAD: f32 = 13.0;
const CHANCE_TICKS: f32 = 300.0;
/// A rest of this many ticks parts a pass from other music.
const STOP: usize = 150;
/// Chords within which two passes start at the same place.
const SAME_START: usize = 8;
/// A pass of more chords than this is no false start.
const LONGEST_FALSE_START: usize = 400;
/// The share of its earnings that a false start may lose by moving to the place of the next try.
const AS_GOOD: f32 = 0.93;

/// What chance may earn in so many ticks of other music.
fn chance_lead(ticks: usize) -> f32 {
    CHANCE_LEAD * (ticks as f32 / CHANCE_TICKS).ln_1p()
}

/// The passes that explain the sound better than a chance likeness would. The more music around a
/// pass that its score does not explain, the more it needs.
pub fn beyond_chance(
    evidence: &Evidence,
    scores: &[Chords],
    sketches: &[Sketch],
    ticks: Range<usize>,
) -> Vec<Sketch> {
    let unexplained = |sketch: &Sketch, within: Range<usize>| {
        let own = sketches.iter().filter(|other| {
            other.lane == sketch.lane || other.lead > 2.0 * sketch.lead.max(LEAST_LEAD)
        });
        let covered = own.map(|other| {
            let end = other.last_tick() as usize + STOP;
            evidence
                .flow
                .playing(within.start.max(other.ticks[0] as usize)..within.end.min(end))
                .saturating_sub(other.bridged)
        });
        evidence.flow.playing(within.clone()).saturating_sub(covered.sum())
    };
    // A score and pitch need one pass that stands out from the whole take. Then each of their
    // passes need stand out only from the playing that it is part of.
    let is_sure = |sketch: &&Sketch| {
        sketch.lead >= LEAST_LEAD + chance_lead(unexplained(sketch, ticks.clone()))
    };
    let sure: Vec<&Sketch> = sketches.iter().filter(is_sure).collect();
    let mut kept: Vec<Sketch> = Vec::new();
    for sketch in sketches.iter().rev().filter(|it| sure.iter().any(|sure| sure.lane == it.lane)) {
        let (start, end) = (sketch.ticks[0] as usize, sketch.last_tick() as usize);
        let playing = evidence.flow.start_of_playing(ticks.start.min(start)..start, STOP)
            ..evidence.flow.end_of_playing(end..ticks.end.max(end), STOP);
        let mut least = 0.5 * chance_lead(unexplained(sketch, playing));
        let (mut sketch, next) =
            (sketch.clone(), kept.last().filter(|next| next.lane == sketch.lane));
        if !next.is_some_and(|next| {
            join_next_try(evidence, &scores[next.lane.score], &mut sketch, next)
        }) {
            least += LEAST_LEAD;
        }
        if sketch.lead >= least {
            kept.push(sketch);
        }
    }
    kept.reverse();
    kept
}

/// Whether `sketch` starts where `next` does, after moving it there if it fits as well.
fn join_next_try(evidence: &Evidence, chords: &Chords, sketch: &mut Sketch, next: &Sketch) -> bool {
    if sketch.first.abs_diff(next.first) <= SAME_START {
        return true;
    }
    // A pass that runs straight into the next is part of a repeat.
    let pause = next.ticks[0] - sketch.last_tick();
    if sketch.ticks.len() > LONGEST_FALSE_START || sketch.lead.is_infinite() || pause < 100.0 {
        return false;
    }
    let steps: Vec<Step> =
        sketch.ticks.iter().map(|tick| Step::at(evidence, *tick as usize / STEP_TICKS)).collect();
    let earned = |first: usize| -> f32 {
        steps
            .iter()
            .zip(&chords.list[first..])
            .map(|(step, chord)| step.strike(chord, sketch.lane.shift, 0))
            .sum()
    };
    let firsts = next.first.saturating_sub(SAME_START)..=next.first + SAME_START;
    let firsts = firsts.filter(|first| first + steps.len() <= chords.list.len());
    let best = firsts.map(|first| (earned(first), first)).max_by(|a, b| a.0.total_cmp(&b.0));
    let fitting = best.filter(|best| best.0 >= AS_GOOD * earned(sketch.first));
    fitting.map(|(_, first)| sketch.first = first).is_some()
}
