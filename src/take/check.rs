//! What is known of how well a pass was played, bar by bar.

use std::ops::Range;

use super::slips::slips;
use super::tally::{Finding, Standing, Tally};
use super::{
    Mark, Pass, PlacedNote, Review, SharedDeviations, Slip, Status, TakeSnapshot, Verdict,
};
use crate::score::{Note, Score};
use crate::time::{Quarters, Seconds};

/// The confidence below which an alignment is doubtful. Most badly placed bars lie below it.
pub const DOUBTFUL: f32 = 0.5;
/// Realigning moves a mark's ends a little. Within this distance, and this share of the mark's
/// length, an end is taken to lie on the bar line.
const SPILL: Quarters = Quarters(0.2);
const SPILL_SHARE: f64 = 0.2;

/// A pass's slips, and the state of each of its bars. The default has checked nothing.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Check {
    /// The sure and possible slips, with the flaws, in the score's order.
    pub slips: Vec<Slip>,
    /// The state of each bar that the pass touches.
    pub bars: Vec<BarCheck>,
    /// The positions of the nearest written notes that the pass lacks, before it and after it.
    lacks: [Option<Quarters>; 2],
}

/// One bar of a pass.
#[derive(Debug, Clone, PartialEq)]
pub struct BarCheck {
    /// Index into the score's bars.
    pub index: usize,
    /// The whole written bar, even if the pass holds less.
    pub span: Range<Quarters>,
    pub confidence: f32,
    /// Why its notes could not be checked; none if they were.
    pub obstacle: Option<Obstacle>,
    /// The user's verdict: bad if any of the bar is marked bad, and good if all is marked good.
    pub verdict: Option<Verdict>,
    pub standing: Standing,
}

/// Why a bar's notes could not be checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// The alignment is doubtful.
    Doubt,
    /// A recording stands in for the score, so nothing says which notes are right.
    StandIn,
    /// Most of the notes are covered by others, or nothing listened for them.
    Unheard,
}

impl Check {
    pub fn of(score: &Score, pass: &Pass, review: &Review, deviations: &SharedDeviations) -> Self {
        let is_played = |note: &&Note| !score.parts.get(note.part).is_some_and(|part| part.absent);
        let is_wanted = |note: &&Note| is_played(note) && note.is_always_played();
        let covered = pass.map.positions();
        let marks: Vec<_> = (review.marks.iter())
            .filter_map(|mark| Some((mark.verdict, marked_span(score, pass, mark)?)))
            .collect();
        let (mut notes, mut is_unheard) = (pass.notes.iter().peekable(), false);
        let bars = score.bars_in(covered.clone()).enumerate().map(|(nth, index)| {
            let span = score.bars[index].start..score.bars[index].end();
            let is_due = |placed: &&PlacedNote| {
                score.notes[placed.note].start < span.end - Score::SAME_POSITION
            };
            let (mut all, mut unchecked) = (0, 0);
            while let Some(placed) = notes.next_if(is_due) {
                if is_played(&&score.notes[placed.note]) {
                    all += 1;
                    unchecked += usize::from(placed.status == Status::Unchecked);
                }
            }
            // A bar of rests or held notes is known as well as the one before it.
            if all > 0 {
                is_unheard = 2 * unchecked > all;
            }
            let confidence = pass.bar_confidence.get(nth).copied().unwrap_or(pass.confidence);
            let obstacle = is_doubtful(confidence)
                .then_some(Obstacle::Doubt)
                .or(score.stand_in.then_some(Obstacle::StandIn))
                .or(is_unheard.then_some(Obstacle::Unheard));
            let verdict = verdict(&marks, span.start.max(covered.start)..span.end.min(covered.end));
            BarCheck { index, span, confidence, obstacle, verdict, standing: Standing::NotChecked }
        });
        let bars = bars.collect();
        let before = pass.notes.first().and_then(|first| {
            let start = score.notes[first.note].start - Score::SAME_POSITION;
            score.notes[..first.note].iter().filter(is_wanted).rfind(|note| note.start < start)
        });
        let after = pass.notes.last().and_then(|last| {
            let start = score.notes[last.note].start + Score::SAME_POSITION;
            score.notes[last.note..].iter().filter(is_wanted).find(|note| note.start > start)
        });
        let lacks = [before, after].map(|note| note.map(|note| note.start));
        let mut check = Self { slips: slips(score, pass, review, deviations), bars, lacks };
        for index in 0..check.bars.len() {
            check.bars[index].standing = check.tally(&check.bars[index].span).standing();
        }
        check
    }

    /// The stretches of `pass` in which `obstacle` kept the notes from being checked.
    pub fn hindered_by(&self, obstacle: Obstacle, pass: &Pass) -> Vec<Range<Quarters>> {
        let (bars, own) = (self.bars.iter(), pass.map.positions());
        let hindered = bars.filter(|bar| bar.obstacle == Some(obstacle));
        joined(hindered.map(|bar| bar.span.start.max(own.start)..bar.span.end.min(own.end)))
    }

    /// The bar that holds `position`, or the nearest that the pass touches.
    pub fn bar_at(&self, position: Quarters) -> Option<&BarCheck> {
        let begun =
            self.bars.partition_point(|bar| bar.span.start <= position + Score::SAME_POSITION);
        self.bars.get(begun.saturating_sub(1))
    }

