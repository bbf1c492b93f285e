//! The places that users type: bars, beats, rehearsal marks, movements and sections.

use std::ops::Range;

use super::Score;
use super::titles::plain_words;
use crate::time::Quarters;

impl Score {
    /// The place that the user means by a bar number ("23", "bar 12a"), a bar and beat ("23.2") or
    /// a rehearsal mark ("B"). A bar number wins over a mark, unless typed as "[12]" or "mark 12".
    /// A movement or a section may come first ("II 23", "Trio 5"), or stand alone for its start.
    pub(crate) fn find(&self, typed: &str) -> Option<Quarters> {
        self.find_near(typed, Quarters(0.0))
    }

    /// The place that the user means, looking first in the movement that holds `near`.
    pub(crate) fn find_near(&self, typed: &str, near: Quarters) -> Option<Quarters> {
        let (typed, spans) = (typed.trim().to_lowercase(), self.movement_spans());
        let own = self.bars_in(spans[self.movement_index(near)].clone());
        (self.find_in(&typed, own))
            .or_else(|| self.find_in(&typed, 0..self.bars.len()))
            .or_else(|| self.find_by_title(&typed, &spans, near))
    }

    fn find_in(&self, typed: &str, bars: Range<usize>) -> Option<Quarters> {
        let mark = |name: &str| {
            let is_it = |mark: &String| mark.to_lowercase() == name.trim();
            let mut bars = self.bars[bars.clone()].iter();
            bars.find(|bar| bar.rehearsal_mark.as_ref().is_some_and(is_it)).map(|bar| bar.start)
        };
        let bracketed = typed.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        if let Some(name) = bracketed.or(typed.strip_prefix("mark ")) {
            return mark(name);
        }
        let number = typed.strip_prefix("bar").unwrap_or(typed).trim();
        let bar = self.bars_numbered(number, &bars).next().map(|index| self.bars[index].start);
        bar.or_else(|| mark(typed)).or_else(|| self.find_beat(number, &bars))
    }

    fn find_beat(&self, typed: &str, bars: &Range<usize>) -> Option<Quarters> {
        let (number, beat) = typed.split_once(['.', ':', ' '])?;
        let beat: f64 = beat.trim().parse().ok()?;
        self.bars_numbered(number, bars).find_map(|index| {
            let bar = &self.bars[index];
            let position = self.downbeat(index) + bar.metre.beat() * (beat - 1.0);
            (bar.start..bar.end()).contains(&(position + Self::SAME_POSITION)).then_some(position)
        })
    }

    fn bars_numbered(&self, number: &str, bars: &Range<usize>) -> impl Iterator<Item = usize> {
        bars.clone().filter(move |&index| self.bars[index].number.to_lowercase() == number)
    }

    /// A place as in "II 23", "23 (II)" or "Trio". `spans` are those of the movements.
    fn find_by_title(
        &self,
        typed: &str,
        spans: &[Range<Quarters>],
        near: Quarters,
    ) -> Option<Quarters> {
        let titled = |title: &str| {
            let wanted = plain_words(title);
            let is_it = |name: &str| !wanted.is_empty() && plain_words(name).starts_with(&wanted);
            let by_numeral = |&index: &usize| is_it(&self.movement_numeral(index));
            let by_name = |&index: &usize| {
                let title = self.movement_title(index);
                is_it(&title) || title.split_once(' ').is_some_and(|it| is_it(it.1))
            };
            let all = || 0..self.movements.len();
            let movement = all().find(by_numeral).or_else(|| all().find(by_name));
            movement.map(|index| spans[index].clone()).or_else(|| {
                let named = self.headings.iter().filter(|heading| is_it(&heading.name));
                let index = |start| self.movement_index(start);
                let start = named.min_by_key(|it| index(it.start) != index(near))?.start;
                Some(start..spans[index(start)].end)
            })
        };
        let within = |title: &str, place: &str| {
            let (bars, place) = (self.bars_in(titled(title)?), place.trim());
            self.find_in(place, bars.clone()).or_else(|| {
                // The numbers of a MIDI file run on through its movements, and the printed ones don't.
                let first = &self.bars[bars.start];
                let pickup = usize::from(first.length < first.metre.length() - Self::SAME_POSITION);
                let nth = place.parse::<usize>().ok()?.checked_add(pickup)?.checked_sub(1)?;
                Some(self.bars[bars].get(nth)?.start)
            })
        };
        if let Some((place, title)) = typed.strip_suffix(')').and_then(|it| it.split_once('(')) {
            return within(title, place);
        }
        titled(typed).map(|span| span.start).or_else(|| {
            let mut breaks = typed.rmatch_indices([' ', '/', ':']);
            breaks.find_map(|(at, _)| within(&typed[..at], &typed[at + 1..]))
        })
    }
}
