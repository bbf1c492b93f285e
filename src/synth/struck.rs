//! Struck and plucked sounds, as sums of dying sinusoids.
//!
//! The piano follows Fletcher and Rossing, "The Physics of Musical Instruments", chapter 12: stiff
//! strings stretch the partials, and a unison's strings give a quick decay and then a slow one.

use std::f64::consts::{PI, TAU};

use super::TimedNote;

/// The amplitude below which a mode is not computed: about -94 dB.
const INAUDIBLE: f64 = 2e-5;
/// Samples computed side by side, which the compiler turns into vector instructions.
pub const LANES: usize = 16;

/// One dying sinusoid.
pub struct Mode {
    hertz: f64,
    amplitude: f64,
    /// The rate of decay, in nepers a second.
    decay: f64,
    phase: f64,
}

pub fn piano(note: &TimedNote) -> Vec<Mode> {
    /// Where the hammer meets the string, as a share of its length.
    const STRIKING_POINT: f64 = 0.122;
    /// The frequency below which the soundboard radiates little.
    const BOARD_HERTZ: f64 = 110.0;
    const HIGHEST_HERTZ: f64 = 9000.0;
    /// The knock of hammer and key bed, the same for every key.
    const KNOCK_HERTZ: [f64; 7] = [93.0, 171.0, 283.0, 461.0, 757.0, 1210.0, 2130.0];

    let (fundamental, force) = (note.hertz(), note.force());
    let octaves = f64::from(note.pitch - 60.0) / 12.0;
    let stiffness = 3.2e-4 * (1.4 * octaves).exp2() + 4e-5 * (-0.5 * octaves).exp2();
    // Felt hardens as it is squeezed, so a loud note is also a bright one.
    let felt_hertz = (450.0 + 2100.0 * force * force) * (0.4 * octaves).exp2();
    let level = 0.17 * force.powf(1.6);
    let mut random = fastrand::Rng::with_seed(note.pitch.round() as u64);
    let mut modes = Vec::new();
    for number in (1..=36).map(f64::from) {
        let stretch = ((1.0 + stiffness * number * number) / (1.0 + stiffness)).sqrt();
        let hertz = fundamental * number * stretch;
        if hertz > HIGHEST_HERTZ {
            break;
        }
        let string = (PI * number * STRIKING_POINT).sin().abs().max(0.1) / number.powf(1.15) * 2.4;
        let felt = 1.0 / (1.0 + (hertz / felt_hertz).powi(2));
        let board = 1.0 / (1.0 + (BOARD_HERTZ / hertz).powi(2));
        let amplitude = level * string * felt * board * (0.75 + 0.5 * random.f64());
        let decay = 0.42 * (0.62 * octaves).exp2() + 0.25 * (hertz / 1000.0).powf(1.6);
        let phase = TAU * random.f64();
        modes.push(Mode { hertz, amplitude: amplitude * 0.72, decay: decay * 5.5, phase });
        let mistuned = hertz * (1.0 + 3e-4 + 5e-4 * random.f64());
        modes.push(Mode { hertz: mistuned, amplitude: amplitude * 0.28, decay, phase });
    }
    modes.extend(KNOCK_HERTZ.map(|hertz| Mode {
        hertz: hertz * (0.9 + 0.2 * random.f64()),
        amplitude: level * 0.09 / (1.0 + hertz / 1500.0),
        decay: 45.0 + hertz / 9.0,
        phase: TAU * random.f64(),
    }));
    modes
}

/// The modes of a plucked string. `rolloff` is the power by which harmonics weaken.
pub fn plucked(note: &TimedNote, rolloff: f64) -> Vec<Mode> {
    let mode = |number: f64| {
        let hertz = note.hertz() * number;
        let amplitude = 0.1 * note.force() / number.powf(rolloff);
        Mode { hertz, amplitude, decay: 1.4 + hertz / 500.0, phase: number * number }
    };
    (1..=16).map(f64::from).map(mode).collect()
}

/// The modes of a tuned bar; `decay` in nepers a second tells metal from wood.
pub fn bar(note: &TimedNote, level: f64, decay: f64) -> Vec<Mode> {
    let mode = |(ratio, share): (f64, f64)| Mode {
        hertz: note.hertz() * ratio,
        amplitude: level * share * note.force(),
        decay: decay * ratio.sqrt(),
        phase: 0.0,
    };
    [(1.0, 1.0), (4.0, 0.3), (9.9, 0.08)].map(mode).into()
}

impl Mode {
    /// Adds the sound from `age` seconds on, unless it has died away even at `gain`.
    pub fn add(&self, age: f64, gain: f64, rate: f64, out: &mut [[f32; LANES]]) {
        let amplitude = self.amplitude * (-self.decay * age).exp();
        if amplitude * gain < INAUDIBLE || self.hertz > 0.47 * rate {
            return;
        }
        let (turn, phase) = (TAU * self.hertz / rate, TAU * self.hertz * age + self.phase);
        // A dying sinusoid sampled every `step` obeys y[n + 1] = a y[n] - b y[n - 1].
        let recurrence = |step: f64| {
            let shrink = (-self.decay * step / rate).exp();
            (2.0 * shrink * (turn * step).cos(), shrink * shrink)
        };
        let (a, b) = recurrence(1.0);
        let mut pair = (amplitude * phase.sin(), amplitude * b.sqrt() * (phase + turn).sin());
        let mut next_sample = |_| {
            let sample = pair.0 as f32;
            pair = (pair.1, a * pair.1 - b * pair.0);
            sample
        };
        let mut now: [f32; LANES] = std::array::from_fn(&mut next_sample);
        let mut next: [f32; LANES] = std::array::from_fn(&mut next_sample);
        let (a, b) = recurrence(LANES as f64);
        let (a, b) = (a as f32, b as f32);
        for samples in out {
            for lane in 0..LANES {
                samples[lane] += now[lane];
                (now[lane], next[lane]) = (next[lane], a * next[lane] - b * now[lane]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recurrence_matches_the_formula() {
        for hertz in [27.5, 440.0, 1378.1, 8000.0] {
            let mode = Mode { hertz, amplitude: 0.5, decay: 2.0, phase: 1.0 };
            let mut out = [[0.0; LANES]; 64];
            mode.add(0.3, 1.0, 44_100.0, &mut out);
            for (index, &sample) in out.as_flattened().iter().enumerate() {
                let age = 0.3 + index as f64 / 44_100.0;
                let exact = 0.5 * (-2.0 * age).exp() * (TAU * hertz * age + 1.0).sin();
                assert!((f64::from(sample) - exact).abs() < 1e-4, "{hertz} Hz at {index}");
            }
        }
    }
}