    /// The confidence of the bar at `position`.
    pub fn confidence_at(&self, position: Quarters) -> f32 {
        self.bar_at(position).map_or(0.0, |bar| bar.confidence)
    }

    pub fn bars_in(&self, span: &Range<Quarters>) -> &[BarCheck] {
        let from =
            self.bars.partition_point(|bar| bar.span.end <= span.start + Score::SAME_POSITION);
        let to = self.bars.partition_point(|bar| bar.span.start < span.end - Score::SAME_POSITION);
        &self.bars[from..to.max(from)]
    }

    pub fn slips_in(&self, span: &Range<Quarters>) -> &[Slip] {
        let before = |end: Quarters| {
            self.slips.partition_point(|slip| slip.position < end - Score::SAME_POSITION)
        };
        &self.slips[before(span.start)..before(span.end).max(before(span.start))]
    }

    /// Whether the pass holds every note that starts in `span`.
    pub fn holds(&self, span: &Range<Quarters>) -> bool {
        self.lacks[0].is_none_or(|note| note < span.start - Score::SAME_POSITION)
            && self.lacks[1].is_none_or(|note| note >= span.end - Score::SAME_POSITION)
    }

    pub fn tally(&self, span: &Range<Quarters>) -> Tally {
        Tally::of(self.slips_in(span), self.bars_in(span), self.holds(span))
    }

    /// The tally of all that the pass plays.
    pub fn total(&self) -> Tally {
        Tally::of(&self.slips, &self.bars, true)
    }

    /// The slip at a written note, if there is one.
    pub fn slip_of(&self, score: &Score, note: usize) -> Option<&Slip> {
        let start = score.notes[note].start;
        let chord = self.slips_in(&(start..start + Score::SAME_POSITION * 2.0));
        chord.iter().find(|slip| slip.note == Some(note))
    }

    /// What was found of one of the pass's notes.
    pub fn finding_of(&self, score: &Score, placed: &PlacedNote) -> Finding {
        let note = &score.notes[placed.note];
        // A note that stands out is checked, though most of its bar may not be.
        let is_placed = self
            .bar_at(note.start)
            .is_some_and(|bar| matches!(bar.obstacle, None | Some(Obstacle::Unheard)));
        let is_sought = !score.parts.get(note.part).is_some_and(|part| part.absent);
        let slip = self.slip_of(score, placed.note);
        let is_checked = is_placed && is_sought && placed.status != Status::Unchecked;
        Finding::of(slip.is_some_and(Slip::is_sure), slip.is_some(), is_checked)
    }
}

impl TakeSnapshot {
    pub fn check(&self, score: &Score, pass: &Pass) -> Check {
        Check::of(score, pass, &self.review, &self.deviations)
    }
}

pub fn is_doubtful(confidence: f32) -> bool {
    confidence < DOUBTFUL
}

/// Spans that are in order, with those that touch made one.
pub fn joined(spans: impl Iterator<Item = Range<Quarters>>) -> Vec<Range<Quarters>> {
    let mut all: Vec<Range<Quarters>> = Vec::new();
    for span in spans {
        match all.last_mut() {
            Some(last) if span.start <= last.end + Score::SAME_POSITION => last.end = span.end,
            _ => all.push(span),
        }
    }
    all
}

/// The positions of a pass that a mark covers; none if it lies outside the pass.
pub fn marked_span(score: &Score, pass: &Pass, mark: &Mark) -> Option<Range<Quarters>> {
    let (own, covered) = (pass.map.times(), pass.map.positions());
    let times: Range<Seconds> = mark.times.start.max(own.start)..mark.times.end.min(own.end);
    let (start, end) = (pass.map.position_at(times.start), pass.map.position_at(times.end));
    // A dropout is measured, and stays exactly where it is.
    let spill =
        if mark.is_dropout() { Quarters(0.0) } else { SPILL.min((end - start) * SPILL_SHARE) };
    let snapped = |position: Quarters| {
        let bar = score.bar_at(position);
        let lines = [bar.start.max(covered.start), bar.end().min(covered.end)];
        lines.into_iter().find(|line| line.distance(position) <= spill).unwrap_or(position)
    };
    // What only spills over from the run's pass before or after is not this pass's.
    let is_spill = !mark.is_dropout()
        && end - start <= SPILL
        && times.end - times.start < (mark.times.end - mark.times.start) * SPILL_SHARE;
    (times.start < times.end && !is_spill).then(|| snapped(start)..snapped(end))
}

fn verdict(marks: &[(Verdict, Range<Quarters>)], span: Range<Quarters>) -> Option<Verdict> {
    let marked = |verdict: Verdict| -> f64 {
        let own = marks.iter().filter(|mark| mark.0 == verdict);
        own.map(|(_, own)| (own.end.min(span.end) - own.start.max(span.start)).0.max(0.0)).sum()
    };
    let (good, slack) = (marked(Verdict::Good), Score::SAME_POSITION.0);
    if marked(Verdict::Bad) > slack {
        return Some(Verdict::Bad);
    }
    (good > 0.0 && good >= (span.end - span.start).0 - slack).then_some(Verdict::Good)
}
