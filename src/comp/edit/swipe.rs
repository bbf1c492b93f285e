//! Putting bars of a pass into a comp, with the splices on the best places nearby.

use std::ops::Range;

use crate::comp::suggest::candidate::Candidate;
use crate::comp::suggest::chords::CutChords;
use crate::comp::suggest::cut_analysis::CutAnalysis;
use crate::comp::suggest::ends::{closing, opening};
use crate::comp::suggest::path::{RouteStep, steps, written_length};
use crate::comp::suggest::source::SourcePass;
use crate::comp::suggest::splice::{Splice, best_splice, score_of, source_pass};
use crate::comp::{Clip, Comp, Stretch, layout};
use crate::error::{Error, Result};
use crate::take::{Material, PassId};
use crate::time::{Quarters, Seconds};

/// A splice lands at most this far outside what was swiped, and never inside it.
const REACH: Quarters = Quarters(4.0);
/// What each quarter of that distance costs, in the units of `Factor::cost`.
const STRAYING: f64 = 0.4;

/// The comp with `span` taken from `pass`, and all else as it was. In a repeat, `leg` tells which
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
    let chords = CutChords::of(score);
    let source = source_pass(material, &chords, pass)?;
    let (steps, wanted) = (steps(&comp.route, &chords), chords.within(&span));
    let swiped =
        |step: &RouteStep| wanted.contains(&step.chord) && source.chords.contains(&step.chord);
    let on = |leg: usize| steps.iter().filter(|step| step.leg == leg && swiped(step)).count();
    let most = (0..comp.route.legs.len()).map(on).max().filter(|&most| most > 0);
    let times: Vec<usize> =
        (0..comp.route.legs.len()).filter(|&leg| Some(on(leg)) == most).collect();
    // The middle of the swipe, since a pass may reach a chord or two beyond its turn.
    let positions = source.pass.map.positions();
    let middle = (span.start.within(&positions) + span.end.within(&positions)) * 0.5;
    let own = source.take.alignment.time_through(pass.pass, middle) - 1;
    let leg = leg.or(times.get(own).or(times.last()).copied());
    let inside = |step: &RouteStep| Some(step.leg) == leg && swiped(step);
    let (Some(first), Some(last)) = (steps.iter().position(inside), steps.iter().rposition(inside))
    else {
        return Err(Error::Refused("that pass has none of those bars on the comp's route".into()));
    };

    let stretches = layout(comp, material);
    let sources = (stretches.iter())
        .map(|stretch| {
            source_pass(material, &chords, PassId { take: stretch.take, pass: stretch.pass }).ok()
        })
        .collect();
    let around = Around { comp, chords: &chords, steps: &steps, stretches: &stretches, sources };
    let mut analysis = CutAnalysis::default();
    let (from, start, before) = around.way_in(&source, first, &mut analysis)?;
    let (to, end, after, fade_out) = match around.splice(&source, last, false, &mut analysis)? {
        Some((old, splice)) => {
            let early = (comp.start_of(old.clip) - old.comp_time(splice.enter.1)).max(Seconds(0.0));
            (old.comp_time(splice.enter.1) + early, splice.leave.1 + early, None, None)
        }
        None => {
            let (end, fade) = closing(&source, steps[last].chord, &mut analysis)?;
            match (last + 1..steps.len()).find_map(|step| Some((step, around.heard(step)?))) {
                None => (comp.duration(), end, None, Some(fade)),
                Some((step, (old, old_source))) => {
                    let resume = old.comp_time(opening(old_source, steps[step].chord));
                    (resume.max(comp.start_of(old.clip)), end, Some(last + 1..step), None)
                }
            }
        }
    };
    let hole =
        |steps: Range<usize>| Clip::pause(written_length(score, &chords, &around.steps[steps]));
    let clip = Clip { leg: steps[first].leg, ..Clip::within(source.take, start..end) };
    let mut edited = comp.clone();
    edited.replace(from..to, before.map(hole).into_iter().chain([clip]).chain(after.map(hole)));
    edited.fade_out = fade_out.unwrap_or(comp.fade_out);
    edited.heal();
    Ok(edited)
}

