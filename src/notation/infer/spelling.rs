//! Spelling pitches, after Meredith's ps13 (2006): each note nearby, taken as a tonic, votes for the
//! spelling that its own chromatic scale has.

use crate::notation::pitch::{Pitch, near};
use crate::notation::rhythm::{Ticks, ticks};
use crate::score::Score;

/// The notes that vote, before and after the one that is spelled.
const BEFORE: usize = 16;
const AFTER: usize = 24;
/// The share of the votes that a note of the signature's scale starts with.
const IN_KEY: f64 = 0.7;
/// The share that a spelling gains by moving on by a semitone to another letter.
const RESOLVES: f64 = 0.45;

/// The spelling of each of the score's notes.
pub fn spell(score: &Score, keys: &[(Ticks, i8)]) -> Vec<Pitch> {
    let notes = &score.notes;
    let key_of = |index: usize| {
        let begun = keys.partition_point(|key| key.0 <= ticks(notes[index].start));
        keys.get(begun.saturating_sub(1)).map_or(0, |key| i32::from(key.1))
    };
    let pitch = |index: usize| i32::from(notes[index].pitch);
    let mut fifths: Vec<i32> = (0..notes.len()).map(|at| near(pitch(at), key_of(at) + 2)).collect();
    // The second round hears the voters as the first has spelled them.
    for _ in 0..2 {
        let respelled = (0..notes.len()).map(|index| {
            let (note, key) = (&notes[index], key_of(index));
            let voters = index.saturating_sub(BEFORE)..notes.len().min(index + AFTER);
            let follows = |at: &usize| {
                let other = &notes[*at];
                other.part == note.part
                    && other.start > note.start
                    && other.pitch.abs_diff(note.pitch) <= 2
            };
            let next = (index..voters.end)
                .find(follows)
                .filter(|&at| notes[at].start <= note.end() + note.length);
            let merit = |spelling: i32| {
                let votes = fifths[voters.clone()]
                    .iter()
                    .filter(|&&tonic| (-5..=6).contains(&(spelling - tonic)));
                let resolves = next.is_some_and(|at| (fifths[at] - spelling).abs() == 5);
                votes.count() as f64 / voters.len() as f64
                    + IN_KEY * f64::from((-1..=5).contains(&(spelling - key)))
                    + RESOLVES * f64::from(resolves)
            };
            let flatter = near(pitch(index), key - 4);
            let spellings =
                [flatter + 12, flatter].into_iter().filter(|it| (-15..=19).contains(it));
            spellings.max_by(|a, b| merit(*a).total_cmp(&merit(*b))).unwrap_or(fifths[index])
        });
        fifths = respelled.collect();
    }
    fifths.into_iter().enumerate().map(|(at, fifths)| Pitch::spelled(pitch(at), fifths)).collect()
}
