//! What one step of the coarse search observes, and how likely each chord is there.
//!
//! Likelihoods are in nats: roughly the logarithm of how much likelier the sound is if the chord is
//! played than if other music is, with the notes that are usual around here.

use std::array::from_fn;

use super::likelihood::{CLASSES, KeyLikelihoods, Likelihoods, Pitches, bit, folded, unfolded};
use crate::align::chords::Chord;
use crate::align::features::background::KeyMeans;
use crate::align::features::evidence::{Evidence, KEYS, LOWEST_PITCH, ONSET_AREA, TICK};
use crate::dsp::fast_ln;

pub const STEP_TICKS: usize = 4;
pub const STEP_SECONDS: f32 = 0.04;

/// The chances of an onset within two steps in any music, for a given key and a given pitch class.
/// This share of what is usual around the step is added.
const CHANCE_ONSET: [f32; 2] = [0.012, 0.04];
const USUAL_ONSETS: f32 = 0.7;
/// The odds that a written note goes unheard, is heard at its key, and is heard in some octave.
const UNHEARD: f32 = 0.3;
const AT_ITS_KEY: f32 = 0.55;
const IN_SOME_OCTAVE: f32 = 0.25;
/// One pitch class counts for at most this many onsets.
const MOST_IN_A_CLASS: f32 = 1.2;
/// However many notes it has, a chord that goes unheard costs no more than this.
const UNHEARD_CHORD: f32 = -2.0;
/// A pass may begin where a key has this many onsets.
const FAINT_ONSET: f32 = 0.06;
/// What a step gains if exactly the written keys sound, and the written pitch classes.
const SUSTAIN: [f32; 2] = [0.25, 0.5];
/// Sounding notes count in full from this length of their vector.
const CLEARLY_SOUNDING: f32 = 0.7;
/// No chord is expected to gain more than this many times its loudest note: three notes' worth.
const FULLEST: f32 = 1.7;
/// The shares of the onsets and of the sustain that other music would explain by chance, with a
/// margin. A pass must do better.
const OTHER_ONSETS: f32 = 0.17;
const OTHER_SUSTAIN: [f32; 2] = [0.3, 0.33];
/// Other music explains this much more of a sound that does not change, as any score has some
/// chord that fits.
const OTHER_STEADY: f32 = 0.3;

pub struct Observation {
    likelihoods: Likelihoods,
    /// The likelihood of "not this music".
    other: f32,
    /// Whether anything starts here.
    pub has_onset: bool,
    /// Seconds for which nobody has played.
    pub rest: f32,
    /// The pitches whose evidence here may still be that of an onset two steps ago.
    pub lingering: Pitches,
}

/// The step that is nearest to `tick`.
pub fn step_of(tick: f64) -> usize {
    (tick / STEP_TICKS as f64).round() as usize
}

impl Observation {
    /// The observation at the step centred on tick `index × STEP_TICKS`. It hears the onsets of
    /// twice its length, as the notes of a chord are never quite together.
    pub fn at(evidence: &Evidence, index: usize) -> Self {
        Self::trusting(evidence, index, 1.0)
    }

    /// The observation at that step, trusting the written octaves only by the share `trust`. At 0
    /// only pitch classes are heard.
    pub fn trusting(evidence: &Evidence, index: usize, trust: f32) -> Self {
        let centre = index * STEP_TICKS;
        let usual = &evidence.background.at(centre);
        let counts = evidence.onsets_within(centre.saturating_sub(STEP_TICKS)..centre + STEP_TICKS);
        let class_counts = folded(&counts);
        let (exact_onsets, onsets) = struck(&counts, &class_counts, usual, trust);
        // Each onset is heard in two steps, and its partials seem like more onsets of its class.
        let shares = class_counts.map(|count| OTHER_ONSETS * 0.5 / count.max(1.0).sqrt());
        let shares = unfolded(&shares);
        let chance: [f32; KEYS] = from_fn(|key| shares[key] * counts[key] * onsets[key].max(0.0));
        // Half of an onset is excused for its key being allowed, and half for its harmony.
        let excuses = chance.map(|likelihood| 0.5 * likelihood);

        let keys = evidence.all_sounding(centre + STEP_TICKS / 2);
        let classes = |keys| folded(keys).map(|sum| 1.3 * sum / (1.0 + sum * sum).sqrt());
        let (sounding, other_keys) =
            held(&keys, &usual.sounding, trust * SUSTAIN[0], OTHER_SUSTAIN[0]);
        let (sounding_classes, other_classes) =
            held(&classes(&keys), &classes(&usual.sounding), SUSTAIN[1], OTHER_SUSTAIN[1]);

        let lingering = evidence
            .is_unbroken(centre.saturating_sub(2 * STEP_TICKS)..centre.saturating_sub(STEP_TICKS));
        let excused_classes = folded(&excuses);
        Self {
            likelihoods: Likelihoods::new(KeyLikelihoods {
                onsets,
                exact_onsets,
                sounding,
                sounding_classes,
                excuses,
                excused_classes,
            }),
            other: sum(&chance) + other_keys + other_classes,
            lingering: (0..KEYS)
                .filter(|&key| lingering[key])
                .fold(0, |set, key| set | bit((key + LOWEST_PITCH) as u8, 0)),
            rest: evidence.flow.rest_at(centre) as f32 * TICK.0 as f32,
            has_onset: counts.iter().any(|count| *count > FAINT_ONSET),
        }
    }

