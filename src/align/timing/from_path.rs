//! A pass from nothing but a path between time and position.

use std::collections::BTreeMap;
use std::ops::Range;

use super::anchors::in_order;
use super::pass;
use crate::align::chords::{Chord, Chords};
use crate::align::features::evidence::{Evidence, TICK};
use crate::align::search::RoughPass;
use crate::align::search::scan::Variant;
use crate::dsp::stats::mean_f32;
use crate::score::Score;
use crate::take::{Anchor, Pass, PlacedNote, Timing};
use crate::time::{Quarters, Seconds, TimeMap};

/// No note or pass is shorter.
const SHORTEST: Seconds = Seconds(0.001);
/// Below this confidence of our own hearing, a bar is more likely elsewhere.
const UNHEARD: f32 = 0.5;

/// The pass of a method that hears neither single notes nor tuning, or none if `path` meets no note.
///
/// `score` comes with its index. Points of `path` that don't rise, or that contradict an anchor,
/// are left out. The pass stays within `room`, and `confidence` judges the part of each bar that it covers.
pub fn pass_along(
    (index, score): (usize, &Score),
    path: &[(Seconds, Quarters)],
    anchors: &[Anchor],
    room: Range<Seconds>,
    confidence: impl Fn(Range<Quarters>) -> f32,
) -> Option<Pass> {
    let (chords, anchors) = (Chords::of(score), in_order(anchors));
    let path = through(path, &anchors)?;
    let own =
        chords.within(path.positions().start..path.positions().end + Score::SAME_POSITION * 2.0);
    let anchor_of = |chord: &Chord| anchors.iter().find(|anchor| chord.is_at(anchor.position));
    let time_at = |position| path.time_at(position).min(room.end - SHORTEST).max(room.start);
    let onset = |chord: &Chord| {
        let due = || time_at(score.tempo.position_at(Seconds(chord.marked)));
        anchor_of(chord).map_or_else(due, |anchor| anchor.time)
    };

    let main = chords.list.get(own.clone())?.iter().filter(|chord| !chord.is_grace);
    let mut points: Vec<_> = main.map(|chord| (onset(chord), chord.position)).collect();
    let &(last, _) = points.last()?;
    let end = chords.end_of(own.end - 1);
    points.push((time_at(end).max(last + SHORTEST), end));
    let map = through(&points, &anchors)?;

    let notes = chords.list[own].iter().flat_map(|chord| {
        let (onset, map) = (onset(chord), &map);
        let timing = if anchor_of(chord).is_some() { Timing::User } else { Timing::Interpolated };
        chord.notes.iter().map(move |&note| {
            let end = map.time_at(score.notes[note].end()).min(map.times().end);
            PlacedNote::unchecked(note, onset, end.max(onset + SHORTEST), timing)
        })
    });
    let bars = score.bars[score.bars_in(map.positions())].iter().map(|bar| {
        let span = bar.start.max(map.positions().start)..bar.end().min(map.positions().end);
        let is_anchored =
            |anchor: &Anchor| anchor.position.distance(span.start) < Score::SAME_POSITION;
        if anchors.iter().any(is_anchored) { 1.0 } else { confidence(span) }
    });
    let (notes, bar_confidence) = (notes.collect(), bars.collect());
    Some(pass::bare_pass((index, score), map, notes, bar_confidence))
}

/// Listens for slips and flaws around a pass of `pass_along`, whose times stay as they are. A bar
/// that is not heard there at all loses its confidence, or it would pass for a clean one.
pub fn hear_slips(evidence: &Evidence, score: &Score, anchors: &[Anchor], pass: &mut Pass) {
    let chords = Chords::of(score);
    let own = chords.within(pass.map.positions());
    let ticks = chords.list[own.clone()].iter().map(|it| pass.map.time_at(it.position) / TICK);
    let variant = Variant { score: pass.score, shift: 0 };
    let rough = RoughPass::new(variant, own.start, ticks.collect());
    let room = 0.0..evidence.duration / TICK;
    if rough.ticks.is_empty() || room.end < 1.0 {
        return;
    }
    let is_own = |it: &&Anchor| it.score == pass.score && pass.map.times().contains(&it.time);
    let anchors = in_order(anchors.iter().filter(is_own));
    let Some(heard) = pass::finish_pass(evidence, &chords, rough, room, &anchors) else { return };
    let [own_bars, heard_bars] = [&*pass, &heard].map(|it| score.bars_in(it.map.positions()));
    for (bar, sure) in heard_bars.zip(heard.bar_confidence).filter(|(_, sure)| *sure < UNHEARD) {
        if own_bars.contains(&bar) {
            let own = &mut pass.bar_confidence[bar - own_bars.start];
            *own = own.min(sure);
        }
    }
    pass.confidence = mean_f32(&pass.bar_confidence);
    let checked: BTreeMap<_, _> = heard.notes.iter().map(|it| (it.note, *it)).collect();
    for placed in &mut pass.notes {
        if let Some(&checked) = checked.get(&placed.note) {
            let PlacedNote { onset, end, timing, .. } = *placed;
            *placed = PlacedNote { onset, end, timing, ..checked };
        }
    }
    pass.flaws = heard.flaws;
    pass.flaws.retain(|flaw| pass.map.times().contains(&flaw.time));
}

/// A map through every anchor, and the points that agree with them.
fn through(points: &[(Seconds, Quarters)], anchors: &[Anchor]) -> Option<TimeMap> {
    let agrees = |&(time, position): &(Seconds, Quarters)| {
        let next =
            anchors.partition_point(|anchor| anchor.position < position - Score::SAME_POSITION);
        anchors[..next].last().is_none_or(|anchor| anchor.time < time)
            && anchors.get(next).is_none_or(|anchor| {
                time < anchor.time && position + Score::SAME_POSITION < anchor.position
            })
    };
    let mut points: Vec<_> = points.iter().copied().filter(agrees).collect();
    points.extend(anchors.iter().map(|anchor| (anchor.time, anchor.position)));
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    TimeMap::through(points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_lie_on_the_path_and_an_anchor_overrules_it() {
        let score = Score::sketch((0..8).map(|nth| (f64::from(nth), 1.0, 60)));
        let path = [(1.0, 0.5), (3.5, 3.0), (4.5, 4.0), (6.0, 5.5)];
        let path = path.map(|(time, at)| (Seconds(time), Quarters(at)));
        let onsets = |anchors: &[Anchor]| {
            let room = Seconds(0.0)..Seconds(9.0);
            let pass = pass_along((0, &score), &path, anchors, room, |_| 0.5).unwrap();
            assert_eq!(pass.bar_confidence.len(), 2);
            pass.notes.iter().map(|note| (note.note, note.onset.0)).collect::<Vec<_>>()
        };
        assert_eq!(onsets(&[]), [(1, 1.5), (2, 2.5), (3, 3.5), (4, 4.5), (5, 5.5)]);
        let anchor = Anchor { time: Seconds(4.0), score: 0, position: Quarters(2.0) };
        assert_eq!(onsets(&[anchor]), [(1, 2.0), (2, 4.0), (3, 4.25), (4, 4.5), (5, 5.5)]);
    }
}
