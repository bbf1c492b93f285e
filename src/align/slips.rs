//! Which written notes were missed or played as another, and which heard notes are not written.
//!
//! A false alarm costs more trust than a slip let through, so a note is judged only where the
//! notes around it were heard well.

use super::attacks::{Onset, onsets};
use super::evidence::{LOWEST_PITCH, TICK, key_of};
use super::model::{Flaw, FlawKind, Status};
use super::notes::Placed;
use super::timing::Stretch;

/// A note with less evidence than this was not played.
const SILENT: f32 = 0.016;
/// A note this weak beside a clear onset a tone or less away was played as that one.
const OUTDONE: f32 = 0.25;
/// The same for a note that is heard anyway in the partials of one below it.
const OUTDONE_UNDER_COVER: f32 = 0.7;
const CLEAR: f32 = 0.5;
/// Only an onset this sure is an extra note.
const SURE: f32 = 0.9;
/// Chords on either side that tell how well notes are heard here, and the share of their notes
/// that may be faint before nothing is called missed.
const WITNESSES: usize = 12;
const FAINT: f32 = 0.1;
const MOST_FAINT: f32 = 0.12;
/// Ticks within which two onsets are at one time, and within which they may be one ornament.
const TOGETHER: f64 = 10.0;
const ORNAMENT: f64 = 30.0;
/// Semitones from a note up to its strongest partials.
const PARTIALS: [u8; 6] = [12, 19, 24, 28, 31, 36];

pub struct Verdicts {
    /// For each chord, the status of each of its placed pitches.
    pub statuses: Vec<Vec<Status>>,
    pub extra_notes: Vec<Flaw>,
}

pub fn judge(stretch: &Stretch, placed: &[Vec<Placed>]) -> Verdicts {
    let mut written: Vec<Placed> = placed.iter().flatten().copied().collect();
    written.sort_by(|a, b| a.tick.total_cmp(&b.tick));
    let mut strays = strays(stretch, &written);
    let is_ornament: Vec<bool> = strays
        .iter()
        .map(|stray| {
            near(&strays, stray.tick, ORNAMENT).iter().any(|other| {
                (other.tick - stray.tick).abs() > 3.0 && other.pitch.abs_diff(stray.pitch) <= 4
            })
        })
        .collect();
    let mut is_ornament = is_ornament.into_iter();
    let ornaments: Vec<Placed> =
        strays.extract_if(.., |_| is_ornament.next() == Some(true)).collect();

    let mut statuses = Vec::new();
    for (index, notes) in placed.iter().enumerate() {
        let chord = &stretch.chords.list[stretch.first + index];
        let around = placed
            [index.saturating_sub(WITNESSES)..placed.len().min(index + WITNESSES + 1)]
            .iter()
            .flatten();
        let faint = around.clone().filter(|note| note.strength < FAINT).count();
        let is_audible = faint as f32 <= 1.0 + MOST_FAINT * around.count() as f32;
        let status = |note: &Placed| {
            let beside = |other: &Placed| other.pitch.abs_diff(note.pitch) <= 2;
            let mut own = chord.notes.iter().map(|&index| &stretch.chords.score.notes[index]);
            let is_free = chord.is_grace
                || chord.trilled.contains(&note.pitch)
                || own.any(|own| own.pitch == note.pitch && own.ornament.is_some());
            let is_covered = notes
                .iter()
                .any(|lower| PARTIALS[..2].contains(&note.pitch.wrapping_sub(lower.pitch)));
            if note.strength >= if is_covered { OUTDONE_UNDER_COVER } else { OUTDONE }
                || is_free
                || near(&ornaments, note.tick, ORNAMENT).iter().any(beside)
            {
                return Status::Played;
            }
            let Some(key) = key_of(note.pitch, stretch.shift) else { return Status::Played };
            let is_gone = note.strength < FAINT
                || is_covered
                || stretch.evidence.sounding(key, note.tick as usize + 8) < 0.5;
            if is_gone && near(&strays, note.tick, TOGETHER).iter().any(beside) {
                return Status::Wrong;
            }
            if is_audible && note.strength < SILENT { Status::Missed } else { Status::Played }
        };
        statuses.push(notes.iter().map(status).collect());
    }

    // Beside a written note, a stray is its wrong note or an ornament; above one, its partial.
    let is_extra = |stray: &&Placed| {
        let is_related = |note: &Placed| {
            let apart = note.pitch.abs_diff(stray.pitch);
            let at_once = (note.tick - stray.tick).abs() < TOGETHER;
            if at_once {
                PARTIALS.contains(&apart) || apart <= 2 && note.strength < OUTDONE_UNDER_COVER
            } else {
                apart <= 2
            }
        };
        stray.strength >= SURE && !near(&written, stray.tick, ORNAMENT).iter().any(is_related)
    };
    let flaw = |stray: &Placed| Flaw {
        time: TICK * stray.tick,
        kind: FlawKind::ExtraNote { pitch: stray.pitch },
        chance: 0.8,
    };
    Verdicts { statuses, extra_notes: strays.iter().filter(is_extra).map(flaw).collect() }
}

/// The clear onsets, at written pitch, that none of the `written` notes explains.
fn strays(stretch: &Stretch, written: &[Placed]) -> Vec<Placed> {
    let (Some(first), Some(last)) = (written.first(), written.last()) else { return Vec::new() };
    let heard =
        onsets(stretch.evidence, (first.tick - TOGETHER) as usize..(last.tick + TOGETHER) as usize);
    let as_written = |onset: Onset| Placed {
        pitch: ((onset.key + LOWEST_PITCH) as i32 - stretch.shift) as u8,
        tick: onset.tick as f64,
        strength: onset.strength,
    };
    let is_stray = |heard: &Placed| {
        heard.strength >= CLEAR
            && !near(written, heard.tick, TOGETHER).iter().any(|note| note.pitch == heard.pitch)
    };
    heard.into_iter().map(as_written).filter(is_stray).collect()
}

/// Those of `notes`, which are in order of time, within `reach` ticks of `tick`.
fn near(notes: &[Placed], tick: f64, reach: f64) -> &[Placed] {
    let first = notes.partition_point(|note| note.tick < tick - reach);
    &notes[first..notes.partition_point(|note| note.tick <= tick + reach)]
}
