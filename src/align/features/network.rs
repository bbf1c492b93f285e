//! A small convolutional network that turns spectra into the odds of each note's starting and
//! sounding. The same weights serve every pitch. `training/train.py` defines and trains it.

use std::ops::Range;
use std::sync::LazyLock;

use super::spectra::{BANDS, Spectrum};
use crate::dsp::{Vectors, dot, vectorized, weighted_rows};

/// The frames of context that the offline layers need on either side of an output.
pub const FRAMES_BEFORE: usize = 22;
pub const FRAMES_AFTER: usize = 21;

const FIRST: usize = 12;
const WIDE: usize = 24;
const NARROW: usize = 8;
/// Zeros between rows, so that a tap beyond the lowest or highest band reads nothing.
const GAP: usize = 48;
const ROW: usize = BANDS + GAP;
const CACHE_LINE: usize = 64;

/// Frames later, and semitones higher.
type Tap = (isize, isize);

fn in_time(frames: &[isize]) -> Vec<Tap> {
    frames.iter().map(|&frames| (frames, 0)).collect()
}

fn in_pitch(semitones: &[isize]) -> Vec<Tap> {
    semitones.iter().map(|&semitones| (0, semitones)).collect()
}

/// The latest frames of one layer's output, in a ring that stays in the processor's cache.
struct History {
    channels: usize,
    frames: usize,
    values: Vec<f32>,
    /// Where the first row starts: on a cache line, as vectors load twice as fast from there.
    origin: usize,
}

impl History {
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

struct Layer {
    taps: Vec<Tap>,
    /// For each four outputs, the weights of every input row.
    weights: Vec<Vec<[f32; 4]>>,
    bias: Vec<[f32; BANDS]>,
    /// The frames that the taps reach, before and after.
    reach: (usize, usize),
}

impl Layer {
    /// Takes a matrix of inputs × outputs, then its bias, from the weights file.
    fn read(
        file: &mut impl Iterator<Item = f32>,
        taps: Vec<Tap>,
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
    fn add(&self, work: &mut Work, input: &History, frame: usize, out: &mut [[f32; BANDS]]) {
        work.starts.clear();
        for &(frames, semitones) in &self.taps {
            let first =
                input.start(frame.wrapping_add_signed(frames)).wrapping_add_signed(semitones);
            work.starts.extend((0..input.channels).map(|channel| first + channel * ROW));
        }
        for (weights, out) in self.weights.iter().zip(out.as_chunks_mut().0) {
            weighted_rows(work.lanes, &input.values, &work.starts, weights, out);
        }
    }

    /// The layer's output for `frame`, with its bias, in `out`.
    #[inline(always)]
    fn apply<'a>(
        &self,
        work: &mut Work,
        input: &History,
        frame: usize,
        out: &'a mut [[f32; BANDS]; WIDE],
    ) -> &'a mut [[f32; BANDS]] {
        let out = &mut out[..self.bias.len()];
        out.copy_from_slice(&self.bias);
        self.add(work, input, frame, out);
        out
    }

    fn history(&self, channels: usize) -> History {
        History::new(channels, self.reach.0 + self.reach.1 + 1)
    }
}

struct Work {
    lanes: Vectors,
    starts: Vec<usize>,
}

/// Narrows its input, mixes that over its taps, and adds the result to the input.
struct Block {
    narrow: Layer,
    mix: Layer,
}

pub struct Network {
    local: Layer,
    partials: Layer,
    blocks: [Block; 4],
    out: Layer,
    outputs: usize,
}

/// Gives the log-odds of an onset at a frame's first tick, of one at its second, and of sounding.
static OFFLINE: LazyLock<Network> = LazyLock::new(|| {
    let (near, far) = ([-3, -2, -1, 0, 1, 2, 3, 5], [-14, -9, -6, -4, -2, -1, 0, 1, 2, 4, 6, 9]);
    Network::read(include_bytes!("weights.bin"), [&[-2, -1, 0, 1, 2], &near, &far], 3)
});

