//! Music notation: the written music of a score, engraved along time or broken into pages.
//!
//! [`Music`] is read from the score's source (`xml`) or inferred from its notes (`infer`), and
//! `setting` places each chord on its staff. `room` and `spacing` then give the columns their x,
//! `engrave` makes the items of a line, and `stack` keeps its staves apart. `draw` and `staves` put
//! all that on a [`Canvas`]. Lengths are in staff spaces, with y downward.

#[cfg(test)]
mod collisions;
mod draw;
mod engrave;
mod font;
mod form;
mod heads;
mod infer;
mod item;
mod model;
mod paper;
mod pitch;
mod rhythm;
mod room;
mod setting;
mod signature;
mod signs;
#[cfg(any(test, fuzzing))]
mod soundness;
mod spacing;
mod stack;
mod staves;
mod system;
#[cfg(test)]
mod tests;
mod xml;

pub use draw::{Canvas, Frame, Spot};
pub use engrave::Engraving;
pub use font::{Bounds, Letter};
pub use item::Shape;
pub use model::Music;
pub use paper::{PAPER, paper_pages};
pub use rhythm::ticks;
#[cfg(any(test, fuzzing))]
pub use soundness::assert_engraves;
pub use stack::Stack;
pub use staves::BRACKET_ROOM;
pub use system::{System, Timeline};

use crate::error::catch_panic;
use crate::score::{Score, Written};

/// The most bars of all parts together that are engraved, and the most beats.
const MOST_BARS: usize = 400_000;
const MOST_QUARTERS: f64 = 2e6;

impl Music {
    /// The written music of `score`, with transposing parts as written or `in_c`. A source that can't
    /// be used leaves the notation to be inferred. None if the score is too large to engrave.
    pub fn of(score: &Score, in_c: bool) -> Option<Self> {
        let parts = score.parts.len();
        if parts == 0
            || parts * score.bars.len() > MOST_BARS
            || parts as f64 * score.end().0 > MOST_QUARTERS
        {
            return None;
        }
        let from_source = catch_panic(|| Self::from_source(score, in_c));
        Some(from_source.ok().flatten().unwrap_or_else(|| infer::infer(score, &[], in_c).settled()))
    }

    fn from_source(score: &Score, in_c: bool) -> Option<Self> {
        let source = score.source.as_ref()?;
        let music = source.read(|written| match written {
            Written::MusicXml(written) => xml::read(score, written, source.start, in_c),
            Written::Midi(written) => Some(infer::from_midi(score, written, source.start, in_c)),
        });
        Some(music.ok()??.settled())
    }

    fn settled(mut self) -> Self {
        setting::set(&mut self);
        self
    }
}
