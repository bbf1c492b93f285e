//! A beat tracker after Ellis, "Beat tracking by dynamic programming" (2007).

use std::ops::Range;

use super::features::{Features, standardize};
use crate::dsp::stats::dot;

/// The spread of the beat's length around the expected one, in octaves.
const TEMPO_OCTAVES: f32 = 1.0;
/// What a beat of the wrong length costs, for the square of the logarithm of its ratio.
const TIGHTNESS: f32 = 100.0;

/// The frames of `decibels` at which beats fall, if about `expected` frames lie between them.
pub fn track_beats(decibels: &Features, expected: f32) -> Vec<usize> {
    let rise = |(now, before): (&[f32], &[f32])| {
        now.iter().zip(before).map(|(now, before)| (now - before).max(0.0)).sum::<f32>()
    };
    let rises = decibels.rows().skip(1).zip(decibels.rows()).map(rise);
    let mut onsets: Vec<f32> = [0.0].into_iter().chain(rises).collect();
    standardize(&mut onsets);
    let period = period(&onsets, expected.max(2.0));

    // For each frame, the best score of beats that end there, and the beat before.
    let mut best: Vec<(f32, Option<usize>)> = Vec::with_capacity(onsets.len());
    for (frame, onset) in onsets.iter().enumerate() {
        let score = |before: usize| {
            best[before].0 - TIGHTNESS * ((frame - before) as f32 / period as f32).ln().powi(2)
        };
        let near = frame.saturating_sub(2 * period)..frame.saturating_sub(period / 2);
        let before = highest(near, score).filter(|&before| frame >= period || score(before) > 0.0);
        best.push((onset + before.map_or(0.0, score), before));
    }
    let last = highest(best.len().saturating_sub(period)..best.len(), |frame| best[frame].0);
    let mut beats: Vec<usize> = std::iter::successors(last, |&beat| best[beat].1).collect();
    beats.reverse();
    beats
}

/// The lag at which the onsets are most like themselves, favouring those near `expected`.
fn period(onsets: &[f32], expected: f32) -> usize {
    let likeness = |lag: usize| {
        let octaves = (lag as f32 / expected).log2() / TEMPO_OCTAVES;
        dot(onsets, onsets.get(lag..).unwrap_or_default()) * (-0.5 * octaves * octaves).exp()
    };
    highest(2..(4.0 * expected) as usize, likeness).unwrap_or(2)
}

fn highest(among: Range<usize>, value: impl Fn(usize) -> f32) -> Option<usize> {
    among.map(|at| (value(at), at)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn beats_fall_on_strokes_at_another_tempo_than_expected_and_bridge_a_rest() {
        let is_struck = |frame: usize| frame % 13 == 4 && frame != 56;
        let loud =
            Features::from_each(1, 0..130, |frame, out| out[0] = f32::from(is_struck(frame)));
        assert_eq!(track_beats(&loud, 10.0), (4..130).step_by(13).collect::<Vec<_>>());
    }
}
