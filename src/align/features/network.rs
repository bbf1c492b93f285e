//! A small convolutional network that turns spectra into the odds of each note's starting and
//! sounding. The same weights serve every pitch. `training/train.py` defines and trains it.

use std::ops::Range;
use std::sync::LazyLock;

use super::spectra::{BANDS, Spectrum};
use crate::dsp::{Vectors, fast_dot, vectorized, weighted_rows};

/// The frames of context that the offline layers need on either side of an output.
pub const FRAMES_BEFORE: usize = 22;
pub const FRAMES_AFTER: usize = 21;

const FIRST: usize = 12;
const WIDE: usize = 24;
const NARROW: usize = 8;
/// The number of zeros between rows, so that a tap beyond the lowest or highest band reads nothing.
const GAP: usize = 48;
const ROW: usize = BANDS + GAP;
const CACHE_LINE: usize = 64;

/// Where a layer reads its input: so many frames later, and semitones higher.
type TapOffset = (isize, isize);

fn in_time(frames: &[isize]) -> Vec<TapOffset> {
    frames.iter().map(|&frames| (frames, 0)).collect()
}

fn in_pitch(semitones: &[isize]) -> Vec<TapOffset> {
    semitones.iter().map(|&semitones| (0, semitones)).collect()
}

/// The latest frames of one layer's output, in a ring that stays in the processor's cache.
struct Ring {
    channels: usize,
    frames: usize,
    values: Vec<f32>,
    /// Where the first row starts: on a cache line, as vectors load twice as fast from there.
    origin: usize,
}

impl Ring {
    fn new(channels: usize, frames: usize) -> Self {
        let values = vec![0.0; 2 * GAP + frames * channels * ROW];
        let origin = GAP + values.as_ptr().align_offset(CACHE_LINE).min(GAP);
        Self { channels, frames, values, origin }
    }

    fn start(&self, frame: usize) -> usize {
        self.origin + frame % self.frames * self.channels * ROW
    }

    #[inline(always)]
    fn store(&mut self, frame: usize, rows: &[[f32; BANDS]]) {
        let start = self.start(frame);
        for (place, row) in self.values[start..].chunks_exact_mut(ROW).zip(rows) {
            place[..BANDS].copy_from_slice(row);
        }
    }

    #[inline(always)]
    fn row(&self, frame: usize, channel: usize) -> &[f32] {
        &self.values[self.start(frame) + channel * ROW..][..BANDS]
    }
}

struct Convolution {
    taps: Vec<TapOffset>,
    /// For each four outputs, the weights of every input row.
    weights: Vec<Vec<[f32; 4]>>,
    bias: Vec<[f32; BANDS]>,
    /// The frames that the taps reach, before and after.
    reach: (usize, usize),
}

impl Convolution {
    /// Takes a matrix of inputs × outputs, then its bias, from the weights file.
    fn read(
        file: &mut impl Iterator<Item = f32>,
        taps: Vec<TapOffset>,
        (inputs, outputs): (usize, usize),
        bias_for_each_band: bool,
    ) -> Self {
        let matrix: Vec<f32> = file.take(inputs * outputs).collect();
        let weight =
            |input, output| if output < outputs { matrix[input * outputs + output] } else { 0.0 };
        let weights = (0..outputs).step_by(4).map(|first| {
            (0..inputs).map(|input| std::array::from_fn(|i| weight(input, first + i))).collect()
        });
        let mut next = || file.next().expect("the weights file is whole");
        let mut bias = vec![[0.0; BANDS]; outputs.next_multiple_of(4)];
        for row in &mut bias[..outputs] {
            *row =
                if bias_for_each_band { std::array::from_fn(|_| next()) } else { [next(); BANDS] };
        }
        let farthest =
            |sign: isize| taps.iter().map(|tap| sign * tap.0).max().unwrap_or(0) as usize;
        Self { weights: weights.collect(), bias, reach: (farthest(-1), farthest(1)), taps }
    }

