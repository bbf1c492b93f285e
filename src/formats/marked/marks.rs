//! The brackets, splices and notes of a comp, and drawing them on a sheet. Measures are points.

use std::ops::Range;

use super::document::{BLACK, Colour, Document};
use super::{Sheet, SheetBar};
use crate::comp::{Comp, Route, Stretch, held_positions, layout};
use crate::error::Result;
use crate::formats::daw::edits;
use crate::score::Score;
use crate::take::{Material, nth_time};
use crate::text::clock;
use crate::time::Quarters;

/// The colours of pencils, which stay dark on a printer that has only black.
const TAKE: Colour = [0.05, 0.27, 0.68];
const SPLICE: Colour = [0.78, 0.1, 0.1];
const NOTE: Colour = [0.0, 0.42, 0.25];
const WHITE: Colour = [1.0; 3];
/// The longer side of the paper if the sheet's is not that of any usual paper, and those that are.
const A4_LENGTH: f32 = 842.0;
const USUAL_LENGTHS: Range<f32> = 780.0..1200.0;
/// The share of the paper's width that the music keeps. The rest is a margin for the notes.
const MUSIC: f32 = 0.82;
/// The room above the music, and that around the text in the margins.
const HEAD: f32 = 44.0;
const EDGE: f32 = 16.0;
/// The height of a row of brackets, and that of a bracket's hooks.
const ROW: f32 = 10.0;
const HOOK: f32 = 4.0;
const LABEL: f32 = 8.0;
const SMALL: f32 = 6.5;
const LEADING: f32 = 1.3;
/// The most by which a cut comes before the note that it is shown at.
const LEAD: Quarters = Quarters(0.5);
/// The least of a bar that a bracket is drawn over.
const SLIVER: Quarters = Quarters(0.06);

/// All that is to be written into the music.
pub struct Marks<'a> {
    route: &'a Route,
    pub(super) brackets: Vec<Bracket>,
    pub(super) remarks: Vec<Remark>,
}

/// The music that one pass supplies.
#[derive(Debug)]
pub(super) struct Bracket {
    pub span: Range<Quarters>,
    pub leg: usize,
    /// The take's name in ever shorter forms.
    pub names: [String; 3],
}

/// A splice or a note, with the sign that stands for it in the music.
#[derive(Debug)]
pub(super) struct Remark {
    pub position: Quarters,
    pub sign: String,
    pub words: String,
    pub is_splice: bool,
}

/// A piece of a bracket, over one system.
#[derive(Debug, PartialEq)]
pub(super) struct Piece {
    pub bracket: usize,
    /// The times through that came before it.
    pub row: usize,
    pub across: Range<f32>,
    /// Whether the bracket begins in it, and whether it ends in it.
    pub hooks: [bool; 2],
}

