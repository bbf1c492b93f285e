//! The two precisions in which sound is carried.

use std::ops::{Add, Mul};

use super::file::{SoundFile, Warnings};
use crate::error::Result;

/// A sample in memory: `f32`, or `f64` where a render must keep a wide format's every bit.
pub trait Sample:
    Copy + Default + From<f32> + Into<f64> + Add<Output = Self> + Mul<Output = Self>
{
    /// The sample nearest to `value`.
    fn nearest(value: f64) -> Self;

    /// Fills `interleaved` from `file`, and returns the frames read.
    fn read(
        file: &mut SoundFile,
        interleaved: &mut [Self],
        warnings: &mut Warnings,
    ) -> Result<usize>;

    fn scaled(self, gain: f64) -> Self {
        Self::nearest(self.into() * gain)
    }

    fn narrowed(self) -> f32 {
        self.into() as f32
    }
}

impl Sample for f32 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value as f32
    }

    fn read(
        file: &mut SoundFile,
        interleaved: &mut [f32],
        warnings: &mut Warnings,
    ) -> Result<usize> {
        file.read(interleaved, warnings)
    }
}

impl Sample for f64 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value
    }

    fn read(
        file: &mut SoundFile,
        interleaved: &mut [f64],
        warnings: &mut Warnings,
    ) -> Result<usize> {
        file.read_wide(interleaved, warnings)
    }
}
