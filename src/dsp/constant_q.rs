//! The constant-Q transform of Brown (1991), with a bin for each semitone.

use std::f64::consts::TAU;
use std::ops::Range;

use super::{Vectors, fast_dot, vectorized};

pub struct ConstantQ {
    /// For each bin, the cosine and the sine under its Hann window.
    kernels: Vec<[Vec<f32>; 2]>,
    vectors: Vectors,
}

/// The frequency of a MIDI pitch at A = 440 Hz.
pub fn hertz_of(pitch: f64) -> f64 {
    440.0 * ((pitch - 69.0) / 12.0).exp2()
}

impl ConstantQ {
    pub fn new(rate: u32, pitches: Range<u8>) -> Self {
        let q = 1.0 / ((1.0_f64 / 12.0).exp2() - 1.0);
        let kernels = pitches.map(|pitch| {
            let period = f64::from(rate) / hertz_of(pitch.into());
            let length = q * period;
            let blocks = (length.ceil() as usize).next_multiple_of(8);
            [f64::cos, f64::sin].map(|wave| {
                let from_centre = (0..blocks).map(|index| index as f64 - (blocks / 2) as f64);
                let hann = |at: f64| 0.5 + 0.5 * (TAU * (at / length).clamp(-0.5, 0.5)).cos();
                from_centre.map(|at| (hann(at) * wave(TAU * at / period) / length) as f32).collect()
            })
        });
        Self { kernels: kernels.collect(), vectors: Vectors::best() }
    }

    /// The samples that the lowest bin needs.
    pub fn window(&self) -> usize {
        self.kernels[0][0].len()
    }

    /// The magnitudes at the centre of a window of `sound`; a unit sine gives 1/4.
    pub fn magnitudes(&self, sound: &[f32], out: &mut [f32]) {
        vectorized(
            self.vectors,
            #[inline(always)]
            || {
                for (out, [cosine, sine]) in out.iter_mut().zip(&self.kernels) {
                    let sound = &sound[(sound.len() - cosine.len()) / 2..];
                    *out = fast_dot(cosine, sound).hypot(fast_dot(sine, sound));
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bin_is_as_strong_and_as_narrow_in_semitones() {
        let transform = ConstantQ::new(16_000, 36..96);
        for bin in [3, 30, 56] {
            let turn = TAU * hertz_of(36.0 + bin as f64) / 16_000.0;
            let sound: Vec<f32> =
                (0..transform.window()).map(|n| (turn * n as f64).sin() as f32).collect();
            let mut out = [0.0; 60];
            transform.magnitudes(&sound, &mut out);
            // A Hann window passes half the amplitude one bin away, and none at two.
            assert!((out[bin] - 0.25).abs() < 1e-3 && (out[bin - 1] - 0.125).abs() < 1e-3);
            assert!(out[bin - 2] < 0.01 && out[bin + 3] < 0.01);
        }
    }
}
