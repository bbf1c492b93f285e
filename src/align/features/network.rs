//! A small convolutional network that turns spectra into the odds of each note's starting and
//! sounding. The same weights serve every pitch. `training/train.py` defines and trains it.

use std::sync::LazyLock;

use super::evidence::KEYS;
use super::layer::{Layer, Ring, in_pitch, in_time};
use super::spectra::{BANDS, Spectrum};
use crate::dsp::{Cell, Pair, Vectors, vectorized};

/// The frames of context that the offline layers need on either side of an output.
pub const FRAMES_BEFORE: usize = 22;
pub const FRAMES_AFTER: usize = 21;

/// The channels of the first layer, of those between blocks, and of those within a block.
const FIRST: usize = 12;
const WIDE: usize = 24;
const NARROW: usize = 8;

/// A block that narrows its input, mixes that over its taps, and adds the result to the input.
struct ResidualBlock<C: Cell> {
    narrow: Layer<C>,
    mix: Layer<C>,
}

pub struct Network<C: Cell> {
    local: Layer<C>,
    partials: Layer<C>,
    blocks: [ResidualBlock<C>; 4],
    out: Layer<C>,
    outputs: usize,
}

static OFFLINE_FLOATS: LazyLock<Network<f32>> = LazyLock::new(Network::offline);
static OFFLINE_PAIRS: LazyLock<Network<Pair>> = LazyLock::new(Network::offline);

impl<C: Cell> Network<C> {
    /// The network for finished takes. It gives the log-odds of an onset at a frame's first tick,
    /// of one at its second, and of sounding.
    fn offline() -> Self {
        let near = [-3, -2, -1, 0, 1, 2, 3, 5];
        let far = [-14, -9, -6, -4, -2, -1, 0, 1, 2, 4, 6, 9];
        Self::read(include_bytes!("weights.bin"), [&[-2, -1, 0, 1, 2], &near, &far], 3)
    }

    /// Builds a network from a weights file. `frames` are those that the first layer sees, the near
    /// blocks, and the far block.
    pub fn read(weights: &[u8], frames: [&[isize]; 3], outputs: usize) -> Self {
        let weights = weights.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
        let weights: Vec<f32> = weights.collect();
        let file = &mut &weights[..];
        let [local, near, far] = frames.map(in_time);
        let local = [local, in_pitch(&[-1, 1])].concat();
        let local = Layer::read_with_bands(file, local, (4, FIRST));
        let partials = in_pitch(&[-19, -12, 0, 7, 12, 19, 24, 28, 31, 36]);
        let partials = Layer::read_with_bands(file, partials, (FIRST, WIDE));
        let rivals = in_pitch(&[-28, -24, -19, -12, -2, -1, 1, 2, 12]);
        // The block of rivals also sees the mean over all bands.
        let blocks = [(near.clone(), false), (rivals, true), (far, false), (near, false)];
        let mut blocks = blocks.map(|(taps, sees_means)| ResidualBlock {
            narrow: Layer::read(file, in_time(&[0]), (WIDE, NARROW), false),
            mix: Layer::read(file, taps, (NARROW, WIDE), sees_means),
        });
        let mut out = Layer::read(file, in_time(&[0]), (WIDE, outputs), false);
        assert!(file.is_empty(), "the weights file is for another network");
        // After the rivals no layer looks at another band, and only the keys are given out.
        let [_, rivals, far, near] = &mut blocks;
        for layer in [
            &mut rivals.mix,
            &mut far.narrow,
            &mut far.mix,
            &mut near.narrow,
            &mut near.mix,
            &mut out,
        ] {
            layer.bands = KEYS;
        }
        Self { local, partials, blocks, out, outputs }
    }
}

/// A network at work on one frame after another.
pub struct NetworkRun<C: Cell> {
    network: &'static Network<C>,
    vectors: Vectors,
    pushed: usize,
    /// Room for where a layer's taps start.
    starts: Vec<usize>,
    spectra: Ring<C>,
    local: Ring<C>,
    /// The input of each block, and then the last one's output.
    wide: Vec<Ring<C>>,
    narrow: [Ring<C>; 4],
    out: Ring<C>,
    odds: Vec<[f32; BANDS]>,
}

impl<C: Cell> NetworkRun<C> {
    pub fn new(network: &'static Network<C>, vectors: Vectors) -> Self {
        let lags = network.blocks.iter().map(|block| block.mix.reach.1).chain([0]);
        Self {
            network,
            vectors,
            pushed: 0,
            starts: Vec::new(),
            spectra: network.local.input_ring(),
            local: network.partials.input_ring(),
            wide: lags.map(|lag| Ring::new(WIDE, lag + 1)).collect(),
            narrow: network.blocks.each_ref().map(|block| block.mix.input_ring()),
            out: Ring::new(network.outputs.next_multiple_of(4), 1),
            odds: vec![[0.0; BANDS]; network.outputs],
        }
    }

