//! Cost matrices, worked out where they are asked for and never stored.

use std::ops::Range;
use std::sync::Arc;

use super::features::Features;
use crate::dsp::{Vectors, sum_of_pairs, vectorized};

/// A figure of a whole matrix comes from at most this many of its rows and columns, evenly spread.
const SAMPLED: usize = 1024;

/// A cost matrix, with a row for each frame of a take and a column for each of a score.
pub trait Costs: Send + Sync {
    fn rows(&self) -> usize;

    fn columns(&self) -> usize;

    /// The costs in `row` of column `first` and of every `stride`th after it.
    fn fill(&self, row: usize, first: usize, stride: usize, out: &mut [f32]);

    fn at(&self, row: usize, column: usize) -> f32 {
        let mut cost = [0.0];
        self.fill(row, column, 1, &mut cost);
        cost[0]
    }

    fn sample_of_row(&self, row: usize) -> Vec<f32> {
        self.sample(row..row + 1, 0..self.columns())
    }

    /// All the costs of a small part of the matrix, and a lattice over a large one.
    fn sample(&self, rows: Range<usize>, columns: Range<usize>) -> Vec<f32> {
        let (down, across) = (rows.len().div_ceil(SAMPLED), columns.len().div_ceil(SAMPLED));
        let width = columns.len().div_ceil(across);
        let mut costs = vec![0.0; rows.len().div_ceil(down) * width];
        for (row, out) in rows.step_by(down).zip(costs.chunks_exact_mut(width)) {
            self.fill(row, columns.start, across, out);
        }
        costs
    }
}

/// A distance between two padded vectors. `between` is vectorized only if `#[inline(always)]`.
pub trait Distance: Send + Sync {
    fn between(&self, take: &[f32], score: &[f32]) -> f32;
}

/// The distance from each vector of a take to each of a score.
pub struct Pairwise<D> {
    take: Arc<Features>,
    score: Features,
    /// For each column, its vector in `score`.
    sequence: Vec<usize>,
    distance: D,
    vectors: Vectors,
}

impl<D> Pairwise<D> {
    pub fn new(take: impl Into<Arc<Features>>, score: Features, distance: D) -> Self {
        let sequence = (0..score.len()).collect();
        Self::sharing(take, score, sequence, distance)
    }

    /// The costs of a score whose columns share their vectors, as `sequence` says.
    pub fn sharing(
        take: impl Into<Arc<Features>>,
        score: Features,
        sequence: Vec<usize>,
        distance: D,
    ) -> Self {
        Self { take: take.into(), score, sequence, distance, vectors: Vectors::best() }
    }
}

impl<D: Distance> Costs for Pairwise<D> {
    fn rows(&self) -> usize {
        self.take.len()
    }

    fn columns(&self) -> usize {
        self.sequence.len()
    }

    fn fill(&self, row: usize, first: usize, stride: usize, out: &mut [f32]) {
        let (take, sequence) =
            (self.take.padded(row), self.sequence[first..].iter().step_by(stride));
        vectorized(
            self.vectors,
            #[inline(always)]
            || {
                if out.len() > self.score.len() {
                    let mut table = vec![0.0; self.score.len()];
                    for (vector, cost) in table.iter_mut().enumerate() {
                        *cost = self.distance.between(take, self.score.padded(vector));
                    }
                    out.iter_mut().zip(sequence).for_each(|(out, &own)| *out = table[own]);
                    return;
                }
                let mut last = (usize::MAX, 0.0);
                for (out, &vector) in out.iter_mut().zip(sequence) {
                    if vector != last.0 {
                        last = (vector, self.distance.between(take, self.score.padded(vector)));
                    }
                    *out = last.1;
                }
            },
        );
    }
}

/// Every `by`th row of a matrix from `first_row` on, and every `by`th column.
pub struct Thinned<'a> {
    pub whole: &'a dyn Costs,
    pub first_row: usize,
    pub by: usize,
}

impl Costs for Thinned<'_> {
    fn rows(&self) -> usize {
        (self.whole.rows() - self.first_row).div_ceil(self.by)
    }

    fn columns(&self) -> usize {
        self.whole.columns().div_ceil(self.by)
    }

    fn fill(&self, row: usize, first: usize, stride: usize, out: &mut [f32]) {
        self.whole.fill(self.first_row + row * self.by, first * self.by, stride * self.by, out);
    }
}

/// Half the squared Euclidean distance, which between vectors of length 1 is the cosine distance.
pub struct HalfSquare;

impl Distance for HalfSquare {
    #[inline(always)]
    fn between(&self, take: &[f32], score: &[f32]) -> f32 {
        0.5 * sum_of_pairs(take, score, |a, b| (a - b) * (a - b))
    }
}

pub struct Euclidean;

impl Distance for Euclidean {
    #[inline(always)]
    fn between(&self, take: &[f32], score: &[f32]) -> f32 {
        (2.0 * HalfSquare.between(take, score)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A matrix written out, for worked examples.
    impl<Row: AsRef<[f32]> + Send + Sync> Costs for Vec<Row> {
        fn rows(&self) -> usize {
            self.len()
        }

        fn columns(&self) -> usize {
            self[0].as_ref().len()
        }

        fn fill(&self, row: usize, first: usize, stride: usize, out: &mut [f32]) {
            let costs = self[row].as_ref()[first..].iter().step_by(stride);
            out.iter_mut().zip(costs).for_each(|(out, cost)| *out = *cost);
        }
    }

    fn features(rows: &[[f32; 2]]) -> Features {
        Features::from_each(2, rows, |row, out| out.copy_from_slice(row))
    }

    #[test]
    fn half_the_square_of_unit_vectors_is_the_cosine_distance() {
        let score = features(&[[1.0, 0.0], [0.6, 0.8], [0.0, 1.0]]);
        let found = Pairwise::new(features(&[[1.0, 0.0]]), score, HalfSquare).sample_of_row(0);
        assert!(found.iter().zip([0.0, 0.4, 1.0]).all(|(a, b)| (a - b).abs() < 1e-6));
    }

    #[test]
    fn shared_vectors_give_the_same_costs_however_they_are_asked_for() {
        let (take, score) = (features(&[[0.0, 0.0]]), features(&[[3.0, 4.0], [0.0, 2.0]]));
        let costs = Pairwise::sharing(take, score, vec![1, 1, 0, 1, 0], Euclidean);
        assert_eq!(costs.sample_of_row(0), [2.0, 2.0, 5.0, 2.0, 5.0]);
        assert_eq!(costs.sample(0..1, 1..3), [2.0, 5.0]);
        assert_eq!(
            Thinned { whole: &costs, first_row: 0, by: 2 }.sample_of_row(0),
            [2.0, 5.0, 5.0]
        );
    }
}