/// What the comp holds already.
struct Around<'a> {
    comp: &'a Comp,
    chords: &'a CutChords,
    steps: &'a [RouteStep],
    stretches: &'a [Stretch],
    /// The pass of each stretch.
    sources: Vec<Option<SourcePass<'a>>>,
}

impl<'a> Around<'a> {
    fn heard(&self, step: usize) -> Option<(&'a Stretch, &SourcePass<'a>)> {
        let step = self.steps.get(step)?;
        self.stretches.iter().zip(&self.sources).find_map(|(stretch, source)| {
            let source = source.as_ref().filter(|_| stretch.leg == step.leg)?;
            let times = self.comp.clips[stretch.clip].times();
            times.contains(&source.played(step.chord)?.first).then_some((stretch, source))
        })
    }

    /// Where to leave the comp, where to enter the take, and the steps between that nothing plays.
    fn way_in(
        &self,
        source: &SourcePass,
        first: usize,
        analysis: &mut CutAnalysis,
    ) -> Result<(Seconds, Seconds, Option<Range<usize>>)> {
        if let Some((old, splice)) = self.splice(source, first, true, analysis)? {
            // Past the old clip's end the cut would leave a sliver of the next one.
            let leave = old.comp_time(splice.leave.1);
            let late = (leave - self.comp.start_of(old.clip + 1)).max(Seconds(0.0));
            return Ok((leave - late, splice.enter.1 - late, None));
        }
        let start = opening(source, self.steps[first].chord);
        Ok(match (0..first).rev().find_map(|step| Some((step, self.heard(step)?.0))) {
            Some((step, old)) => (self.end_of(old), start, Some(step + 1..first)),
            None => (Seconds(0.0), start, None),
        })
    }

    /// When a stretch ends in the comp: with its clip, unless that runs on into another pass.
    fn end_of(&self, old: &Stretch) -> Seconds {
        match self.stretches.iter().any(|next| next.clip == old.clip && next.pass > old.pass) {
            true => old.comp_time(old.take_times.end),
            false => self.comp.start_of(old.clip + 1),
        }
    }

    /// The best splice into `source` at or before step `edge`, or out of it at or after that step.
    fn splice(
        &self,
        source: &SourcePass,
        edge: usize,
        inward: bool,
        analysis: &mut CutAnalysis,
    ) -> Result<Option<(&'a Stretch, Splice)>> {
        let position = |step: usize| self.chords.list[self.steps[step].chord].position;
        let (mut others, mut candidates) = (Vec::new(), Vec::new());
        let mut own = edge;
        while let Some(other) = own.checked_add_signed(if inward { -1 } else { 1 }) {
            let Some((old, old_source)) = self.heard(other) else { break };
            let sides = [(old_source, self.steps[other].chord), (source, self.steps[own].chord)];
            let (from, to) = if inward { (sides[0], sides[1]) } else { (sides[1], sides[0]) };
            let distance = position(own).distance(position(edge)).0;
            let Some(candidate) =
                Candidate::between(self.chords, from, to).filter(|_| distance <= REACH.0)
            else {
                break;
            };
            others.push(old);
            candidates.push((candidate, STRAYING * distance));
            // Going further out must bring in nothing bad, and push out nothing locked.
            let clean =
                source.played(self.steps[other].chord).is_some_and(|played| !played.is_faulty());
            if !clean
                || self.steps[other].leg != self.steps[edge].leg
                || self.comp.clips[old.clip].locked
            {
                break;
            }
            own = other;
        }
        Ok(best_splice(&candidates, analysis)?.map(|(index, splice)| (others[index], splice)))
    }
}
