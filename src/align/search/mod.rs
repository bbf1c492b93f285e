//! Finds a take's passes roughly, as the user's corrections allow.

pub mod likelihood;
pub mod prune;
pub mod scan;
pub mod step;
pub mod tracker;
pub mod voicing;

use std::ops::Range;

use super::chords::Chords;
use super::features::attacks::{attacks, harmonies, onsets};
use super::features::evidence::{Evidence, TICK, tick_at};
use crate::error::Result;
use crate::progress::Progress;
use crate::take::{Anchor, Corrections};
use crate::time::Seconds;
use prune::tidied;
use scan::{Lane, SHIFTS, Table, seeds};
use step::STEP_TICKS;
use tracker::{Door, Gate, Search, Sketch, behind_seeds};

/// The tracker must pass this near to an anchor, in chords. The fine search does the rest.
const GATE_CHORDS: usize = 24;
/// Steps before an anchor at which its pass may begin even if the scan saw nothing there.
const GATE_LEAD: usize = 250;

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
    corrections: &Corrections,
    progress: &Progress,
) -> Result<Vec<Found>> {
    let tables = [Table::of, Table::of_sounding].map(|of| scores.iter().map(of).collect());
    let share = |tick: usize| tick as f32 / evidence.ticks() as f32;
    let has_chords = |score: usize| scores.get(score).is_some_and(|chords| !chords.list.is_empty());
    let mut found = Vec::new();
    for room in rooms(evidence, corrections) {
        let progress = progress.step(share(room.start)..share(room.end));
        let middle = TICK * ((room.start + room.end) as f64 / 2.0);
        if corrections.not_music.iter().any(|times| times.contains(&middle)) {
            continue;
        }
        let steps = room.start.div_ceil(STEP_TICKS)..room.end.div_ceil(STEP_TICKS);
        let placement = corrections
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
                let anchors: Vec<&Anchor> = corrections.anchors.iter().filter(inside).collect();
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
fn rooms(evidence: &Evidence, corrections: &Corrections) -> Vec<Range<usize>> {
    let placed = corrections.placements.iter().map(|placed| &placed.times);
    let ends =
        corrections.not_music.iter().chain(placed).flat_map(|times| [times.start, times.end]);
    let times =
        ends.chain(corrections.splits.iter().copied()).chain([Seconds(0.0), evidence.duration]);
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
    tables: &[Vec<Table>; 2],
    steps: Range<usize>,
    anchors: &[&Anchor],
    progress: &Progress,
) -> Result<Vec<Sketch>> {
    let ticks = steps.start * STEP_TICKS..steps.end * STEP_TICKS;
    let onsets = onsets(evidence, ticks.clone());
    let (mut doors, mut gates) = (Vec::new(), Vec::new());
    for (heard, tables) in
        [&onsets, &harmonies(evidence, ticks.clone(), &onsets)].into_iter().zip(tables)
    {
        let attacks = attacks(heard);
        doors.extend(behind_seeds(&seeds(&attacks, tables, progress)?, &attacks));
    }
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
    Ok(tidied(evidence, scores, sketches, &forced, ticks))
}
