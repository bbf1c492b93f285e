//! Finding where in the score every moment of a take is. `docs/alignment.md` has the method.

mod chords;
mod features;
pub mod methods;
#[cfg(feature = "bench")]
pub mod planting;
mod realign;
mod search;
mod shortlist;
mod slips;
#[cfg(feature = "bench")]
pub mod stages;
mod stand_in;
#[cfg(test)]
pub mod tests;
mod tile;
mod timing;

/// What the live follower shares with the aligner.
pub mod parts {
    pub use super::chords::{Chord, Chords};
    pub use super::features::evidence::{KEYS, LOWEST_PITCH};
    pub use super::features::live::{AGES, FRAME, Heard, LiveEar};
    pub use super::search::likelihood::{CLASSES, Earnings, Keys, Pitches, bit, class_of, folded};
    pub use super::search::scan::{Lane, SHIFTS};
    pub use super::timing::confidence::of_pass;
    pub use super::timing::runs::link;
}

use std::sync::Arc;

use crate::take::{Alignment, Anchor, Corrections, Pass, Place};
pub use features::attacks::nearest_attack;
pub use features::evidence::Evidence;
pub use features::listen;
pub use methods::Method;
pub use realign::realign;
pub use shortlist::{Fingerprint, shortlist};
pub use stand_in::stand_in;
pub use tile::{Tile, cost_tile};
pub use timing::from_path::{hear_slips, pass_along};
pub use timing::pass::shift_of;

use crate::error::Result;
use crate::progress::Progress;
use crate::score::Score;
use crate::time::Seconds;
use chords::Chords;
use features::evidence::TICK;
use search::Found;
use timing::{anchors, confidence, pass, runs, unwritten};

/// Ticks before its first chord, or after its last, at which an anchor still belongs to a pass.
const ANCHOR_REACH: f64 = 1000.0;
/// Ticks within which two chords are one attack.
const ONE_ATTACK: f64 = 5.0;

/// Finds every pass of a take through any of `scores`.
pub fn align(
    evidence: &Evidence,
    scores: &[Arc<Score>],
    corrections: &Corrections,
    progress: &Progress,
) -> Result<Alignment> {
    let chords: Vec<Chords> = scores.iter().map(|score| Chords::of(score)).collect();
    let found = search::find(evidence, &chords, corrections, &progress.step(0.0..0.7))?;
    let finished = finish(evidence, &chords, &found, corrections, &progress.step(0.7..1.0))?;
    let (mut passes, is_settled): (Vec<Pass>, Vec<bool>) = finished.into_iter().unzip();
    runs::link(&mut passes, scores, corrections);
    for (pass, is_settled) in passes.iter_mut().zip(is_settled) {
        if is_settled {
            pass.alternatives.clear();
        } else if pass.time_through.is_none() {
            // The search weighs other places only within the pass's own score.
            let same = runs::alternatives(pass, &chords).into_iter();
            let own = pass.score;
            pass.alternatives.extend(same.filter(|place| place.score != own));
        }
        if !pass.alternatives.is_empty() {
            confidence::doubt_the_place(pass);
        }
    }
    Ok(Alignment { passes, duration: evidence.duration })
}

/// Where else the music of `pass` stands, whatever its context says.
pub fn other_places(pass: &Pass, scores: &[Arc<Score>]) -> Vec<Place> {
    runs::alternatives(pass, &scores.iter().map(|score| Chords::of(score)).collect::<Vec<_>>())
}

/// Index of the pass that `anchor` belongs to.
fn owner(anchor: &Anchor, found: &[Found], chords: &[Chords]) -> Option<usize> {
    let tick = anchor.time / TICK;
    let distances = found.iter().enumerate().filter_map(|(index, found)| {
        let (ticks, own) = (&found.sketch.ticks, found.sketch.chords());
        let fits = found.sketch.lane.score == anchor.score
            && found.room.contains(&(tick.round() as usize));
        let chord =
            fits.then(|| chords[anchor.score].at(anchor.position).clamp(own.start, own.end - 1))?;
        let outside = (ticks[0] - tick).max(tick - ticks[ticks.len() - 1]).max(0.0);
        // Where passes meet, the one that has the anchor's position near its time owns it.
        (outside < ANCHOR_REACH)
            .then(|| (index, 10.0 * outside + (ticks[chord - own.start] - tick).abs()))
    });
    distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// Gives each pass the unwritten music around it, and the other places that it might lie at.
/// Each comes with the index of what it was made from in `found`.
fn note_surroundings(
    evidence: &Evidence,
    chords: &[Chords],
    found: &[Found],
    passes: &mut [(Pass, usize)],
) {
    let mut free_from = Seconds(0.0);
    for index in 0..passes.len() {
        let next = passes.get(index + 1).map_or(evidence.duration, |next| next.0.map.times().start);
        let (pass, origin) = &mut passes[index];
        let Found { sketch, room, .. } = &found[*origin];
        let room = free_from.max(TICK * room.start as f64)..next.min(TICK * room.end as f64);
        let (score, chords) = (pass.score, &chords[pass.score]);
        pass.unwritten = unwritten::find(evidence, chords, sketch.lane.shift, pass, room);
        let place = |&chord: &usize| Place { score, position: chords.list[chord].position };
        pass.alternatives = sketch.rivals.iter().map(place).collect();
        free_from = pass.playing().end;
    }
}

/// Times each pass, and tells whether the user has settled its place.
fn finish(
    evidence: &Evidence,
    chords: &[Chords],
    found: &[Found],
    corrections: &Corrections,
    progress: &Progress,
) -> Result<Vec<(Pass, bool)>> {
    let owners: Vec<Option<usize>> =
        corrections.anchors.iter().map(|anchor| owner(anchor, found, chords)).collect();
    let pins = |index: usize| {
        let own =
            corrections.anchors.iter().zip(&owners).filter(|(_, owner)| **owner == Some(index));
        anchors::pins(own.map(|(anchor, _)| anchor))
    };

    // From the last pass back, so that each knows when the next begins.
    let mut passes: Vec<(Pass, usize)> = Vec::new();
    for (index, this) in found.iter().enumerate().rev() {
        progress.report(1.0 - index as f32 / found.len() as f32)?;
        let last_chord = found[..index].last().and_then(|before| before.sketch.ticks.last());
        // An anchor may hold the pass before beyond its last chord.
        let last_pin =
            index.checked_sub(1).and_then(|before| Some(pins(before).last()?.time / TICK));
        let taken = last_chord.copied().into_iter().chain(last_pin);
        let start = taken.fold(this.room.start as f64, |start, tick| start.max(tick + 1.0));
        let next = passes.last().map_or(evidence.duration, |(next, _)| next.map.times().start);
        let room = start..(next / TICK).min(this.room.end as f64);
        if room.end - room.start >= 1.0 {
            // Two sections often begin alike, so at a jump both passes may claim one attack.
            let mut sketch = this.sketch.clone();
            let is_claimed =
                |tick: &mut f64| !passes.is_empty() && *tick > next / TICK - ONE_ATTACK;
            if sketch.ticks.len() > 1 {
                sketch.ticks.pop_if(is_claimed);
            }
            let pass =
                pass::finish(evidence, &chords[this.sketch.lane.score], sketch, room, &pins(index));
            passes.extend(pass.map(|pass| (pass, index)));
        }
    }
    passes.reverse();
    note_surroundings(evidence, chords, found, &mut passes);
    let is_settled = |index: usize| found[index].is_placed || owners.contains(&Some(index));
    Ok(passes.into_iter().map(|(pass, index)| (pass, is_settled(index))).collect())
}
