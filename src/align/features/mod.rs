//! From a take's sound to the evidence of its notes, a batch at a time in bounded memory.

pub mod attacks;
pub mod background;
mod closest;
pub mod evidence;
pub mod flow;
pub mod live;
mod mono;
mod network;
mod noises;
mod spectra;
#[cfg(feature = "bench")]
pub mod stages;
mod tuning;

use rayon::prelude::*;

use crate::audio::{Reader, Source};
use crate::dsp::Vectors;
use crate::error::Result;
use crate::progress::Progress;
use background::Background;
use evidence::{Evidence, FRAMES_A_SECOND, Frame, Odds};
use flow::Flow;
pub use mono::Mono;
use network::{FRAMES_AFTER, FRAMES_BEFORE};
pub use spectra::RATE;
use spectra::{Analyser, BANDS, FRAME_SAMPLES, LEVEL_REACH, LONG_WINDOW, Spectrum};
use tuning::Tuner;

/// The next batch is decoded while the other cores work on this one.
const BATCH_SECONDS: usize = 24;
/// The network's share of a batch for one core: long enough that its context costs little.
const TILE_FRAMES: usize = 400;
const SECOND_SAMPLES: usize = RATE as usize;

/// Streams a take once. This is most of the work of aligning it.
pub fn listen(source: &Source, progress: &Progress) -> Result<Evidence> {
    let mut mono = Mono::of_closest(Reader::open(source)?)?;
    let expected = mono.reader.length().0.max(1) as f32;
    let mut ear = Ear::new();
    let mut sound = mono.next(BATCH_SECONDS * SECOND_SAMPLES / 2)?;
    while !mono.ended {
        progress.report(mono.read.0 as f32 / expected)?;
        let next = || mono.next(BATCH_SECONDS * SECOND_SAMPLES);
        sound = rayon::join(next, || ear.hear(&sound, false)).0?;
    }
    ear.hear(&sound, true);
    progress.report(1.0)?;
    Ok(Evidence {
        background: Background::of(&ear.frames),
        flow: Flow::of(&ear.frames),
        frames: ear.frames,
        cents: ear.cents,
        bursts: noises::bursts(&ear.hiss),
        clipping: mono.clipping,
        duration: mono.read.seconds(mono.reader.rate()),
        warnings: mono.reader.warnings().to_vec(),
    })
}

struct Ear {
    lanes: Vectors,
    analyser: Analyser,
    tuner: Tuner,
    /// From half a long window before the first frame that is not yet measured.
    sound: Vec<f32>,
    /// From `FRAMES_BEFORE` before the first frame that is not yet judged.
    spectra: Vec<Spectrum>,
    /// Of every frame measured so far.
    loudness: Vec<f32>,
    hiss: Vec<f32>,
    frames: Vec<Frame>,
    cents: Vec<f32>,
}

impl Ear {
    fn new() -> Self {
        Self {
            lanes: Vectors::best(),
            analyser: Analyser::new(),
            tuner: Tuner::default(),
            sound: vec![0.0; LONG_WINDOW / 2],
            spectra: vec![[[0.0; BANDS]; 4]; FRAMES_BEFORE],
            loudness: Vec::new(),
            hiss: Vec::new(),
            frames: Vec::new(),
            cents: Vec::new(),
        }
    }

    fn hear(&mut self, sound: &[f32], is_last: bool) {
        self.sound.extend_from_slice(sound);
        if is_last {
            let frames = (self.sound.len() - LONG_WINDOW / 2).div_ceil(FRAME_SAMPLES);
            self.sound.resize(frames * FRAME_SAMPLES + LONG_WINDOW, 0.0);
            self.measure(frames);
            self.spectra.extend([[[0.0; BANDS]; 4]; FRAMES_AFTER]);
            self.judge(self.loudness.len());
        } else {
            let seconds = self.sound.len().saturating_sub(LONG_WINDOW) / SECOND_SAMPLES;
            self.measure(seconds * FRAMES_A_SECOND);
            self.judge(self.loudness.len().saturating_sub(FRAMES_AFTER + LEVEL_REACH));
        }
    }

    /// Turns the sound of the next `frames` frames into spectra.
    fn measure(&mut self, frames: usize) {
        let known = self.spectra.len();
        self.spectra.resize(known + frames, [[0.0; BANDS]; 4]);
        let from = |second: usize| &self.sound[second * SECOND_SAMPLES..];
        let analyser = || self.analyser.clone();
        let seconds = self.spectra[known..].par_chunks(FRAMES_A_SECOND).enumerate();
        let opinions = seconds.map_init(analyser, |analyser, (second, frames)| {
            tuning::review(&mut analyser.long, from(second), frames.len())
        });
        let cents = self.tuner.follow(&opinions.collect::<Vec<_>>());
        let seconds = self.spectra[known..].par_chunks_mut(FRAMES_A_SECOND).enumerate();
        seconds.for_each_init(analyser, |analyser, (second, out)| {
            analyser.measure(self.lanes, from(second), cents[second], out);
        });
        self.cents.extend(cents);
        self.loudness.extend(self.spectra[known..].iter().map(spectra::loudness));
        self.hiss.extend(self.spectra[known..].iter().map(noises::hiss));
        self.sound.drain(..frames * FRAME_SAMPLES);
    }

    /// Runs the network up to frame `end`.
    fn judge(&mut self, end: usize) {
        let first = self.frames.len();
        let Some(count) = end.checked_sub(first).filter(|count| *count > 0) else { return };
        self.frames.resize(end, Frame::SILENT);
        let input = |index: usize| {
            let frame = (first + index).saturating_sub(FRAMES_BEFORE);
            let near =
                frame.saturating_sub(LEVEL_REACH)..self.loudness.len().min(frame + LEVEL_REACH + 1);
            let level = self.loudness[near.clone()].iter().sum::<f32>() / near.len() as f32;
            spectra::compressed(&self.spectra[index], level)
        };
        let tile = count.div_ceil(count.div_ceil(TILE_FRAMES).next_multiple_of(2));
        self.frames[first..].par_chunks_mut(tile).enumerate().for_each(|(index, frames)| {
            let inputs = index * tile..index * tile + FRAMES_BEFORE + frames.len() + FRAMES_AFTER;
            let mut frames = frames.iter_mut();
            network::run(self.lanes, inputs, input, |odds| {
                let frame = frames.next().expect("the network gives one output a frame");
                frame.onsets = [Odds::row(&odds[0]), Odds::row(&odds[1])];
                frame.sounding = Odds::row(&odds[2]);
            });
        });
        for (frame, loudness) in self.frames[first..].iter_mut().zip(&self.loudness[first..]) {
            frame.level = (20.0 * (loudness / Frame::QUIETEST).log10()) as u8;
        }
        self.spectra.drain(..count);
    }
}
