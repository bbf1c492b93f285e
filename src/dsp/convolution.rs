//! One layer of a convolutional network over rows of bands, in floats or in 16-bit integers.
//!
//! An x86 processor multiplies pairs of 16-bit integers twice as fast as floats. Others gain
//! nothing by them, and keep to floats.

use std::ops::Range;

use fearless_simd::{dispatch, f32x8, i32x8, prelude::*};

use super::kernels::{Vectors, fast_dot, weighted_rows};

/// The cells in a row: whole blocks for every kernel, at every width of vector.
pub const WIDTH: usize = 96;
/// The cells from the start of one row to that of the next. Those between rows are zero, so that a
/// row which is read from a little beyond its ends is padded.
pub const STRIDE: usize = WIDTH + 48;

/// The bands for which a layer says what is worth summing: as many as two vectors of AVX2 hold.
pub const BLOCK: usize = 16;

/// The most channels that a layer gives.
pub const MOST_OUTPUTS: usize = 24;

/// The sums that make one frame of a layer's output.
pub struct Sums<'a, C> {
    pub input: &'a [C],
    /// Where each two rows of the input start, in the order of the weights.
    pub starts: &'a [usize],
    /// For each block, the `starts` at which it reads anything but padding. Neither end ever rises.
    pub useful: &'a [Range<usize>; WIDTH / BLOCK],
    /// The bands of the output that are read. The others may be left wrong.
    pub bands: usize,
    /// What is added to each output: one number, and its channel of these rows.
    pub offsets: &'a [f32; MOST_OUTPUTS],
    pub base: &'a [C],
    /// Whether negative outputs become zero.
    pub is_rectified: bool,
}

/// What a row holds for each band: the values of one or more channels.
pub trait Cell: Copy + Default + Send + Sync + 'static {
    const CHANNELS: usize;
    type Weights: Send + Sync;

    /// Arranges the weights of each input channel for each output. Both come in fours.
    fn weights(
        inputs: usize,
        outputs: usize,
        weight: &dyn Fn(usize, usize) -> f32,
    ) -> Self::Weights;

    /// Fills a row from the values of its channels.
    fn pack(channels: &[[f32; WIDTH]], row: &mut [Self; WIDTH]);

    /// The value of one of its channels.
    fn value(self, channel: usize) -> f32;

    /// The mean of one channel of a row.
    fn mean(row: &[Self], channel: usize) -> f32;

    /// Works out the rows of `out`.
    fn convolve(vectors: Vectors, weights: &Self::Weights, sums: Sums<Self>, out: &mut [Self]);
}

impl Cell for f32 {
    const CHANNELS: usize = 1;
    /// For each four outputs, the weights of every input row.
    type Weights = Vec<Vec<[f32; 4]>>;

    fn weights(
        inputs: usize,
        outputs: usize,
        weight: &dyn Fn(usize, usize) -> f32,
    ) -> Self::Weights {
        let four = |first: usize| {
            (0..inputs).map(|input| std::array::from_fn(|i| weight(input, first + i))).collect()
        };
        (0..outputs).step_by(4).map(four).collect()
    }

    #[inline(always)]
    fn pack(channels: &[[f32; WIDTH]], row: &mut [Self; WIDTH]) {
        *row = channels[0];
    }

    #[inline(always)]
    fn value(self, _: usize) -> f32 {
        self
    }

    #[inline(always)]
    fn mean(row: &[Self], _: usize) -> f32 {
        fast_dot(row, &[1.0 / WIDTH as f32; WIDTH])
    }

