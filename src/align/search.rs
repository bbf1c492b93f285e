//! Finds a take's passes roughly, as the user's corrections allow.

use std::ops::Range;

use super::attacks::{attacks, onsets};
use super::chords::Chords;
use super::evidence::{Evidence, TICK, tick_at};
use super::guidance::{Anchor, Guidance};
use super::scan::{Lane, SHIFTS, Table, seeds};
use super::step::STEP_TICKS;
use super::tracker::{Door, Gate, Search, Sketch, behind_seeds};
use crate::error::Result;
use crate::progress::Progress;
use crate::time::Seconds;

/// What a pass must earn beyond its prices, in nats: about four more clear notes.
const LEAST_LEAD: f32 = 12.0;
/// The tracker must pass this near to an anchor, in chords. The fine search does the rest.
const GATE_CHORDS: usize = 24;
/// Steps before an anchor at which its pass may begin even if the scan saw nothing there.
const GATE_LEAD: usize = 250;
/// A silence this many ticks longer than twice its written length is a break between passes.
const LONGEST_PAUSE: f64 = 800.0;

/// A pass, and the ticks that it must stay within.
#[derive(Debug, Clone)]
pub struct Found {
    pub sketch: Sketch,
    pub room: Range<usize>,
    /// The user said where it starts.
    pub is_placed: bool,
}

pub fn find(
    evidence: &Evidence,
    scores: &[Chords],
    guidance: &Guidance,
    progress: &Progress,
) -> Result<Vec<Found>> {
    let tables: Vec<Table> = scores.iter().map(Table::of).collect();
    let share = |tick: usize| tick as f32 / evidence.ticks() as f32;
    let has_chords = |score: usize| scores.get(score).is_some_and(|chords| !chords.list.is_empty());
    let mut found = Vec::new();
    for room in rooms(evidence, guidance) {
        let progress = progress.step(share(room.start)..share(room.end));
        let middle = TICK * ((room.start + room.end) as f64 / 2.0);
        if guidance.not_music.iter().any(|times| times.contains(&middle)) {
            continue;
        }
        let steps = room.start.div_ceil(STEP_TICKS)..room.end.div_ceil(STEP_TICKS);
        let placement = guidance
            .placements
            .iter()
            .find(|placed| placed.times.contains(&middle) && has_chords(placed.score));
        // What follows a split or a hole in a placed pass finds its own place.
        let sketches = match placement.filter(|placed| tick_at(placed.times.start) == room.start) {
            Some(placed) => {
                let chords = &scores[placed.score];
                let first = chords.first_from(placed.start).min(chords.list.len() - 1);
                let lanes = SHIFTS.map(|shift| Lane { score: placed.score, shift });
                let opening = steps.start..steps.start + steps.len().div_ceil(2);
                let sketch =
                    one_pass(evidence, scores, &lanes, first, opening, steps.end, &progress)?;
                found.extend(sketch.map(|sketch| Found {
                    sketch,
                    room: room.clone(),
                    is_placed: true,
                }));
                continue;
            }
            None => {
                let inside = |anchor: &&Anchor| {
                    room.contains(&tick_at(anchor.time)) && has_chords(anchor.score)
                };
                let anchors: Vec<&Anchor> = guidance.anchors.iter().filter(inside).collect();
                any_passes(evidence, scores, &tables, steps, &anchors, &progress)?
            }
        };
        found.extend(sketches.into_iter().map(|sketch| Found {
            sketch,
            room: room.clone(),
            is_placed: false,
        }));
    }
    Ok(found)
}

