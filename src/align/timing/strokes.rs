//! Notes of a struck instrument that lie far from their chords: in a spread chord, in a melody that
//! leads or lags, or behind an ornament on the beat.
//!
//! Such a note is first placed near its chord, on nothing or on another note's partial. Its own
//! stroke is then a clear onset of its pitch that no other written note has.

use std::ops::Range;

use super::chord_times::{ChordTime, FineSearch};
use super::notes::{HEARD, NoteOnset};
use crate::dsp::stats::median;

/// Ticks either way whose evidence is a stroke's. A slow attack spreads its own over more.
const WIDTH: isize = 2;
/// The median stroke of a pass whose notes are struck or plucked. Voices, winds and most bowing stay
/// below it, and there a clear onset near a note is as often a breath or a change of bow.
const STRUCK: f64 = 0.8;
/// A stroke of this strength may draw a note, and one of the second keeps it for sure.
const CLEAR: f32 = 0.7;
const SURE: f32 = 0.85;
/// The ticks around its chord in which a note is looked for; and those if it was not heard at all.
const NEAR: Range<f64> = -30.0..30.0;
const FAR: Range<f64> = -50.0..70.0;
/// The odds of a stroke grow as this power of its strength. They fall with its distance from the
/// chord, in units of so many ticks, as the last power of the square.
const CLARITY: i32 = 3;
const SPREAD: f64 = 6.0;
const TAIL: f64 = 0.8;
/// The least strength that a note is credited with where it is, and that if the octave below is
/// struck with it, whose partial hides it.
const CREDIT: [f32; 2] = [0.3, 0.6];
/// Ticks within which a stroke is that of another note.
const CLAIMED: f64 = 5.0;
/// A note fainter than the first of these is taken to be hidden by a lower one that is stronger than
/// the second, if it lies on one of these partials.
const HIDDEN: (f32, f32) = (0.25, 0.6);
const PARTIALS: [u8; 3] = [12, 19, 24];

/// Moves the `placed` notes of each chord of `fine` to their own strokes, if the pass has strokes.
pub fn find(fine: &FineSearch, timed: &[ChordTime], placed: &mut [Vec<NoteOnset>]) {
    let stroke = |index: usize, note: &NoteOnset| -> f32 {
        let tick = note.tick.round() as isize;
        fine.onsets(fine.chord(index), note.pitch, tick - WIDTH..tick + WIDTH + 1).iter().sum()
    };
    let of_chord = |(index, notes): (usize, &Vec<NoteOnset>)| {
        notes.iter().map(|note| stroke(index, note)).collect()
    };
    let strokes: Vec<Vec<f32>> = placed.iter().enumerate().map(of_chord).collect();
    if median(strokes.iter().flatten().map(|&it| f64::from(it))).is_none_or(|it| it < STRUCK) {
        return;
    }
    for (index, strokes) in strokes.iter().enumerate() {
        for (nth, &own) in strokes.iter().enumerate().filter(|(_, own)| **own < SURE) {
            let note = placed[index][nth];
            let mut others = placed[index].iter().zip(strokes);
            let is_doubled =
                others.any(|(it, &own)| note.pitch.wrapping_sub(it.pitch) == 12 && own > HIDDEN.1);
            let credit = own.max(CREDIT[usize::from(is_doubled)]);
            if let Some(found) = better_stroke(fine, (timed, placed), index, note, credit) {
                placed[index][nth] = found;
            }
        }
        join_hidden(&mut placed[index]);
    }
}

