//! "Suggest a comp": the best path through the passes, turned into clips.
//!
//! Each pass becomes a `source` of played chords. `path` finds the cheapest way through them under
//! `costs`, `splice` settles each cut by the sound, and `ends` opens and closes the comp.

pub mod candidate;
pub mod chords;
mod costs;
pub mod cut_analysis;
mod decay;
pub mod ends;
pub mod path;
pub mod played_chord;
pub mod source;
pub mod splice;
pub mod turn;

use std::ops::Range;

use super::{Clip, Comp, layout};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::take::Material;
use crate::time::{Quarters, Seconds};
use candidate::{Candidate, LEAD};
use chords::CutChords;
use costs::BORROWED;
use cut_analysis::CutAnalysis;
use ends::{beginning, closing};
use path::{PathSearch, RouteStep, Section, is_other_time, steps};
use played_chord::PlayedChord;
use source::SourcePass;
use splice::{Splice, best_splice};

/// The most chords by which the sound may move a splice from where the alignments put it.
const PLAY: usize = 24;
/// The shortest clip that is left over beside a locked one.
const SLIVER: Seconds = Seconds(0.25);
/// The longest wait after a chord has died away that is no stop.
const BREATH: Seconds = Seconds(1.0);

/// A comp along `old`'s route that keeps its name and its locked clips. `faults` tells what it
/// could not avoid.
pub fn suggest_comp(old: &Comp, material: &Material, progress: &Progress) -> Result<Comp> {
    let score = material.score(old.score)?;
    let chords = CutChords::of(score);
    let sources: Vec<SourcePass> = material
        .takes
        .iter()
        .flat_map(|take| SourcePass::along(&old.route, take, score, old.score, &chords))
        .collect();
    let steps = steps(&old.route, &chords);
    let stretches = layout(old, material);
    let locks: Vec<_> = (stretches.iter().filter(|stretch| old.clips[stretch.clip].locked))
        .map(|stretch| (&old.clips[stretch.clip], stretch.leg, stretch.positions.clone()))
        .collect();
    let mut sections =
        PathSearch { sources: &sources, chords: &chords, steps: &steps, locks: &locks }.best();
    // Bars that no take has are left out, never filled with silence.
    sections.retain(|section| section.source.is_some());
    if sections.is_empty() {
        return Err(Error::Refused(format!("no take has a pass through {}", score.name)));
    }
    progress.report(0.3)?;
    let mut cutter = Cutter {
        sources: &sources,
        chords: &chords,
        steps: &steps,
        analysis: CutAnalysis::default(),
    };
    let mut comp = Comp { clips: Vec::new(), ..old.clone() };
    cutter.cut(&mut comp, sections, !locks.is_empty(), &progress.step(0.3..1.0))?;
    for (index, clip) in old.clips.iter().enumerate().filter(|(_, clip)| clip.locked) {
        let before = stretches.iter().rfind(|stretch| stretch.clip < index);
        let aligned = stretches.iter().find(|stretch| stretch.clip == index);
        match aligned {
            Some(stretch) => restore(&mut comp, material, clip, (stretch.leg, &stretch.positions)),
            None => {
                insert_after(&mut comp, material, clip, before.map(|s| (s.leg, s.positions.end)))
            }
        }
    }
    Ok(comp)
}

struct Cutter<'a> {
    sources: &'a [SourcePass<'a>],
    chords: &'a CutChords,
    steps: &'a [RouteStep],
    analysis: CutAnalysis,
}

impl Cutter<'_> {
    fn cut(
        &mut self,
        comp: &mut Comp,
        mut sections: Vec<Section>,
        locks: bool,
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
                    let splice = self.settle(&section, next, if locks { 0 } else { PLAY })?;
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
    fn settle(&mut self, section: &Section, next: &mut Section, play: usize) -> Result<Splice> {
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
            [planned - 1, planned].iter().all(|&side| self.steps[side].leg == leg)
                && from
                    .played(chord)
                    .and_then(merit)
                    .is_some_and(|a| to.played(chord).and_then(merit) == Some(a))
        };
        let earlier =
            (section.steps.start + 1..planned).rev().take(play).take_while(either_will_do);
        let later = (planned..next.steps.end - 1).take(play).take_while(either_will_do);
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

/// Puts a locked clip back, to the sample, over the suggested clip that holds the same sound.
fn restore(comp: &mut Comp, material: &Material, clip: &Clip, place: (usize, &Range<Quarters>)) {
    let middle = (place.1.start + place.1.end) * 0.5;
    let stretches = layout(comp, material);
    let host = stretches.iter().find(|stretch| {
        Some(stretch.take) == clip.take
            && stretch.leg == place.0
            && stretch.positions.contains(&middle)
    });
    let Some(host) = host else {
        return insert_after(comp, material, clip, Some((place.0, place.1.start)));
    };
    let (wanted, held) = (clip.times(), comp.clips[host.clip].times());
    if wanted.start - held.start < SLIVER {
        comp.move_cut(material, host.clip, wanted.start - held.start);
    }
    if held.end - wanted.end < SLIVER {
        comp.move_cut(material, host.clip + 1, wanted.end - held.end);
    }
    let held = comp.clips[host.clip].clone();
    let head = Clip { samples: held.samples.start..clip.samples.start, ..held.clone() };
    let tail = Clip { samples: clip.samples.end..held.samples.end, ..held };
    let pieces = [head, clip.clone(), tail].into_iter().filter(|piece| piece.frames() > 0);
    comp.clips.splice(host.clip..=host.clip, pieces);
}

/// Puts back a locked clip that is on no pass, such as a cadenza or a pause, where it stood.
fn insert_after(
    comp: &mut Comp,
    material: &Material,
    clip: &Clip,
    place: Option<(usize, Quarters)>,
) {
    let stretches = layout(comp, material);
    let next = stretches.iter().find_map(|stretch| {
        let from =
            place.filter(|place| place.0 == stretch.leg).map_or(stretch.positions.start, |p| p.1);
        let reached = place.is_none_or(|place| place.0 <= stretch.leg);
        stretch.comp_time_at(material, from.max(stretch.positions.start)).filter(|_| reached)
    });
    let time = if place.is_none() { Seconds(0.0) } else { next.unwrap_or(comp.duration()) };
    let mut splices = (0..comp.clips.len()).map(|index| comp.start_of(index));
    let time = splices.find(|&at| at.distance(time) < LEAD).unwrap_or(time);
    let mut index = comp.split(time);
    // After the locked clips that were put back here before it.
    while comp.clips.get(index).is_some_and(|other| other.locked)
        && !layout(comp, material).iter().any(|stretch| stretch.clip == index)
    {
        index += 1;
    }
    comp.clips.insert(index, clip.clone());
}
