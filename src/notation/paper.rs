//! The music broken into lines and pages of A4, spaced as an edition is. Measures here are points.

use std::ops::Range;
use std::sync::Arc;

use zeno::{Command, PathBuilder};

use super::draw::{Canvas, Frame, Spot};
use super::engrave::Engraving;
use super::font::{self, Bounds, Letter, Style};
use super::model::Music;
use super::rhythm::quarters;
use super::room::BarRoom;
use super::spacing::{Spacing, edition_width};
use super::stack::{STAFF, Stack};
use super::staves::BRACKET_ROOM;
use crate::error::Result;
use crate::progress::Progress;
use crate::score::Score;
use crate::time::Quarters;

pub const PAPER: [f64; 2] = [595.0, 842.0];
const MARGIN: f64 = 28.0;
/// The distance between staff lines: for one or two staves, and the least however many there are.
const SPACES: Range<f64> = 2.4..5.4;
/// The spaces that a staff takes with its gap, by which the size of many staves is judged.
const STAFF_ROOM: f64 = 12.5;
/// The most staves that all show on every line, and go unnamed after the first.
const FEW_STAVES: usize = 6;
/// The size of a name and of a bar's number, and the most room for names, in staff spaces.
const NAME_SIZE: f64 = 2.0;
const NAMES_ROOM: f64 = 15.0;
/// The most that is added between two lines to fill a page.
const MOST_AIR: f64 = 22.0;

/// One page of music.
#[derive(Default)]
pub struct PaperPage {
    /// Shapes to fill with black.
    pub shapes: Vec<Vec<Command>>,
    pub bars: Vec<PaperBar>,
}

/// Where a bar stands on its page.
pub struct PaperBar {
    /// The number of its line on the page, from 0.
    pub line: usize,
    /// Positions and their x, from its left bar line through its notes to its right one.
    pub stops: Vec<(Quarters, f64)>,
    /// The heights of its top and its bottom staff line.
    pub heights: Range<f64>,
    /// The height above which its line has no ink.
    pub ceiling: f64,
}

/// A line that has been engraved, and waits for its place on a page.
struct Line {
    engraving: Engraving,
    stack: Stack,
    space: f64,
    /// The spaces from the margin to its staves, and on to its music.
    indent: f64,
    signature: f64,
}

/// A breaker of one score into lines.
struct Breaker<'a> {
    score: &'a Score,
    music: Arc<Music>,
    rooms: Vec<BarRoom>,
    is_large: bool,
    space: f64,
}

/// The pages of `score`, with `headroom` above each line. None if it is too large to engrave.
pub fn paper_pages(score: &Score, headroom: f64, progress: &Progress) -> Result<Vec<PaperPage>> {
    let Some(music) = Music::of(score, false).map(Arc::new) else { return Ok(Vec::new()) };
    let staves: usize = music.instruments.iter().map(|it| it.staves.len()).sum();
    let height = PAPER[1] - 2.0 * MARGIN;
    let fitting = (height - headroom) / (STAFF_ROOM * staves as f64);
    let space = (SPACES.end - 0.2 * staves.saturating_sub(2).min(FEW_STAVES) as f64)
        .min(fitting)
        .max(SPACES.start);
    let rooms = BarRoom::all(&music, &Vec::from_iter(&music.instruments));
    let breaker = Breaker { score, music, rooms, is_large: staves > FEW_STAVES, space };

    let (mut pages, mut lines) = (Vec::new(), Vec::<Line>::new());
    let used = |lines: &[Line]| lines.iter().map(|line| headroom + line.height()).sum::<f64>();
    for bars in breaker.breaks() {
        let mut line = breaker.line(bars.clone(), space, progress)?;
        if headroom + line.height() > height {
            line =
                breaker.line(bars, 0.95 * space * (height - headroom) / line.height(), progress)?;
        }
        if !lines.is_empty() && used(&lines) + headroom + line.height() > height {
            let air = ((height - used(&lines)) / lines.len() as f64).min(MOST_AIR);
            pages.push(breaker.page(&std::mem::take(&mut lines), headroom, air));
        }
        lines.push(line);
    }
    pages.push(breaker.page(&lines, headroom, 0.0));
    Ok(pages)
}

