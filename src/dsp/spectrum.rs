//! Short-time power spectra, and their pooling into bands.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex32;

use super::{Lanes, fast_dot};

/// Zeros after the last bin, so that a band can always be read in whole blocks of eight.
const BLOCK: usize = 8;

/// A windowed transform of one length, with its working space.
#[derive(Clone)]
pub struct PowerSpectrum {
    transform: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    windowed: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    power: Vec<f32>,
}

impl PowerSpectrum {
    /// A transform with a Hann window.
    pub fn new(length: usize) -> Self {
        Self::shaped(length, |i| 0.5 - 0.5 * (TAU * i / length as f32).cos())
    }

    /// A transform with half a Hann window up, and then half a shorter one down over the last share
    /// `fall`. It leaks more between bins, but hears the newest samples sooner.
    pub fn lopsided(length: usize, fall: f32) -> Self {
        Self::shaped(length, |i| {
            let share = i / length as f32;
            (TAU / 4.0 * (share / (1.0 - fall)).min((1.0 - share) / fall)).sin().powi(2)
        })
    }

    fn shaped(length: usize, weight: impl Fn(f32) -> f32) -> Self {
        let transform = RealFftPlanner::new().plan_fft_forward(length);
        Self {
            window: (0..length).map(|i| weight(i as f32) / length as f32).collect(),
            windowed: transform.make_input_vec(),
            bins: transform.make_output_vec(),
            scratch: transform.make_scratch_vec(),
            power: vec![0.0; length / 2 + 1 + BLOCK],
            transform,
        }
    }

    /// The power in each bin of the window centred on `sound[centre]`; a unit sine gives 1/16.
    #[inline(always)]
    pub fn around(&mut self, sound: &[f32], centre: usize) -> &[f32] {
        let samples = &sound[centre - self.window.len() / 2..][..self.window.len()];
        for ((out, sample), weight) in self.windowed.iter_mut().zip(samples).zip(&self.window) {
            *out = sample * weight;
        }
        self.transform
            .process_with_scratch(&mut self.windowed, &mut self.bins, &mut self.scratch)
            .expect("the transform made these buffers");
        for (power, bin) in self.power.iter_mut().zip(&self.bins) {
            *power = bin.norm_sqr();
        }
        &self.power
    }
}

/// Triangular bands over the bins of a power spectrum.
pub struct Bands {
    /// Each band's bins, and where its weights start.
    bands: Vec<(Range<usize>, usize)>,
    /// The weights of one band after another, each in whole blocks.
    weights: Vec<f32>,
}

impl Bands {
    /// Makes the bands from `shapes`, which gives each band's centre and half its width, in bins.
    pub fn triangular(shapes: impl Iterator<Item = (f32, f32)>, bins: usize) -> Self {
        let mut weights = Vec::with_capacity(4 * bins);
        let bands = shapes.map(|(centre, reach)| {
            let end = ((centre + reach).ceil() as usize).min(bins);
            let (first, start) = (((centre - reach).ceil() as usize).min(end), weights.len());
            let weight = |bin: i32| (1.0 - (bin as f32 - centre).abs() / reach).max(0.0);
            weights.extend((first as i32..end as i32).map(weight));
            weights.resize(weights.len().next_multiple_of(BLOCK), 0.0);
            (first..end, start)
        });
        Self { bands: bands.collect(), weights }
    }

    /// The root of the power in each band, for each lane of `power`.
    #[inline(always)]
    pub fn magnitudes_by_lane(&self, power: &[Lanes], out: &mut [Lanes]) {
        for (out, (bins, start)) in out.iter_mut().zip(&self.bands) {
            let mut sums = Lanes::default();
            for (power, weight) in power[bins.clone()].iter().zip(&self.weights[*start..]) {
                sums.iter_mut().zip(power).for_each(|(sum, power)| *sum += weight * power);
            }
            *out = sums;
        }
        out.as_flattened_mut().iter_mut().for_each(|out| *out = out.sqrt());
    }

    /// The root of the power in each band.
    #[inline(always)]
    pub fn magnitudes(&self, power: &[f32], out: &mut [f32]) {
        for (out, (bins, start)) in out.iter_mut().zip(&self.bands) {
            let weights = &self.weights[*start..][..bins.len().next_multiple_of(BLOCK)];
            *out = fast_dot(weights, &power[bins.start..]);
        }
        out.iter_mut().for_each(|out| *out = out.sqrt());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spectrum_matches_the_textbook_transform() {
        let mut random = fastrand::Rng::with_seed(1);
        let sound: Vec<f32> = (0..200).map(|_| random.f32() - 0.5).collect();
        let mut spectrum = PowerSpectrum::new(96);
        for (bin, found) in spectrum.around(&sound, 100)[..49].iter().enumerate() {
            let terms = (0..96).map(|i| {
                let turn = TAU * i as f32 / 96.0;
                let windowed = sound[52 + i] * (0.5 - 0.5 * turn.cos()) / 96.0;
                Complex32::from_polar(windowed, -turn * bin as f32)
            });
            assert!((found - terms.sum::<Complex32>().norm_sqr()).abs() < 1e-6);
        }
    }

    #[test]
    fn a_band_weighs_its_bins_and_may_reach_past_the_last() {
        let power = [[0.0, 8.0, 1.0, 8.0, 18.0].as_slice(), &[0.0; BLOCK]].concat();
        let bands = Bands::triangular([(2.0, 2.0), (4.5, 1.0), (9.0, 1.0)].into_iter(), 5);
        let mut out = [0.0; 3];
        bands.magnitudes(&power, &mut out);
        assert_eq!(out, [3.0, 3.0, 0.0]);
        let mut lanes = [Lanes::default(); 3];
        bands.magnitudes_by_lane(&Vec::from_iter(power.iter().map(|bin| [*bin; _])), &mut lanes);
        assert_eq!(lanes, out.map(|band| [band; _]));
    }
}
