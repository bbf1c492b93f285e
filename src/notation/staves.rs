//! Drawing what depends on which staves show: their lines, bar lines, brackets and signatures.

use std::ops::Range;

use super::draw::{Canvas, Frame};
use super::engrave::Engraving;
use super::font;
use super::model::{BarLine, Staff};
use super::rhythm::Ticks;
use super::stack::STAFF;
use super::{signature, signs};

pub const STAFF_LINE: f64 = 0.1;
const THIN_LINE: f64 = 0.16;
const THICK_LINE: f64 = 0.5;
/// The dx of a line's clef, and the room that it has with the gap before it.
const CLEF_DX: f64 = 0.7;
const CLEF_ROOM: f64 = 3.3;
/// The room between a signature and the music.
const SIGNATURE_GAP: f64 = 0.4;
/// The room that a brace or a bracket takes before the staves.
pub const BRACKET_ROOM: f64 = 1.7;

impl Engraving {
    pub fn staff(&self, row: usize) -> &Staff {
        &self.music.instruments[self.rows[row].instrument].staves[self.rows[row].staff]
    }

    /// Index of the group that the instrument of `row` is in.
    fn group(&self, row: usize) -> Option<usize> {
        self.music.groups.iter().position(|it| it.instruments.contains(&self.rows[row].instrument))
    }

    /// The y between which each run of staves lies whose neighbours are `joined`, and its first row.
    pub fn runs(
        &self,
        frame: &Frame,
        joined: impl Fn(usize, usize) -> bool,
    ) -> Vec<(usize, Range<f64>)> {
        let runs = frame.staves.chunk_by(|a, b| joined(a.0, b.0));
        runs.map(|run| (run[0].0, run[0].1..run[run.len() - 1].1 + STAFF * frame.space)).collect()
    }

    pub fn is_one_instrument(&self, upper: usize, lower: usize) -> bool {
        self.rows[upper].instrument == self.rows[lower].instrument
    }

    fn is_one_group(&self, upper: usize, lower: usize) -> bool {
        self.group(upper).is_some() && self.group(upper) == self.group(lower)
    }

    /// Draws the staff lines between two x of the canvas.
    pub fn draw_staff_lines(&self, canvas: &mut dyn Canvas, frame: &Frame, xs: Range<f64>) {
        for &(row, top) in &frame.staves {
            for line in if self.staff(row).has_one_line { 2..3 } else { 0..5 } {
                let y = top + f64::from(line) * frame.space;
                frame.line(canvas, [[xs.start, y], [xs.end, y]], STAFF_LINE);
            }
        }
    }

    /// Draws the bar lines and repeat signs between two x of the line. They run through the staves
    /// of a group, but not through a singer's words.
    pub fn draw_bar_lines(&self, canvas: &mut dyn Canvas, frame: &Frame, xs: Range<f64>) {
        let runs = self.runs(frame, |upper, lower| {
            !self.staff(upper).is_sung
                && (self.is_one_instrument(upper, lower) || self.is_one_group(upper, lower))
        });
        let line = |canvas: &mut dyn Canvas, x: f64, dx: f64, width: f64| {
            let x = frame.x(x) + dx * frame.space;
            for (_, ys) in &runs {
                let over = frame.pixel.max(STAFF_LINE * frame.space) / 2.0;
                frame.line(canvas, [[x, ys.start - over], [x, ys.end + over]], width);
            }
        };
        let dots = |canvas: &mut dyn Canvas, x: f64, dx: f64| {
            for (top, y) in frame.staves.iter().flat_map(|staff| [(staff.1, 1.5), (staff.1, 2.5)]) {
                frame.sign(
                    canvas,
                    signs::REPEAT_DOT,
                    [frame.x(x) + dx * frame.space, top + y * frame.space],
                    1.0,
                );
            }
        };
        let first = self.spacing.bars.partition_point(|bar| bar.right < xs.start);
        let bars = &self.music.bars[self.spacing.range.clone()];
        for (nth, place) in
            self.spacing.bars.iter().enumerate().skip(first).take_while(|it| it.1.left <= xs.end)
        {
            let (bar, x) = (&bars[nth], place.right);
            match bar.closing {
                BarLine::Plain => line(canvas, x, 0.0, THIN_LINE),
                BarLine::Double => {
                    line(canvas, x, 0.0, THIN_LINE);
                    line(canvas, x, -0.55, THIN_LINE);
                }
                BarLine::Final | BarLine::Repeat => {
                    line(canvas, x, -THICK_LINE / 2.0, THICK_LINE);
                    line(canvas, x, -0.95, THIN_LINE);
                }
            }
            if bar.closing == BarLine::Repeat {
                dots(canvas, x, -BarLine::Repeat.width());
            }
            if bar.opens_repeat {
                // Back to back, two repeat signs share their thick line.
                let is_shared =
                    nth > 0 && place.signs[1] == 0.0 && bars[nth - 1].closing >= BarLine::Final;
                let dx = if is_shared {
                    -THICK_LINE
                } else {
                    place.signs[1] + if place.signs[1] > 0.0 { 0.4 } else { 0.0 }
                };
                line(canvas, place.left, dx + THICK_LINE / 2.0, THICK_LINE);
                line(canvas, place.left, dx + 0.95, THIN_LINE);
                dots(canvas, place.left, dx + 1.3);
            }
        }
    }

