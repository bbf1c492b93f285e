//! Correcting the active take's alignment by hand.

use std::ops::Range;

use crate::align;
use crate::editor::{Editor, Lane, Reply, refuse};
use crate::error::Result;
use crate::score::Score;
use crate::take::{Anchor, Corrections, Place, Placement};
use crate::time::{Quarters, Seconds};

/// How far a tap may be from the attack that it means.
const TAP_REACH: Seconds = Seconds(0.08);
/// A split goes so far before the cursor, so that none of the chord there is left to the first pass.
const BEFORE_ATTACK: Seconds = Seconds(0.06);

#[derive(Debug, Clone, PartialEq)]
pub enum Correction {
    /// The active pass is at `position` at `time`, or at an attack within `reach` of it.
    Anchor {
        position: Quarters,
        time: Seconds,
        reach: Seconds,
    },
    /// What is now taken for `old` is `new`. An anchor there goes along.
    Mistaken {
        old: Quarters,
        new: Quarters,
    },
    /// Moves the bar line or anchor at the cursor.
    Nudge(Seconds),
    /// The next beat is now; in a recording that stands in for the score, the next bar.
    Tap,
    /// Whichever correction is at, or begins at, exactly this time.
    Delete(Seconds),
    DeleteAnchorsHere,
    Split,
    MovePass(Place),
    /// To the next place where the same music stands.
    OtherPlace,
    /// The selected times are a pass from this position of the shown score.
    AddPass(Quarters),
    DeletePass,
    NotMusic,
    Clear,
}

impl Editor {
    pub(in crate::editor) fn correct(&mut self, correction: Correction) -> Result<()> {
        match correction {
            Correction::Anchor { position, time, reach } => {
                self.anchor(position, self.snapped(time, reach), position)
            }
            Correction::Mistaken { old, new } => {
                self.anchor(new, self.need_lane()?.time_at(old), old)
            }
            Correction::Nudge(by) => self.nudge(by),
            Correction::Tap => self.tap(),
            Correction::Delete(time) => self.guide_by("deleting the correction", |corrections| {
                corrections.anchors.retain(|anchor| anchor.time != time);
                corrections.splits.retain(|split| *split != time);
                corrections.not_music.retain(|times| times.start != time);
                corrections.placements.retain(|placement| placement.times.start != time);
            }),
            Correction::DeleteAnchorsHere => self.delete_anchors_here(),
            Correction::Split => self.split(),
            Correction::MovePass(Place { score, position }) => {
                let times = self.need_lane()?.claimed_times();
                let middle = (times.start + times.end) * 0.5;
                self.place("moving the pass", Placement { times, score, start: position })?;
                // Its ends may move, and then its neighbour would be the nearer.
                self.selection.time = middle;
                (self.selection.score, self.selection.cursor) = (score, position);
                self.selection.span = None;
                self.mend_selection();
                Ok(())
            }
            Correction::OtherPlace => {
                let lane = self.need_lane()?;
                let own = (lane.pass().score, lane.positions().start);
                let mut others = lane.pass().alternatives.clone();
                // A pass that the user has placed is no longer ambiguous, but can go back.
                if others.is_empty() {
                    others = align::other_places(lane.pass(), &self.decisions().scores_by_id());
                    others.retain(|place| !self.decisions().scores[place.score].removed);
                }
                let next = others.iter().find(|other| (other.score, other.position) > own);
                match next.or(others.first()) {
                    Some(place) => self.correct(Correction::MovePass(*place)),
                    None => refuse("This music stands nowhere else in the score"),
                }
            }
            Correction::AddPass(start) => {
                let Some(times) = self.selection.times.clone() else {
                    return refuse("Show takes in their own time, and drag over the pass first");
                };
                self.place(
                    "adding the pass",
                    Placement { times, score: self.selection.score, start },
                )
            }
            Correction::DeletePass => {
                self.silence("deleting the pass", self.need_lane()?.claimed_times())
            }
            Correction::NotMusic => self.silence("marking as not music", self.times_here()?),
            Correction::Clear => self.guide_by("removing the corrections", |corrections| {
                *corrections = Corrections::default()
            }),
        }
    }

