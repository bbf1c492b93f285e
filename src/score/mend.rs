//! Corrections to a score. Each gives a new score and leaves the old one for undo.

use std::ops::Range;

use super::{Answer, Bar, Heading, Jump, JumpKind, Note, Score, ScoreSource};
use crate::error::{Error, Result};
use crate::time::{Quarters, Seconds, TimeMap};

impl Score {
    /// The score with `number` on the bar at index `bar`. Later bars follow, letters and all.
    pub(crate) fn renumbered(&self, bar: usize, number: u32) -> Self {
        let mut score = self.clone();
        let Some([first, later @ ..]) = score.bars.get_mut(bar..) else { return score };
        let (mut old, mut new) = (split_number(&first.number).0, number);
        first.number = number.to_string();
        for bar in later {
            let (count, letters) = split_number(&bar.number);
            // Halves of a split bar, and first and second endings, may share a number.
            new = new.saturating_add((count.is_none() || count != old).into());
            old = count;
            bar.number = format!("{new}{letters}");
        }
        score
    }

    /// Moves all bar lines so that bar 1 starts at `length`; zero takes a pickup away. Notes and
    /// jumps keep their positions, and the full bars their numbers.
    pub(crate) fn with_pickup(&self, length: Quarters) -> Result<Self> {
        let first = &self.bars[0];
        let full = first.metre.length();
        if !(Quarters(0.0)..full).contains(&length) {
            let bar = full.0;
            return Err(Error::Refused(format!(
                "a pickup is shorter than a bar of {bar} quarters"
            )));
        }
        let had_pickup = first.length < full - Self::SAME_POSITION;
        let first_full = usize::from(had_pickup);
        let count = self.bars.get(first_full).and_then(|bar| split_number(&bar.number).0);
        // A pickup needs the number before.
        let count = count.filter(|count| *count > 0);
        let numbered = if count.is_some() { self.clone() } else { self.renumbered(first_full, 1) };
        let mut old_bars = numbered.bars[first_full..].iter();
        let mut bars = Vec::new();
        if length > Self::SAME_POSITION {
            let number = count.unwrap_or(1) - 1;
            bars.push(Bar { length, ..Bar::new(Quarters(0.0), first.metre, number) });
        }
        let signs = self.jumps.iter().map(|jump| jump.from.max(jump.to));
        let end = self
            .notes
            .iter()
            .map(Note::end)
            .chain(signs)
            .fold(Self::SAME_POSITION * 2.0, Quarters::max);
        loop {
            let (start, metre) =
                bars.last().map_or((Quarters(0.0), first.metre), |bar| (bar.end(), bar.metre));
            if start + Self::SAME_POSITION >= end.min(self.end()) {
                break;
            }
            let last = bars.last().and_then(|bar| split_number(&bar.number).0).unwrap_or(0);
            let added = || Bar::new(start, metre, last.saturating_add(1));
            bars.push(Bar { start, ..old_bars.next().cloned().unwrap_or_else(added) });
        }
        let bars = Self::from_notes("", self.notes.clone(), bars, self.tempo.clone()).bars;
        Ok(Self { bars, ..self.clone() })
    }

    /// Two movements, the second from the bar at index `bar`. Its positions are less by that bar's
    /// start, and its bars count from 1, or from 0 after a pickup.
    pub(crate) fn split_at(&self, bar: usize) -> Result<(Self, Self)> {
        let cut = self.bars.get(bar).map_or(self.end(), |bar| bar.start) - Self::SAME_POSITION;
        let before = self.notes.partition_point(|note| note.start < cut);
        if before == 0 || before == self.notes.len() || bar >= self.bars.len() {
            return Err(Error::Refused("a movement needs notes: split between two notes".into()));
        }
        let first = self.excerpt(1, 0..bar, 0..before);
        let second = self.excerpt(2, bar..self.bars.len(), before..self.notes.len());
        let opening = &second.bars[0];
        let is_full = opening.length >= opening.metre.length() - Self::SAME_POSITION;
        Ok((first, second.renumbered(0, is_full.into())))
    }

