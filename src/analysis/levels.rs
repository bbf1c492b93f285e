//! How loud each single note is.

use std::sync::Arc;

use crate::audio::{Reader, even_mix};
use crate::dsp::PowerSpectrum;
use crate::error::Result;
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Slip, TakeSnapshot};
use crate::time::{Samples, Seconds};

/// Long enough to part the notes of a chord in the middle of the keyboard, and to span an attack.
const WINDOW: Seconds = Seconds(0.128);
/// The window's taper would otherwise miss the loudest moment of a struck note.
const EARLY: Seconds = Seconds(0.02);
/// The number of partials that are measured. Higher ones mostly belong to other notes too.
const PARTIALS: usize = 3;
/// The share of its frequency within which a partial is looked for: half a semitone.
const REACH: f64 = 0.03;
/// What [`PowerSpectrum`] gives for a sine at full scale.
const FULL_SCALE: f64 = 1.0 / 16.0;

/// For each note of each pass, the level of its lowest partials just after its onset, in dB against
/// a sine at full scale. None for a note that was not played, or is silent.
pub fn note_levels(
    take: &TakeSnapshot,
    scores: &[Arc<Score>],
    progress: &Progress,
) -> Result<Vec<Vec<Option<f64>>>> {
    let passes = &take.alignment.passes;
    let mut levels: Vec<_> = passes.iter().map(|pass| vec![None; pass.notes.len()]).collect();
    let mut window = Excerpt::open(take)?;
    for (pass, levels) in passes.iter().zip(&mut levels) {
        let score = &scores[pass.score];
        let check = take.check(score, pass);
        let mut notes: Vec<_> = pass.notes.iter().zip(levels).collect();
        notes.retain(|(placed, _)| {
            !score.parts[score.notes[placed.note].part].absent
                && !check.slip_of(score, placed.note).is_some_and(Slip::is_sure)
        });
        notes.sort_by(|a, b| a.0.onset.0.total_cmp(&b.0.onset.0));
        for (placed, level) in notes {
            progress.report((placed.onset / take.duration()) as f32)?;
            let semitones = f64::from(score.notes[placed.note].pitch) - 69.0;
            window.move_to(placed.onset - EARLY)?;
            *level = window.level(f64::from(pass.pitch.a4_hz()) * (semitones / 12.0).exp2());
        }
    }
    Ok(levels)
}

/// A stretch of both monitored channels, which moves forward through a take.
struct Excerpt {
    reader: Reader,
    spectrum: PowerSpectrum,
    sides: [Vec<f32>; 2],
    /// The frame after its last.
    end: u64,
}

impl Excerpt {
    fn open(take: &TakeSnapshot) -> Result<Self> {
        let reader = Reader::of_music(&take.source)?;
        let length = (Samples::at(WINDOW, reader.rate()).0 as usize).next_multiple_of(256);
        let sides = [vec![0.0; length], vec![0.0; length]];
        Ok(Self { reader, spectrum: PowerSpectrum::new(length), sides, end: 0 })
    }

    /// Reads on, since seeking in a compressed file costs more than the gap between two notes.
    fn move_to(&mut self, start: Seconds) -> Result<()> {
        let (length, channels) = (self.sides[0].len(), self.reader.channels());
        let end = Samples::at(start, self.reader.rate()).0 + length as u64;
        while self.end < end {
            let frames = length.min((end - self.end) as usize);
            let (mut block, mut stereo) = (vec![0.0; frames * channels], Vec::new());
            self.reader.read(&mut block)?;
            even_mix(&block, channels, &mut stereo);
            for (channel, side) in self.sides.iter_mut().enumerate() {
                side.drain(..frames);
                side.extend(stereo.iter().skip(channel).step_by(2));
            }
            self.end += frames as u64;
        }
        Ok(())
    }

    fn level(&mut self, hertz: f64) -> Option<f64> {
        let length = self.sides[0].len();
        let fundamental = hertz * length as f64 / f64::from(self.reader.rate());
        let mut sum = 0.0;
        for side in &self.sides {
            let power = self.spectrum.around(side, length / 2);
            for bin in (1..=PARTIALS).map(|partial| partial as f64 * fundamental) {
                let [low, high] = [-REACH, REACH].map(|by| (bin * (1.0 + by)).round() as usize);
                let near = power.get(low..=high).unwrap_or_default();
                sum += f64::from(near.iter().copied().fold(0.0, f32::max)) / 2.0;
            }
        }
        (sum > 0.0).then(|| 10.0 * (sum / FULL_SCALE).log10())
    }
}
