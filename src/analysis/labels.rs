//! Annotations made on one recording: beats become anchors, and labels go to the other takes.

use std::ops::Range;
use std::sync::Arc;

use crate::score::Score;
use crate::take::{Alignment, Anchor, Pass};
use crate::time::{Quarters, Seconds};

/// How far before a pass's first note, or after its end, a point still belongs to it.
const OUTSIDE: Seconds = Seconds(0.25);

/// A labelled region of a take, or a point if it has no length.
#[derive(Debug, Clone, PartialEq)]
pub struct Label {
    pub times: Range<Seconds>,
    pub text: String,
}

/// The labels of the take aligned as `from`, moved to the same music in every pass of `to`.
pub fn carry(labels: &[Label], from: &Alignment, to: &Alignment) -> Vec<Label> {
    let mut carried = Vec::new();
    for label in labels {
        for (score, span) in places(label, from) {
            for pass in to.passes.iter().filter(|pass| pass.score == score) {
                let own = pass.map.positions();
                let (start, end) = (span.start.max(own.start), span.end.min(own.end));
                let is_played = match label.times.is_empty() {
                    true => own.contains(&(span.start + Score::SAME_POSITION)),
                    false => end - start > Score::SAME_POSITION,
                };
                if is_played {
                    let times = pass.map.time_at(start)..pass.map.time_at(end.max(start));
                    carried.push(Label { times, text: label.text.clone() });
                }
            }
        }
    }
    carried.sort_by(|a, b| a.times.start.total_cmp(&b.times.start));
    carried
}

/// The stretches of scores that a label lies on.
fn places(label: &Label, alignment: &Alignment) -> Vec<(usize, Range<Quarters>)> {
    let Range { start, end } = label.times;
    let place = |pass: &Pass| {
        let own = pass.map.times();
        let position = |time: Seconds| pass.map.position_at(time.within(&own));
        (pass.score, position(start)..position(end))
    };
    if label.times.is_empty() {
        let distance =
            |pass: &&Pass| (pass.map.times().start - start).max(start - pass.map.times().end);
        let near = alignment.passes.iter().rev().filter(|pass| distance(pass) <= OUTSIDE);
        let nearest = near.min_by(|a, b| distance(a).0.max(0.0).total_cmp(&distance(b).0.max(0.0)));
        return nearest.map(place).into_iter().collect();
    }
    // A region drawn by hand spills a little over a repeat sign.
    let least = OUTSIDE.min((end - start) * 0.4);
    let overlap = |pass: &&Pass| pass.map.times().end.min(end) - pass.map.times().start.max(start);
    alignment.passes.iter().filter(|pass| overlap(pass) > least).map(place).collect()
}

/// An anchor for each tapped beat that has a place in one of the passes, in order of time.
pub fn beats_as_anchors(
    taps: &[Label],
    alignment: &Alignment,
    scores: &[Arc<Score>],
) -> Vec<Anchor> {
    let beats: Vec<Vec<(Seconds, Quarters)>> = (alignment.passes.iter())
        .map(|pass| {
            let beats = scores[pass.score].beats(pass.map.positions());
            beats.map(|(position, _)| (pass.map.time_at(position), position)).collect()
        })
        .collect();
    let mut by_pass = vec![Vec::new(); beats.len()];
    for tap in taps {
        let time = tap.times.start;
        let near = alignment.passes.iter().enumerate().filter_map(|(index, pass)| {
            let own = pass.map.times();
            let next = beats[index].partition_point(|beat| beat.0 < time);
            let around = beats[index].iter().enumerate().skip(next.saturating_sub(1)).take(2);
            let misses = around.map(move |(beat, at)| (index, beat, at.0.distance(time).0));
            (own.start - OUTSIDE..own.end).contains(&time).then_some(misses)
        });
        if let Some((pass, beat, miss)) = near.flatten().min_by(|a, b| a.2.total_cmp(&b.2)) {
            by_pass[pass].push(Tap { label: tap, beat, miss });
        }
    }
    let mut anchors = Vec::new();
    for ((pass, beats), mut taps) in alignment.passes.iter().zip(&beats).zip(by_pass) {
        taps.sort_by(|a, b| a.label.times.start.total_cmp(&b.label.times.start));
        let positions = named(&taps, beats, &scores[pass.score])
            .or_else(|| counted(&taps, beats))
            .unwrap_or_else(|| nearest(&mut taps, beats));
        let anchor = |(tap, position): (&Tap, _)| Anchor {
            time: tap.label.times.start,
            score: pass.score,
            position,
        };
        let mut own: Vec<_> = taps.iter().zip(positions).map(anchor).collect();
        own.dedup_by(|next, last| next.time <= last.time || next.position <= last.position);
        anchors.extend(own);
    }
    anchors
}

#[derive(Clone)]
struct Tap<'a> {
    label: &'a Label,
    /// The beat that the alignment has nearest, and the seconds to it.
    beat: usize,
    miss: f64,
}

/// The places that labels such as "12.3" name. A tool's own counter may start anywhere, so they are
/// believed only if most agree with the alignment.
fn named(taps: &[Tap], beats: &[(Seconds, Quarters)], score: &Score) -> Option<Vec<Quarters>> {
    let named = taps.iter().map(|tap| score.find(&tap.label.text)).collect::<Option<Vec<_>>>()?;
    let agrees = |(tap, named): &(&Tap, &Quarters)| {
        beats[tap.beat].1.distance(**named) < Score::SAME_POSITION
    };
    (2 * taps.iter().zip(&named).filter(agrees).count() > taps.len()).then_some(named)
}

/// One tap for each beat from the first to the last, if there are just so many.
fn counted(taps: &[Tap], beats: &[(Seconds, Quarters)]) -> Option<Vec<Quarters>> {
    let between = beats.get(taps.first()?.beat..=taps.last()?.beat)?;
    // A tap too many and a tap too few would otherwise shift all the beats between them.
    let agreeing = taps.iter().zip(taps[0].beat..).filter(|(tap, beat)| tap.beat == *beat).count();
    (between.len() == taps.len() && 4 * agreeing >= 3 * taps.len())
        .then(|| between.iter().map(|beat| beat.1).collect())
}

/// Keeps the closest tap to each beat.
fn nearest(taps: &mut Vec<Tap>, beats: &[(Seconds, Quarters)]) -> Vec<Quarters> {
    taps.dedup_by(|next, kept| {
        let is_same = next.beat == kept.beat;
        if is_same && next.miss < kept.miss {
            std::mem::swap(next, kept);
        }
        is_same
    });
    taps.iter().map(|tap| beats[tap.beat].1).collect()
}
