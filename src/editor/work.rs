//! The editor's jobs: their keys, how one is started, and what the user is told of them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Editor, require};
use crate::device::WakeLock;
use crate::error::{Error, Result};
use crate::files::Replacing;
use crate::jobs::Urgency;
use crate::progress::Progress;
use crate::project::ScoreId;
use crate::revision::Revision;
use crate::take::TakeId;
use crate::time::Quarters;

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
    CheckFiles,
    Regroup(TakeId),
    StandIn(TakeId),
    ReplaceScore(ScoreId),
    ImportBeats(TakeId, PathBuf),
    /// An export of the given kind, by the path that the user chose.
    Export(&'static str, PathBuf),
    Deliver,
    Comp,
    Splices,
    Mend,
    Checkpoints,
    ReadList,
    ListPreview,
    AddRemarks,
    Programme,
    /// Measuring the track of the movement that begins at a position of a score.
    TrackLevels(ScoreId, Quarters),
    Presets,
    Outputs,
    Inputs,
    Align(TakeId),
    Peaks(TakeId),
    Loudness(TakeId),
    Evidence,
    Deviations,
    CheckLanes,
    Matrix,
    Costs,
    Compare,
    Closeup,
    Microphones,
    RoomTone,
    FindBars(PathBuf),
    NumberBars(PathBuf),
    DrawPage(usize),
    Music,
    System,
    Timeline,
}

/// The reply of a render or an export, and its warnings.
type Wrote = (String, Vec<String>);
type WritingWork = dyn Fn(&Replacing, &Progress) -> Result<Wrote> + Send + Sync;

/// A render or an export, which can be run again.
pub(super) struct Writing {
    job: JobKey,
    work: Arc<WritingWork>,
    /// The revision that is frozen once the files are written.
    revision: Option<Revision>,
    /// The files in its way that are not Attacca's own.
    pub replaces: Vec<PathBuf>,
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
                JobKey::Deliver => "Writing",
                JobKey::Comp | JobKey::Splices | JobKey::Mend => "Finding splices",
                JobKey::Loudness(_) | JobKey::TrackLevels(..) => "Measuring loudness",
                JobKey::CheckLanes => "Looking for slips",
                JobKey::Matrix => "Drawing the cost matrix",
                JobKey::FindBars(_) => "Finding the bars",
                JobKey::Relink(_) => "Looking for files",
                JobKey::Regroup(_) => "Regrouping",
                JobKey::StandIn(_) | JobKey::ReplaceScore(_) => "Reading the score",
                _ => return None,
            };
            Some((name.to_owned(), fraction))
        });
        foreground.or_else(|| self.aligning_activity())
    }

    #[cfg(any(test, feature = "bench"))]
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

    /// Starts a render or an export. If it would replace files that are not Attacca's own, the
    /// user is asked, and it is run again with leave to replace them.
    pub(super) fn start_writing(
        &mut self,
        job: JobKey,
        work: impl Fn(&Replacing, &Progress) -> Result<Wrote> + Send + Sync + 'static,
    ) -> Result<()> {
        self.start_sending(job, None, work)
    }

    /// As [`Self::start_writing`], for files that are `revision`.
    pub(super) fn start_sending(
        &mut self,
        job: JobKey,
        revision: Option<Revision>,
        work: impl Fn(&Replacing, &Progress) -> Result<Wrote> + Send + Sync + 'static,
    ) -> Result<()> {
        self.write(Writing { job, work: Arc::new(work), revision, replaces: Vec::new() })
    }

    pub(super) fn write(&mut self, mut writing: Writing) -> Result<()> {
        self.need_no_loading()?;
        require(!self.is_running(&writing.job), "Another file is still being written")?;
        let (work, replacing) = (writing.work.clone(), Replacing::These(writing.replaces.clone()));
        let work = move |progress: &_| {
            let _awake = WakeLock::new("Writing files");
            work(&replacing, progress)
        };
        self.start(writing.job.clone(), work, |editor, written| {
            // Closing would take the message away.
            if !written.as_ref().is_ok_and(|(_, warnings)| warnings.is_empty()) {
                editor.document.leaving = None;
            }
            if let Err(Error::NotOurs { paths }) = written {
                writing.replaces.extend(paths);
                editor.document.held_up.push(writing);
                return Ok(());
            }
            let (reply, warnings) = written?;
            warnings.iter().for_each(|warning| editor.report(warning));
            writing.revision.map_or(Ok(()), |revision| editor.freeze(revision))?;
            editor.tell(reply);
            Ok(())
        });
        Ok(())
    }

    /// Starts an export into `folder`, whose `work` gives the files that it wrote.
    pub(super) fn start_export(
        &mut self,
        job: JobKey,
        folder: PathBuf,
        work: impl Fn(&Path, &Replacing, &Progress) -> Result<Vec<PathBuf>> + Send + Sync + 'static,
    ) -> Result<()> {
        self.start_writing(job, move |replacing, progress| {
            let count = work(&folder, replacing, progress)?.len();
            Ok((format!("Wrote {count} files to {}", folder.display()), Vec::new()))
        })
    }

    /// Refuses work that the project being read would sweep away.
    pub(super) fn need_no_loading(&self) -> Result<()> {
        require(!self.is_running(&JobKey::Load), "Wait until the project has opened")
    }
}
