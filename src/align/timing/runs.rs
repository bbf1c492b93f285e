//! How passes relate: which follow on without a break, and where else a pass could be.

use std::ops::Range;
use std::sync::Arc;

use super::optional;
use crate::align::chords::Chords;
use crate::align::features::evidence::TICK;
use crate::score::Score;
use crate::take::{Corrections, Pass, Place};
use crate::time::{Quarters, Seconds, TimeMap};

/// The breath that may come at a written repeat, and at one that the score doesn't show.
const BREATH_AT_SIGN: Seconds = Seconds(3.0);
const BREATH: Seconds = Seconds(1.0);
/// Music is the same if no more than one chord in this many differs.
const ODD_CHORD: usize = 25;
const MOST_ALTERNATIVES: usize = 8;

/// Numbers the runs and the times through, closes the gaps within a run, and settles which notes were
/// due. No run goes on through a split or a stretch that the user said is not music.
pub fn link(passes: &mut [Pass], scores: &[Arc<Score>], corrections: &Corrections) {
    let mut run = 0;
    for index in 0..passes.len() {
        let (earlier, [pass, ..]) = passes.split_at_mut(index) else { return };
        if let Some(last) = earlier.last_mut() {
            // After a correction, a new pass may lie in what an old one took for unwritten music.
            keep_unwritten_within(last, Seconds(0.0)..pass.map.times().start);
            keep_unwritten_within(pass, last.playing().end..Seconds(f64::MAX));
            let between = last.map.times().start..pass.map.times().start + TICK;
            let mut cuts =
                corrections.splits.iter().chain(corrections.not_music.iter().map(|it| &it.start));
            if !cuts.any(|cut| between.contains(&(*cut - TICK)))
                && runs_on(&scores[pass.score], last, pass)
            {
                reach(last, pass.playing().start);
            } else {
                run += 1;
            }
        }
        pass.run = run;
    }
    for run in passes.chunk_by_mut(|a, b| a.run == b.run) {
        let spans: Vec<Range<Quarters>> = run.iter().map(|pass| pass.map.positions()).collect();
        let mut time = 1;
        for (index, pass) in run.iter_mut().enumerate() {
            let start = spans[index].start;
            if index > 0 && start < spans[index - 1].end {
                let played = spans[..index].iter().filter(|span| span.contains(&start)).count();
                time = played.max(1).saturating_add(1).min(255) as u8;
            }
            pass.time_through = (spans.len() > 1).then_some(time);
        }
        optional::settle(run, scores);
    }
}

fn keep_unwritten_within(pass: &mut Pass, room: Range<Seconds>) {
    pass.unwritten.retain_mut(|times| {
        *times = times.start.max(room.start)..times.end.min(room.end);
        times.start < times.end
    });
}

fn runs_on(score: &Score, last: &Pass, next: &Pass) -> bool {
    let (from, to) = (last.map.positions().end, next.map.positions().start);
    // A rest that is written is no stop.
    let next_note = score
        .notes
        .get(score.notes.partition_point(|note| note.start < from - Score::SAME_POSITION));
    let rest = from..next_note.map_or(score.end(), |note| note.start).max(from);
    let gap = next.playing().start
        - last.playing().end
        - score.marked_duration(rest.clone()) * f64::from(last.pace.recip());
    let near = |a: Quarters, b: Quarters| score.bar_index(a).abs_diff(score.bar_index(b)) <= 1;
    let is_written = score
        .jumps
        .iter()
        .any(|jump| (near(jump.from, from) || near(jump.from, rest.end)) && near(jump.to, to));
    // Players who stop mostly go back, so a step forward may take a breath too.
    last.score == next.score && gap < if is_written || to > from { BREATH_AT_SIGN } else { BREATH }
}

/// Lets the last chord of `pass` last until `time`.
fn reach(pass: &mut Pass, time: Seconds) {
    if let Some(ending) = pass.unwritten.last_mut().filter(|it| it.end > pass.map.times().end) {
        ending.end = time;
        return;
    }
    let mut points = pass.map.points().to_vec();
    if let [.., before, last] = &mut points[..]
        && before.0 < time
    {
        last.0 = time;
    }
    pass.map = TimeMap::through(points).unwrap_or_else(|| pass.map.clone());
}

/// The other places where the chords of `pass` stand, in any score.
pub fn alternatives(pass: &Pass, scores: &[Chords]) -> Vec<Place> {
    let own = scores[pass.score].within(pass.map.positions());
    let played = &scores[pass.score].list[own.clone()];
    let mut places = Vec::new();
    for (score, chords) in scores.iter().enumerate().filter(|_| !played.is_empty()) {
        let mut first = 0;
        while first + played.len() <= chords.list.len() && places.len() < MOST_ALTERNATIVES {
            let pairs = played.iter().zip(&chords.list[first..]);
            let odd = pairs.clone().filter(|(a, b)| a.struck != b.struck);
            // Counting the start apart keeps the search quick however long the pass is.
            let is_same = |count: usize| odd.clone().nth(count / ODD_CHORD).is_none();
            let alike = pairs.take(4).filter(|(a, b)| a.struck[0] == b.struck[0]);
            let begins_alike = alike.count() >= played.len().min(3);
            let is_own = score == pass.score && first.abs_diff(own.start) < played.len();
            if !is_own && begins_alike && is_same(played.len()) {
                places.push(Place { score, position: chords.list[first].position });
                first += played.len();
            } else {
                first += 1;
            }
        }
    }
    places
}
