//! The model's promises, as checks for the tests and the fuzzer.

use super::{Score, limits};
use crate::time::Quarters;

impl Score {
    /// Checks the score as it is, with a pickup, and split at the bar of this index.
    pub(crate) fn assert_sound_when_mended(&self, bar: usize) {
        self.assert_sound();
        self.with_pickup(self.bars[0].metre.length() * 0.25).unwrap().assert_sound();
        if let Ok((first, second)) = self.split_at(bar) {
            first.assert_sound();
            second.assert_sound();
        }
    }

    pub(crate) fn assert_sound(&self) {
        let near = |a: Quarters, b: Quarters| a.distance(b).0 < 1e-6;
        assert_eq!(self.bars[0].start.0, 0.0);
        assert!(self.bars.iter().all(|bar| bar.length.0 > 0.0 && !bar.number.is_empty()));
        assert!(self.bars.windows(2).all(|pair| near(pair[0].end(), pair[1].start)));
        assert!(self.notes.is_sorted_by_key(|note| note.start));
        for note in &self.notes {
            assert!(note.start.0 >= 0.0 && note.start < self.end() && note.length.0 >= 0.0);
            assert!(note.part < self.parts.len() && limits::PITCHES.contains(&note.pitch));
        }
        let mut ends = self.jumps.iter().flat_map(|jump| [jump.from, jump.to]);
        assert!(ends.all(|at| at.0 >= 0.0 && at <= self.end() + Self::SAME_POSITION));
        assert!(self.order.iter().all(|jump| self.jumps.contains(jump)));
        assert!(
            self.movements.len() != 1 && self.movements.first().is_none_or(|it| it.start.0 == 0.0)
        );
        assert!(self.movements.windows(2).all(|pair| pair[0].start < pair[1].start));
    }
}