/// The take's ticks, cut at every split and at the ends of every marked stretch.
fn rooms(evidence: &Evidence, guidance: &Guidance) -> Vec<Range<usize>> {
    let placed = guidance.placements.iter().map(|placed| &placed.times);
    let ends = guidance.not_music.iter().chain(placed).flat_map(|times| [times.start, times.end]);
    let times =
        ends.chain(guidance.splits.iter().copied()).chain([Seconds(0.0), evidence.duration]);
    let mut cuts: Vec<usize> = times.map(|time| tick_at(time.min(evidence.duration))).collect();
    cuts.sort_unstable();
    cuts.dedup();
    cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// The one pass that begins with chord `first`, in any of `lanes`, at a step in `opening`.
pub fn one_pass(
    evidence: &Evidence,
    scores: &[Chords],
    lanes: &[Lane],
    first: usize,
    opening: Range<usize>,
    end: usize,
    progress: &Progress,
) -> Result<Option<Sketch>> {
    let doors =
        lanes.iter().map(|&lane| Door { steps: opening.clone(), lane, chords: first..first + 1 });
    let (steps, doors) = (opening.start..end, doors.collect());
    Ok(Search { evidence, scores, steps, doors, gates: Vec::new(), is_one_pass: true }
        .run(progress)?
        .pop())
}

fn any_passes(
    evidence: &Evidence,
    scores: &[Chords],
    tables: &[Table],
    steps: Range<usize>,
    anchors: &[&Anchor],
    progress: &Progress,
) -> Result<Vec<Sketch>> {
    let onsets = onsets(evidence, steps.start * STEP_TICKS..steps.end * STEP_TICKS);
    let attacks = attacks(&onsets);
    let seeds = seeds(&attacks, tables, progress)?;
    let (mut doors, mut gates) = (behind_seeds(&seeds, &attacks), Vec::new());
    for anchor in anchors {
        let step = (tick_at(anchor.time) / STEP_TICKS).max(steps.start);
        let (chord, count) =
            (scores[anchor.score].at(anchor.position), scores[anchor.score].list.len());
        let chords = chord.saturating_sub(GATE_CHORDS)..count.min(chord + GATE_CHORDS);
        gates.push(Gate { step, score: anchor.score, chords });
        doors.extend(SHIFTS.map(|shift| Door {
            steps: step.saturating_sub(GATE_LEAD)..step + 1,
            lane: Lane { score: anchor.score, shift },
            chords: chord.saturating_sub(4 * GATE_CHORDS)..chord + 1,
        }));
    }
    gates.sort_by_key(|gate| gate.step);
    let forced: Vec<f64> = gates.iter().map(|gate| (gate.step * STEP_TICKS) as f64).collect();
    let sketches =
        Search { evidence, scores, steps, doors, gates, is_one_pass: false }.run(progress)?;
    let mut sketches = healed(sketches, scores);
    let begun_by = |tick: &f64| sketches.iter().rposition(|sketch| sketch.ticks[0] <= *tick);
    for index in forced.iter().filter_map(begun_by).collect::<Vec<_>>() {
        sketches[index].lead = f32::INFINITY;
    }
    sketches.retain(|sketch| sketch.lead >= LEAST_LEAD);
    let sketches = healed(sketches, scores).into_iter();
    Ok(sketches.flat_map(|sketch| cut_at_breaks(&scores[sketch.lane.score], sketch)).collect())
}

/// Ticks for each marked second over the chords `within` a sketch.
pub fn pace(chords: &Chords, sketch: &Sketch, within: Range<usize>) -> Option<f64> {
    let last = within.end.min(sketch.ticks.len()).checked_sub(1)?;
    let marked =
        chords.list[sketch.first + last].marked - chords.list[sketch.first + within.start].marked;
    (marked > 0.0).then(|| (sketch.ticks[last] - sketch.ticks[within.start]) / marked)
}

/// Joins passes where the second simply carries on, after a trill, a cough or a blurred run.
fn healed(sketches: Vec<Sketch>, scores: &[Chords]) -> Vec<Sketch> {
    let mut joined: Vec<Sketch> = Vec::new();
    for next in sketches {
        let chords = &scores[next.lane.score];
        let Some(last) = joined.last_mut().filter(|last| carries_on(chords, last, &next)) else {
            joined.push(next);
            continue;
        };
        last.ticks.truncate(next.first - last.first);
        let (from, tick) = (last.chords().end - 1, last.ticks[last.ticks.len() - 1]);
        let marked = |chord: usize| chords.list[chord].marked - chords.list[from].marked;
        let share = |chord: usize| marked(chord) / marked(next.first).max(1e-9);
        last.ticks.extend(
            (from + 1..next.first).map(|chord| tick + share(chord) * (next.ticks[0] - tick)),
        );
        last.ticks.extend(next.ticks);
        last.lead += next.lead.max(0.0);
    }
    joined
}

fn carries_on(chords: &Chords, last: &Sketch, next: &Sketch) -> bool {
    if last.lane != next.lane || next.first <= last.first {
        return false;
    }
    let end = last.chords().end;
    if chords.jumps.contains(&(end - 1, next.first)) {
        return false;
    }
    let from = end.min(next.first) - 1;
    let paces = [
        pace(chords, last, last.ticks.len().saturating_sub(16)..usize::MAX),
        pace(chords, next, 0..16),
    ];
    let (slowest, fastest) = paces
        .into_iter()
        .flatten()
        .fold((0.0_f64, f64::MAX), |(a, b), pace| (a.max(pace), b.min(pace)));
    let marked = chords.list[next.first].marked - chords.list[from].marked;
    let played = next.ticks[0] - last.ticks[from - last.first];
    match next.first.checked_sub(end) {
        Some(0..=2) => played < 2.0 * marked * slowest + LONGEST_PAUSE,
        Some(_) => (0.5 * marked * fastest..1.6 * marked * slowest + 100.0).contains(&played),
        None => end - next.first <= 3 && played < 2.0 * marked * slowest + 100.0,
    }
}

fn cut_at_breaks(chords: &Chords, mut sketch: Sketch) -> Vec<Sketch> {
    let mut pieces = Vec::new();
    for index in (4..sketch.ticks.len().saturating_sub(4)).rev() {
        let pace = pace(chords, &sketch, index.saturating_sub(16)..index).unwrap_or(1.0 / TICK.0);
        let longest = 2.0 * pace * chords.gap_before(sketch.first + index) + LONGEST_PAUSE;
        if index + 4 <= sketch.ticks.len()
            && sketch.ticks[index] - sketch.ticks[index - 1] > longest
        {
            let ticks = sketch.ticks.split_off(index);
            pieces.push(Sketch { first: sketch.first + index, ticks, ..sketch });
        }
    }
    pieces.push(sketch);
    pieces.reverse();
    pieces
}
