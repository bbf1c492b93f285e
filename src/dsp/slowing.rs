//! Stereo sound made slower at the same pitch.
//!
//! This is the phase vocoder of Průša and Holighaus, "Phase vocoder done right" (2017). Each bin
//! takes its phase from its loudest neighbour, in time or in frequency. A held note thus stays
//! steady and an attack stays sharp and in its place, with no need to tell one from the other.

use std::collections::BinaryHeap;
use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::Complex32;

/// The window's length in seconds. A longer one blurs attacks, and a shorter one low chords.
const WINDOW_SECONDS: f64 = 0.08;
/// The windows that overlap in each frame of the output.
const OVERLAP: usize = 8;
/// The share of the loudest bin's power below which a bin keeps its phase: 90 dB down.
const FAINT: f32 = 1e-9;

type Frame = [f32; 2];

/// A stream whose frame `n` has the sound of its input's frame `n * speed`.
pub struct Slower {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    window: Vec<f32>,
    /// The frames from one window to the next, in the input and in the output.
    hops: (usize, usize),
    /// The input under the next window, less its last hop.
    input: Vec<Frame>,
    /// The output under the last window, whose first hop is complete.
    output: Vec<Frame>,
    /// How many frames of `output` were given out, or are to be dropped.
    given: usize,
    /// The last window's spectrum of each side.
    spectra: [Vec<Complex32>; 2],
    /// The angle by which each bin was turned. Both sides share it, which keeps the stereo image.
    turns: Vec<f32>,
}

impl Slower {
    /// A stream at so many `quarters` of the full speed: two or three.
    pub fn new(rate: u32, quarters: usize) -> Self {
        // Whole blocks of 256 frames make a quick transform, and whole hops at each speed.
        let length = ((WINDOW_SECONDS * f64::from(rate)) as usize).next_multiple_of(256);
        let (mut planner, hop) = (RealFftPlanner::new(), length / OVERLAP);
        // Padding to twice the length keeps the phase from one bin to the next below half a turn.
        let forward = planner.plan_fft_forward(2 * length);
        Self {
            inverse: planner.plan_fft_inverse(2 * length),
            window: (0..length).map(|at| (PI * at as f32 / length as f32).sin().powi(2)).collect(),
            hops: (hop * quarters / 4, hop),
            input: Vec::new(),
            output: vec![[0.0; 2]; length],
            given: 0,
            spectra: [0; 2].map(|_| forward.make_output_vec()),
            turns: vec![0.0; length + 1],
            forward,
        }
    }

    /// Moves to output frame `to`, and gives the frame of the input that must come next. That may
    /// lie before the input's start.
    pub fn seek(&mut self, to: u64) -> i64 {
        let (half, (hop_in, hop_out)) = (self.window.len() as i64 / 2, self.hops);
        // The first window that reaches `to`, counted in hops.
        let first = (to as i64 - half).div_euclid(hop_out as i64);
        self.given = (to as i64 - ((first - 1) * hop_out as i64 - half)) as usize;
        self.input.clear();
        self.output.fill([0.0; 2]);
        self.spectra.iter_mut().for_each(|spectrum| spectrum.fill(Complex32::ZERO));
        first * hop_in as i64 - half
    }

    /// Fills `out`, and has `more` fill a slice with the input's next frames as often as it needs.
    pub fn read<E>(
        &mut self,
        out: &mut [Frame],
        mut more: impl FnMut(&mut [Frame]) -> Result<(), E>,
    ) -> Result<(), E> {
        for frame in out {
            while self.given >= self.hops.1 {
                let held = self.input.len();
                self.input.resize(self.window.len(), [0.0; 2]);
                more(&mut self.input[held..])?;
                self.add_window();
                self.given -= self.hops.1;
            }
            *frame = self.output[self.given];
            self.given += 1;
        }
        Ok(())
    }

    fn add_window(&mut self) {
        let (length, sized) = (self.window.len(), "the transform made these buffers");
        // The window's middle goes first, so that phases are those of its middle.
        let place = |at: usize| (at + 2 * length - length / 2) % (2 * length);
        let spectra = [0, 1].map(|side| {
            let (mut sound, mut bins) =
                (self.forward.make_input_vec(), self.forward.make_output_vec());
            for (at, (frame, weight)) in self.input.iter().zip(&self.window).enumerate() {
                sound[place(at)] = frame[side] * weight;
            }
            self.forward.process(&mut sound, &mut bins).expect(sized);
            bins
        });
        self.find_turns(&spectra);
        self.input.drain(..self.hops.0);
        self.output.drain(..self.hops.1);
        self.output.resize(length, [0.0; 2]);
        // The squares of overlapping Hann windows add up to 3/8 of their number.
        let scale = 1.0 / (2.0 * length as f32 * OVERLAP as f32 * 0.375);
        let turns =
            Vec::from_iter(self.turns.iter().map(|&turn| Complex32::from_polar(scale, turn)));
        for (side, spectrum) in spectra.iter().enumerate() {
            let mut bins =
                Vec::from_iter(spectrum.iter().zip(&turns).map(|(bin, turn)| bin * turn));
            (bins[0].im, bins[length].im) = (0.0, 0.0);
            let mut sound = self.inverse.make_output_vec();
            self.inverse.process(&mut bins, &mut sound).expect(sized);
            for (at, (frame, weight)) in self.output.iter_mut().zip(&self.window).enumerate() {
                frame[side] += sound[place(at)] * weight;
            }
        }
        self.spectra = spectra;
    }

