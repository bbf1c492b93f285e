//! Correcting the active take's alignment by hand.

use std::ops::Range;

use crate::align;
use crate::editor::{Editor, Lane, need, refuse, require};
use crate::error::Result;
use crate::score::Score;
use crate::take::{Anchor, Corrections, Place, Placement};
use crate::time::{Quarters, Seconds};

/// The furthest that a tap may be from the attack that it means.
const TAP_REACH: Seconds = Seconds(0.08);
/// The lead of a split before the cursor, which keeps the chord there out of the first pass.
const BEFORE_ATTACK: Seconds = Seconds(0.06);

/// A command that corrects the active take's alignment.
#[derive(Debug, Clone, PartialEq)]
pub enum CorrectCommand {
    /// Anchors `position` of the active pass at `time`, or at an attack within `reach` of it.
    SetAnchor {
        position: Quarters,
        time: Seconds,
        reach: Seconds,
    },
    /// Anchors `new` at the time that is now taken for `old`. An anchor there goes along.
    Mistaken {
        old: Quarters,
        new: Quarters,
    },
    /// Moves the bar line or anchor at the cursor.
    Nudge(Seconds),
    /// Anchors the next beat at the playhead; in a take that stands in for the score, the next bar.
    Tap,
    /// Deletes whichever correction is at, or begins at, exactly this time.
    Delete(Seconds),
    DeleteAnchorsHere,
    Split,
    MovePass(Place),
    /// Moves the pass to the next place where the same music stands.
    OtherPlace,
    /// Makes the selected times a pass from this position of the shown score.
    AddPass(Quarters),
    DeletePass,
    NotMusic,
    Clear,
}

impl Editor {
    pub fn need_selected_times(&self) -> Result<Range<Seconds>> {
        let advice = "Show takes in their own time, and drag over the pass first";
        self.need_score().and(need(self.selection.times.clone(), advice))
    }

    pub(in crate::editor) fn run_correction(&mut self, command: CorrectCommand) -> Result<()> {
        use CorrectCommand::*;
        match command {
            SetAnchor { position, time, reach } => {
                self.anchor(position, self.snapped(time, reach), position)
            }
            Mistaken { old, new } => self.anchor(new, self.need_lane()?.time_at(old), old),
            Nudge(by) => self.nudge(by),
            Tap => self.tap(),
            Delete(time) => self.correct("deleting the correction", |corrections| {
                corrections.anchors.retain(|anchor| anchor.time != time);
                corrections.splits.retain(|split| *split != time);
                corrections.not_music.retain(|times| times.start != time);
                corrections.placements.retain(|placement| placement.times.start != time);
            }),
            DeleteAnchorsHere => self.delete_anchors_here(),
            Split => self.split(),
            MovePass(Place { score, position }) => {
                let times = self.need_lane()?.claimed_times();
                let middle = (times.start + times.end) * 0.5;
                self.place("moving the pass", Placement { times, score, start: position })?;
                // Its ends may move, and then its neighbour would be the nearer.
                self.selection.time = middle;
                (self.selection.score, self.selection.cursor) = (score, position);
                self.selection.span = None;
                Ok(())
            }
            OtherPlace => {
                let lane = self.need_lane()?;
                let own = (lane.pass().score, lane.positions().start);
                let mut others = lane.pass().alternatives.clone();
                // A pass that the user has placed is no longer ambiguous, but can go back.
                if others.is_empty() {
                    others = align::other_places(lane.pass(), &self.decisions().scores_by_id());
                    others.retain(|place| !self.decisions().scores[place.score].removed);
                }
                let next = others.iter().find(|other| (other.score, other.position) > own);
                let next =
                    need(next.or(others.first()), "This music stands nowhere else in the score");
                self.run_correction(MovePass(*next?))
            }
            AddPass(start) => {
                let (times, score) = (self.need_selected_times()?, self.selection.score);
                self.place("adding the pass", Placement { times, score, start })
            }
            DeletePass => self.silence("deleting the pass", self.need_lane()?.claimed_times()),
            NotMusic => self.silence("marking as not music", self.times_here()?),
            Clear => self.correct("removing the corrections", |corrections| {
                *corrections = Corrections::default()
            }),
        }
    }

    fn correct(&mut self, name: &'static str, change: impl FnOnce(&mut Corrections)) -> Result<()> {
        let is_score = self.is_stand_in(&*self.need_take()?);
        require(!is_score, "This take is the score. Play it and tap its bars instead.")?;
        self.change_take(name, |take| change(&mut take.corrections))
    }

    fn snapped(&self, time: Seconds, reach: Seconds) -> Seconds {
        let evidence = self.active_evidence();
        evidence.and_then(|heard| align::nearest_attack(heard, time, reach)).unwrap_or(time)
    }

