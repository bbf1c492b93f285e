//! Bending a pass through the user's anchors.

use std::ops::Range;

use crate::align::chords::{Chord, Chords};
use crate::align::features::evidence::TICK;
use crate::align::search::tracker::Sketch;
use crate::score::Score;
use crate::take::Anchor;
use crate::time::{Quarters, Seconds};

/// Chords on either side of an anchor that are searched widely, besides those that it contradicts.
const LOOSENED: usize = 8;
/// An anchor that moves its chord by fewer ticks than this says nothing new of the neighbours.
const SLIGHT: f64 = 10.0;
/// The least ticks between an anchor and a chord at another position.
const CLEARANCE: f64 = 0.2;

/// An anchor within one pass.
#[derive(Debug, Clone, Copy)]
pub struct Pin {
    pub time: Seconds,
    pub position: Quarters,
}

impl Pin {
    pub fn holds(&self, chord: &Chord) -> bool {
        !chord.is_grace && chord.position.distance(self.position) < Score::SAME_POSITION
    }

    /// Grace notes come before their position.
    fn follows(&self, chord: &Chord) -> bool {
        chord.position < self.position + Score::SAME_POSITION && !self.holds(chord)
    }
}

/// The anchors of one pass in order, without any that would run backwards.
pub fn pins<'a>(anchors: impl Iterator<Item = &'a Anchor>) -> Vec<Pin> {
    let mut pins: Vec<Pin> =
        anchors.map(|anchor| Pin { time: anchor.time, position: anchor.position }).collect();
    pins.sort_by(|a, b| a.time.total_cmp(&b.time));
    pins.dedup_by(|next, last| next.time <= last.time || next.position <= last.position);
    pins
}

/// Makes `sketch` reach and go through `pins`. Gives each chord's earliest and latest tick, and
/// whether its tick is now only a guess.
pub fn obey(
    chords: &Chords,
    sketch: &mut Sketch,
    room: &Range<f64>,
    pins: &[Pin],
) -> (Vec<(f64, f64)>, Vec<bool>) {
    for pin in pins {
        let chord = chords.at(pin.position);
        let missing = sketch.first.saturating_sub(chord);
        sketch.ticks.splice(..0, vec![sketch.ticks[0]; missing]);
        sketch.first -= missing;
        let count = sketch.ticks.len().max(chord + 1 - sketch.first);
        sketch.ticks.resize(count, sketch.ticks[sketch.ticks.len() - 1]);
    }
    let list = &chords.list[sketch.chords()];
    let mut unsure = vec![false; list.len()];
    for pin in pins {
        bend(chords.score, list, &mut sketch.ticks, &mut unsure, pin);
    }
    let bounds = list.iter().map(|chord| {
        let next = pins.partition_point(|pin| !pin.follows(chord) && !pin.holds(chord));
        match pins.get(next) {
            Some(pin) if pin.holds(chord) => (pin.time / TICK, pin.time / TICK),
            after => (
                next.checked_sub(1)
                    .map_or(room.start, |before| pins[before].time / TICK + CLEARANCE),
                after.map_or(room.end - CLEARANCE, |pin| pin.time / TICK - CLEARANCE),
            ),
        }
    });
    (bounds.collect(), unsure)
}

/// Spreads the chords that lie on the wrong side of `pin`, and as many more, evenly up to it.
fn bend(score: &Score, list: &[Chord], ticks: &mut [f64], unsure: &mut [bool], pin: &Pin) {
    let (tick, marked) = (pin.time / TICK, score.tempo.time_at(pin.position).0);
    let by_position = list.partition_point(|chord| pin.follows(chord));
    let by_time = ticks.iter().position(|other| *other >= tick - SLIGHT).unwrap_or(ticks.len());
    let is_held = list.get(by_position).is_some_and(|chord| pin.holds(chord));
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
