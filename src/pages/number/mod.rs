//! Numbering the bars of an edition.
//!
//! With a score, the numbering is the cheapest path through the pages' lines and the score's bars
//! together, so that a doubtful line is settled by all that comes before and after it.

mod cells;
mod path;
#[cfg(test)]
mod tests;
mod written;

use std::ops::Range;

use super::{Area, Page, PageCorrections, Stops};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::score::Score;
use crate::time::Quarters;
use cells::{Cell, Graph};
use path::{Move, Search, Step};
use written::Written;

/// The odds within which a line's looks leave a doubt.
const DOUBTFUL_ODDS: f32 = 1.2;
/// The cost within which another numbering leaves a doubt.
const DOUBTFUL_MARGIN: f32 = 1.8;
/// The bars on either side over which a likeness to the score is judged, and the mean misfit of
/// their notes from which there is none.
const NEIGHBOURS: usize = 5;
const UNLIKE: f32 = 0.7;
/// The most staves of a system that may be one player's part.
const STAVES_OF_A_PART: usize = 2;
/// The most pairs of a line and a bar that are searched: 160 MB, and a few seconds.
const MOST_STATES: usize = 20_000_000;

/// A bar as it is printed.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PageBar {
    /// Indices into the pages, and into that page's systems.
    pub page: usize,
    pub system: usize,
    pub area: Area,
    /// Its number in the score, or its count if there is none. Music that the score lacks has none.
    pub number: String,
    /// What it stands for: twice over if the score has a repeat written out.
    pub held: Vec<Held>,
    pub doubt: Option<Doubt>,
    /// Whether the user gave it its number.
    pub is_given: bool,
}

/// The stretch of a score that a printed bar stands for: a bar, a part of one, or a long rest.
#[derive(Debug, Clone, PartialEq)]
pub struct Held {
    pub score: usize,
    pub stops: Stops,
}

/// Why a bar's number may be wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    Line,
    Extra,
    Lacking,
    Number,
    Unlike,
    LongRest,
}

impl Doubt {
    pub fn words(self) -> &'static str {
        match self {
            Self::Line => "a bar line here is not clear",
            Self::Extra => "the page seems to have a bar more than the score here",
            Self::Lacking => "the score seems to have more bars than the page here",
            Self::Number => "another number fits nearly as well",
            Self::Unlike => "the notes here don't look like the score's",
            Self::LongRest => "this is a rest of several bars, and only a score tells how many",
        }
    }
}

impl Held {
    pub fn span(&self) -> Range<Quarters> {
        self.stops.span()
    }

    /// A cell as a stretch of `bar`. Its note heads place the notes, if there are as many of each.
    fn of(cell: &Cell, bar: &Written, span: Range<Quarters>) -> Self {
        let notes = bar.black.iter().copied().zip(cell.notes.iter().copied());
        let is_inner = |note: &(Quarters, f32)| span.start < note.0 && note.0 < span.end;
        let notes = notes.filter(|note| bar.black.len() == cell.notes.len() && is_inner(note));
        let stops = [(span.start, cell.music_left)].into_iter().chain(notes);
        Self {
            score: bar.score,
            stops: Stops(stops.chain([(span.end, cell.area.right)]).collect()),
        }
    }
}

impl PageBar {
    /// The stretch that the bar holds around a position of a score, if any.
    pub fn holding(&self, score: usize, position: Quarters) -> Option<&Held> {
        let position = position + Score::SAME_POSITION;
        self.held.iter().find(|held| held.score == score && held.span().contains(&position))
    }

    fn of(cell: &Cell) -> Self {
        let &Cell { page, system, area, .. } = cell;
        Self { page, system, area, is_given: cell.given.is_some(), ..Self::default() }
    }
}

/// The bars of `pages` in reading order, numbered against `scores`, each of which comes with its id.
pub fn number(
    pages: &[Page],
    corrections: &PageCorrections,
    scores: &[(usize, &Score)],
    progress: &Progress,
) -> Result<Vec<PageBar>> {
    let pages = corrections.applied(pages);
    let plain = Graph::of(&pages, &corrections.numbers);
    if scores.is_empty() {
        return Ok(counted(&plain));
    }
    let may_be_written_out = scores.iter().any(|(_, score)| score.jumps.is_empty());
    let graph = if may_be_written_out { plain.with_repeats() } else { plain };
    let whole = Written::all(scores, None);
    let states = graph.links.len() * (whole.len() + 1);
    if states > MOST_STATES {
        let cause = "the PDF and the score are too long to number together; open one work's pages";
        return Err(Error::Refused(cause.into()));
    }
    let systems = || pages.iter().flat_map(|page| &page.systems);
    let may_be_part =
        2 * systems().filter(|it| it.staves <= STAVES_OF_A_PART).count() > systems().count();
    let parts = scores.iter().map(|(_, score)| score.parts.len()).max().unwrap_or(0);
    let parts = if may_be_part && parts > 1 { parts.min(4 * MOST_STATES / states) } else { 0 };
    let mut best = Search::run(&graph, whole, progress)?;
    for part in 0..parts {
        let other = Search::run(&graph, Written::all(scores, Some(part)), progress)?;
        if other.cost() < best.cost() {
            best = other;
        }
    }
    Ok(numbered(&graph, &best.written, &best.steps(progress)?))
}

