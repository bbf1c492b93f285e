//! "Suggest a comp": the best path through the passes, turned into clips.
//!
//! Each pass becomes a `source` of played chords. `path` finds the cheapest way through them under
//! `costs`, `splice` settles each cut by the sound, and `ends` opens and closes the comp. `keep`
//! holds the path to what the user made, and puts that back.

pub mod candidate;
pub mod chords;
mod costs;
pub mod cut_analysis;
mod decay;
pub mod ends;
mod heard;
mod keep;
pub mod path;
pub mod played_chord;
mod reroute;
pub mod source;
pub mod splice;
pub mod turn;

use super::{Clip, Comp, Route};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::take::Material;
use crate::time::Seconds;
use candidate::Candidate;
use chords::CutChords;
use costs::BORROWED;
use cut_analysis::CutAnalysis;
use ends::{beginning, closing};
use keep::{Held, Keeping};
use path::{PathSearch, RouteStep, Section, is_other_time, steps};
use played_chord::PlayedChord;
use reroute::moved_steps;
use source::SourcePass;
use splice::{Splice, best_splice};

/// The most chords by which the sound may move a splice from where the alignments put it.
const PLAY: usize = 24;
/// The longest wait after a chord has died away that is no stop.
const BREATH: Seconds = Seconds(1.0);

/// A comp along `old`'s route that keeps its name, and all that was done to it by hand. `faults`
/// tells what it could not avoid.
pub fn suggest_comp(old: &Comp, material: &Material, progress: &Progress) -> Result<Comp> {
    suggest(old, None, material, progress)
}

/// The comp along another route. Only the music that is new to it, and its joins, are suggested.
pub fn reroute(old: &Comp, route: Route, material: &Material, progress: &Progress) -> Result<Comp> {
    suggest(old, Some(route), material, progress)
}

fn suggest(
    old: &Comp,
    new_route: Option<Route>,
    material: &Material,
    progress: &Progress,
) -> Result<Comp> {
    let keeps_all = new_route.is_some();
    let route = new_route.unwrap_or(old.route.clone());
    let score = material.score(old.score)?;
    let chords = CutChords::of(score);
    let mut sources: Vec<SourcePass> = (material.takes.iter())
        .flat_map(|take| SourcePass::along(&route, take, score, old.score, &chords))
        .collect();
    let (old_steps, steps) = (steps(&old.route, &chords), steps(&route, &chords));
    let keeping = |moved: &[Option<usize>], steps: usize, keeps_all: bool| {
        Keeping::new(old, (material, &sources), (&old_steps, moved), steps, keeps_all)
    };
    let mut kept = keeping(&Vec::from_iter((0..old_steps.len()).map(Some)), old_steps.len(), false);
    if keeps_all {
        let edited: Vec<bool> = kept.held.iter().map(Option::is_some).collect();
        kept = keeping(&moved_steps(&old_steps, &steps, &edited), steps.len(), true);
    }
    let held = &kept.held;
    sources.retain(|source| {
        !source.take.hidden || held.iter().flatten().any(|it| it.0.take == source.take.id)
    });
    let search = PathSearch { sources: &sources, chords: &chords, steps: &steps, held };
    let mut sections = search.best();
    // Bars that no take has are left out, never filled with silence.
    sections.retain(|section| section.source.is_some());
    if sections.is_empty() {
        return Err(Error::Refused(format!("no take has a pass through {}", score.name)));
    }
    progress.report(0.3)?;
    let mut comp = Comp { clips: Vec::new(), route, ..old.clone() };
    let analysis = CutAnalysis::default();
    let mut cutter = Cutter { sources: &sources, chords: &chords, steps: &steps, held, analysis };
    cutter.cut(&mut comp, sections, &progress.step(0.3..1.0))?;
    kept.put_back(&mut comp, (material, &sources), &steps);
    Ok(comp)
}

struct Cutter<'a> {
    sources: &'a [SourcePass<'a>],
    chords: &'a CutChords,
    steps: &'a [RouteStep],
    held: &'a [Option<Held>],
    analysis: CutAnalysis,
}