    #[inline(always)]
    fn convolve(vectors: Vectors, weights: &Self::Weights, sums: Sums<Self>, out: &mut [Self]) {
        let floor = if sums.is_rectified { 0.0 } else { f32::MIN };
        let starts = Vec::from_iter(sums.starts.iter().flat_map(|&start| [start, start + STRIDE]));
        let mut rows = [[0.0; WIDTH]; 4];
        for (first, weights) in (0..).step_by(4).zip(weights) {
            for (output, row) in (first..).zip(&mut rows) {
                let (base, offset) = (&sums.base[output * STRIDE..][..WIDTH], sums.offsets[output]);
                row.iter_mut().zip(base).for_each(|(sum, base)| *sum = base + offset);
            }
            weighted_rows(vectors, sums.input, &starts, weights, &mut rows);
            for (output, row) in (first..).zip(&rows) {
                let out = &mut out[output * STRIDE..][..WIDTH];
                out.iter_mut().zip(row).for_each(|(out, sum)| *out = sum.max(floor));
            }
        }
    }
}

/// Two channels as 16-bit integers, the first in the low half.
pub type Pair = i32;

/// The integer that stands for 1 in a `Pair`. Music takes the listening network's values to about
/// 70, and a click in digital silence to 95. Those beyond 128 are clipped.
const UNIT: f32 = 256.0;

pub struct PairWeights {
    /// By group of outputs, then by input row, and then by output.
    pairs: Vec<Pair>,
    outputs: usize,
    /// The weights' bits after the point: as many as leave no input able to overflow a sum.
    bits: u32,
}

/// The pair of the integers that are nearest to two numbers.
#[inline(always)]
fn pair(low: f32, high: f32) -> Pair {
    // Adding 1.5 × 2²³ leaves the rounded value in the low bits, in a form that compiles to vectors.
    let half = |x: f32| (x.clamp(-32_768.0, 32_767.0) + 12_582_912.0).to_bits();
    (half(low) & 0xffff | half(high) << 16).cast_signed()
}

/// The outputs that are summed side by side. Six of two vectors each fill sixteen registers.
fn group_of(outputs: usize) -> usize {
    if outputs.is_multiple_of(6) { 6 } else { 4 }
}

impl Cell for Pair {
    const CHANNELS: usize = 2;
    type Weights = PairWeights;

    fn weights(inputs: usize, outputs: usize, weight: &dyn Fn(usize, usize) -> f32) -> PairWeights {
        // The offset counts as one more input, and some room is left for rounding.
        let gain = |output| (0..inputs).map(|input| weight(input, output).abs()).sum::<f32>() + 1.0;
        let largest =
            (0..inputs * outputs).map(|at| 2.0 * weight(at / outputs, at % outputs).abs());
        let bits = (65_000.0 / (0..outputs).map(gain).chain(largest).fold(1.0, f32::max)).log2();
        let (group, scale) = (group_of(outputs), bits.floor().exp2());
        let mut pairs = Vec::with_capacity(inputs / 2 * outputs);
        for first in (0..outputs).step_by(group) {
            for input in (0..inputs).step_by(2) {
                let of = |to| pair(scale * weight(input, to), scale * weight(input + 1, to));
                pairs.extend((first..first + group).map(of));
            }
        }
        PairWeights { pairs, outputs, bits: bits as u32 }
    }

    #[inline(always)]
    fn pack(channels: &[[f32; WIDTH]], row: &mut [Self; WIDTH]) {
        for ((cell, low), high) in row.iter_mut().zip(&channels[0]).zip(&channels[1]) {
            *cell = pair(UNIT * low, UNIT * high);
        }
    }

    #[inline(always)]
    fn value(self, channel: usize) -> f32 {
        (self << (16 - 16 * channel) >> 16) as f32 / UNIT
    }

    #[inline(always)]
    fn mean(row: &[Self], channel: usize) -> f32 {
        let sum: i32 = row.iter().map(|cell| cell << (16 - 16 * channel) >> 16).sum();
        sum as f32 * (1.0 / (UNIT * WIDTH as f32))
    }

    fn convolve(vectors: Vectors, weights: &PairWeights, sums: Sums<Self>, out: &mut [Self]) {
        match group_of(weights.outputs) {
            6 => dispatch!(vectors.0, simd => convolve_pairs::<_, 6>(simd, weights, sums, out)),
            _ => dispatch!(vectors.0, simd => convolve_pairs::<_, 4>(simd, weights, sums, out)),
        }
    }
}