    fn guide_by(
        &mut self,
        name: &'static str,
        change: impl FnOnce(&mut Corrections),
    ) -> Result<()> {
        let take = self.need_take()?;
        if self.decisions().align_inputs(&take).stands_in.is_some() {
            return refuse("This take is the score. Play it and tap its bars instead.");
        }
        self.change_take(name, |take| change(&mut take.corrections))
    }

    fn snapped(&self, time: Seconds, reach: Seconds) -> Seconds {
        let evidence = self.active_evidence();
        evidence.and_then(|heard| align::nearest_attack(heard, time, reach)).unwrap_or(time)
    }

    /// It replaces any anchor at `position`, or at `instead_of`.
    fn anchor(&mut self, position: Quarters, time: Seconds, instead_of: Quarters) -> Result<()> {
        let lane = self.need_lane()?;
        if !(Seconds(0.0)..self.duration(&lane.take)).contains(&time) {
            return refuse("That is outside the take");
        }
        if lane.take.corrections.not_music.iter().any(|times| times.contains(&time)) {
            return refuse("That stretch is marked as not music");
        }
        let new = Anchor { time, score: self.selection.score, position };
        let is_replaced = |old: &&Anchor| is_at(old, position) || is_at(old, instead_of);
        let replaced: Vec<_> = lane.anchors().filter(is_replaced).copied().collect();
        let contradicts = |old: &&Anchor| {
            !is_replaced(old)
                && (old.time == time || (old.time < time) != (old.position < position))
        };
        if let Some(old) = lane.anchors().find(contradicts) {
            let side = if old.position < position { "before" } else { "after" };
            let [own, other] = [position, old.position].map(|at| lane.score.label(at));
            return refuse(format!("Bar {own} can't sound {side} the anchor at bar {other}"));
        }
        self.guide_by("the anchor", |corrections| {
            corrections.anchors.retain(|old| !replaced.contains(old));
            let place = corrections.anchors.partition_point(|old| old.time < time);
            corrections.anchors.insert(place, new);
        })
    }

    fn nudge(&mut self, by: Seconds) -> Result<()> {
        let (lane, cursor) = (self.need_lane()?, self.selection.cursor);
        if !lane.covers(&(cursor..cursor)) {
            return refuse(format!("{} does not reach this bar", lane.name()));
        }
        let line = lane.score.bar_at(cursor).start.max(lane.positions().start);
        // The alignment may not have caught up with the last nudge.
        let anchor =
            [cursor, line].into_iter().find_map(|at| lane.anchors().find(|a| is_at(a, at)));
        let (position, time) = anchor.map_or((line, lane.time_at(line)), |a| (a.position, a.time));
        self.anchor(position, time + by, position)
    }

    fn tap(&mut self) -> Result<()> {
        let Some(hearing) = self.hearing() else { return refuse("Play first, then tap along") };
        let time = self.snapped(hearing.time, TAP_REACH);
        let take = self.need_take()?;
        if self.decisions().align_inputs(&take).stands_in.is_some() {
            self.tapping.bars.push((take.id, time));
            let count = self.tapping.bars.len();
            self.reply = Some(Reply::Done(format!("Bar {count} tapped. Stop to use the bars.")));
            return Ok(());
        }
        let lane = self.need_lane()?;
        let heard = lane.position_at(time);
        let mut beats = lane.score.beats(lane.positions()).map(|(beat, _)| beat);
        // The first tap is the beat that the alignment has nearest; from there on we count.
        let beat = match self
            .tapping
            .beat
            .filter(|last| lane.anchors().any(|a| a == last && a.time < time))
        {
            Some(last) => beats.find(|beat| *beat > last.position + Score::SAME_POSITION),
            None => beats.min_by(|a, b| a.distance(heard).0.total_cmp(&b.distance(heard).0)),
        };
        let Some(position) = beat else { return refuse("The pass has no more beats") };
        self.anchor(position, time, position)?;
        self.tapping.beat = Some(Anchor { time, score: self.selection.score, position });
        self.reply = Some(Reply::Done(format!("Tapped {}", lane.score.label(position))));
        Ok(())
    }

