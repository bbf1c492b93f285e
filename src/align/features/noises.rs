//! Sounds that are no notes: clipping, and bursts of noise such as a cough or a knock.

use super::evidence::TICK;
use super::spectra::Spectrum;
use crate::dsp::fast_ln;
use crate::dsp::stats::mean_f32;
use crate::time::{Samples, Seconds};

/// Full scale, to within the last step of 16 bits.
const FULL_SCALE: f32 = 0.9999;
/// Clipping within this time of the last is the same event.
const ONE_EVENT: Seconds = Seconds(1.0);
/// The bands in which hiss is measured: 330 Hz to 4 kHz.
const HISS_BANDS: std::ops::Range<usize> = 43..87;
/// A burst rises by 12 dB over the mean of the frames before it, and stays up for a few.
const RISE: f32 = 1.4;
const BEFORE: std::ops::Range<usize> = 5..15;
const LASTING: usize = 3;

/// Adds to `found` the times at which a channel of `block` sticks at full scale for three samples.
pub fn clipping(
    block: &[f32],
    channels: usize,
    first: Samples,
    rate: u32,
    found: &mut Vec<Seconds>,
) {
    if !block.iter().fold(false, |any, sample| any | (sample.abs() >= FULL_SCALE)) {
        return;
    }
    for (index, samples) in block.windows(2 * channels + 1).enumerate() {
        let [a, b, c] = [samples[0], samples[channels], samples[2 * channels]];
        if a.abs() >= FULL_SCALE && a == b && b == c {
            let time = Samples(first.0 + (index / channels) as u64).seconds(rate);
            if found.last().is_none_or(|last| time - *last > ONE_EVENT) {
                found.push(time);
            }
        }
    }
}

/// The logarithm of the level between the notes' partials.
pub fn hiss(spectrum: &Spectrum) -> f32 {
    let valley = |band: usize| fast_ln(spectrum[0][band].min(spectrum[1][band]) + 1e-9);
    mean_f32(HISS_BANDS.map(valley))
}

/// When the hiss, given for each frame, leaps. The attack of a note does that too.
pub fn bursts(hiss: &[f32]) -> Vec<Seconds> {
    let mut found: Vec<Seconds> = Vec::new();
    for frame in BEFORE.end..hiss.len().saturating_sub(LASTING) {
        let before = mean_f32(&hiss[frame - BEFORE.end..frame - BEFORE.start]);
        let time = TICK * (2 * frame) as f64;
        let is_new = found.last().is_none_or(|last| time - *last > TICK * (2 * BEFORE.end) as f64);
        if is_new && hiss[frame..frame + LASTING].iter().all(|hiss| hiss - before > RISE) {
            found.push(time);
        }
    }
    found
}