#[inline(always)]
fn convolve_pairs<S: Simd, const GROUP: usize>(
    simd: S,
    weights: &PairWeights,
    sums: Sums<Pair>,
    out: &mut [Pair],
) {
    let (len, bits) = (S::i32s::LEN, weights.bits);
    let floor = S::i16s::splat(simd, if sums.is_rectified { 0 } else { i16::MIN });
    let groups = weights.pairs.as_chunks::<GROUP>().0.as_chunks::<2>().0;
    let mut offsets = [0; MOST_OUTPUTS];
    for (wholes, floats) in offsets.chunks_exact_mut(8).zip(sums.offsets.chunks_exact(8)) {
        let floats = (f32x8::from_slice(simd, floats) * UNIT).max(-32_768.0).min(32_767.0);
        // The half makes the shift at the end round to the nearest.
        ((floats + 0.5) * (1 << bits) as f32).to_int::<i32x8<S>>().store_slice(wholes);
    }
    for (first, weights) in (0..).step_by(GROUP).zip(groups.chunks_exact(sums.starts.len())) {
        let offsets = &offsets[first..][..GROUP];
        for column in (0..WIDTH).step_by(2 * len) {
            let mut totals = [[S::i32s::splat(simd, 0); 2]; GROUP];
            for at in 0..GROUP {
                totals[at] = [S::i32s::splat(simd, offsets[at]); 2];
            }
            let useful =
                sums.useful[(column + 2 * len - 1) / BLOCK].start..sums.useful[column / BLOCK].end;
            let (starts, weights) = (&sums.starts[useful.clone()], &weights[useful]);
            let input = &sums.input[column..];
            if column + len < sums.bands {
                add_products::<S, GROUP, 2>(simd, input, starts, weights, &mut totals);
            } else {
                add_products::<S, GROUP, 1>(simd, input, starts, weights, &mut totals);
            }
            let (place, span) = (first / 2 * STRIDE + column, (GROUP / 2 - 1) * STRIDE + 2 * len);
            let (base, out) = (&sums.base[place..][..span], &mut out[place..][..span]);
            for row in 0..GROUP / 2 {
                let ([a, b], [c, d]) = (totals[2 * row], totals[2 * row + 1]);
                let low = (a >> bits).saturating_narrow(b >> bits);
                let (left, right) = low.interleave((c >> bits).saturating_narrow(d >> bits));
                for (at, cells) in [(row * STRIDE, left), (row * STRIDE + len, right)] {
                    let cells = cells.saturating_add(halves(simd, &base[at..])).max(floor);
                    cells.bitcast::<S::i32s>().store_slice(&mut out[at..][..len]);
                }
            }
        }
    }
}

/// Adds the weighted rows to the first `VECTORS` of each output's `totals`.
#[inline(always)]
fn add_products<S: Simd, const GROUP: usize, const VECTORS: usize>(
    simd: S,
    input: &[Pair],
    starts: &[usize],
    weights: &[[[Pair; GROUP]; 2]],
    totals: &mut [[S::i32s; 2]; GROUP],
) {
    let len = S::i32s::LEN;
    let last_start = input.len().checked_sub(STRIDE + 2 * len).expect("there are two rows");
    for (&start, weights) in starts.iter().zip(weights) {
        // This one check spares the loop all others.
        assert!(start <= last_start);
        let rows = &input[start..start + STRIDE + 2 * len];
        for (row, weights) in weights.iter().enumerate() {
            let cells =
                [halves(simd, &rows[row * STRIDE..]), halves(simd, &rows[row * STRIDE + len..])];
            for (totals, &weight) in totals.iter_mut().zip(weights) {
                let weight = S::i32s::splat(simd, weight).bitcast::<S::i16s>();
                for vector in 0..VECTORS {
                    totals[vector] += cells[vector].pairwise_dot_product(weight);
                }
            }
        }
    }
}

