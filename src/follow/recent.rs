//! The best that is known of the last few frames, and how likely each chord is in one of them.
//!
//! Likelihoods are in nats: the logarithm of how much likelier the sound is if the chord is played
//! than if some other music is.

use crate::align::parts::{
    AGES, CLASSES, Chord, KEYS, KeyLikelihoods, LOWEST_PITCH, Likelihoods, LiveFrame, Pitches,
    class_of, folded,
};
use crate::dsp::stats::{dot, mean_f32};
use crate::dsp::{fast_dot, fast_ln};

/// The age in frames at which a frame's evidence is final.
pub const LAG: usize = AGES[AGES.len() - 1];
/// How likely a note is to start so many frames from its chord, against starting with it.
const SPREAD: [(isize, f32); 8] =
    [(-3, 0.05), (-2, 0.2), (-1, 0.6), (0, 1.0), (1, 0.6), (2, 0.25), (3, 0.1), (4, 0.05)];
const KEPT: usize = LAG + 4;
/// The chance of a given key's onset around a frame, and within one, in any music.
const CHANCE_ONSET: f32 = 0.035;
const CHANCE_IN_FRAME: f32 = 0.006;
/// The odds that a written note goes unheard.
const UNHEARD: f32 = 0.04;
/// What the onsets of a note's pitch class count for beside those of its key, and how many at most.
const OTHER_OCTAVES: f32 = 0.08;
const MOST_IN_A_CLASS: f32 = 1.2;
/// However many notes it has, a chord that goes unheard costs no more than this.
const UNHEARD_CHORD: f32 = -4.0;
/// What a chord pays more in silence, which hides no note; less as the sound grows to `FAINT`.
const HUSH: f32 = 4.0;
const FAINT: f32 = 0.4;
/// What a frame gains if exactly the written notes sound.
const SUSTAIN: f32 = 0.25;
/// What it gains if exactly their pitch classes do, and the share of that which other music would.
const HARMONY: f32 = 0.15;
const OTHER_HARMONY: f32 = 0.45;
/// Frames that a note has to sound before it is heard to.
const SOUNDING_LAG: usize = 3;
/// The shares of the onsets and of the sustain that other music would explain by chance.
const OTHER_ONSETS: f32 = 0.28;
const OTHER_SUSTAIN: f32 = 0.35;
/// No pass may begin at an onset less likely than this.
const CLEAR: f32 = 0.15;

/// Chances for each key, with the newest frame first.
pub struct Recent {
    onsets: [[f32; KEYS]; KEPT],
    sounding: [[f32; KEYS]; KEPT],
}

impl Default for Recent {
    fn default() -> Self {
        Self { onsets: [[0.0; KEYS]; KEPT], sounding: [[0.0; KEYS]; KEPT] }
    }
}

pub struct Observation {
    likelihoods: Likelihoods,
    /// What any chord pays for starting where nothing is heard to sound.
    hush: f32,
    /// The likelihood of other music.
    other: f32,
    /// The pitch whose onset peaks highest here, if any is clear.
    pub clearest: Option<i32>,
    /// Roughly the number of clear onsets.
    pub clear_onsets: f32,
}

impl Recent {
    pub fn add(&mut self, heard: &LiveFrame) {
        self.onsets.rotate_right(1);
        self.sounding.rotate_right(1);
        self.sounding[0] = heard.sounding;
        for (age, onsets) in AGES.into_iter().zip(heard.onsets) {
            self.onsets[age] = onsets;
        }
    }

    /// The observation in the frame that was the newest `age` frames ago.
    pub fn step(&self, age: usize) -> Observation {
        let mut counts = [0.0; KEYS];
        for (later, weight) in SPREAD {
            // A note may yet come in a frame that is still to be heard, as often as any note does.
            let row = age.checked_add_signed(-later).map(|age| self.onsets[age]);
            let row = row.unwrap_or([CHANCE_IN_FRAME; KEYS]);
            counts.iter_mut().zip(row).for_each(|(count, chance)| *count += weight * chance);
        }
        let sounding = &self.sounding[age.saturating_sub(SOUNDING_LAG)];
        let norm = fast_dot(sounding, sounding).sqrt();
        let classes = folded(&counts).map(|count| OTHER_OCTAVES * count.min(MOST_IN_A_CLASS));
        let likelihood = |count: f32| fast_ln(UNHEARD + count / CHANCE_ONSET);
        let exact_onsets = counts.map(likelihood);
        let likelihoods: [f32; KEYS] =
            std::array::from_fn(|key| likelihood(counts[key] + classes[class_of(key)]));
        let own = &self.onsets[age];
        let excuses: [f32; KEYS] =
            std::array::from_fn(|key| OTHER_ONSETS * own[key] * likelihoods[key].max(0.0));
        let scale = SUSTAIN / norm.max(1.0);
        let harmony = folded(sounding).map(|sum| sum.min(1.0));
        let mean = mean_f32(harmony);
        let worth = HARMONY / norm.max(1.0);
        let harmony = harmony.map(|it| worth * (it - mean));
        let other_harmony = OTHER_HARMONY * dot(&harmony, &harmony).sqrt();
        let peaks = (0..KEYS).filter(|&key| {
            let is_peak =
                || own[key] > self.onsets[age + 1][key].max(self.onsets[age.max(1) - 1][key]);
            counts[key] > CLEAR && is_peak()
        });
        let clearest = peaks.max_by(|a, b| counts[*a].total_cmp(&counts[*b]));
        Observation {
            likelihoods: Likelihoods::new(KeyLikelihoods {
                onsets: likelihoods,
                exact_onsets,
                sounding: sounding.map(|chance| scale * chance),
                sounding_classes: harmony,
                excused_classes: [0.0; CLASSES],
                excuses,
            }),
            hush: if age < SOUNDING_LAG { 0.0 } else { HUSH * (1.0 - norm / FAINT).max(0.0) },
            other: excuses.iter().sum::<f32>() + OTHER_SUSTAIN * scale * norm + other_harmony,
            clearest: clearest.map(|key| (key + LOWEST_PITCH) as i32),
            clear_onsets: fast_dot(own, &counts),
        }
    }
}

impl Observation {
    /// The likelihood that `chord` starts here. The onsets of `spent` pitches can't count again.
    pub fn strike(&self, chord: &Chord, shift: i32, spent: Pitches) -> f32 {
        self.likelihoods.strike(chord, shift, spent).max(UNHEARD_CHORD) - self.hush
    }

    /// The likelihood that `chord` lasts through this frame, less that of other music. It is
    /// excused the onsets that it allows, other than the `claimed` ones.
    pub fn hold(&self, chord: &Chord, shift: i32, claimed: Pitches) -> f32 {
        self.likelihoods.hold(chord, shift) + self.likelihoods.excuse(chord, shift, claimed)
            - self.other
    }
}
