//! Knowing a click track: the very same short, bright sounds on a steady beat, and nothing between.
//! A drum rings longer, and no player strikes twice alike.

use super::{LEAST_PEAK, peak};
use crate::dsp::stats::dot;

/// How often the level is measured: every 5 ms.
const STEPS_PER_SECOND: u32 = 200;
/// The share of the highest peak below which nothing sounds: −36 dB.
const SILENT: f32 = 0.016;
/// The share that the hiss of an analogue input may reach beside a quiet click: −20 dB.
const HISS: f32 = 0.1;
/// The most steps that a click lasts, and the fewest silent ones that part two.
const LONGEST_STEPS: usize = 22;
const GAP_STEPS: usize = 4;
/// The steps at the start of a click by which it is compared with others.
const COMPARED_STEPS: usize = 6;
/// The lowest pitch of a click, in hertz.
const LOWEST_PITCH: f32 = 400.0;
/// The sounds that a metronome has: for the bar, the beat and its division.
const KINDS: usize = 3;
/// The correlation from which two clicks are one sound, and the share by which their levels differ.
const LEAST_CORRELATION: f32 = 0.95;
const LEVEL_SLACK: f32 = 0.03;
/// The share by which a beat may differ from the one before, and the share of beats that keep to it.
const BEAT_SLACK: f64 = 0.2;
const STEADY_SHARE: f64 = 0.75;
/// The fewest beats that must keep to it.
const LEAST_BEATS: usize = 3;

/// The clicks that have been heard on one channel.
#[derive(Default)]
pub struct Clicks {
    /// One click of each kind.
    kinds: Vec<Vec<f32>>,
    /// For each beat that follows another, whether it lasts about as long.
    steady: Vec<bool>,
}

impl Clicks {
    /// Hears a further excerpt, and tells whether it holds nothing but clicks.
    pub fn hear(&mut self, sound: &[f32], rate: u32) -> bool {
        let step = (rate / STEPS_PER_SECOND) as usize;
        let Some(starts) = bursts(sound, step) else { return false };
        let mut onsets = Vec::new();
        for start in starts {
            // Those at the ends of the excerpt may be cut.
            if start < GAP_STEPS || (start + LONGEST_STEPS) * step > sound.len() {
                continue;
            }
            let head = &sound[start * step..][..COMPARED_STEPS * step];
            let half = peak(head) / 2.0;
            let onset = start * step + head.iter().position(|it| it.abs() >= half).unwrap_or(0);
            // From just before the onset, with room to move either way.
            let (length, room) = (COMPARED_STEPS * step, step / 4);
            let click = &sound[onset - 2 * room..][..length + 2 * room];
            if !self.kinds.iter().any(|kind| are_alike(kind, click)) {
                let kind = &click[room..][..length];
                if self.kinds.len() == KINDS || pitch(kind, rate) < LOWEST_PITCH {
                    return false;
                }
                self.kinds.push(kind.to_vec());
            }
            onsets.push(onset as f64);
        }
        let is_steady = |at: &[f64]| ((at[2] - at[1]) / (at[1] - at[0]) - 1.0).abs() < BEAT_SLACK;
        self.steady.extend(onsets.windows(3).map(is_steady));
        true
    }

    pub fn are_a_metronome(&self) -> bool {
        let steady = self.steady.iter().filter(|&&is_steady| is_steady).count();
        steady >= LEAST_BEATS && steady as f64 >= STEADY_SHARE * self.steady.len() as f64
    }
}

/// Whether `sound` is only short bursts with silence between them.
pub fn is_sparse(sound: &[f32], rate: u32) -> bool {
    bursts(sound, (rate / STEPS_PER_SECOND) as usize).is_some()
}

/// The step at which each burst of sound starts, or none if one of them lasts longer than a click.
fn bursts(sound: &[f32], step: usize) -> Option<Vec<usize>> {
    let highest = peak(sound);
    let least = LEAST_PEAK.clamp(SILENT * highest, HISS * highest);
    let (mut starts, mut last) = (Vec::new(), None);
    for (index, _) in sound.chunks(step).enumerate().filter(|(_, sound)| peak(sound) > least) {
        if last.replace(index).is_none_or(|last| index - last > GAP_STEPS) {
            starts.push(index);
        } else if index - starts.last()? >= LONGEST_STEPS {
            return None;
        }
    }
    Some(starts)
}

/// Whether some stretch of `click` is `kind` again.
fn are_alike(kind: &[f32], click: &[f32]) -> bool {
    let level = dot(kind, kind).sqrt();
    click.windows(kind.len()).any(|stretch| {
        let product = dot(kind, stretch);
        product > (LEAST_CORRELATION - LEVEL_SLACK) * level * level && {
            let own = dot(stretch, stretch).sqrt();
            product > LEAST_CORRELATION * level * own && (own / level - 1.0).abs() < LEVEL_SLACK
        }
    })
}

/// The frequency of a sine that changes as quickly as `sound` does, in hertz.
fn pitch(sound: &[f32], rate: u32) -> f32 {
    let change: f32 = sound.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    (change / dot(sound, sound)).sqrt() * rate as f32 / std::f32::consts::TAU
}
