//! A take as one channel at the rate of the spectra, whatever its microphones do.

use super::spectra::RATE;
use super::{closest, noises};
use crate::audio::{Reader, Resampler};
use crate::dsp::stats::dot;
use crate::dsp::{Decimator, Vectors, vectorized};
use crate::error::Result;
use crate::time::{Samples, Seconds};

const BLOCK_FRAMES: usize = 8192;
/// Polarity is judged from one frame in this many.
const POLARITY_STEP: usize = 61;
/// The corner of the filter that removes a DC offset, in radians a second: about 5 Hz.
const DC_CORNER: f32 = 32.0;
/// The limit on a mixed sample: far above full scale, and far below where a power would overflow.
const LOUDEST_SAMPLE: f32 = 1e6;

pub struct Mono {
    pub reader: Reader,
    read: Samples,
    pub ended: bool,
    pub clipping: Vec<Seconds>,
    rate_change: RateChange,
    polarity: Polarity,
    block: Vec<f32>,
    mixed: Vec<f32>,
    filter: DcFilter,
}

impl Mono {
    /// Opens an even mix, with all that the new rate can hold.
    pub fn new(reader: Reader) -> Result<Self> {
        let (rate_change, channels) = (RateChange::exact(reader.rate())?, reader.channels());
        Ok(Self::with(reader, rate_change, Polarity::new(channels)))
    }

    /// Opens a mix for the network's bands, with the distant microphones turned down.
    pub fn of_closest(mut reader: Reader) -> Result<Self> {
        let (rate_change, gains) =
            (RateChange::quick(reader.rate())?, closest::gains(&mut reader)?);
        Ok(Self::with(reader, rate_change, Polarity::with_gains(gains)))
    }

    fn with(reader: Reader, rate_change: RateChange, polarity: Polarity) -> Self {
        Self {
            rate_change,
            polarity,
            block: vec![0.0; BLOCK_FRAMES * reader.channels()],
            mixed: Vec::new(),
            filter: DcFilter::new(RATE),
            read: Samples(0),
            ended: false,
            clipping: Vec::new(),
            reader,
        }
    }

    /// The length of what has been read so far.
    pub fn duration(&self) -> Seconds {
        self.read.seconds(self.reader.rate())
    }

    /// The share of the take that has been read; 0 if its length is not known.
    pub fn share_read(&self) -> f32 {
        self.read.0 as f32 / self.reader.length().0.max(1) as f32
    }

    /// Reads at least `count` more samples, unless the take ends first.
    pub fn next(&mut self, count: usize) -> Result<Vec<f32>> {
        let mut sound = Vec::with_capacity(count + BLOCK_FRAMES);
        while sound.len() < count && !self.ended {
            let frames = self.reader.read(&mut self.block)?;
            let (channels, rate) = (self.reader.channels(), self.reader.rate());
            let block = &self.block[..frames * channels];
            vectorized(
                Vectors::best(),
                #[inline(always)]
                || {
                    noises::clipping(block, channels, self.read, rate, &mut self.clipping);
                    self.polarity.mix(block, &mut self.mixed);
                },
            );
            self.read.0 += frames as u64;
            self.rate_change.push(&self.mixed, &mut sound);
            self.ended = frames < BLOCK_FRAMES;
            if self.ended {
                self.rate_change.finish(&mut sound);
            }
        }
        self.filter.apply(&mut sound);
        Ok(sound)
    }
}

/// A change of one channel to the rate of the spectra.
pub enum RateChange {
    Exact(Box<Resampler>),
    /// One that is right only up to 7 kHz, where the network's bands end.
    Quick(Decimator),
}

impl RateChange {
    fn exact(from: u32) -> Result<Self> {
        Ok(Self::Exact(Box::new(Resampler::new(from, RATE, 1)?)))
    }

    /// The quick change, at the rates that have one.
    pub fn quick(from: u32) -> Result<Self> {
        Decimator::new(from, RATE).map_or_else(|| Self::exact(from), |it| Ok(Self::Quick(it)))
    }

