//! Fitting written music to bar lines that the user has moved.

use crate::notation::model::{Chord, Music, WrittenBar};
use crate::notation::rhythm::{self, by_bar};

/// Ties the notes over the new bar lines, and writes the rests and beams afresh.
pub fn rebar(music: &mut Music) {
    for instrument in &mut music.instruments {
        let mut chords = std::mem::take(&mut instrument.chords);
        chords.sort_by_key(|chord| (chord.voice, chord.start));
        let is_plain_rest = |it: &Chord| it.is_rest() && it.tuplet.is_none() && it.marks.is_empty();
        chords.dedup_by(|later, earlier| {
            let goes_on = (later.voice, later.staff, later.start)
                == (earlier.voice, earlier.staff, earlier.end());
            let joins = goes_on && is_plain_rest(later) && is_plain_rest(earlier);
            earlier.length += if joins { later.length } else { 0 };
            joins
        });
        instrument.chords = chords.into_iter().flat_map(|it| pieces(&music.bars, it)).collect();
        beam(&music.bars, &mut instrument.chords);
    }
}

/// The chords that write `chord` within the bars.
fn pieces(bars: &[WrittenBar], chord: Chord) -> Vec<Chord> {
    let parts: Vec<_> = by_bar(bars, chord.start..chord.end()).collect();
    if chord.tuplet.is_some() || parts.len() < 2 && !chord.is_rest() {
        return vec![chord];
    }
    let mut pieces = Vec::new();
    for (bar, span) in parts {
        if chord.is_rest() && span == bar.span {
            pieces.push(rhythm::bar_rest(bar, chord.staff, chord.voice));
            continue;
        }
        for (start, value) in rhythm::split(bar, span, chord.is_rest()) {
            let length = value.length();
            let mut piece = Chord { start, length, value, filler: None, ..chord.clone() };
            let (is_first, goes_on) = (start == chord.start, piece.end() < chord.end());
            for head in &mut piece.heads {
                head.is_tied_on |= goes_on;
                head.shows_accidental &= is_first;
            }
            if !is_first {
                (piece.id, piece.marks, piece.lyrics) = (0, Vec::new(), Vec::new());
            }
            pieces.push(piece);
        }
    }
    pieces
}

/// Beams every voice by the metre.
pub fn beam(bars: &[WrittenBar], chords: &mut [Chord]) {
    chords.sort_by_key(|chord| (chord.voice, chord.start));
    let mut count = 0;
    for voice in chords.chunk_by_mut(|a, b| a.voice == b.voice) {
        rhythm::beam(bars, voice, &mut count);
    }
}
