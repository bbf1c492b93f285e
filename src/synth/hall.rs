//! Reverberation, by a feedback delay network (Jot and Chaigne, 1991).

use crate::time::{Samples, Seconds};

/// The loops' lengths in milliseconds, with no common measure, so that the echoes never pile up.
const LOOPS: [f64; 8] = [31.7, 37.9, 43.3, 51.1, 59.3, 67.7, 79.1, 89.9];
/// All-pass stages, in milliseconds, that smear an attack before it enters the loops.
const DIFFUSERS: [f64; 4] = [4.7, 3.6, 12.7, 9.3];
const DIFFUSION: f32 = 0.65;
/// The frequency above which air and walls absorb more.
const DAMPING_HERTZ: f32 = 6500.0;

/// A room heard through two microphones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hall {
    /// How long a low sound takes to fall by 60 dB.
    pub reverberation: Seconds,
    /// The reverberation's amplitude against the direct sound's, roughly.
    pub wet: f32,
}

impl Default for Hall {
    fn default() -> Self {
        Self { reverberation: Seconds(1.6), wet: 0.45 }
    }
}

impl Hall {
    /// Left and right for the mono sound `dry`, not delayed, and longer by the reverberation.
    pub fn apply(&self, dry: &[f32], rate: u32) -> Vec<[f32; 2]> {
        let mut diffusers = DIFFUSERS.map(|milliseconds| Delay::new(milliseconds, rate));
        let mut loops = LOOPS.map(|milliseconds| Delay::new(milliseconds, rate));
        let gains = LOOPS.map(|ms| 0.001_f64.powf(ms / 1000.0 / self.reverberation.0) as f32);
        let mean_gain = gains.iter().sum::<f32>() / gains.len() as f32;
        let wet = self.wet * (1.0 - mean_gain * mean_gain).sqrt() / 2.0;
        let brightness = 1.0 - (-std::f32::consts::TAU * DAMPING_HERTZ / rate as f32).exp();
        let tail = Samples::at(self.reverberation, rate).0 as usize;
        let mut damped = [0.0_f32; LOOPS.len()];
        let frame = |direct: f32| {
            // The offset keeps a long silence out of the slow subnormal numbers.
            let diffuse =
                diffusers.iter_mut().fold(direct + 1e-20, |sound, stage| stage.all_pass(sound));
            for index in 0..LOOPS.len() {
                damped[index] +=
                    brightness * (loops[index].oldest() * gains[index] - damped[index]);
            }
            for (delay, mixed) in loops.iter_mut().zip(hadamard(damped)) {
                delay.push(mixed + diffuse);
            }
            let [a, b, c, d, e, f, g, h] = damped;
            [direct + wet * (a - c + e - g), direct + wet * (b - d + f - h)]
        };
        dry.iter().copied().chain(std::iter::repeat_n(0.0, tail)).map(frame).collect()
    }
}

/// Mixes every loop into every other and keeps the energy.
fn hadamard(mut values: [f32; 8]) -> [f32; 8] {
    for _ in 0..3 {
        let [a, b, c, d, e, f, g, h] = values;
        values = [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h];
    }
    values.map(|value| value * 0.125_f32.sqrt())
}

struct Delay {
    samples: Vec<f32>,
    at: usize,
}

impl Delay {
    fn new(milliseconds: f64, rate: u32) -> Self {
        let length = Samples::at(Seconds(milliseconds / 1000.0), rate).0 as usize;
        Self { samples: vec![0.0; length | 1], at: 0 }
    }

    fn oldest(&self) -> f32 {
        self.samples[self.at]
    }

    fn push(&mut self, sample: f32) {
        self.samples[self.at] = sample;
        self.at = if self.at + 1 == self.samples.len() { 0 } else { self.at + 1 };
    }

    fn all_pass(&mut self, sample: f32) -> f32 {
        let delayed = self.oldest();
        let fed = sample + DIFFUSION * delayed;
        self.push(fed);
        delayed - DIFFUSION * fed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sound_dies_away_at_the_stated_rate() {
        let thump: Vec<f32> = (0..32).map(|index| (index as f32 * 0.2).sin()).collect();
        let wet = Hall { reverberation: Seconds(2.0), wet: 0.5 }.apply(&thump, 16_000);
        assert_eq!(wet[8], [thump[8]; 2]);
        let energy = |from: usize| wet[from..][..4000].iter().map(|f| f[0] * f[0]).sum::<f32>();
        let fall_in_a_second = 10.0 * (energy(6000) / energy(22_000)).log10();
        assert!((27.0..34.0).contains(&fall_in_a_second), "{fall_in_a_second} dB");
    }
}
