//! Joining tied note heads into notes.

use std::cmp::Reverse;

use super::form::Page;
use super::heads::{NoteHead, Tie};
use super::rounded;
use crate::score::{Note, Score, Times};
use crate::time::Quarters;

/// The most by which durations that were rounded to the file's divisions miss each other.
const ADJACENT: Quarters = Quarters(0.02);
/// The widest gap that a tie spans, as from the notes of a broken chord to the chord itself.
const WIDEST_GAP: Quarters = Quarters(4.0);
/// The most voices that hold one key at once.
const MOST_OPEN: usize = 8;

/// The notes that are struck.
pub fn join(mut heads: Vec<NoteHead>, page: &Page) -> Vec<Note> {
    heads.sort_by(|a, b| {
        let (a, b) = (&a.note, &b.note);
        let by_key = (a.part, a.pitch).cmp(&(b.part, b.pitch));
        by_key.then(a.start.total_cmp(&b.start)).then(Reverse(a.grace).cmp(&Reverse(b.grace)))
    });
    let same_key =
        |a: &NoteHead, b: &NoteHead| (a.note.part, a.note.pitch) == (b.note.part, b.note.pitch);
    heads.chunk_by(same_key).flat_map(|heads| join_one_key(heads, page)).collect()
}

/// The notes of one pitch in one part, as far as they have been joined.
struct Key<'a> {
    page: &'a Page,
    /// The notes, each with whether it is struck.
    notes: Vec<(Note, bool)>,
    /// The notes whose ties wait for a head, each with its tie.
    open: Vec<(usize, Tie)>,
    /// Whether a tie leads from the last bar before an ending.
    is_tied_to_ending: bool,
}

fn join_one_key(heads: &[NoteHead], page: &Page) -> Vec<Note> {
    let mut key = Key { page, notes: Vec::new(), open: Vec::new(), is_tied_to_ending: false };
    let mut unisons = heads.chunk_by(|a, b| is_unison(&a.note, &b.note)).peekable();
    while let Some(unison) = unisons.next() {
        key.add(unison, unisons.peek().map(|next| next[0].note.start));
    }
    key.notes.into_iter().filter(|note| note.1).map(|note| note.0).collect()
}

impl Key<'_> {
    /// Adds heads that start together. The next heads start at `next_start`.
    fn add(&mut self, unison: &[NoteHead], next_start: Option<Quarters>) {
        let earlier = self.notes.len();
        let has_tie_end = unison.iter().any(|head| head.tie_back != Tie::None);
        // Both voices of a unison may be tied, and share the one note.
        let mut carried = None;
        for head in unison {
            let (note, mut tie_on) = (&head.note, head.tie_on);
            let joined = self.tied_from(head, earlier, has_tie_end);
            let joined = joined.or(carried.filter(|_| head.tie_back != Tie::None));
            let index = if let Some(index) = joined {
                let held = &mut self.notes[index].0;
                let end = if carried == joined { note.end().max(held.end()) } else { note.end() };
                (held.length, carried) = (end - held.start, joined);
                held.ornament = held.ornament.or(note.ornament);
                if tie_on == Tie::Loose && !self.page.is_landing(note.start) {
                    tie_on = Tie::Chained;
                }
                index
            } else if let Some((twin, _)) = self.notes.get_mut(earlier) {
                // Two voices, or a staff and its tablature, strike one note.
                twin.length = twin.length.max(note.length);
                twin.ornament = twin.ornament.or(note.ornament);
                twin.is_optional &= note.is_optional;
                let is_always = twin.times.is_empty() || note.times.is_empty();
                twin.times = Times(if is_always { 0 } else { twin.times.0 | note.times.0 });
                earlier
            } else {
                self.notes.push(self.unjoined(head, next_start));
                earlier
            };
            if tie_on != Tie::None && note.grace == 0 && self.open.iter().all(|it| it.0 != index) {
                self.is_tied_to_ending |= self.page.is_landing(rounded(note.end()));
                self.open.push((index, tie_on));
                self.open.drain(..self.open.len().saturating_sub(MOST_OPEN));
            }
        }
    }

    /// Index of the note that `head` carries on, among those before index `earlier`.
    fn tied_from(&mut self, head: &NoteHead, earlier: usize, has_tie_end: bool) -> Option<usize> {
        let (note, notes, page) = (&head.note, &self.notes, self.page);
        // A tie with one end here belongs to a jump, and not to the bar next door.
        let is_seam = page.is_turn(note.start) || page.is_target(note.start);
        let reaches = |index: usize, widest: Quarters| {
            let before = &notes[index].0;
            let gap = (note.start - before.end()).0;
            index < earlier && before.grace == 0 && (-ADJACENT.0..widest.0).contains(&gap)
        };
        let answers = |&(index, tie): &(usize, Tie)| match (tie, head.tie_back) {
            (_, Tie::Firm) => reaches(index, WIDEST_GAP),
            (Tie::Firm | Tie::Chained, Tie::Loose) => reaches(index, ADJACENT),
            // Some files leave out a tie's end; in a unison it then goes to the first head.
            (Tie::Firm, _) => {
                note.grace == 0
                    && !note.is_optional
                    && !has_tie_end
                    && !page.is_turn(note.start)
                    && reaches(index, ADJACENT)
            }
            _ => false,
        };
        self.open.retain(|open| note.start - notes[open.0].0.end() < WIDEST_GAP);
        let slot = self.open.iter().rposition(answers);
        slot.map(|slot| self.open.remove(slot).0).or_else(|| {
            // Others leave out its start.
            let may_join = head.tie_back == Tie::Firm && !is_seam && !page.is_landing(note.start);
            earlier.checked_sub(1).filter(|&last| may_join && reaches(last, ADJACENT))
        })
    }

    /// The note of a head that no tie joins to the one before, and whether it is struck.
    fn unjoined(&self, head: &NoteHead, next_start: Option<Quarters>) -> (Note, bool) {
        let start = head.note.start;
        // Its tie comes from the bar before the first ending, or before the leap to the coda.
        let is_tied =
            head.tie_back == Tie::Firm || head.tie_back == Tie::Loose && self.is_tied_to_ending;
        let is_held_over = is_tied && self.page.is_landing(start);
        // A grace note that is tied to its main note is the same stroke.
        let is_anticipation = head.tie_on == Tie::Firm && next_start == Some(start);
        // It is struck the first time, and held from the repeat sign after that.
        let is_held_later = head.tie_back != Tie::None && self.page.is_target(start);
        let is_optional = head.note.is_optional || is_held_later;
        (Note { is_optional, ..head.note.clone() }, !is_held_over && !is_anticipation)
    }
}

fn is_unison(a: &Note, b: &Note) -> bool {
    b.start - a.start < Score::SAME_POSITION && a.grace == b.grace
}