/// The free stroke that suits `note` of chord `index` best, if it does better than `credit` does
/// where the note is.
fn better_stroke(
    fine: &FineSearch,
    (timed, placed): (&[ChordTime], &[Vec<NoteOnset>]),
    index: usize,
    note: NoteOnset,
    credit: f32,
) -> Option<NoteOnset> {
    let (due, reach) = (timed[index].tick, if note.strength < HEARD { FAR } else { NEAR });
    // The next note of its pitch on each side: when that is due, and where it was placed.
    let neighbour = |others: &mut dyn Iterator<Item = usize>| {
        others.take_while(|&other| (timed[other].tick - due).abs() < 2.0 * FAR.end).find_map(
            |other| {
                let same = placed[other].iter().find(|it| it.pitch == note.pitch)?;
                Some((timed[other].tick, same.tick))
            },
        )
    };
    let sides = [neighbour(&mut (0..index).rev()), neighbour(&mut (index + 1..timed.len()))];
    let from = sides[0].map_or(0.0, |before| before.0).max(due + reach.start);
    let to = sides[1].map_or(f64::MAX, |after| after.0).min(due + reach.end);
    let ticks = from.round() as isize - WIDTH..to.round() as isize + WIDTH + 1;
    let onsets = fine.onsets(fine.chord(index), note.pitch, ticks.clone());
    let odds = |tick: f64, strength: f32| {
        f64::from(strength.powi(CLARITY)) / (1.0 + ((tick - due) / SPREAD).powi(2)).powf(TAIL)
    };
    let found = clear_strokes(&onsets, ticks.start)
        .filter(|(tick, _)| sides.iter().flatten().all(|side| (side.1 - tick).abs() > CLAIMED));
    let (tick, strength) = found.max_by(|a, b| odds(a.0, a.1).total_cmp(&odds(b.0, b.1)))?;
    let is_other = (tick - note.tick).abs() > WIDTH as f64 + 0.5;
    (is_other && odds(tick, strength) > odds(note.tick, credit)).then_some(NoteOnset {
        tick: tick.max(0.0),
        strength,
        ..note
    })
}

/// The centre and the strength of each clear peak of `onsets`, which begin at tick `first`.
fn clear_strokes(onsets: &[f32], first: isize) -> impl Iterator<Item = (f64, f32)> {
    const TOP: usize = WIDTH as usize;
    (first..).zip(onsets.windows(2 * TOP + 1)).filter_map(|(start, near)| {
        let strength: f32 = near.iter().sum();
        let is_peak = near[TOP] > near[TOP - 1] && near[TOP] >= near[TOP + 1];
        (is_peak && strength >= CLEAR).then(|| {
            let moment: f32 = near.iter().enumerate().map(|(at, onset)| at as f32 * onset).sum();
            (start as f64 + f64::from(moment / strength), strength.min(1.0))
        })
    })
}

/// Notes when each hidden note of a chord is hidden: at any other time it would have been heard.
fn join_hidden(notes: &mut [NoteOnset]) {
    for nth in 0..notes.len() {
        let note = notes[nth];
        let hides = |it: &&NoteOnset| {
            it.strength > HIDDEN.1 && PARTIALS.contains(&note.pitch.wrapping_sub(it.pitch))
        };
        let apart = |tick: &f64| (tick - note.tick).abs();
        let ticks =
            notes.iter().filter(|_| note.strength < HIDDEN.0).filter(hides).map(|it| it.tick);
        notes[nth].hidden_at = ticks.min_by(|a, b| apart(a).total_cmp(&apart(b)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_sharp_and_strong_peak_is_a_stroke() {
        let mut onsets = [0.0; 40];
        onsets[3..6].copy_from_slice(&[0.1, 0.2, 0.1]);
        onsets[10..13].copy_from_slice(&[0.125, 0.5, 0.375]);
        onsets[20..32].fill(0.12);
        assert_eq!(Vec::from_iter(clear_strokes(&onsets, 100)), [(111.25, 1.0)]);
    }

    #[test]
    fn an_unheard_octave_goes_with_the_note_below_and_a_heard_one_stays() {
        let mut notes = [(48, 10.0, 0.9), (60, 16.0, 0.1), (64, 16.0, 0.1), (67, 18.0, 0.8)]
            .map(|(pitch, tick, strength)| NoteOnset::new(pitch, tick, strength));
        join_hidden(&mut notes);
        assert_eq!(notes.map(|note| note.hidden_at), [None, Some(10.0), None, None]);
    }
}
