//! Bringing all derived state up to date.

use std::sync::Arc;

use super::Editor;
use super::derived::{Same, renew};
use crate::project::{Decisions, Project};
use crate::take::TakeId;

/// The project as of the last refresh. It is a new value whenever the project has changed.
#[derive(Default)]
pub(super) struct ProjectSnapshot {
    pub project: Same<Project>,
    /// The decisions, the number of new alignments, and the take being recorded.
    key: Option<(Same<Decisions>, u64, Option<TakeId>)>,
}

impl Editor {
    /// Makes all that is derived fit the project, the selection and the open tab. Each part
    /// compares its inputs with the last ones, so a call with nothing changed is cheap.
    pub(super) fn refresh(&mut self) {
        let Project { decisions, growing, .. } = &self.project;
        let key = (Same(decisions.clone()), self.document.alignments, *growing);
        let has_changed = renew(&mut self.snapshot.key, key);
        if has_changed {
            self.snapshot.project = Same(Arc::new(self.project.clone()));
        }
        self.keep_to_recording();
        self.refresh_lanes();
        self.refresh_comp();
        self.refresh_evidence();
        if self.has_shown_score_changed() || has_changed {
            self.refresh_takes();
        }
        if has_changed {
            self.schedule_autosave();
            self.remember_folders();
            self.stop_if_take_is_gone();
        }
        self.refresh_deviations(has_changed);
        self.refresh_notation();
        self.refresh_costs();
        self.refresh_comparison();
        self.refresh_mixer(has_changed);
        self.refresh_closeup();
        self.refresh_room_tone();
        self.refresh_editions();
        self.refresh_mending();
        self.refresh_checking();
        self.refresh_list();
        self.refresh_revisions();
        self.refresh_album();
    }
}
