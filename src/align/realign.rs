//! Redoing the stretch around changed anchors, and nothing else.

use std::ops::Range;
use std::sync::Arc;

use super::chords::Chords;
use super::features::evidence::{Evidence, TICK, tick_at};
use super::search::RoughPass;
use super::search::scan::Variant;
use super::search::step::STEP_TICKS;
use super::timing::{find_unwritten, finish_pass, in_order, link, shift_of};
use super::{align, search};
use crate::dsp::stats::mean_f32;
use crate::error::Result;
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Alignment, Anchor, Corrections, Pass};
use crate::time::{Seconds, TimeMap};

/// An anchor has no say this far away, so the work is bounded however long the pass.
const REACH: Seconds = Seconds(40.0);

/// Redoes `previous` after anchors within `changed` were set, moved or deleted. Nothing moves
/// outside the neighbouring anchors, or in any other pass.
pub fn realign(
    evidence: &Evidence,
    scores: &[Arc<Score>],
    previous: &Alignment,
    corrections: &Corrections,
    changed: Range<Seconds>,
) -> Result<Alignment> {
    let mut next = previous.clone();
    let holds = |pass: &&mut Pass| {
        pass.map.times().start <= changed.start && changed.end < pass.map.times().end
    };
    if let Some(pass) = next.passes.iter_mut().find(holds)
        && let Some(score) = scores.get(pass.score)
        && let Some(mended) = mend(evidence, score, pass, corrections, &changed)?
    {
        *pass = mended;
        return Ok(next);
    }
    // The anchor begins a pass, or takes one elsewhere: only a whole search can tell its extent.
    let fresh = align(evidence, scores, corrections, &Progress::default())?;
    let touches = |pass: &Pass, span: &Range<Seconds>| {
        pass.map.times().start < span.end && span.start < pass.map.times().end
    };
    let mut span = changed.start - TICK..changed.end + TICK;
    let beyond = |pass: &&Pass, span: &Range<Seconds>| {
        pass.map.times().start < span.start || span.end < pass.map.times().end
    };
    let all = || previous.passes.iter().chain(&fresh.passes);
    while let Some(pass) = all().find(|pass| touches(pass, &span) && beyond(pass, &span)) {
        span = span.start.min(pass.map.times().start)..span.end.max(pass.map.times().end);
    }
    next.passes.retain(|pass| !touches(pass, &span));
    next.passes.extend(fresh.passes.into_iter().filter(|pass| touches(pass, &span)));
    next.passes.sort_by(|a, b| a.map.times().start.total_cmp(&b.map.times().start));
    link(&mut next.passes, scores, corrections);
    Ok(next)
}

