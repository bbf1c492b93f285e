//! The notes that stand out of the evidence, with no score to say what to expect.

use rayon::prelude::*;

use super::evidence::{Evidence, KEYS, TICK, tick_at};
use crate::time::Seconds;
use std::ops::Range;

/// An onset is the highest point within this many ticks, and its strength is the sum over them.
const REACH: usize = 4;
/// Weaker onsets are more often false than true.
const LEAST_STRENGTH: f32 = 0.15;
/// Onsets within this many ticks of the first are one attack.
const TOGETHER: usize = 4;
/// An onset this strong needs no help from the sounding notes, which are taken every so many ticks.
const CLEAR: f32 = 0.6;
const HARMONY_TICKS: usize = 30;
/// Ticks that one core looks through at a time.
const BLOCK: usize = 1024;

#[derive(Debug, Clone, Copy)]
pub struct Onset {
    pub tick: usize,
    pub key: usize,
    /// Roughly the chance that a note starts here.
    pub strength: f32,
}

/// The onsets within `ticks`, in order of time.
pub fn onsets(evidence: &Evidence, ticks: Range<usize>) -> Vec<Onset> {
    let blocks = ticks.clone().into_par_iter().step_by(BLOCK).flat_map_iter(|first| {
        let (mut found, mut row) = (Vec::new(), Vec::new());
        let end = ticks.end.min(first + BLOCK);
        for key in 0..KEYS {
            row.clear();
            row.extend(
                evidence.onsets(key, first as isize - REACH as isize..(end + REACH) as isize),
            );
            for (offset, near) in row.windows(2 * REACH + 1).enumerate() {
                let top = near[REACH];
                if top * near.len() as f32 > LEAST_STRENGTH
                    && near[..REACH].iter().all(|before| *before < top)
                    && near[REACH..].iter().all(|after| *after <= top)
                {
                    let strength = near.iter().sum::<f32>().min(1.0);
                    found.push(Onset { tick: first + offset, key, strength });
                }
            }
        }
        found.retain(|onset| onset.strength >= LEAST_STRENGTH);
        found.sort_by_key(|onset| onset.tick);
        found
    });
    blocks.collect()
}

/// Onsets grouped into the attacks of chords.
pub fn attacks(onsets: &[Onset]) -> Vec<&[Onset]> {
    let (mut rest, mut found) = (onsets, Vec::new());
    while let Some(first) = rest.first() {
        let count = rest.iter().take_while(|onset| onset.tick <= first.tick + TOGETHER).count();
        found.extend(rest.split_off(..count));
    }
    found
}

/// The sounding notes as if they were struck at each change, where no onset is clear, as in a
/// choir. `onsets` are those of `ticks`.
pub fn harmonies(evidence: &Evidence, ticks: Range<usize>, onsets: &[Onset]) -> Vec<Onset> {
    let clear: Vec<usize> =
        onsets.iter().filter(|onset| onset.strength > CLEAR).map(|onset| onset.tick).collect();
    let (mut found, mut last) = (Vec::new(), Vec::new());
    for tick in ticks.step_by(HARMONY_TICKS) {
        let next_clear = clear.get(clear.partition_point(|clear| clear + HARMONY_TICKS < tick));
        if next_clear.is_some_and(|clear| *clear < tick + HARMONY_TICKS) {
            continue;
        }
        let mut sounding = [0.0; KEYS];
        for tick in (tick..tick + HARMONY_TICKS).step_by(2) {
            let each = sounding.iter_mut().zip(evidence.all_sounding(tick));
            each.for_each(|(mean, chance)| *mean += 2.0 * chance / HARMONY_TICKS as f32);
        }
        let loudest = sounding.iter().fold(0.4, |most: f32, chance| most.max(*chance));
        let keys: Vec<usize> = (0..KEYS).filter(|&key| sounding[key] > 0.5 * loudest).collect();
        if keys != last {
            found.extend(keys.iter().map(|&key| Onset {
                tick,
                key,
                strength: 0.6 * sounding[key] / loudest,
            }));
            last = keys;
        }
    }
    found
}

/// The start of the attack nearest to `time`, if there is one within `reach`.
pub fn nearest_attack(evidence: &Evidence, time: Seconds, reach: Seconds) -> Option<Seconds> {
    let mut near =
        onsets(evidence, tick_at(time - reach)..tick_at(time + reach).min(evidence.ticks()) + 1);
    let strongest = near.iter().map(|onset| onset.strength).fold(0.0, f32::max);
    near.retain(|onset| onset.strength >= 0.5 * strongest);
    let starts = attacks(&near).into_iter().map(|attack| TICK * attack[0].tick as f64);
    starts.min_by(|a, b| a.distance(time).total_cmp(&b.distance(time)))
}
