//! Bowed, blown and sung sounds: one cycle of a wave, read with vibrato.

use std::f64::consts::TAU;

use super::TimedNote;

const CYCLE_SAMPLES: usize = 512;
const MOST_HARMONICS: u32 = 20;
const VIBRATO_HERTZ: f64 = 5.5;

/// The sound of a family of instruments.
#[derive(Clone, Copy)]
pub struct Timbre {
    /// The power by which harmonics weaken.
    rolloff: f64,
    /// The even harmonics' strength against the odd ones'.
    even: f64,
    /// A resonance of the body or the throat.
    formant_hertz: f64,
    vibrato_cents: f64,
    pub attack_seconds: f64,
}

impl Timbre {
    /// The timbre of a General MIDI program, from 0.
    pub fn of(program: u8) -> Self {
        let (rolloff, even, formant_hertz, vibrato_cents, attack_seconds) = match program {
            16..=23 => (1.2, 1.3, 1500.0, 0.0, 0.025),  // organs
            40..=51 => (1.15, 1.0, 2400.0, 11.0, 0.05), // strings
            52..=54 => (1.7, 1.0, 750.0, 16.0, 0.06),   // voices
            56..=63 => (1.3, 1.0, 1000.0, 0.0, 0.03),   // brass
            71 => (1.2, 0.12, 1500.0, 0.0, 0.03),       // clarinet
            64..=70 => (1.1, 0.9, 1150.0, 4.0, 0.03),   // other reeds
            72..=79 => (2.3, 1.0, 800.0, 8.0, 0.04),    // flutes
            _ => (1.6, 1.0, 1000.0, 0.0, 0.02),
        };
        Self { rolloff, even, formant_hertz, vibrato_cents, attack_seconds }
    }
}

pub struct Tone {
    /// One cycle of the wave, with the first sample again at the end, for interpolation.
    cycle: Vec<f32>,
    hertz: f64,
    /// How many cycles the vibrato runs ahead at most.
    swing: f64,
}

impl Tone {
    pub fn new(note: &TimedNote, timbre: Timbre, rate: f64) -> Self {
        let hertz = note.hertz();
        let mut cycle = vec![0.0; CYCLE_SAMPLES + 1];
        for harmonic in (1..=MOST_HARMONICS).filter(|&n| f64::from(n) * hertz < 0.45 * rate) {
            let number = f64::from(harmonic);
            let from_formant = (number * hertz / timbre.formant_hertz).log2();
            let resonance = 1.0 + 1.2 * (-3.0 * from_formant * from_formant).exp();
            let body = resonance / (1.0 + (number * hertz / 4000.0).powi(2));
            let parity = if harmonic % 2 == 0 { timbre.even } else { 1.0 };
            let amplitude = 0.08 * note.force() * body * parity / number.powf(timbre.rolloff);
            for (index, sample) in cycle.iter_mut().enumerate() {
                let phase = number * (TAU * index as f64 / CYCLE_SAMPLES as f64 + number);
                *sample += (amplitude * phase.sin()) as f32;
            }
        }
        let deviation = hertz * ((timbre.vibrato_cents / 1200.0).exp2() - 1.0);
        Self { cycle, hertz, swing: deviation / (TAU * VIBRATO_HERTZ) }
    }

    /// Writes the sound from `age` seconds on.
    pub fn write(&self, age: f64, rate: f64, out: &mut [f32]) {
        for (index, sample) in out.iter_mut().enumerate() {
            let age = age + index as f64 / rate;
            let cycles = self.hertz * age + self.swing * (1.0 - (TAU * VIBRATO_HERTZ * age).cos());
            let at = cycles * CYCLE_SAMPLES as f64;
            let (whole, part) = (at as usize % CYCLE_SAMPLES, (at - (at as u64) as f64) as f32);
            *sample = self.cycle[whole] + (self.cycle[whole + 1] - self.cycle[whole]) * part;
        }
    }
}