impl Network {
    /// `frames` are those that the first layer sees, the near blocks, and the far block.
    pub fn read(weights: &[u8], frames: [&[isize]; 3], outputs: usize) -> Self {
        let file = &mut weights.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
        let [local, near, far] = frames.map(in_time);
        let local = [local, in_pitch(&[-1, 1])].concat();
        let shape = (4 * local.len(), FIRST);
        let local = Layer::read(file, local, shape, true);
        let partials = in_pitch(&[-19, -12, 0, 7, 12, 19, 24, 28, 31, 36]);
        let partials = Layer::read(file, partials, (10 * FIRST, WIDE), true);
        let rivals = in_pitch(&[-28, -24, -19, -12, -2, -1, 1, 2, 12]);
        // The block of rivals also sees the mean over all bands, as if through one more tap.
        let blocks = [(near.clone(), 0), (rivals, 1), (far, 0), (near, 0)].map(|(taps, means)| {
            let narrow = Layer::read(file, in_time(&[0]), (WIDE, NARROW), false);
            let shape = (NARROW * (taps.len() + means), WIDE);
            Block { narrow, mix: Layer::read(file, taps, shape, false) }
        });
        let out = Layer::read(file, in_time(&[0]), (WIDE, outputs), false);
        assert!(file.next().is_none(), "the weights file is for another network");
        Self { local, partials, blocks, out, outputs }
    }
}

#[inline(always)]
fn rectify(rows: &mut [[f32; BANDS]]) -> &[[f32; BANDS]] {
    rows.as_flattened_mut().iter_mut().for_each(|x| *x = x.max(0.0));
    rows
}

impl Block {
    #[inline(always)]
    fn apply(
        &self,
        work: &mut Work,
        inputs: &[History; 2],
        frame: usize,
        out: &mut [[f32; BANDS]; WIDE],
    ) {
        let [wide, narrow] = inputs;
        let mut shared = [0.0; WIDE];
        for (index, input) in (self.mix.taps.len() * NARROW..self.mix.weights[0].len()).enumerate()
        {
            let mean = dot(narrow.row(frame, index), &[1.0 / BANDS as f32; BANDS]);
            for (output, shared) in shared.iter_mut().enumerate() {
                *shared += mean * self.mix.weights[output / 4][input][output % 4];
            }
        }
        for (channel, out) in out.iter_mut().enumerate() {
            let offset = self.mix.bias[channel][0] + shared[channel];
            out.iter_mut().zip(wide.row(frame, channel)).for_each(|(out, x)| *out = x + offset);
        }
        self.mix.add(work, narrow, frame, out);
        rectify(out);
    }
}

/// A network at work on one frame after another.
pub struct Stream {
    network: &'static Network,
    work: Work,
    pushed: usize,
    spectra: History,
    local: History,
    inputs: [[History; 2]; 4],
    last: History,
    rows: Box<[[[f32; BANDS]; WIDE]; 2]>,
}

impl Stream {
    pub fn new(network: &'static Network, lanes: Vectors) -> Self {
        let inputs =
            |block: &Block| [History::new(WIDE, block.mix.reach.1 + 1), block.mix.history(NARROW)];
        Self {
            network,
            work: Work { lanes, starts: Vec::new() },
            pushed: 0,
            spectra: network.local.history(4),
            local: History::new(FIRST, 1),
            inputs: network.blocks.each_ref().map(inputs),
            last: History::new(WIDE, 1),
            rows: Box::new([[[0.0; BANDS]; WIDE]; 2]),
        }
    }

    /// The outputs of the latest frame that has its context, if one has. Call it in `vectorized`.
    #[inline(always)]
    pub fn push(&mut self, spectrum: &Spectrum) -> Option<&[[f32; BANDS]]> {
        let (network, work, [wide, other]) = (self.network, &mut self.work, &mut *self.rows);
        self.spectra.store(self.pushed, spectrum);
        // Each layer lags behind its input, and waits until it has its context.
        let (mut frame, mut first) = (self.pushed, 0);
        self.pushed += 1;
        let mut advance = |layer: &Layer| {
            first += layer.reach.0;
            frame = frame.checked_sub(layer.reach.1).filter(|frame| *frame >= first)?;
            Some(frame)
        };
        let mut at = advance(&network.local)?;
        self.local.store(at, rectify(network.local.apply(work, &self.spectra, at, wide)));
        rectify(network.partials.apply(work, &self.local, at, wide));
        for (block, inputs) in network.blocks.iter().zip(&mut self.inputs) {
            inputs[0].store(at, wide);
            let narrow = block.narrow.apply(work, &inputs[0], at, other);
            inputs[1].store(at, narrow);
            at = advance(&block.mix)?;
            block.apply(work, inputs, at, wide);
        }
        self.last.store(at, wide);
        Some(&network.out.apply(work, &self.last, at, other)[..network.outputs])
    }
}

/// Streams `frames` of `input` through the offline network. `emit` gets the outputs of each frame
/// that has its context.
pub fn run(
    lanes: Vectors,
    frames: Range<usize>,
    input: impl Fn(usize) -> Spectrum,
    mut emit: impl FnMut(&[[f32; BANDS]]),
) {
    let mut stream = Stream::new(&OFFLINE, lanes);
    vectorized(
        lanes,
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
