//! The deviations that the passes share. A new alignment changes them, and so the check of every
//! pass; both take a look at every note, so the lanes keep the last ones until a job has new ones.

use std::sync::Arc;

use crate::editor::derived::{Inputs, Same};
use crate::editor::{Editor, JobKey, Lane};
use crate::project::{Project, ScoreId};
use crate::take::{Alignment, Material, SharedDeviations};

/// The shared deviations, and the lanes of the shown score as they judge them.
pub(super) type Judged = (Arc<SharedDeviations>, Vec<Arc<Lane>>);

/// The key of the shared deviations: every take's alignment. The project and the score only say
/// which lanes to prepare; those that no longer fit are not used.
#[derive(Clone)]
pub(super) struct Alignments(Vec<Same<Alignment>>, Same<Project>, ScoreId);

impl PartialEq for Alignments {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Inputs for Alignments {
    fn resembles(&self, _: &Self) -> bool {
        true
    }
}

impl Editor {
    pub(in crate::editor) fn latest_deviations(&self) -> Option<&Judged> {
        self.background.deviations.get()
    }

    /// The scores and takes as the lanes judge them. A job calls `Project::material` instead.
    pub(in crate::editor) fn material(&self) -> Material {
        self.project.material_judged_by(&self.lanes.deviations)
    }

    pub(in crate::editor) fn refresh_deviations(&mut self, has_project_changed: bool) {
        let (project, deviations) = (&self.snapshot.project, &mut self.background.deviations);
        if has_project_changed {
            let all = project.decisions.takes.iter().filter_map(|take| project.alignment(take.id));
            let all = all.cloned().map(Same).collect();
            deviations.set_key(Some(Alignments(all, project.clone(), self.selection.score)));
        }
        deviations.ask(&mut self.jobs, JobKey::Deviations, |Alignments(_, project, score), _| {
            let deviations = project.deviations();
            Ok((deviations.clone(), Lane::all_of(project, *score, &deviations, &[], usize::MAX)))
        });
    }
}