    /// Adds the layer's output for `frame` to `out`.
    #[inline(always)]
    fn add(&self, scratch: &mut Scratch, input: &Ring, frame: usize, out: &mut [[f32; BANDS]]) {
        scratch.starts.clear();
        for &(frames, semitones) in &self.taps {
            let first =
                input.start(frame.wrapping_add_signed(frames)).wrapping_add_signed(semitones);
            scratch.starts.extend((0..input.channels).map(|channel| first + channel * ROW));
        }
        for (weights, out) in self.weights.iter().zip(out.as_chunks_mut().0) {
            weighted_rows(scratch.vectors, &input.values, &scratch.starts, weights, out);
        }
    }

    /// The layer's output for `frame`, with its bias, in `out`.
    #[inline(always)]
    fn apply<'a>(
        &self,
        scratch: &mut Scratch,
        input: &Ring,
        frame: usize,
        out: &'a mut [[f32; BANDS]; WIDE],
    ) -> &'a mut [[f32; BANDS]] {
        let out = &mut out[..self.bias.len()];
        out.copy_from_slice(&self.bias);
        self.add(scratch, input, frame, out);
        out
    }

    fn ring(&self, channels: usize) -> Ring {
        Ring::new(channels, self.reach.0 + self.reach.1 + 1)
    }
}

struct Scratch {
    vectors: Vectors,
    starts: Vec<usize>,
}

/// A block that narrows its input, mixes that over its taps, and adds the result to the input.
struct ResidualBlock {
    narrow: Convolution,
    mix: Convolution,
}

pub struct Network {
    local: Convolution,
    partials: Convolution,
    blocks: [ResidualBlock; 4],
    out: Convolution,
    outputs: usize,
}

/// The network for finished takes. It gives the log-odds of an onset at a frame's first tick, of
/// one at its second, and of sounding.
static OFFLINE: LazyLock<Network> = LazyLock::new(|| {
    let (near, far) = ([-3, -2, -1, 0, 1, 2, 3, 5], [-14, -9, -6, -4, -2, -1, 0, 1, 2, 4, 6, 9]);
    Network::read(include_bytes!("weights.bin"), [&[-2, -1, 0, 1, 2], &near, &far], 3)
});

impl Network {
    /// Builds a network from a weights file. `frames` are those that the first layer sees, the near
    /// blocks, and the far block.
    pub fn read(weights: &[u8], frames: [&[isize]; 3], outputs: usize) -> Self {
        let file = &mut weights.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
        let [local, near, far] = frames.map(in_time);
        let local = [local, in_pitch(&[-1, 1])].concat();
        let shape = (4 * local.len(), FIRST);
        let local = Convolution::read(file, local, shape, true);
        let partials = in_pitch(&[-19, -12, 0, 7, 12, 19, 24, 28, 31, 36]);
        let partials = Convolution::read(file, partials, (10 * FIRST, WIDE), true);
        let rivals = in_pitch(&[-28, -24, -19, -12, -2, -1, 1, 2, 12]);
        // The block of rivals also sees the mean over all bands, as if through one more tap.
        let blocks = [(near.clone(), 0), (rivals, 1), (far, 0), (near, 0)].map(|(taps, means)| {
            let narrow = Convolution::read(file, in_time(&[0]), (WIDE, NARROW), false);
            let shape = (NARROW * (taps.len() + means), WIDE);
            ResidualBlock { narrow, mix: Convolution::read(file, taps, shape, false) }
        });
        let out = Convolution::read(file, in_time(&[0]), (WIDE, outputs), false);
        assert!(file.next().is_none(), "the weights file is for another network");
        Self { local, partials, blocks, out, outputs }
    }
}

#[inline(always)]
fn rectify(rows: &mut [[f32; BANDS]]) -> &[[f32; BANDS]] {
    rows.as_flattened_mut().iter_mut().for_each(|x| *x = x.max(0.0));
    rows
}

