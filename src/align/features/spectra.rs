//! The network's input: semitone bands of two windows, on the take's own tuning.
//! `training/features.py` computes the same.

use super::evidence::LOWEST_PITCH;
use crate::dsp::{Bands, Lanes, PowerSpectra, Vectors, WINDOWS, fast_dot, fast_ln, vectorized};

/// The rate of analysis, in Hz. Little above 7 kHz tells one note from another.
pub const RATE: u32 = 16_000;
pub const TICK_SAMPLES: usize = 160;
pub const FRAME_SAMPLES: usize = 2 * TICK_SAMPLES;
pub const BANDS: usize = 96;
/// The windows in samples: 128 ms to part semitones in the bass clef, and 48 ms to time onsets.
pub const LONG_WINDOW: usize = 2048;
pub const SHORT_WINDOW: usize = 768;
/// The level that a frame is measured against is the mean over a second on either side.
pub const LEVEL_REACH: usize = 50;

/// One frame: the long window on each pitch and between pitches, and the short one at each tick.
pub type Spectrum = [[f32; BANDS]; 4];

/// What `compress` makes of silence.
pub const SILENT: Spectrum = [[-1.0; BANDS]; 4];

pub struct Analyser {
    pub long: PowerSpectra,
    short: PowerSpectra,
}

impl Analyser {
    pub fn new() -> Self {
        Self { long: PowerSpectra::new(LONG_WINDOW), short: PowerSpectra::new(SHORT_WINDOW) }
    }

    /// Magnitudes of the frames from the one centred half a long window into `sound`.
    pub fn measure(&mut self, vectors: Vectors, sound: &[f32], cents: f32, out: &mut [Spectrum]) {
        let Pools { on, between, short } = Pools::new(RATE, [LONG_WINDOW, SHORT_WINDOW], cents);
        for (group, out) in out.chunks_mut(WINDOWS).enumerate() {
            let (sound, count) = (&sound[group * WINDOWS * FRAME_SAMPLES..], out.len());
            let power = self.long.of(vectors, sound, FRAME_SAMPLES, count);
            fill_row(vectors, &on, power, 0, out);
            fill_row(vectors, &between, power, 1, out);
            for tick in 0..2 {
                let start = (LONG_WINDOW - SHORT_WINDOW) / 2 + tick * TICK_SAMPLES;
                let power = self.short.of(vectors, &sound[start..], FRAME_SAMPLES, count);
                fill_row(vectors, &short, power, 2 + tick, out);
            }
        }
    }
}

/// Fills one row of each of `out` with the bands of its lane of `power`.
fn fill_row(vectors: Vectors, bands: &Bands, power: &[Lanes], row: usize, out: &mut [Spectrum]) {
    vectorized(
        vectors,
        #[inline(always)]
        || {
            let mut magnitudes = [Lanes::default(); BANDS];
            bands.magnitudes_by_lane(power, &mut magnitudes);
            for (lane, out) in out.iter_mut().take(WINDOWS).enumerate() {
                out[row].iter_mut().zip(&magnitudes).for_each(|(out, band)| *out = band[lane]);
            }
        },
    );
}

/// The bands of each row of a `Spectrum`.
pub struct Pools {
    pub on: Bands,
    pub between: Bands,
    pub short: Bands,
}

impl Pools {
    pub fn new(rate: u32, [long, short]: [usize; 2], cents: f32) -> Self {
        let tuning = cents / 100.0;
        Self {
            on: bands(rate, long, tuning, 0.5),
            between: bands(rate, long, tuning + 0.5, 0.5),
            short: bands(rate, short, tuning, 1.0),
        }
    }
}

/// A triangle around each pitch; `offset` and `half_width` are in semitones.
fn bands(rate: u32, window: usize, offset: f32, half_width: f32) -> Bands {
    let widening = (half_width / 12.0).exp2() - 1.0;
    let shapes = (0..BANDS).map(|band| {
        let hertz = 440.0 * (((LOWEST_PITCH + band) as f32 + offset - 69.0) / 12.0).exp2();
        let centre = hertz * window as f32 / rate as f32;
        (centre, (centre * widening).max(1.0))
    });
    Bands::triangular(shapes, window / 2 + 1)
}

pub fn loudness(spectrum: &Spectrum) -> f32 {
    (fast_dot(&spectrum[0], &spectrum[0]) / BANDS as f32).sqrt()
}

/// Puts magnitudes on a scale that is logarithmic from 40 dB below `level`, so that gain is no matter.
#[inline(always)]
pub fn compress(spectrum: &Spectrum, level: f32, out: &mut Spectrum) {
    let gain = 100.0 / (level + 1e-12);
    for (out, x) in out.as_flattened_mut().iter_mut().zip(spectrum.as_flattened()) {
        *out = 0.5 * fast_ln(1.0 + gain * x) - 1.0;
    }
}
