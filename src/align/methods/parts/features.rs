//! Sequences of vectors, and the times that they stand for.

use std::ops::Range;

use crate::dsp::stats;
use crate::time::Seconds;

/// Vectors are padded with zeros to whole blocks of this many, for `dsp::fast_dot`.
const BLOCK: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub struct Features {
    width: usize,
    values: Vec<f32>,
}

impl Features {
    pub fn new(width: usize) -> Self {
        Self { width, values: Vec::new() }
    }

    /// A vector for each of `items`, which `fill` writes over zeros.
    pub fn from_each<T>(
        width: usize,
        items: impl IntoIterator<Item = T>,
        mut fill: impl FnMut(T, &mut [f32]),
    ) -> Self {
        let mut features = Self::new(width);
        for item in items {
            fill(item, &mut features.grow(1)[..width]);
        }
        features
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The width with its padding.
    pub fn stride(&self) -> usize {
        self.width.next_multiple_of(BLOCK)
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.stride()
    }

    /// Adds `count` padded vectors of zeros, and lends them.
    pub fn grow(&mut self, count: usize) -> &mut [f32] {
        let known = self.values.len();
        self.values.resize(known + count * self.stride(), 0.0);
        &mut self.values[known..]
    }

    pub fn row(&self, index: usize) -> &[f32] {
        &self.padded(index)[..self.width]
    }

    #[inline(always)]
    pub fn padded(&self, index: usize) -> &[f32] {
        &self.values[index * self.stride()..][..self.stride()]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f32]> + Clone {
        self.values.chunks_exact(self.stride()).map(|row| &row[..self.width])
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        let (stride, width) = (self.stride(), self.width);
        self.values.chunks_exact_mut(stride).map(move |row| &mut row[..width])
    }

    /// The mean of each of `groups` of vectors.
    pub fn pooled(&self, groups: impl Iterator<Item = Range<usize>>) -> Self {
        Self::from_each(self.width, groups, |group, mean| {
            for row in group.clone().map(|index| self.row(index)) {
                mean.iter_mut().zip(row).for_each(|(mean, x)| *mean += x / group.len() as f32);
            }
        })
    }
}

/// Scales `values` to a mean of zero and a variance of one, or to zeros if they are all alike.
pub fn standardize(values: &mut [f32]) {
    /// A spread of less than this share of the mean is rounding.
    const ALIKE: f64 = 1e-6;
    let mean = stats::mean(values.iter().map(|&x| x.into()));
    let spread = stats::mean(values.iter().map(|&x| (f64::from(x) - mean).powi(2))).sqrt();
    let scale = if spread > ALIKE * mean.abs() { spread.recip() } else { 0.0 };
    values.iter_mut().for_each(|x| *x = ((f64::from(*x) - mean) * scale) as f32);
}

/// The frames along one side of a cost matrix. There is at least one.
#[derive(Debug, Clone, PartialEq)]
pub struct FrameAxis {
    /// Where each begins, and where the last ends. They rise.
    edges: Vec<Seconds>,
}

impl FrameAxis {
    pub fn with_edges(edges: Vec<Seconds>) -> Self {
        assert!(edges.len() >= 2, "an axis has a frame");
        Self { edges }
    }

    /// Evenly spaced frames, of which the `n`th is centred on `n` hops.
    pub fn regular(frames: usize, hop: Seconds) -> Self {
        Self::with_edges((0..=frames).map(|edge| hop * (edge as f64 - 0.5)).collect())
    }

    pub fn len(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn edge(&self, index: usize) -> Seconds {
        self.edges[index]
    }

    /// The frame that holds `time`, or the nearest.
    pub fn at(&self, time: Seconds) -> usize {
        /// Keeps rounding from putting an edge into the frame before it.
        const SLACK: Seconds = Seconds(1e-6);
        self.edges.partition_point(|edge| *edge <= time + SLACK).clamp(1, self.len()) - 1
    }

    pub fn nearest_edge(&self, time: Seconds) -> usize {
        let frame = self.at(time);
        frame + usize::from(time - self.edges[frame] > self.edges[frame + 1] - time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn standardizing_gives_zero_mean_and_unit_variance() {
        let (mut values, mut alike, mut silent) = ([1.0, 1.0, 5.0, 5.0], [0.3; 3], [0.0; 3]);
        for own in [&mut values[..], &mut alike, &mut silent] {
            standardize(own);
        }
        assert_eq!((values, alike, silent), ([-1.0, -1.0, 1.0, 1.0], [0.0; 3], [0.0; 3]));
    }

    #[test]
    fn an_axis_finds_frames_and_edges() {
        let axis = FrameAxis::regular(4, Seconds(1.0));
        assert_eq!([-3.0, 0.5, 1.4, 9.0].map(|time| axis.at(Seconds(time))), [0, 1, 1, 3]);
        assert_eq!(
            [-3.0, 0.6, 1.4, 9.0].map(|time| axis.nearest_edge(Seconds(time))),
            [0, 1, 2, 4]
        );
    }
}