/// The pass redone around the changed anchors; none if they don't fit within the pass as it is.
fn mend(
    evidence: &Evidence,
    score: &Score,
    old: &Pass,
    corrections: &Corrections,
    changed: &Range<Seconds>,
) -> Result<Option<Pass>> {
    let (times, scores) = (old.map.times(), [Chords::of(score)]);
    let chords = &scores[0];
    let is_own = |anchor: &&Anchor| anchor.score == old.score && times.contains(&anchor.time);
    let all = in_order(corrections.anchors.iter().filter(is_own));
    let is_changed = |time: Seconds| changed.start <= time && time <= changed.end;
    let asked = corrections.anchors.iter().filter(|anchor| is_changed(anchor.time)).count();
    let own = chords.within(old.map.positions());
    let Some(last) = own.clone().last() else { return Ok(None) };

    // The stretch is held at either end, by a neighbouring anchor or by a chord as it was.
    let chord_near = |time: Seconds| {
        let position =
            chords.list[chords.at(old.map.position_at(time)).clamp(own.start, last)].position;
        Anchor { time: old.map.time_at(position), score: old.score, position }
    };
    let before = all
        .iter()
        .rfind(|anchor| anchor.time < changed.start && changed.start - anchor.time < REACH);
    let after =
        all.iter().find(|anchor| anchor.time > changed.end && anchor.time - changed.end < REACH);
    let from = before.copied().unwrap_or_else(|| chord_near(changed.start - REACH));
    let to = after.copied().unwrap_or_else(|| {
        if changed.end + REACH >= times.end {
            Anchor { time: times.end, score: old.score, position: old.map.positions().end }
        } else {
            chord_near(changed.end + REACH)
        }
    });
    let inside = |anchor: &&Anchor| {
        is_changed(anchor.time)
            && from.time < anchor.time
            && anchor.time < to.time
            && from.position < anchor.position
            && anchor.position < to.position
    };
    let mut held: Vec<Anchor> =
        [&from].into_iter().chain(all.iter().filter(inside)).chain([&to]).copied().collect();
    if held.len() != asked + 2 {
        return Ok(None);
    }
    if to.time == times.end {
        held.pop();
    }

    let range =
        chords.at(from.position)..chords.first_from(to.position).clamp(own.start + 1, own.end);
    let variant = Variant { score: 0, shift: shift_of(evidence, old) };
    let tick_of = |chord: usize| old.map.time_at(chords.list[chord].position) / TICK;
    let mut ticks: Vec<f64> = range.clone().map(tick_of).collect();
    // A fresh search forgets what a deleted anchor did.
    let step = (ticks[0] as usize + STEP_TICKS / 2) / STEP_TICKS;
    let (opening, end) = (step..step + 1, tick_at(to.time) / STEP_TICKS);
    let quiet = Progress::default();
    if let Some(fresh) =
        search::one_pass(evidence, &scores, &[variant], range.start, opening, end, &quiet)?
        && fresh.ticks.len().abs_diff(ticks.len()) <= 2
    {
        ticks.iter_mut().zip(fresh.ticks).for_each(|(tick, fresh)| *tick = fresh);
    }
    let rough = RoughPass::new(variant, range.start, ticks);
    let room = times.start / TICK..times.end / TICK;
    let new = finish_pass(evidence, chords, rough, room, &held);
    Ok(new.and_then(|new| spliced(score, old, &new, from, to)).map(|pass| {
        let unwritten = find_unwritten(evidence, chords, variant.shift, &pass, old.playing());
        Pass { unwritten, ..pass }
    }))
}

/// `old`, with what lies strictly between `from` and `to` taken from `new`.
fn spliced(score: &Score, old: &Pass, new: &Pass, from: Anchor, to: Anchor) -> Option<Pass> {
    let span = from.position + Score::SAME_POSITION..to.position - Score::SAME_POSITION;
    let outer = old.map.points().iter().filter(|point| !span.contains(&point.1));
    let inner =
        new.map.points().iter().filter(|point| span.contains(&point.1) && point.0 < to.time);
    let mut points: Vec<_> = outer.chain(inner).copied().collect();
    points.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut pass = Pass { map: TimeMap::through(points)?, ..old.clone() };
    for note in &mut pass.notes {
        let written = &score.notes[note.note];
        if span.contains(&written.start)
            && let Ok(at) = new.notes.binary_search_by_key(&note.note, |new| new.note)
        {
            *note = new.notes[at];
        }
        if span.contains(&written.start) || span.contains(&written.end()) {
            note.end =
                pass.map.time_at(written.end()).min(pass.map.times().end).max(note.onset + TICK);
        }
    }
    let (bars, new_bars) =
        (score.bars_in(pass.map.positions()), score.bars_in(new.map.positions()));
    for (bar, confidence) in new_bars.zip(&new.bar_confidence) {
        if span.contains(&score.bars[bar].start) && bars.contains(&bar) {
            pass.bar_confidence[bar - bars.start] = *confidence;
        }
    }
    let times = from.time..to.time;
    pass.flaws.retain(|flaw| !times.contains(&flaw.time));
    pass.flaws.extend(new.flaws.iter().filter(|flaw| times.contains(&flaw.time)));
    pass.flaws.sort_by(|a, b| a.time.total_cmp(&b.time));
    pass.confidence = mean_f32(&pass.bar_confidence);
    Some(pass)
}