impl Line {
    fn height(&self) -> f64 {
        self.stack.height() * self.space
    }
}

impl Breaker<'_> {
    fn opens_movement(&self, bar: usize) -> bool {
        self.music.bars.get(bar).is_none_or(|bar| self.music.movements.contains(&bar.span.start))
    }

    fn has_names(&self, bar: usize) -> bool {
        self.is_large || self.music.instruments.len() > 1 && self.opens_movement(bar)
    }

    /// The spaces before the staves of a line that begins with `bar`, and from there to its music.
    fn margins(&self, bar: usize) -> [f64; 2] {
        let names = self.music.instruments.iter().filter(|_| self.has_names(bar));
        let widest = names
            .map(|it| font::width(&it.name, Style::Roman) * NAME_SIZE + 1.0)
            .fold(0.0, f64::max);
        let first = &self.music.bars[bar];
        [
            BRACKET_ROOM + widest.min(NAMES_ROOM),
            self.music.signature_width(first.span.start, first.shows_metre),
        ]
    }

    /// The spaces that the music of a line has.
    fn width(&self, first: usize, space: f64) -> f64 {
        (PAPER[0] - 2.0 * MARGIN) / space - self.margins(first).iter().sum::<f64>()
    }

    fn bar_width(&self, bar: usize, first: usize, stretch: f64) -> f64 {
        edition_width(&self.music.bars[bar], &self.rooms[bar], bar == first, stretch)
    }

    /// The bars of each line, chosen so that all lines are about as full (Knuth and Plass, 1981).
    fn breaks(&self) -> Vec<Range<usize>> {
        /// The least stretch at which a line is still easy to read.
        const TIGHTEST: f64 = 0.8;
        let count = self.music.bars.len();
        let mut best = vec![(0.0, count); count + 1];
        for first in (0..count).rev() {
            let (width, mut least, mut usual) = (self.width(first, self.space), 0.0, 0.0);
            best[first] = (f64::MAX, first + 1);
            for end in first + 1..=count {
                least += self.bar_width(end - 1, first, TIGHTEST);
                usual += self.bar_width(end - 1, first, 1.0);
                if least > width && end > first + 1 {
                    break;
                }
                let cost = best[end].0 + (usual / width).ln().powi(2);
                if cost < best[first].0 {
                    best[first] = (cost, end);
                }
                if self.opens_movement(end) {
                    break;
                }
            }
        }
        let starts =
            std::iter::successors(Some(0), |&first| Some(best[first].1).filter(|end| *end < count));
        starts.map(|first| first..best[first].1).collect()
    }

    fn line(&self, bars: Range<usize>, space: f64, progress: &Progress) -> Result<Line> {
        /// The most stretch of a line that ends a movement. A shorter one is left short.
        const LOOSEST: f64 = 2.0;
        let (music, [indent, signature]) = (&self.music, self.margins(bars.start));
        let mut width = self.width(bars.start, space);
        if self.opens_movement(bars.end) {
            width =
                width.min(bars.clone().map(|bar| self.bar_width(bar, bars.start, LOOSEST)).sum());
        }
        let spacing = Spacing::as_edition(&music.bars, &self.rooms, bars.clone(), width);
        let all = || 0..music.instruments.len();
        let playing: Vec<usize> =
            all().filter(|&at| music.instruments[at].plays_in(spacing.span())).collect();
        let shows_all = !self.is_large || self.opens_movement(bars.start) || playing.is_empty();
        let shown = if shows_all { all().collect() } else { playing };
        let engraving = Engraving::new(music.clone(), &shown, spacing, progress)?;
        let mut stack = Stack::of(&engraving, &Vec::from_iter(1..engraving.rows.len()), 0.0..width);
        // A few staves look cramped at the least distance, and the bar's number needs room.
        stack.widen(
            std::iter::once(4.0)
                .chain((2..engraving.rows.len()).map(|_| if self.is_large { 0.0 } else { 6.0 }))
                .chain([0.0]),
            f64::MAX,
        );
        Ok(Line { engraving, stack, space, indent, signature })
    }

    fn page(&self, lines: &[Line], headroom: f64, air: f64) -> PaperPage {
        let (mut page, mut top) = (PaperPage::default(), MARGIN + headroom);
        for (number, line) in lines.iter().enumerate() {
            let (engraving, space) = (&line.engraving, line.space);
            let left = MARGIN + line.indent * space;
            let mut frame = Frame::new(left + line.signature * space, space, space, 0.0);
            frame.stack(&Vec::from_iter(1..engraving.rows.len()), &line.stack, top);
            let (width, first) = (engraving.spacing.width(), engraving.spacing.range.start);
            let bar = &self.music.bars[first];
            engraving.draw_staff_lines(&mut page, &frame, left..frame.x(width));
            engraving.draw_signature(&mut page, &frame, left, bar.span.start, bar.shows_metre);
            engraving.draw_bar_lines(&mut page, &frame, 0.0..width);
            for item in engraving.rows.iter().flat_map(|row| &row.items) {
                frame.item(&mut page, item);
            }
            let heights = frame.staves[0].1..frame.staves[frame.staves.len() - 1].1 + STAFF * space;
            if !self.opens_movement(first) {
                let at = [left, heights.start - 2.2 * space];
                page.text(&self.score.bars[bar.index].number, Style::Italic, at, NAME_SIZE * space);
            }
            if self.has_names(first) {
                names(&mut page, engraving, &frame, MARGIN..left - (BRACKET_ROOM + 0.5) * space);
            }
            for place in &engraving.spacing.bars {
                let ends = [(place.span.start, place.left), (place.span.end, place.right)];
                let stops = [ends[0]]
                    .into_iter()
                    .chain(place.columns.iter().skip(1).copied())
                    .chain([ends[1]]);
                let stops = stops.map(|(position, x)| (quarters(position), frame.x(x))).collect();
                page.bars.push(PaperBar {
                    line: number,
                    stops,
                    heights: heights.clone(),
                    ceiling: top,
                });
            }
            top += line.height() + headroom + air;
        }
        page
    }
}

