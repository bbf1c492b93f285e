//! The noises of a take that spoil its passes.

use crate::align::features::attacks::onsets;
use crate::align::features::evidence::{Evidence, tick_at};
use crate::take::{Flaw, FlawKind, Pass};
use crate::time::Seconds;

/// A burst this near to a note's onset is its attack.
const ATTACK: Seconds = Seconds(0.15);
/// An onset this strong makes a burst a note, written or not.
const PITCHED: f32 = 0.6;

/// The chance that a burst is a flaw, and not a breath, a bow or a pedal of the playing.
const NOISE_CHANCE: f32 = 0.5;

pub fn noises(evidence: &Evidence, pass: &Pass) -> Vec<Flaw> {
    let times = pass.map.times();
    let mut written: Vec<f64> = pass.notes.iter().map(|note| note.onset.0).collect();
    written.sort_by(f64::total_cmp);
    let is_attack = |time: Seconds| {
        let next = written.get(written.partition_point(|onset| *onset < (time - ATTACK).0));
        let heard = || onsets(evidence, tick_at(time - ATTACK)..tick_at(time + ATTACK));
        next.is_some_and(|onset| *onset < (time + ATTACK).0)
            || heard().iter().any(|onset| onset.strength > PITCHED)
    };
    let noises = evidence.bursts.iter().filter(|time| times.contains(time) && !is_attack(**time));
    let clipped = evidence.clipping.iter().filter(|time| times.contains(time));
    let noises = noises.map(|&time| Flaw { time, kind: FlawKind::Noise, chance: NOISE_CHANCE });
    noises
        .chain(clipped.map(|&time| Flaw { time, kind: FlawKind::Clipping, chance: 1.0 }))
        .collect()
}