    /// The likelihood that `chord` starts here. The onsets of `spent` pitches can't count again.
    pub fn strike(&self, chord: &Chord, shift: i32, spent: Pitches) -> f32 {
        self.likelihoods.strike(chord, shift, spent).max(UNHEARD_CHORD)
    }

    /// The likelihood that `chord` lasts through this step, less that of other music.
    pub fn stay(&self, chord: &Chord, shift: i32, claimed: Pitches) -> f32 {
        self.likelihoods.hold(chord, shift) + self.likelihoods.excuse(chord, shift, claimed)
            - self.other
    }

    /// The cost for display, from 0 where `chord` is exactly what is heard, to 1.
    pub fn cost(&self, chord: &Chord, shift: i32) -> f32 {
        let best = chord.weights.iter().sum::<f32>() * fast_ln(AT_ITS_KEY / CHANCE_ONSET[0]);
        let struck = (self.strike(chord, shift, 0) / best).max(0.0);
        let held = self.likelihoods.hold(chord, shift) / (SUSTAIN[0] + SUSTAIN[1]);
        (1.0 - held - 0.4 * struck).clamp(0.0, 1.0)
    }
}

/// Each key's likelihood of starting at that very key, and of starting in any octave.
fn struck(
    counts: &[f32; KEYS],
    class_counts: &[f32; CLASSES],
    usual: &KeyMeans,
    trust: f32,
) -> ([f32; KEYS], [f32; KEYS]) {
    let rates =
        usual.onsets.map(|chance| USUAL_ONSETS * chance * (2 * STEP_TICKS) as f32 / ONSET_AREA);
    let class_rates = folded(&rates);
    let in_some_octave = IN_SOME_OCTAVE + (1.0 - trust) * AT_ITS_KEY;
    let class_odds: [f32; CLASSES] = from_fn(|class| {
        in_some_octave * class_counts[class].min(MOST_IN_A_CLASS)
            / (CHANCE_ONSET[1] + class_rates[class])
    });
    let odds: [f32; KEYS] =
        from_fn(|key| UNHEARD + trust * AT_ITS_KEY * counts[key] / (CHANCE_ONSET[0] + rates[key]));
    let (mut exact, mut any) = (odds, unfolded(&class_odds));
    for key in 0..KEYS {
        (exact[key], any[key]) = (fast_ln(odds[key]), fast_ln(odds[key] + any[key]));
    }
    (exact, any)
}

/// Each key's or class's likelihood of sounding, and that of other music. Their mean is taken off,
/// so that the haze of a church favours no chord for being full.
fn held<const N: usize>(
    heard: &[f32; N],
    usual: &[f32; N],
    worth: f32,
    other: f32,
) -> ([f32; N], f32) {
    let length = dot(heard, heard).sqrt();
    let steadiness = dot(heard, usual) / (length * dot(usual, usual).sqrt()).max(1e-6);
    let (mean, scale) = (sum(heard) / N as f32, worth / length.max(CLEARLY_SOUNDING));
    let likelihoods = heard.map(|chance| scale * (chance - mean));
    let loudest = in_fours(&likelihoods, |most, it| if it > most { it } else { most });
    let best = dot(&likelihoods, &likelihoods).sqrt().min(FULLEST * loudest);
    (likelihoods, best * (other + OTHER_STEADY * steadiness.powi(4)))
}

/// Joins zero and the values of all keys or classes by `join`, in a form that compiles to vectors.
#[inline(always)]
fn in_fours<const N: usize>(values: &[f32; N], join: impl Fn(f32, f32) -> f32) -> f32 {
    const { assert!(N.is_multiple_of(4)) };
    let mut lanes = [0.0; 4];
    for four in values.as_chunks::<4>().0 {
        lanes = from_fn(|lane| join(lanes[lane], four[lane]));
    }
    join(join(lanes[0], lanes[2]), join(lanes[1], lanes[3]))
}

fn sum<const N: usize>(values: &[f32; N]) -> f32 {
    in_fours(values, |sum, value| sum + value)
}

fn dot<const N: usize>(one: &[f32; N], other: &[f32; N]) -> f32 {
    sum::<N>(&from_fn(|at| one[at] * other[at]))
}
