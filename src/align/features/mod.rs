//! From a take's sound to the evidence of its notes, a batch at a time in bounded memory.
//!
//! `mono` mixes the `closest` microphones. `spectra` measures that on the take's `tuning`, and the
//! `network` turns the spectra into `evidence`, to which `noises`, `flow` and `background` add.
//! `attacks` picks notes out of the evidence. `live` does the same steps for the follower.

pub mod attacks;
pub mod background;
mod closest;
pub mod evidence;
mod flow;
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
use crate::dsp::stats::mean_f32;
use crate::error::Result;
use crate::progress::Progress;
use background::Background;
use evidence::{Evidence, EvidenceFrame, FRAMES_A_SECOND, Odds};
use flow::Flow;
pub use mono::Mono;
use network::{FRAMES_AFTER, FRAMES_BEFORE};
pub use spectra::RATE;
use spectra::{Analyser, BANDS, FRAME_SAMPLES, LEVEL_REACH, LONG_WINDOW, Spectrum};
use tuning::Tuner;

/// The length of a batch. The next one is decoded while the other cores work on this one.
const BATCH_SECONDS: usize = 24;
/// The network's share of a batch for one core: long enough that its context costs little.
const TILE_FRAMES: usize = 400;
const SECOND_SAMPLES: usize = RATE as usize;

/// Works out a take's evidence, reading its sound once. This is most of the work of aligning it.
pub fn listen(source: &Source, progress: &Progress) -> Result<Evidence> {
    let mut mono = Mono::of_closest(Reader::of_music(source)?)?;

    let mut extractor = Extractor::new();
    let mut sound = mono.next(BATCH_SECONDS * SECOND_SAMPLES / 2)?;
    while !mono.ended {
        progress.report(mono.share_read())?;
        let next = || mono.next(BATCH_SECONDS * SECOND_SAMPLES);
        sound = rayon::join(next, || extractor.hear(&sound, false)).0?;
    }
    extractor.hear(&sound, true);
    progress.report(1.0)?;
    Ok(Evidence {
        background: Background::of(&extractor.frames),
        flow: Flow::of(&extractor.frames),
        frames: extractor.frames,
        cents: extractor.cents,
        bursts: noises::bursts(&extractor.hiss),
        duration: mono.duration(),
        clipping: mono.clipping,
        warnings: mono.reader.warnings().to_vec(),
    })
}

struct Extractor {
    vectors: Vectors,
    analyser: Analyser,
    tuner: Tuner,
    /// The samples from half a long window before the first frame that is not yet measured.
    sound: Vec<f32>,
    /// The spectra from `FRAMES_BEFORE` before the first frame that is not yet judged.
    spectra: Vec<Spectrum>,
    /// The loudness and the hiss of every frame measured so far.
    loudness: Vec<f32>,
    hiss: Vec<f32>,
    frames: Vec<EvidenceFrame>,
    cents: Vec<f32>,
}

impl Extractor {
    fn new() -> Self {
        Self {
            vectors: Vectors::best(),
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
        let estimates = seconds.map_init(analyser, |analyser, (second, frames)| {
            tuning::estimate(&mut analyser.long, from(second), frames.len())
        });
        let cents = self.tuner.follow(&estimates.collect::<Vec<_>>());
        let seconds = self.spectra[known..].par_chunks_mut(FRAMES_A_SECOND).enumerate();
        seconds.for_each_init(analyser, |analyser, (second, out)| {
            analyser.measure(self.vectors, from(second), cents[second], out);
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
        self.frames.resize(end, EvidenceFrame::SILENT);
        let input = |index: usize| {
            let frame = (first + index).saturating_sub(FRAMES_BEFORE);
            let near =
                frame.saturating_sub(LEVEL_REACH)..self.loudness.len().min(frame + LEVEL_REACH + 1);
            spectra::compressed(&self.spectra[index], mean_f32(&self.loudness[near]))
        };
        let tile = count.div_ceil(count.div_ceil(TILE_FRAMES).next_multiple_of(2));
        self.frames[first..].par_chunks_mut(tile).enumerate().for_each(|(index, frames)| {
            let inputs = index * tile..index * tile + FRAMES_BEFORE + frames.len() + FRAMES_AFTER;
            let mut frames = frames.iter_mut();
            network::run(self.vectors, inputs, input, |odds| {
                let frame = frames.next().expect("the network gives one output a frame");
                frame.onsets = [Odds::row(&odds[0]), Odds::row(&odds[1])];
                frame.sounding = Odds::row(&odds[2]);
            });
        });
        for (frame, loudness) in self.frames[first..].iter_mut().zip(&self.loudness[first..]) {
            frame.level = (20.0 * (loudness / EvidenceFrame::QUIETEST).log10()) as u8;
        }
        self.spectra.drain(..count);
    }
}
