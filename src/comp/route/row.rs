//! A route as a row of sections, which the user reads, types and edits: "A A B B Trio A B".

use std::ops::Range;

use super::sections::{Cuts, Section};
use super::{Route, same};
use crate::error::{Error, Result};
use crate::score::Score;
use crate::time::Quarters;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Row {
    /// Every section of the score, in the score's order.
    pub sections: Vec<Section>,
    /// What the route plays, in order.
    pub items: Vec<RowItem>,
}

/// One time through a section.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RowItem {
    /// Index into the sections.
    pub section: usize,
    /// Index of its ending, unless that is the one that leads to the next item.
    pub(super) ending: Option<usize>,
}

/// A change to a row. Places are indices into its items.
#[derive(Debug, Clone, PartialEq)]
pub enum RowEdit {
    Remove(usize),
    Repeat(usize),
    /// Takes the item at `from` out, and puts it back so that it is at `to`.
    Move {
        from: usize,
        to: usize,
    },
    /// Adds a section, or any other positions, after an item. With none given, they go where the
    /// route first reaches their end, or else in the score's order.
    Insert {
        span: Range<Quarters>,
        after: Option<usize>,
    },
}

impl Row {
    /// The row of `route`. In a score with no signs it also has the sections of `earlier`, such as
    /// the route of the takes, so that they keep their names while the row is edited.
    pub fn of(score: &Score, route: &Route, earlier: &Route) -> Self {
        let routes = if score.jumps.is_empty() { &[earlier, route][..] } else { &[route] };
        let cuts = Cuts::of(score, routes);
        let pieces = cuts.pieces(route);
        let mut row = Self { sections: cuts.sections(&pieces), items: Vec::new() };
        let mut spans = pieces.iter().map(|&piece| cuts.piece(piece)).peekable();
        while let Some(span) = spans.next() {
            let section = row.sections.partition_point(|it| it.body.start <= span.start) - 1;
            let endings = &row.sections[section].endings;
            let played = endings.iter().position(|ending| spans.next_if_eq(ending).is_some());
            row.items.push(RowItem { section, ending: played.or(endings.len().checked_sub(1)) });
        }
        for (index, usual) in row.usual_endings().into_iter().enumerate() {
            row.items[index].ending.take_if(|ending| Some(*ending) == usual);
        }
        row
    }

    /// The ending that leads from each item to the next: an earlier one back, or else the last.
    fn usual_endings(&self) -> Vec<Option<usize>> {
        let mut returns = vec![0; self.sections.len()];
        let each = self.items.iter().enumerate().map(|(index, item)| {
            let section = &self.sections[item.section];
            let last = section.endings.len().checked_sub(1)?;
            let next = self.items.get(index + 1).map(|next| self.sections[next.section].body.start);
            let goes_back = next.is_some_and(|start| same(start, section.repeats_from));
            let time = std::mem::take(&mut returns[item.section]);
            if goes_back {
                returns[item.section] = time + 1;
            }
            Some(if goes_back { time % last } else { last })
        });
        each.collect()
    }

    pub fn route(&self) -> Route {
        self.route_of(self.items.len())
    }

    /// The route as far as the first `count` items go.
    fn route_of(&self, count: usize) -> Route {
        let mut route = Route::default();
        for (item, usual) in self.items.iter().zip(self.usual_endings()).take(count) {
            let section = &self.sections[item.section];
            route.push(section.body.clone());
            if let Some(ending) = item.ending.or(usual) {
                route.push(section.endings[ending].clone());
            }
        }
        route
    }

    /// The route after `edit`.
    pub fn edited(&self, edit: RowEdit) -> Result<Route> {
        let (mut row, count) = (self.clone(), self.items.len());
        let plain = |section| RowItem { section, ending: None };
        match edit {
            RowEdit::Remove(_) if count == 1 => {
                return refuse("a route needs at least one section");
            }
            RowEdit::Remove(at) if at < count => _ = row.items.remove(at),
            RowEdit::Repeat(at) if at < count => {
                row.items.insert(at, plain(self.items[at].section))
            }
            RowEdit::Move { from, to } if from < count && to < count => {
                let item = row.items.remove(from);
                row.items.insert(to, plain(item.section));
            }
            RowEdit::Insert { span, after } if after.is_none_or(|after| after < count) => {
                let Some(section) = self.sections.iter().position(|it| it.span() == span) else {
                    return Ok(self.with_bars(span, after));
                };
                let at = after.map_or_else(|| self.place_of(section), |after| after + 1);
                row.items.insert(at, plain(section));
            }
            _ => return refuse("the route has no such section"),
        }
        Ok(row.route())
    }

    /// The place for a section: after its first time, or else before the first that follows it.
    fn place_of(&self, section: usize) -> usize {
        let own = self.items.iter().position(|item| item.section == section).map(|at| at + 1);
        own.or(self.items.iter().position(|item| item.section > section))
            .unwrap_or(self.items.len())
    }

    /// The route with `span`, which is no section, put in as [`RowEdit::Insert`] says.
    fn with_bars(&self, span: Range<Quarters>, after: Option<usize>) -> Route {
        let mut legs = self.route().legs;
        let reaches = |leg: &Range<Quarters>| {
            leg.start < span.end && span.end <= leg.end + Score::SAME_POSITION
        };
        let place = match after {
            Some(after) => {
                let head = self.route_of(after + 1).legs;
                head.last().map(|last| (head.len() - 1, last.end))
            }
            None => legs.iter().position(reaches).map(|leg| (leg, span.end)),
        };
        if let Some((leg, cut)) = place {
            let Range { start, end } = legs[leg];
            legs.splice(leg..=leg, [start..cut, span, cut..end]);
        } else {
            let later = legs.iter().position(|leg| leg.start >= span.end);
            legs.insert(later.unwrap_or(legs.len()), span);
        }
        Route::through(legs)
    }

    pub fn section(&self, index: usize) -> &Section {
        &self.sections[self.items[index].section]
    }

    /// The name of the item at `index`. An ending other than the usual one follows a stop: "A.2".
    pub fn name(&self, index: usize) -> String {
        let RowItem { section, ending } = self.items[index];
        let name = &self.sections[section].name;
        ending.map_or(name.clone(), |ending| format!("{name}.{}", ending + 1))
    }

    /// Which time through its section the item at `index` is, from 0.
    pub fn times_before(&self, index: usize) -> usize {
        self.items[..index].iter().filter(|it| it.section == self.items[index].section).count()
    }

    /// The stretches of items that lie in one movement, each with the index of that movement.
    pub fn by_movement(&self) -> Vec<(usize, Range<usize>)> {
        let movement = |item: &RowItem| self.sections[item.section].movement;
        let mut next = 0;
        let each = self.items.chunk_by(|a, b| movement(a) == movement(b)).map(|items| {
            next += items.len();
            (movement(&items[0]), next - items.len()..next)
        });
        each.collect()
    }
}

pub(super) fn refuse<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::Refused(reason.into()))
}
