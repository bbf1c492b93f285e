//! The layers that the networks are made of, and the rings that hold their latest frames.

use std::ops::Range;

use super::spectra::BANDS;
use crate::dsp::{BLOCK, Cell, MOST_OUTPUTS, STRIDE, Sums, Vectors};

/// The zeros before a row, so that a tap beyond the lowest or highest band reads nothing.
const GAP: usize = STRIDE - BANDS;
const CACHE_LINE: usize = 64;

/// Where a layer reads its input: so many frames later, and semitones higher.
type TapOffset = (isize, isize);

pub fn in_time(frames: &[isize]) -> Vec<TapOffset> {
    frames.iter().map(|&frames| (frames, 0)).collect()
}

pub fn in_pitch(semitones: &[isize]) -> Vec<TapOffset> {
    semitones.iter().map(|&semitones| (0, semitones)).collect()
}

/// The latest frames of one layer's output, in a ring that stays in the processor's cache.
pub struct Ring<C> {
    rows: usize,
    frames: usize,
    cells: Vec<C>,
    /// Where the first row starts: on a cache line, as vectors load twice as fast from there.
    origin: usize,
}

impl<C: Cell> Ring<C> {
    pub fn new(channels: usize, frames: usize) -> Self {
        let rows = channels / C::CHANNELS;
        let cells = vec![C::default(); 2 * GAP + frames * rows * STRIDE];
        let origin = GAP + cells.as_ptr().align_offset(CACHE_LINE).min(GAP);
        Self { rows, frames, cells, origin }
    }

    fn start(&self, frame: usize) -> usize {
        self.origin + frame % self.frames * self.rows * STRIDE
    }

    #[inline(always)]
    pub fn store(&mut self, frame: usize, channels: &[[f32; BANDS]]) {
        let start = self.start(frame);
        let rows = self.cells[start..].as_chunks_mut::<STRIDE>().0;
        for (row, channels) in rows.iter_mut().zip(channels.chunks_exact(C::CHANNELS)) {
            C::pack(channels, &mut row.as_chunks_mut().0[0]);
        }
    }

    #[inline(always)]
    fn row(&self, frame: usize, channel: usize) -> &[C] {
        &self.cells[self.start(frame) + channel / C::CHANNELS * STRIDE..][..BANDS]
    }

    #[inline(always)]
    pub fn read(&self, frame: usize, channel: usize, values: &mut [f32; BANDS]) {
        for (value, cell) in values.iter_mut().zip(self.row(frame, channel)) {
            *value = cell.value(channel % C::CHANNELS);
        }
    }
}

/// A convolution over frames and bands.
pub struct Layer<C: Cell> {
    taps: Vec<TapOffset>,
    /// For each block of bands, the rows of taps that reach it from within the input.
    useful: [Range<usize>; BANDS / BLOCK],
    /// The bands of its output that are read.
    pub bands: usize,
    inputs: usize,
    weights: C::Weights,
    /// For each input channel, the weights of its mean over all bands, if the layer sees those.
    of_means: Vec<[f32; MOST_OUTPUTS]>,
    bias: [f32; MOST_OUTPUTS],
    band_bias: Ring<C>,
    is_rectified: bool,
    /// The frames that the taps reach, before and after.
    pub reach: (usize, usize),
}

fn take<'a>(file: &mut &'a [f32], count: usize) -> &'a [f32] {
    file.split_off(..count).expect("the weights file is whole")
}

fn padded(values: &[f32]) -> [f32; MOST_OUTPUTS] {
    std::array::from_fn(|output| values.get(output).copied().unwrap_or(0.0))
}

