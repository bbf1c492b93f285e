//! The mapping matrix of Joder and Schuller, section 2, and its estimation by equations 6 and 8.

use rayon::prelude::*;

use crate::align::methods::parts::{Distance, Features, PitchAndProgram};
use crate::dsp::Cholesky;

/// The column of the mapping matrix that stands for no note at all, after those of the pitches.
const SILENCE: usize = 128;
/// No value of a template is less, so that it has a logarithm.
const LEAST: f64 = 1e-7;
const MOST_ITERATIONS: usize = 40;
/// Newton's method ends when a step gains less than this share of the cost.
const SETTLED: f64 = 1e-5;
/// The share by which the Hessian's diagonal is raised, for pitches that only ever sound together.
const DAMPING: f64 = 1e-6;

/// The dissimilarity of equation 1, between vectors laid out by `with_logarithms`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Divergence {
    /// The plain form of equation 3.
    Plain,
    Symmetric,
}

/// The width of a vector of `bins` with its logarithms.
pub fn doubled(bins: usize) -> usize {
    2 * bins.next_multiple_of(8)
}

/// Puts into the second half of `vector` the logarithms of the `bins` values that begin the first.
pub fn with_logarithms(vector: &mut [f32], bins: usize) {
    let (values, logarithms) = vector.split_at_mut(vector.len() / 2);
    logarithms.iter_mut().zip(&values[..bins]).for_each(|(out, value)| *out = value.ln());
}

impl Distance for Divergence {
    #[inline(always)]
    fn between(&self, take: &[f32], score: &[f32]) -> f32 {
        let ((v, ln_v), (u, ln_u)) =
            (take.split_at(take.len() / 2), score.split_at(take.len() / 2));
        let [v, ln_v, u, ln_u] = [v, ln_v, u, ln_u].map(|half| half.as_chunks::<8>().0);
        let (back, mut sums) = (f32::from(*self == Self::Symmetric), [0.0; 8]);
        for (((v, ln_v), u), ln_u) in v.iter().zip(ln_v).zip(u).zip(ln_u) {
            for at in 0..8 {
                let (v, u) = (v[at], u[at]);
                sums[at] += (v - back * u) * (ln_v[at] - ln_u[at]) + (1.0 - back) * (u - v);
            }
        }
        sums.iter().sum::<f32>().max(0.0)
    }
}

/// A concurrency's h: its columns of the mapping matrix, each with its share of the notes.
fn shares(voices: &[PitchAndProgram]) -> Vec<(usize, f64)> {
    let pitches = voices.chunk_by(|a, b| a.0 == b.0);
    let share = |same: &[PitchAndProgram]| {
        (usize::from(same[0].0), same.len() as f64 / voices.len() as f64)
    };
    if voices.is_empty() { vec![(SILENCE, 1.0)] } else { pitches.map(share).collect() }
}

/// All that the estimation needs of the frames: their weighted sums for each concurrency.
pub struct Observed {
    shares: Vec<Vec<(usize, f64)>>,
    weights: Vec<f64>,
    /// The sums of the vectors with their logarithms.
    sums: Vec<Vec<f64>>,
}

impl Observed {
    pub fn new(concurrencies: &[Vec<PitchAndProgram>], bins: usize) -> Self {
        Self {
            shares: concurrencies.iter().map(|voices| shares(voices)).collect(),
            weights: vec![0.0; concurrencies.len()],
            sums: vec![vec![0.0; doubled(bins)]; concurrencies.len()],
        }
    }

    /// Counts `frame` towards `concurrency`, by the `chance` that it is one.
    pub fn add(&mut self, concurrency: usize, frame: &[f32], chance: f64) {
        self.weights[concurrency] += chance;
        for (sum, &x) in self.sums[concurrency].iter_mut().zip(frame) {
            *sum += chance * f64::from(x);
        }
    }
}

/// The mapping matrix W: for each bin, its value in the template of each pitch.
#[derive(Debug, Clone)]
pub struct Mapping(Vec<Vec<f64>>);

impl Mapping {
    pub fn flat(bins: usize) -> Self {
        Self(vec![vec![1.0 / bins as f64; SILENCE + 1]; bins])
    }

    /// W h for each concurrency, with its logarithms.
    pub fn templates(&self, concurrencies: &[Vec<PitchAndProgram>]) -> Features {
        Features::from_each(doubled(self.0.len()), concurrencies, |voices, out| {
            let shares = shares(voices);
            out.iter_mut().zip(&self.0).for_each(|(out, row)| *out = mixed(row, &shares) as f32);
            with_logarithms(out, self.0.len());
        })
    }

    /// Minimizes the divergence of what was observed. Only pitches that were observed change.
    pub fn fit(&mut self, observed: &Observed, divergence: Divergence) {
        self.0.par_iter_mut().enumerate().for_each(|(bin, row)| {
            let each = observed.shares.iter().zip(&observed.weights).zip(&observed.sums);
            let seen = each.filter(|((_, weight), _)| **weight > 0.0);
            let terms = seen.map(|((shares, &count), sums)| {
                let (values, logarithms) = (sums[bin], sums[sums.len() / 2 + bin]);
                Term { shares, count, values, logarithms, divergence }
            });
            minimize(row, &terms.collect::<Vec<_>>());
        });
    }
}

fn mixed(row: &[f64], shares: &[(usize, f64)]) -> f64 {
    shares.iter().map(|&(pitch, share)| row[pitch] * share).sum()
}