/// The integers of the first vector of `cells`.
#[inline(always)]
fn halves<S: Simd>(simd: S, cells: &[Pair]) -> S::i16s {
    S::i32s::from_slice(simd, &cells[..S::i32s::LEN]).bitcast()
}

#[cfg(test)]
mod tests {
    use super::*;

    type Rows = Vec<[f32; WIDTH]>;

    fn packed<C: Cell>(channels: &Rows) -> Vec<C> {
        let mut cells = vec![C::default(); (channels.len() / C::CHANNELS + 1) * STRIDE];
        for (channels, row) in channels.chunks(C::CHANNELS).zip(cells.chunks_mut(STRIDE)) {
            C::pack(channels, row.first_chunk_mut().unwrap());
        }
        cells
    }

    /// A layer with two taps on four channels, of which the second is five bands higher.
    fn layer<C: Cell>(vectors: Vectors, matrix: &Rows, input: &Rows, base: &Rows) -> Rows {
        let weights = C::weights(8, base.len(), &|input, output| matrix[input][output]);
        let rows = (0..4 / C::CHANNELS).step_by(2).map(|row| row * STRIDE);
        let starts = Vec::from_iter(rows.clone().chain(rows.map(|start| start + 5)));
        let (input, mut out) = (&packed::<C>(input), packed::<C>(base));
        let (offsets, is_rectified) = (matrix[8].first_chunk().unwrap(), base.len() > 8);
        let (useful, base_cells) = (&std::array::from_fn(|_| 0..starts.len()), &packed(base));
        let sums = Sums {
            input,
            starts: &starts,
            useful,
            bands: WIDTH,
            offsets,
            base: base_cells,
            is_rectified,
        };
        C::convolve(vectors, &weights, sums, &mut out);
        let value = |output: usize, band: usize| {
            out[output / C::CHANNELS * STRIDE + band].value(output % C::CHANNELS)
        };
        (0..base.len()).map(|output| std::array::from_fn(|band| value(output, band))).collect()
    }

    #[test]
    fn both_kinds_of_cell_match_the_textbook_sum_in_all_instructions() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut noise = |count| -> Rows {
            (0..count).map(|_| std::array::from_fn(|_| 2.0 * random.f32() - 1.0)).collect()
        };
        for (vectors, outputs) in Vectors::all().into_iter().flat_map(|it| [(it, 8), (it, 12)]) {
            let (matrix, input, base) = (noise(9), noise(4), noise(outputs));
            let floats = layer::<f32>(vectors, &matrix, &input, &base);
            let pairs = layer::<Pair>(vectors, &matrix, &input, &base);
            for (output, band) in (0..outputs * WIDTH).map(|at| (at / WIDTH, at % WIDTH)) {
                let read = |i: usize| input[i % 4].get(band + i / 4 * 5).unwrap_or(&0.0);
                let sum: f32 = (0..8).map(|i| matrix[i][output] * read(i)).sum();
                let sum = sum + matrix[8][output] + base[output][band];
                let wanted = if outputs > 8 { sum.max(0.0) } else { sum };
                assert!((floats[output][band] - wanted).abs() < 1e-5, "{vectors:?}");
                assert!((pairs[output][band] - wanted).abs() < 0.012, "{vectors:?}");
            }
        }
    }

    #[test]
    fn integers_that_are_too_large_are_clipped_and_keep_their_sign() {
        let matrix = vec![std::array::from_fn(|output| [3.0, -3.0][output % 2]); 9];
        for vectors in Vectors::all() {
            let out = layer::<Pair>(vectors, &matrix, &vec![[500.0; _]; 4], &vec![[0.0; _]; 4]);
            assert_eq!([out[0][0], out[1][0]].map(f32::round), [128.0, -128.0]);
        }
    }
}