    pub fn push(&mut self, sound: &[f32], out: &mut Vec<f32>) {
        match self {
            Self::Exact(resampler) => resampler.push(sound, out),
            Self::Quick(decimator) => decimator.push(sound, out),
        }
    }

    fn finish(&mut self, out: &mut Vec<f32>) {
        match self {
            Self::Exact(resampler) => resampler.finish(out),
            Self::Quick(decimator) => decimator.finish(out),
        }
    }
}

pub struct DcFilter {
    pole: f32,
    /// The last input and output.
    last: Option<(f32, f32)>,
}

impl DcFilter {
    pub fn new(rate: u32) -> Self {
        Self { pole: 1.0 - DC_CORNER / rate as f32, last: None }
    }

    pub fn apply(&mut self, sound: &mut [f32]) {
        let Some(&first) = sound.first() else { return };
        let (mut input, mut output) = self.last.unwrap_or((first, 0.0));
        // The tiny term keeps digital silence from decaying into slow subnormal numbers.
        let mut change = |sample: f32| sample - std::mem::replace(&mut input, sample) + 1e-18;
        let powers = [1, 2, 3, 4].map(|power| self.pole.powi(power));
        // Four samples wait only once for the output before them.
        let (fours, rest) = sound.as_chunks_mut::<4>();
        for four in fours {
            let mut own = 0.0;
            for (sample, power) in four.iter_mut().zip(powers) {
                own = change(*sample) + self.pole * own;
                *sample = own + power * output;
            }
            output = four[3];
        }
        for sample in rest {
            output = change(*sample) + self.pole * output;
            *sample = output;
        }
        self.last = Some((input, output));
    }
}

/// A mixer that sums channels, turning over any that would cancel the loudest.
pub struct Polarity {
    /// For each channel so far: its energy, and its product with the loudest channel.
    sums: Vec<(f64, f64)>,
    loudest: usize,
    gains: Vec<f32>,
}

impl Polarity {
    pub fn new(channels: usize) -> Self {
        Self::with_gains(vec![1.0; channels])
    }

    pub fn with_gains(gains: Vec<f32>) -> Self {
        Self { sums: vec![(0.0, 0.0); gains.len()], loudest: 0, gains }
    }

    #[inline(always)]
    pub fn mix(&mut self, block: &[f32], out: &mut Vec<f32>) {
        let channels = self.sums.len();
        // Differences between frames, which a DC offset doesn't reach.
        for pair in block.chunks_exact(2 * channels).step_by(POLARITY_STEP / 2) {
            let change =
                |channel: usize| f64::from(pair[channels + channel]) - f64::from(pair[channel]);
            for (channel, (energy, product)) in self.sums.iter_mut().enumerate() {
                *energy += change(channel) * change(channel);
                *product += change(channel) * change(self.loudest);
            }
        }
        let reference = self.sums[self.loudest].0;
        let signed = |(&(energy, product), &gain): (&(f64, f64), &f32)| {
            if product < -0.5 * (energy * reference).sqrt() { -gain } else { gain }
        };
        let signs: Vec<f32> = self.sums.iter().zip(&self.gains).map(signed).collect();
        if let Some(louder) = self.sums.iter().position(|sums| sums.0 > 10.0 * reference) {
            self.loudest = louder;
            self.sums.fill((0.0, 0.0));
        }
        out.resize(block.len() / channels, 0.0);
        let limited = |sample: f32| sample.clamp(-LOUDEST_SAMPLE, LOUDEST_SAMPLE);
        match signs[..] {
            [only] => out.iter_mut().zip(block).for_each(|(out, one)| *out = limited(only * one)),
            [left, right] => {
                for (out, [one, other]) in out.iter_mut().zip(block.as_chunks().0) {
                    *out = limited(left * one + right * other);
                }
            }
            _ => {
                for (out, frame) in out.iter_mut().zip(block.chunks_exact(channels)) {
                    *out = limited(dot(frame, &signs));
                }
            }
        }
    }
}
