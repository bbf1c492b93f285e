//! What was found on a page. Places are fractions of the upright page, from its top left.

use serde::{Deserialize, Serialize};

/// One page of an edition.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Page {
    /// The width and height of the upright page, in points.
    pub size: [f32; 2],
    /// The clockwise quarter turns that set the page upright, beyond those that its file asks for.
    pub turns: u8,
    /// The systems in reading order. A page of text has none.
    pub systems: Vec<System>,
    /// Whether some of it could not be drawn, so that bars may be missing.
    pub is_damaged: bool,
}

/// Staves that are played together, across the page.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct System {
    pub left: f32,
    pub right: f32,
    /// The height of the top staff line, at the left and the right end.
    pub top: [f32; 2],
    /// The height of the bottom staff line, at the left and the right end.
    pub bottom: [f32; 2],
    /// The distance from the top line up to the foot of the emptiest band above the system.
    pub headroom: f32,
    pub staves: usize,
    /// The distance between two staff lines, as a fraction of the page's width and of its height.
    pub space: [f32; 2],
    /// All that may end a bar, from left to right.
    pub lines: Vec<Line>,
    /// The places across the page at which any staff has a black note head, from left to right.
    pub notes: Vec<f32>,
    /// The middles of the thick strokes that stand for several bars of rest.
    pub long_rests: Vec<f32>,
}

/// Something that may be a bar line.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub x: f32,
    /// The logarithm of the odds that it ends a bar, by its looks alone.
    pub odds: f32,
    pub sign: Sign,
}

/// What a bar line says beyond the end of its bar.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sign {
    pub is_double: bool,
    pub is_thick: bool,
    pub ends_repeat: bool,
    pub starts_repeat: bool,
    /// Whether the staves just end here, with no line.
    pub is_open: bool,
}

/// A rectangle on a page.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Area {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

/// A point on one of an edition's pages.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    /// Index into the pages.
    pub page: usize,
    pub x: f32,
    pub y: f32,
}

impl Sign {
    /// Whether a piece or a movement may end with it.
    pub fn may_close(self) -> bool {
        self.is_thick || self.is_double || self.ends_repeat
    }
}

impl System {
    /// The staves between two places across the page, with a space above and below.
    pub fn area(&self, left: f32, right: f32) -> Area {
        let at = |ends: [f32; 2], x: f32| {
            ends[0] + (ends[1] - ends[0]) * (x - self.left) / (self.right - self.left)
        };
        let top = at(self.top, left).min(at(self.top, right)) - self.space[1];
        let bottom = at(self.bottom, left).max(at(self.bottom, right)) + self.space[1];
        let [left, top, right, bottom] = [left, top, right, bottom].map(|it| it.clamp(0.0, 1.0));
        Area { left, top, right, bottom }
    }

    /// Whether a point lies on the system, or within a space of it.
    pub fn holds(&self, x: f32, y: f32) -> bool {
        self.area(x - self.space[0], x + self.space[0]).holds(x, y)
            && (self.left - self.space[0]..=self.right + self.space[0]).contains(&x)
    }

    /// The columns of note heads between two places across the page.
    pub fn notes_in(&self, left: f32, right: f32) -> &[f32] {
        let before = |x: f32| self.notes.partition_point(|note| *note < x);
        &self.notes[before(left)..before(right.max(left))]
    }
}

impl Area {
    pub fn holds(&self, x: f32, y: f32) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    /// Where the area lay before its page was given clockwise quarter turns.
    pub fn before_turns(self, turns: u8) -> Self {
        (0..turns).fold(self, |Self { left, top, right, bottom }, _| Self {
            left: top,
            top: 1.0 - right,
            right: bottom,
            bottom: 1.0 - left,
        })
    }
}
