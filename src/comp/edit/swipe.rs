//! Putting bars of a pass into a comp, with the splices on the best places nearby.

use std::ops::Range;

use crate::comp::suggest::candidate::Seam;
use crate::comp::suggest::chords::Chords;
use crate::comp::suggest::cut_analysis::Ears;
use crate::comp::suggest::ends::{closing, opening};
use crate::comp::suggest::lane::Lane;
use crate::comp::suggest::path::{Step, steps, written_length};
use crate::comp::suggest::splice::{Splice, best_splice, lane_of, score_of};
use crate::comp::{Clip, Comp, Stretch, layout};
use crate::error::{Error, Result};
use crate::take::{Material, PassId};
use crate::time::{Quarters, Seconds};

/// A splice lands at most this far outside what was swiped, and never inside it.
const REACH: Quarters = Quarters(4.0);
/// What each quarter of that distance costs, in the units of `Factor::cost`.
const STRAYING: f64 = 0.4;

/// `comp` with `span` taken from `pass`, and all else as it was. In a repeat, `leg` tells which
/// time through; without it, the time that the pass itself played.
pub fn swipe(
    comp: &Comp,
    material: &Material,
    pass: PassId,
    span: Range<Quarters>,
    leg: Option<usize>,
) -> Result<Comp> {
    if score_of(material, pass)? != comp.score {
        return Err(Error::Refused("that pass is of another score than the comp".into()));
    }
    let score = material.score(comp.score)?;
    let chords = Chords::of(score);
    let lane = lane_of(material, &chords, pass)?;
    let (steps, wanted) = (steps(&comp.route, &chords), chords.within(&span));
    let swiped = |step: &Step| wanted.contains(&step.chord) && lane.chords.contains(&step.chord);
    let on = |leg: usize| steps.iter().filter(|step| step.leg == leg && swiped(step)).count();
    let most = (0..comp.route.legs.len()).map(on).max().filter(|&most| most > 0);
    let times: Vec<usize> =
        (0..comp.route.legs.len()).filter(|&leg| Some(on(leg)) == most).collect();
    // The middle of the swipe, since a pass may reach a chord or two beyond its turn.
    let positions = lane.pass.map.positions();
    let middle = (span.start.within(&positions) + span.end.within(&positions)) * 0.5;
    let own = lane.take.alignment.time_through(pass.pass, middle) - 1;
    let leg = leg.or(times.get(own).or(times.last()).copied());
    let inside = |step: &Step| Some(step.leg) == leg && swiped(step);
    let (Some(first), Some(last)) = (steps.iter().position(inside), steps.iter().rposition(inside))
    else {
        return Err(Error::Refused("that pass has none of those bars on the comp's route".into()));
    };

    let stretches = layout(comp, material);
    let lanes = (stretches.iter())
        .map(|stretch| {
            lane_of(material, &chords, PassId { take: stretch.take, pass: stretch.pass }).ok()
        })
        .collect();
    let around = Around { comp, chords: &chords, steps: &steps, stretches: &stretches, lanes };
    let mut ears = Ears::default();
    let (from, start, before) = around.way_in(&lane, first, &mut ears)?;
    let (to, end, after, fade_out) = match around.splice(&lane, last, false, &mut ears)? {
        Some((old, splice)) => {
            let early = (comp.start_of(old.clip) - (splice.enter.1 + old.offset)).max(Seconds(0.0));
            (splice.enter.1 + old.offset + early, splice.leave.1 + early, None, None)
        }
        None => {
            let (end, fade) = closing(&lane, steps[last].chord, &mut ears)?;
            match (last + 1..steps.len()).find_map(|step| Some((step, around.heard(step)?))) {
                None => (comp.duration(), end, None, Some(fade)),
                Some((step, (old, old_lane))) => {
                    let resume = opening(old_lane, steps[step].chord) + old.offset;
                    (resume.max(comp.start_of(old.clip)), end, Some(last + 1..step), None)
                }
            }
        }
    };
    let hole =
        |steps: Range<usize>| Clip::pause(written_length(score, &chords, &around.steps[steps]));
    let clip = Clip { leg: steps[first].leg, ..Clip::within(lane.take, start..end) };
    let mut edited = comp.clone();
    edited.replace(from..to, before.map(hole).into_iter().chain([clip]).chain(after.map(hole)));
    edited.fade_out = fade_out.unwrap_or(comp.fade_out);
    edited.heal();
    Ok(edited)
}

