//! The log-likelihood of a chord at one moment, summed over its notes. The aligner and the follower
//! weigh their evidence differently, and both add it up here.

use std::ops::Range;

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
    let (mut sums, (octaves, rest)) = ([0.0; CLASSES], keys.as_chunks::<CLASSES>());
    for octave in octaves {
        sums.iter_mut().zip(octave).for_each(|(sum, value)| *sum += value);
    }
    sums.iter_mut().zip(rest).for_each(|(sum, value)| *sum += value);
    std::array::from_fn(|class| sums[(class + CLASSES - class_of(0)) % CLASSES])
}

/// For each key, the value of its pitch class.
pub fn unfolded(classes: &[f32; CLASSES]) -> [f32; KEYS] {
    let (mut keys, octave): (_, [f32; CLASSES]) =
        ([0.0; KEYS], std::array::from_fn(|key| classes[class_of(key)]));
    let (octaves, rest) = keys.as_chunks_mut();
    octaves.fill(octave);
    rest.copy_from_slice(&octave[..KEYS % CLASSES]);
    keys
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
    /// Those of an onset that is free, of one whose class is spent, and of one that is spent itself.
    onsets: [[f32; SLOTS]; 3],
    sounding: [f32; SLOTS],
    sounding_classes: [f32; SLOTS],
    excuses: [f32; SLOTS],
    excused_classes: [f32; SLOTS],
}

impl Likelihoods {
    #[inline]
    pub fn new(keys: KeyLikelihoods) -> Self {
        const OF_KEYS: Range<usize> = MARGIN + LOWEST_PITCH..MARGIN + LOWEST_PITCH + KEYS;
        // A chord's classes are pitches of the lowest octave, so only the slots near that are read.
        const OF_CLASSES: Range<usize> = 0..2 * MARGIN + CLASSES;
        let mut all = Self {
            onsets: [[0.0; _], [0.0; _], [SPENT; _]],
            sounding: [0.0; _],
            sounding_classes: [0.0; _],
            excuses: [0.0; _],
            excused_classes: [0.0; _],
        };
        all.onsets[0][OF_KEYS].copy_from_slice(&keys.onsets);
        all.onsets[1][OF_KEYS].copy_from_slice(&keys.exact_onsets);
        for (spent, onset) in all.onsets[2][OF_KEYS].iter_mut().zip(keys.onsets) {
            *spent = if onset < SPENT { onset } else { SPENT };
        }
        all.sounding[OF_KEYS].copy_from_slice(&keys.sounding);
        all.excuses[OF_KEYS].copy_from_slice(&keys.excuses);
        all.sounding_classes[OF_CLASSES].as_chunks_mut().0.fill(keys.sounding_classes);
        all.excused_classes[OF_CLASSES].as_chunks_mut().0.fill(keys.excused_classes);
        all
    }

    /// The likelihood that `chord` starts here. The onsets of `spent` pitches can't count again.
    #[inline]
    pub fn strike(&self, chord: &Chord, shift: i32, spent: Pitches) -> f32 {
        let mut sum = 0.0;
        for (&pitch, weight) in chord.struck.iter().zip(&chord.weights) {
            let slot = slot(pitch, shift);
            let [own, class] = BITS[slot];
            let kind = (2 * usize::from(spent & own != 0)).max(usize::from(spent & class != 0));
            sum += weight * self.onsets[kind][slot];
        }
        sum
    }

    /// The likelihood that `chord` sounds here: the cosine of heard and written notes, and that of
    /// their classes.
    #[inline]
    pub fn hold(&self, chord: &Chord, shift: i32) -> f32 {
        let cosine = |pitches: &[u8], heard: &[f32; SLOTS]| {
            let sum: f32 = pitches.iter().map(|&pitch| heard[slot(pitch, shift)]).sum();
            sum / (pitches.len() as f32).sqrt()
        };
        cosine(&chord.ringing, &self.sounding) + cosine(&chord.harmony, &self.sounding_classes)
    }

    /// What `chord` is excused for the onsets that it allows, other than the `claimed` ones.
    #[inline]
    pub fn excuse(&self, chord: &Chord, shift: i32, claimed: Pitches) -> f32 {
        let unclaimed = |pitches: &[u8], kind: usize, excuses: &[f32; SLOTS]| -> f32 {
            // A product, as no processor could predict a branch here.
            let each = pitches.iter().map(|&pitch| slot(pitch, shift));
            each.map(|slot| f32::from(claimed & BITS[slot][kind] == 0) * excuses[slot]).sum()
        };
        unclaimed(&chord.allowed, 0, &self.excuses)
            + unclaimed(&chord.harmony, 1, &self.excused_classes)
    }
}
