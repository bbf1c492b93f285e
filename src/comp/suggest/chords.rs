//! A score as a list of chords, since splices fall just before chords.

use std::ops::Range;

use crate::comp::route::same;
use crate::score::Score;
use crate::time::Quarters;

/// A position at which notes start.
#[derive(Debug, Clone, Copy)]
pub struct CutChord {
    pub position: Quarters,
    /// Earlier notes that are still held.
    pub held: usize,
    pub after_rest: bool,
    pub bar: usize,
}

pub struct CutChords {
    pub list: Vec<CutChord>,
    of_note: Vec<Option<usize>>,
}

impl CutChords {
    pub fn of(score: &Score) -> Self {
        let (mut list, mut sounding) = (Vec::<CutChord>::new(), Vec::<Quarters>::new());
        let mut of_note = Vec::with_capacity(score.notes.len());
        for note in &score.notes {
            let is_absent = score.parts.get(note.part).is_some_and(|part| part.absent);
            if is_absent || !note.is_always_played() {
                of_note.push(None);
                continue;
            }
            if list.last().is_none_or(|chord| !same(chord.position, note.start)) {
                // MIDI files end notes a little early or late; that is neither a rest nor a tie.
                let slack = Quarters(0.12);
                let after_rest = sounding.iter().all(|&end| end < note.start - slack * 3.0);
                sounding.retain(|&end| end > note.start + slack);
                let (position, bar) = (note.start, score.bar_index(note.start));
                list.push(CutChord { position, held: sounding.len(), after_rest, bar });
            }
            sounding.push(note.end());
            of_note.push(Some(list.len() - 1));
        }
        Self { list, of_note }
    }

    /// The chord that a written note is in; none for a note that not every performance has.
    pub fn of_note(&self, note: usize) -> Option<usize> {
        *self.of_note.get(note)?
    }

    /// How many chords start before `position`, which is the index of the next one.
    pub fn before(&self, position: Quarters) -> usize {
        self.list.partition_point(|chord| chord.position < position - Score::SAME_POSITION)
    }

    /// Indices of the chords that start within `span`.
    pub fn within(&self, span: &Range<Quarters>) -> Range<usize> {
        self.before(span.start)..self.before(span.end).max(self.before(span.start))
    }
}
