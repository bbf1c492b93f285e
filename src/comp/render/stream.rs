//! A take's sound at any rate, from any sample.

use crate::audio::{Balance, Levels, Mixer, Reader, Resampler, Sample, even_mix};
use crate::dsp::Varispeed;
use crate::error::{Error, Result};
use crate::take::TakeSnapshot;
use crate::time::Samples;

/// Frames read from the files at a time.
const BLOCK: usize = 2048;
/// Frames kept behind the last read, since a fade is read twice: to measure it and to hear it.
const HISTORY: usize = 8192;
/// Frames that the resampler gets before the wanted one, for its filter to settle.
const RUN_UP: u64 = 4096;

/// Which channels come out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mix {
    /// This many microphones, untouched. A mono take goes to both sides of a stereo pair.
    Microphones(usize),
    /// The music in stereo, as the mixer mixes it.
    Monitor,
}

impl Mix {
    pub fn channels(self) -> usize {
        match self {
            Self::Microphones(count) => count,
            Self::Monitor => 2,
        }
    }
}

pub struct TakeStream<S = f32> {
    reader: Reader,
    resampler: Option<Resampler>,
    /// The fewest frames of the take and of the output that last equally long.
    period: (u64, u64),
    channels: usize,
    /// The place of each of the take's channels, or none if they keep their order.
    places: Vec<usize>,
    balance: Option<Balance<S>>,
    ready: Vec<S>,
    /// The output frame that `ready` begins with.
    ready_from: u64,
    /// The output frame from which the resampler and the delays have had all that they need.
    settled_from: u64,
    ended: bool,
    raw: Vec<S>,
    mixed: Vec<S>,
    /// The interpolator for the speed that was last asked for.
    varispeed: Option<Varispeed>,
}

impl TakeStream {
    /// Opens a take in the even mix, for measuring.
    pub fn even(take: &TakeSnapshot, rate: u32) -> Result<Self> {
        Self::new(Reader::of_music(&take.source)?, rate, 2)
    }
}

impl<S: Sample> TakeStream<S> {
    /// Opens a take whose channels go to `places` among so many, untouched.
    pub fn wired(
        take: &TakeSnapshot,
        rate: u32,
        channels: usize,
        places: &[usize],
    ) -> Result<Self> {
        let reader = Reader::open(&take.source)?;
        let own = reader.channels();
        if own != channels && (own, channels) != (1, 2) {
            return Err(Error::Refused(format!(
                "{} has {own} channels and another take has {channels}: only the monitor mix can \
                 join them",
                take.name
            )));
        }
        let places = if places.len() == own && !places.is_sorted() { places } else { &[] };
        Ok(Self { places: places.to_vec(), ..Self::new(reader, rate, channels)? })
    }

    /// Opens a take in stereo, as `mixer` mixes it.
    pub fn mixed(take: &TakeSnapshot, rate: u32, mixer: &Mixer) -> Result<Self> {
        let reader = Reader::of_music(&take.source)?;
        let balance = Balance::new(mixer, &reader.music_microphones(&take.name), reader.rate());
        Ok(Self { balance: Some(balance), ..Self::new(reader, rate, 2)? })
    }

    fn new(reader: Reader, rate: u32, channels: usize) -> Result<Self> {
        let resampler =
            (reader.rate() != rate).then(|| Resampler::new(reader.rate(), rate, channels));
        let common = greatest_common_divisor(reader.rate(), rate);
        Ok(Self {
            resampler: resampler.transpose()?,
            period: ((reader.rate() / common).into(), (rate / common).into()),
            raw: vec![S::default(); BLOCK * reader.channels()],
            reader,
            channels,
            places: Vec::new(),
            balance: None,
            ready: Vec::new(),
            ready_from: 0,
            settled_from: 0,
            ended: false,
            mixed: Vec::new(),
            varispeed: None,
        })
    }

    /// The microphones' levels in what was mixed since the last call, if anything was.
    pub fn take_levels(&mut self) -> Option<Levels> {
        self.balance.as_mut()?.take_levels()
    }

    /// What was wrong with the take's files so far.
    pub fn warnings(&self) -> &[String] {
        self.reader.warnings()
    }

