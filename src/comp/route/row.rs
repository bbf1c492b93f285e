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
    ending: Option<usize>,
}

/// A change to a row. Places are indices into its items.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RowEdit {
    Remove(usize),
    Repeat(usize),
    /// Takes the item at `from` out, and puts it back so that it is at `to`.
    Move { from: usize, to: usize },
    Insert { at: usize, section: usize },
}

impl Row {
    /// The row of `route`. The sections of `played`, the route of the takes, are on offer too in a
    /// score with no signs, so that they stay while the row is edited.
    pub fn of(score: &Score, route: &Route, played: &Route) -> Self {
        let routes = if score.jumps.is_empty() { &[played, route][..] } else { &[route] };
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
        let mut route = Route::default();
        for (item, usual) in self.items.iter().zip(self.usual_endings()) {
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
            RowEdit::Remove(_) if count == 1 => return refuse("a route needs at least one section"),
            RowEdit::Remove(at) if at < count => _ = row.items.remove(at),
            RowEdit::Repeat(at) if at < count => row.items.insert(at, plain(self.items[at].section)),
            RowEdit::Move { from, to } if from < count && to < count => {
                let item = row.items.remove(from);
                row.items.insert(to, plain(item.section));
            }
            RowEdit::Insert { at, section } if at <= count && section < self.sections.len() => {
                row.items.insert(at, plain(section));
            }
            _ => return refuse("the route has no such section"),
        }
        Ok(row.route())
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

    /// The row as it is typed. In a score of several movements, their numerals come before their
    /// sections: "I: A A B  II: A".
    pub fn text(&self, score: &Score) -> String {
        let each = self.by_movement().into_iter().map(|(movement, items)| {
            let numeral = (!score.movements.is_empty()).then(|| score.movement_numeral(movement) + ":");
            numeral.into_iter().chain(items.map(|index| self.name(index))).collect::<Vec<_>>().join(" ")
        });
        each.collect::<Vec<_>>().join("  ")
    }

    /// Each section with its bars, as in "A 1–8, B 9–24", or "I: A 1–8; II: A 1–16".
    pub fn legend(&self, score: &Score) -> String {
        let movements = self.sections.chunk_by(|a, b| a.movement == b.movement).map(|sections| {
            let each = sections.iter().map(|it| format!("{} {}", it.name, score.bar_numbers(it.span())));
            let list = each.collect::<Vec<_>>().join(", ");
            match score.movements.is_empty() {
                true => list,
                false => format!("{}: {list}", score.movement_title(sections[0].movement)),
            }
        });
        movements.collect::<Vec<_>>().join("; ")
    }

    /// The route that `text` gives in this row's names, or in bars such as "9-16". A heading alone,
    /// as "Trio" for "Trio-A Trio-B", plays its sections once. Movements that it does not name
    /// stay as they are.
    pub fn parse(&self, text: &str, score: &Score) -> Result<Route> {
        let mut row = Self { sections: self.sections.clone(), items: Vec::new() };
        let (mut movement, mut named) = (score.movements.is_empty().then_some(0), Vec::new());
        let spaced = text.replace(':', ": ");
        let words = spaced.split(|c: char| c.is_whitespace() || ",;|".contains(c));
        for word in words.filter(|word| !word.is_empty()) {
            if let Some(numeral) = word.strip_suffix(':') {
                let is_it = |index: &usize| score.movement_numeral(*index).eq_ignore_ascii_case(numeral);
                movement = (0..score.movements.len().max(1)).find(is_it);
                named.push(movement.ok_or_else(|| self.unknown("movement", numeral, score))?);
                continue;
            }
            let Some(movement) = movement else {
                return refuse(format!("say which movement “{word}” is in, as in “{}”", self.text(score)));
            };
            row.add(word, movement, score).ok_or_else(|| self.unknown("section", word, score))?;
        }
        let is_blank = named.is_empty() && row.items.is_empty();
        if !score.movements.is_empty() {
            for (movement, items) in self.by_movement().into_iter().filter(|it| !named.contains(&it.0)) {
                let later = row.items.iter().position(|it| row.sections[it.section].movement > movement);
                let at = later.unwrap_or(row.items.len());
                row.items.splice(at..at, self.items[items].iter().copied());
            }
        }
        if is_blank || row.items.is_empty() {
            return refuse("a route needs at least one section");
        }
        Ok(row.route())
    }

    /// Adds the items that `word` names in a movement.
    fn add(&mut self, word: &str, movement: usize, score: &Score) -> Option<()> {
        let is_typed = |name: &str, typed: &str| name.to_lowercase() == typed.to_lowercase();
        let own = || (0..self.sections.len()).filter(|&at| self.sections[at].movement == movement);
        let (name, ending) = word.split_once('.').map_or((word, None), |it| (it.0, Some(it.1)));
        if let Some(section) = own().find(|&at| is_typed(&self.sections[at].name, name)) {
            let endings = 0..self.sections[section].endings.len();
            let index = |typed: &str| typed.parse::<usize>().ok()?.checked_sub(1).filter(|it| endings.contains(it));
            let ending = match ending {
                Some(typed) => Some(index(typed)?),
                None => None,
            };
            self.items.push(RowItem { section, ending });
            return Some(());
        }
        let is_under = |&at: &usize| self.sections[at].name.split_once('-').is_some_and(|it| is_typed(it.0, word));
        let mut sections: Vec<usize> = own().filter(is_under).collect();
        if sections.is_empty() {
            let body = typed_bars(word, movement, score)?;
            let (name, repeats_from) = (String::new(), body.start);
            sections.push(self.sections.len());
            self.sections.push(Section { name, movement, body, endings: Vec::new(), repeats_from });
        }
        self.items.extend(sections.into_iter().map(|section| RowItem { section, ending: None }));
        Some(())
    }

    fn unknown(&self, what: &str, name: &str, score: &Score) -> Error {
        Error::Refused(format!("there is no {what} “{name}”. The sections are {}", self.legend(score)))
    }
}

/// The positions of "9-16" or "9" in a movement.
fn typed_bars(word: &str, movement: usize, score: &Score) -> Option<Range<Quarters>> {
    let span = score.movement_spans().swap_remove(movement);
    let bars = &score.bars[score.bars_in(span)];
    let (first, last) = word.split_once(['-', '–']).unwrap_or((word, word));
    let start = bars.iter().find(|bar| bar.number.eq_ignore_ascii_case(first))?.start;
    let end = bars.iter().rfind(|bar| bar.number.eq_ignore_ascii_case(last))?.end();
    (start < end).then_some(start..end)
}

fn refuse<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::Refused(reason.into()))
}
