//! Bayesian optimization in the unit cube: a Gaussian process with a Matérn 5/2 kernel and a length
//! for each parameter, and the point of greatest expected improvement.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::corrupt::normal;
use crate::dsp::Cholesky;
use crate::dsp::stats::{dot, mean};

/// Lengths to try for each parameter, from "it decides all" to "it changes nothing".
const LENGTHS: [f64; 6] = [0.1, 0.25, 0.5, 1.0, 2.5, 10.0];
/// Variances to try for what the smooth model can't follow, as shares of the whole.
const NOISES: [f64; 4] = [1e-6, 1e-3, 1e-2, 1e-1];
/// The points that are judged for each proposal. Half lie anywhere, and half near the best one.
const CANDIDATES: usize = 2000;
/// The deviation of a step from the best point.
const NEAR: f64 = 0.1;

/// How many choices a parameter has; none if it is a number.
pub type Choices = Option<usize>;

/// A number from 0 to 1 for each parameter, or the index of its choice.
pub type Parameters = Vec<f64>;

pub fn anywhere(space: &[Choices], random: &mut Rng) -> Parameters {
    space.iter().map(|&choices| any_value(choices, random)).collect()
}

fn any_value(choices: Choices, random: &mut Rng) -> f64 {
    match choices {
        Some(count) => f64::from(random.u32(..count as u32)),
        None => rounded(random.f64()),
    }
}

/// The value in thousandths. Finer steps would change nothing, and make a preset harder to read.
fn rounded(value: f64) -> f64 {
    (value.clamp(0.0, 1.0) * 1000.0).round() / 1000.0
}

/// The point to try next in search of the least value.
pub fn propose(space: &[Choices], tried: &[(Parameters, f64)], random: &mut Rng) -> Parameters {
    let best = tried.iter().min_by(|a, b| a.1.total_cmp(&b.1));
    let Some((best, process)) = best.zip(Process::fitted(space, tried)) else {
        return anywhere(space, random);
    };
    let mut near = |(&choices, &value): (&Choices, &f64)| match choices {
        Some(_) if random.usize(..space.len()) == 0 => any_value(choices, random),
        Some(_) => value,
        None => rounded(value + NEAR * normal(random)),
    };
    let mut candidates: Vec<Parameters> =
        (0..CANDIDATES / 2).map(|_| space.iter().zip(&best.0).map(&mut near).collect()).collect();
    candidates.extend((0..CANDIDATES / 2).map(|_| anywhere(space, random)));
    candidates.retain(|point| tried.iter().all(|old| old.0 != *point));
    let judged = candidates.into_iter().map(|point| {
        let (expected, deviation) = process.predict(&point);
        (expected_improvement(best.1 - expected, deviation), point)
    });
    judged.max_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(|| best.0.clone(), |(_, point)| point)
}

/// The mean of max(0, x) for a normal x.
fn expected_improvement(gain: f64, deviation: f64) -> f64 {
    let z = gain / deviation;
    let density = (-0.5 * z * z).exp() / TAU.sqrt();
    // Abramowitz and Stegun 26.2.16, good to 1e-5.
    let t = (1.0 + 0.33267 * z.abs()).recip();
    let tail = density * t * (0.436_183_6 + t * (-0.120_167_6 + t * 0.937_298));
    gain * if z > 0.0 { 1.0 - tail } else { tail } + deviation * density
}

struct Process<'a> {
    space: &'a [Choices],
    tried: &'a [(Parameters, f64)],
    lengths: Vec<f64>,
    noise: f64,
    mean: f64,
    /// The factor L, where L Lᵀ is the correlation of the tried points.
    factor: Cholesky,
    /// L⁻¹ times their values less the mean.
    whitened: Vec<f64>,
}

impl<'a> Process<'a> {
    /// The likeliest process, by changing one length or the noise at a time; none if values tie.
    fn fitted(space: &'a [Choices], tried: &'a [(Parameters, f64)]) -> Option<Self> {
        let mut best = Self::new(space, tried, vec![1.0; space.len()], NOISES[2]);
        let likelier = |old: Self, lengths, noise| {
            let new = Self::new(space, tried, lengths, noise);
            if new.log_likelihood() > old.log_likelihood() { new } else { old }
        };
        for _ in 0..2 {
            for (parameter, length) in (0..space.len()).flat_map(|at| LENGTHS.map(|one| (at, one)))
            {
                let (mut lengths, noise) = (best.lengths.clone(), best.noise);
                lengths[parameter] = length;
                best = likelier(best, lengths, noise);
            }
            for noise in NOISES {
                let lengths = best.lengths.clone();
                best = likelier(best, lengths, noise);
            }
        }
        (best.variance() > 0.0).then_some(best)
    }

