//! Finishing all the passes of a take, each in the room that its neighbours leave.

use std::sync::Arc;

use super::{anchors, confidence, find_unwritten, finish_pass, runs};
use crate::align::chords::Chords;
use crate::align::features::evidence::{Evidence, TICK};
use crate::align::search::FoundPass;
use crate::error::Result;
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Anchor, Corrections, Pass, Place};
use crate::time::Seconds;

/// Ticks before its first chord, or after its last, at which an anchor still belongs to a pass.
const ANCHOR_REACH: f64 = 1000.0;
/// Ticks within which two chords are one attack.
const ONE_ATTACK: f64 = 5.0;

/// Times the passes that the search `found`, links them into runs, and notes where else each might
/// lie. `chords` are those of `scores`.
pub fn finish_all(
    evidence: &Evidence,
    (scores, chords): (&[Arc<Score>], &[Chords]),
    found: &[FoundPass],
    corrections: &Corrections,
    progress: &Progress,
) -> Result<Vec<Pass>> {
    let owners: Vec<Option<usize>> =
        corrections.anchors.iter().map(|anchor| owner(anchor, found, chords)).collect();
    let anchors_of = |index: usize| {
        let own =
            corrections.anchors.iter().zip(&owners).filter(|(_, owner)| **owner == Some(index));
        anchors::in_order(own.map(|(anchor, _)| anchor))
    };

    // From the last pass back, so that each knows when the next begins.
    let mut passes: Vec<(Pass, usize)> = Vec::new();
    for (index, this) in found.iter().enumerate().rev() {
        progress.report(1.0 - index as f32 / found.len() as f32)?;
        let last_chord = found[..index].last().and_then(|before| before.rough.ticks.last());
        // An anchor may hold the pass before beyond its last chord.
        let last_anchor =
            index.checked_sub(1).and_then(|before| Some(anchors_of(before).last()?.time / TICK));
        let taken = last_chord.copied().into_iter().chain(last_anchor);
        let start = taken.fold(this.room.start as f64, |start, tick| start.max(tick + 1.0));
        let next = passes.last().map_or(evidence.duration, |(next, _)| next.map.times().start);
        let room = start..(next / TICK).min(this.room.end as f64);
        if room.end - room.start >= 1.0 {
            // Two sections often begin alike, so at a jump both passes may claim one attack.
            let mut rough = this.rough.clone();
            let is_claimed =
                |tick: &mut f64| !passes.is_empty() && *tick > next / TICK - ONE_ATTACK;
            if rough.ticks.len() > 1 {
                rough.ticks.pop_if(is_claimed);
            }
            let own = &chords[rough.variant.score];
            let pass = finish_pass(evidence, own, rough, room, &anchors_of(index));
            passes.extend(pass.map(|pass| (pass, index)));
        }
    }
    passes.reverse();
    note_surroundings(evidence, chords, found, &mut passes);
    let (mut passes, origins): (Vec<Pass>, Vec<usize>) = passes.into_iter().unzip();
    runs::link(&mut passes, scores, corrections);
    for (pass, origin) in passes.iter_mut().zip(origins) {
        if found[origin].is_placed || owners.contains(&Some(origin)) {
            // The user has settled its place.
            pass.alternatives.clear();
        } else if pass.time_through.is_none() {
            // The search weighs other places only within the pass's own score.
            let same = runs::alternatives(pass, chords).into_iter();
            let own = pass.score;
            pass.alternatives.extend(same.filter(|place| place.score != own));
        }
        if !pass.alternatives.is_empty() {
            confidence::doubt_the_place(pass);
        }
    }
    Ok(passes)
}

/// Index of the pass that `anchor` belongs to.
fn owner(anchor: &Anchor, found: &[FoundPass], chords: &[Chords]) -> Option<usize> {
    let tick = anchor.time / TICK;
    let distances = found.iter().enumerate().filter_map(|(index, found)| {
        let (ticks, own) = (&found.rough.ticks, found.rough.chords());
        let fits = found.rough.variant.score == anchor.score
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
    found: &[FoundPass],
    passes: &mut [(Pass, usize)],
) {
    let mut free_from = Seconds(0.0);
    for index in 0..passes.len() {
        let next = passes.get(index + 1).map_or(evidence.duration, |next| next.0.map.times().start);
        let (pass, origin) = &mut passes[index];
        let FoundPass { rough, room, .. } = &found[*origin];
        let room = free_from.max(TICK * room.start as f64)..next.min(TICK * room.end as f64);
        let (score, chords) = (pass.score, &chords[pass.score]);
        pass.unwritten = find_unwritten(evidence, chords, rough.variant.shift, pass, room);
        let place = |&chord: &usize| Place { score, position: chords.list[chord].position };
        pass.alternatives = rough.rivals.iter().map(place).collect();
        free_from = pass.playing().end;
    }
}
