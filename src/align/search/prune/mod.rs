//! Turning the tracker's ways into passes, with their neighbours in view.

mod bridge;
mod judge;
mod rivals;
mod straight;

use std::ops::Range;

use super::tracker::Sketch;
use crate::align::chords::Chords;
use crate::align::features::evidence::Evidence;
use bridge::{bridged, cut_at_breaks, reach_out};

/// The passes among `sketches`, which lie within `ticks`. Those that hold one of the `forced` ticks
/// are kept where they are, whatever they earn.
pub fn tidied(
    evidence: &Evidence,
    scores: &[Chords],
    mut sketches: Vec<Sketch>,
    forced: &[f64],
    ticks: Range<usize>,
) -> Vec<Sketch> {
    // Each step may leave two passes of which the second simply carries on.
    let bridged = |sketches| bridged(evidence, scores, sketches);
    for sketch in &mut sketches {
        rivals::prefer_written_octave(evidence, &scores[sketch.lane.score], sketch);
    }
    let mut sketches = bridged(sketches);
    for tick in forced {
        if let Some(sketch) = sketches.iter_mut().rfind(|sketch| sketch.ticks[0] <= *tick) {
            sketch.lead = f32::INFINITY;
        }
    }
    let mut kept = bridged(judge::beyond_chance(evidence, scores, &sketches, ticks.clone()));
    rivals::settle(evidence, scores, &mut kept);
    let mut kept = straight::straightened(evidence, scores, bridged(kept), ticks.clone());
    reach_out(evidence, scores, &mut kept, ticks);
    let kept = bridged(kept).into_iter();
    kept.flat_map(|sketch| cut_at_breaks(evidence, &scores[sketch.lane.score], sketch)).collect()
}
