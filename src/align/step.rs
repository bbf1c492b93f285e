//! What one step of the coarse search hears, and what each chord earns there.
//!
//! Earnings are in nats: roughly the logarithm of how much likelier the sound is if the chord is
//! played than if any music is.

use super::chords::Chord;
use super::evidence::{Evidence, KEYS, LOWEST_PITCH};
use crate::dsp::{dot, fast_ln};

pub const STEP_TICKS: usize = 4;
pub const STEP_SECONDS: f32 = 0.04;

/// The chance of a given key's onset within two steps, in any music.
const CHANCE_ONSET: f32 = 0.03;
/// The odds that a written note goes unheard.
const UNHEARD: f32 = 0.25;
/// However many notes it has, a chord that goes unheard costs no more than this.
const UNHEARD_CHORD: f32 = -3.0;
/// What a note earns whose onset another has claimed.
const SPENT: f32 = -0.7;
/// The share of that, either way, for a note of a trill that is written out.
const TRILLED: f32 = 0.5;
/// What a step earns if exactly the written notes sound.
const SUSTAIN: f32 = 0.4;
/// The shares of the onsets and of the sustain that other music would explain by chance, with a
/// margin. A pass must do better.
const OTHER_ONSETS: f32 = 0.45;
const OTHER_SUSTAIN: f32 = 0.55;
/// The share of that which an allowed onset is let off.
const EXCUSED: f32 = 1.0;
/// Room for a pitch moved by any transposition.
pub const MARGIN: usize = 32;
pub const SLOTS: usize = 256 + 2 * MARGIN;

pub struct Step {
    /// By pitch, from `MARGIN`.
    onsets: [f32; SLOTS],
    sounding: [f32; SLOTS],
    /// What "not this music" earns for each onset.
    excuses: [f32; SLOTS],
    /// What "not this music" earns.
    pub other: f32,
    /// Whether anything starts here.
    pub has_onset: bool,
    /// About the number of clear onsets.
    pub clear_onsets: f32,
    /// The pitches whose evidence here may still be that of an onset two steps ago.
    pub lingering: Pitches,
}

/// A set of sounding pitches. Those 64 semitones apart share a bit, which does no harm.
pub type Pitches = u64;

pub fn bit(pitch: u8, shift: i32) -> Pitches {
    1 << (slot(pitch, shift) % 64)
}

pub fn slot(pitch: u8, shift: i32) -> usize {
    (MARGIN + usize::from(pitch)).wrapping_add_signed(shift as isize)
}

impl Step {
    /// The step centred on tick `index × STEP_TICKS`. It hears the onsets of twice its length, as
    /// the notes of a chord are never quite together.
    pub fn at(evidence: &Evidence, index: usize) -> Self {
        let centre = index * STEP_TICKS;
        let onsets = evidence.onsets_within(centre.saturating_sub(STEP_TICKS)..centre + STEP_TICKS);
        let sounding = evidence.all_sounding(centre + STEP_TICKS / 2);
        let earnings = onsets.map(|count| fast_ln(UNHEARD + count / CHANCE_ONSET));
        let norm = dot(&sounding, &sounding).sqrt();
        let scale = SUSTAIN / norm.max(1.0);
        let excuses: [f32; KEYS] =
            std::array::from_fn(|key| OTHER_ONSETS * 0.5 * onsets[key] * earnings[key].max(0.0));
        let lingering = evidence
            .is_unbroken(centre.saturating_sub(2 * STEP_TICKS)..centre.saturating_sub(STEP_TICKS));
        let mut step = Self {
            onsets: [0.0; SLOTS],
            sounding: [0.0; SLOTS],
            excuses: [0.0; SLOTS],
            other: excuses.iter().sum::<f32>() + OTHER_SUSTAIN * scale * norm,
            lingering: (0..KEYS)
                .filter(|&key| lingering[key])
                .fold(0, |set, key| set | bit((key + LOWEST_PITCH) as u8, 0)),
            clear_onsets: 0.5 * dot(&onsets, &onsets),
            has_onset: onsets.iter().any(|count| *count > 2.0 * CHANCE_ONSET),
        };
        step.onsets[MARGIN + LOWEST_PITCH..][..KEYS].copy_from_slice(&earnings);
        step.sounding[MARGIN + LOWEST_PITCH..][..KEYS]
            .copy_from_slice(&sounding.map(|chance| scale * chance));
        step.excuses[MARGIN + LOWEST_PITCH..][..KEYS].copy_from_slice(&excuses);
        step
    }

    /// What `chord` earns by starting here. The onsets of `spent` pitches can't count again.
    pub fn strike(&self, chord: &Chord, shift: i32, spent: Pitches) -> f32 {
        let earning = |&pitch: &u8| {
            let earning = self.onsets[slot(pitch, shift)];
            let earning = if spent & bit(pitch, shift) == 0 { earning } else { earning.min(SPENT) };
            if chord.trilled.contains(&pitch) { TRILLED * earning } else { earning }
        };
        chord.struck.iter().map(earning).sum::<f32>().max(UNHEARD_CHORD)
    }

    /// What `chord` earns by sounding through this step: the cosine of heard and written notes.
    pub fn hold(&self, chord: &Chord, shift: i32) -> f32 {
        let heard: f32 =
            chord.sounding.iter().map(|&pitch| self.sounding[slot(pitch, shift)]).sum();
        heard / (chord.sounding.len() as f32).sqrt()
    }

    /// What `chord` is let off for the onsets that it allows, other than the `claimed` ones.
    pub fn excuse(&self, chord: &Chord, shift: i32, claimed: Pitches) -> f32 {
        let unclaimed = chord.allowed.iter().filter(|&&pitch| claimed & bit(pitch, shift) == 0);
        EXCUSED * unclaimed.map(|&pitch| self.excuses[slot(pitch, shift)]).sum::<f32>()
    }

    /// From 0 where `chord` is exactly what is heard, to 1.
    pub fn cost(&self, chord: &Chord, shift: i32) -> f32 {
        let best = chord.struck.len() as f32 * fast_ln(1.0 / CHANCE_ONSET);
        let struck = (self.strike(chord, shift, 0) / best).max(0.0);
        (1.0 - 0.8 * self.hold(chord, shift) / SUSTAIN - 0.4 * struck).clamp(0.0, 1.0)
    }
}