impl<'a> Marks<'a> {
    pub fn of(comp: &'a Comp, material: &Material) -> Result<Self> {
        let (score, stretches) = (material.score(comp.score)?, layout(comp, material));
        let mut marks = Self { route: &comp.route, brackets: Vec::new(), remarks: Vec::new() };
        let (rows, mut noted) = (edits(comp, material)?, Vec::new());
        for (at, stretch) in stretches.iter().enumerate() {
            let Stretch { positions, leg, clip, .. } = stretch;
            let first = held_positions(comp, material, stretch).map(|held| *held.start());
            let start =
                first.filter(|it| it.distance(positions.start) < LEAD).unwrap_or(positions.start);
            if let Some(last) = marks.brackets.last_mut()
                && last.leg == *leg
                && last.span.end.distance(start) < LEAD
            {
                last.span.end = start;
            }
            let take = material.take(stretch.take)?;
            let digits =
                take.name.rsplit(|it: char| !it.is_ascii_digit()).find(|it| !it.is_empty());
            let full = match take.alignment.passes.len() {
                1 => take.name.clone(),
                _ => format!("{}, pass {}", take.name, stretch.pass + 1),
            };
            let names = [full, take.name.clone(), digits.unwrap_or(&take.name).into()];
            marks.brackets.push(Bracket { span: start..positions.end, leg: *leg, names });

            let place = |position: Quarters| match comp.route.legs_through(position).count() {
                ..2 => score.label(position),
                _ => format!(
                    "{}, {}",
                    score.label(position),
                    nth_time(comp.route.times_before(*leg, position) + 1)
                ),
            };
            if at > 0 && stretches[at - 1].clip != *clip {
                let when = clock(rows[*clip].times.start, 1);
                let words = format!("Bar {}: to {}, at {when}", place(start), take.name);
                let sign = (clip + 1).to_string();
                marks.remarks.push(Remark { position: start, sign, words, is_splice: true });
            }
            let heard = &stretch.take_times;
            for (index, mark) in take.review.marks.iter().enumerate() {
                let is_heard = mark.times.start < heard.end && heard.start < mark.times.end;
                if is_heard && !mark.note.trim().is_empty() && !noted.contains(&(take.id, index)) {
                    let map = &take.alignment.passes[stretch.pass].map;
                    let position = (map.position_at(mark.times.start) + SLIVER).max(start);
                    let words = format!("Bar {}, {}: {}", place(position), take.name, mark.note);
                    let sign = char::from(b'a' + (noted.len() % 26) as u8).to_string();
                    marks.remarks.push(Remark { position, sign, words, is_splice: false });
                    noted.push((take.id, index));
                }
            }
        }
        Ok(marks)
    }

    /// The pieces of the brackets over the bars of one system.
    pub(super) fn pieces(&self, bars: &[SheetBar]) -> Vec<Piece> {
        let mut pieces: Vec<Piece> = Vec::new();
        for (bracket, Bracket { span, leg, .. }) in self.brackets.iter().enumerate() {
            for bar in bars {
                let own = bar.stops.span();
                let (from, to) = (span.start.max(own.start), span.end.min(own.end));
                if to - from < SLIVER {
                    continue;
                }
                let row = bar.times_before + self.route.times_before(*leg, from);
                let across = bar.stops.x_at(from)..bar.stops.x_at(to);
                let hooks = [from - span.start < SLIVER, span.end - to < SLIVER];
                let is_same = |piece: &&mut Piece| (piece.bracket, piece.row) == (bracket, row);
                match pieces.iter_mut().rfind(is_same) {
                    Some(piece) => (piece.across.end, piece.hooks[1]) = (across.end, hooks[1]),
                    None => pieces.push(Piece { bracket, row, across, hooks }),
                }
            }
        }
        pieces
    }

    /// Adds a page with the sheet's music and its marks.
    pub fn draw(&self, document: &mut Document, sheet: &Sheet, title: &str) {
        let length = sheet.size[0].max(sheet.size[1]);
        let to_paper = if USUAL_LENGTHS.contains(&length) { 1.0 } else { A4_LENGTH / length };
        let (paper, scale) = (sheet.size.map(|side| side * to_paper), MUSIC * to_paper);
        document.page(paper, |document| {
            document.music(sheet, scale, [0.0, HEAD]);
            if let Some(title) = document.fonts.wrapped(title, LABEL, paper[0] - 4.0 * EDGE).first()
            {
                document.text([2.0 * EDGE, 2.0 * EDGE], title, LABEL, BLACK);
            }
            let mut pencil = Pencil { document, scale, paper, margin_top: 0.0 };
            for bars in sheet.bars.chunk_by(|a, b| a.system == b.system) {
                pencil.brackets(&self.pieces(bars), &self.brackets, bars[0].marks_foot);
                let mut last = None;
                for remark in &self.remarks {
                    let position = remark.position + Score::SAME_POSITION;
                    if let Some(bar) = bars.iter().find(|bar| bar.stops.span().contains(&position))
                    {
                        pencil.remark(remark, bar, &mut last);
                    }
                }
            }
        });
    }
}

