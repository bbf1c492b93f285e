//! Putting bars of a pass into a comp, with the splices on the best places nearby.

use std::ops::{Range, RangeInclusive};

use crate::comp::suggest::candidate::Candidate;
use crate::comp::suggest::chords::CutChords;
use crate::comp::suggest::cut_analysis::CutAnalysis;
use crate::comp::suggest::ends::{closing, opening};
use crate::comp::suggest::path::{RouteStep, steps, written_length};
use crate::comp::suggest::source::SourcePass;
use crate::comp::suggest::splice::{Splice, best_splice, score_of, source_pass};
use crate::comp::{Clip, Comp, LEAD, Stretch, layout};
use crate::error::{Error, Result};
use crate::score::Score;
use crate::take::{Material, PassId};
use crate::time::{Quarters, Seconds};

/// A splice lands at most this far outside what was swiped, and never inside it.
pub(super) const REACH: Quarters = Quarters(4.0);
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
    swipe_within(comp, material, (pass, span), leg, REACH)
}

/// As [`swipe`], with the splices just before the first note of `span` and just after its last.
pub fn swipe_notes(
    comp: &Comp,
    material: &Material,
    pass: PassId,
    span: Range<Quarters>,
    leg: Option<usize>,
) -> Result<Comp> {
    swipe_within(comp, material, (pass, span), leg, Quarters(0.0))
}

fn swipe_within(
    comp: &Comp,
    material: &Material,
    (pass, span): (PassId, Range<Quarters>),
    leg: Option<usize>,
    reach: Quarters,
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
    let around = Around::new(comp, material, (&chords, &steps, &stretches), reach);
    Ok(around.patch(&source, first..=last, &mut CutAnalysis::default())?.comp)
}

/// A comp with a patch in it.
pub(super) struct Patch {
    pub comp: Comp,
    /// Where the patch lies in the comp, and in its take.
    pub times: Range<Seconds>,
    pub take_times: Range<Seconds>,
    /// The splices into it and out of it, less those at which one take only goes on.
    pub splices: Vec<Splice>,
}

/// What the comp holds already.
pub(super) struct Around<'a> {
    comp: &'a Comp,
    score: &'a Score,
    chords: &'a CutChords,
    steps: &'a [RouteStep],
    stretches: &'a [Stretch],
    /// The pass of each stretch.
    sources: Vec<Option<SourcePass<'a>>>,
    /// How far outside a patch its splices may land.
    reach: Quarters,
}

impl<'a> Around<'a> {
    pub fn new(
        comp: &'a Comp,
        material: &'a Material,
        (chords, steps, stretches): (&'a CutChords, &'a [RouteStep], &'a [Stretch]),
        reach: Quarters,
    ) -> Self {
        let source =
            |it: &Stretch| source_pass(material, chords, PassId { take: it.take, pass: it.pass });
        let sources = stretches.iter().map(|stretch| source(stretch).ok()).collect();
        let score = &material.scores[comp.score];
        Self { comp, score, chords, steps, stretches, sources, reach }
    }

    /// The stretch that plays a step, and its pass.
    pub fn heard(&self, step: usize) -> Option<(&'a Stretch, &SourcePass<'a>)> {
        let step = self.steps.get(step)?;
        self.stretches.iter().zip(&self.sources).find_map(|(stretch, source)| {
            let source = source.as_ref().filter(|_| stretch.leg == step.leg)?;
            let times = self.comp.clips[stretch.clip].times();
            times.contains(&source.played(step.chord)?.first).then_some((stretch, source))
        })
    }

    /// The comp with these steps taken from `source`. No clip changes but those that it touches.
    pub fn patch(
        &self,
        source: &SourcePass,
        wanted: RangeInclusive<usize>,
        analysis: &mut CutAnalysis,
    ) -> Result<Patch> {
        let (comp, steps, (first, last)) = (self.comp, self.steps, wanted.into_inner());
        let [way_in, way_out] = [
            self.splice(source, first, true, analysis)?,
            self.splice(source, last, false, analysis)?,
        ];
        let (from, start, before) = self.way_in(source, first, way_in.as_ref());
        let (to, end, after, fade_out) = match &way_out {
            Some((old, splice)) => {
                let early =
                    (comp.start_of(old.clip) - old.comp_time(splice.enter.1)).max(Seconds(0.0));
                (old.comp_time(splice.enter.1) + early, splice.leave.1 + early, None, None)
            }
            None => {
                let (end, fade) = closing(source, steps[last].chord, analysis)?;
                match (last + 1..steps.len()).find_map(|step| Some((step, self.heard(step)?))) {
                    None => (comp.duration(), end, None, Some(fade)),
                    Some((step, (old, old_source))) => {
                        let resume = old.comp_time(opening(old_source, steps[step].chord));
                        (resume.max(comp.start_of(old.clip)), end, Some(last + 1..step), None)
                    }
                }
            }
        };
        let hole = |steps: Range<usize>| {
            let length = written_length(self.score, self.chords, &self.steps[steps]);
            // Neighbouring chords leave no hole.
            Some(Clip::pause(length)).filter(|pause| pause.frames() > 0)
        };
        let (before, after) = (before.and_then(hole), after.and_then(hole));
        let clip = Clip { leg: steps[first].leg, ..Clip::within(source.take, start..end) };
        let begins = from + before.as_ref().map_or(Seconds(0.0), Clip::duration);
        let (times, take_times) = (begins..begins + clip.duration(), clip.times());

        let mut edited = comp.clone();
        let [kept, resumed] = [from, to].map(|time| edited.split(time));
        let touched = kept.saturating_sub(1)..(resumed.max(kept) + 1).min(edited.clips.len());
        let mut near = Comp::default();
        near.clips.extend_from_slice(&edited.clips[touched.start..kept]);
        near.clips.extend(before.into_iter().chain([clip]).chain(after));
        near.clips.extend_from_slice(&edited.clips[resumed.max(kept)..touched.end]);
        near.heal();
        edited.clips.splice(touched, near.clips);
        edited.fade_out = fade_out.unwrap_or(comp.fade_out);
        let splices = [way_in, way_out].into_iter().flatten().map(|(_, splice)| splice);
        let is_cut =
            |it: &Splice| it.leave.0 != it.enter.0 || it.leave.1.distance(it.enter.1) > LEAD;
        Ok(Patch { comp: edited, times, take_times, splices: splices.filter(is_cut).collect() })
    }

    /// Where to leave the comp, where to enter the take, and the steps between that nothing plays.
    fn way_in(
        &self,
        source: &SourcePass,
        first: usize,
        splice: Option<&(&Stretch, Splice)>,
    ) -> (Seconds, Seconds, Option<Range<usize>>) {
        if let Some((old, splice)) = splice {
            // Past the old clip's end the cut would leave a sliver of the next one.
            let leave = old.comp_time(splice.leave.1);
            let late = (leave - self.comp.start_of(old.clip + 1)).max(Seconds(0.0));
            return (leave - late, splice.enter.1 - late, None);
        }
        let start = opening(source, self.steps[first].chord);
        match (0..first).rev().find_map(|step| Some((step, self.heard(step)?.0))) {
            Some((step, old)) => (self.end_of(old), start, Some(step + 1..first)),
            None => (Seconds(0.0), start, None),
        }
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
                Candidate::between(self.chords, from, to).filter(|_| distance <= self.reach.0)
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
