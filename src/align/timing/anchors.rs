//! Bending a pass through the user's anchors.

use std::ops::Range;

use crate::align::chords::{Chord, Chords};
use crate::align::features::evidence::TICK;
use crate::align::search::RoughPass;
use crate::score::Score;
use crate::take::Anchor;

/// Chords on either side of an anchor that are searched widely, besides those that it contradicts.
const LOOSENED: usize = 8;
/// An anchor that moves its chord by fewer ticks than this says nothing new of the neighbours.
const SLIGHT: f64 = 10.0;
/// The least ticks between an anchor and a chord at another position.
const CLEARANCE: f64 = 0.2;

/// Whether `chord` comes before `anchor`. Grace notes come before their position.
fn precedes(chord: &Chord, anchor: &Anchor) -> bool {
    chord.position < anchor.position + Score::SAME_POSITION && !chord.is_at(anchor.position)
}

/// The anchors of one pass in order, without any that would run backwards.
pub fn in_order<'a>(anchors: impl IntoIterator<Item = &'a Anchor>) -> Vec<Anchor> {
    let mut anchors: Vec<Anchor> = anchors.into_iter().copied().collect();
    anchors.sort_by(|a, b| a.time.total_cmp(&b.time));
    anchors.dedup_by(|next, last| next.time <= last.time || next.position <= last.position);
    anchors
}

/// Makes `rough` reach and go through `anchors`. Gives each chord's earliest and latest tick, and
/// whether its tick is now only a guess.
pub fn bend_through(
    chords: &Chords,
    rough: &mut RoughPass,
    room: &Range<f64>,
    anchors: &[Anchor],
) -> (Vec<(f64, f64)>, Vec<bool>) {
    for anchor in anchors {
        let chord = chords.at(anchor.position);
        let missing = rough.first.saturating_sub(chord);
        rough.ticks.splice(..0, vec![rough.ticks[0]; missing]);
        rough.first -= missing;
        let count = rough.ticks.len().max(chord + 1 - rough.first);
        rough.ticks.resize(count, rough.ticks[rough.ticks.len() - 1]);
    }
    let list = &chords.list[rough.chords()];
    let mut unsure = vec![false; list.len()];
    for anchor in anchors {
        bend(chords.score, list, &mut rough.ticks, &mut unsure, anchor);
    }
    let bounds = list.iter().map(|chord| {
        let next = anchors
            .partition_point(|anchor| !precedes(chord, anchor) && !chord.is_at(anchor.position));
        match anchors.get(next) {
            Some(anchor) if chord.is_at(anchor.position) => {
                (anchor.time / TICK, anchor.time / TICK)
            }
            after => (
                next.checked_sub(1)
                    .map_or(room.start, |before| anchors[before].time / TICK + CLEARANCE),
                after.map_or(room.end - CLEARANCE, |anchor| anchor.time / TICK - CLEARANCE),
            ),
        }
    });
    (bounds.collect(), unsure)
}

/// Spreads the chords that lie on the wrong side of `anchor`, and as many more, evenly up to it.
fn bend(score: &Score, list: &[Chord], ticks: &mut [f64], unsure: &mut [bool], anchor: &Anchor) {
    let (tick, marked) = (anchor.time / TICK, score.tempo.time_at(anchor.position).0);
    let by_position = list.partition_point(|chord| precedes(chord, anchor));
    let by_time = ticks.iter().position(|other| *other >= tick - SLIGHT).unwrap_or(ticks.len());
    let is_held = list.get(by_position).is_some_and(|chord| chord.is_at(anchor.position));
    let agrees =
        if is_held { (ticks[by_position] - tick).abs() < SLIGHT } else { by_time == by_position };
    if agrees {
        return;
    }
    let margin = by_position.abs_diff(by_time) + LOOSENED;
    let first = by_position.min(by_time).saturating_sub(margin);
    let last = (by_position.max(by_time) + margin).min(list.len() - 1);
    let pace = ((ticks[last] - ticks[first]) / (list[last].marked - list[first].marked).max(1e-3))
        .max(10.0);
    // Where the pass ends on the wrong side of the anchor, its tempo says how far it must reach.
    let slope = |end: usize| {
        let slope = (ticks[end] - tick) / (list[end].marked - marked);
        if slope.is_finite() && slope > 0.25 * pace { slope } else { pace }
    };
    let slopes = [slope(first), slope(last)];
    for index in first..=last {
        ticks[index] =
            tick + (list[index].marked - marked) * slopes[usize::from(index >= by_position)];
        unsure[index] = true;
    }
}