/// A page that is being marked.
struct Pencil<'a> {
    document: &'a mut Document,
    /// The paper's points for each of the sheet's.
    scale: f32,
    paper: [f32; 2],
    /// The height from which the margin is still free.
    margin_top: f32,
}

impl Pencil<'_> {
    fn y(&self, on_sheet: f32) -> f32 {
        HEAD + on_sheet * self.scale
    }

    fn brackets(&mut self, pieces: &[Piece], brackets: &[Bracket], foot: f32) {
        let mut rows: Vec<usize> = pieces.iter().map(|piece| piece.row).collect();
        rows.sort();
        rows.dedup();
        for Piece { bracket, row, across, hooks } in pieces {
            let y =
                self.y(foot) - HOOK - ROW * rows.iter().filter(|other| *other > row).count() as f32;
            let (left, right) = (across.start * self.scale + 1.0, across.end * self.scale - 1.0);
            let [first, last] = hooks.map(|is_end| if is_end { y + HOOK } else { y });
            self.document.line(&[[left, first], [left, y], [right, y], [right, last]], TAKE, 0.9);
            let names = &brackets[*bracket].names;
            let timed = (rows != [0]).then(|| format!("{} ({})", names[0], nth_time(row + 1)));
            let fonts = &mut self.document.fonts;
            let mut forms = timed.iter().chain(names);
            let name = forms.find(|it| fonts.width(it, LABEL) + 2.0 * HOOK < right - left);
            let name = name.unwrap_or(&names[2]);
            let width = fonts.width(name, LABEL) + 2.0;
            let x = left + HOOK.min((right - left - width) / 2.0).max(0.0);
            self.document.plate([x, y - LABEL / 2.0], [width, LABEL], WHITE);
            self.document.text([x + 1.0, y + 0.36 * LABEL], name, LABEL, TAKE);
        }
    }

    /// Draws a remark at its place and in the margin. `last` is where the system's last sign ends.
    fn remark(&mut self, remark: &Remark, bar: &SheetBar, last: &mut Option<Range<f32>>) {
        let colour = if remark.is_splice { SPLICE } else { NOTE };
        let x = bar.stops.x_at(remark.position) * self.scale;
        let (top, bottom) = (self.y(bar.heights.start), self.y(bar.heights.end));
        if remark.is_splice {
            self.document.line(
                &[[x, self.y(bar.marks_foot).min(top)], [x, bottom + HOOK]],
                colour,
                1.1,
            );
        }
        let x = last.as_ref().filter(|last| last.contains(&x)).map_or(x, |last| last.end);
        let width = self.sign([x, bottom + HOOK], &remark.sign, colour);
        *last = Some(x - width..x + width + 1.0);

        let (left, mut y) = (MUSIC * self.paper[0], self.margin_top.max(top));
        // The table that follows has every note, also those for which the margin has no room.
        if y > self.paper[1] - 2.0 * EDGE {
            return;
        }
        let left = left + self.sign([left, y], &remark.sign, colour) + 2.0;
        for line in self.document.fonts.wrapped(&remark.words, SMALL, self.paper[0] - EDGE - left) {
            if y < self.paper[1] - EDGE {
                self.document.text([left, y + SMALL], &line, SMALL, colour);
                y += LEADING * SMALL;
            }
        }
        self.margin_top = y + HOOK;
    }

    /// Draws a sign on a plate from its top left, and gives its width.
    fn sign(&mut self, [x, y]: [f32; 2], sign: &str, colour: Colour) -> f32 {
        let width = self.document.fonts.width(sign, SMALL) + 4.0;
        self.document.plate([x - 0.55, y], [width, LEADING * SMALL], colour);
        self.document.text([x + 1.45, y + SMALL], sign, SMALL, WHITE);
        width
    }
}
