//! The signs by which a note is judged: what was heard of it, what was heard instead, what could
//! hide it, and how well the score fits the sound around it.

use super::heard::{HeardNotes, ONE_CHORD, PARTIALS, log, near, strongest};
use crate::align::timing::NoteOnset;

pub const WRITTEN_SIGNS: usize = 36;
pub const STRAY_SIGNS: usize = 24;

/// Semitones from a written note to those that a finger hits instead, and to its octaves.
pub const NEIGHBOURS: [i32; 4] = [-2, -1, 1, 2];
const OCTAVES: [i32; 4] = [-24, -12, 12, 24];
/// Ticks within which onsets may be one ornament.
const ONE_ORNAMENT: f64 = 35.0;
/// Ticks from an onset at which a key was sounding already.
const BEFORE: std::ops::Range<i32> = -16..-6;
/// Ticks within which one pitch that strays again and again is a resonance or a misprint.
const LATELY: f64 = 1500.0;

/// The logarithm of a chance, down to the faintest trace: a note that is played at all leaves one.
fn faint(chance: f32) -> f32 {
    (chance + 2e-4).ln()
}

/// The signs of the written note that is placed as `note` in the pass's chord `index`.
pub fn of_written(heard: &HeardNotes, index: usize, note: &NoteOnset) -> [f32; WRITTEN_SIGNS] {
    let (fine, chord) = (heard.fine, heard.chord(index));
    let (pitch, tick, due) = (i32::from(note.pitch), note.tick, heard.ticks[index]);
    let after = 2..heard.length(index, note.pitch).clamp(6.0, 40.0) as i32;
    let (rival, rival_pitch) = heard.instead(index, note, NEIGHBOURS);
    let swell =
        |other| heard.sounding(other, tick, after.clone()) - heard.sounding(other, tick, BEFORE);
    let is_beside =
        |it: &&NoteOnset| it.pitch.abs_diff(note.pitch) <= 4 && (it.tick - due).abs() > ONE_CHORD;
    let is_struck = |by: i32| f32::from(chord.struck.iter().any(|&it| i32::from(it) == pitch + by));
    let sounding = heard.sounding(pitch, tick, after.clone());
    let gaps = [index.saturating_sub(1), index + 1].into_iter().filter(|other| *other != index);
    let gap =
        gaps.filter_map(|other| Some((heard.ticks.get(other)? - due).abs())).fold(40.0, f64::min);
    [
        // The note itself.
        faint(note.strength),
        log(note.strength),
        note.strength,
        faint(heard.onsets(pitch, tick, 3.0 * ONE_CHORD)),
        faint(sounding),
        sounding,
        heard.sounding(pitch, tick, BEFORE),
        faint(heard.sounding(pitch, tick, BEFORE)),
        // What was heard instead.
        log(rival),
        rival,
        heard.sounding(rival_pitch, tick, after.clone()),
        heard.sounding(rival_pitch, tick, BEFORE),
        f32::from(heard.is_written(rival_pitch, tick, ONE_ORNAMENT)) * rival,
        heard.unwritten(note, NEIGHBOURS).map(swell).fold(0.0, f32::max),
        log(heard.instead(index, note, OCTAVES).0),
        strongest(near(&heard.strays, tick, ONE_ORNAMENT).iter().filter(is_beside)),
        // How well notes like it are heard.
        heard.audibility(note, 0.2, |_| true),
        heard.audibility(note, 1.0, |_| true),
        heard.audibility(note, 2.0, |it| it.pitch.abs_diff(note.pitch) <= 5),
        heard.audibility(note, 8.0, |it| it.pitch == note.pitch),
        fine.voicing.of(fine.chords, chord, note.pitch).as_written,
        log(heard.clutter(tick) + 0.04),
        strongest(near(&heard.written, due, ONE_CHORD).iter().filter(|it| it.pitch != note.pitch)),
        // What could hide it, or be taken for it.
        f32::from(chord.struck.len() == 1),
        (chord.sounding.len() as f32).ln(),
        is_struck(-12),
        is_struck(-19).max(is_struck(-24)),
        is_struck(12),
        f32::from(index > 0 && heard.chord(index - 1).sounding.contains(&note.pitch)),
        f32::from(chord.sounding.iter().all(|it| *it <= note.pitch)),
        f32::from(chord.sounding.iter().all(|it| *it >= note.pitch)),
        (50 - pitch).max(0) as f32 / 12.0,
        (pitch - 80).max(0) as f32 / 12.0,
        (gap.max(3.0) as f32).ln(),
        (after.end as f32).ln(),
        log(0.2 + fine.unevenness(&heard.ticks, index)),
    ]
}

/// The signs of an onset that no written note explains.
pub fn of_stray(heard: &HeardNotes, stray: &NoteOnset) -> [f32; STRAY_SIGNS] {
    let (pitch, tick, chord) = (i32::from(stray.pitch), stray.tick, heard.chord_at(stray.tick));
    let (written, strays) = (
        |reach| near(&heard.written, tick, reach).iter(),
        |reach| near(&heard.strays, tick, reach).iter(),
    );
    let above = |by: &[i32]| {
        strongest(written(ONE_CHORD).filter(|it| by.contains(&(pitch - i32::from(it.pitch)))))
    };
    let lack = |reach: f64, apart: u8| {
        let near = written(reach).filter(|it| it.pitch.abs_diff(stray.pitch) <= apart);
        near.map(|it| 1.0 - it.strength).fold(0.0, f32::max)
    };
    let is_other = |it: &&NoteOnset| (it.tick, it.pitch) != (tick, stray.pitch);
    let is_beside =
        |it: &&NoteOnset| it.pitch.abs_diff(stray.pitch) <= 4 && (it.tick - tick).abs() > 3.0;
    let again = strays(LATELY).filter(is_other).filter(|it| it.pitch == stray.pitch);
    [
        // The onset itself.
        stray.strength,
        log(1.0 - stray.strength),
        heard.sounding(pitch, tick, 2..12),
        heard.sounding(pitch, tick, 12..30),
        heard.sounding(pitch, tick, BEFORE),
        (pitch - 64) as f32 / 12.0,
        // The written notes that it may be a partial of, or stand for.
        above(&PARTIALS[..1]),
        above(&PARTIALS[1..2]),
        above(&PARTIALS[2..]),
        above(&[-12, -19]),
        lack(ONE_CHORD, 2),
        lack(2.0 * ONE_ORNAMENT, 0),
        f32::from(written(ONE_ORNAMENT).any(|it| it.pitch == stray.pitch)),
        f32::from(written(ONE_ORNAMENT).any(|it| it.pitch.abs_diff(stray.pitch) <= 2)),
        f32::from(chord.sounding.contains(&stray.pitch)),
        f32::from(chord.allowed.contains(&stray.pitch)),
        f32::from(chord.harmony.contains(&(stray.pitch % 12))),
        strongest(written(ONE_CHORD)),
        // Whether it is one of many.
        strongest(strays(ONE_ORNAMENT).filter(is_beside)),
        strongest(strays(ONE_ORNAMENT).filter(is_other)),
        again.map(|it| it.strength).sum::<f32>().ln_1p(),
        log(heard.clutter(tick) + 0.04),
        heard.audibility(stray, 1.0, |_| true),
        heard.audibility(stray, 6.0, |_| true),
    ]
}
