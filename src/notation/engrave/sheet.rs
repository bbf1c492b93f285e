//! One row while it is being engraved: its items, and the outline that later ones must clear.

use std::ops::Range;

use crate::notation::font::{self, Bounds, Style};
use crate::notation::item::{Item, Point, Role, Shape, bezier};

/// The width of one step of the outline, and how far it begins before the line.
const STEP: f64 = 0.5;
const BEFORE: f64 = 8.0;
/// The width of one step of the coarse outline by which staves are kept apart.
pub const COARSE_STEP: f64 = 4.0;

pub struct Sheet {
    pub items: Vec<Item>,
    /// For each step, how far ink reaches up from the top line, and down from it.
    outline: [Vec<f32>; 2],
}

/// The ink of `text` from the start of its baseline.
pub fn text_ink(text: &str, style: Style, size: f64) -> Bounds {
    let right = font::width(text, style) * size;
    if style != Style::Sign {
        return Bounds {
            left: 0.0,
            right,
            top: -font::ASCENT * size,
            bottom: font::DESCENT * size,
        };
    }
    let inks = || text.chars().map(|sign| font::ink(sign).placed(0.0, 0.0, size / font::SIGN_SIZE));
    let last = text.char_indices().next_back().map_or(0, |last| last.0);
    Bounds {
        left: inks().next().unwrap_or_default().left,
        right: font::width(&text[..last], style) * size
            + inks().next_back().unwrap_or_default().right,
        top: inks().map(|ink| ink.top).fold(0.0, f64::min),
        bottom: inks().map(|ink| ink.bottom).fold(0.0, f64::max),
    }
}

impl Shape {
    /// Its ink as small rectangles, which follow a slant or a curve. Only `row`'s share is given.
    pub fn pieces(&self, row: usize, mut piece: impl FnMut(Bounds)) {
        /// The most pieces of one shape.
        const MOST: f64 = 48.0;
        let (points, half) = match self {
            Self::Sign(at, sign, size) => {
                return piece(font::ink(*sign).placed(at.along(), at.y, *size));
            }
            Self::Text(at, text, style, size) => {
                return piece(text_ink(text, *style, *size).placed(at.along(), at.y, 1.0));
            }
            Self::Curve(points) => (**points, 0.12),
            Self::Line(ends, width) | Self::Beam(ends, width) => (straight(*ends), width / 2.0),
            Self::Dashes(ends) => (straight(*ends), 0.1),
            Self::Wave(ends) => (straight(*ends), 0.35),
        };
        let own = points.iter().find(|point| point.row == row).map_or(0.0, |point| point.y);
        let (xs, ys) =
            (points.map(Point::along), points.map(|it| if it.row == row { it.y } else { own }));
        let (is_level, is_upright) = (ys.iter().all(|y| *y == ys[0]), xs[0] == xs[3]);
        let count = if is_level || is_upright {
            1.0
        } else {
            (xs[3] - xs[0]).abs().clamp(1.0, MOST).ceil()
        };
        let (wide, high) = if is_upright { (half, 0.0) } else { (0.0, half) };
        for nth in 0..count as usize {
            let [from, to] =
                [nth, nth + 1].map(|at| [xs, ys].map(|it| bezier(it, at as f64 / count)));
            piece(Bounds {
                left: from[0].min(to[0]) - wide,
                right: from[0].max(to[0]) + wide,
                top: from[1].min(to[1]) - high,
                bottom: from[1].max(to[1]) + high,
            });
        }
    }
}

fn straight([from, to]: [Point; 2]) -> [Point; 4] {
    [from, from.toward(to, 1.0 / 3.0), from.toward(to, 2.0 / 3.0), to]
}

impl Sheet {
    pub fn new(width: f64) -> Self {
        let steps = ((width + 2.0 * BEFORE) / STEP) as usize;
        Self { items: Vec::new(), outline: [vec![f32::MIN; steps], vec![f32::MIN; steps]] }
    }

    fn steps(&self, left: f64, right: f64) -> Range<usize> {
        let step = |x: f64| (((x + BEFORE) / STEP) as usize).min(self.outline[0].len() - 1);
        step(left)..step(right.max(left)) + 1
    }

    pub fn add(&mut self, row: usize, shape: Shape, role: Role) {
        self.add_taking(row, shape, role, |piece| piece);
    }

    /// Adds a slur that leads to another staff. It takes room only on its outer side, since it
    /// crosses the gap however wide that is.
    pub fn add_crossing(&mut self, row: usize, shape: Shape, is_above: bool) {
        self.add_taking(row, shape, Role::Slur, |piece| match is_above {
            true => Bounds { bottom: piece.bottom.min(0.0), ..piece },
            false => Bounds { top: piece.top.max(4.0), ..piece },
        });
    }

    fn add_taking(
        &mut self,
        row: usize,
        shape: Shape,
        role: Role,
        room: impl Fn(Bounds) -> Bounds,
    ) {
        let mut all: Option<Bounds> = None;
        shape.pieces(row, |piece| {
            self.occupy(room(piece));
            let old = all.unwrap_or(piece);
            let (left, right) = (old.left.min(piece.left), old.right.max(piece.right));
            all = Some(Bounds {
                left,
                right,
                top: old.top.min(piece.top),
                bottom: old.bottom.max(piece.bottom),
            });
        });
        self.items.push(Item { shape, role, bounds: all.unwrap_or_default() });
    }

    /// Makes later items keep clear of `room`.
    pub fn occupy(&mut self, room: Bounds) {
        let steps = self.steps(room.left, room.right);
        for (side, reach) in self.outline.iter_mut().zip([-room.top as f32, room.bottom as f32]) {
            for step in &mut side[steps.clone()] {
                *step = step.max(reach);
            }
        }
    }

    /// The y of the highest or lowest ink between two x. With none there, it is far the other way.
    pub fn edge(&self, left: f64, right: f64, is_above: bool) -> f64 {
        let side = &self.outline[usize::from(!is_above)][self.steps(left, right)];
        let reach = f64::from(side.iter().copied().fold(f32::MIN, f32::max));
        if is_above { -reach } else { reach }
    }

    /// The y of the origin at which `ink` stands `gap` beyond all that is there, and beyond the staff.
    pub fn beyond(&self, ink: Bounds, is_above: bool, gap: f64) -> f64 {
        let edge = self.edge(ink.left, ink.right, is_above);
        if is_above { edge.min(0.0) - gap - ink.bottom } else { edge.max(4.0) + gap - ink.top }
    }

    /// How far ink reaches above the top line and below the bottom one, in coarse steps from x = 0.
    pub fn coarse_outline(&self) -> Vec<[f32; 2]> {
        let [up, down] = self.outline.each_ref().map(|side| {
            let steps = side[(BEFORE / STEP) as usize..].chunks((COARSE_STEP / STEP) as usize);
            steps.map(|steps| steps.iter().copied().fold(0.0, f32::max))
        });
        up.zip(down).map(|(up, down)| [up, (down - 4.0).max(0.0)]).collect()
    }
}