    fn new(
        space: &'a [Choices],
        tried: &'a [(Parameters, f64)],
        lengths: Vec<f64>,
        noise: f64,
    ) -> Self {
        let mean = mean(tried.iter().map(|(_, value)| *value));
        let (factor, whitened) =
            (Cholesky::default(), tried.iter().map(|own| own.1 - mean).collect());
        let mut process = Self { space, tried, lengths, noise, mean, factor, whitened };
        // The noise keeps each row independent of the earlier ones.
        for (index, (point, _)) in tried.iter().enumerate() {
            let row = process.correlations(point, index);
            process.factor.push(row.into_iter().chain([1.0 + noise]));
        }
        process.factor.whiten(&mut process.whitened);
        process
    }

    /// The Matérn kernel. Any two choices of a parameter are equally far apart.
    fn correlation(&self, one: &Parameters, other: &Parameters) -> f64 {
        let squares = (0..self.space.len()).map(|at| {
            let gap = one[at] - other[at];
            let gap = if self.space[at].is_some() { f64::from(gap != 0.0) } else { gap };
            (gap / self.lengths[at]).powi(2)
        });
        let distance = (5.0 * squares.sum::<f64>()).sqrt();
        (1.0 + distance + distance * distance / 3.0) * (-distance).exp()
    }

    /// The correlations of `point` with the first `count` tried ones.
    fn correlations(&self, point: &Parameters, count: usize) -> Vec<f64> {
        self.tried[..count].iter().map(|(other, _)| self.correlation(point, other)).collect()
    }

    /// The likeliest variance for these lengths.
    fn variance(&self) -> f64 {
        mean(self.whitened.iter().map(|value| value * value))
    }

    /// The logarithm of the tried values' likelihood, up to a constant.
    fn log_likelihood(&self) -> f64 {
        -0.5 * self.tried.len() as f64 * self.variance().ln() - self.factor.log_determinant()
    }

    /// The mean and the deviation of the value at `point`.
    fn predict(&self, point: &Parameters) -> (f64, f64) {
        let mut solved = self.correlations(point, self.tried.len());
        self.factor.whiten(&mut solved);
        let unexplained = (1.0 - dot(&solved, &solved)).max(f64::EPSILON);
        (self.mean + dot(&solved, &self.whitened), (self.variance() * unexplained).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn two_points_give_the_textbook_posterior() {
        let tried = [(vec![0.0], 1.0), (vec![1.0], 3.0)];
        let process = Process::new(&[None], &tried, vec![1.0], 0.0);
        // The kernel is 0.52399 at a distance of 1, and 0.82865 at a half.
        let (far, half) = (0.52399, 0.82865);
        let deviation = f64::sqrt((1.0 - 2.0 * half * half / (1.0 + far)) / (1.0 - far));
        let (middle, end) = (process.predict(&vec![0.5]), process.predict(&vec![1.0]));
        assert!((middle.0 - 2.0).abs() < 1e-9 && (middle.1 - deviation).abs() < 1e-4, "{middle:?}");
        assert!((end.0 - 3.0).abs() < 1e-9 && end.1 < 1e-6, "{end:?}");
    }

    #[test]
    fn expected_improvement_matches_the_normal_tables() {
        for (gain, deviation, due) in
            [(0.0, 1.0, 0.39894), (2.0, 2.0, 2.16663), (-1.0, 1.0, 0.08332)]
        {
            assert!((expected_improvement(gain, deviation) - due).abs() < 1e-4);
        }
    }

    #[test]
    fn branins_least_is_found_among_wrong_choices_sooner_than_by_chance() {
        const LEAST: f64 = 0.3979;
        let value = |point: &Parameters| {
            let (x, y) = (15.0 * point[0] - 5.0, 15.0 * point[1]);
            let valley = y - 5.1 * x * x / (4.0 * PI * PI) + 5.0 * x / PI - 6.0;
            let branin = valley * valley + 10.0 * (1.0 - 1.0 / (8.0 * PI)) * x.cos() + 10.0;
            branin + if point[2] == 1.0 { 0.0 } else { 20.0 }
        };
        let space = [None, None, Some(3), Some(2)];
        let excess = |random_trials: usize| {
            mean((0..3).map(|seed| {
                let (mut random, mut tried) = (Rng::with_seed(seed), Vec::new());
                for trial in 0..50 {
                    let known = if trial < random_trials { &[][..] } else { &tried };
                    let point = propose(&space, known, &mut random);
                    tried.push((point.clone(), value(&point)));
                }
                tried.iter().map(|own| own.1).fold(f64::INFINITY, f64::min) - LEAST
            }))
        };
        let (guided, by_chance) = (excess(10), excess(50));
        assert!(guided < 0.2 && by_chance > 1.0, "{guided} and {by_chance}");
    }
}
