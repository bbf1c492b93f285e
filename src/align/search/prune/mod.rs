//! Pruning and mending the tracker's passes, with their neighbours in view.
//!
//! `judge` drops chance likenesses, `rivals` chooses between places with like music, and `straight`
//! takes out detours. After each of them, `bridge` joins the passes that simply carry on.

mod bridge;
mod judge;
mod rivals;
mod straight;

use std::ops::Range;

use super::tracker::RoughPass;
use crate::align::chords::Chords;
use crate::align::features::evidence::Evidence;
use bridge::{bridged, cut_at_breaks, reach_out};

/// The ticks of a rest at which the players have stopped, and may go on anywhere.
const STOP: usize = 150;

/// The passes among `passes`, which lie within `ticks`. Those that hold one of the `forced` ticks
/// are kept where they are, whatever they gain.
pub fn prune(
    evidence: &Evidence,
    scores: &[Chords],
    mut passes: Vec<RoughPass>,
    forced: &[f64],
    ticks: Range<usize>,
) -> Vec<RoughPass> {
    // Each step may leave two passes of which the second simply carries on.
    let bridged = |passes| bridged(evidence, scores, passes);
    for rough in &mut passes {
        rivals::prefer_written_octave(evidence, &scores[rough.variant.score], rough);
    }
    let mut passes = bridged(passes);
    for tick in forced {
        if let Some(rough) = passes.iter_mut().rfind(|rough| rough.ticks[0] <= *tick) {
            rough.lead = f32::INFINITY;
        }
    }
    let mut kept = bridged(judge::beyond_chance(evidence, scores, &passes, ticks.clone()));
    rivals::settle(evidence, scores, &mut kept);
    let mut kept = straight::straightened(evidence, scores, bridged(kept), ticks.clone());
    reach_out(evidence, scores, &mut kept, ticks);
    let kept = bridged(kept).into_iter();
    kept.flat_map(|rough| cut_at_breaks(evidence, &scores[rough.variant.score], rough)).collect()
}