impl<C: Cell> Layer<C> {
    /// Takes the weights of each tap's input channels for each output off the front of `file`.
    fn unbiased(
        file: &mut &[f32],
        taps: Vec<TapOffset>,
        (inputs, outputs): (usize, usize),
    ) -> Self {
        let matrix = take(file, taps.len() * inputs * outputs);
        let weight =
            |input, output| if output < outputs { matrix[input * outputs + output] } else { 0.0 };
        let farthest =
            |sign: isize| taps.iter().map(|tap| sign * tap.0).max().unwrap_or(0) as usize;
        let useful = std::array::from_fn(|block| {
            let lowest = (block * BLOCK) as isize;
            let below = taps.iter().take_while(|tap| lowest + tap.1 <= -(BLOCK as isize)).count();
            let above =
                taps.iter().rev().take_while(|tap| lowest + tap.1 >= BANDS as isize).count();
            let starts_a_tap = inputs / C::CHANNELS / 2;
            below * starts_a_tap..(taps.len() - above) * starts_a_tap
        });
        Self {
            useful,
            bands: BANDS,
            weights: C::weights(taps.len() * inputs, outputs.next_multiple_of(4), &weight),
            of_means: Vec::new(),
            bias: [0.0; _],
            band_bias: Ring::new(outputs.next_multiple_of(4), 1),
            is_rectified: false,
            reach: (farthest(-1), farthest(1)),
            taps,
            inputs,
        }
    }

    /// Reads a layer with one bias for each output. The means come as if through one more tap.
    pub fn read(
        file: &mut &[f32],
        taps: Vec<TapOffset>,
        (inputs, outputs): (usize, usize),
        sees_means: bool,
    ) -> Self {
        let layer = Self::unbiased(file, taps, (inputs, outputs));
        let of_means = take(file, usize::from(sees_means) * inputs * outputs);
        let of_means = of_means.chunks(outputs).map(padded).collect();
        Self { of_means, bias: padded(take(file, outputs)), ..layer }
    }

    /// Reads a rectified layer with a bias for each band of each output.
    pub fn read_with_bands(file: &mut &[f32], taps: Vec<TapOffset>, shape: (usize, usize)) -> Self {
        let mut layer = Self { is_rectified: true, ..Self::unbiased(file, taps, shape) };
        layer.band_bias.store(0, take(file, shape.1 * BANDS).as_chunks().0);
        layer
    }

    /// A ring for as many frames of the input as the taps reach.
    pub fn input_ring(&self) -> Ring<C> {
        Ring::new(self.inputs, self.reach.0 + self.reach.1 + 1)
    }

    /// Works out `frame` of `out`. With a `residual`, that is added and the sum is rectified.
    #[inline(always)]
    pub fn apply(
        &self,
        (vectors, starts): &mut (Vectors, &mut Vec<usize>),
        frame: usize,
        input: &Ring<C>,
        residual: Option<&Ring<C>>,
        out: &mut Ring<C>,
    ) {
        starts.clear();
        let (now, frame_cells) = (frame % input.frames, input.rows * STRIDE);
        for &(frames, semitones) in &self.taps {
            // Wrapping round by subtraction, as a division for each tap is slow.
            let slot = (now + input.frames).wrapping_add_signed(frames);
            let slot = slot - if slot >= input.frames { input.frames } else { 0 };
            let slot = slot - if slot >= input.frames { input.frames } else { 0 };
            let first = (input.origin + slot * frame_cells).wrapping_add_signed(semitones);
            starts.extend((0..input.rows / 2).map(|two| first + 2 * two * STRIDE));
        }
        let mut offsets = self.bias;
        for (channel, weights) in self.of_means.iter().enumerate() {
            let mean = C::mean(input.row(frame, channel), channel % C::CHANNELS);
            offsets.iter_mut().zip(weights).for_each(|(offset, weight)| *offset += mean * weight);
        }
        let (base, place) = (residual.unwrap_or(&self.band_bias), out.start(frame));
        let sums = Sums {
            input: &input.cells,
            starts,
            useful: &self.useful,
            bands: self.bands,
            offsets: &offsets,
            base: &base.cells[base.start(frame)..],
            is_rectified: self.is_rectified || residual.is_some(),
        };
        C::convolve(*vectors, &self.weights, sums, &mut out.cells[place..]);
    }
}