    /// Fills `out` from output frame `at`, with silence before the take and after it.
    pub fn read(&mut self, at: i64, out: &mut [S]) -> Result<()> {
        out.fill(S::default());
        let before = (at.min(0).unsigned_abs() as usize * self.channels).min(out.len());
        let (out, at) = (&mut out[before..], at.max(0) as u64);
        let held = (self.ready.len() / self.channels) as u64;
        if at < self.ready_from.max(self.settled_from)
            || at > self.ready_from + held + HISTORY as u64
        {
            self.seek(at)?;
        }
        let mut behind = (at - self.ready_from) as usize;
        while !self.ended && self.ready.len() < behind * self.channels + out.len() {
            self.fetch()?;
        }
        if behind > 2 * HISTORY && behind * self.channels <= self.ready.len() {
            self.ready.drain(..(behind - HISTORY) * self.channels);
            (self.ready_from, behind) = (at - HISTORY as u64, HISTORY);
        }
        let wanted = self.ready.get(behind * self.channels..).unwrap_or_default();
        let count = wanted.len().min(out.len());
        out[..count].copy_from_slice(&wanted[..count]);
        Ok(())
    }

    /// Reads as `read` does, from the take as it sounds at `speed`.
    pub fn read_at_speed(&mut self, speed: f64, at: i64, out: &mut [S]) -> Result<()> {
        if speed == 1.0 {
            return self.read(at, out);
        }
        let known = self.varispeed.take().filter(|known| known.speed() == speed);
        let varispeed = known.unwrap_or_else(|| Varispeed::new(speed));
        let frames = varispeed.input_for(at..at + (out.len() / self.channels) as i64);
        let mut input = vec![S::default(); (frames.end - frames.start) as usize * self.channels];
        self.read(frames.start, &mut input)?;
        let mut played = vec![0.0; out.len()];
        varispeed.read(at, &narrowed(&input), self.channels, &mut played);
        out.iter_mut().zip(played).for_each(|(out, sample)| *out = sample.into());
        self.varispeed = Some(varispeed);
        Ok(())
    }

    fn seek(&mut self, to: u64) -> Result<()> {
        let run_up = self.resampler.as_mut().map_or(0, |resampler| {
            resampler.reset();
            RUN_UP
        });
        let delay = self.balance.as_mut().map_or(0, |balance| {
            balance.reset();
            balance.run_up()
        });
        let run_up = run_up + (delay * self.period.1).div_ceil(self.period.0);
        let periods = to.saturating_sub(run_up) / self.period.1;
        self.settled_from = to;
        self.ready.clear();
        (self.ready_from, self.ended) = (periods * self.period.1, false);
        self.reader.seek(Samples(periods * self.period.0))
    }

    fn fetch(&mut self) -> Result<()> {
        let (frames, own) = (self.reader.read_as(&mut self.raw)?, self.reader.channels());
        self.ended = frames < BLOCK;
        if !self.places.is_empty() {
            self.mixed.clone_from(&self.raw);
            for (placed, frame) in self.raw.chunks_exact_mut(own).zip(self.mixed.chunks_exact(own))
            {
                self.places.iter().zip(frame).for_each(|(&place, &sample)| placed[place] = sample);
            }
        }
        let mut block = &self.raw[..frames * own];
        if let Some(balance) = &mut self.balance {
            self.mixed.clear();
            balance.mix(block, &mut self.mixed);
            block = &self.mixed;
        } else if own != self.channels {
            self.mixed.clear();
            even_mix(block, own, &mut self.mixed);
            block = &self.mixed;
        }
        match &mut self.resampler {
            None => self.ready.extend_from_slice(block),
            Some(resampler) => {
                let mut resampled = Vec::new();
                resampler.push(&narrowed(block), &mut resampled);
                if self.ended {
                    resampler.finish(&mut resampled);
                }
                self.ready.extend(resampled.into_iter().map(S::from));
            }
        }
        Ok(())
    }
}

/// The samples as `f32`, which is ample for sound that is filtered or measured.
pub fn narrowed<S: Sample>(samples: &[S]) -> Vec<f32> {
    samples.iter().map(|sample| sample.narrowed()).collect()
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
