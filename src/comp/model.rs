//! The edit as it is saved.

use super::{Clip, HandEdit, Route};
use crate::take::Material;
use crate::time::Seconds;

/// A sequence of clips along a route through one score.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Comp {
    pub name: String,
    /// Index into the project's scores.
    pub score: usize,
    pub route: Route,
    /// End to end: each splice is at the middle of its crossfade.
    pub clips: Vec<Clip>,
    /// The fade at the end, which lies within the last clip.
    pub fade_out: Fade,
    /// The room tone after the comp in its file, before the next movement.
    pub gap: Seconds,
    /// What the user made by hand, which every later suggestion keeps.
    pub by_hand: Vec<HandEdit>,
    /// Whether it is the one of its score's comps that shows, plays and renders.
    pub is_chosen: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fade {
    pub length: Seconds,
    pub shape: FadeShape,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FadeShape {
    /// Measures how alike the two sides are, and keeps the level in either case.
    KeepLevel,
    /// Swells by 3 dB between identical signals.
    EqualPower,
    /// Dips by 3 dB between unrelated signals.
    Linear,
}

impl Fade {
    pub const NONE: Self = Self { length: Seconds(0.0), shape: FadeShape::KeepLevel };
    /// The length of a fade that stops a click, and is too short to blunt an attack.
    const NO_CLICK: Seconds = Seconds(0.002);
    /// The longest fade. Longer ones are mixing, and the limit bounds the work of measuring one.
    pub const LONGEST: Seconds = Seconds(30.0);

    pub fn lasting(length: Seconds) -> Self {
        Self { length, ..Self::default() }
    }
}

impl Default for Fade {
    /// A fade of 35 ms, which classical editors start from.
    fn default() -> Self {
        Self { length: Seconds(0.035), shape: FadeShape::KeepLevel }
    }
}

impl Comp {
    /// A comp with no clip yet, along the route that the takes play.
    pub fn new(name: impl Into<String>, material: &Material, score: usize) -> Self {
        Self { name: name.into(), score, route: Route::played(material, score), ..Self::default() }
    }

    /// The highest rate among the takes used.
    pub fn rate(&self) -> u32 {
        /// The rate of a comp of pauses alone.
        const USUAL: u32 = 48_000;
        let rates = self.clips.iter().filter(|clip| clip.take.is_some()).map(|clip| clip.rate);
        rates.max().unwrap_or(USUAL)
    }

    /// Clips in a row, on no route: something to listen to.
    pub fn of_clips(mut clips: Vec<Clip>) -> Self {
        if let Some(first) = clips.first_mut() {
            first.fade = Fade::lasting(Fade::NO_CLICK);
        }
        Self { clips, ..Self::default() }
    }

    pub fn duration(&self) -> Seconds {
        self.start_of(self.clips.len())
    }

    /// When a clip begins in the comp.
    pub fn start_of(&self, clip: usize) -> Seconds {
        Seconds(self.clips.iter().take(clip).fold(0.0, |sum, clip| sum + clip.duration().0))
    }

    /// The clip that sounds at `time` of the comp, and the time in its take.
    pub fn clip_at(&self, time: Seconds) -> Option<(usize, Seconds)> {
        let mut start = Seconds(0.0);
        for (index, clip) in self.clips.iter().enumerate() {
            if time < start + clip.duration() {
                return Some((index, clip.take_time_at((time - start).max(Seconds(0.0)))));
            }
            start += clip.duration();
        }
        None
    }
}
