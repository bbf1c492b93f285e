//! One sounding note. Its sound is a function of its age alone, so a seek costs nothing.

use super::TimedNote;
use super::notes::WOODBLOCK;
use super::struck::{self, LANES, Mode};
use super::sustained::{Timbre, Tone};
use crate::time::Seconds;

/// The most samples that a voice renders at once. Rounding errors grow within a block.
pub const BLOCK: usize = 1024;
/// How long a note sounds on after its end: enough for the release to fall by 70 dB.
pub const RING: Seconds = Seconds(0.45);
/// The rate at which a released note dies away, in nepers a second.
const RELEASE: f64 = 18.0;

pub struct Voice {
    note: TimedNote,
    sound: Waveform,
    attack_seconds: f64,
}

enum Waveform {
    Struck(Vec<Mode>),
    Sustained(Tone),
}

impl Voice {
    pub fn new(note: TimedNote, rate: f64) -> Self {
        let (sound, attack_seconds) = match note.program {
            0..=5 => (Waveform::Struck(struck::piano(&note)), 0.003),
            6 | 7 | 15 => (Waveform::Struck(struck::plucked(&note, 0.8)), 0.001),
            8..=14 => (Waveform::Struck(struck::bar(&note, 0.15, 3.0)), 0.001),
            24..=39 | 45..=47 | 104..=108 => (Waveform::Struck(struck::plucked(&note, 1.6)), 0.002),
            WOODBLOCK => (Waveform::Struck(struck::bar(&note, 0.5, 110.0)), 0.0002),
            program => {
                let timbre = Timbre::of(program);
                (Waveform::Sustained(Tone::new(&note, timbre, rate)), timbre.attack_seconds)
            }
        };
        Self { note, sound, attack_seconds }
    }

    pub fn is_over(&self, time: Seconds) -> bool {
        time > self.note.end + RING
    }

    /// Adds the voice to at most [`BLOCK`] samples, the first of which is sample `first`.
    pub fn add(&self, first: u64, rate: f64, out: &mut [f32]) {
        let waiting = (self.note.start.0 * rate - first as f64).ceil().max(0.0);
        let Some(out) = out.get_mut(waiting as usize..) else { return };
        let age = ((first as f64 + waiting) / rate - self.note.start.0).max(0.0);
        let held = (self.note.end - self.note.start).0;
        let release = (-RELEASE * (age - held)).exp();

        let mut block = [[0.0; LANES]; BLOCK / LANES];
        match &self.sound {
            Waveform::Struck(modes) => {
                let needed = &mut block[..out.len().div_ceil(LANES)];
                modes.iter().for_each(|mode| mode.add(age, release.min(1.0), rate, needed));
            }
            Waveform::Sustained(tone) => {
                tone.write(age, rate, &mut block.as_flattened_mut()[..out.len()]);
            }
        }
        let (mut attack, mut release) = (age / self.attack_seconds, release);
        let (rise, fall) = (1.0 / (self.attack_seconds * rate), (-RELEASE / rate).exp());
        for (sum, sample) in out.iter_mut().zip(block.as_flattened()) {
            *sum += sample * (attack.min(1.0) * release.min(1.0)) as f32;
            attack += rise;
            release *= fall;
        }
    }
}
