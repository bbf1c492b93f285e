//! Follows how far a take lies from the semitones of A = 440 Hz.

use std::f32::consts::TAU;

use crate::dsp::Complex32;

use super::spectra::{FRAME_SAMPLES, LONG_WINDOW, RATE};
use crate::dsp::{PowerSpectrum, fast_ln};

/// Bins of 150 Hz to 2 kHz: lower peaks are imprecise, and higher ones are stretched partials.
const BINS: std::ops::Range<usize> = 19..256;
/// Windows that don't overlap lose nothing that matters.
const FRAME_STEP: usize = 7;
/// The weight of a second's opinion on the next second's tuning.
const MEMORY: f32 = 0.8;
/// Talk and noise stay below this agreement between peaks, and leave the tuning where it was.
const LEAST_AGREEMENT: f32 = 0.1;
/// After this many seconds without a tuning, the next need not be the last one drifting on.
const FRESH_START: usize = 4;

/// The mean direction of the spectral peaks on a circle of one semitone, over `frames` frames.
pub fn opinion(spectrum: &mut PowerSpectrum, sound: &[f32], frames: usize) -> Complex32 {
    let mut mean = Complex32::ZERO;
    for frame in (0..frames).step_by(FRAME_STEP) {
        let power = spectrum.around(sound, LONG_WINDOW / 2 + frame * FRAME_SAMPLES);
        let floor = power[BINS].iter().fold(1e-28_f32, |most, &power| most.max(power)) / 300.0;
        let (mut sum, mut weights) = (Complex32::ZERO, 1e-12);
        for bin in BINS.filter(|&bin| power[bin] > floor.max(power[bin - 1]).max(power[bin + 1])) {
            let [below, top, above] =
                [bin - 1, bin, bin + 1].map(|bin| fast_ln(power[bin] + 1e-30));
            let offset = 0.5 * (below - above) / (below - 2.0 * top + above).min(-1e-3);
            let hertz = (bin as f32 + offset.clamp(-0.5, 0.5)) * RATE as f32 / LONG_WINDOW as f32;
            let weight = power[bin].sqrt();
            sum += Complex32::from_polar(weight, TAU * 12.0 * (hertz / 440.0).log2());
            weights += weight;
        }
        mean += sum / weights;
    }
    mean / frames.div_ceil(FRAME_STEP) as f32
}

/// Turns opinions into cents that carry on past a quarter tone, as a choir does when it sinks.
#[derive(Default)]
pub struct Tuner {
    past: Complex32,
    cents: f32,
    seconds_unsure: usize,
}

impl Tuner {
    /// The tuning of the next seconds, from an opinion for each.
    pub fn follow(&mut self, opinions: &[Complex32]) -> Vec<f32> {
        let each = (0..opinions.len()).map(|second| {
            self.past = self.past * MEMORY + opinions[second];
            let later = opinions[second + 1..].iter().rev();
            let future = later.fold(Complex32::ZERO, |sum, opinion| (sum + opinion) * MEMORY);
            let mean = (self.past + future) * (1.0 - MEMORY) / (1.0 + MEMORY);
            if mean.norm() < LEAST_AGREEMENT {
                self.seconds_unsure += 1;
                return self.cents;
            }
            let from = if self.seconds_unsure >= FRESH_START { 0.0 } else { self.cents };
            let turns = mean.arg() / TAU - from / 100.0;
            self.cents = (from + 100.0 * (turns - turns.round())).clamp(-300.0, 300.0);
            self.seconds_unsure = 0;
            self.cents
        });
        each.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_gives_its_cents() {
        let hertz = 440.0 * (-23.0_f32 / 1200.0).exp2();
        let sound: Vec<f32> = (0..20_000).map(|i| (TAU * hertz * i as f32 / 16e3).sin()).collect();
        let heard = opinion(&mut PowerSpectrum::new(LONG_WINDOW), &sound, 50);
        assert!((Tuner::default().follow(&[heard; 4])[1] + 23.0).abs() < 1.0);
    }

    #[test]
    fn sinking_by_a_semitone_is_followed_and_silence_holds_the_tuning() {
        let sinking =
            (0..=100).map(|cents| Complex32::from_polar(0.5, -TAU * cents as f32 / 100.0));
        let opinions: Vec<_> = sinking.chain([Complex32::ZERO; 30]).collect();
        let cents = Tuner::default().follow(&opinions);
        assert!((cents[80] + 80.0).abs() < 1.0);
        assert!((cents[130] + 96.0).abs() < 3.0);
    }
}
