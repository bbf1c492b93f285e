//! The chance that a time is right to within 100 ms.
//!
//! Two things go into it: how narrow the fine search's distribution is, and whether the written
//! notes around were heard at all, since the search must put even wrong music somewhere.

use std::ops::Range;

use super::anchors::Pin;
use super::chords::Chords;
use super::notes::Placed;
use super::timing::Timed;
use crate::score::Score;
use crate::time::{Seconds, TimeMap};

/// Chords on either side whose notes vouch for one.
const WITNESSES: usize = 3;
/// A bar line this far from the nearest chord is right about half as often as the chord.
const HALF_TRUST: Seconds = Seconds(0.8);

pub fn of_chords(timed: &[Timed], placed: &[Vec<Placed>]) -> Vec<f32> {
    let heard = |notes: &Vec<Placed>| {
        notes.iter().map(|note| note.strength).sum::<f32>() / notes.len() as f32
    };
    let heard: Vec<f32> = placed.iter().map(heard).collect();
    let each = timed.iter().enumerate().map(|(index, timed)| {
        let near = &heard[index.saturating_sub(WITNESSES)..heard.len().min(index + WITNESSES + 1)];
        let around = near.iter().sum::<f32>() / near.len() as f32;
        chance(timed.certainty, heard[index], around)
    });
    each.collect()
}

fn chance(certainty: f32, heard: f32, around: f32) -> f32 {
    let doubt = (1.002 - certainty).ln();
    let log_odds = 1.0 - 0.7 * doubt + 0.5 * (heard + 0.02).ln() + 0.5 * (around + 0.02).ln();
    1.0 / (1.0 + (-log_odds).exp())
}

/// One for each bar that `map` touches. `trust` is that of `own` chords.
pub fn of_bars(
    chords: &Chords,
    own: Range<usize>,
    trust: &[f32],
    map: &TimeMap,
    pins: &[Pin],
) -> Vec<f32> {
    let bars = &chords.score.bars[chords.score.bars_in(map.positions())];
    let each = bars.iter().map(|bar| {
        let start = bar.start.max(map.positions().start);
        if pins.iter().any(|pin| (pin.position - start).0.abs() < Score::SAME_POSITION.0) {
            return 1.0;
        }
        let before = chords.at(start).clamp(own.start, own.end - 1);
        let through = |chord: usize| {
            let away = (map.time_at(chords.list[chord].position) - map.time_at(start)) / HALF_TRUST;
            trust[chord - own.start] / (1.0 + (away * away) as f32)
        };
        let is_on_chord = (chords.list[before].position - start).0.abs() < Score::SAME_POSITION.0;
        if is_on_chord {
            through(before)
        } else {
            through(before).max(through((before + 1).min(own.end - 1)))
        }
    });
    each.collect()
}

pub fn of_pass(bars: &[f32]) -> f32 {
    bars.iter().sum::<f32>() / bars.len() as f32
}