    /// Sets an anchor, in place of any at `position` or at `instead_of`.
    fn anchor(&mut self, position: Quarters, time: Seconds, instead_of: Quarters) -> Result<()> {
        let lane = self.need_lane()?;
        let whole = Seconds(0.0)..self.duration(&lane.take);
        require(whole.contains(&time), "That is outside the take")?;
        let is_music = !lane.take.corrections.not_music.iter().any(|times| times.contains(&time));
        require(is_music, "That stretch is marked as not music")?;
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
        self.correct("the anchor", |corrections| {
            corrections.anchors.retain(|old| !replaced.contains(old));
            let place = corrections.anchors.partition_point(|old| old.time < time);
            corrections.anchors.insert(place, new);
        })
    }

    fn nudge(&mut self, by: Seconds) -> Result<()> {
        let (lane, cursor) = (self.need_lane()?, self.selection.cursor);
        let elsewhere = format!("{} does not reach this bar", lane.name());
        require(lane.covers(&(cursor..cursor)), &elsewhere)?;
        let line = lane.score.bar_at(cursor).start.max(lane.positions().start);
        // The alignment may not have caught up with the last nudge.
        let anchor =
            [cursor, line].into_iter().find_map(|at| lane.anchors().find(|a| is_at(a, at)));
        let (position, time) = anchor.map_or((line, lane.time_at(line)), |a| (a.position, a.time));
        self.anchor(position, time + by, position)
    }

    fn tap(&mut self) -> Result<()> {
        let hearing = need(self.hearing(), "Play first, then tap along")?;
        let time = self.snapped(hearing.time, TAP_REACH);
        let take = self.need_take()?;
        if self.is_stand_in(&take) {
            self.tapping.bars.push((take.id, time));
            self.tell(format!("Bar {} tapped. Stop to use the bars.", self.tapping.bars.len()));
            return Ok(());
        }
        let lane = self.need_lane()?;
        let heard = lane.position_at(time);
        let mut beats = lane.score.beats(lane.positions()).map(|(beat, _)| beat);
        // The first tap is the beat that the alignment has nearest; from there on we count.
        let is_earlier = |last: &Anchor| lane.anchors().any(|a| a == last && a.time < time);
        let beat = match self.tapping.beat.filter(is_earlier) {
            Some(last) => beats.find(|beat| *beat > last.position + Score::SAME_POSITION),
            None => beats.min_by(|a, b| a.distance(heard).total_cmp(&b.distance(heard))),
        };
        let position = need(beat, "The pass has no more beats")?;
        self.anchor(position, time, position)?;
        self.tapping.beat = Some(Anchor { time, score: self.selection.score, position });
        self.tell(format!("Tapped {}", lane.score.label(position)));
        Ok(())
    }

    fn delete_anchors_here(&mut self) -> Result<()> {
        let times = self.times_here()?;
        let margin = Seconds(1e-3);
        let is_here = |anchor: &Anchor| times.contains(&(anchor.time + margin));
        let is_any_here = self.need_take()?.corrections.anchors.iter().any(is_here);
        require(is_any_here, "There is no anchor here")?;
        self.correct("deleting anchors", |corrections| corrections.anchors.retain(|a| !is_here(a)))
    }

    fn split(&mut self) -> Result<()> {
        let (own, time) = (self.need_lane()?.times(), self.time_here() - BEFORE_ATTACK);
        require(own.start < time && time < own.end, "Put the cursor inside the pass to split it")?;
        self.correct("splitting the pass", |corrections| {
            corrections.splits.push(time);
            // A placement is exactly one pass, so it ends here too.
            let across = corrections.placements.iter_mut().filter(|old| old.times.contains(&time));
            across.for_each(|old| old.times.end = time);
            corrections.placements.retain(|old| !old.times.is_empty());
        })
    }

    fn place(&mut self, name: &'static str, placement: Placement) -> Result<()> {
        self.correct(name, |corrections| {
            release(corrections, &placement.times);
            corrections.placements.push(placement);
        })
    }

    fn silence(&mut self, name: &'static str, times: Range<Seconds>) -> Result<()> {
        self.correct(name, |corrections| {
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
    /// The times of the pass, or of the placement that made it, so that no sliver is left behind.
    fn claimed_times(&self) -> Range<Seconds> {
        let mut placements = self.take.corrections.placements.iter();
        let placed = placements.find(|old| old.times.contains(&self.middle().1));
        placed.map_or(self.times(), |placed| placed.times.clone())
    }

    /// The anchors that this pass goes through, or soon will.
    pub fn anchors(&self) -> impl Iterator<Item = &Anchor> {
        /// The furthest outside that an anchor may have been put, to move the first or last chord.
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
