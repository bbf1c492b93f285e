//! Where a run turns at a repeat. If the music on both sides is alike, the alignment may put the
//! turn a chord or two off, or give one attack to both passes.

use crate::align::{Pass, PlacedNote};
use crate::time::{Quarters, Seconds};

/// How far off a turn may be, in chords, and in quarters where chords are not at hand.
pub const STRAY_CHORDS: usize = 3;
pub const STRAY_LENGTH: Quarters = Quarters(2.0);
/// Onsets closer than this are one attack.
const ONE_ATTACK: Seconds = Seconds(0.03);

/// The notes of `passes[index]`, less any at its end whose attack opens the run's next pass.
pub fn own_notes(passes: &[Pass], index: usize) -> &[PlacedNote] {
    let Some(pass) = passes.get(index) else { return &[] };
    let next = passes.get(index + 1).filter(|next| next.run == pass.run);
    let Some(opening) = next.and_then(|next| next.notes.first()) else { return &pass.notes };
    let last = pass.notes.iter().rposition(|placed| placed.onset < opening.onset - ONE_ATTACK);
    &pass.notes[..last.map_or(0, |last| last + 1)]
}
