//! Aligning the takes of a project.

use std::borrow::Borrow;
use std::ops::Range;
use std::sync::Arc;

use super::cache::cached_stream;
use super::following::follow_take;
use crate::align::methods::{self, Matrix, Signal};
use crate::align::{self, Evidence, Method};
use crate::audio::Source;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::project::{AlignInputs, Aligned, Contents, Project, ScoreId, Take};
use crate::score::Score;
use crate::take::{Alignment, Anchor, Corrections, Placement, TakeId};
use crate::time::Seconds;

/// The share of the time of aligning a take that goes on listening to it.
const LISTENING_SHARE: f32 = 0.7;
/// The same share beside a published method, which is slower.
const SMALL_SHARE: f32 = 0.2;

/// What the aligner hears in a take.
pub fn evidence(source: &Source, progress: &Progress) -> Result<Evidence> {
    let listen = || align::listen(source, progress);
    cached_stream(source, "evidence", &Evidence::read, &Evidence::write, listen)
}

/// Aligns a recording by any method alone, without the cache, and tells what was wrong with its
/// files.
pub fn align_by(
    method: &Method,
    source: &Source,
    scores: &[Arc<Score>],
    corrections: &Corrections,
    progress: &Progress,
) -> Result<(Alignment, Vec<String>)> {
    if method.is_published() {
        return methods::align_by(method, Signal::Take(source), scores, corrections, progress);
    }
    if method.is_live() {
        return follow_take(source, scores, corrections, progress);
    }
    let evidence = align::listen(source, &progress.step(0.0..LISTENING_SHARE))?;
    let found = align::align(&evidence, scores, corrections, &progress.step(LISTENING_SHARE..1.0))?;
    Ok((found, evidence.warnings))
}

/// Aligns a take by the project's present decisions. Store the result with `set_aligned`.
pub fn align_take(project: &Project, take: TakeId, progress: &Progress) -> Result<Aligned> {
    let take = project.decisions.take(take).ok_or(Error::Refused("that take is gone".into()))?;
    let contents = Contents::of_whole(&take.source);
    align_with(|progress| evidence(&take.source, progress), contents, project, take, progress)
}

/// Aligns a take that is wanted once, so that the cache is neither read nor written.
pub fn align_once(project: &Project, take: &Take, progress: &Progress) -> Result<Aligned> {
    let contents = Contents::of(&take.source);
    align_with(|progress| align::listen(&take.source, progress), contents, project, take, progress)
}

/// Aligns a take whose evidence is at hand.
#[cfg(feature = "gui")]
pub fn align_heard(
    project: &Project,
    take: &Take,
    evidence: &Evidence,
    progress: &Progress,
) -> Result<Aligned> {
    align_with(|_| Ok(evidence), Contents::of_whole(&take.source), project, take, progress)
}

/// Aligns a take by its method, which calls `listen` if it needs the evidence. If only anchors
/// changed since the last alignment, the default method redoes only the stretch around them.
fn align_with<E: Borrow<Evidence>>(
    listen: impl FnOnce(&Progress) -> Result<E>,
    contents: Contents,
    project: &Project,
    take: &Take,
    progress: &Progress,
) -> Result<Aligned> {
    let inputs = project.decisions.align_inputs(take);
    // The aligner numbers the scores that it is given; the project's ids have gaps, in any order.
    let (ids, scores): (Vec<ScoreId>, Vec<Arc<Score>>) =
        project.decisions.listed_scores().map(|(id, score)| (id, score.clone())).unzip();
    let index_of = |id| ids.iter().position(|own| *own == id);
    let corrections = renumbered_corrections(&take.corrections, index_of);

    let (found, warnings) = if inputs.method.is_live() {
        // What the follower reports must not depend on what came later, so no slips are heard.
        follow_take(&take.source, &scores, &corrections, progress)?
    } else if inputs.method.is_published() {
        let evidence = listen(&progress.step(0.0..SMALL_SHARE))?;
        let progress = progress.step(SMALL_SHARE..1.0);
        let (mut found, warnings) =
            align_by(&inputs.method, &take.source, &scores, &corrections, &progress)?;
        for pass in &mut found.passes {
            align::hear_slips(evidence.borrow(), &scores[pass.score], &corrections.anchors, pass);
        }
        (found, warnings)
    } else {
        let evidence = listen(&progress.step(0.0..LISTENING_SHARE))?;
        let (evidence, progress) = (evidence.borrow(), progress.step(LISTENING_SHARE..1.0));
        let found = if let Some((id, bar_starts)) = &inputs.stands_in {
            let own = align::stand_in(evidence, &take.name, bar_starts)?.1;
            renumbered(own, |_| index_of(*id).expect("a take stands in for a live score"))
        } else if let Some(old) = project.aligned(take.id)
            && let Some(changed) = moved_anchors(&old.inputs, &inputs)
        {
            let old = renumbered((*old.alignment).clone(), |id| index_of(id).unwrap_or(id));
            align::realign(evidence, &scores, &old, &corrections, changed)?
        } else {
            align::align(evidence, &scores, &corrections, &progress)?
        };
        (found, evidence.warnings.clone())
    };
    let alignment = Arc::new(renumbered(found, |index| ids[index]).rounded(&corrections.anchors));
    Ok(Aligned { inputs, alignment, warnings, contents })
}

