//! Listening with no look at what comes next. `training/live_features.py` computes the same.
//!
//! Each frame tells of the onsets in several of the frames before it, so an onset is first guessed
//! at and then known better. The sound is not resampled, since that would hold it up.

use std::sync::LazyLock;

use super::evidence::{FRAMES_A_SECOND, KEYS};
use super::mono::{DcFilter, Polarity};
use super::network::{Network, NetworkRun};
use super::spectra::{self, BANDS, LONG_WINDOW, Pools, RATE, SHORT_WINDOW, Spectrum};
use super::tuning::{self, FRAME_STEP, Partials, SPECTRA, Tuner};
use crate::audio::{SampleFormat, Spec};
use crate::dsp::{PowerSpectrum, Vectors, vectorized};
use crate::error::{Error, Result};
use crate::time::Seconds;

pub const FRAME: Seconds = Seconds(1.0 / FRAMES_A_SECOND as f64);
/// How many frames back each row of `LiveFrame::onsets` is.
pub const AGES: [usize; 7] = [0, 1, 2, 3, 4, 5, 8];

/// The share of a window in which it falls.
const FALL: f32 = 1.0 / 6.0;
/// The weight that the level so far keeps at each frame: about a second's memory.
const LEVEL_MEMORY: f32 = 0.98;
/// A sudden sound is measured against this share of itself.
const LEAST_LEVEL: f32 = 0.3;

static NETWORK: LazyLock<Network<f32>> = LazyLock::new(|| {
    let (near, far) = ([-7, -5, -4, -3, -2, -1, 0], [-16, -12, -9, -7, -5, -3, -2, -1, 0]);
    let frames: [&[isize]; 3] = [&[-4, -3, -2, -1, 0], &near, &far];
    Network::read(include_bytes!("live_weights.bin"), frames, AGES.len() + 1)
});

/// What is known at the end of a frame.
pub struct LiveFrame {
    /// The chance that each key started in the frame of each of `AGES`.
    pub onsets: [[f32; KEYS]; AGES.len()],
    pub sounding: [f32; KEYS],
    /// How far the keys lie from those of A = 440 Hz.
    pub cents: f32,
}

pub struct LiveExtractor {
    vectors: Vectors,
    rate: u32,
    channels: usize,
    frames: u64,
    /// The interleaved samples of the frame that is not yet whole.
    pending: Vec<f32>,
    polarity: Polarity,
    filter: DcFilter,
    mixed: Vec<f32>,
    /// The last long window of sound.
    sound: Vec<f32>,
    windows: [usize; 2],
    long: PowerSpectrum,
    short: PowerSpectrum,
    pools: Pools,
    partials: Partials,
    tuner: Tuner,
    cents: f32,
    /// Fading sums of the loudness, and of one.
    level: (f32, f32),
    stream: NetworkRun<f32>,
}

impl LiveExtractor {
    pub fn new(rate: u32, channels: usize) -> Result<Self> {
        Spec { rate, channels, format: SampleFormat::Float }.check().map_err(Error::Refused)?;
        let windows = [LONG_WINDOW, SHORT_WINDOW]
            .map(|length| quick_length(length * rate as usize / RATE as usize));
        let vectors = Vectors::best();
        let mut stream = NetworkRun::new(&NETWORK, vectors);
        while stream.push(&spectra::SILENT).is_none() {}
        Ok(Self {
            vectors,
            rate,
            channels,
            frames: 0,
            pending: Vec::new(),
            polarity: Polarity::new(channels),
            filter: DcFilter::new(rate),
            mixed: Vec::new(),
            sound: vec![0.0; windows[0]],
            windows,
            long: PowerSpectrum::lopsided(windows[0], FALL),
            short: PowerSpectrum::lopsided(windows[1], FALL),
            pools: Pools::new(rate, windows, 0.0),
            partials: [0.0; _],
            tuner: Tuner::default(),
            cents: 0.0,
            level: (0.0, 0.0),
            stream,
        })
    }

    /// Takes interleaved samples off the front of `samples` until a frame is whole, or none is
    /// left. How the sound is cut into blocks makes no difference.
    pub fn hear(&mut self, samples: &mut &[f32]) -> Option<LiveFrame> {
        let start_of = |frame: u64| (frame * u64::from(self.rate)).div_ceil(FRAMES_A_SECOND as u64);
        let length = (start_of(self.frames + 1) - start_of(self.frames)) as usize;
        let missing = length * self.channels - self.pending.len();
        let taken = samples.split_off(..missing.min(samples.len()))?;
        self.pending.extend(taken.iter().map(|x| if x.is_finite() { *x } else { 0.0 }));
        if taken.len() < missing {
            return None;
        }
        self.polarity.mix(&self.pending, &mut self.mixed);
        self.filter.apply(&mut self.mixed);
        self.pending.clear();
        self.sound.drain(..length);
        self.sound.extend_from_slice(&self.mixed);
        self.frames += 1;
        let heard = vectorized(
            self.vectors,
            #[inline(always)]
            || self.judge(length / 2),
        );
        if self.frames.is_multiple_of((SPECTRA * FRAME_STEP) as u64) {
            self.retune();
        }
        Some(heard)
    }

    #[inline(always)]
    fn judge(&mut self, tick: usize) -> LiveFrame {
        let ([long, short], mut spectrum): (_, Spectrum) = (self.windows, [[0.0; BANDS]; 4]);
        let power = self.long.around(&self.sound, long / 2);
        self.pools.on.magnitudes(power, &mut spectrum[0]);
        self.pools.between.magnitudes(power, &mut spectrum[1]);
        if self.frames.is_multiple_of(FRAME_STEP as u64) {
            self.partials.iter_mut().zip(power).for_each(|(sum, power)| *sum += power);
        }
        for (row, end) in [(2, long - tick), (3, long)] {
            let power = self.short.around(&self.sound, end - short / 2);
            self.pools.short.magnitudes(power, &mut spectrum[row]);
        }
        let loudness = spectra::loudness(&spectrum);
        self.level = (LEVEL_MEMORY * self.level.0 + loudness, LEVEL_MEMORY * self.level.1 + 1.0);
        let level = (self.level.0 / self.level.1).max(LEAST_LEVEL * loudness);
        let mut input = spectra::SILENT;
        spectra::compress(&spectrum, level, &mut input);
        let odds = self.stream.push(&input);
        let odds = odds.expect("silence has given the network its context");
        let chances = |row: usize| std::array::from_fn(|key| 1.0 / (1.0 + (-odds[row][key]).exp()));
        LiveFrame {
            onsets: std::array::from_fn(chances),
            sounding: chances(AGES.len()),
            cents: self.cents,
        }
    }

    fn retune(&mut self) {
        let estimate = tuning::direction(&self.partials, self.rate as f32 / self.windows[0] as f32);
        self.partials.fill(0.0);
        self.cents =
            self.tuner.follow_live(estimate, (SPECTRA * FRAME_STEP) as f32 * FRAME.0 as f32);
        self.pools = Pools::new(self.rate, self.windows, self.cents);
    }
}

/// The nearest even length with only small prime factors, whose transform is quick.
fn quick_length(wanted: usize) -> usize {
    let is_quick = |length: &usize| {
        let rest = [2, 3, 5, 7].iter().fold(*length, |mut rest, factor| {
            while rest.is_multiple_of(*factor) {
                rest /= factor;
            }
            rest
        });
        rest == 1 && length.is_multiple_of(2)
    };
    (0..wanted).flat_map(|by| [wanted - by, wanted + by]).find(is_quick).unwrap_or(2)
}
