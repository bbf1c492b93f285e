//! What was heard around the notes of a pass: the written ones, and the onsets that they leave over.

use std::ops::Range;

use crate::align::chords::Chord;
use crate::align::features::attacks::onsets;
use crate::align::features::evidence::{LOWEST_PITCH, key_of};
use crate::align::timing::{FineSearch, NoteOnset};
use crate::dsp::stats::mean_f32;
use crate::score::Note;

/// Ticks within which an onset is that of a written note, and within which onsets are one chord.
const TOGETHER: f64 = 10.0;
pub const ONE_CHORD: f64 = 8.0;
/// Semitones from a note up to its strongest partials.
pub const PARTIALS: [i32; 6] = [12, 19, 24, 28, 31, 36];
/// Ticks on either side that tell how well the score fits the sound there.
const SURROUNDINGS: f64 = 300.0;

pub struct HeardNotes<'a> {
    pub fine: &'a FineSearch<'a>,
    /// The written notes, and the onsets that they leave over: in order of time, at written pitch.
    pub written: Vec<NoteOnset>,
    pub strays: Vec<NoteOnset>,
    /// The ticks of the chords.
    pub ticks: Vec<f64>,
}

impl<'a> HeardNotes<'a> {
    pub fn of(fine: &'a FineSearch, ticks: &[f64], placed: &[Vec<NoteOnset>]) -> Self {
        let mut written: Vec<NoteOnset> = placed.iter().flatten().copied().collect();
        written.sort_by(|a, b| a.tick.total_cmp(&b.tick));
        let span = written.first().zip(written.last());
        let span =
            span.map_or(0..0, |(a, b)| (a.tick - TOGETHER) as usize..(b.tick + TOGETHER) as usize);
        let heard = onsets(fine.evidence, span).into_iter().map(|onset| {
            let pitch = ((onset.key + LOWEST_PITCH) as i32 - fine.shift) as u8;
            NoteOnset::new(pitch, onset.tick as f64, onset.strength)
        });
        let is_stray = |heard: &NoteOnset| {
            !near(&written, heard.tick, TOGETHER).iter().any(|note| note.pitch == heard.pitch)
        };
        Self { fine, strays: heard.filter(is_stray).collect(), written, ticks: ticks.to_vec() }
    }

    pub fn chord(&self, index: usize) -> &Chord {
        self.fine.chord(index)
    }

    fn notes(&self, index: usize, pitch: u8) -> impl Iterator<Item = &Note> {
        let notes = self.chord(index).notes.iter().map(|&note| &self.fine.chords.score.notes[note]);
        notes.filter(move |note| note.pitch == pitch)
    }

    /// Whether `pitch` of chord `index` is a grace note or an ornament, which players shape freely.
    pub fn is_free(&self, index: usize, pitch: u8) -> bool {
        let chord = self.chord(index);
        chord.is_grace
            || chord.trilled.contains(&pitch)
            || self.notes(index, pitch).any(|note| note.ornament.is_some())
    }

    /// The ticks that `pitch` of chord `index` is written to last, at the tempo there.
    pub fn length(&self, index: usize, pitch: u8) -> f64 {
        let score = self.fine.chords.score;
        let marked =
            self.notes(index, pitch).map(|note| score.marked_duration(note.start..note.end()).0);
        marked.fold(0.0, f64::max) * self.fine.pace(&self.ticks, index)
    }

    /// The chord that is sounding at `tick`.
    pub fn chord_at(&self, tick: f64) -> &Chord {
        let begun = self.ticks.partition_point(|it| *it <= tick + TOGETHER / 2.0);
        self.chord(begun.saturating_sub(1))
    }

    /// The mean chance that `pitch` sounds over `ticks` after `tick`.
    pub fn sounding(&self, pitch: i32, tick: f64, ticks: Range<i32>) -> f32 {
        let Some(key) = key_of(0, pitch + self.fine.shift) else { return 0.0 };
        let each = ticks.step_by(2).map(|later| (tick + f64::from(later)) as usize);
        mean_f32(each.map(|tick| self.fine.evidence.sounding(key, tick)))
    }

    /// The expected number of onsets of `pitch` within `reach` ticks of `tick`.
    pub fn onsets(&self, pitch: i32, tick: f64, reach: f64) -> f32 {
        let ticks = (tick - reach).round() as usize..((tick + reach).round() + 1.0) as usize;
        key_of(0, pitch + self.fine.shift)
            .map_or(0.0, |key| self.fine.evidence.onsets_of(key, ticks))
    }

    pub fn is_written(&self, pitch: i32, tick: f64, reach: f64) -> bool {
        near(&self.written, tick, reach).iter().any(|it| i32::from(it.pitch) == pitch)
    }

    /// The pitches that lie `by` from `note`, and are not written there.
    pub fn unwritten(&self, note: &NoteOnset, by: [i32; 4]) -> impl Iterator<Item = i32> {
        let pitches = by.map(|by| i32::from(note.pitch) + by).into_iter();
        pitches.filter(|&pitch| !self.is_written(pitch, note.tick, 1.5 * ONE_CHORD))
    }

    /// The clearest onset among those with chord `index`, and its pitch.
    pub fn instead(&self, index: usize, note: &NoteOnset, by: [i32; 4]) -> (f32, i32) {
        let onset = |pitch| (self.onsets(pitch, self.ticks[index], ONE_CHORD).min(1.0), pitch);
        self.unwritten(note, by).map(onset).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, 0))
    }

    /// The strength of the strays around `tick`, for each written note there.
    pub fn clutter(&self, tick: f64) -> f32 {
        let strays = near(&self.strays, tick, SURROUNDINGS).iter().map(|it| it.strength.powi(2));
        let (sum, most) = strays.fold((0.0, 0.0_f32), |(sum, most), it| (sum + it, most.max(it)));
        // The strongest may be the very slip that is being judged.
        (sum - most) / (near(&self.written, tick, SURROUNDINGS).len() + 2) as f32
    }

    /// How well the written notes around `note` that are `like` it are heard, on a scale from -4
    /// for none to 0 for all.
    pub fn audibility(
        &self,
        note: &NoteOnset,
        reach: f64,
        like: impl Fn(&NoteOnset) -> bool,
    ) -> f32 {
        /// What one more note is taken to have, for where there are few.
        const ASSUMED: f32 = -1.5;
        let others = near(&self.written, note.tick, reach * SURROUNDINGS).iter();
        let others = others.filter(|it| like(it) && (it.tick, it.pitch) != (note.tick, note.pitch));
        let (sum, count) =
            others.fold((ASSUMED, 1.0), |(sum, count), it| (sum + log(it.strength), count + 1.0));
        sum / count
    }
}

/// The logarithm of a strength, which levels off where there is next to nothing.
pub fn log(strength: f32) -> f32 {
    crate::dsp::fast_ln(strength + 0.01)
}

/// The `notes`, which are in order of time, that lie within `reach` ticks of `tick`.
pub fn near(notes: &[NoteOnset], tick: f64, reach: f64) -> &[NoteOnset] {
    let first = notes.partition_point(|note| note.tick < tick - reach);
    &notes[first..notes.partition_point(|note| note.tick <= tick + reach)]
}

/// The greatest strength among `notes`.
pub fn strongest<'a>(notes: impl IntoIterator<Item = &'a NoteOnset>) -> f32 {
    notes.into_iter().fold(0.0, |most, it| most.max(it.strength))
}
