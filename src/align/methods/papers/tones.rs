//! A dictionary of tone models, and the activations that explain a sound by them: Niedermayer,
//! section 2. `docs/methods.md` describes the file.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::align::methods::parts::{Features, Framed, Framing, Signal};
use crate::align::methods::preset::read_versioned;
use crate::dsp::stats::dot;
use crate::dsp::{Vectors, fast_dot, non_negative_least_squares, vectorized};
use crate::error::{Error, Result};
use crate::files::write_output;
use crate::progress::Progress;
use crate::synth::{SoundFont, TimedNote};
use crate::time::Seconds;

/// Frames of 93 ms with a hop of an eighth, as the paper's 4096 and 512 samples are at 44.1 kHz.
pub const FRAMING: Framing = Framing { window: 1488, hop: 186 };
const BINS: usize = FRAMING.window / 2;
/// The piano's keys.
pub const KEYS: RangeInclusive<u8> = 21..=108;
/// A synthesized example is held so long, at a middling velocity.
const EXAMPLE: (Seconds, u8) = (Seconds(0.5), 72);
/// A recording whose loudest frame is below this, about -100 dB, holds no tone.
const SILENT: f64 = 1e-11;

const FORMAT: &str = "attacca-tones";
const VERSION: u32 = 1;
/// The largest file that is read: over ten times one of all 88 keys.
const LIMIT_BYTES: u64 = 1 << 24;

/// For each pitch that was learned, its magnitude spectrum at any scale.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tones(BTreeMap<u8, Vec<f32>>);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TonesFile {
    format: String,
    version: u32,
    tones: BTreeMap<u8, Vec<f32>>,
}

impl Tones {
    /// Learns from one synthesized note for each pitch and General MIDI program in `voices`.
    pub fn synthesized(
        voices: &[(u8, u8)],
        font: Option<&SoundFont>,
        progress: &Progress,
    ) -> Result<Self> {
        let mut tones = Self::default();
        for (done, &(pitch, program)) in voices.iter().enumerate() {
            progress.report(done as f32 / voices.len() as f32)?;
            let (end, velocity) = EXAMPLE;
            let note =
                TimedNote { start: Seconds(0.0), end, pitch: pitch.into(), velocity, program };
            // An instrument may not reach every key.
            tones.learn(pitch, Signal::Notes(&[note], font), &Progress::default())?;
        }
        Ok(tones)
    }

    /// Learns from a recording of a single note, unless it is silent. Several of one pitch add up.
    pub fn learn(&mut self, pitch: u8, sound: Signal, progress: &Progress) -> Result<bool> {
        let framing = Framing { hop: FRAMING.window / 4, ..FRAMING };
        let (spectra, _) = sound.spectra(framing, BINS, magnitudes, progress)?;
        let Some(model) = model(&spectra) else { return Ok(false) };
        let sum = self.0.entry(pitch).or_insert_with(|| vec![0.0; BINS]);
        sum.iter_mut().zip(model).for_each(|(sum, own)| *sum += own);
        Ok(true)
    }

    pub fn learned(&self) -> Vec<u8> {
        self.0.keys().copied().collect()
    }

