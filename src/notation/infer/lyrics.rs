//! Putting a MIDI file's lyrics under the notes that they are sung to.

use crate::notation::model::{Instrument, Music, Syllable};
use crate::notation::rhythm::{QUARTER, ticks};
use crate::score::tidy_text;
use crate::time::Quarters;

/// The most by which a syllable and its note differ.
const NEAR: i64 = QUARTER / 8;

/// Gives one track's syllables to the single staff that has a note for most of them and no words yet.
pub fn add(music: &mut Music, syllables: &[(Quarters, String)]) {
    let free = music.instruments.iter_mut().filter(|instrument| {
        instrument.staves.len() == 1 && instrument.chords.iter().all(|it| it.lyrics.is_empty())
    });
    let count = |instrument: &Instrument| {
        syllables.iter().filter(|it| chord_at(instrument, it.0).is_some()).count()
    };
    let sorted = free.map(|instrument| {
        instrument.chords.sort_by_key(|chord| chord.start);
        (count(instrument), instrument)
    });
    let best = sorted.min_by_key(|it| std::cmp::Reverse(it.0));
    let Some((_, instrument)) = best.filter(|best| 2 * best.0 > syllables.len()) else { return };
    // A file either ends each word with a space, or each of its other syllables with a hyphen.
    let has_hyphens = syllables.iter().any(|it| it.1.trim_end().ends_with('-'));
    let has_spaces = !has_hyphens && syllables.iter().any(|it| it.1.trim() != it.1);
    for (nth, (position, text)) in syllables.iter().enumerate() {
        let next = syllables.get(nth + 1).map_or(" ", |next| &next.1);
        let is_joined =
            !text.ends_with(char::is_whitespace) && !next.starts_with(char::is_whitespace);
        let has_hyphen = text.trim_end().ends_with('-') || has_spaces && is_joined;
        let text = tidy_text(text.trim_end().trim_end_matches('-'));
        if let Some(index) = chord_at(instrument, *position).filter(|_| !text.is_empty()) {
            let lyrics = &mut instrument.chords[index].lyrics;
            if lyrics.is_empty() {
                lyrics.push(Syllable { verse: 0, text, has_hyphen, has_extender: false });
            }
        }
    }
}

/// Index of the note that begins at `position`, among chords that are in order.
fn chord_at(instrument: &Instrument, position: Quarters) -> Option<usize> {
    let (chords, position) = (&instrument.chords, ticks(position));
    let first = chords.partition_point(|chord| chord.start < position - NEAR);
    let near = (first..chords.len()).take_while(|&at| chords[at].start <= position + NEAR);
    let notes = near.filter(|&at| !chords[at].is_rest() && chords[at].grace == 0);
    notes.min_by_key(|&at| chords[at].start.abs_diff(position))
}