    /// Draws the brackets, clefs, keys and perhaps the metre in force at `position`. The staves begin
    /// at `left` on the canvas.
    pub fn draw_signature(
        &self,
        canvas: &mut dyn Canvas,
        frame: &Frame,
        left: f64,
        position: Ticks,
        with_metre: bool,
    ) {
        let staves = || frame.staves.iter().map(|staff| self.staff(staff.0));
        let metre_dx = CLEF_ROOM + keys_width(staves(), position);
        let bar = &self.music.bars[self.music.bar_index(position)];
        for (staff, &(_, top)) in staves().zip(&frame.staves) {
            let clef = staff.clef_at(position);
            let key =
                signature::key(staff, position, false).map(|it| (it.0, CLEF_ROOM + it.1, it.2));
            let metre = signature::metre(bar)
                .into_iter()
                .filter(|_| with_metre)
                .map(|it| (it.0, metre_dx + it.1, it.2));
            for (sign, dx, y) in
                [(clef.sign(), CLEF_DX, clef.y())].into_iter().chain(key).chain(metre)
            {
                frame.sign(canvas, sign, [left + dx * frame.space, top + y * frame.space], 1.0);
            }
        }
        if let [(_, ys)] = &self.runs(frame, |_, _| true)[..]
            && frame.staves.len() > 1
        {
            frame.line(canvas, [[left, ys.start], [left, ys.end]], THIN_LINE);
        }
        let is_single = |ys: &Range<f64>| ys.end - ys.start < (STAFF + 1.0) * frame.space;
        for (row, ys) in self
            .runs(frame, |a, b| self.is_one_group(a, b))
            .into_iter()
            .filter(|it| !is_single(&it.1))
        {
            let is_braced = self.group(row).is_some_and(|group| self.music.groups[group].is_braced);
            if is_braced {
                brace(canvas, frame, left, ys)
            } else {
                bracket(canvas, frame, left, ys)
            }
        }
        for (row, ys) in self
            .runs(frame, |a, b| self.is_one_instrument(a, b))
            .into_iter()
            .filter(|it| !is_single(&it.1))
        {
            brace(
                canvas,
                frame,
                left - if self.group(row).is_some() { 0.7 * frame.space } else { 0.0 },
                ys,
            );
        }
    }
}

fn keys_width<'a>(staves: impl Iterator<Item = &'a Staff>, position: Ticks) -> f64 {
    staves.map(|staff| signature::width(signature::key(staff, position, false))).fold(0.0, f64::max)
}

impl super::model::Music {
    /// The room from the start of the staves to the music, for a line that begins at `position`.
    pub fn signature_width(&self, position: Ticks, with_metre: bool) -> f64 {
        let staves = self.instruments.iter().flat_map(|instrument| &instrument.staves);
        let metre = if with_metre {
            signature::metre_width(&self.bars[self.bar_index(position)])
        } else {
            0.0
        };
        CLEF_ROOM + keys_width(staves, position) + metre + SIGNATURE_GAP
    }
}

fn bracket(canvas: &mut dyn Canvas, frame: &Frame, left: f64, ys: Range<f64>) {
    let (x, over) = (frame.snap(left - 0.95 * frame.space), 0.25 * frame.space);
    let middle = x + THICK_LINE * frame.space / 2.0;
    let (top, bottom) = (frame.snap(ys.start - over), frame.snap(ys.end + over));
    frame.line(canvas, [[middle, top], [middle, bottom]], THICK_LINE);
    let size = 1.6 / font::ink(signs::BRACKET_TOP).right;
    frame.sign(canvas, signs::BRACKET_TOP, [x, top], size);
    frame.sign(canvas, signs::BRACKET_BOTTOM, [x, bottom], size);
}

/// Draws a brace as two swelling curves, so that it is as slender at any height.
fn brace(canvas: &mut dyn Canvas, frame: &Frame, left: f64, ys: Range<f64>) {
    let (tip, point) = (left - 0.3 * frame.space, left - 1.5 * frame.space);
    let (middle, swing) = (ys.start.midpoint(ys.end), 1.1 * frame.space);
    for end in [ys.start, ys.end] {
        let y = |share: f64| end + (middle - end) * share;
        let spots = [[tip, end], [point - swing, y(0.3)], [tip + swing, y(0.72)], [point, middle]];
        frame.curve(canvas, spots, [0.06, 0.55]);
    }
}