    pub fn load(path: &Path) -> Result<Self> {
        let TonesFile { tones, .. } = read_versioned(path, FORMAT, VERSION, LIMIT_BYTES)?;
        let is_spectrum = |own: &[f32]| {
            own.len() == BINS && own.iter().all(|x| *x >= 0.0) && length(own).is_normal()
        };
        match tones.iter().find(|(pitch, own)| !KEYS.contains(*pitch) || !is_spectrum(own)) {
            Some((pitch, _)) => {
                Err(Error::file(path, format!("the tone of pitch {pitch} is damaged")))
            }
            None if tones.is_empty() => Err(Error::file(path, "holds no tone")),
            None => Ok(Self(tones)),
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let stored = TonesFile { format: FORMAT.into(), version: VERSION, tones: self.0.clone() };
        write_output(path, |file| {
            serde_json::to_writer(&mut *file, &stored)?;
            writeln!(file)
        })
    }

    /// The model of `pitch`, of length 1. A missing one is made of its neighbours', each first moved
    /// to its pitch.
    fn tone(&self, pitch: u8) -> Vec<f32> {
        let mut tone = vec![0.0; BINS];
        for (known, weight) in neighbours(self.learned(), pitch) {
            let model = &self.0[&known];
            let (weight, ratio) = (weight / length(model), (away(pitch, known) / 12.0).exp2());
            for (bin, sum) in tone.iter_mut().enumerate() {
                let from = bin as f32 * ratio;
                if let Some([low, high, ..]) = model.get(from as usize..) {
                    *sum += weight * (low + (high - low) * from.fract());
                }
            }
        }
        tone.iter_mut().for_each(|x| *x = x.max(0.0));
        unit(tone)
    }

    /// How strongly each of `pitches` sounds in each frame of `FRAMING`, by equation 3.
    pub fn activations(
        &self,
        pitches: RangeInclusive<u8>,
        sound: Signal,
        progress: &Progress,
    ) -> Result<(Features, Framed)> {
        let (tones, vectors): (Vec<_>, _) =
            (pitches.map(|pitch| self.tone(pitch)).collect(), Vectors::best());
        let products = |spectrum: &[f32]| {
            let mut products = vec![0.0; tones.len()];
            vectorized(
                vectors,
                #[inline(always)]
                || {
                    for (product, tone) in products.iter_mut().zip(&tones) {
                        *product = fast_dot(tone, spectrum).into();
                    }
                },
            );
            products
        };
        let gram: Vec<Vec<f64>> = tones.iter().map(|tone| products(tone)).collect();
        let measure = |power: &[f32], out: &mut [f32]| {
            let mut spectrum = [0.0; BINS];
            magnitudes(power, &mut spectrum);
            let solution = non_negative_least_squares(&gram, &products(&spectrum));
            out.iter_mut().zip(solution).for_each(|(out, own)| *out = own as f32);
        };
        sound.spectra(FRAMING, tones.len(), measure, progress)
    }
}

fn magnitudes(power: &[f32], out: &mut [f32]) {
    out.iter_mut().zip(power).for_each(|(out, power)| *out = power.sqrt());
}

fn length(vector: &[f32]) -> f32 {
    dot(vector, vector).sqrt()
}

fn unit(mut vector: Vec<f32>) -> Vec<f32> {
    let length = length(&vector).max(f32::MIN_POSITIVE);
    vector.iter_mut().for_each(|x| *x /= length);
    vector
}

/// A tone's model (section 2.2): with its envelope as h, the w of least Σ ‖w h − v‖² is along Σ h
/// v.
fn model(spectra: &Features) -> Option<Vec<f32>> {
    let mut sum = vec![0.0; spectra.width()];
    for spectrum in spectra.rows() {
        let envelope = length(spectrum);
        sum.iter_mut().zip(spectrum).for_each(|(sum, x)| *sum += envelope * x);
    }
    spectra.rows().any(|spectrum| f64::from(length(spectrum)).powi(2) > SILENT).then(|| unit(sum))
}

/// The `learned` pitches that make up `pitch`, with their weights: the parabola through the nearest
/// on either side and the next nearest. Beyond their range, it is the nearest alone.
fn neighbours(mut learned: Vec<u8>, pitch: u8) -> Vec<(u8, f32)> {
    learned.sort_by_key(|known| known.abs_diff(pitch));
    let is_across = |known: &u8| (*known < pitch) != (learned[0] < pitch);
    match learned.iter().position(is_across) {
        Some(across) => learned[1..=across].rotate_right(1),
        None => learned.truncate(1),
    }
    let through = |count: usize| -> Vec<(u8, f32)> {
        let points = || learned.iter().copied().take(count);
        let weight = |known| {
            let others = points().filter(|other| *other != known);
            others.map(|other| away(other, pitch) / away(other, known)).product()
        };
        points().map(|known| (known, weight(known))).collect()
    };
    // Two points close together would only magnify their difference, so there a line has to do.
    let parabola = through(3);
    if parabola.iter().any(|(_, weight)| weight.abs() > 1.5) { through(2) } else { parabola }
}

fn away(from: u8, to: u8) -> f32 {
    f32::from(to) - f32::from(from)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn piano(pitches: impl Iterator<Item = u8>) -> Tones {
        let voices: Vec<_> = pitches.map(|pitch| (pitch, 0)).collect();
        Tones::synthesized(&voices, None, &Progress::default()).unwrap()
    }

    #[test]
    fn a_model_weighs_each_frame_by_its_amplitude() {
        let spectra =
            |rows: &[[f32; 2]]| Features::from_each(2, rows, |row, out| out.copy_from_slice(row));
        // 3^½ × (3^½, 0) + 2 × (0, 2) is (3, 4).
        let found = model(&spectra(&[[3f32.sqrt(), 0.0], [0.0, 2.0]])).unwrap();
        assert!((found[0] - 0.6).abs() < 1e-6 && (found[1] - 0.8).abs() < 1e-6);
        assert_eq!(model(&spectra(&[[0.0, 0.0]])), None);
    }

    #[test]
    fn pitches_between_every_fourth_are_interpolated() {
        let (some, all) = (piano((56..=72).step_by(4)), piano(56..=73));
        for pitch in 57..=72 {
            let likeness = |other| fast_dot(&some.tone(pitch), &all.tone(other));
            assert!(likeness(pitch) > 0.95 && likeness(pitch + 1).max(likeness(pitch - 1)) < 0.75);
        }
    }

    #[test]
    fn a_missing_pitch_lies_between_its_neighbours_however_they_are_spaced() {
        assert_eq!(neighbours(vec![56, 60, 64], 58), [(56, 0.375), (60, 0.75), (64, -0.125)]);
        assert_eq!(neighbours(vec![60, 61, 62, 78], 66), [(62, 0.75), (78, 0.25)]);
        assert_eq!(neighbours(vec![60, 64], 70), [(64, 1.0)]);
    }

    #[test]
    fn a_chord_activates_its_pitches() {
        let note = |pitch| TimedNote {
            start: Seconds(0.0),
            end: Seconds(0.5),
            pitch,
            velocity: 80,
            program: 0,
        };
        let chord = Signal::Notes(&[55.0, 64.0, 72.0].map(note), None);
        let (found, _) = piano(50..=80).activations(50..=80, chord, &Progress::default()).unwrap();
        let strongest = found.row(15).iter().fold(0.0, |most: f32, own| most.max(*own));
        let strong = (50..).zip(found.row(15)).filter(|(_, own)| **own > 0.3 * strongest);
        assert_eq!(strong.map(|(pitch, _)| pitch).collect::<Vec<_>>(), [55, 64, 72]);
    }

    #[test]
    fn a_dictionary_is_kept_in_a_file_and_a_damaged_one_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut tones) = (folder.path().join("tones.json"), piano(60..62));
        tones.save(&path).unwrap();
        assert_eq!(Tones::load(&path).unwrap(), tones);
        tones.0.insert(62, vec![1.0; 3]);
        tones.save(&path).unwrap();
        assert!(Tones::load(&path).unwrap_err().to_string().ends_with("pitch 62 is damaged"));
    }
}
