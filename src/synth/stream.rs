//! Timed notes as a stream of samples that can start anywhere.

use super::TimedNote;
use super::sound_font::{Sampler, SoundFont};
use super::voice::{BLOCK, RING, Voice};
use crate::error::Result;
use crate::time::{Samples, Seconds};

/// A synthesizer that sounds notes in mono. It allocates, so keep it off the audio callback.
pub struct Synth {
    /// The notes, in order of start.
    notes: Vec<TimedNote>,
    rate: u32,
    position: Samples,
    /// How many of the notes have been begun or passed over.
    begun: usize,
    instruments: Instruments,
}

enum Instruments {
    BuiltIn(Vec<Voice>),
    SoundFont(Box<Sampler>),
}

impl Synth {
    /// A synthesizer with the built-in instruments. `notes` may come in any order.
    pub fn new(mut notes: Vec<TimedNote>, rate: u32) -> Self {
        notes.sort_by(|a, b| a.start.total_cmp(&b.start));
        Self {
            notes,
            rate,
            position: Samples(0),
            begun: 0,
            instruments: Instruments::BuiltIn(Vec::new()),
        }
    }

    /// A synthesizer that plays through `font`. Fails at a rate outside 16 to 192 kHz.
    pub fn with_sound_font(notes: Vec<TimedNote>, rate: u32, font: &SoundFont) -> Result<Self> {
        let instruments = Instruments::SoundFont(Box::new(Sampler::new(font, rate)?));
        Ok(Self { instruments, ..Self::new(notes, rate) })
    }

    /// Moves to `to`. Notes held across it sound on, but a SoundFont strikes them again.
    pub fn seek(&mut self, to: Samples) {
        (self.position, self.begun) = (to, 0);
        match &mut self.instruments {
            Instruments::BuiltIn(voices) => voices.clear(),
            Instruments::SoundFont(sampler) => sampler.silence(),
        }
    }

    /// Fills `out` with the next samples, all within ±1; with silence after the last note.
    pub fn read(&mut self, out: &mut [f32]) {
        let rate = f64::from(self.rate);
        for block in out.chunks_mut(BLOCK) {
            let first = self.position;
            self.position.0 += block.len() as u64;
            let (from, to) = (first.seconds(self.rate), self.position.seconds(self.rate));
            let waiting = &self.notes[self.begun..];
            let due = &waiting[..waiting.partition_point(|note| note.start < to)];
            self.begun += due.len();
            match &mut self.instruments {
                Instruments::BuiltIn(voices) => {
                    voices.retain(|voice| !voice.is_over(from));
                    let audible = due.iter().filter(|note| from <= note.end + RING);
                    voices.extend(audible.map(|&note| Voice::new(note, rate)));
                    block.fill(0.0);
                    voices.iter().for_each(|voice| voice.add(first.0, rate, block));
                }
                Instruments::SoundFont(sampler) => sampler.write(first.0, due, block),
            }
            block.iter_mut().for_each(|sample| *sample = limited(*sample));
        }
    }
}

/// The whole of `notes` in mono, from time 0 until the last has died away.
pub fn render(notes: &[TimedNote], rate: u32) -> Vec<f32> {
    let end = notes.iter().map(|note| note.end + RING).fold(Seconds(0.0), Seconds::max);
    let mut samples = vec![0.0; Samples::at(end, rate).0 as usize];
    Synth::new(notes.to_vec(), rate).read(&mut samples);
    samples
}

/// Rounds off the peaks of a tutti, and leaves all else untouched.
fn limited(sample: f32) -> f32 {
    const KNEE: f32 = 0.7;
    let excess = (sample.abs() - KNEE) / (1.0 - KNEE);
    if excess > 0.0 { (KNEE + (1.0 - KNEE) * excess.tanh()).copysign(sample) } else { sample }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    const RATE: u32 = 16_000;

    fn note(start: f64, end: f64, pitch: f32, program: u8) -> TimedNote {
        TimedNote { start: Seconds(start), end: Seconds(end), pitch, velocity: 90, program }
    }

    fn strength(samples: &[f32], hertz: f64) -> f64 {
        let (mut sine, mut cosine) = (0.0, 0.0);
        for (index, &sample) in samples.iter().enumerate() {
            let phase = TAU * hertz * index as f64 / f64::from(RATE);
            sine += f64::from(sample) * phase.sin();
            cosine += f64::from(sample) * phase.cos();
        }
        2.0 * f64::hypot(sine, cosine) / samples.len() as f64
    }

    #[test]
    fn every_program_sounds_its_pitch_from_its_start_and_then_dies_away() {
        for program in 0..115 {
            let samples = render(&[note(0.1, 0.3, 69.0, program)], RATE);
            assert!(samples[..1600].iter().all(|&sample| sample == 0.0));
            let [flat, own, sharp] = [415.3, 440.0, 466.2].map(|hz| strength(&samples, hz));
            assert!(own > 0.005 && own > 5.0 * flat.max(sharp), "program {program}");
            assert!(samples[samples.len() - 50..].iter().all(|sample| sample.abs() < 1e-4));
        }
    }

    #[test]
    fn the_pianos_partials_are_stretched_and_its_decay_slows() {
        let samples = render(&[note(0.0, 4.0, 57.0, 0)], RATE);
        assert!(strength(&samples[..8000], 1326.0) > 2.0 * strength(&samples[..8000], 1320.0));
        let level = |second: usize| strength(&samples[second * 16_000..][..1600], 220.0);
        assert!(level(0) / level(1) > 1.5 * level(2) / level(3));
    }

    #[test]
    fn a_seek_and_any_block_size_give_the_same_sound() {
        let notes = [note(0.5, 60.0, 64.0, 40), note(0.0, 0.7, 48.0, 0), note(0.9, 1.2, 72.0, 0)];
        let mut synth = Synth::new(notes.to_vec(), RATE);
        let (mut whole, mut part) = (vec![0.0; 24_000], vec![0.0; 14_000]);
        synth.read(&mut whole);
        synth.seek(Samples(10_000));
        part.chunks_mut(333).for_each(|block| synth.read(block));
        assert!(part.iter().any(|sample| sample.abs() > 0.05));
        assert!(whole[10_000..].iter().zip(&part).all(|(a, b)| (a - b).abs() < 5e-4));
    }

    #[test]
    fn a_tutti_stays_within_full_scale() {
        let notes: Vec<_> = (0..200).map(|n| note(0.0, 0.1, (40 + n % 40) as f32, 0)).collect();
        assert!(render(&notes, RATE).iter().all(|sample| sample.abs() <= 1.0));
    }
}