impl Cutter<'_> {
    fn cut(
        &mut self,
        comp: &mut Comp,
        mut sections: Vec<Section>,
        progress: &Progress,
    ) -> Result<()> {
        // Where the clip that is being cut began, and on which leg.
        let mut begun: Option<(Seconds, usize)> = None;
        for index in 0..sections.len() {
            progress.report(index as f32 / sections.len() as f32)?;
            let section = sections[index].clone();
            let (first, last) =
                (self.steps[section.steps.start], self.steps[section.steps.end - 1]);
            let Some(source) = section.source.map(|source| &self.sources[source]) else { continue };
            let (start, leg) = match begun.take() {
                Some(begun) => begun,
                None => (beginning(source, first.chord, &mut self.analysis)?, first.leg),
            };
            let end = match sections.get_mut(index + 1) {
                Some(next) if next.carries_on || self.runs_through(&section, next)? => {
                    begun = Some((start, leg));
                    continue;
                }
                Some(next) if next.steps.start == section.steps.end => {
                    let splice = self.settle(&section, next)?;
                    begun = Some((splice.enter.1, self.steps[next.steps.start].leg));
                    splice.leave.1
                }
                _ => {
                    let (end, fade) = closing(source, last.chord, &mut self.analysis)?;
                    comp.fade_out = fade;
                    end
                }
            };
            comp.clips.push(Clip { leg, ..Clip::within(source.take, start..end) });
        }
        Ok(())
    }

    /// Whether a take should simply go on from one section to the next, though its alignment breaks
    /// off: the music sounds on between them, but for a breath.
    fn runs_through(&mut self, section: &Section, next: &Section) -> Result<bool> {
        let Some((a, b)) = section.source.zip(next.source) else { return Ok(false) };
        let (from, to) = (&self.sources[a], &self.sources[b]);
        let (last, first) = (self.steps[section.steps.end - 1], self.steps[next.steps.start]);
        let follows = (from.take.id, from.number + 1) == (to.take.id, to.number)
            && (last.chord + 1, first.chord) == (from.chords.end, to.chords.start)
            && (last.leg == first.leg || section.steps.end < next.steps.start);
        Ok(follows && to.playing.start - closing(from, last.chord, &mut self.analysis)?.0 <= BREATH)
    }

    /// Lets the sound choose among the nearby places at which both sources are equally good.
    fn settle(&mut self, section: &Section, next: &mut Section) -> Result<Splice> {
        let sources =
            section.source.zip(next.source).map(|(a, b)| (&self.sources[a], &self.sources[b]));
        let lost = || Error::Refused("a splice has no pass on one side".into());
        let ((from, to), planned) = (sources.ok_or_else(lost)?, next.steps.start);
        let either_will_do = |&step: &usize| {
            let RouteStep { chord, leg, .. } = self.steps[step];
            let merit = |played: &PlayedChord| {
                let is_plain = !(played.unwritten || played.guessed);
                is_plain.then_some((played.slips, played.verdict, played.checked))
            };
            // A splice at a jump is what makes the jump, so it stays.
            self.held[step].is_none()
                && [planned - 1, planned].iter().all(|&side| self.steps[side].leg == leg)
                && from
                    .played(chord)
                    .and_then(merit)
                    .is_some_and(|a| to.played(chord).and_then(merit) == Some(a))
        };
        let earlier =
            (section.steps.start + 1..planned).rev().take(PLAY).take_while(either_will_do);
        let later = (planned..next.steps.end - 1).take(PLAY).take_while(either_will_do);
        // Moving the splice must not lengthen a patch from another time through for free.
        let borrowed = |source: Option<usize>, step: usize| {
            f64::from(
                source.is_some_and(|source| is_other_time(self.sources, source, self.steps[step])),
            )
        };
        let rate =
            BORROWED * (borrowed(section.source, planned - 1) - borrowed(next.source, planned));
        let attack = |step: usize| Some(to.played(self.steps[step].chord)?.first);
        let (places, candidates): (Vec<usize>, Vec<_>) =
            (earlier.chain([planned]).chain(later.map(|step| step + 1)))
                .filter_map(|step| {
                    let (before, after) = (self.steps[step - 1].chord, self.steps[step].chord);
                    let candidate = Candidate::between(self.chords, (from, before), (to, after))?;
                    Some((step, (candidate, rate * (attack(step)? - attack(planned)?).0)))
                })
                .unzip();
        let (index, best) = best_splice(&candidates, &mut self.analysis)?.ok_or_else(lost)?;
        next.steps.start = places[index];
        Ok(best)
    }
}
