//! What is still open in the edit of each track of an album.

use std::sync::Arc;

use crate::album::Programme;
use crate::comp::{Attention, Comp, Subject, Timeline, faults};
use crate::error::Result;
use crate::progress::Progress;
use crate::project::Project;
use crate::revision::Outcome;
use crate::take::Material;
use crate::text::count;

/// For each track its faults, its open remarks, and how many of its splices have no tick. The first
/// also gets the open remarks that have no place.
pub fn open_matters(
    project: &Project,
    programme: &Programme,
    comps: &[Comp],
    material: &Material,
    progress: &Progress,
) -> Result<Vec<Vec<String>>> {
    let (decisions, mut all) = (&project.decisions, Vec::new());
    for (index, placed) in programme.tracks.iter().enumerate() {
        progress.report(index as f32 / programme.tracks.len() as f32)?;
        let timeline = Timeline::new(Arc::new(placed.comp.clone()), material.clone());
        let (score, whole) =
            (timeline.score(), comps.iter().filter(|it| it.score == placed.track.score));
        let found = whole.flat_map(|comp| faults(comp, material));
        let own = found.filter(|fault| placed.span.contains(&score.bars[fault.bars.start].start));
        let mut open = Vec::from_iter(own.map(|fault| fault.words(score, &placed.comp.route)));
        for (_, remark) in decisions.remarks().filter(|(_, remark)| remark.outcome == Outcome::Open)
        {
            let place = match &remark.passage {
                Some(it)
                    if it.score == placed.track.score && placed.span.contains(&it.position) =>
                {
                    it.words_in(&timeline)
                }
                None if index == 0 => "somewhere on the album".into(),
                _ => continue,
            };
            open.push(format!("{place}: the remark “{}”", remark.text));
        }
        let checkpoints = timeline.checkpoints(&Progress::default())?;
        let splices = checkpoints.iter().filter(|it| matches!(it.subject, Subject::Splice { .. }));
        let unticked =
            splices.filter(|it| it.attention(&decisions.listened) != Attention::Ticked).count();
        open.extend(
            (unticked > 0)
                .then(|| format!("{} no tick", count(unticked, "splice has", "splices have"))),
        );
        all.push(open);
    }
    Ok(all)
}
