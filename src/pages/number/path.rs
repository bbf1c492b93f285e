//! The cheapest path through an edition's lines and the score's bars.
//!
//! A state is a node of the graph and the number of written bars that lie behind. Costs are
//! logarithms of odds, like the evidence for the lines.

use std::ops::Range;

use super::cells::{BAR_ROOM, Cell, Graph, Link};
use super::written::Written;
use crate::error::Result;
use crate::progress::Progress;

/// The cost of the worst misfit in the number of notes, and in the width.
const NOTES: f32 = 2.0;
const WIDTH: f32 = 0.6;
/// The ratio of notes found to notes written, as a logarithm, at which the misfit is worst.
const WORST_RATIO: f32 = 0.7;
/// The notes added to both sides of that ratio, since one or two are often missed.
const SPARE_NOTES: f32 = 1.5;
/// The cost of a printed bar that is in no score. It is more than that of any misfit, so that
/// the count holds where notes can't be made out.
const OUTSIDE: f32 = 3.2;
/// The cost of a sign that the page and the score disagree on.
const SIGN: f32 = 2.0;
/// The cost of a movement that begins or ends where the page shows no such thing.
const SEAM: f32 = 4.0;
/// The cost of a bar more or fewer than the score has, and that where editions often differ so.
const ODD_BAR: f32 = 7.0;
const USUAL_ODD_BAR: f32 = 2.0;
/// The cost of a movement that the pages lack, and of pages that begin or end within one.
const NO_MOVEMENT: f32 = 3.0;
const EXCERPT: f32 = 12.0;
/// The cost of a leap to a number that the user gave.
const LEAP: f32 = 12.0;
/// The cost of a rest of several bars that has no thick stroke, as in old editions.
const PLAIN_REST: f32 = 4.0;

/// What a printed bar is to the score.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Bar,
    /// More of the bar before.
    Split {
        is_usual: bool,
    },
    /// Two written bars.
    Join {
        is_usual: bool,
    },
    Rest,
    Outside,
}

/// One printed bar of the path.
#[derive(Debug, Clone)]
pub struct Step {
    pub cell: usize,
    pub is_again: bool,
    pub kind: Move,
    /// Indices into the written bars.
    pub bars: Range<usize>,
    /// How much dearer the best path is that ends this bar with another number.
    pub margin: f32,
    /// How unlike the score's its notes are, from 0 to 1.
    pub misfit: f32,
    /// Whether the pages end here, and the movement does not.
    pub leaves_music: bool,
}

/// A way on from a state.
struct Way {
    node: usize,
    bar: usize,
    cost: f32,
    /// The link of the printed bar that it passes, what that is, and its first written bar.
    passes: Option<(Link, Move, usize)>,
}

/// A search that has found the cost from every state to the end.
pub struct Search<'a> {
    graph: &'a Graph,
    pub written: Vec<Written>,
    /// The logarithms of each written bar's black notes and of its room, and the same of each cell.
    bar_sizes: Vec<[f32; 2]>,
    cell_sizes: Vec<[f32; 2]>,
    /// The written bars that have the number which the user gave to each cell.
    given: Vec<Vec<usize>>,
    /// The first bar of the next movement, for each bar.
    next_opening: Vec<usize>,
    to_end: Vec<f32>,
}

impl<'a> Search<'a> {
    pub fn run(graph: &'a Graph, written: Vec<Written>, progress: &Progress) -> Result<Self> {
        let sizes =
            |notes: usize, room: f32| [(notes as f32 + SPARE_NOTES).ln(), room.max(1.0).ln()];
        let count = written.len();
        let named = |cell: &Cell| match &cell.given {
            Some(given) => (0..count).filter(|&bar| written[bar].number == *given).collect(),
            None => Vec::new(),
        };
        let mut next_opening = vec![count; count];
        for bar in (1..count).rev() {
            next_opening[bar - 1] = if written[bar].opens { bar } else { next_opening[bar] };
        }
        let mut search = Self {
            bar_sizes: written
                .iter()
                .map(|it| sizes(it.black.len(), it.onsets as f32 + BAR_ROOM))
                .collect(),
            cell_sizes: graph.cells.iter().map(|cell| sizes(cell.notes.len(), cell.room)).collect(),
            given: graph.cells.iter().map(named).collect(),
            to_end: vec![f32::INFINITY; graph.links.len() * (count + 1)],
            next_opening,
            graph,
            written,
        };
        for node in (0..graph.links.len()).rev() {
            progress.check()?;
            for bar in (0..=count).rev() {
                let is_end = node + 1 == graph.links.len();
                let mut best = if is_end { search.edge_cost(bar) } else { f32::INFINITY };
                search.each_way(node, bar, |way| best = best.min(search.through(&way)));
                let state = search.state(node, bar);
                search.to_end[state] = best;
            }
        }
        Ok(search)
    }

