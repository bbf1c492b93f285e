//! Following how far a take lies from the semitones of A = 440 Hz.

use std::f32::consts::TAU;

use crate::dsp::{Complex32, PowerSpectra, Vectors, WINDOWS};

use super::spectra::{FRAME_SAMPLES, LONG_WINDOW, RATE};

/// The bins that tell the tuning, 150 Hz to 2 kHz: lower peaks are imprecise, and higher ones are
/// stretched partials.
const BINS: std::ops::Range<usize> = 19..256;
/// Spectra are summed over a cycle of vibrato: this many, this many frames apart.
pub const SPECTRA: usize = 4;
pub const FRAME_STEP: usize = 3;
/// A partial's pitch is the centre of its power within this share of its frequency: a little over
/// a semitone, which holds the widest vibrato. It is never less than a peak's own width, in bins.
const SWING: f32 = 0.075;
const PEAK_WIDTH: f32 = 2.0;
/// The weight of a second's estimate on the next second's tuning.
const MEMORY: f32 = 0.8;
/// The same weight when following. It is less, as there is no future to make up for the lag.
const LIVE_MEMORY: f32 = 0.7;
/// Talk and noise stay below this agreement between peaks, and leave the tuning where it was.
const LEAST_AGREEMENT: f32 = 0.1;
/// After this many seconds without a tuning, the next need not be the last one drifting on.
const FRESH_START: f32 = 4.0;

/// The power in the bins of a long window that tell the tuning.
pub type Partials = [f32; 2 * BINS.end];

/// The mean `direction` over `frames` frames.
pub fn estimate(
    vectors: Vectors,
    spectra: &mut PowerSpectra,
    sound: &[f32],
    frames: usize,
) -> Complex32 {
    let (mut mean, cycles) = (Complex32::ZERO, frames / (SPECTRA * FRAME_STEP));
    let hop = FRAME_STEP * FRAME_SAMPLES;
    for first in (0..cycles * SPECTRA).step_by(WINDOWS) {
        let count = WINDOWS.min(cycles * SPECTRA - first);
        let lanes = spectra.of(vectors, &sound[first * hop..], hop, count);
        for cycle in 0..count / SPECTRA {
            let sum = |bin: usize| lanes[bin].as_chunks::<SPECTRA>().0[cycle].iter().sum();
            let power = std::array::from_fn(sum);
            mean += direction(&power, RATE as f32 / LONG_WINDOW as f32) / cycles as f32;
        }
    }
    mean
}

/// The mean direction of the partials on a circle of one semitone.
pub fn direction(power: &Partials, bin_hertz: f32) -> Complex32 {
    let floor = power[BINS].iter().fold(1e-28_f32, |most, &power| most.max(power)) / 300.0;
    let (mut sum, mut weights) = (Complex32::ZERO, 1e-12);
    for bin in BINS.filter(|&bin| power[bin] > floor.max(power[bin - 1]).max(power[bin + 1])) {
        let hertz = centre(power, centre(power, bin as f32)) * bin_hertz;
        let weight = power[bin].sqrt();
        sum += Complex32::from_polar(weight, TAU * 12.0 * (hertz / 440.0).log2());
        weights += weight;
    }
    sum / weights
}

/// The centre of the power around `bin`. Under vibrato the peaks lie at the ends of the swing.
fn centre(power: &[f32], bin: f32) -> f32 {
    let reach = (SWING * bin).max(PEAK_WIDTH);
    let near = (bin - reach).round() as usize..=(bin + reach).round() as usize;
    let (moment, mass) = near.fold((0.0, 0.0), |(moment, mass), bin| {
        (moment + bin as f32 * power[bin], mass + power[bin])
    });
    moment / mass
}

/// A tracker of the tuning, whose cents carry on past a quarter tone, as a sinking choir does.
#[derive(Default)]
pub struct Tuner {
    past: Complex32,
    cents: f32,
    seconds_unsure: f32,
}

impl Tuner {
    /// The tuning of the next second, from its estimate and those of some seconds after it.
    pub fn follow(&mut self, estimates: &[Complex32]) -> f32 {
        self.past = self.past * MEMORY + estimates[0];
        let later = estimates[1..].iter().rev();
        let future = later.fold(Complex32::ZERO, |sum, estimate| (sum + estimate) * MEMORY);
        self.turn_to((self.past + future) * (1.0 - MEMORY) / (1.0 + MEMORY), 1.0)
    }

    /// The tuning from the past alone, given an estimate of the last `seconds`.
    pub fn follow_live(&mut self, estimate: Complex32, seconds: f32) -> f32 {
        let kept = LIVE_MEMORY.powf(seconds);
        self.past = self.past * kept + estimate * (1.0 - kept);
        self.turn_to(self.past, seconds)
    }

    fn turn_to(&mut self, mean: Complex32, seconds: f32) -> f32 {
        if mean.norm() < LEAST_AGREEMENT {
            self.seconds_unsure += seconds;
            return self.cents;
        }
        let from = if self.seconds_unsure >= FRESH_START { 0.0 } else { self.cents };
        let turns = mean.arg() / TAU - from / 100.0;
        self.cents = (from + 100.0 * (turns - turns.round())).clamp(-300.0, 300.0);
        self.seconds_unsure = 0.0;
        self.cents
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_gives_its_cents_however_wide_its_vibrato() {
        for swing in [0.0, 30.0, 60.0, 90.0] {
            let mut phase = 0.0;
            let sound = (0..20_000).map(|i| {
                let cents = -23.0 + swing * (TAU * 5.5 * i as f32 / 16e3).sin();
                phase = (phase + 880.0 * (cents / 1200.0).exp2() / 16e3).fract();
                (TAU * phase).sin()
            });
            let (sound, spectra) = (Vec::from_iter(sound), &mut PowerSpectra::new(LONG_WINDOW));
            let cents =
                Tuner::default().follow(&[estimate(Vectors::best(), spectra, &sound, 50); 4]);
            assert!((cents + 23.0).abs() < 1.0 + swing / 6.0, "{cents} with {swing}");
        }
    }

    #[test]
    fn sinking_by_a_semitone_is_followed_and_silence_holds_the_tuning() {
        let sinking =
            (0..=100).map(|cents| Complex32::from_polar(0.5, -TAU * cents as f32 / 100.0));
        let estimates: Vec<_> = sinking.chain([Complex32::ZERO; 30]).collect();
        let mut tuner = Tuner::default();
        let cents = Vec::from_iter((0..=130).map(|second| tuner.follow(&estimates[second..])));
        assert!((cents[80] + 80.0).abs() < 1.0);
        assert!((cents[130] + 96.0).abs() < 3.0);
    }
}
