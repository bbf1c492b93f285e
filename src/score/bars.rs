//! Positions as musicians name them: bars, beats and rehearsal marks.

use std::ops::Range;

use super::{Bar, Score};
use crate::time::Quarters;

impl Score {
    /// The bar that holds `position`, or the nearest one.
    pub(crate) fn bar_at(&self, position: Quarters) -> &Bar {
        &self.bars[self.bar_index(position)]
    }

    /// The beat of `position` in its bar, from 1, in the metre's own beat. A pickup of one quarter
    /// in 4/4 is beat 4.
    pub(crate) fn beat_at(&self, position: Quarters) -> f64 {
        let index = self.bar_index(position);
        1.0 + ((position - self.downbeat(index)) / self.bars[index].metre.beat()).max(0.0)
    }

    /// A position as bar and whole beat, as in "23.2".
    pub(crate) fn label(&self, position: Quarters) -> String {
        let beat = (self.beat_at(position) + Self::SAME_POSITION.0 * 100.0).floor();
        format!("{}.{beat}", self.bar_at(position).number)
    }

    /// The numbers of the bars that `span` touches, as in "17–24" or "17".
    pub(crate) fn bar_numbers(&self, span: Range<Quarters>) -> String {
        let bars = self.bars_in(span);
        let (first, last) = (&self.bars[bars.start].number, &self.bars[bars.end - 1].number);
        if first == last { first.clone() } else { format!("{first}–{last}") }
    }

    /// The bars that `span` touches, with their movement if numbers restart: "17–24 (II)".
    pub(crate) fn bars_label(&self, span: Range<Quarters>) -> String {
        if !self.numbers_restart() {
            return self.bar_numbers(span);
        }
        let bars = self.bars_in(span.clone());
        let (first, last) = (&self.bars[bars.start], &self.bars[bars.end - 1]);
        match [first, last].map(|bar| self.movement_numeral(self.movement_index(bar.start))) {
            [from, to] if from == to => format!("{} ({from})", self.bar_numbers(span)),
            [from, to] => format!("{} ({from})–{} ({to})", first.number, last.number),
        }
    }

    /// The positions from the last attack at or before `position` to the next attack.
    pub(crate) fn chord_span(&self, position: Quarters) -> Range<Quarters> {
        let begun = self.notes.partition_point(|note| note.start <= position + Self::SAME_POSITION);
        let start = self.notes[..begun].last().map_or(Quarters(0.0), |note| note.start);
        start..self.notes.get(begun).map_or(self.end(), |note| note.start)
    }

    /// The position of each beat in `span`, and whether it is the first of its bar.
    pub(crate) fn beats(&self, span: Range<Quarters>) -> impl Iterator<Item = (Quarters, bool)> {
        self.bars_in(span.clone()).flat_map(move |index| {
            let (bar, downbeat) = (&self.bars[index], self.downbeat(index));
            let from = bar.start.max(span.start) - Self::SAME_POSITION;
            let to = bar.end().min(span.end) - Self::SAME_POSITION;
            (0..)
                .map(move |beat| (downbeat + bar.metre.beat() * f64::from(beat), beat == 0))
                .skip_while(move |beat| beat.0 < from)
                .take_while(move |beat| beat.0 < to)
        })
    }

    /// Where a bar's first beat falls: before its start in a pickup, or in a split bar's second half.
    pub(crate) fn downbeat(&self, index: usize) -> Quarters {
        let bar = &self.bars[index];
        let missing = bar.metre.length() - bar.length;
        let completes = |before: &Bar| before.length.distance(missing) < Self::SAME_POSITION;
        let is_upbeat = missing > Self::SAME_POSITION
            && (index == 0 || bar.number == "0" || completes(&self.bars[index - 1]));
        if is_upbeat { bar.start - missing } else { bar.start }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::Metre;

    /// In 6/8: a pickup of one beat, then bars 1 to 3, with marks "A" at 2 and "1" at 3.
    fn jig() -> Score {
        let metre = Metre { count: 6, unit: 8 };
        let mut score = Score::sketch([(0.0, 1.0, 60)]);
        score.bars = vec![Bar { length: Quarters(1.5), ..Bar::new(Quarters(0.0), metre, 0) }];
        for (number, mark) in [(1, None), (2, Some("A")), (3, Some("1"))] {
            let rehearsal_mark = mark.map(String::from);
            score.bars.push(Bar { rehearsal_mark, ..Bar::new(score.end(), metre, number) });
        }
        score
    }

    #[test]
    fn a_pickup_counts_back_from_its_bar_line() {
        let score = jig();
        let labels = [0.0, 1.5, 2.9, 3.0, 4.5].map(|at| score.label(Quarters(at)));
        assert_eq!(labels, ["0.2", "1.1", "1.1", "1.2", "2.1"]);
        let beats: Vec<_> = score.beats(Quarters(0.0)..Quarters(4.5)).collect();
        assert_eq!(beats, [(Quarters(0.0), false), (Quarters(1.5), true), (Quarters(3.0), false)]);
        assert_eq!(score.bars_label(Quarters(1.5)..Quarters(7.5)), "1–2");
    }

    #[test]
    fn typed_places_are_found() {
        let score = jig();
        for (typed, position) in
            [("1", 1.5), (" Bar 2", 4.5), ("2.2", 6.0), ("a", 4.5), ("[1]", 7.5), ("0.2", 0.0)]
        {
            assert_eq!(score.find(typed), Some(Quarters(position)), "{typed}");
        }
        for typed in ["", "4", "2.3", "0.1", "Z", "2.nan"] {
            assert_eq!(score.find(typed), None, "{typed}");
        }
    }
}