    fn delete_anchors_here(&mut self) -> Result<()> {
        let times = self.times_here()?;
        let margin = Seconds(1e-3);
        let is_here = |anchor: &Anchor| times.contains(&(anchor.time + margin));
        if !self.need_take()?.corrections.anchors.iter().any(is_here) {
            return refuse("There is no anchor here");
        }
        self.guide_by("deleting anchors", |corrections| corrections.anchors.retain(|a| !is_here(a)))
    }

    fn split(&mut self) -> Result<()> {
        let (Range { start, end }, time) =
            (self.need_lane()?.times(), self.time_here() - BEFORE_ATTACK);
        if time <= start || end <= time {
            return refuse("Put the cursor inside the pass to split it");
        }
        self.guide_by("splitting the pass", |corrections| {
            corrections.splits.push(time);
            // A placement is exactly one pass, so it ends here too.
            let across = corrections.placements.iter_mut().filter(|old| old.times.contains(&time));
            across.for_each(|old| old.times.end = time);
            corrections.placements.retain(|old| !old.times.is_empty());
        })
    }

    fn place(&mut self, name: &'static str, placement: Placement) -> Result<()> {
        self.guide_by(name, |corrections| {
            release(corrections, &placement.times);
            corrections.placements.push(placement);
        })
    }

    fn silence(&mut self, name: &'static str, times: Range<Seconds>) -> Result<()> {
        self.guide_by(name, |corrections| {
            release(corrections, &times);
            corrections.not_music.push(times);
        })
    }
}

/// What has been tapped since playback began.
#[derive(Default)]
pub struct Tapping {
    beat: Option<Anchor>,
    pub bars: Vec<(crate::take::TakeId, Seconds)>,
}

impl Lane {
    /// With the whole of the placement that made the pass, so that no sliver of it is left behind.
    fn claimed_times(&self) -> Range<Seconds> {
        let own = self.times();
        let middle = (own.start + own.end) * 0.5;
        let placed =
            self.take.corrections.placements.iter().find(|old| old.times.contains(&middle));
        placed.map_or(own, |placed| placed.times.clone())
    }

    /// The anchors that this pass goes through, or soon will.
    pub fn anchors(&self) -> impl Iterator<Item = &Anchor> {
        /// An anchor may have been put this far outside, to move the first or last chord.
        const BEYOND: Seconds = Seconds(0.5);
        let (times, positions) = (self.times(), self.positions());
        self.take.corrections.anchors.iter().filter(move |anchor| {
            let just_outside = (anchor.time < times.start && is_at(anchor, positions.start))
                || (anchor.time >= times.end && is_at(anchor, positions.end));
            anchor.score == self.pass().score
                && (times.start - BEYOND..times.end + BEYOND).contains(&anchor.time)
                && (times.contains(&anchor.time) || just_outside)
        })
    }
}

fn is_at(anchor: &Anchor, position: Quarters) -> bool {
    anchor.position.distance(position) <= Score::SAME_POSITION
}

/// Drops what earlier corrections say about `times`, since a new one overrules them.
fn release(corrections: &mut Corrections, times: &Range<Seconds>) {
    corrections.anchors.retain(|anchor| !times.contains(&anchor.time));
    corrections.splits.retain(|split| *split <= times.start || times.end <= *split);
    for old in corrections.placements.iter_mut().filter(|old| old.times.start < times.start) {
        old.times.end = old.times.end.min(times.start);
    }
    corrections.placements.retain(|old| !times.contains(&old.times.start));
    let outside = |old: &Range<Seconds>| {
        [old.start..old.end.min(times.start), old.start.max(times.end)..old.end]
    };
    corrections.not_music = corrections.not_music.iter().flat_map(outside).collect();
    corrections.not_music.retain(|old| !old.is_empty());
}
