//! Which written notes were missed or played as another, and which heard notes are not written.
//!
//! `heard` gathers the onsets around a timed pass, `signs` describes each note by them, and `judge`
//! turns signs into chances with networks that `training/fit_slips.py` fits to real recordings.
//! `noises` adds coughs and clipping.

mod heard;
mod judge;
mod noises;
mod signs;

use super::features::evidence::TICK;
use super::timing::NoteOnset;
use crate::take::{Flaw, FlawKind, POSSIBLE_SLIP, Status, Trace};
pub use heard::HeardNotes;
pub use noises::noises;
pub use signs::{of_stray, of_written};

/// A note with this much evidence of an onset is no slip, and is not worth the network's time.
pub const BEYOND_DOUBT: f32 = 0.9;
/// A note that is no slip counts as checked if its onset has this much evidence, or if it sounds
/// with this chance.
const STRUCK: f32 = 0.2;
const SOUNDING: f32 = 0.5;
/// Where the alignment is trusted less than this, a note may be silent for being misplaced.
const TRUSTED: f32 = 0.3;
/// Fainter onsets are never extra notes.
pub const FAINTEST_EXTRA: f32 = 0.25;

/// The status of the note that is placed as `note` in the pass's chord `index`, and the chance that
/// it is a slip. `trust` is the chance that the chord is well placed.
pub fn check(heard: &HeardNotes, index: usize, note: &NoteOnset, trust: f32) -> (Status, f32) {
    if heard.is_free(index, note.pitch) {
        return (Status::Unchecked, 0.0);
    }
    if note.strength >= BEYOND_DOUBT {
        return (Status::Played, 0.0);
    }
    let [wrong, missed] =
        judge::written(&of_written(heard, index, note)).map(|it| it * (trust / TRUSTED).min(1.0));
    let is_heard =
        note.strength >= STRUCK || heard.sounding(note.pitch.into(), note.tick, 2..14) >= SOUNDING;
    let status = match wrong + missed {
        POSSIBLE_SLIP.. if wrong > missed => Status::Wrong,
        POSSIBLE_SLIP.. => Status::Missed,
        _ if is_heard => Status::Played,
        _ => Status::Unchecked,
    };
    (status, wrong + missed)
}

/// What was heard where that note was due, unless it is free or may be misplaced.
pub fn trace(heard: &HeardNotes, index: usize, note: &NoteOnset, trust: f32) -> Option<Trace> {
    let tenths = |strength: f32| ((10.0 * strength) as u8).min(9);
    let (rival, pitch) = heard.instead(index, note, signs::NEIGHBOURS);
    let is_named = rival >= STRUCK && note.strength < BEYOND_DOUBT;
    let rival_interval = if is_named { (pitch - i32::from(note.pitch)) as i8 } else { 0 };
    (trust >= TRUSTED && !heard.is_free(index, note.pitch)).then(|| Trace {
        own: tenths(note.strength),
        rival: tenths(rival),
        rival_interval,
    })
}

/// The notes that were played and are not written, nor played for a written one.
pub fn extra_notes(heard: &HeardNotes) -> Vec<Flaw> {
    let clear = heard.strays.iter().filter(|stray| stray.strength >= FAINTEST_EXTRA);
    let flaws = clear.map(|stray| Flaw {
        time: TICK * stray.tick,
        kind: FlawKind::ExtraNote { pitch: stray.pitch },
        chance: judge::stray(&of_stray(heard, stray)),
    });
    flaws.filter(|flaw| flaw.chance >= POSSIBLE_SLIP).collect()
}