    fn excerpt(&self, movement: u8, bars: Range<usize>, notes: Range<usize>) -> Self {
        let (start, end) = (self.bars[bars.start].start, self.bars[bars.end - 1].end());
        let moved = |position: Quarters| position.max(start).min(end) - start;
        let note = |note: &Note| {
            let length = note.length.min(end - note.start);
            Note { start: moved(note.start), length, ..note.clone() }
        };
        let jump = |jump: &Jump| {
            // A sign on the cut belongs to the bar before it, unless it opens an ending.
            let inward = if jump.kind == JumpKind::Ending { 1.0 } else { -1.0 };
            let is_ours = (start..end).contains(&(jump.from + Self::SAME_POSITION * inward));
            let (from, to) = (moved(jump.from), moved(jump.to));
            (is_ours && from != to).then_some(Jump { from, to, kind: jump.kind })
        };
        let headings = |all: &[Heading]| -> Vec<Heading> {
            let own =
                all.iter().filter(|it| (start..end).contains(&(it.start + Self::SAME_POSITION)));
            own.map(|it| Heading { start: moved(it.start), name: it.name.clone() }).collect()
        };
        let mut movements = headings(&self.movements);
        if movements.first().is_some_and(|first| first.start > Self::SAME_POSITION) {
            let name = self.movements[self.movement_index(start)].name.clone();
            movements.insert(0, Heading { start: Quarters(0.0), name });
        }
        if movements.len() < 2 {
            movements.clear();
        }
        let index = self.movement_index(start);
        let is_titled = self.movements.get(index).is_some_and(|own| own.start == start);
        let title = if is_titled {
            self.movement_title(index)
        } else {
            format!("{} ({movement})", self.name)
        };
        let changes = self.tempo.points().iter().map(|point| point.1);
        let tempo_points = [start]
            .into_iter()
            .chain(changes.filter(|&at| start + Self::SAME_POSITION < at && at < end))
            .chain([end])
            .map(|at| -> (Seconds, Quarters) { (self.marked_duration(start..at), at - start) });
        Self {
            name: format!("{} ({movement})", self.name),
            credits: self.credits.of_movement(title),
            parts: self.parts.clone(),
            notes: self.notes[notes].iter().map(note).collect(),
            bars: self.bars[bars]
                .iter()
                .map(|b| Bar { start: moved(b.start), ..b.clone() })
                .collect(),
            tempo: TimeMap::through(tempo_points).unwrap_or_else(|| self.tempo.clone()),
            jumps: self.jumps.iter().filter_map(jump).collect(),
            order: self.order.iter().filter_map(jump).collect(),
            movements,
            headings: headings(&self.headings),
            stand_in: self.stand_in,
            warnings: self.warnings.clone(),
            answers: (self.answers.iter().filter(|it| (start..end).contains(&it.position)))
                .map(|answer| Answer { position: moved(answer.position), ..*answer })
                .collect(),
            source: self.source.clone().map(|it| ScoreSource { start: it.start + start, ..it }),
        }
    }
}

/// A bar number's count and letters: "12a" gives 12 and "a".
fn split_number(number: &str) -> (Option<u32>, &str) {
    let letters = number.trim_start_matches(|c: char| c.is_ascii_digit());
    match number[..number.len() - letters.len()].parse() {
        Ok(count) => (Some(count), letters),
        Err(_) => (None, ""),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::build::tempo_map;

    fn four_bars() -> Score {
        Score::sketch((0..16).map(|step| (f64::from(step), 1.0, 60 + step)))
    }

    fn bars(score: &Score) -> Vec<(&str, f64)> {
        score.bars.iter().map(|bar| (bar.number.as_str(), bar.start.0)).collect()
    }

    #[test]
    fn renumbering_keeps_earlier_bars_and_shared_numbers() {
        let mut score = four_bars();
        score.bars[2].number = "2a".into();
        assert_eq!(bars(&score.renumbered(1, 9)), [("1", 0.), ("9", 4.), ("9a", 8.), ("10", 12.)]);
        assert_eq!(score.renumbered(4, 9), score);
    }

    #[test]
    fn a_pickup_moves_the_bar_lines_and_can_be_taken_back() {
        let score = four_bars();
        let mended = score.with_pickup(Quarters(1.0)).unwrap();
        assert_eq!(bars(&mended), [("0", 0.), ("1", 1.), ("2", 5.), ("3", 9.), ("4", 13.)]);
        assert_eq!(mended.notes, score.notes);
        assert_eq!(mended.with_pickup(Quarters(0.0)).unwrap(), score);
        let later = score.renumbered(0, 41).with_pickup(Quarters(1.0)).unwrap();
        assert_eq!(bars(&later), [("40", 0.), ("41", 1.), ("42", 5.), ("43", 9.), ("44", 13.)]);
        assert_eq!(score.renumbered(0, 0).with_pickup(Quarters(1.0)).unwrap(), mended);
        for length in [-1.0, 4.0, f64::NAN] {
            assert!(score.with_pickup(Quarters(length)).is_err());
        }
    }

    #[test]
    fn each_movement_keeps_its_notes_tempo_and_jumps() {
        let jump = |from, to, kind| Jump { from: Quarters(from), to: Quarters(to), kind };
        let mut score = four_bars();
        score.tempo = tempo_map(vec![(Quarters(12.0), 60.0)]);
        score.jumps = vec![jump(8.0, 0.0, JumpKind::Repeat), jump(16.0, 0.0, JumpKind::DaCapo)];
        let (first, second) = score.split_at(2).unwrap();
        assert_eq!((first.notes.len(), first.end()), (8, Quarters(8.0)));
        assert_eq!(first.jumps, [jump(8.0, 0.0, JumpKind::Repeat)]);
        assert_eq!(bars(&second), [("1", 0.0), ("2", 4.0)]);
        assert_eq!((second.notes[0].start, second.notes[0].pitch), (Quarters(0.0), 68));
        assert_eq!(second.jumps, [jump(8.0, 0.0, JumpKind::DaCapo)]);
        assert_eq!(second.tempo.time_at(second.end()), Seconds(6.0));
        assert!(score.split_at(0).is_err() && score.split_at(4).is_err());
    }
}