    /// The outputs of the latest frame that has its context, if one has: first each key's, and then
    /// some that mean nothing. Call it in `vectorized`.
    #[inline(always)]
    pub fn push(&mut self, spectrum: &Spectrum) -> Option<&[[f32; BANDS]]> {
        let (network, work) = (self.network, &mut (self.vectors, &mut self.starts));
        self.spectra.store(self.pushed, spectrum);
        // Each layer lags behind its input, and waits until it has its context.
        let (mut frame, mut first) = (self.pushed, 0);
        self.pushed += 1;
        let mut advance = |layer: &Layer<C>| {
            first += layer.reach.0;
            frame = frame.checked_sub(layer.reach.1).filter(|frame| *frame >= first)?;
            Some(frame)
        };
        let mut at = advance(&network.local)?;
        network.local.apply(work, at, &self.spectra, None, &mut self.local);
        network.partials.apply(work, at, &self.local, None, &mut self.wide[0]);
        for (index, (block, narrow)) in network.blocks.iter().zip(&mut self.narrow).enumerate() {
            let (input, output) = self.wide[index..].split_at_mut(1);
            block.narrow.apply(work, at, &input[0], None, narrow);
            at = advance(&block.mix)?;
            block.mix.apply(work, at, narrow, Some(&input[0]), &mut output[0]);
        }
        network.out.apply(work, at, &self.wide[network.blocks.len()], None, &mut self.out);
        for (channel, odds) in self.odds.iter_mut().enumerate() {
            self.out.read(at, channel, odds);
        }
        Some(&self.odds)
    }
}

/// Reads the offline network's weights, if that has not been done.
pub fn prepare() {
    if Vectors::FAVOUR_PAIRS {
        LazyLock::force(&OFFLINE_PAIRS);
    } else {
        LazyLock::force(&OFFLINE_FLOATS);
    }
}

/// Streams `frames` frames of `input` through the offline network. `emit` gets the outputs of each
/// frame that has its context.
pub fn run(
    vectors: Vectors,
    frames: usize,
    input: &dyn Fn(usize, &mut Spectrum),
    emit: &mut dyn FnMut(&[[f32; BANDS]]),
) {
    match Vectors::FAVOUR_PAIRS {
        true => OFFLINE_PAIRS.stream(vectors, frames, input, emit),
        false => OFFLINE_FLOATS.stream(vectors, frames, input, emit),
    }
}

impl<C: Cell> Network<C> {
    fn stream(
        &'static self,
        vectors: Vectors,
        frames: usize,
        input: &dyn Fn(usize, &mut Spectrum),
        emit: &mut dyn FnMut(&[[f32; BANDS]]),
    ) {
        let (mut run, mut spectrum) = (NetworkRun::new(self, vectors), [[0.0; _]; _]);
        vectorized(
            vectors,
            #[inline(always)]
            || {
                for frame in 0..frames {
                    input(frame, &mut spectrum);
                    if let Some(odds) = run.push(&spectrum) {
                        emit(odds);
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outputs<C: Cell>(network: &'static Network<C>, vectors: Vectors, first: usize) -> Vec<f32> {
        let input = |frame: usize, spectrum: &mut Spectrum| {
            let mut random = fastrand::Rng::with_seed((first + frame) as u64);
            spectrum.as_flattened_mut().fill_with(|| 3.0 * random.f32() - 1.0);
        };
        let mut found = Vec::new();
        network.stream(vectors, 80 - first, &input, &mut |odds| {
            found.extend(odds.iter().flat_map(|row| &row[..KEYS]))
        });
        found
    }

    #[test]
    fn an_output_depends_only_on_its_context_and_not_on_where_the_stream_began() {
        let [early, late] = [0, 17].map(|first| outputs(&OFFLINE_PAIRS, Vectors::best(), first));
        let frames: Vec<_> = early.chunks(3 * KEYS).collect();
        assert_eq!(frames.len(), 80 - FRAMES_BEFORE - FRAMES_AFTER);
        assert_eq!(frames[17..].concat(), late);
        assert_ne!(frames[0], frames[1]);
    }

    #[test]
    fn integers_give_the_odds_of_floats_to_within_a_step_of_the_evidence() {
        let floats = outputs(&OFFLINE_FLOATS, Vectors::best(), 0);
        let pairs = outputs(&OFFLINE_PAIRS, Vectors::best(), 0);
        let error = floats.iter().zip(&pairs).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(error < 1.0 / 15.0, "{error}");
        assert!(outputs(&OFFLINE_PAIRS, Vectors::portable(), 0) == pairs);
    }
}