impl ResidualBlock {
    #[inline(always)]
    fn apply(
        &self,
        scratch: &mut Scratch,
        inputs: &[Ring; 2],
        frame: usize,
        out: &mut [[f32; BANDS]; WIDE],
    ) {
        let [wide, narrow] = inputs;
        let mut shared = [0.0; WIDE];
        for (index, input) in (self.mix.taps.len() * NARROW..self.mix.weights[0].len()).enumerate()
        {
            let mean = fast_dot(narrow.row(frame, index), &[1.0 / BANDS as f32; BANDS]);
            for (output, shared) in shared.iter_mut().enumerate() {
                *shared += mean * self.mix.weights[output / 4][input][output % 4];
            }
        }
        for (channel, out) in out.iter_mut().enumerate() {
            let offset = self.mix.bias[channel][0] + shared[channel];
            out.iter_mut().zip(wide.row(frame, channel)).for_each(|(out, x)| *out = x + offset);
        }
        self.mix.add(scratch, narrow, frame, out);
        rectify(out);
    }
}

/// A network at work on one frame after another.
pub struct NetworkRun {
    network: &'static Network,
    scratch: Scratch,
    pushed: usize,
    spectra: Ring,
    local: Ring,
    inputs: [[Ring; 2]; 4],
    last: Ring,
    rows: Box<[[[f32; BANDS]; WIDE]; 2]>,
}

impl NetworkRun {
    pub fn new(network: &'static Network, vectors: Vectors) -> Self {
        let inputs = |block: &ResidualBlock| {
            [Ring::new(WIDE, block.mix.reach.1 + 1), block.mix.ring(NARROW)]
        };
        Self {
            network,
            scratch: Scratch { vectors, starts: Vec::new() },
            pushed: 0,
            spectra: network.local.ring(4),
            local: Ring::new(FIRST, 1),
            inputs: network.blocks.each_ref().map(inputs),
            last: Ring::new(WIDE, 1),
            rows: Box::new([[[0.0; BANDS]; WIDE]; 2]),
        }
    }

    /// The outputs of the latest frame that has its context, if one has. Call it in `vectorized`.
    #[inline(always)]
    pub fn push(&mut self, spectrum: &Spectrum) -> Option<&[[f32; BANDS]]> {
        let (network, scratch, [wide, other]) = (self.network, &mut self.scratch, &mut *self.rows);
        self.spectra.store(self.pushed, spectrum);
        // Each layer lags behind its input, and waits until it has its context.
        let (mut frame, mut first) = (self.pushed, 0);
        self.pushed += 1;
        let mut advance = |layer: &Convolution| {
            first += layer.reach.0;
            frame = frame.checked_sub(layer.reach.1).filter(|frame| *frame >= first)?;
            Some(frame)
        };
        let mut at = advance(&network.local)?;
        self.local.store(at, rectify(network.local.apply(scratch, &self.spectra, at, wide)));
        rectify(network.partials.apply(scratch, &self.local, at, wide));
        for (block, inputs) in network.blocks.iter().zip(&mut self.inputs) {
            inputs[0].store(at, wide);
            let narrow = block.narrow.apply(scratch, &inputs[0], at, other);
            inputs[1].store(at, narrow);
            at = advance(&block.mix)?;
            block.apply(scratch, inputs, at, wide);
        }
        self.last.store(at, wide);
        Some(&network.out.apply(scratch, &self.last, at, other)[..network.outputs])
    }
}

/// Streams `frames` of `input` through the offline network. `emit` gets the outputs of each frame
/// that has its context.
pub fn run(
    vectors: Vectors,
    frames: Range<usize>,
    input: impl Fn(usize) -> Spectrum,
    mut emit: impl FnMut(&[[f32; BANDS]]),
) {
    let mut stream = NetworkRun::new(&OFFLINE, vectors);
    vectorized(
        vectors,
        #[inline(always)]
        || {
            for frame in frames {
                if let Some(odds) = stream.push(&input(frame)) {
                    emit(odds);
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_depends_only_on_its_context_and_not_on_where_the_stream_began() {
        let input = |frame: usize| {
            let mut random = fastrand::Rng::with_seed(frame as u64);
            std::array::from_fn(|_| std::array::from_fn(|_| random.f32()))
        };
        let outputs = |frames| {
            let mut found = Vec::new();
            run(Vectors::best(), frames, input, |odds| found.push(odds.to_vec()));
            found
        };
        let (early, late) = (outputs(0..80), outputs(17..80));
        assert_eq!(early.len(), 80 - FRAMES_BEFORE - FRAMES_AFTER);
        assert_eq!(early[17..], late);
        assert_ne!(early[0], early[1]);
    }
}
