//! An input's levels.

use crate::time::{Samples, Seconds};

/// The decibels a second by which a digital peak meter falls back (IEC 60268-18).
const FALL_DB: f32 = 12.0;
/// The time of pure zeros after which an input is dead: a live microphone always has some noise.
const DEAD_AFTER: Seconds = Seconds(1.5);

#[derive(Debug, Clone, Default)]
pub struct Meter {
    pub levels: Vec<Level>,
    /// For how long every sample has been zero.
    zeros: Seconds,
}

/// One channel's peaks, with 1 for full scale.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Level {
    pub now: f32,
    /// The highest peak since the input opened, a take began, or the user cleared it.
    pub highest: f32,
}

impl Level {
    /// Whether a peak reached full scale, or the step below it where integers end.
    pub fn has_clipped(self) -> bool {
        self.highest >= 0.999
    }
}

impl Meter {
    pub fn new(channels: usize) -> Self {
        Self { levels: vec![Level::default(); channels], zeros: Seconds(0.0) }
    }

    /// Whether the input gives only zeros, as one does that the system denies.
    pub fn is_dead(&self) -> bool {
        self.zeros >= DEAD_AFTER
    }

    pub fn measure(&mut self, interleaved: &[f32], rate: u32) {
        let channels = self.levels.len();
        let length = Samples((interleaved.len() / channels) as u64).seconds(rate);
        let fall = 10f32.powf(-FALL_DB * length.0 as f32 / 20.0);
        self.zeros += length;
        for (channel, level) in self.levels.iter_mut().enumerate() {
            let own = interleaved.iter().skip(channel).step_by(channels);
            let peak = own.fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
            *level = Level { now: peak.max(level.now * fall), highest: peak.max(level.highest) };
            if peak > 0.0 {
                self.zeros = Seconds(0.0);
            }
        }
    }

    pub fn clear(&mut self) {
        self.levels.iter_mut().for_each(|level| level.highest = 0.0);
    }
}
