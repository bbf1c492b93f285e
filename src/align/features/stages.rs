//! The stages of listening on one core, for the benchmarks.

use std::hint::black_box;

use super::evidence::FRAMES_A_SECOND;
use super::spectra::{Analyser, BANDS, FRAME_SAMPLES, LONG_WINDOW, Spectrum};
use crate::dsp::Vectors;

pub fn spectra(vectors: Vectors, seconds: usize) {
    let samples = FRAMES_A_SECOND * FRAME_SAMPLES + LONG_WINDOW;
    let sound: Vec<f32> = (0..samples).map(|index| (index as f32).sin()).collect();
    let (mut analyser, mut out) = (Analyser::new(), vec![[[0.0; BANDS]; 4]; FRAMES_A_SECOND]);
    for _ in 0..seconds {
        analyser.measure(vectors, &sound, 0.0, black_box(&mut out));
    }
}

pub fn network(vectors: Vectors, seconds: usize) {
    let input = |_, spectrum: &mut Spectrum| *spectrum = black_box([[0.5; BANDS]; 4]);
    super::network::run(vectors, seconds * FRAMES_A_SECOND, &input, &mut |odds| {
        _ = black_box(odds)
    });
}
