//! A change of sample rate that shifts nothing in time.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _, WindowFunction};

use super::{SampleFormat, Spec};
use crate::error::{Error, Result};

/// The filter's length in frames at the lower rate: flat to within 2 % of half that rate.
const FILTER_FRAMES: usize = 1024;

/// A resampler for interleaved blocks of any size. Output frame `n` lies at `n / to` seconds.
pub struct Resampler {
    /// The filter, or none when the rates are equal: the samples then pass untouched.
    filter: Option<Fft<f32>>,
    rates: (u64, u64),
    channels: usize,
    pending: Vec<f32>,
    block: Vec<f32>,
    /// Output frames of the filter's delay that are still to be dropped.
    delay: usize,
    frames_in: u64,
    frames_out: u64,
}

impl Resampler {
    pub fn new(from: u32, to: u32, channels: usize) -> Result<Self> {
        for rate in [from, to] {
            Spec { rate, channels, format: SampleFormat::Float }.check().map_err(Error::Refused)?;
        }
        let filter = (from != to).then(|| filter(from as usize, to as usize, channels));
        let filter = filter.transpose()?;
        let block = vec![0.0; filter.as_ref().map_or(0, Fft::output_frames_max) * channels];
        let delay = filter.as_ref().map_or(0, Fft::output_delay);
        let (rates, pending) = ((from.into(), to.into()), Vec::new());
        Ok(Self { filter, rates, channels, pending, block, delay, frames_in: 0, frames_out: 0 })
    }

    /// Appends to `out` as much as can be worked out so far.
    pub fn push(&mut self, mut interleaved: &[f32], out: &mut Vec<f32>) {
        let Some(filter) = &mut self.filter else { return out.extend_from_slice(interleaved) };
        let channels = self.channels;
        let (needed, made) = (filter.input_frames_next(), filter.output_frames_next());
        self.frames_in += (interleaved.len() / channels) as u64;
        loop {
            let missing = needed * channels - self.pending.len();
            let Some((taken, rest)) = interleaved.split_at_checked(missing) else {
                return self.pending.extend_from_slice(interleaved);
            };
            self.pending.extend_from_slice(taken);
            interleaved = rest;
            let sized = "both blocks are sized for the filter";
            let input = InterleavedSlice::new(&self.pending, channels, needed).expect(sized);
            let mut output =
                InterleavedSlice::new_mut(&mut self.block, channels, made).expect(sized);
            filter.process_into_buffer(&input, &mut output, None).expect(sized);
            self.pending.clear();
            let dropped = self.delay.min(made);
            self.delay -= dropped;
            self.frames_out += (made - dropped) as u64;
            out.extend_from_slice(&self.block[dropped * channels..made * channels]);
        }
    }

    /// Appends the rest, so that the output lasts as long as the input, and starts afresh.
    pub fn finish(&mut self, out: &mut Vec<f32>) {
        let (from, to) = self.rates;
        let total = (self.frames_in * to + from / 2) / from;
        let silence = vec![0.0; FILTER_FRAMES * self.channels];
        while self.frames_out < total {
            self.push(&silence, out);
        }
        out.truncate(out.len() - (self.frames_out - total) as usize * self.channels);
        self.reset();
    }

    /// Forgets all input, as after a seek.
    pub fn reset(&mut self) {
        if let Some(filter) = &mut self.filter {
            filter.reset();
            self.delay = filter.output_delay();
        }
        self.pending.clear();
        (self.frames_in, self.frames_out) = (0, 0);
    }
}

fn filter(from: usize, to: usize, channels: usize) -> Result<Fft<f32>> {
    let (mut common, mut rest) = (from, to);
    while rest > 0 {
        (common, rest) = (rest, common % rest);
    }
    // The delay is half a block: a whole number of frames at both rates only if the block holds an
    // even number of their common periods.
    let periods = FILTER_FRAMES.div_ceil(from.min(to) / common).next_multiple_of(2);
    let (frames, window) = (periods * (from / common), WindowFunction::BlackmanHarris2);
    Fft::new_custom(from, to, frames, 1, channels, window, FixedSync::Both)
        .map_err(|cause| Error::Refused(format!("can't resample {from} Hz to {to} Hz: {cause}")))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn tone(hertz: f64, rate: u32) -> Vec<f32> {
        let sample = |frame| (TAU * hertz * f64::from(frame) / f64::from(rate)).sin() as f32;
        (0..rate / 5).flat_map(|frame| [sample(frame), -sample(frame)]).collect()
    }

    fn resample(resampler: &mut Resampler, input: &[f32]) -> Vec<f32> {
        let mut out = Vec::new();
        input.chunks(2 * 333).for_each(|block| resampler.push(block, &mut out));
        resampler.finish(&mut out);
        out
    }

    #[test]
    fn a_tone_keeps_its_phase_level_and_length() {
        for (from, to) in [(44_100, 48_000), (48_000, 44_100), (96_000, 22_050), (8_000, 192_000)] {
            let mut resampler = Resampler::new(from, to, 2).unwrap();
            let out = resample(&mut resampler, &tone(3000.0, from));
            let ideal = tone(3000.0, to);
            assert_eq!(out.len(), ideal.len());
            let middle = out.len() * 2 / 5..out.len() * 3 / 5;
            let error = middle.map(|i| (out[i] - ideal[i]).abs()).fold(0.0, f32::max);
            assert!(error < 1e-5, "{from} to {to}: {error}");
            assert_eq!(resample(&mut resampler, &tone(3000.0, from)), out);
        }
    }

    #[test]
    fn what_the_lower_rate_cannot_hold_is_removed() {
        let out = resample(&mut Resampler::new(96_000, 44_100, 2).unwrap(), &tone(23e3, 96_000));
        assert!(out[4000..out.len() - 4000].iter().all(|sample| sample.abs() < 1e-5));
    }

    #[test]
    fn equal_rates_change_no_bit() {
        let input = tone(440.0, 48_000);
        assert_eq!(resample(&mut Resampler::new(48_000, 48_000, 2).unwrap(), &input), input);
    }
}
