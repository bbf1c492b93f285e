//! The notes that stand out of the evidence, with no score to say what to expect.

use std::ops::Range;

use rayon::prelude::*;

use super::evidence::{Evidence, KEYS, ONSET_AREA, Odds, TICK, tick_at};
use crate::time::Seconds;

/// An onset is the highest point within this many ticks, and its strength is the sum over them.
const REACH: usize = 4;
/// Weaker onsets are more often false than true.
const LEAST_STRENGTH: f32 = 0.15;
/// Onsets within this many ticks of the first are one attack.
const TOGETHER: usize = 4;
/// An onset this strong needs no help from the sounding notes, which are taken every so many ticks.
const CLEAR: f32 = 0.6;
const HARMONY_TICKS: usize = 30;
/// Ticks that are looked through at a time.
const BLOCK: usize = 256;
/// The fewest blocks that are worth waking another core for.
const BLOCKS_A_CORE: usize = 16;

#[derive(Debug, Clone, Copy)]
pub struct Onset {
    pub tick: usize,
    pub key: usize,
    /// Roughly the chance that a note starts here.
    pub strength: f32,
}

/// The onsets within `ticks`, in order of time.
pub fn onsets(evidence: &Evidence, ticks: Range<usize>) -> Vec<Onset> {
    let count = |odds: u8| Odds::chances()[usize::from(odds)] / ONSET_AREA;
    let is_faint = |odds: &u8| count(*odds) * (2 * REACH + 1) as f32 <= LEAST_STRENGTH;
    let faint = (0..u8::MAX).take_while(is_faint).last().unwrap_or(0);
    let firsts = ticks.clone().into_par_iter().step_by(BLOCK).with_min_len(BLOCKS_A_CORE);
    let blocks = firsts.map(|first| {
        let end = ticks.end.min(first + BLOCK);
        let (mut found, mut rows) = (Vec::new(), vec![[0; KEYS]; end - first + 2 * REACH]);
        let near = first.saturating_sub(REACH)..end + REACH;
        evidence.onsets.each(near, |tick, row| rows[tick + REACH - first] = *row);
        for (tick, near) in (first..).zip(rows.array_windows()) {
            let heights = heights(near, faint);
            if heights == [0; KEYS] {
                continue;
            }
            for key in (0..KEYS).filter(|&key| heights[key] > 0) {
                let strength = near.iter().map(|row| count(row[key])).sum::<f32>().min(1.0);
                if strength >= LEAST_STRENGTH {
                    found.push(Onset { tick, key, strength });
                }
            }
        }
        found
    });
    blocks.collect::<Vec<_>>().concat()
}

/// For each key, how far the middle row stands above `faint` and those before it, and no lower than
/// those after it. That is 0 where it is no peak.
fn heights(near: &[[u8; KEYS]; 2 * REACH + 1], faint: u8) -> [u8; KEYS] {
    let mut rivals = [faint; KEYS];
    for (before, after) in near[..REACH].iter().zip(&near[REACH + 1..]) {
        for key in 0..KEYS {
            rivals[key] = rivals[key].max(before[key]).max(after[key].saturating_sub(1));
        }
    }
    rivals
        .iter_mut()
        .zip(&near[REACH])
        .for_each(|(rival, top)| *rival = top.saturating_sub(*rival));
    rivals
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
