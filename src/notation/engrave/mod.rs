//! Engraving a line of music at a given spacing.
//!
//! Each instrument is engraved from the inside out, so that what comes later clears what is there:
//! heads and stems, beams, ties, articulation, tuplets, slurs, ornaments, lines, dynamics and lyrics.

mod beams;
mod chords;
mod directions;
mod lines;
mod lyrics;
mod marks;
mod sheet;
mod slurs;
mod ties;

use std::ops::Range;
use std::sync::Arc;

pub use sheet::COARSE_STEP;

use super::font::Style;
use super::item::{Item, Point, Role, Shape};
use super::model::{Chord, Instrument, Music};
use super::spacing::Spacing;
use crate::error::Result;
use crate::progress::Progress;
use sheet::Sheet;

/// The width of a thin line, such as a hairpin's or a bracket's.
const THIN: f64 = 0.12;

/// A line of music, ready to be drawn.
#[derive(Debug)]
pub struct Engraving {
    pub music: Arc<Music>,
    pub spacing: Spacing,
    /// The directions for all players, which stand on y = 0 of a row of their own; then the staves.
    pub rows: Vec<Row>,
}

#[derive(Debug)]
pub struct Row {
    /// Indices into the music's instruments, and into that one's staves.
    pub instrument: usize,
    pub staff: usize,
    /// The items from left to right.
    pub items: Vec<Item>,
    /// For each item, the furthest right that it or an earlier one reaches.
    reach: Vec<f64>,
    /// How far ink reaches above and below the staff, for each [`COARSE_STEP`].
    pub outline: Vec<[f32; 2]>,
}

/// An engraver of one instrument's share of a line.
struct Engraver<'a> {
    music: &'a Music,
    instrument: &'a Instrument,
    spacing: &'a Spacing,
    /// The row of its first staff, and a sheet for each.
    first_row: usize,
    sheets: Vec<Sheet>,
    /// Indices of its chords in this line.
    chords: Range<usize>,
    /// For each of those, the y of the end of its stem on its own staff.
    tips: Vec<f64>,
    /// For each of those, the y of its highest and lowest ink, with its articulation.
    edges: Vec<[f64; 2]>,
}

impl Engraving {
    /// Engraves the `instruments` at these indices.
    pub fn new(
        music: Arc<Music>,
        instruments: &[usize],
        spacing: Spacing,
        progress: &Progress,
    ) -> Result<Self> {
        let nobody = Instrument { staves: vec![Default::default()], ..Instrument::default() };
        let mut heading = Engraver::new(&music, &nobody, &spacing, 0);
        heading.directions_for_all();
        let mut rows: Vec<Row> =
            heading.sheets.into_iter().map(|it| Row::of(it, usize::MAX, 0)).collect();
        for &index in instruments {
            progress.check()?;
            let mut engraver =
                Engraver::new(&music, &music.instruments[index], &spacing, rows.len());
            engraver.signatures();
            engraver.notes();
            engraver.ties();
            engraver.articulation();
            engraver.slurs(true);
            engraver.tuplets();
            engraver.slurs(false);
            engraver.outer_marks();
            engraver.octave_lines();
            engraver.directions();
            engraver.pedals();
            engraver.lyrics();
            rows.extend(
                engraver.sheets.into_iter().enumerate().map(|it| Row::of(it.1, index, it.0)),
            );
        }
        Ok(Self { music, spacing, rows })
    }
}

impl Row {
    fn of(sheet: Sheet, instrument: usize, staff: usize) -> Self {
        let (outline, mut items) = (sheet.coarse_outline(), sheet.items);
        items.sort_by(|a, b| a.bounds.left.total_cmp(&b.bounds.left));
        let reach = items.iter().scan(f64::MIN, |reach, item| {
            *reach = reach.max(item.bounds.right);
            Some(*reach)
        });
        Self { instrument, staff, reach: reach.collect(), items, outline }
    }

    /// The items that have ink between two x.
    pub fn items_in(&self, xs: Range<f64>) -> impl Iterator<Item = &Item> {
        let later = &self.items[self.reach.partition_point(|reach| *reach < xs.start)..];
        let begun = later.iter().take_while(move |item| item.bounds.left <= xs.end);
        begun.filter(move |item| item.bounds.right >= xs.start)
    }
}

impl<'a> Engraver<'a> {
    fn new(
        music: &'a Music,
        instrument: &'a Instrument,
        spacing: &'a Spacing,
        first_row: usize,
    ) -> Self {
        let span = spacing.span();
        let [first, end] =
            [span.start, span.end].map(|at| instrument.chords.partition_point(|it| it.start < at));
        Self {
            music,
            instrument,
            spacing,
            first_row,
            sheets: instrument.staves.iter().map(|_| Sheet::new(spacing.width())).collect(),
            chords: first..end,
            tips: vec![0.0; end - first],
            edges: vec![[0.0; 2]; end - first],
        }
    }

    /// The chords of this line, with their indices.
    fn own_chords(&self) -> impl Iterator<Item = (usize, &'a Chord)> + use<'a> {
        self.chords.clone().zip(&self.instrument.chords[self.chords.clone()])
    }

    /// The size of the notes in the bar of `chord`.
    fn bar_size(&self, chord: &Chord) -> f64 {
        self.spacing.bar_at(chord.start).size
    }

    fn size(&self, chord: &Chord) -> f64 {
        self.bar_size(chord) * chord.size()
    }

    /// The point at a dx of `chord`'s setting.
    fn point(&self, chord: &Chord, dx: f64, y: f64) -> Point {
        Point {
            x: self.spacing.x(chord.start),
            dx: dx * self.bar_size(chord),
            row: self.first_row + chord.staff,
            y,
        }
    }

    /// The point in the middle of `chord`'s heads.
    fn centre(&self, chord: &Chord, y: f64) -> Point {
        let bar = self.spacing.bar_at(chord.start);
        match chord.filler {
            Some(_) => self.on_staff(chord.staff, (bar.left + bar.signs[2]).midpoint(bar.right), y),
            None => self.point(chord, chord.set.dx + chord.width() / 2.0, y),
        }
    }

    fn on_staff(&self, staff: usize, x: f64, y: f64) -> Point {
        Point { x, dx: 0.0, row: self.first_row + staff, y }
    }

    fn sheet(&self, at: Point) -> &Sheet {
        &self.sheets[at.row - self.first_row]
    }

    fn add(&mut self, at: Point, shape: Shape, role: Role) {
        self.sheets[at.row - self.first_row].add(at.row, shape, role);
    }

    fn sign(&mut self, at: Point, sign: char, size: f64, role: Role) {
        self.add(at, Shape::Sign(at, sign, size), role);
    }

    fn text(&mut self, at: Point, text: &str, style: Style, size: f64) {
        self.add(at, Shape::Text(at, text.into(), style, size), Role::Mark);
    }

    /// Adds thin lines from each of `points` to the next.
    fn path(&mut self, points: &[Point]) {
        for two in points.windows(2) {
            self.add(two[0], Shape::Line([two[0], two[1]], THIN), Role::Mark);
        }
    }
}
