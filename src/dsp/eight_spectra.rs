//! The power spectra of eight windows at once, with a window in each lane of a vector.
//!
//! No lane ever meets another, so the transform needs none of the shuffles that slow a single one.
//! It takes the even and odd samples as complex numbers, decimates in frequency in place, and then
//! parts the two halves by their symmetry.

use std::f64::consts::TAU;
use std::ops::{Add, Sub};

use fearless_simd::{dispatch, f32x4, f32x8, prelude::*};

use super::kernels::Vectors;

/// The windows that are measured at once.
pub const WINDOWS: usize = 8;
/// A value for each window.
pub type Lanes = [f32; WINDOWS];

/// The real and imaginary parts of a number for each window: one line of the cache.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Point([Lanes; 2]);

/// Samples in a row: two points.
type Four = [f32; 4];

/// A number on the unit circle.
type Turn = [f32; 2];

fn turn(share: f64) -> Turn {
    let (sin, cos) = (-TAU * share).sin_cos();
    [cos as f32, sin as f32]
}

/// A pass that splits each transform of `length` points into `radix` shorter ones.
struct Stage {
    radix: usize,
    length: usize,
    /// For each butterfly, the turns of all its outputs but the first.
    turns: Vec<[Turn; 3]>,
}

/// Transforms of one length with a Hann window, and their working space.
pub struct PowerSpectra {
    window: Vec<Four>,
    stages: Vec<Stage>,
    /// For each bin up to a quarter of the rate: where it and its mirror image come to lie among
    /// the points, and the turn between the even and the odd samples.
    bins: Vec<(usize, usize, Turn)>,
    points: Vec<Point>,
    power: Vec<Lanes>,
}

impl PowerSpectra {
    /// Transforms of `length` samples: a multiple of eight, with no prime factor but 2 and 3.
    pub fn new(length: usize) -> Self {
        let half = length / 2;
        let circle = Vec::from_iter((0..length).map(|at| turn(at as f64 / length as f64)));
        let (mut stages, mut left) = (Vec::new(), half);
        while left > 1 {
            let radix = [3, 4, 2].into_iter().find(|radix| left.is_multiple_of(*radix));
            let radix = radix.expect("the length has only small factors");
            let turns = (0..left / radix)
                .map(|at| [1, 2, 3].map(|nth| circle[length / left * at * nth % length]));
            stages.push(Stage { radix, length: left, turns: turns.collect() });
            left /= radix;
        }
        let place = |bin: usize| {
            let digit = |(place, rest): (usize, usize), stage: &Stage| {
                (place + rest % stage.radix * stage.turns.len(), rest / stage.radix)
            };
            stages.iter().fold((0, bin), digit).0
        };
        // Parting the halves doubles each.
        let weights =
            Vec::from_iter(circle.iter().map(|[cos, _]| 0.25 * (1.0 - cos) / length as f32));
        Self {
            window: weights.as_chunks().0.to_vec(),
            bins: (0..=half / 2).map(|bin| (place(bin), place(half - bin), circle[bin])).collect(),
            stages,
            points: vec![Point::default(); half],
            power: vec![[0.0; WINDOWS]; half + 1],
        }
    }

    /// The power in each bin, of `count` windows that start `hop` apart from the start of `sound`.
    /// A unit sine gives 1/16. The other lanes mean nothing.
    pub fn of(&mut self, vectors: Vectors, sound: &[f32], hop: usize, count: usize) -> &[Lanes] {
        let windows = std::array::from_fn(|lane| {
            &sound[lane.min(count - 1) * hop..].as_chunks().0[..self.window.len()]
        });
        dispatch!(vectors.0, simd => {
            self.load(simd, windows);
            self.stages[0].split(simd, &mut self.points);
            // Each part now fits the nearest cache, and is finished before the next.
            for part in self.points.chunks_exact_mut(self.stages[0].turns.len()) {
                for stage in &self.stages[1..] {
                    stage.split(simd, part);
                }
            }
            self.part(simd);
        });
        &self.power
    }

    /// Weighs the windows, and turns them from rows into lanes.
    #[inline(always)]
    fn load<S: Simd>(&mut self, simd: S, windows: [&[Four]; WINDOWS]) {
        let points = self.points.as_chunks_mut::<2>().0;
        for (at, ([first, second], weights)) in points.iter_mut().zip(&self.window).enumerate() {
            let weights = f32x4::from_slice(simd, weights);
            let mut rows = [weights.combine(weights); 4];
            for (nth, row) in rows.iter_mut().enumerate() {
                let low = f32x4::from_slice(simd, &windows[nth][at]);
                *row *= low.combine(f32x4::from_slice(simd, &windows[nth + 4][at]));
            }
            let (even, odd) = (interleaved(rows[0], rows[2]), interleaved(rows[1], rows[3]));
            let (early, late) = (interleaved(even.0, odd.0), interleaved(even.1, odd.1));
            Complex(early.0, early.1).store(first);
            Complex(late.0, late.1).store(second);
        }
    }

    #[inline(always)]
    fn part<S: Simd>(&mut self, simd: S) {
        let half = self.points.len();
        for (bin, &(own, mirrored, ref turn)) in self.bins.iter().enumerate() {
            let own = Complex::load(simd, &self.points[own]);
            let mirrored = Complex::load(simd, &self.points[mirrored]);
            let even = Complex(own.0 + mirrored.0, own.1 - mirrored.1);
            let odd = Complex(own.1 + mirrored.1, mirrored.0 - own.0).turned(turn);
            (even + odd).power().store_slice(&mut self.power[bin]);
            (even - odd).power().store_slice(&mut self.power[half - bin]);
        }
    }
}