/// The costs of a take against one of the project's scores, under the take's published method.
pub fn cost_matrix(take: &Take, score: (ScoreId, &Score), progress: &Progress) -> Result<Matrix> {
    Matrix::of(&take.method, Signal::Take(&take.source), score, &take.corrections, progress)
}

/// A score of the notes heard in a take, to add with `ScoreOrigin::Recording`.
pub fn stand_in(take: &Take, bar_starts: &[Seconds], progress: &Progress) -> Result<Score> {
    Ok(align::stand_in(&evidence(&take.source, progress)?, &take.name, bar_starts)?.0)
}

/// The times of the anchors that differ, when some do and nothing else does.
fn moved_anchors(old: &AlignInputs, new: &AlignInputs) -> Option<Range<Seconds>> {
    let mut old_with_new_anchors = old.clone();
    old_with_new_anchors.corrections.anchors.clone_from(&new.corrections.anchors);
    if old_with_new_anchors != *new {
        return None;
    }
    let (old, new) = (&old.corrections.anchors, &new.corrections.anchors);
    let changed =
        old.iter().chain(new).filter(|anchor| old.contains(anchor) != new.contains(anchor));
    changed
        .map(|anchor| anchor.time..anchor.time)
        .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
}

fn renumbered(mut alignment: Alignment, number: impl Fn(usize) -> usize) -> Alignment {
    for pass in &mut alignment.passes {
        pass.score = number(pass.score);
        for place in &mut pass.alternatives {
            place.score = number(place.score);
        }
    }
    alignment
}

/// The corrections with the aligner's numbers for scores, without those that name a removed one.
fn renumbered_corrections(
    all: &Corrections,
    index_of: impl Fn(ScoreId) -> Option<usize>,
) -> Corrections {
    let anchor = |old: &Anchor| Some(Anchor { score: index_of(old.score)?, ..*old });
    let placement =
        |old: &Placement| Some(Placement { score: index_of(old.score)?, ..old.clone() });
    Corrections {
        anchors: all.anchors.iter().filter_map(anchor).collect(),
        placements: all.placements.iter().filter_map(placement).collect(),
        ..all.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::made_up;
    use crate::time::Quarters;

    #[test]
    fn only_a_change_of_anchors_alone_is_redone_in_part() {
        let folder = tempfile::tempdir().unwrap();
        let decisions = made_up(folder.path(), 1, 8, 1).decisions;
        let anchored = |times: &[f64]| {
            let mut inputs = decisions.align_inputs(&decisions.takes[0]);
            let anchor = |&at: &f64| Anchor { time: Seconds(at), score: 0, position: Quarters(at) };
            inputs.corrections.anchors = times.iter().map(anchor).collect();
            inputs
        };
        let (old, mut new) = (anchored(&[1.0, 5.0, 9.0]), anchored(&[1.0, 4.0, 9.0]));
        assert_eq!(moved_anchors(&old, &new), Some(Seconds(4.0)..Seconds(5.0)));
        new.corrections.splits.push(Seconds(7.0));
        assert_eq!(moved_anchors(&old, &new), None);
    }
}
