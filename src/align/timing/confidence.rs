//! The chance that a time is right to within 100 ms.
//!
//! Four signs go into it: how narrow the fine search's distribution is, whether the written notes
//! were heard at all, whether they agree on the time, and how uneven the tempo is there.

use std::ops::Range;

use super::chord_times::{ChordTime, FineSearch};
use super::notes::NoteOnset;
use crate::align::chords::Chords;
use crate::dsp::fast_dot;
use crate::dsp::stats::mean_f32;
use crate::score::Score;
use crate::take::{Anchor, Pass};
use crate::time::{Seconds, TimeMap};

/// Chords on either side whose notes vouch for one.
const WITNESSES: usize = 3;
/// A bar line this far from the nearest chord is right about half as often as the chord.
const HALF_TRUST: Seconds = Seconds(0.8);

/// The chance that the likeliest of several like places is the right one. It stays above a half,
/// as the notes can be checked at either.
const LIKELIEST_PLACE: f32 = 0.75;

/// The log-odds of being right are `BASE` plus these weights times a chord's four signs, and then
/// their means around it. They were fitted with gross errors counted ten times, to err towards doubt.
const BASE: f32 = -4.59;
const WEIGHTS: [f32; 8] = [-0.69, 1.09, -1.03, 0.21, -0.65, 0.21, 0.59, -2.06];

/// For each chord, the chance that it is timed right.
pub fn of_chords(fine: &FineSearch, timed: &[ChordTime], placed: &[Vec<NoteOnset>]) -> Vec<f32> {
    let ticks: Vec<f64> = timed.iter().map(|timed| timed.tick).collect();
    let signs = placed.iter().enumerate().map(|(index, notes)| {
        // One turn of a trill is as good as another, so hearing it proves nothing.
        let heard = notes.iter().filter(|note| !fine.chord(index).trilled.contains(&note.pitch));
        let apart = notes.iter().map(|note| (note.tick - ticks[index]).abs() as f32);
        [
            (1.002 - timed[index].certainty).ln(),
            (0.02 + heard.map(|note| note.strength).sum::<f32>() / notes.len() as f32).ln(),
            (1.0 + mean_f32(apart)).ln(),
            (0.1 + fine.unevenness(&ticks, index)).ln(),
        ]
    });
    let signs: Vec<[f32; 4]> = signs.collect();
    let each = signs.iter().enumerate().map(|(index, own)| {
        let near = &signs[index.saturating_sub(WITNESSES)..signs.len().min(index + WITNESSES + 1)];
        let around = std::array::from_fn(|sign| mean_f32(near.iter().map(|signs| signs[sign])));
        let log_odds = BASE + fast_dot(&WEIGHTS, [*own, around].as_flattened());
        1.0 / (1.0 + (-log_odds).exp())
    });
    each.collect()
}

/// The mean of `trust` around chord `index`. The chord's own would not do to judge its notes by, as
/// a slip lowers it.
pub fn around(trust: &[f32], index: usize) -> f32 {
    let reach = 2 * WITNESSES;
    mean_f32(&trust[index.saturating_sub(reach)..trust.len().min(index + reach + 1)])
}

/// The confidence of each bar that `map` touches. `trust` is that of `own` chords.
pub fn of_bars(
    chords: &Chords,
    own: Range<usize>,
    trust: &[f32],
    map: &TimeMap,
    anchors: &[Anchor],
) -> Vec<f32> {
    let bars = &chords.score.bars[chords.score.bars_in(map.positions())];
    let each = bars.iter().map(|bar| {
        let start = bar.start.max(map.positions().start);
        if anchors.iter().any(|anchor| anchor.position.distance(start) < Score::SAME_POSITION) {
            return 1.0;
        }
        let before = chords.at(start).clamp(own.start, own.end - 1);
        let through = |chord: usize| {
            let away = (map.time_at(chords.list[chord].position) - map.time_at(start)) / HALF_TRUST;
            trust[chord - own.start] / (1.0 + (away * away) as f32)
        };
        let is_on_chord = chords.list[before].position.distance(start) < Score::SAME_POSITION;
        if is_on_chord {
            through(before)
        } else {
            through(before).max(through((before + 1).min(own.end - 1)))
        }
    });
    each.collect()
}

/// Lowers the confidence of a pass that may lie elsewhere, however well it is timed.
pub fn doubt_the_place(pass: &mut Pass) {
    pass.bar_confidence.iter_mut().for_each(|confidence| *confidence *= LIKELIEST_PLACE);
    pass.confidence *= LIKELIEST_PLACE;
}
