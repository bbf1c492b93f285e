//! Lowering the rate of one channel for analysis, several times faster than a resampler that is
//! fit to be heard.
//!
//! The filter is a windowed sinc. It is flat up to 7/8 of the highest frequency of the new rate, and
//! lets what lies a little above that frequency fold back into the last eighth.

use std::f64::consts::PI;

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::kernels::Vectors;

/// The filter's reach on either side, in output samples, and the shape of its window. Together
/// they keep ripple and aliases about 60 dB down.
const REACH: usize = 16;
const SHAPE: f64 = 6.0;
/// The outputs in a row that are summed side by side, and the periods for which that is done at
/// once: twelve sums of AVX2, which hide the latency of a multiply-add.
const LANES: usize = 16;
const PERIODS: usize = 6;
/// The most weights that are worth tabling. All usual rates need far fewer.
const MOST_WEIGHTS: usize = 1 << 17;

/// A stream whose output sample `n` lies at `n / to` seconds.
pub struct Decimator {
    /// The inputs and the outputs after which the filter's phases repeat.
    period: (usize, usize),
    /// For each `LANES` outputs of a period, the first input that they read, and each one's weights.
    groups: Vec<(usize, Vec<[f32; LANES]>)>,
    /// The inputs that the filter reaches on either side.
    margin: usize,
    /// The input, from `margin` before the next period.
    pending: Vec<f32>,
}

impl Decimator {
    /// None unless `to` is the lower rate, and the two have a short common period.
    pub fn new(from: u32, to: u32) -> Option<Self> {
        let (from, to) = (from as usize, to as usize);
        let margin = (REACH * from).div_ceil(to);
        let longest = MOST_WEIGHTS / (3 * margin);
        let outputs = (LANES..=longest).step_by(LANES).find(|count| (count * from) % to == 0);
        let outputs = outputs.filter(|_| to < from)?;
        let ratio = from as f64 / to as f64;
        let groups = (0..outputs).step_by(LANES).map(|first| {
            let inputs = first * from / to..(first + LANES - 1) * from / to + 2 * margin + 1;
            let weights = inputs.clone().map(|input| {
                let at = (input as f64 - margin as f64) / ratio - first as f64;
                std::array::from_fn(|lane| (windowed_sinc(at - lane as f64) / ratio) as f32)
            });
            (inputs.start, weights.collect())
        });
        let period = (outputs * from / to, outputs);
        Some(Self { period, groups: groups.collect(), margin, pending: vec![0.0; margin] })
    }

    /// Appends to `out` as much as can be worked out so far.
    pub fn push(&mut self, sound: &[f32], out: &mut Vec<f32>) {
        self.pending.extend_from_slice(sound);
        let (inputs, outputs) = (PERIODS * self.period.0, PERIODS * self.period.1);
        let (rounds, known) =
            (self.pending.len().saturating_sub(2 * self.margin) / inputs, out.len());
        out.resize(known + rounds * outputs, 0.0);
        dispatch!(Vectors::best().0, simd => self.filter(simd, &mut out[known..]));
        self.pending.drain(..rounds * inputs);
    }

    /// Appends the rest, so that the output lasts as long as the input.
    pub fn finish(&mut self, out: &mut Vec<f32>) {
        let ((inputs, outputs), left) = (self.period, self.pending.len() - self.margin);
        let length = out.len() + (left * outputs + inputs / 2) / inputs;
        self.push(&vec![0.0; PERIODS * inputs + self.margin], out);
        out.truncate(length);
    }

    #[inline(always)]
    fn filter<S: Simd>(&self, simd: S, out: &mut [f32]) {
        let (inputs, outputs) = self.period;
        for (round, out) in out.chunks_exact_mut(PERIODS * outputs).enumerate() {
            for (group, (first, weights)) in self.groups.iter().enumerate() {
                let sound = &self.pending[round * PERIODS * inputs + first..];
                let sounds: [&[f32]; PERIODS] =
                    [0, 1, 2, 3, 4, 5].map(|period| &sound[period * inputs..][..weights.len()]);
                let mut sums = [f32x16::splat(simd, 0.0); PERIODS];
                for (tap, weights) in weights.iter().enumerate() {
                    let weights = f32x16::from_slice(simd, weights);
                    for period in 0..PERIODS {
                        let sample = f32x16::splat(simd, sounds[period][tap]);
                        sums[period] = weights.mul_add(sample, sums[period]);
                    }
                }
                for (period, sum) in sums.iter().enumerate() {
                    sum.store_slice(&mut out[period * outputs + group * LANES..][..LANES]);
                }
            }
        }
    }
}

/// The filter at `time`, in output samples. The window is Kaiser's, in its exponential form.
fn windowed_sinc(time: f64) -> f64 {
    let inside = 1.0 - (time / REACH as f64).powi(2);
    if inside <= 0.0 {
        return 0.0;
    }
    let sinc = if time.abs() < 1e-9 { 1.0 } else { (PI * time).sin() / (PI * time) };
    sinc * (SHAPE * (inside.sqrt() - 1.0)).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TO: u32 = 16_000;

    fn tone(hertz: f64, rate: u32) -> Vec<f32> {
        let sample = |at| (2.0 * PI * hertz * f64::from(at) / f64::from(rate)).sin() as f32;
        (0..rate / 5).map(sample).collect()
    }

    fn lowered(sound: &[f32], rate: u32) -> Vec<f32> {
        let (mut decimator, mut out) = (Decimator::new(rate, TO).unwrap(), Vec::new());
        sound.chunks(777).for_each(|block| decimator.push(block, &mut out));
        decimator.finish(&mut out);
        out
    }

    #[test]
    fn a_tone_keeps_its_phase_level_and_length_unless_it_would_fold_back() {
        for rate in [22_050, 32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000] {
            for (hertz, kept) in [(55.0, 1.0), (3001.0, 1.0), (7000.0, 1.0), (9020.0, 0.0)] {
                let (out, ideal) = (lowered(&tone(hertz, rate), rate), tone(hertz, TO));
                assert_eq!(out.len(), ideal.len());
                let errors =
                    (REACH..out.len() - REACH).map(|at| (out[at] - kept * ideal[at]).abs());
                let error = errors.fold(0.0, f32::max);
                assert!(error < 2e-3, "{hertz} Hz at {rate}: {error}");
            }
        }
    }

    #[test]
    fn any_length_is_kept_to_the_nearest_sample() {
        for length in [0, 1, 2, 2645, 2646, 2647, 2690, 2691, 2692, 5400] {
            assert_eq!(lowered(&vec![1.0; length], 44_100).len(), (length * 160 + 220) / 441);
        }
    }

    #[test]
    fn odd_and_low_rates_are_left_to_a_resampler() {
        assert!([44_101, TO, 8_000].iter().all(|&rate| Decimator::new(rate, TO).is_none()));
    }
}
