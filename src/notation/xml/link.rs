//! Finding the score's note for each written head.

use std::collections::HashMap;

use crate::notation::model::Music;
use crate::notation::rhythm::{QUARTER, Ticks, ticks};
use crate::score::Score;

/// The most by which a head and its note differ through rounding.
const SAME: Ticks = QUARTER / 100;
/// The most by which a grace note at the end of a bar was moved to be played.
const GRACE_REACH: Ticks = QUARTER;

/// Gives each head its note. Returns whether most are paired, as they do if the source is
/// the score's own.
pub fn link(music: &mut Music, score: &Score) -> bool {
    let mut by_key = HashMap::<(usize, u8), Vec<usize>>::new();
    for (index, note) in score.notes.iter().enumerate() {
        by_key.entry((note.part, note.pitch)).or_default().push(index);
    }
    let (mut heads, mut linked) = (0, 0);
    for instrument in &mut music.instruments {
        for chord in &mut instrument.chords {
            let Some(part) = instrument.staves[chord.staff].part else { continue };
            for head in &mut chord.heads {
                heads += 1;
                let Some(notes) = by_key.get(&(part, head.sounding)) else { continue };
                let start = |index: usize| ticks(score.notes[index].start);
                let begun = notes.partition_point(|&index| start(index) <= chord.start + SAME);
                let recent = || notes[..begun].iter().rev().take(16).copied();
                let struck = recent().find(|&index| {
                    start(index) >= chord.start - SAME && score.notes[index].grace == chord.grace
                });
                head.note = struck.or_else(|| {
                    recent().find(|&index| match chord.grace {
                        0 => ticks(score.notes[index].end()) > chord.start + SAME,
                        _ => start(index) >= chord.start - GRACE_REACH,
                    })
                });
                linked += usize::from(head.note.is_some());
            }
        }
    }
    // Slashes are heads with no note, and an ornament that is played out has notes with no head.
    2 * linked > heads.min(score.notes.len())
}
