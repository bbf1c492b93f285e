//! The coarse search, which finds a take's passes to 40 ms, as the user's corrections allow.
//!
//! `scan` proposes places where a pass may begin. The `tracker` follows them through the take, with
//! each `step`'s `likelihood` of each chord. `prune` keeps the passes that beat chance, and joins them.

pub mod likelihood;
mod prune;
pub mod scan;
pub mod step;
mod tracker;

use std::ops::Range;

use super::chords::Chords;
use super::features::attacks::{Onset, attacks, harmonies, onsets};
use super::features::evidence::{Evidence, TICK, tick_at};
use crate::error::Result;
use crate::progress::Progress;
use crate::take::{Anchor, Corrections, Placement};
use crate::time::Seconds;
use prune::prune;
use scan::{PitchTable, SHIFTS, Variant, seeds};
use step::STEP_TICKS;
pub use tracker::RoughPass;
use tracker::{CoarseSearch, Constraint, Entry, behind_seeds};

/// The tracker must pass this near to an anchor, in chords. The fine search does the rest.
const ANCHOR_CHORDS: usize = 24;
/// Steps before an anchor at which its pass may begin even if the scan saw nothing there.
const ANCHOR_LEAD: usize = 250;

/// A pass, and the ticks that it must stay within.
#[derive(Debug, Clone)]
pub struct FoundPass {
    pub rough: RoughPass,
    pub room: Range<usize>,
    /// Whether the user said where it starts.
    pub is_placed: bool,
}

/// The rough passes of a take, in order of time.
pub fn find(
    evidence: &Evidence,
    scores: &[Chords],
    corrections: &Corrections,
    progress: &Progress,
) -> Result<Vec<FoundPass>> {
    let tables =
        [PitchTable::of, PitchTable::of_sounding].map(|of| scores.iter().map(of).collect());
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
        let holds =
            |placed: &&Placement| placed.times.contains(&middle) && has_chords(placed.score);
        // What follows a split or a hole in a placed pass finds its own place.
        let placement = corrections.placements.iter().find(holds);
        let placement = placement.filter(|placed| tick_at(placed.times.start) == room.start);
        let passes = if let Some(placed) = placement {
            let chords = &scores[placed.score];
            let first = chords.first_from(placed.start).min(chords.list.len() - 1);
            let variants = SHIFTS.map(|shift| Variant { score: placed.score, shift });
            let opening = steps.start..steps.start + steps.len().div_ceil(2);
            Vec::from_iter(one_pass(
                evidence, scores, &variants, first, opening, steps.end, &progress,
            )?)
        } else {
            let inside = |it: &&Anchor| room.contains(&tick_at(it.time)) && has_chords(it.score);
            let anchors: Vec<&Anchor> = corrections.anchors.iter().filter(inside).collect();
            any_passes(evidence, scores, &tables, steps, &anchors, &progress)?
        };
        for rough in passes {
            found.push(FoundPass { rough, room: room.clone(), is_placed: placement.is_some() });
        }
    }
    Ok(found)
}

/// The times that no pass may run through: the splits, and the ends of every marked stretch.
pub fn cuts(corrections: &Corrections) -> impl Iterator<Item = Seconds> {
    let placed = corrections.placements.iter().map(|placed| &placed.times);
    let ends = corrections.not_music.iter().chain(placed).flat_map(|it| [it.start, it.end]);
    ends.chain(corrections.splits.iter().copied())
}

/// The take's ticks, in the stretches between its `cuts`.
fn rooms(evidence: &Evidence, corrections: &Corrections) -> Vec<Range<usize>> {
    let times = cuts(corrections).chain([Seconds(0.0), evidence.duration]);
    let mut cuts: Vec<usize> = times.map(|time| tick_at(time.min(evidence.duration))).collect();
    cuts.sort_unstable();
    cuts.dedup();
    cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// The one pass that begins with chord `first`, in any of `variants`, at a step in `opening`.
pub fn one_pass(
    evidence: &Evidence,
    scores: &[Chords],
    variants: &[Variant],
    first: usize,
    opening: Range<usize>,
    end: usize,
    progress: &Progress,
) -> Result<Option<RoughPass>> {
    let entries = variants.iter().map(|&variant| Entry {
        steps: opening.clone(),
        variant,
        chords: first..first + 1,
    });
    let (steps, entries) = (opening.start..end, entries.collect());
    let search = CoarseSearch {
        evidence,
        scores,
        steps,
        entries,
        constraints: Vec::new(),
        is_one_pass: true,
    };
    Ok(search.run(progress)?.pop())
}

fn any_passes(
    evidence: &Evidence,
    scores: &[Chords],
    tables: &[Vec<PitchTable>; 2],
    steps: Range<usize>,
    anchors: &[&Anchor],
    progress: &Progress,
) -> Result<Vec<RoughPass>> {
    let ticks = steps.start * STEP_TICKS..steps.end * STEP_TICKS;
    let onsets = onsets(evidence, ticks.clone());
    let scan = |heard: &[Onset], tables: &[PitchTable]| {
        let attacks = attacks(heard);
        seeds(&attacks, tables, progress).map(|seeds| behind_seeds(&seeds, &attacks))
    };
    let (struck, sounding) = rayon::join(
        || scan(&onsets, &tables[0]),
        || scan(&harmonies(evidence, ticks.clone(), &onsets), &tables[1]),
    );
    let (mut entries, mut constraints) = ([struck?, sounding?].concat(), Vec::new());
    for anchor in anchors {
        let step = (tick_at(anchor.time) / STEP_TICKS).max(steps.start);
        let (chord, count) =
            (scores[anchor.score].at(anchor.position), scores[anchor.score].list.len());
        let chords = chord.saturating_sub(ANCHOR_CHORDS)..count.min(chord + ANCHOR_CHORDS);
        constraints.push(Constraint { step, score: anchor.score, chords });
        entries.extend(SHIFTS.map(|shift| Entry {
            steps: step.saturating_sub(ANCHOR_LEAD)..step + 1,
            variant: Variant { score: anchor.score, shift },
            chords: chord.saturating_sub(4 * ANCHOR_CHORDS)..chord + 1,
        }));
    }
    constraints.sort_by_key(|constraint| constraint.step);
    let forced: Vec<f64> =
        constraints.iter().map(|constraint| (constraint.step * STEP_TICKS) as f64).collect();
    let passes = CoarseSearch { evidence, scores, steps, entries, constraints, is_one_pass: false }
        .run(progress)?;
    Ok(prune(evidence, scores, passes, &forced, ticks))
}