/// What the comp holds already.
struct Around<'a> {
    comp: &'a Comp,
    chords: &'a Chords,
    steps: &'a [Step],
    stretches: &'a [Stretch],
    /// One for each stretch.
    lanes: Vec<Option<Lane<'a>>>,
}

impl<'a> Around<'a> {
    fn heard(&self, step: usize) -> Option<(&'a Stretch, &Lane<'a>)> {
        let step = self.steps.get(step)?;
        self.stretches.iter().zip(&self.lanes).find_map(|(stretch, lane)| {
            let lane = lane.as_ref().filter(|_| stretch.leg == step.leg)?;
            let times = self.comp.clips[stretch.clip].times();
            times.contains(&lane.stroke(step.chord)?.first).then_some((stretch, lane))
        })
    }

    /// Where to leave the comp, where to enter the take, and the steps between that nothing plays.
    fn way_in(
        &self,
        lane: &Lane,
        first: usize,
        ears: &mut Ears,
    ) -> Result<(Seconds, Seconds, Option<Range<usize>>)> {
        if let Some((old, splice)) = self.splice(lane, first, true, ears)? {
            // Past the old clip's end the cut would leave a sliver of the next one.
            let leave = splice.leave.1 + old.offset;
            let late = (leave - self.comp.start_of(old.clip + 1)).max(Seconds(0.0));
            return Ok((leave - late, splice.enter.1 - late, None));
        }
        let start = opening(lane, self.steps[first].chord);
        Ok(match (0..first).rev().find_map(|step| Some((step, self.heard(step)?.0))) {
            Some((step, old)) => (self.end_of(old), start, Some(step + 1..first)),
            None => (Seconds(0.0), start, None),
        })
    }

    /// When a stretch ends in the comp: with its clip, unless that runs on into another pass.
    fn end_of(&self, old: &Stretch) -> Seconds {
        match self.stretches.iter().any(|next| next.clip == old.clip && next.pass > old.pass) {
            true => old.take_times.end + old.offset,
            false => self.comp.start_of(old.clip + 1),
        }
    }

    /// The best splice into `lane` at or before step `edge`, or out of it at or after that step.
    fn splice(
        &self,
        lane: &Lane,
        edge: usize,
        inward: bool,
        ears: &mut Ears,
    ) -> Result<Option<(&'a Stretch, Splice)>> {
        let position = |step: usize| self.chords.list[self.steps[step].chord].position;
        let (mut others, mut seams) = (Vec::new(), Vec::new());
        let mut own = edge;
        while let Some(other) = own.checked_add_signed(if inward { -1 } else { 1 }) {
            let Some((old, old_lane)) = self.heard(other) else { break };
            let sides = [(old_lane, self.steps[other].chord), (lane, self.steps[own].chord)];
            let (from, to) = if inward { (sides[0], sides[1]) } else { (sides[1], sides[0]) };
            let distance = position(own).distance(position(edge)).0;
            let Some(seam) = Seam::between(self.chords, from, to).filter(|_| distance <= REACH.0)
            else {
                break;
            };
            others.push(old);
            seams.push((seam, STRAYING * distance));
            // Going further out must bring in nothing bad, and push out nothing locked.
            let clean =
                lane.stroke(self.steps[other].chord).is_some_and(|stroke| !stroke.is_faulty());
            if !clean
                || self.steps[other].leg != self.steps[edge].leg
                || self.comp.clips[old.clip].locked
            {
                break;
            }
            own = other;
        }
        Ok(best_splice(&seams, ears)?.map(|(index, splice)| (others[index], splice)))
    }
}
