//! Features pooled from the bins of a short-time Fourier transform.

use std::ops::Range;

use super::features::{Features, standardize};
use super::signal::{Framed, Framing, RATE, Signal};
use crate::dsp::{PowerSpectrum, hertz_of};
use crate::error::Result;
use crate::progress::Progress;

/// From the piano's lowest key to the last semitone below half the rate.
const PITCHES: Range<u8> = 21..119;

/// Each pitch with the bins that are nearest to it, if any are.
fn semitones(window: usize) -> Vec<(u8, Range<usize>)> {
    let bin = |pitch: f64| (hertz_of(pitch) * window as f64 / f64::from(RATE)).ceil() as usize;
    let bins = |pitch: u8| bin(f64::from(pitch) - 0.5)..bin(f64::from(pitch) + 0.5);
    PITCHES.map(|pitch| (pitch, bins(pitch))).filter(|(_, bins)| !bins.is_empty()).collect()
}

fn magnitude(power: &[f32]) -> f32 {
    power.iter().map(|power| power.sqrt()).sum()
}

impl Signal<'_> {
    /// A vector for each frame, from a `measure` of the power in each bin.
    pub fn spectra(
        self,
        framing: Framing,
        width: usize,
        measure: impl Fn(&[f32], &mut [f32]) + Sync,
        progress: &Progress,
    ) -> Result<(Features, Framed)> {
        let (mut spectrum, measure) = (PowerSpectrum::new(framing.window), &measure);
        let measure = move |sound: &[f32], out: &mut [f32]| {
            measure(spectrum.around(sound, framing.window / 2), out);
        };
        self.frames(framing, width, measure, progress)
    }

    /// The sum of the magnitudes in each semitone.
    pub fn semitones(self, framing: Framing, progress: &Progress) -> Result<(Features, Framed)> {
        let bands = semitones(framing.window);
        let measure = |power: &[f32], out: &mut [f32]| {
            out.iter_mut()
                .zip(&bands)
                .for_each(|(out, band)| *out = magnitude(&power[band.1.clone()]));
        };
        self.spectra(framing, bands.len(), measure, progress)
    }

    /// The mean magnitude of each pitch class's bins, standardized: Dannenberg and Hu, section 2.
    pub fn chroma(self, framing: Framing, progress: &Progress) -> Result<(Features, Framed)> {
        let bands = semitones(framing.window);
        self.spectra(framing, 12, |power, out| chroma(&bands, power, out), progress)
    }
}

fn chroma(bands: &[(u8, Range<usize>)], power: &[f32], out: &mut [f32]) {
    let mut counts = [0; 12];
    for (pitch, bins) in bands {
        out[usize::from(pitch % 12)] += magnitude(&power[bins.clone()]);
        counts[usize::from(pitch % 12)] += bins.len();
    }
    out.iter_mut().zip(counts).for_each(|(out, count)| *out /= count.max(1) as f32);
    standardize(out);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chroma_folds_octaves_and_is_flat_for_a_flat_spectrum() {
        // Bins are 4 Hz apart, so these are 220 and 880 Hz.
        let (bands, mut power, mut out) = (semitones(4000), [1.0; 2001], [0.0; 12]);
        (power[55], power[220]) = (100.0, 400.0);
        chroma(&bands, &power, &mut out);
        // One class above eleven equal ones, at a mean of 0 and a variance of 1.
        let wanted = |class| if class == 9 { 11f32.sqrt() } else { -1.0 / 11f32.sqrt() };
        assert!((0..12).all(|class| (out[class] - wanted(class)).abs() < 1e-4), "{out:?}");
    }
}
