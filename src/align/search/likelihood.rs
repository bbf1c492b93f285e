//! The log-likelihood of a chord at one moment, summed over its notes. The aligner and the follower
//! weigh their evidence differently, and both add it up here.

use crate::align::chords::Chord;
use crate::align::features::evidence::{KEYS, LOWEST_PITCH};

/// The likelihood of a note whose onset another has claimed.
const SPENT: f32 = -0.7;
/// Room for a pitch moved by any transposition: whole octaves.
const MARGIN: usize = 36;
const SLOTS: usize = 128 + 2 * MARGIN;
pub const CLASSES: usize = 12;

/// A set of sounding pitches, and of their classes. Pitches 52 semitones apart share a bit, which
/// does no harm.
pub type Pitches = u64;

/// The bits of each slot's pitch and class.
static BITS: [[Pitches; 2]; SLOTS] = {
    let (mut bits, mut slot) = ([[0; 2]; SLOTS], 0);
    while slot < SLOTS {
        bits[slot] = [1 << (CLASSES + slot % (64 - CLASSES)), 1 << (slot % CLASSES)];
        slot += 1;
    }
    bits
};

/// The set of one pitch and its class.
pub fn bit(pitch: u8, shift: i32) -> Pitches {
    let [own, class] = BITS[slot(pitch, shift)];
    own | class
}

/// The set of the pitches that `chord` strikes.
pub fn struck_by(chord: &Chord, shift: i32) -> Pitches {
    chord.struck.iter().fold(0, |set, &pitch| set | bit(pitch, shift))
}

fn slot(pitch: u8, shift: i32) -> usize {
    (MARGIN + usize::from(pitch)).wrapping_add_signed(shift as isize)
}

pub fn class_of(key: usize) -> usize {
    (key + LOWEST_PITCH) % CLASSES
}

/// The sums of `keys` by pitch class.
pub fn folded(keys: &[f32; KEYS]) -> [f32; CLASSES] {
    let mut classes = [0.0; CLASSES];
    keys.iter().enumerate().for_each(|(key, value)| classes[class_of(key)] += value);
    classes
}

/// Each key's log-likelihoods at one moment.
pub struct KeyLikelihoods {
    /// The likelihood of its starting, in its own octave or another.
    pub onsets: [f32; KEYS],
    /// That of its starting in its own octave, for when a note of its class has claimed the others.
    pub exact_onsets: [f32; KEYS],
    pub sounding: [f32; KEYS],
    pub sounding_classes: [f32; CLASSES],
    /// What a chord is excused if it allows this key to start.
    pub excuses: [f32; KEYS],
    /// What a chord is excused if this class, in any octave, is part of its harmony.
    pub excused_classes: [f32; CLASSES],
}

/// The keys' log-likelihoods, indexed by pitch plus `MARGIN`.
pub struct Likelihoods {
    onsets: [f32; SLOTS],
    exact_onsets: [f32; SLOTS],
    sounding: [f32; SLOTS],
    sounding_classes: [f32; SLOTS],
    excuses: [f32; SLOTS],
    excused_classes: [f32; SLOTS],
}

impl Likelihoods {
    pub fn new(keys: KeyLikelihoods) -> Self {
        let slots = |keys: [f32; KEYS]| {
            let mut slots = [0.0; SLOTS];
            slots[MARGIN + LOWEST_PITCH..][..KEYS].copy_from_slice(&keys);
            slots
        };
        // A chord's classes are pitches of the lowest octave, so only the slots near that are read.
        let octaves = |classes: [f32; CLASSES]| {
            let mut slots = [0.0; SLOTS];
            slots[..2 * MARGIN + CLASSES].as_chunks_mut().0.fill(classes);
            slots
        };
        Self {
            onsets: slots(keys.onsets),
            exact_onsets: slots(keys.exact_onsets),
            sounding: slots(keys.sounding),
            sounding_classes: octaves(keys.sounding_classes),
            excuses: slots(keys.excuses),
            excused_classes: octaves(keys.excused_classes),
        }
    }

    /// The likelihood that `chord` starts here. The onsets of `spent` pitches can't count again.
    pub fn strike(&self, chord: &Chord, shift: i32, spent: Pitches) -> f32 {
        let likelihood = |(&pitch, weight): (&u8, &f32)| {
            let slot = slot(pitch, shift);
            let likelihood = match BITS[slot].map(|bit| spent & bit != 0) {
                [true, _] => self.onsets[slot].min(SPENT),
                [_, true] => self.exact_onsets[slot],
                _ => self.onsets[slot],
            };
            weight * likelihood
        };
        chord.struck.iter().zip(&chord.weights).map(likelihood).sum()
    }

    /// The likelihood that `chord` sounds here: the cosine of heard and written notes, and that of
    /// their classes.
    pub fn hold(&self, chord: &Chord, shift: i32) -> f32 {
        let cosine = |pitches: &[u8], heard: &[f32; SLOTS]| {
            let sum: f32 = pitches.iter().map(|&pitch| heard[slot(pitch, shift)]).sum();
            sum / (pitches.len() as f32).sqrt()
        };
        cosine(&chord.ringing, &self.sounding) + cosine(&chord.harmony, &self.sounding_classes)
    }

    /// What `chord` is excused for the onsets that it allows, other than the `claimed` ones.
    pub fn excuse(&self, chord: &Chord, shift: i32, claimed: Pitches) -> f32 {
        let unclaimed = |pitches: &[u8], kind: usize, excuses: &[f32; SLOTS]| -> f32 {
            let slots = pitches.iter().map(|&pitch| slot(pitch, shift));
            slots.filter(|&slot| claimed & BITS[slot][kind] == 0).map(|slot| excuses[slot]).sum()
        };
        unclaimed(&chord.allowed, 0, &self.excuses)
            + unclaimed(&chord.harmony, 1, &self.excused_classes)
    }
}