    pub fn cost(&self) -> f32 {
        self.start().1
    }

    /// The printed bars of the cheapest path.
    pub fn steps(&self, progress: &Progress) -> Result<Vec<Step>> {
        let (from_start, count) = (self.costs_from_start(progress)?, self.written.len());
        let ((mut bar, cheapest), mut node, mut steps) = (self.start(), 0, Vec::new());
        while node + 1 < self.graph.links.len() {
            let mut best: Option<Way> = None;
            self.each_way(node, bar, |way| {
                if best.as_ref().is_none_or(|best| self.through(&way) < self.through(best)) {
                    best = Some(way);
                }
            });
            let Some(way) = best else { break };
            (node, bar) = (way.node, way.bar);
            let Some((Link { cell: Some(cell), is_again, .. }, kind, first)) = way.passes else {
                continue;
            };
            // After a movement, the states before each later one are the same numbering.
            let is_rival =
                |other: &usize| *other != bar && !(self.is_seam(bar) && self.is_seam(*other));
            let rivals = (0..=count).filter(is_rival).map(|other| self.state(node, other));
            let rival =
                rivals.map(|at| from_start[at] + self.to_end[at]).fold(f32::INFINITY, f32::min);
            let misfit = if kind == Move::Bar { self.misfit(cell, first) } else { 0.0 };
            let (bars, margin) = (first..bar, rival - cheapest);
            steps.push(Step { cell, is_again, kind, bars, margin, misfit, leaves_music: false });
        }
        if let Some(last) = steps.last_mut() {
            last.leaves_music = !self.is_seam(bar);
        }
        Ok(steps)
    }

    fn costs_from_start(&self, progress: &Progress) -> Result<Vec<f32>> {
        let mut costs = vec![f32::INFINITY; self.to_end.len()];
        (0..=self.written.len()).for_each(|bar| costs[bar] = self.edge_cost(bar));
        for node in 0..self.graph.links.len() {
            progress.check()?;
            for bar in 0..=self.written.len() {
                let own = costs[self.state(node, bar)];
                self.each_way(node, bar, |way| {
                    let other = &mut costs[self.state(way.node, way.bar)];
                    *other = other.min(own + way.cost);
                });
            }
        }
        Ok(costs)
    }

