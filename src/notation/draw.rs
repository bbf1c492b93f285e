//! Drawing items on anything that can show a glyph, a rectangle and a band.

use std::f64::consts::TAU;

use super::font::{Bounds, Letter, SIGN_SIZE, Style};
use super::item::{Item, Point, Shape, bezier};
use super::stack::Stack;
use super::staves::STAFF_LINE;

/// A place on a canvas, with y downward.
pub type Spot = [f64; 2];

/// The widths of a slur at its ends and in its middle.
const CURVE_WIDTHS: [f64; 2] = [0.07, 0.22];

/// Something to draw on, in its own units.
pub trait Canvas {
    /// Draws a glyph with its origin at `at`, in a font of `size`.
    fn letter(&mut self, letter: Letter, at: Spot, size: f64);
    /// Draws a letter that our fonts lack, within a square of `size` that stands on `at`.
    fn foreign_letter(&mut self, letter: char, at: Spot, size: f64);
    fn rectangle(&mut self, bounds: Bounds);
    /// Fills the band that runs through these cross-sections.
    fn band(&mut self, sections: &[[Spot; 2]]);

    /// Draws `text` from the start of its baseline.
    fn text(&mut self, text: &str, style: Style, [mut x, y]: Spot, size: f64) {
        /// How far a note or an accidental among words is raised, as a share of their size.
        const RAISED: f64 = 0.15;
        for letter in text.chars() {
            let Some(glyph) = Letter::of(letter, style) else {
                self.foreign_letter(letter, [x, y], size);
                x += size;
                continue;
            };
            let is_raised = style != Style::Sign && glyph.is_sign();
            self.letter(glyph, [x, y - if is_raised { RAISED * size } else { 0.0 }], size);
            x += glyph.advance() * size;
        }
    }
}

/// Where a line of music lies on a canvas.
#[derive(Debug, Clone)]
pub struct Frame {
    /// The x of the line's start, and the length of one space of its x.
    pub origin: f64,
    pub stretch: f64,
    /// The distance between staff lines.
    pub space: f64,
    /// The rows that show, from the top down, each with the y of its top line.
    pub staves: Vec<(usize, f64)>,
    /// The y on which the directions for all stand.
    pub heading: f64,
    /// The size of a pixel, to which thin lines keep so as to be sharp. On paper it is 0.
    pub pixel: f64,
}

impl Frame {
    /// A frame that has no staves yet.
    pub fn new(origin: f64, stretch: f64, space: f64, pixel: f64) -> Self {
        Self { origin, stretch, space, staves: Vec::new(), heading: 0.0, pixel }
    }

    /// Puts `rows` at the distances of `stack`, from `top` down.
    pub fn stack(&mut self, rows: &[usize], stack: &Stack, top: f64) {
        // A staff line fills whole pixels, so an odd number of them has its middle within one.
        let half = self.snap(STAFF_LINE * self.space).max(self.pixel) / 2.0;
        let tops = stack.tops().map(|y| self.snap(top + y * self.space - half) + half);
        self.staves = rows.iter().copied().zip(tops).collect();
        self.heading = self.staves.first().map_or(top, |first| first.1 - stack.lift * self.space);
    }

    /// The nearest edge between pixels.
    pub fn snap(&self, place: f64) -> f64 {
        if self.pixel > 0.0 { (place / self.pixel).round() * self.pixel } else { place }
    }

    pub fn x(&self, x: f64) -> f64 {
        self.snap(self.origin + x * self.stretch)
    }

    pub fn top(&self, row: usize) -> f64 {
        let found = self.staves.binary_search_by_key(&row, |staff| staff.0);
        found.map_or(self.heading, |at| self.staves[at].1)
    }

    pub fn spot(&self, point: Point) -> Spot {
        [self.x(point.x) + point.dx * self.space, self.top(point.row) + point.y * self.space]
    }

    pub fn sign(&self, canvas: &mut dyn Canvas, sign: char, at: Spot, size: f64) {
        if let Some(letter) = Letter::of(sign, Style::Sign) {
            canvas.letter(letter, at, SIGN_SIZE * self.space * size);
        }
    }

