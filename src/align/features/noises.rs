//! Sounds that are no notes: clipping, and bursts of noise such as a cough or a knock.

use std::collections::VecDeque;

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
#[inline(always)]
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
fn hiss(spectrum: &Spectrum) -> f32 {
    let mut valleys = [0.0; HISS_BANDS.end - HISS_BANDS.start];
    for (valley, band) in valleys.iter_mut().zip(HISS_BANDS) {
        *valley = fast_ln(spectrum[0][band].min(spectrum[1][band]) + 1e-9);
    }
    mean_f32(valleys)
}

/// A watch for when the hiss leaps. The attack of a note does that too.
#[derive(Default)]
pub struct Bursts {
    frames: usize,
    /// The hiss of the last few frames.
    recent: VecDeque<f32>,
    pub found: Vec<Seconds>,
}

impl Bursts {
    /// Takes the next frame.
    pub fn push(&mut self, spectrum: &Spectrum) {
        self.frames += 1;
        self.recent.push_back(hiss(spectrum));
        if self.recent.len() < BEFORE.end + LASTING {
            return;
        }
        let before = mean_f32(self.recent.range(..BEFORE.len()));
        let (time, apart) = (TICK * (2 * (self.frames - LASTING)) as f64, 2 * BEFORE.end);
        let is_new = self.found.last().is_none_or(|last| time - *last > TICK * apart as f64);
        if is_new && self.recent.range(BEFORE.end..).all(|hiss| hiss - before > RISE) {
            self.found.push(time);
        }
        self.recent.pop_front();
    }
}
