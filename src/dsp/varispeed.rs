//! Sound played a little faster or slower, as a tape would play it.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::fast_dot;

/// The filter's length in frames, with which it is flat to 20 kHz at 44.1 kHz.
const TAPS: usize = 128;
/// The places between two frames for which the filter is tabled. A straight line between two of
/// them errs by less than −100 dB.
const PHASES: usize = 512;
/// The filter's edge as a share of the rate, which leaves room for its slope below half the rate.
const CUTOFF: f64 = 0.47;
/// The terms of the Blackman-Harris window, whose side lobes are 92 dB down (Harris, 1978).
const WINDOW: [f64; 4] = [0.35875, 0.48829, 0.14128, 0.01168];

/// A windowed-sinc interpolator, whose output frame `n` lies at frame `n * speed` of its input.
///
/// It keeps no state, unlike a streaming resampler, so a frame is the same to the last bit wherever
/// the reading began.
pub struct Varispeed {
    speed: f64,
    filters: Vec<[f32; TAPS]>,
}

impl Varispeed {
    pub fn new(speed: f64) -> Self {
        let (cutoff, half) = (CUTOFF / speed.max(1.0), (TAPS / 2) as f64);
        let weight = |distance: f64| {
            let terms = WINDOW.iter().zip(0..);
            let window: f64 =
                terms.map(|(term, nth)| term * (PI * f64::from(nth) * distance / half).cos()).sum();
            let turn = TAU * cutoff * distance;
            2.0 * cutoff * window * if turn == 0.0 { 1.0 } else { turn.sin() / turn }
        };
        let filter = |phase: usize| {
            let centre = half - 1.0 + phase as f64 / PHASES as f64;
            std::array::from_fn(|tap| weight(tap as f64 - centre) as f32)
        };
        Self { speed, filters: (0..=PHASES).map(filter).collect() }
    }

    pub fn speed(&self) -> f64 {
        self.speed
    }

    /// The frames of input that the output's `frames` are made from.
    pub fn input_for(&self, frames: Range<i64>) -> Range<i64> {
        self.place_of(frames.start).0..self.place_of(frames.end).0 + TAPS as i64
    }

    /// Fills `out` from output frame `start`. `input` holds the frames that `input_for` names.
    pub fn read(&self, start: i64, input: &[f32], channels: usize, out: &mut [f32]) {
        let channel = |first| Vec::from_iter(input.iter().skip(first).step_by(channels).copied());
        let (sounds, first) = (Vec::from_iter((0..channels).map(channel)), self.place_of(start).0);
        for (at, frame) in (start..).zip(out.chunks_exact_mut(channels)) {
            let (from, phase) = self.place_of(at);
            let (below, above) = (&self.filters[phase as usize], &self.filters[phase as usize + 1]);
            let share = phase.fract() as f32;
            let filter: [f32; TAPS] =
                std::array::from_fn(|tap| below[tap] + share * (above[tap] - below[tap]));
            for (sample, sound) in frame.iter_mut().zip(&sounds) {
                *sample = fast_dot(&filter, &sound[(from - first) as usize..][..TAPS]);
            }
        }
    }

    /// The first frame of input that an output frame is made from, and its place in the table.
    fn place_of(&self, frame: i64) -> (i64, f64) {
        let exact = frame as f64 * self.speed;
        let whole = exact.floor();
        (whole as i64 + 1 - (TAPS / 2) as i64, (exact - whole) * PHASES as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest distance of a played tone from `gain` times the ideal one.
    fn error(cycles_a_frame: f64, speed: f64, gain: f64) -> f64 {
        let (varispeed, frames) = (Varispeed::new(speed), -500..1500);
        let tone = |frame: f64| (TAU * cycles_a_frame * frame).sin();
        let input = varispeed.input_for(frames.clone()).map(|frame| tone(frame as f64) as f32);
        let mut out = vec![0.0; 2000];
        varispeed.read(frames.start, &Vec::from_iter(input), 1, &mut out);
        let errors = frames.zip(out).map(|(at, x)| f64::from(x) - gain * tone(at as f64 * speed));
        errors.map(f64::abs).fold(0.0, f64::max)
    }

    #[test]
    fn a_tone_comes_out_at_the_new_pitch_and_none_folds_over() {
        for speed in [0.95, 0.9996, 1.004, 1.05] {
            for cycles in [0.001, 0.1, 0.4] {
                assert!(error(cycles, speed, 1.0) < 3e-5, "{cycles} at {speed}");
            }
        }
        assert!(error(0.49, 1.05, 0.0) < 3e-5);
    }
}