/// The bars by the looks of their lines alone, counted from 1 or from a number that the user gave.
fn counted(graph: &Graph) -> Vec<PageBar> {
    let (mut bars, mut count) = (Vec::new(), 0u32);
    for cell in graph.cells.iter().filter(|cell| cell.is_likeliest) {
        count = count.saturating_add((!cell.after.is_open).into());
        let digits =
            |given: &String| given.split(|it: char| !it.is_ascii_digit()).next()?.parse().ok();
        count = cell.given.as_ref().and_then(digits).unwrap_or(count);
        let number = cell.given.clone().unwrap_or_else(|| count.to_string());
        let doubt = match cell.has_long_rest {
            true => Some(Doubt::LongRest),
            false => (cell.certainty < DOUBTFUL_ODDS || cell.sign.is_open).then_some(Doubt::Line),
        };
        bars.push(PageBar { number, doubt, ..PageBar::of(cell) });
    }
    // A number that was given settles the doubts in its own bar and in the bar before.
    for at in (0..bars.len()).filter(|&at| bars[at].is_given).collect::<Vec<_>>() {
        bars[at.saturating_sub(1)..=at].iter_mut().for_each(|bar| bar.doubt = None);
    }
    bars
}

fn numbered(graph: &Graph, written: &[Written], steps: &[Step]) -> Vec<PageBar> {
    let mut bars: Vec<PageBar> = Vec::new();
    let mut at = 0;
    for whole in steps.chunk_by(|_, next| matches!(next.kind, Move::Split { .. })) {
        let width = |step: &Step| graph.cells[step.cell].width();
        let (total, mut before) = (whole.iter().map(width).sum::<f32>(), 0.0);
        let own = &written[whole[0].bars.clone()];
        for step in whole {
            let (cell, shares) = (&graph.cells[step.cell], [before, before + width(step)]);
            let held = own.first().zip(own.last()).map(|(first, last)| {
                let length = last.span.end - first.span.start;
                let [start, end] =
                    shares.map(|it| first.span.start + length * f64::from(it / total));
                Held::of(cell, first, start..end)
            });
            let middle = (cell.area.left + cell.area.right) / 2.0;
            let is_same = |bar: &&mut PageBar| {
                (bar.page, bar.system) == (cell.page, cell.system)
                    && (bar.area.left..bar.area.right).contains(&middle)
            };
            if !step.is_again {
                let number = own.first().map(|bar| bar.number.clone()).unwrap_or_default();
                let doubt = doubt(graph, steps, at).filter(|_| cell.given.is_none());
                bars.push(PageBar {
                    number,
                    held: Vec::from_iter(held),
                    doubt,
                    ..PageBar::of(cell)
                });
            } else if let Some(bar) = bars.iter_mut().rev().find(is_same) {
                bar.held.extend(held);
            }
            (at, before) = (at + 1, shares[1]);
        }
    }
    bars
}

fn doubt(graph: &Graph, steps: &[Step], at: usize) -> Option<Doubt> {
    let (step, cell) = (&steps[at], &graph.cells[steps[at].cell]);
    let around = &steps[at.saturating_sub(NEIGHBOURS)..(at + NEIGHBOURS + 1).min(steps.len())];
    let misfit = around.iter().map(|step| step.misfit).sum::<f32>() / around.len() as f32;
    match step.kind {
        Move::Outside => {
            let is_first = at > 0 && steps[at - 1].kind != Move::Outside;
            (is_first && !cell.after.may_close()).then_some(Doubt::Extra)
        }
        Move::Split { is_usual: false } => Some(Doubt::Extra),
        Move::Join { is_usual: false } => Some(Doubt::Lacking),
        _ if step.leaves_music && !cell.sign.may_close() => Some(Doubt::Lacking),
        _ if cell.certainty < -DOUBTFUL_ODDS => Some(Doubt::Line),
        _ if step.margin < DOUBTFUL_MARGIN => Some(Doubt::Number),
        _ => (misfit > UNLIKE).then_some(Doubt::Unlike),
    }
}
