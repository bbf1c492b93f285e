//! How a take differs from its score, learned voice by voice: which voices are heard at all, and
//! which in another octave.

use std::collections::BTreeMap;

use crate::align::chords::{Chord, Chords};
use crate::align::features::evidence::{Evidence, key_of};
use crate::align::search::RoughPass;

/// Semitones from a written note to the other keys that may sound for it.
const OCTAVES: [i32; 4] = [-24, -12, 12, 24];
/// Ticks on either side of a chord within which its onsets count.
const NEAR: usize = 7;
/// An octave counts for a voice if it is heard instead of this share of the voice's notes.
const OFTEN: f32 = 0.08;
/// A voice is taken to have this many more notes, all played as written, so that a few prove little.
const ASSUMED: f32 = 4.0;

/// A part, and whether the note is the lowest of its chord and the highest. One part often holds
/// several voices, as a piano's does.
type PartVoice = (usize, [bool; 2]);

/// How one voice sounds.
#[derive(Debug, Clone, Copy)]
pub struct VoiceOctaves {
    /// The share of its notes that are heard at their own keys.
    pub as_written: f32,
    /// How much an onset at each of `OCTAVES` counts for one of its notes.
    octaves: [f32; OCTAVES.len()],
}

impl VoiceOctaves {
    const AS_WRITTEN: Self = Self { as_written: 1.0, octaves: [0.0; OCTAVES.len()] };

    /// The keys that may sound for `pitch` moved by `shift`, each with its weight.
    pub fn keys(self, pitch: u8, shift: i32) -> impl Iterator<Item = (usize, f32)> {
        let all = [(0, 1.0)].into_iter().chain(OCTAVES.into_iter().zip(self.octaves));
        let used = all.filter(|(_, weight)| *weight > 0.0);
        used.filter_map(move |(by, weight)| Some((key_of(pitch, shift + by)?, weight)))
    }
}

pub struct Voicing {
    voices: BTreeMap<PartVoice, VoiceOctaves>,
}

fn voice_of(chords: &Chords, chord: &Chord, pitch: u8) -> PartVoice {
    let mut notes = chord.notes.iter().map(|&note| &chords.score.notes[note]);
    let part = notes.find(|note| note.pitch == pitch).map_or(0, |note| note.part);
    let others = || chord.sounding.iter();
    (part, [others().all(|other| *other >= pitch), others().all(|other| *other <= pitch)])
}

impl Voicing {
    pub fn learn(evidence: &Evidence, chords: &Chords, rough: &RoughPass) -> Self {
        let mut sums: BTreeMap<PartVoice, (f32, VoiceOctaves)> = BTreeMap::new();
        for (chord, &tick) in chords.list[rough.chords()].iter().zip(&rough.ticks) {
            let tick = tick as usize;
            let onsets = |key| evidence.onsets_of(key, tick.saturating_sub(NEAR)..tick + NEAR + 1);
            for &pitch in &chord.struck {
                let heard = |by: i32| {
                    key_of(pitch, rough.variant.shift + by)
                        .map_or(0.0, |key| (2.0 * onsets(key)).min(1.0))
                };
                let assumed =
                    (ASSUMED, VoiceOctaves { as_written: ASSUMED, ..VoiceOctaves::AS_WRITTEN });
                let (count, sum) = sums.entry(voice_of(chords, chord, pitch)).or_insert(assumed);
                *count += 1.0;
                let own = heard(0);
                sum.as_written += own;
                for (sum, by) in sum.octaves.iter_mut().zip(OCTAVES) {
                    let is_other = |&other: &u8| i32::from(other) != i32::from(pitch) + by;
                    if own < 1.0 && chord.struck.iter().all(is_other) {
                        *sum += (heard(by) - own).max(0.0);
                    }
                }
            }
        }
        let voices = sums.into_iter().map(|(voice, (count, sum))| {
            let weight = |instead: f32| {
                if instead > OFTEN * count { (instead / sum.as_written).min(1.0) } else { 0.0 }
            };
            let (as_written, octaves) = (sum.as_written / count, sum.octaves.map(weight));
            (voice, VoiceOctaves { as_written, octaves })
        });
        Self { voices: voices.collect() }
    }

    /// How the voice sounds that has `pitch` in `chord`.
    pub fn of(&self, chords: &Chords, chord: &Chord, pitch: u8) -> VoiceOctaves {
        *self.voices.get(&voice_of(chords, chord, pitch)).unwrap_or(&VoiceOctaves::AS_WRITTEN)
    }
}