impl Stage {
    #[inline(always)]
    fn split<S: Simd>(&self, simd: S, points: &mut [Point]) {
        match (self.radix, self.turns.len()) {
            (4, 1) => self.butterflies::<S, 4, false>(simd, points),
            (4, _) => self.butterflies::<S, 4, true>(simd, points),
            (3, _) => self.butterflies::<S, 3, true>(simd, points),
            // Only the last stage can be of two.
            _ => self.butterflies::<S, 2, false>(simd, points),
        }
    }

    #[inline(always)]
    fn butterflies<S: Simd, const RADIX: usize, const TURNS: bool>(
        &self,
        simd: S,
        points: &mut [Point],
    ) {
        let step = if TURNS { self.turns.len() } else { 1 };
        for points in points.chunks_exact_mut(self.length) {
            let points = &mut points[..RADIX * step];
            for (at, turns) in self.turns[..step].iter().enumerate() {
                let mut x = [Complex::load(simd, &points[at]); 4];
                for nth in 1..RADIX {
                    x[nth] = Complex::load(simd, &points[at + nth * step]);
                }
                let y = butterfly::<S, RADIX>(x);
                y[0].store(&mut points[at]);
                for nth in 1..RADIX {
                    let y = if TURNS { y[nth].turned(&turns[nth - 1]) } else { y[nth] };
                    y.store(&mut points[at + nth * step]);
                }
            }
        }
    }
}

/// Interleaves each half of two vectors alone, as moving numbers between halves is slow.
#[inline(always)]
fn interleaved<S: Simd>(one: f32x8<S>, other: f32x8<S>) -> (f32x8<S>, f32x8<S>) {
    let (one, other) = (one.split(), other.split());
    let (low, high) = (one.0.interleave(other.0), one.1.interleave(other.1));
    (low.0.combine(high.0), low.1.combine(high.1))
}

/// The transform of the first `RADIX` of four points.
#[inline(always)]
fn butterfly<S: Simd, const RADIX: usize>([a, b, c, d]: [Complex<S>; 4]) -> [Complex<S>; 4] {
    match RADIX {
        2 => [a + b, a - b, c, d],
        3 => {
            let (sum, side) = (b + c, (b - c).scaled(0.75_f32.sqrt()));
            let (second, third) = (a - sum.scaled(0.5)).with_quarter_turns(side);
            [a + sum, second, third, d]
        }
        _ => {
            let (second, fourth) = (a - c).with_quarter_turns(b - d);
            [(a + c) + (b + d), second, (a + c) - (b + d), fourth]
        }
    }
}

/// A point in registers.
#[derive(Clone, Copy)]
struct Complex<S: Simd>(f32x8<S>, f32x8<S>);

impl<S: Simd> Complex<S> {
    #[inline(always)]
    fn load(simd: S, Point([real, imaginary]): &Point) -> Self {
        Self(f32x8::from_slice(simd, real), f32x8::from_slice(simd, imaginary))
    }

    #[inline(always)]
    fn store(self, Point([real, imaginary]): &mut Point) {
        self.0.store_slice(real);
        self.1.store_slice(imaginary);
    }

    #[inline(always)]
    fn scaled(self, by: f32) -> Self {
        Self(self.0 * by, self.1 * by)
    }

    #[inline(always)]
    fn turned(self, &[cos, sin]: &Turn) -> Self {
        Self(self.0.mul_sub(cos, self.1 * sin), self.1.mul_add(cos, self.0 * sin))
    }

    /// This less `other` times i, and this plus that.
    #[inline(always)]
    fn with_quarter_turns(self, other: Self) -> (Self, Self) {
        (Self(self.0 + other.1, self.1 - other.0), Self(self.0 - other.1, self.1 + other.0))
    }

    #[inline(always)]
    fn power(self) -> f32x8<S> {
        self.0.mul_add(self.0, self.1 * self.1)
    }
}

impl<S: Simd> Add for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<S: Simd> Sub for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn textbook_power(window: &[f32], bin: usize) -> f64 {
        let terms = window.iter().enumerate().map(|(at, &sample)| {
            let angle = TAU * at as f64 / window.len() as f64;
            let weighed = f64::from(sample) * (0.5 - 0.5 * angle.cos()) / window.len() as f64;
            (weighed * (angle * bin as f64).cos(), weighed * (angle * bin as f64).sin())
        });
        let sum = terms.fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        sum.0 * sum.0 + sum.1 * sum.1
    }

    #[test]
    fn each_lane_matches_the_textbook_transform_in_all_instructions() {
        let mut random = fastrand::Rng::with_seed(1);
        let sound: Vec<f32> = (0..400).map(|_| random.f32() - 0.5).collect();
        for vectors in Vectors::all() {
            for (length, count) in [(128, 8), (192, 3)] {
                let mut spectra = PowerSpectra::new(length);
                let found = spectra.of(vectors, &sound[..25 * (count - 1) + length], 25, count);
                for (lane, bin) in
                    (0..count).flat_map(|it| (0..=length / 2).map(move |bin| (it, bin)))
                {
                    let wanted = textbook_power(&sound[25 * lane..][..length], bin);
                    assert!((f64::from(found[bin][lane]) - wanted).abs() < 1e-8, "{length}: {bin}");
                }
            }
        }
    }
}
