//! What one step of the coarse search hears, and what each chord earns there.
//!
//! Earnings are in nats: roughly the logarithm of how much likelier the sound is if the chord is
//! played than if any music is.

use super::chords::Chord;
use super::earnings::{Earnings, Pitches, bit};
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
/// What a step earns if exactly the written notes sound.
const SUSTAIN: f32 = 0.4;
/// The shares of the onsets and of the sustain that other music would explain by chance, with a
/// margin. A pass must do better.
const OTHER_ONSETS: f32 = 0.45;
const OTHER_SUSTAIN: f32 = 0.55;

pub struct Step {
    earnings: Earnings,
    /// What "not this music" earns.
    other: f32,
    /// Whether anything starts here.
    pub has_onset: bool,
    /// About the number of clear onsets.
    pub clear_onsets: f32,
    /// The pitches whose evidence here may still be that of an onset two steps ago.
    pub lingering: Pitches,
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
        Self {
            earnings: Earnings::new(earnings, sounding.map(|chance| scale * chance), excuses),
            other: excuses.iter().sum::<f32>() + OTHER_SUSTAIN * scale * norm,
            lingering: (0..KEYS)
                .filter(|&key| lingering[key])
                .fold(0, |set, key| set | bit((key + LOWEST_PITCH) as u8, 0)),
            clear_onsets: 0.5 * dot(&onsets, &onsets),
            has_onset: onsets.iter().any(|count| *count > 2.0 * CHANCE_ONSET),
        }
    }

    /// What `chord` earns by starting here. The onsets of `spent` pitches can't count again.
    pub fn strike(&self, chord: &Chord, shift: i32, spent: Pitches) -> f32 {
        self.earnings.strike(chord, shift, spent).max(UNHEARD_CHORD)
    }

    /// What `chord` earns by lasting through this step, beyond what other music would.
    pub fn stay(&self, chord: &Chord, shift: i32, claimed: Pitches) -> f32 {
        self.earnings.hold(chord, shift) + self.earnings.excuse(chord, shift, claimed) - self.other
    }

    /// From 0 where `chord` is exactly what is heard, to 1.
    pub fn cost(&self, chord: &Chord, shift: i32) -> f32 {
        let best = chord.struck.len() as f32 * fast_ln(1.0 / CHANCE_ONSET);
        let struck = (self.strike(chord, shift, 0) / best).max(0.0);
        (1.0 - 0.8 * self.earnings.hold(chord, shift) / SUSTAIN - 0.4 * struck).clamp(0.0, 1.0)
    }
}
