//! Aligning the takes of a project.

use std::ops::Range;
use std::sync::Arc;

use super::evidence;
use super::following::follow_take;
use crate::align::methods::{self, Matrix, Sound};
use crate::align::{self, Evidence, Method};
use crate::audio::Source;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::project::{AlignInputs, Aligned, Project, ScoreId, Take};
use crate::score::Score;
use crate::take::{Alignment, Anchor, Corrections, Placement, TakeId};
use crate::time::Seconds;

/// The share of the time of aligning a take that goes on listening to it.
const LISTENING_SHARE: f32 = 0.7;
/// The same beside a published method, which is slower.
const SMALL_SHARE: f32 = 0.2;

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
        return methods::align_by(method, Sound::Take(source), scores, corrections, progress);
    }
    if method.is_live() {
        return follow_take(source, scores, corrections, progress);
    }
    let evidence = align::listen(source, &progress.step(0.0..LISTENING_SHARE))?;
    let found = align::align(&evidence, scores, corrections, &progress.step(LISTENING_SHARE..1.0))?;
    Ok((found, evidence.warnings().to_vec()))
}

/// Aligns a take by the project's present decisions. Store the result with `set_aligned`.
pub fn align_take(project: &Project, take: TakeId, progress: &Progress) -> Result<Aligned> {
    let gone = || Error::Refused("the take is no longer in the project".into());
    let take = project.decisions.take(take).ok_or_else(gone)?;
    align_hearing_by(evidence, project, take, progress)
}

/// As `align_take`, for a take that is wanted once: the cache is neither read nor written.
pub fn align_once(project: &Project, take: &Take, progress: &Progress) -> Result<Aligned> {
    align_hearing_by(align::listen, project, take, progress)
}

fn align_hearing_by(
    listen: fn(&Source, &Progress) -> Result<Evidence>,
    project: &Project,
    take: &Take,
    progress: &Progress,
) -> Result<Aligned> {
    let method = project.decisions.align_inputs(take).method;
    if method.is_live() {
        return align_by_choice(project, take, None, progress);
    }
    let share = if method.is_default() { LISTENING_SHARE } else { SMALL_SHARE };
    let evidence = listen(&take.source, &progress.step(0.0..share))?;
    align_heard(project, take, &evidence, &progress.step(share..1.0))
}

/// By a method other than the default. None of them hears slips, so `evidence` tells those.
fn align_by_choice(
    project: &Project,
    take: &Take,
    evidence: Option<&Evidence>,
    progress: &Progress,
) -> Result<Aligned> {
    let (inputs, (ids, scores)) = (project.decisions.align_inputs(take), live_scores(project));
    let corrections =
        renumbered_guidance(&take.corrections, |id| ids.iter().position(|own| *own == id));
    let (mut found, warnings) =
        align_by(&take.method, &take.source, &scores, &corrections, progress)?;
    if let Some(evidence) = evidence {
        for pass in &mut found.passes {
            align::hear_slips(evidence, &scores[pass.score], &corrections.anchors, pass);
        }
    }
    let contents = crate::project::Contents::of(&inputs.source);
    Ok(Aligned {
        inputs,
        alignment: Arc::new(renumbered(found, |index| ids[index])),
        warnings,
        contents,
    })
}

/// The aligner numbers the scores that it is given; the project's ids skip removed ones.
fn live_scores(project: &Project) -> (Vec<ScoreId>, Vec<Arc<Score>>) {
    project.decisions.live_scores().map(|(id, score)| (id, score.clone())).unzip()
}

/// As `align_take`, with the evidence at hand. If only anchors changed since the take's last
/// alignment, only the stretch between their neighbours is redone.
pub fn align_heard(
    project: &Project,
    take: &Take,
    evidence: &Evidence,
    progress: &Progress,
) -> Result<Aligned> {
    let inputs = project.decisions.align_inputs(take);
    if !inputs.method.is_default() {
        // What the follower reports must not depend on what came later.
        let evidence = Some(evidence).filter(|_| !inputs.method.is_live());
        return align_by_choice(project, take, evidence, progress);
    }
    let (ids, scores) = live_scores(project);
    let index_of = |id| ids.iter().position(|own| *own == id);

    let alignment = if let Some((id, bar_starts)) = &inputs.stands_in {
        renumbered(align::stand_in(evidence, &take.name, bar_starts)?.1, |_| *id)
    } else {
        let corrections = renumbered_guidance(&take.corrections, index_of);
        let previous = project.aligned(take.id);
        let found = match previous.and_then(|old| Some((old, moved_anchors(&old.inputs, &inputs)?)))
        {
            Some((old, changed)) => {
                let old = renumbered((*old.alignment).clone(), |id| index_of(id).unwrap_or(id));
                align::realign(evidence, &scores, &old, &corrections, changed)?
            }
            None => align::align(evidence, &scores, &corrections, progress)?,
        };
        renumbered(found, |index| ids[index])
    };
    let contents = crate::project::Contents::of(&inputs.source);
    Ok(Aligned {
        inputs,
        alignment: Arc::new(alignment),
        warnings: evidence.warnings().to_vec(),
        contents,
    })
}

/// The costs of a take against one of the project's scores, under the take's published method.
pub fn cost_matrix(take: &Take, score: (ScoreId, &Score), progress: &Progress) -> Result<Matrix> {
    Matrix::of(&take.method, Sound::Take(&take.source), score, &take.corrections, progress)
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

/// Corrections that name a removed score are left out.
fn renumbered_guidance(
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
