//! The two networks that turn signs into chances. Each has one hidden layer.

use std::sync::LazyLock;

use super::signs::{STRAY_SIGNS, WRITTEN_SIGNS};
use crate::dsp::stats::dot;

const HIDDEN: usize = 48;

/// For each unit, its weights and then its bias: first the network for written notes, then that
/// for strays.
static WEIGHTS: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let bytes = include_bytes!("weights.bin");
    bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
});

/// The chances that a written note was played as another, and that it was missed.
pub fn written(signs: &[f32; WRITTEN_SIGNS]) -> [f32; 2] {
    chances(&WEIGHTS, signs)
}

/// The chance that a stray is an extra note.
pub fn stray(signs: &[f32; STRAY_SIGNS]) -> f32 {
    let [chance] = chances(&WEIGHTS[HIDDEN * (WRITTEN_SIGNS + 1) + 2 * (HIDDEN + 1)..], signs);
    chance
}

/// Runs one network. Each output is the log-odds of one kind of slip against none.
fn chances<const KINDS: usize>(weights: &[f32], signs: &[f32]) -> [f32; KINDS] {
    fn layer<const UNITS: usize>(weights: &[f32], inputs: &[f32]) -> [f32; UNITS] {
        std::array::from_fn(|unit| {
            let own = &weights[unit * (inputs.len() + 1)..];
            own[inputs.len()] + dot(own, inputs)
        })
    }
    let hidden = layer::<HIDDEN>(weights, signs).map(|unit| unit.max(0.0));
    let odds = layer::<KINDS>(&weights[HIDDEN * (signs.len() + 1)..], &hidden)
        .map(|it| it.min(30.0).exp());
    odds.map(|one| one / (1.0 + odds.iter().sum::<f32>()))
}
