//! The inner loops. Each is compiled for AVX-512, AVX2 with FMA, NEON and a portable fallback,
//! and the best that the processor has is chosen at run time.

use fearless_simd::{Level, dispatch, prelude::*};

/// A choice of vector instructions.
#[derive(Debug, Clone, Copy)]
pub struct Vectors(pub(super) Level);

impl Vectors {
    /// Whether this kind of processor multiplies pairs of 16-bit integers faster than floats.
    pub const FAVOUR_PAIRS: bool = cfg!(target_arch = "x86_64");

    pub fn best() -> Self {
        Self(Level::new())
    }

    /// The instructions that every processor of this kind has.
    #[cfg(any(test, feature = "bench"))]
    pub fn portable() -> Self {
        Self(Level::baseline())
    }
}

/// Runs `work`, which must be `#[inline(always)]`, with its plain loops compiled for `vectors`.
#[inline(always)]
pub fn vectorized<T>(vectors: Vectors, work: impl FnOnce() -> T) -> T {
    dispatch!(vectors.0, _ => work())
}

/// Adds to each of four rows of `out` a weighted sum of rows of `input`: one step of a
/// convolution. Row `i` starts at `input[starts[i]]`, and `WIDTH` is a multiple of 48.
pub fn weighted_rows<const WIDTH: usize>(
    vectors: Vectors,
    input: &[f32],
    starts: &[usize],
    weights: &[[f32; 4]],
    out: &mut [[f32; WIDTH]; 4],
) {
    dispatch!(vectors.0, simd => weighted_rows_in(simd, input, starts, weights, out));
}

/// The body of `weighted_rows`. Twelve sums at a time hide the latency of a multiply-add and still
/// fit sixteen registers.
#[inline(always)]
fn weighted_rows_in<S: Simd, const WIDTH: usize>(
    simd: S,
    input: &[f32],
    starts: &[usize],
    weights: &[[f32; 4]],
    out: &mut [[f32; WIDTH]; 4],
) {
    let len = S::f32s::LEN;
    // Spelled out, so that the sums stay in registers at any level of optimization.
    macro_rules! three {
        ($row:expr) => {{
            let row: &[f32] = &$row[..3 * len];
            [
                S::f32s::from_slice(simd, &row[..len]),
                S::f32s::from_slice(simd, &row[len..2 * len]),
                S::f32s::from_slice(simd, &row[2 * len..]),
            ]
        }};
    }
    macro_rules! add {
        ($sums:ident, $values:ident, $weight:expr) => {
            let weight = S::f32s::splat(simd, $weight);
            $sums[0] = $values[0].mul_add(weight, $sums[0]);
            $sums[1] = $values[1].mul_add(weight, $sums[1]);
            $sums[2] = $values[2].mul_add(weight, $sums[2]);
        };
    }
    for column in (0..WIDTH).step_by(3 * len) {
        let (mut a, mut b) = (three!(out[0][column..]), three!(out[1][column..]));
        let (mut c, mut d) = (three!(out[2][column..]), three!(out[3][column..]));
        for (&start, weight) in starts.iter().zip(weights) {
            let values = three!(input[start + column..]);
            add!(a, values, weight[0]);
            add!(b, values, weight[1]);
            add!(c, values, weight[2]);
            add!(d, values, weight[3]);
        }
        for (row, sums) in out.iter_mut().zip([a, b, c, d]) {
            for (place, sum) in row[column..].chunks_exact_mut(len).zip(sums) {
                sum.store_slice(place);
            }
        }
    }
}

/// Adds part of a convolution to `out`: `out[j] += Σ values[i] × kernel[j + values.len() - 1 - i]`,
/// where `values` lie wholly within `kernel`.
pub fn smear(vectors: Vectors, values: &[f64], kernel: &[f64], out: &mut [f64]) {
    dispatch!(vectors.0, simd => smear_in(simd, values, kernel, out));
}

#[inline(always)]
fn smear_in<S: Simd>(simd: S, values: &[f64], kernel: &[f64], out: &mut [f64]) {
    // Most values are zero, at both ends.
    let first = values.iter().position(|value| *value != 0.0).unwrap_or(0);
    let end = values.iter().rposition(|value| *value != 0.0).map_or(0, |last| last + 1);
    let (kernel, values) = (&kernel[values.len() - end..], &values[first..end]);
    let len = S::f64s::LEN;
    let mut done = 0;
    while done + 4 * len <= out.len() {
        smear_vectors::<S, 4>(simd, values, &kernel[done..], &mut out[done..]);
        done += 4 * len;
    }
    while done + len <= out.len() {
        smear_vectors::<S, 1>(simd, values, &kernel[done..], &mut out[done..]);
        done += len;
    }
    for (out, at) in out[done..].iter_mut().zip(done..) {
        *out += values.iter().rev().zip(&kernel[at..]).map(|(a, b)| a * b).sum::<f64>();
    }
}

