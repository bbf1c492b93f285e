//! Setting each chord on its staff: all of engraving that no spacing changes.
//!
//! Lengths are in staff spaces. A y counts down from the top line, and a dx right from the left edge
//! of a plain head at the chord's position. The rules are those of Gould's *Behind Bars* (2011).

mod accidentals;
mod columns;
mod order;
mod stems;

pub use columns::{CLEF_GAP, DOT_STEP, LEDGER_REACH};
pub use stems::beams;

use super::font;
use super::model::{Chord, Head, HeadShape, Music};
use super::pitch::Clef;
use super::rhythm::Ticks;
use super::signs;

/// The size of grace notes and cues, and of a clef that changes.
pub const SMALL: f64 = 0.68;
pub const CLEF_CHANGE: f64 = 0.78;
pub const STEM_WIDTH: f64 = 0.11;
pub const STEM_LENGTH: f64 = 3.5;
/// The middle line.
pub const MIDDLE: f64 = 2.0;

#[derive(Debug, Clone, Default)]
pub struct ChordSetting {
    pub is_up: bool,
    /// Whether another voice sounds on its staff, so that its marks keep to its stem's side.
    pub has_company: bool,
    /// Whether it is a rest that another voice's shows too.
    pub is_hidden: bool,
    /// The dx of its heads that lie on the usual side of the stem, and of the stem.
    pub dx: f64,
    pub stem_dx: f64,
    pub dots_dx: f64,
    pub arpeggio_dx: f64,
    pub rest_y: f64,
}

#[derive(Debug, Clone, Default)]
pub struct HeadSetting {
    pub y: f64,
    pub dx: f64,
    /// The accidental that shows, and its dx.
    pub accidental: Option<(char, f64)>,
    pub dot_y: Option<f64>,
    /// Whether another voice's head stands for it.
    pub is_shared: bool,
    /// The chord and the head that its tie leads to.
    pub tied_to: Option<(usize, usize)>,
    pub is_tied_back: bool,
}

/// All that begins at one position on one staff, and how far it reaches to either side.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    pub start: Ticks,
    pub left: f64,
    pub right: f64,
    /// The clef that changes just before it, at its far left.
    pub clef: Option<Clef>,
}

/// Puts `music` in order, and sets all its chords.
pub fn set(music: &mut Music) {
    order::directions(&mut music.directions, music.bars[music.bars.len() - 1].span.end);
    for instrument in &mut music.instruments {
        order::arrange(instrument, &music.bars);
        stems::direct(instrument, &music.bars);
        accidentals::choose(instrument, &music.bars, music.is_inferred);
        columns::set(instrument, &music.bars);
    }
}

impl Chord {
    /// Its size, where an ordinary chord's is 1.
    pub fn size(&self) -> f64 {
        if self.grace > 0 || self.is_small { SMALL } else { 1.0 }
    }

    pub fn head_sign(&self, head: &Head) -> char {
        match (head.shape, self.value.halvings) {
            (HeadShape::Cross, _) => signs::CROSS_HEAD,
            (HeadShape::Diamond, 2..) => signs::BLACK_DIAMOND_HEAD,
            (HeadShape::Diamond, _) => signs::WHITE_DIAMOND_HEAD,
            (HeadShape::Oval, ..0) => signs::BREVE_HEAD,
            (HeadShape::Oval, 0) => signs::WHOLE_HEAD,
            (HeadShape::Oval, 1) => signs::HALF_HEAD,
            (HeadShape::Oval, _) => signs::BLACK_HEAD,
        }
    }

    pub fn rest_sign(&self) -> char {
        let is_on_staff = (0.0..=4.0).contains(&self.set.rest_y);
        let plain = signs::rest(self.value.halvings, is_on_staff);
        self.filler.filter(|filler| *filler == signs::BAR_REPEAT).unwrap_or(plain)
    }

    /// The width of its heads, or of its rest.
    pub fn width(&self) -> f64 {
        let sign = self.heads.first().map_or_else(|| self.rest_sign(), |it| self.head_sign(it));
        font::ink(sign).right * self.size()
    }

    /// The heights of its top and its bottom head.
    pub fn heights(&self) -> [f64; 2] {
        [self.heads.first(), self.heads.last()].map(|it| it.map_or(self.set.rest_y, |it| it.set.y))
    }

    /// The height of the head that lies furthest up, or furthest down.
    pub fn outer(&self, is_above: bool) -> f64 {
        self.heights()[usize::from(!is_above)]
    }

    pub fn has_flag(&self) -> bool {
        self.has_stem()
            && self.value.flags() > 0
            && self.beam.is_none()
            && self.stem != super::model::Stem::Shared
    }
}

/// The sign of a step in y: -1 for upward.
pub fn toward(is_up: bool) -> f64 {
    if is_up { -1.0 } else { 1.0 }
}