    fn start(&self) -> (usize, f32) {
        let starts =
            (0..=self.written.len()).map(|bar| (bar, self.edge_cost(bar) + self.to_end[bar]));
        starts.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// The cost of pages that begin or end before a bar.
    fn edge_cost(&self, bar: usize) -> f32 {
        match bar {
            _ if bar == 0 || bar == self.written.len() => 0.0,
            _ if self.is_seam(bar) => NO_MOVEMENT,
            _ => EXCERPT,
        }
    }

    fn is_seam(&self, bar: usize) -> bool {
        self.written.get(bar).is_none_or(|bar| bar.opens)
    }

    fn state(&self, node: usize, bar: usize) -> usize {
        node * (self.written.len() + 1) + bar
    }

    fn through(&self, way: &Way) -> f32 {
        way.cost + self.to_end[self.state(way.node, way.bar)]
    }

    fn each_way(&self, node: usize, bar: usize, mut visit: impl FnMut(Way)) {
        for &link in &self.graph.links[node] {
            let Some(cell) = link.cell else {
                visit(Way { node: link.to, bar, cost: link.cost, passes: None });
                continue;
            };
            let mut pass = |kind: Move, bars: Range<usize>, cost: f32| {
                let passes = Some((link, kind, bars.start));
                visit(Way { node: link.to, bar: bars.end, cost: link.cost + cost, passes });
            };
            if self.given[cell].is_empty() || link.is_again {
                self.each_move(cell, bar, &mut pass);
                self.each_odd_move(cell, bar, &mut pass);
                continue;
            }
            for &first in &self.given[cell] {
                let leap = if first == bar { 0.0 } else { LEAP };
                self.each_move(cell, first, &mut |kind, bars, cost| pass(kind, bars, cost + leap));
                if first + 1 == bar {
                    pass(Move::Split { is_usual: true }, bar..bar, USUAL_ODD_BAR);
                }
            }
        }
        if self.written.get(bar).is_some_and(|bar| bar.opens) {
            visit(Way { node, bar: self.next_opening[bar], cost: NO_MOVEMENT, passes: None });
        }
    }

    /// The ways in which a cell is the written bar `first`, or a long rest from there.
    fn each_move(&self, cell: usize, first: usize, pass: &mut impl FnMut(Move, Range<usize>, f32)) {
        let (own, Some(written)) = (&self.graph.cells[cell], self.written.get(first)) else {
            return;
        };
        let width = (self.cell_sizes[cell][1] - self.bar_sizes[first][1]).abs().min(1.0);
        let fit = NOTES * self.misfit(cell, first) + WIDTH * width;
        let stroke = if own.has_long_rest { PLAIN_REST } else { 0.0 };
        pass(Move::Bar, first..first + 1, fit + stroke + self.signs(own, first..first + 1));
        for end in (first + 2..=first + written.rests).take_while(|_| own.notes.is_empty()) {
            let is_broken_well = end == first + written.rests || self.written[end - 1].breaks_rest;
            let cost = PLAIN_REST - stroke + if is_broken_well { 0.0 } else { SIGN };
            pass(Move::Rest, first..end, cost + self.signs(own, first..end));
        }
    }

    /// The ways in which a cell departs from the score, before the written bar `next`.
    fn each_odd_move(
        &self,
        cell: usize,
        next: usize,
        pass: &mut impl FnMut(Move, Range<usize>, f32),
    ) {
        let own = &self.graph.cells[cell];
        let cost = |is_usual| if is_usual { USUAL_ODD_BAR } else { ODD_BAR };
        // With no score to ask, only the lines' looks cut the bars.
        if self.is_seam(next) && own.is_likeliest {
            pass(Move::Outside, next..next, OUTSIDE);
        }
        // The bars after one that the user numbered count on from it.
        let is_allowed = |is_usual| is_usual || !own.follows_given;
        let is_parted = own.after.ends_repeat || own.after.starts_repeat || own.after.is_double;
        let is_usual = own.after.is_open || is_parted && !self.is_seam(next);
        if next > 0 && is_allowed(is_usual) {
            let cost = if own.after.is_open { 0.0 } else { cost(is_usual) };
            pass(Move::Split { is_usual }, next..next, cost + OUTSIDE);
        }
        if let Some(first) =
            self.written.get(next).filter(|it| !it.closes && is_allowed(it.is_half))
        {
            let notes =
                (first.black.len() + self.written[next + 1].black.len()) as f32 + SPARE_NOTES;
            let misfit = ((own.notes.len() as f32 + SPARE_NOTES) / notes - 1.0).abs().min(1.0);
            let cost = cost(first.is_half) + NOTES * misfit + self.signs(own, next..next + 2);
            pass(Move::Join { is_usual: first.is_half }, next..next + 2, cost);
        }
    }

    fn misfit(&self, cell: usize, bar: usize) -> f32 {
        let ratio = (self.cell_sizes[cell][0] - self.bar_sizes[bar][0]).abs();
        (ratio / WORST_RATIO).min(1.0) * if self.written[bar].is_heard { 0.4 } else { 1.0 }
    }

    /// The cost of the signs at both ends of a cell, if it stands for `bars`.
    fn signs(&self, cell: &Cell, bars: Range<usize>) -> f32 {
        let (first, last, sign) =
            (&self.written[bars.start], &self.written[bars.end - 1], cell.sign);
        let is_final = sign.is_thick && !sign.ends_repeat && !sign.starts_repeat;
        let faults = [
            (first.opens && !cell.after.may_close(), SEAM),
            (last.closes && !sign.may_close() && !last.is_heard, SEAM),
            (last.ends_repeat == Some(true) && !sign.may_close(), SIGN),
            (last.ends_repeat == Some(false) && sign.ends_repeat, SIGN),
            (is_final && !last.closes && !last.breaks_rest, SIGN),
        ];
        faults.iter().filter(|fault| fault.0).map(|fault| fault.1).sum()
    }
}
