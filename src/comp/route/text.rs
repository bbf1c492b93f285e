//! A row of sections as it is printed and typed.

use std::ops::Range;

use super::Route;
use super::row::{Row, RowItem, refuse};
use super::sections::Section;
use crate::error::{Error, Result};
use crate::score::Score;
use crate::time::Quarters;

impl Row {
    /// The row of `route` in the sections of `played`, the route of the takes. What is none of them
    /// goes by its bars, so that a name means the same whatever route is typed.
    pub fn in_terms_of(score: &Score, route: &Route, played: &Route) -> Self {
        let (own, mut sections) =
            (Self::of(score, route, played), Self::of(score, played, played).sections);
        let items = own.items.iter().map(|item| {
            let wanted = &own.sections[item.section];
            let is_it = |it: &Section| (&it.body, &it.endings) == (&wanted.body, &wanted.endings);
            let section = sections.iter().position(is_it).unwrap_or_else(|| {
                sections.push(Section { name: score.bar_numbers(wanted.span()), ..wanted.clone() });
                sections.len() - 1
            });
            RowItem { section, ..*item }
        });
        Self { items: items.collect(), sections }
    }

    /// The row as it is typed. In a score of several movements, their numerals come before their
    /// sections: "I: A A B  II: A".
    pub fn text(&self, score: &Score) -> String {
        let each = self.by_movement().into_iter().map(|(movement, items)| {
            let numeral =
                (!score.movements.is_empty()).then(|| score.movement_numeral(movement) + ":");
            numeral
                .into_iter()
                .chain(items.map(|index| self.name(index)))
                .collect::<Vec<_>>()
                .join(" ")
        });
        each.collect::<Vec<_>>().join("  ")
    }

    /// Each section with its bars, as in "A 1–8, B 9–24", or "I: A 1–8; II: A 1–16".
    pub fn legend(&self, score: &Score) -> String {
        let named: Vec<_> =
            self.sections.iter().filter(|it| it.name.starts_with(char::is_alphabetic)).collect();
        let movements = named.chunk_by(|a, b| a.movement == b.movement).map(|sections| {
            let each =
                sections.iter().map(|it| format!("{} {}", it.name, score.bar_numbers(it.span())));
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
                let is_it =
                    |index: &usize| score.movement_numeral(*index).eq_ignore_ascii_case(numeral);
                movement = (0..score.movements.len().max(1)).find(is_it);
                named.push(movement.ok_or_else(|| self.unknown("movement", numeral, score))?);
                continue;
            }
            let Some(movement) = movement else {
                return refuse(format!(
                    "say which movement “{word}” is in, as in “{}”",
                    self.text(score)
                ));
            };
            row.add(word, movement, score).ok_or_else(|| self.unknown("section", word, score))?;
        }
        let is_blank = named.is_empty() && row.items.is_empty();
        if !score.movements.is_empty() {
            for (movement, items) in
                self.by_movement().into_iter().filter(|it| !named.contains(&it.0))
            {
                let later =
                    row.items.iter().position(|it| row.sections[it.section].movement > movement);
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
            let index = |typed: &str| {
                typed.parse::<usize>().ok()?.checked_sub(1).filter(|it| endings.contains(it))
            };
            let ending = match ending {
                Some(typed) => Some(index(typed)?),
                None => None,
            };
            self.items.push(RowItem { section, ending });
            return Some(());
        }
        let is_under = |&at: &usize| {
            self.sections[at].name.split_once('-').is_some_and(|it| is_typed(it.0, word))
        };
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
        Error::Refused(format!(
            "there is no {what} “{name}”. The sections are {}",
            self.legend(score)
        ))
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
