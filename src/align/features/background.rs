//! What is usual around each moment of a take. A note that is heard all the time, as in a tremolo
//! or on a pedal point, says little about the place, so the search weighs each against this.

use std::collections::VecDeque;

use super::evidence::{EvidenceFrame, KEPT_FRAMES, KEYS, Odds};
use super::spool::Spool;

/// Frames that are summed into one block: half a second.
const BLOCK: usize = 25;
/// The blocks on either side that count, less the farther they are.
const REACH: usize = 5;
const BYTES: usize = size_of::<KeyMeans>();

/// Each key's mean evidence over a few seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KeyMeans {
    /// The chance of an onset at one tick.
    pub onsets: [f32; KEYS],
    pub sounding: [f32; KEYS],
}

impl KeyMeans {
    const SILENT: Self = Self { onsets: [0.0; KEYS], sounding: [0.0; KEYS] };

    fn add_frame(
        &mut self,
        EvidenceFrame { onsets: [first, second], sounding, .. }: &EvidenceFrame,
    ) {
        let chances = Odds::chances();
        let chance = |odds: u8| chances[usize::from(odds)] * (1.0 / BLOCK as f32);
        for key in 0..KEYS {
            self.onsets[key] += 0.5 * (chance(first[key]) + chance(second[key]));
            self.sounding[key] += chance(sounding[key]);
        }
    }

    fn to_bytes(self) -> [u8; BYTES] {
        let (mut bytes, means) = ([0; BYTES], self.onsets.iter().chain(&self.sounding));
        bytes.as_chunks_mut().0.iter_mut().zip(means).for_each(|(out, it)| *out = it.to_le_bytes());
        bytes
    }

    fn from_bytes(bytes: &[u8; BYTES]) -> Self {
        let means = bytes.as_chunks().0;
        let from = |first: usize| std::array::from_fn(|key| f32::from_le_bytes(means[first + key]));
        Self { onsets: from(0), sounding: from(KEYS) }
    }

    fn add(&mut self, other: &Self, weight: f32) {
        for key in 0..KEYS {
            self.onsets[key] += weight * other.onsets[key];
            self.sounding[key] += weight * other.sounding[key];
        }
    }
}

#[derive(Debug)]
pub struct Background {
    /// The `KeyMeans` around each block.
    pub(super) blocks: Spool<BYTES>,
}

impl Default for Background {
    fn default() -> Self {
        Self { blocks: Spool::new(KEPT_FRAMES / BLOCK) }
    }
}

impl Background {
    pub fn at(&self, tick: usize) -> KeyMeans {
        self.blocks.get(tick / 2 / BLOCK, KeyMeans::from_bytes).unwrap_or(KeyMeans::SILENT)
    }
}

/// The background of the frames so far.
#[derive(Default)]
pub struct GrowingBackground {
    background: Background,
    frames: usize,
    /// The means within each block that the next one of the background may reach.
    recent: VecDeque<KeyMeans>,
}

impl GrowingBackground {
    pub fn push(&mut self, frame: &EvidenceFrame) {
        if self.frames.is_multiple_of(BLOCK) {
            if self.frames / BLOCK > REACH {
                self.smooth_next();
            }
            self.recent.push_back(KeyMeans::SILENT);
        }
        let last = self.recent.len() - 1;
        self.recent[last].add_frame(frame);
        self.frames += 1;
    }

    pub fn finish(mut self) -> Background {
        while self.background.blocks.len() < self.frames.div_ceil(BLOCK) {
            self.smooth_next();
        }
        self.background
    }

    fn smooth_next(&mut self) {
        let own = self.background.blocks.len().min(REACH);
        let nearness = |other: usize| (REACH + 1 - other.abs_diff(own)) as f32;
        let total: f32 = (0..self.recent.len()).map(nearness).sum();
        let mut mean = KeyMeans::SILENT;
        for (other, means) in self.recent.iter().enumerate() {
            mean.add(means, nearness(other) / total);
        }
        self.background.blocks.push(&mean.to_bytes());
        if own == REACH {
            self.recent.pop_front();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_counts_less_the_farther_it_is_and_the_ends_of_a_take_weigh_what_they_have() {
        let mut growing = GrowingBackground::default();
        for frame in 0..20 * BLOCK {
            let mut heard = EvidenceFrame::SILENT;
            heard.sounding[..2].copy_from_slice(&[u8::MAX, u8::from(frame / BLOCK == 9) * u8::MAX]);
            growing.push(&heard);
        }
        let (background, sure) = (growing.finish(), Odds::chances()[255]);
        for block in 0..20 {
            let [always, once, ..] = background.at(2 * BLOCK * block).sounding;
            let nearness = (REACH + 1).saturating_sub(block.abs_diff(9)) as f32;
            let share = nearness / if block == 4 { 35.0 } else { 36.0 };
            assert!((always - sure).abs() < 1e-4 && (once - share * sure).abs() < 1e-4, "{block}");
        }
        assert_eq!(background.at(2 * BLOCK * 20), KeyMeans::SILENT);
    }
}
