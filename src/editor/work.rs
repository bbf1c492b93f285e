//! The editor's jobs: their keys, how one is started, and what the user is told of them.

use std::path::PathBuf;

use super::{Editor, require};
use crate::error::Result;
use crate::jobs::Urgency;
use crate::progress::Progress;
use crate::project::ScoreId;
use crate::take::TakeId;

/// The key of a job. A job replaces any with the same key, so two share a key only if the later
/// makes the earlier pointless.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum JobKey {
    Open(Vec<PathBuf>),
    Load,
    Save,
    Autosave,
    Relink(PathBuf),
    Look,
    Regroup(TakeId),
    StandIn(TakeId),
    ReplaceScore(ScoreId),
    ImportBeats(TakeId, PathBuf),
    /// An export of the given kind, by the path that the user chose.
    Export(&'static str, PathBuf),
    Deliver,
    Comp,
    Splices,
    Presets,
    Outputs,
    Inputs,
    Align(TakeId),
    Peaks(TakeId),
    Loudness(TakeId),
    Evidence,
    Deviations,
    Matrix,
    Costs,
    Compare,
    Closeup,
}

impl JobKey {
    /// Whether the job writes files that the user is waiting for, so that closing must wait too.
    pub fn is_writing(&self) -> bool {
        matches!(self, Self::Export(..) | Self::Deliver)
    }
}

impl Editor {
    /// The most telling of the work under way, and the share of it that is done.
    pub fn activity(&self) -> Option<(String, f32)> {
        let foreground = self.jobs.unfinished().find_map(|(job, fraction)| {
            let name = match job {
                JobKey::Open(_) | JobKey::Load => "Opening",
                JobKey::Save => "Saving",
                JobKey::Export(kind, _) => kind,
                JobKey::Deliver => "Writing the comp",
                JobKey::Comp | JobKey::Splices => "Finding splices",
                JobKey::Loudness(_) => "Measuring loudness",
                JobKey::Matrix => "Drawing the cost matrix",
                JobKey::Relink(_) => "Looking for files",
                JobKey::Regroup(_) => "Regrouping",
                JobKey::StandIn(_) | JobKey::ReplaceScore(_) => "Reading the score",
                _ => return None,
            };
            Some((name.to_owned(), fraction))
        });
        foreground.or_else(|| self.aligning_activity())
    }

    pub fn is_idle(&self) -> bool {
        !self.runs(|_| true)
    }

    pub(super) fn runs(&self, matches: impl Fn(&JobKey) -> bool) -> bool {
        self.jobs.unfinished().any(|(job, _)| matches(job))
    }

    pub(super) fn is_running(&self, job: &JobKey) -> bool {
        self.runs(|other| other == job)
    }

    /// Runs `work` on another thread, then `on_done` here. An error of `on_done` is reported.
    pub(super) fn start<T: Send + 'static>(
        &mut self,
        job: JobKey,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        on_done: impl FnOnce(&mut Self, Result<T>) -> Result<()> + Send + 'static,
    ) {
        self.jobs.start(job, Urgency::Now, work, on_done);
    }

    /// Starts a render or an export, whose `work` gives the reply and any warnings.
    pub(super) fn start_writing(
        &mut self,
        job: JobKey,
        work: impl FnOnce(&Progress) -> Result<(String, Vec<String>)> + Send + 'static,
    ) -> Result<()> {
        self.need_no_loading()?;
        require(!self.is_running(&job), "Another file is still being written")?;
        self.start(job, work, |editor, written| {
            // Closing would take the message away.
            if !written.as_ref().is_ok_and(|(_, warnings)| warnings.is_empty()) {
                editor.document.leaving = None;
            }
            let (reply, warnings) = written?;
            warnings.iter().for_each(|warning| editor.report(warning));
            editor.tell(reply);
            Ok(())
        });
        Ok(())
    }

    /// Starts an export into `folder`, whose `work` gives the number of files that it wrote.
    pub(super) fn start_export(
        &mut self,
        job: JobKey,
        folder: PathBuf,
        work: impl FnOnce(&PathBuf, &Progress) -> Result<usize> + Send + 'static,
    ) -> Result<()> {
        self.start_writing(job, move |progress| {
            let count = work(&folder, progress)?;
            Ok((format!("Wrote {count} files to {}", folder.display()), Vec::new()))
        })
    }

    /// Refuses work that the project being read would sweep away.
    pub(super) fn need_no_loading(&self) -> Result<()> {
        require(!self.is_running(&JobKey::Load), "Wait until the project has opened")
    }
}