/// Writes each instrument's name so that it ends at the end of `xs`, smaller if it is long.
fn names(page: &mut PaperPage, engraving: &Engraving, frame: &Frame, xs: Range<f64>) {
    for (row, ys) in engraving.runs(frame, |a, b| engraving.is_one_instrument(a, b)) {
        let name = &engraving.music.instruments[engraving.rows[row].instrument].name;
        let width = font::width(name, Style::Roman);
        let size = (NAME_SIZE * frame.space).min((xs.end - xs.start) / width);
        page.text(
            name,
            Style::Roman,
            [xs.end - width * size, ys.start.midpoint(ys.end) + 0.3 * size],
            size,
        );
    }
}

impl PaperPage {
    fn polygon(&mut self, mut corners: impl Iterator<Item = Spot>) {
        let (Some(first), shape) = (corners.next(), self.shapes.push_mut(Vec::new())) else {
            return;
        };
        shape.move_to(first.map(|it| it as f32));
        for corner in corners {
            shape.line_to(corner.map(|it| it as f32));
        }
        shape.close();
    }
}

impl Canvas for PaperPage {
    fn letter(&mut self, letter: Letter, at: Spot, size: f64) {
        self.shapes.extend(Some(letter.outline(at, size)).filter(|outline| !outline.is_empty()));
    }

    /// Draws a blank to write the letter on.
    fn foreign_letter(&mut self, _: char, [x, y]: Spot, size: f64) {
        self.rectangle(Bounds {
            left: x + 0.1 * size,
            right: x + 0.9 * size,
            top: y,
            bottom: y + 0.05 * size,
        });
    }

    fn rectangle(&mut self, Bounds { left, right, top, bottom }: Bounds) {
        self.polygon([[left, top], [right, top], [right, bottom], [left, bottom]].into_iter());
    }

    fn band(&mut self, sections: &[[Spot; 2]]) {
        self.polygon(sections.iter().map(|it| it[0]).chain(sections.iter().rev().map(|it| it[1])));
    }
}
