//! What each pitch earns at one moment, summed over the notes of a chord. The aligner and the
//! follower weigh their evidence differently, and both add it up here.

use super::chords::Chord;
use super::evidence::{KEYS, LOWEST_PITCH};

/// What a note earns whose onset another has claimed.
const SPENT: f32 = -0.7;
/// The share of its earning, either way, for a note of a trill that is written out.
const TRILLED: f32 = 0.5;
/// Room for a pitch moved by any transposition.
const MARGIN: usize = 32;
const SLOTS: usize = 256 + 2 * MARGIN;

/// A set of sounding pitches. Those 64 semitones apart share a bit, which does no harm.
pub type Pitches = u64;

pub fn bit(pitch: u8, shift: i32) -> Pitches {
    1 << (slot(pitch, shift) % 64)
}

fn slot(pitch: u8, shift: i32) -> usize {
    (MARGIN + usize::from(pitch)).wrapping_add_signed(shift as isize)
}

/// By pitch, from `MARGIN`.
pub struct Earnings {
    onsets: [f32; SLOTS],
    sounding: [f32; SLOTS],
    excuses: [f32; SLOTS],
}

impl Earnings {
    /// What each key earns by starting, by sounding, and by being allowed to start.
    pub fn new(onsets: [f32; KEYS], sounding: [f32; KEYS], excuses: [f32; KEYS]) -> Self {
        let [onsets, sounding, excuses] = [onsets, sounding, excuses].map(|keys| {
            let mut slots = [0.0; SLOTS];
            slots[MARGIN + LOWEST_PITCH..][..KEYS].copy_from_slice(&keys);
            slots
        });
        Self { onsets, sounding, excuses }
    }

    /// What `chord` earns by starting here. The onsets of `spent` pitches can't count again.
    pub fn strike(&self, chord: &Chord, shift: i32, spent: Pitches) -> f32 {
        let earning = |&pitch: &u8| {
            let earning = self.onsets[slot(pitch, shift)];
            let earning = if spent & bit(pitch, shift) == 0 { earning } else { earning.min(SPENT) };
            if chord.trilled.contains(&pitch) { TRILLED * earning } else { earning }
        };
        chord.struck.iter().map(earning).sum()
    }

    /// What `chord` earns by sounding here: the cosine of heard and written notes.
    pub fn hold(&self, chord: &Chord, shift: i32) -> f32 {
        let heard: f32 =
            chord.sounding.iter().map(|&pitch| self.sounding[slot(pitch, shift)]).sum();
        heard / (chord.sounding.len() as f32).sqrt()
    }

    /// What `chord` is let off for the onsets that it allows, other than the `claimed` ones.
    pub fn excuse(&self, chord: &Chord, shift: i32, claimed: Pitches) -> f32 {
        let unclaimed = chord.allowed.iter().filter(|&&pitch| claimed & bit(pitch, shift) == 0);
        unclaimed.map(|&pitch| self.excuses[slot(pitch, shift)]).sum()
    }
}
