//! From a stream of sound to its spectra, each second on its own tuning.

use std::collections::VecDeque;

use super::evidence::FRAMES_A_SECOND;
use super::spectra::{Analyser, FRAME_SAMPLES, LONG_WINDOW, RATE, Spectrum};
use super::tuning::{self, Tuner};
use crate::dsp::{Complex32, Vectors};

const SECOND_SAMPLES: usize = RATE as usize;
/// The seconds after one whose estimates go into its tuning.
const LOOK_AHEAD: usize = 8;

pub struct Measurer {
    vectors: Vectors,
    analyser: Analyser,
    tuner: Tuner,
    /// The samples from half a long window before the first second that is not yet waiting.
    sound: Vec<f32>,
    /// The seconds that wait for their tuning, each with half a long window on either side.
    waiting: VecDeque<Vec<f32>>,
    /// An estimate of the tuning for each of those.
    estimates: Vec<Complex32>,
    /// The tuning of each second that has been measured.
    pub cents: Vec<f32>,
}

impl Measurer {
    pub fn new(vectors: Vectors) -> Self {
        Self {
            vectors,
            analyser: Analyser::new(),
            tuner: Tuner::default(),
            sound: vec![0.0; LONG_WINDOW / 2],
            waiting: VecDeque::new(),
            estimates: Vec::new(),
            cents: Vec::new(),
        }
    }

    /// Takes the next samples.
    pub fn hear(&mut self, sound: &[f32]) {
        self.sound.extend_from_slice(sound);
        self.queue(self.sound.len().saturating_sub(LONG_WINDOW) / SECOND_SAMPLES * FRAMES_A_SECOND);
    }

    /// Takes the end of the sound.
    pub fn end(&mut self) {
        let frames = (self.sound.len() - LONG_WINDOW / 2).div_ceil(FRAME_SAMPLES);
        self.sound.resize(frames * FRAME_SAMPLES + LONG_WINDOW, 0.0);
        self.queue(frames);
        self.sound.clear();
    }

    fn queue(&mut self, frames: usize) {
        for first in (0..frames).step_by(FRAMES_A_SECOND) {
            let count = FRAMES_A_SECOND.min(frames - first);
            let sound = &self.sound[first * FRAME_SAMPLES..][..count * FRAME_SAMPLES + LONG_WINDOW];
            let spectra = &mut self.analyser.long;
            self.estimates.push(tuning::estimate(self.vectors, spectra, sound, count));
            self.waiting.push_back(sound.to_vec());
        }
        self.sound.drain(..frames * FRAME_SAMPLES);
    }

    /// The spectra of the next second, if enough has been heard after it, or there is no more.
    pub fn next_second(&mut self) -> Option<Vec<Spectrum>> {
        let is_ready = self.waiting.len() > LOOK_AHEAD || self.sound.is_empty();
        let sound = self.waiting.pop_front_if(|_| is_ready)?;
        let cents = self.tuner.follow(&self.estimates[..self.estimates.len().min(LOOK_AHEAD + 1)]);
        self.estimates.remove(0);
        self.cents.push(cents);
        let mut spectra = vec![[[0.0; _]; _]; (sound.len() - LONG_WINDOW) / FRAME_SAMPLES];
        self.analyser.measure(self.vectors, &sound, cents, &mut spectra);
        Some(spectra)
    }
}