/// What one concurrency adds to the cost in one bin.
struct Term<'a> {
    shares: &'a [(usize, f64)],
    count: f64,
    values: f64,
    logarithms: f64,
    divergence: Divergence,
}

impl Term<'_> {
    /// The cost up to a constant, and its first and second derivatives by the template's value.
    fn at(&self, row: &[f64]) -> [f64; 3] {
        let (u, Self { count, values, logarithms, .. }) = (mixed(row, self.shares), self);
        let ln_u = u.ln();
        let rest = match self.divergence {
            Divergence::Plain => [count * u, *count, 0.0],
            Divergence::Symmetric => {
                [u * (count * ln_u - logarithms), count * (ln_u + 1.0) - logarithms, count / u]
            }
        };
        [rest[0] - values * ln_u, rest[1] - values / u, rest[2] + values / (u * u)]
    }
}

/// Newton's method, projected onto the values that are allowed.
fn minimize(row: &mut Vec<f64>, terms: &[Term]) {
    let cost_of = |row: &[f64]| terms.iter().map(|term| term.at(row)[0]).sum::<f64>();
    let (mut cost, mut factor) = (cost_of(row), Cholesky::default());
    for _ in 0..MOST_ITERATIONS {
        let (mut gradient, mut hessian) =
            ([0.0; SILENCE + 1], vec![[0.0; SILENCE + 1]; SILENCE + 1]);
        for term in terms {
            let [_, slope, bend] = term.at(row);
            for &(pitch, share) in term.shares {
                gradient[pitch] += share * slope;
                for &(other, by) in term.shares {
                    hessian[pitch][other] += share * by * bend;
                }
            }
        }
        let mut free = Vec::new();
        factor.clear();
        for pitch in (0..=SILENCE).filter(|&own| row[own] > LEAST || gradient[own] < 0.0) {
            hessian[pitch][pitch] *= 1.0 + DAMPING;
            if factor.push(free.iter().chain([&pitch]).map(|&other| hessian[pitch][other])) {
                free.push(pitch);
            }
        }
        let mut step: Vec<f64> = free.iter().map(|&pitch| gradient[pitch]).collect();
        factor.solve(&mut step);
        let mut tried = (0..20).map(|halvings| {
            let mut next = row.clone();
            for (&pitch, step) in free.iter().zip(&step) {
                // The cost is steep near zero, so a value falls to a tenth at the lowest.
                next[pitch] =
                    (row[pitch] - step * 0.5_f64.powi(halvings)).max(0.1 * row[pitch]).max(LEAST);
            }
            (cost_of(&next), next)
        });
        let Some((lower, next)) = tried.find(|(own, _)| *own < cost) else { return };
        let is_settled = cost - lower < SETTLED * cost.abs();
        (cost, *row) = (lower, next);
        if is_settled {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vector(values: [f32; 2]) -> Vec<f32> {
        let mut vector = vec![0.0; doubled(2)];
        vector[..2].copy_from_slice(&values);
        with_logarithms(&mut vector, 2);
        vector
    }

    #[test]
    fn the_divergences_of_two_small_vectors() {
        let (v, u, ln_2) = (vector([4.0, 1.0]), vector([2.0, 2.0]), 2f32.ln());
        // 4 ln 2 - 4 + 2, and ln ½ - 1 + 2; the other way round it is 1.
        assert!((Divergence::Plain.between(&v, &u) - (3.0 * ln_2 - 1.0)).abs() < 1e-6);
        assert!((Divergence::Plain.between(&u, &v) - 1.0).abs() < 1e-6);
        assert!((Divergence::Symmetric.between(&v, &u) - 3.0 * ln_2).abs() < 1e-6);
    }

    #[test]
    fn a_note_heard_only_in_a_chord_is_found_and_one_never_heard_is_kept() {
        let concurrencies = [vec![(60, 0)], vec![(60, 0), (64, 0)], vec![(64, 0)], vec![(67, 0)]];
        for divergence in [Divergence::Plain, Divergence::Symmetric] {
            let (mut observed, mut mapping) = (Observed::new(&concurrencies, 2), Mapping::flat(2));
            observed.add(0, &vector([0.9, 0.1]), 1.0);
            observed.add(1, &vector([0.6, 0.4]), 0.5);
            mapping.fit(&observed, divergence);
            let templates = mapping.templates(&concurrencies);
            for (row, wanted) in templates.rows().zip([0.9, 0.6, 0.3, 0.5]) {
                assert!(
                    (row[0] - wanted).abs() < 1e-3 && (row[0] + row[1] - 1.0).abs() < 2e-3,
                    "{row:?}"
                );
            }
        }
    }

    #[test]
    fn the_plain_divergence_is_least_at_the_mean_and_the_symmetric_one_below_it() {
        let fitted = |divergence| {
            let (mut observed, mut mapping) = (Observed::new(&[vec![]], 2), Mapping::flat(2));
            for value in [0.1, 0.7] {
                observed.add(0, &vector([value; 2]), 1.0);
            }
            mapping.fit(&observed, divergence);
            mapping.0[0][SILENCE]
        };
        assert!((fitted(Divergence::Plain) - 0.4).abs() < 1e-3);
        // Where mean / u = 1 + ln(u / geometric mean).
        let u = fitted(Divergence::Symmetric);
        assert!((0.4 / u - 1.0 - (u / 0.07_f64.sqrt()).ln()).abs() < 1e-3);
    }
}
