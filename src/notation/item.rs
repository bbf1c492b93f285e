//! The things that engraving leaves to be drawn.

use super::font::{Bounds, Style};

/// A place that keeps its meaning when the music is stretched or its staves move apart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    /// The spaces from the start of the line, which stretch with it.
    pub x: f64,
    /// The spaces from there, which don't.
    pub dx: f64,
    /// Index into the engraving's rows.
    pub row: usize,
    /// The spaces under that row's top line.
    pub y: f64,
}

#[derive(Debug, Clone)]
pub struct Item {
    pub shape: Shape,
    pub role: Role,
    /// Its ink, with x from the start of the line.
    pub bounds: Bounds,
}

#[derive(Debug, Clone)]
pub enum Shape {
    /// A sign at its origin, with its size as a share of the usual.
    Sign(Point, char, f64),
    /// Words from the start of their baseline, with the font's size in spaces.
    Text(Point, Box<str>, Style, f64),
    /// A line of some width.
    Line([Point; 2], f64),
    Dashes([Point; 2]),
    Wave([Point; 2]),
    /// The middle line of a beam, and its height.
    Beam([Point; 2], f64),
    /// The Bézier curve of a slur or a tie.
    Curve(Box<[Point; 4]>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A head, by the indices of its chord in the instrument and of itself in the chord.
    Head(u32, u8),
    Accidental,
    Dot,
    Rest,
    Stem,
    Flag,
    Beam,
    Ledger,
    Tie,
    Slur,
    /// A clef, a key or a metre.
    Signature,
    /// Any other sign, word or line.
    Mark,
}

impl Point {
    /// The spaces from the start of the line, before any stretching.
    pub fn along(self) -> f64 {
        self.x + self.dx
    }

    pub fn moved(self, dx: f64, dy: f64) -> Self {
        Self { dx: self.dx + dx, y: self.y + dy, ..self }
    }

    pub fn at_height(self, y: f64) -> Self {
        Self { y, ..self }
    }

    /// The point that lies `share` of the way to `other`, on the nearer one's row.
    pub fn toward(self, other: Self, share: f64) -> Self {
        let mix = |own: f64, other: f64| own + (other - own) * share;
        let near = if share < 0.5 { self } else { other };
        let y = if self.row == other.row { mix(self.y, other.y) } else { near.y };
        Self { x: mix(self.x, other.x), dx: mix(self.dx, other.dx), row: near.row, y }
    }
}

/// The value at `t` of a cubic Bézier curve with these control values.
pub fn bezier([a, b, c, d]: [f64; 4], t: f64) -> f64 {
    let u = 1.0 - t;
    u * u * (a * u + 3.0 * b * t) + t * t * (3.0 * c * u + d * t)
}
