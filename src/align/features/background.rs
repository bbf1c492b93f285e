//! What is usual around each moment of a take. A note that is heard all the time, as in a tremolo
//! or on a pedal point, says little about the place, so the search weighs each against this.

use rayon::prelude::*;

use super::evidence::{EvidenceFrame, KEYS, Odds};

/// Frames that are summed into one block: half a second.
const BLOCK: usize = 25;
/// The blocks on either side that count, less the farther they are.
const REACH: usize = 5;

/// Each key's mean evidence over a few seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KeyMeans {
    /// The chance of an onset at one tick.
    pub onsets: [f32; KEYS],
    pub sounding: [f32; KEYS],
}

impl KeyMeans {
    const SILENT: Self = Self { onsets: [0.0; KEYS], sounding: [0.0; KEYS] };

    fn of(frames: &[EvidenceFrame]) -> Self {
        let (mut sum, chances) = (Self::SILENT, Odds::chances());
        let chance = |odds: u8| chances[usize::from(odds)] / BLOCK as f32;
        for EvidenceFrame { onsets: [first, second], sounding, .. } in frames {
            for key in 0..KEYS {
                sum.onsets[key] += 0.5 * (chance(first[key]) + chance(second[key]));
                sum.sounding[key] += chance(sounding[key]);
            }
        }
        sum
    }

    fn add(&mut self, other: &Self, weight: f32) {
        for key in 0..KEYS {
            self.onsets[key] += weight * other.onsets[key];
            self.sounding[key] += weight * other.sounding[key];
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Background {
    blocks: Vec<KeyMeans>,
}

impl Background {
    pub fn of(frames: &[EvidenceFrame]) -> Self {
        let sums: Vec<KeyMeans> = frames.par_chunks(BLOCK).map(KeyMeans::of).collect();
        let smoothed = (0..sums.len()).map(|block| {
            let near = block.saturating_sub(REACH)..sums.len().min(block + REACH + 1);
            let nearness = |other: usize| (REACH + 1 - other.abs_diff(block)) as f32;
            let total: f32 = near.clone().map(nearness).sum();
            let mut mean = KeyMeans::SILENT;
            near.for_each(|other| mean.add(&sums[other], nearness(other) / total));
            mean
        });
        Self { blocks: smoothed.collect() }
    }

    pub fn at(&self, tick: usize) -> &KeyMeans {
        self.blocks.get(tick / 2 / BLOCK).unwrap_or(&KeyMeans::SILENT)
    }
}