/// Smears into the first `COUNT` vectors of `out`, whose sums stay in registers.
#[inline(always)]
fn smear_vectors<S: Simd, const COUNT: usize>(
    simd: S,
    values: &[f64],
    kernel: &[f64],
    out: &mut [f64],
) {
    let len = S::f64s::LEN;
    let mut sums = [S::f64s::splat(simd, 0.0); COUNT];
    for (&value, terms) in values.iter().rev().zip(kernel.windows(COUNT * len)) {
        for (at, sum) in sums.iter_mut().enumerate() {
            let terms = S::f64s::from_slice(simd, &terms[at * len..][..len]);
            *sum = terms.mul_add(S::f64s::splat(simd, value), *sum);
        }
    }
    for (out, sum) in out.chunks_exact_mut(len).zip(sums) {
        (S::f64s::from_slice(simd, out) + sum).store_slice(out);
    }
}

/// The dot product of slices of whole blocks of eight.
#[inline(always)]
pub fn fast_dot(left: &[f32], right: &[f32]) -> f32 {
    sum_of_pairs(
        left,
        right,
        #[inline(always)]
        |left, right| left * right,
    )
}

/// The sum of `term` over such slices, in a form that compiles to vectors.
#[inline(always)]
pub fn sum_of_pairs(left: &[f32], right: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let mut sums = [0.0; 8];
    for (left, right) in left.as_chunks::<8>().0.iter().zip(right.as_chunks::<8>().0) {
        for at in 0..8 {
            sums[at] += term(left[at], right[at]);
        }
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

/// The natural logarithm of a positive number, to 1e-4, without a branch or a call.
#[inline(always)]
pub fn fast_ln(x: f32) -> f32 {
    let bits = x.to_bits();
    let exponent = (bits >> 23) as i32 - 127;
    let mantissa = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000);
    // ln m = ln √2 + 2 artanh z, with |z| below 0.18.
    let z = (mantissa - std::f32::consts::SQRT_2) / (mantissa + std::f32::consts::SQRT_2);
    (exponent as f32 + 0.5) * std::f32::consts::LN_2 + z * (2.0 + z * z * (2.0 / 3.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Vectors {
        /// The fallback, and every wider choice that this processor can run.
        pub fn all() -> Vec<Self> {
            let mut levels = vec![Self::portable().0, Level::new()];
            #[cfg(target_arch = "x86_64")]
            levels.extend(Level::new().as_avx2().map(Level::Avx2));
            levels.into_iter().map(Self).collect()
        }
    }

    fn noise(count: usize, seed: u64) -> Vec<f32> {
        let mut random = fastrand::Rng::with_seed(seed);
        (0..count).map(|_| random.f32() - 0.5).collect()
    }

    #[test]
    fn weighted_rows_match_the_textbook_sum_in_all_instructions() {
        let (input, starts) = (noise(500, 1), [3, 404, 97, 0, 250]);
        let weights = noise(20, 2).as_chunks::<4>().0.to_vec();
        for vectors in Vectors::all() {
            let mut out = [[1.0; 96]; 4];
            weighted_rows(vectors, &input, &starts, &weights, &mut out);
            for (row, column) in (0..4).flat_map(|row| (0..96).map(move |column| (row, column))) {
                let terms = (0..5).map(|i| weights[i][row] * input[starts[i] + column]);
                assert!((out[row][column] - 1.0 - terms.sum::<f32>()).abs() < 1e-5, "{vectors:?}");
            }
        }
    }

    #[test]
    fn smear_matches_the_textbook_convolution_in_all_instructions() {
        let wide = |values: Vec<f32>| values.into_iter().map(f64::from).collect::<Vec<_>>();
        let (mut values, kernel) = (wide(noise(13, 3)), wide(noise(13 + 43 - 1, 4)));
        for zero in [0, 1, 5, 12] {
            values[zero] = 0.0;
        }
        for vectors in Vectors::all() {
            let mut out = [0.0; 43];
            smear(vectors, &values, &kernel, &mut out);
            for (j, found) in out.iter().enumerate() {
                let wanted: f64 = (0..13).map(|i| values[i] * kernel[j + 12 - i]).sum();
                assert!((found - wanted).abs() < 1e-12, "{vectors:?}");
            }
        }
    }

    #[test]
    fn dot_and_logarithm_match_their_textbook_forms() {
        let (left, right) = (noise(24, 5), noise(24, 6));
        let wanted: f32 = left.iter().zip(&right).map(|(a, b)| a * b).sum();
        for vectors in Vectors::all() {
            assert!((vectorized(vectors, || fast_dot(&left, &right)) - wanted).abs() < 1e-5);
        }
        for x in noise(1000, 7).into_iter().map(|x| (40.0 * x).exp()) {
            assert!((fast_ln(x) - x.ln()).abs() < 1e-4, "{x}");
        }
    }
}