    /// Draws a straight line whose `width` is in spaces.
    pub fn line(&self, canvas: &mut dyn Canvas, [from, to]: [Spot; 2], width: f64) {
        let width = width * self.space;
        let across = |middle: f64| {
            let width = self.snap(width).max(self.pixel);
            let start = self.snap(middle - width / 2.0);
            (start, start + width)
        };
        let along = |a: f64, b: f64| (self.snap(a.min(b)), self.snap(a.max(b)));
        let ((left, right), (top, bottom)) = match (from[0] == to[0], from[1] == to[1]) {
            (true, _) => (across(from[0]), along(from[1], to[1])),
            (_, true) => (along(from[0], to[0]), across(from[1])),
            _ => return stroke(canvas, &[from, to], |_| width.max(0.9 * self.pixel)),
        };
        canvas.rectangle(Bounds { left, right, top, bottom });
    }

    /// Draws a Bézier curve that swells from the first of `widths` at its ends to the second.
    pub fn curve(&self, canvas: &mut dyn Canvas, spots: [Spot; 4], widths: [f64; 2]) {
        let length = (spots[3][0] - spots[0][0]).hypot(spots[3][1] - spots[0][1]);
        let steps = (length / self.space).clamp(10.0, 40.0) as usize;
        let spot = |nth: usize| {
            [0, 1].map(|axis| bezier(spots.map(|it| it[axis]), nth as f64 / steps as f64))
        };
        let [thin, thick] =
            [(widths[0] * self.space).max(0.5 * self.pixel), widths[1] * self.space];
        stroke(canvas, &Vec::from_iter((0..=steps).map(spot)), |t| {
            thin + (thick - thin).max(0.0) * 4.0 * t * (1.0 - t)
        });
    }

    pub fn item(&self, canvas: &mut dyn Canvas, item: &Item) {
        /// The lengths of a dash and of a wave, and the most of either in one line.
        const DASH: f64 = 0.6;
        const WAVE: f64 = 0.95;
        const MOST: f64 = 2000.0;
        let spots = |ends: &[Point; 2]| ends.map(|end| self.spot(end));
        match &item.shape {
            Shape::Sign(at, sign, size) => self.sign(canvas, *sign, self.spot(*at), *size),
            Shape::Text(at, text, style, size) => {
                let [x, y] = self.spot(*at);
                canvas.text(text, *style, [x, self.snap(y)], size * self.space);
            }
            Shape::Line(ends, width) => self.line(canvas, spots(ends), *width),
            Shape::Beam(ends, height) => {
                let (half, ends) = (height * self.space / 2.0, spots(ends));
                canvas
                    .band(&ends.map(|[x, y]| [[self.snap(x), y - half], [self.snap(x), y + half]]));
            }
            Shape::Curve(points) => {
                self.curve(canvas, points.map(|it| self.spot(it)), CURVE_WIDTHS)
            }
            Shape::Dashes(ends) => {
                let ([[left, y], [right, _]], dash) = (spots(ends), self.snap(DASH * self.space));
                for nth in 0..((right - left) / (2.0 * dash)).ceil().min(MOST) as usize {
                    let x = left + 2.0 * dash * nth as f64;
                    self.line(canvas, [[x, y], [right.min(x + dash), y]], 0.11);
                }
            }
            Shape::Wave(ends) => {
                let [from, to] = spots(ends);
                let run = [to[0] - from[0], to[1] - from[1]];
                let length = run[0].hypot(run[1]).max(f64::EPSILON);
                let waves = (length / (WAVE * self.space)).round().clamp(1.0, MOST);
                let spot = |nth: usize| {
                    let t = nth as f64 / (8.0 * waves);
                    let aside = 0.2 * self.space * (TAU * waves * t).sin() / length;
                    [from[0] + run[0] * t + run[1] * aside, from[1] + run[1] * t - run[0] * aside]
                };
                let width = |t: f64| self.space * (0.19 - 0.08 * (TAU * waves * t).cos());
                stroke(canvas, &Vec::from_iter((0..=8 * waves as usize).map(spot)), width);
            }
        }
    }
}

/// Draws a line through `spots`, whose width is given for each share of its way.
fn stroke(canvas: &mut dyn Canvas, spots: &[Spot], width: impl Fn(f64) -> f64) {
    let last = spots.len() - 1;
    let section = |(nth, &[x, y]): (usize, &Spot)| {
        let (before, after) = (spots[nth.saturating_sub(1)], spots[last.min(nth + 1)]);
        let run = [after[0] - before[0], after[1] - before[1]];
        let half = width(nth as f64 / last as f64) / 2.0 / run[0].hypot(run[1]).max(f64::EPSILON);
        [[x + run[1] * half, y - run[0] * half], [x - run[1] * half, y + run[0] * half]]
    };
    canvas.band(&Vec::from_iter(spots.iter().enumerate().map(section)));
}
