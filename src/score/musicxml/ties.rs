//! Joining tied note heads into notes.

use std::cmp::Reverse;

use super::measure::NoteHead;
use crate::score::{Note, Score};
use crate::time::Quarters;

/// The most by which durations that were rounded to the file's divisions miss each other.
const ADJACENT: Quarters = Quarters(0.02);
/// The widest gap that a tie spans, as from the notes of a broken chord to the chord itself.
const WIDEST_GAP: Quarters = Quarters(4.0);
/// The most voices that hold one key at once.
const MOST_OPEN: usize = 8;

/// The notes that are struck. A head that is tied back at one of `ending_starts` is not: its tie
/// comes from the bar before the first ending.
pub fn join(mut heads: Vec<NoteHead>, ending_starts: &[Quarters]) -> Vec<Note> {
    heads.sort_by(|a, b| {
        let (a, b) = (&a.note, &b.note);
        let by_key = (a.part, a.pitch).cmp(&(b.part, b.pitch));
        by_key.then(a.start.total_cmp(&b.start)).then(Reverse(a.grace).cmp(&Reverse(b.grace)))
    });
    let same_key =
        |a: &NoteHead, b: &NoteHead| (a.note.part, a.note.pitch) == (b.note.part, b.note.pitch);
    heads.chunk_by(same_key).flat_map(|heads| join_one_key(heads, ending_starts)).collect()
}

fn join_one_key(heads: &[NoteHead], ending_starts: &[Quarters]) -> Vec<Note> {
    // Each with whether it is struck.
    let mut notes: Vec<(Note, bool)> = Vec::new();
    // The notes whose ties wait for a head.
    let mut open: Vec<usize> = Vec::new();
    let mut unisons = heads.chunk_by(|a, b| is_unison(&a.note, &b.note)).peekable();
    while let Some(unison) = unisons.next() {
        let earlier = notes.len();
        let has_tie_end = unison.iter().any(|head| head.tied_back);
        let next_start = unisons.peek().map(|next| next[0].note.start);
        // Both voices of a unison may be tied, and share the one note.
        let mut carried = None;
        for NoteHead { note, tied_on, tied_back, .. } in unison {
            // Some files leave out a tie's end; in a unison it then goes to the first head.
            let may_join = *tied_back || note.grace == 0 && !has_tie_end;
            let widest = if *tied_back { WIDEST_GAP } else { ADJACENT };
            let reaches = |&index: &usize| {
                let before = &notes[index].0;
                let gap = (note.start - before.end()).0;
                index < earlier && before.grace == 0 && (-ADJACENT.0..widest.0).contains(&gap)
            };
            open.retain(|&index| note.start - notes[index].0.end() < WIDEST_GAP);
            let slot = open.iter().rposition(reaches).filter(|_| may_join);
            let joined = slot.map(|slot| open.remove(slot)).or(carried.filter(|_| *tied_back));
            let index = if let Some(index) = joined {
                let held = &mut notes[index].0;
                let end = if carried == joined { note.end().max(held.end()) } else { note.end() };
                (held.length, carried) = (end - held.start, joined);
                held.ornament = held.ornament.or(note.ornament);
                index
            } else if let Some((twin, _)) = notes.get_mut(earlier) {
                // Two voices, or a staff and its tablature, strike one note.
                twin.length = twin.length.max(note.length);
                twin.ornament = twin.ornament.or(note.ornament);
                earlier
            } else {
                let is_held_over = *tied_back && ending_starts.contains(&note.start);
                // A grace note that is tied to its main note is the same stroke.
                let is_anticipation = *tied_on && next_start == Some(note.start);
                notes.push((note.clone(), !is_held_over && !is_anticipation));
                earlier
            };
            if *tied_on && note.grace == 0 && !open.contains(&index) {
                open.push(index);
                open.drain(..open.len().saturating_sub(MOST_OPEN));
            }
        }
    }
    notes.into_iter().filter(|note| note.1).map(|note| note.0).collect()
}

fn is_unison(a: &Note, b: &Note) -> bool {
    b.start - a.start < Score::SAME_POSITION && a.grace == b.grace
}
