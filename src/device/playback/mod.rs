//! What to play, and where playing has come to.

pub mod callback;
pub mod feeder;
pub mod meters;
#[cfg(test)]
pub mod mock;
pub mod output;
pub mod player;
pub mod source;

use std::path::PathBuf;
use std::sync::Arc;

use crate::comp::Comp;
use crate::take::{Material, TakeId};
use crate::time::Seconds;

/// Something to listen to. A take, or the selection from every pass in turn, is a comp too:
/// see `Comp::of_clips`. Pre-roll is part of a clip, and a loudness match is its gain.
#[derive(Debug, Clone)]
pub struct Playback {
    pub material: Arc<Material>,
    pub comp: Comp,
    /// Where in the comp to begin.
    pub from: Seconds,
    /// Whether the comp starts again when it ends.
    pub looped: bool,
    /// The guide that is heard in the right ear, with the takes in the left.
    pub guide: Option<Guide>,
    pub speed: Speed,
}

/// How fast the music goes by. Its pitch stays as it is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Speed {
    #[default]
    Full,
    ThreeQuarters,
    Half,
}

impl Speed {
    /// The next slower speed, and after the slowest the full one.
    pub fn next(self) -> Self {
        match self {
            Self::Full => Self::ThreeQuarters,
            Self::ThreeQuarters => Self::Half,
            Self::Half => Self::Full,
        }
    }

    fn quarters(self) -> usize {
        match self {
            Self::Full => 4,
            Self::ThreeQuarters => 3,
            Self::Half => 2,
        }
    }

    /// The seconds of music that are heard in a second.
    fn factor(self) -> f64 {
        self.quarters() as f64 / 4.0
    }
}

/// A way to hear the alignment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Guide {
    /// The written notes at their aligned times, from a SoundFont or else our synthesizer.
    Score { sound_font: Option<PathBuf> },
    /// A click on each beat, higher at a bar line.
    Clicks,
}

/// What is sounding now.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Playhead {
    pub comp_time: Seconds,
    /// Index into the comp's clips.
    pub clip: usize,
    /// The clip's take, or none in a pause.
    pub take: Option<TakeId>,
    pub take_time: Seconds,
}

impl Playback {
    /// A playback of the whole comp, once.
    pub fn new(material: Arc<Material>, comp: Comp) -> Self {
        Self { material, comp, from: Seconds(0.0), looped: false, guide: None, speed: Speed::Full }
    }

    /// The time at which playing begins: `from`, kept within the comp.
    pub(super) fn start(&self) -> Seconds {
        self.from.max(Seconds(0.0)).min(self.comp.duration())
    }
}
