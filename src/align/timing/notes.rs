//! Each note's own onset, near its chord's.

use rayon::prelude::*;

use super::chord_times::{ChordTime, FineSearch};
use super::strokes;

/// A note with less evidence than this takes its time from its chord and the tempo.
pub const HEARD: f32 = 0.15;
/// Ticks either way within which a note is looked for: a rolled chord, or a bass before its melody.
const REACH: f64 = 30.0;
/// Most notes lie within about this many ticks of their chord; the odds fall off as this power of
/// the square.
const SPREAD: f32 = 6.0;
const TAIL: f32 = 1.25;
/// The evidence at each tick that the note is taken to have anyway.
const FLOOR: f32 = 0.008;
/// Bow noise, breath and the end of the note before all look a little like onsets. A tick at which
/// the pitch doesn't begin to sound counts for only this much.
const NOT_SOUNDING: f32 = 0.05;
/// An onset that peaks above this is a stroke, and says more exactly than that when it begins.
const SHARP: f32 = 0.3;
/// Ticks either way whose evidence is the note's.
const WIDTH: usize = 4;

#[derive(Debug, Clone, Copy)]
pub struct NoteOnset {
    pub pitch: u8,
    pub tick: f64,
    /// Roughly the chance that a note of this pitch starts here, by the sound alone.
    pub strength: f32,
    /// The tick of a lower note whose partial may hide it. That is its onset if it was played, but
    /// says nothing of whether it was.
    pub hidden_at: Option<f64>,
}

impl NoteOnset {
    pub fn new(pitch: u8, tick: f64, strength: f32) -> Self {
        Self { pitch, tick, strength, hidden_at: None }
    }
}

/// For each chord of `fine`, its struck pitches.
pub fn place(fine: &FineSearch, timed: &[ChordTime]) -> Vec<Vec<NoteOnset>> {
    let chords = &fine.chords.list[fine.first..][..timed.len()];
    let each = chords.par_iter().enumerate().map(|(index, chord)| {
        let due = timed[index].tick;
        let placed = chord.struck.iter().map(|&pitch| {
            // An onset nearer to another chord with this pitch is that chord's.
            let limit = |others: &mut dyn Iterator<Item = usize>| {
                let mut near =
                    others.take_while(|&other| (timed[other].tick - due).abs() < 2.0 * REACH);
                let rival = near.find(|&other| chords[other].struck.contains(&pitch));
                rival.map_or(REACH, |rival| (timed[rival].tick - due).abs() / 2.0)
            };
            let from = (due - limit(&mut (0..index).rev())).max(0.0);
            let to = due + limit(&mut (index + 1..timed.len()));
            let ticks = from.round() as isize..to.round() as isize + 1;
            let onsets = fine.onsets(chord, pitch, ticks.clone());
            let voice = fine.voicing.of(fine.chords, chord, pitch);
            let sounding = |offset: usize| {
                let keys = voice.keys(pitch, fine.shift);
                keys.map(|(key, weight)| {
                    weight * fine.evidence.sounding(key, ticks.start as usize + offset)
                })
                .sum()
            };
            let (offset, strength) =
                likeliest(&onsets, sounding, (due - ticks.start as f64) as f32);
            NoteOnset::new(pitch, (ticks.start as f64 + f64::from(offset)).max(0.0), strength)
        });
        placed.collect()
    });
    let mut placed: Vec<Vec<NoteOnset>> = each.collect();
    strokes::find(fine, timed, &mut placed);
    placed
}

/// The median of where the onset lies among `onsets`, if it is expected at `due`, and the
/// evidence there.
fn likeliest(onsets: &[f32], sounding: impl Fn(usize) -> f32, due: f32) -> (f32, f32) {
    let peak = onsets.iter().fold(0.0, |peak: f32, onset| peak.max(*onset));
    let not_sounding = NOT_SOUNDING + (peak / SHARP).powi(4);
    let odds = |tick: usize| {
        let prior = 1.0 / (1.0 + ((tick as f32 - due) / SPREAD).powi(2)).powf(TAIL);
        prior * (onsets[tick] + FLOOR) * (not_sounding + sounding(tick))
    };
    let odds: Vec<f32> = (0..onsets.len()).map(odds).collect();
    let (mut tick, mut rest) = (0, odds.iter().sum::<f32>() / 2.0);
    while tick + 1 < onsets.len() && rest > odds[tick] {
        rest -= odds[tick];
        tick += 1;
    }
    let strength: f32 =
        onsets[tick.saturating_sub(WIDTH)..onsets.len().min(tick + WIDTH + 1)].iter().sum();
    (tick as f32 + rest / odds[tick] - 0.5, strength.min(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clear_onset_draws_its_note_and_without_one_the_note_keeps_to_its_chord() {
        let mut onsets = [0.0; 41];
        assert!((likeliest(&onsets, |_| 1.0, 20.0).0 - 20.0).abs() < 0.01);
        onsets[27..30].copy_from_slice(&[0.25, 0.4, 0.25]);
        let (tick, strength) = likeliest(&onsets, |_| 1.0, 20.0);
        assert!((tick - 28.0).abs() < 0.5 && strength > 0.8);
    }
}