    /// Works out the turns of the window with these `spectra`, from the loudest bins outwards.
    fn find_turns(&mut self, spectra: &[Vec<Complex32>; 2]) {
        let power =
            |of: &[Vec<Complex32>; 2], bin: usize| of[0][bin].norm_sqr() + of[1][bin].norm_sqr();
        let angle = |from: &[Vec<Complex32>; 2], from_bin: usize, bin: usize| {
            let product = |side: usize| spectra[side][bin] * from[side][from_bin].conj();
            (product(0) + product(1)).arg()
        };
        let (bins, (hop_in, hop_out)) = (0..self.turns.len(), self.hops);
        let extra = hop_out as f32 / hop_in as f32 - 1.0;
        let floor = FAINT * bins.clone().map(|bin| power(spectra, bin)).fold(0.0, f32::max);
        let mut is_open = Vec::from_iter(bins.clone().map(|bin| power(spectra, bin) > floor));
        // The bits of positive floats sort as the floats do.
        let earlier = bins.filter(|&bin| is_open[bin]);
        let earlier = earlier.map(|bin| (power(&self.spectra, bin).to_bits(), bin, false));
        let mut heap = BinaryHeap::from_iter(earlier);
        while let Some((_, bin, is_present)) = heap.pop() {
            let next = if is_present { [bin.wrapping_sub(1), bin + 1] } else { [bin; 2] };
            for next in next {
                if !is_open.get_mut(next).is_some_and(std::mem::take) {
                    continue;
                }
                let step = match is_present {
                    true => angle(spectra, bin, next),
                    false => {
                        let due = PI * (bin * hop_in) as f32 / self.window.len() as f32;
                        due + wrapped(angle(&self.spectra, bin, bin) - due)
                    }
                };
                self.turns[next] = wrapped(self.turns[bin] + extra * step);
                heap.push((power(spectra, next).to_bits(), next, true));
            }
        }
    }
}

/// The same angle, within half a turn of zero.
fn wrapped(angle: f32) -> f32 {
    angle - TAU * (angle / TAU).round()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    const RATE: f64 = 16_000.0;

    /// A second of output from frame 777. The input's right side is half its left, inverted.
    fn slowed(quarters: usize, sound: impl Fn(f64) -> f64) -> Vec<f64> {
        let (mut slower, mut out) = (Slower::new(RATE as u32, quarters), vec![[0.0; 2]; 16_000]);
        let mut input = (slower.seek(777)..).map(|at| sound(at as f64 / RATE) as f32);
        for block in out.chunks_mut(333) {
            let more = |frames: &mut [Frame]| {
                frames.iter_mut().zip(&mut input).for_each(|(frame, x)| *frame = [x, -0.5 * x]);
                Ok::<(), ()>(())
            };
            slower.read(block, more).unwrap();
        }
        assert!(out.iter().all(|[left, right]| (0.5 * left + right).abs() < 1e-5));
        out.iter().map(|frame| frame[0].into()).collect()
    }

    fn energy(sound: &[f64]) -> f64 {
        sound.iter().map(|x| x * x).sum()
    }

    #[test]
    fn each_note_of_a_chord_keeps_its_pitch_and_its_level() {
        let notes = [110.0, 165.0, 440.0, 523.0, 3001.0];
        for quarters in [2, 3] {
            let out = slowed(quarters, |time| notes.iter().map(|hz| (TAU * hz * time).sin()).sum());
            for hertz in notes {
                let part = |wave: fn(f64) -> f64| -> f64 {
                    (0..)
                        .zip(&out)
                        .map(|(at, x)| x * wave(TAU * hertz * f64::from(at) / RATE))
                        .sum()
                };
                let level = part(f64::sin).hypot(part(f64::cos)) / 8000.0;
                assert!((level - 1.0).abs() < 0.05, "{level} at {hertz} Hz, {quarters}/4");
            }
        }
    }

    #[test]
    fn a_click_stays_a_click_and_a_struck_note_begins_on_time() {
        for (quarters, due) in [(2, 9600 - 777), (3, 6400 - 777)] {
            let click = slowed(quarters, |time| f64::from(time == 0.3));
            assert!(energy(&click[due - 1..=due + 1]) > 0.99 * energy(&click));

            let note = slowed(quarters, |time| {
                let partials = (1..9).map(|nth| (TAU * 262.0 * f64::from(nth) * time).sin());
                if time < 0.3 { 0.0 } else { partials.sum::<f64>() * (0.3 - time).exp() }
            });
            // Stretches of 20 ms: one that ends 15 ms early, one just after, and a settled one.
            let [early, attack, held] =
                [due - 560, due + 80, due + 1600].map(|at| energy(&note[at..at + 320]));
            assert!(early < 0.03 * held && attack > 0.6 * held, "{early} {attack} {held}");
        }
    }
}
