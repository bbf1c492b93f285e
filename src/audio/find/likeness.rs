//! Whether two files' sound was recorded at the same time.

use super::signal::{ORDER, SILENCE, error_filter, mono, power, prediction_errors, quick_dot};
use super::track::TrackFile;
use crate::audio::{Reader, Source};
use crate::dsp::stats::correlation;
use crate::error::Result;

/// Excerpts spread over a file, and the seconds in each.
const EXCERPTS: u64 = 6;
const EXCERPT_SECONDS: u64 = 4;
/// How often the level is measured: every 10 ms.
const STEPS_PER_SECOND: u32 = 100;
/// The longest lag between microphones, in seconds: sound crosses a hall of 20 m in it.
const MAX_LAG: f64 = 0.06;
/// The rate at which waveforms are compared, roughly, and the samples whitened at a time.
const WAVE_RATE: u32 = 4000;
const WHITENED_SAMPLES: usize = 2000;
/// Standard errors by which waveforms must correlate. Takes of one piece reach half as many.
const WAVE_SIGNIFICANCE: f64 = 30.0;
/// The correlation that rises in level must reach, and its least count of standard errors.
const LEAST_CORRELATION: f64 = 0.3;
const LEAST_SIGNIFICANCE: f64 = 5.0;
/// The correlation from which two waveforms are one signal, not two microphones.
const COPY_CORRELATION: f64 = 0.995;
/// The correlation that a file keeps with its source when it is denoised or equalized.
const VERSION_CORRELATION: f64 = 0.9;
/// The rise in level that marks an event, as a logarithm: 4 dB. The noise of a room stays below it.
const EVENT_RISE: f64 = 0.92;
/// The most steps that rise so far in room tone, where someone may always stir.
const STIRRING: f64 = 0.004;
/// A power of −30 dB, above which a sound without attacks is legato playing, and no room tone.
const LOUDEST_ROOM: f64 = 1e-3;
/// The step between the samples that are kept for that comparison.
const COPY_STRIDE: usize = 61;

/// A little of a file, enough to compare it with others.
pub struct Excerpts {
    /// How much the level rises at each step.
    rises: Vec<f64>,
    samples: Vec<f64>,
    /// What can't be predicted of the waveform, at unit power: only the same sound has the same.
    surprise: Vec<f32>,
}

impl Excerpts {
    /// Reads excerpts from the first `frames`, which must be the same for files that are compared.
    pub fn read(track: &TrackFile, frames: u64) -> Result<Self> {
        let mut reader = Reader::open(&Source::file(&track.path))?;
        let length = (frames / EXCERPTS).min(EXCERPT_SECONDS * u64::from(reader.rate()));
        let step = (reader.rate() / STEPS_PER_SECOND) as usize;
        let (mut powers, mut samples, mut surprise) = (Vec::new(), Vec::new(), Vec::new());
        let thinning = (reader.rate() / WAVE_RATE) as usize;
        for index in 0..EXCERPTS {
            let start = frames * (2 * index + 1) / (2 * EXCERPTS);
            let sound = mono(&mut reader, start.saturating_sub(length / 2), length as usize)?;
            samples.extend(sound.iter().step_by(COPY_STRIDE));
            let low: Vec<f64> = sound.chunks_exact(thinning).map(|run| run.iter().sum()).collect();
            surprise.extend(low.chunks(WHITENED_SAMPLES).flat_map(whiten));
            // Differences weigh attacks above the standing waves, which differ from place to place.
            let slope: Vec<_> = sound.windows(2).map(|pair| pair[1] - pair[0]).collect();
            powers.push(slope.chunks_exact(step).map(power).collect::<Vec<_>>());
        }
        // Changes far below the file's own level are its noise.
        let all = powers.concat();
        let floor = 0.01 * all.iter().sum::<f64>() / all.len() as f64 + f64::MIN_POSITIVE;
        let rise = |steps: &[f64]| {
            ((steps[2] + steps[3] + floor) / (steps[0] + steps[1] + floor)).ln().max(0.0)
        };
        let rises = powers.iter().flat_map(|powers| powers.windows(4).map(rise)).collect();
        Ok(Self { rises, samples, surprise })
    }

    pub fn is_silent(&self) -> bool {
        self.samples.is_empty() || power(&self.samples) < SILENCE
    }

    /// Whether nothing happens in it, so that it can neither agree with another file nor differ.
    pub fn is_uneventful(&self) -> bool {
        let events = self.rises.iter().filter(|&&rise| rise > EVENT_RISE).count();
        let is_still = events as f64 <= STIRRING * self.rises.len() as f64;
        self.is_silent() || is_still && power(&self.samples) < LOUDEST_ROOM
    }

    pub fn is_copy_of(&self, other: &Self) -> bool {
        self.correlation(other) > COPY_CORRELATION
    }

    pub fn is_version_of(&self, other: &Self) -> bool {
        self.correlation(other) > VERSION_CORRELATION
    }

    fn correlation(&self, other: &Self) -> f64 {
        if self.is_silent() || other.is_silent() {
            return 0.0;
        }
        correlation(&self.samples, &other.samples).abs()
    }

    /// Whether the levels rise together, as those of close microphones do even with little spill.
    pub fn rises_with(&self, other: &Self) -> bool {
        let (one, other) = (&self.rises, &other.rises);
        // Neighbouring steps overlap, so only half of them are independent.
        let needed = LEAST_CORRELATION.max(LEAST_SIGNIFICANCE / (one.len() as f64 / 2.0).sqrt());
        let agrees =
            |lag| correlation(&one[lag..], other).max(correlation(one, &other[lag..])) > needed;
        (0..one.len().min(lags(STEPS_PER_SECOND))).any(agrees)
    }

    /// Whether the waveforms agree, as those of far microphones do where the hall smooths attacks.
    pub fn shares_waves_with(&self, other: &Self) -> bool {
        let (one, other) = (&self.surprise, &other.surprise);
        let needed = (WAVE_SIGNIFICANCE * (one.len() as f64).sqrt()) as f32;
        let agrees = |lag| {
            quick_dot(&one[lag..], other).abs().max(quick_dot(one, &other[lag..]).abs()) > needed
        };
        (0..one.len().min(lags(WAVE_RATE))).any(agrees)
    }
}

fn lags(rate: u32) -> usize {
    (MAX_LAG * f64::from(rate)) as usize + 1
}

fn whiten(sound: &[f64]) -> Vec<f32> {
    if sound.len() <= 2 * ORDER {
        return Vec::new();
    }
    let errors = prediction_errors(sound, &error_filter(sound));
    let level = power(&errors).sqrt() + f64::MIN_POSITIVE;
    errors.iter().map(|error| (error / level) as f32).collect()
}
