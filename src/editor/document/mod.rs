//! Opening, saving and closing, so that no work is lost.

mod folders;
mod history;
mod recovery;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(super) use folders::Folders;
pub(super) use history::UndoHistory;
pub use settings::{Settings, Stored};

use super::{Editor, JobKey, refuse, require};
use crate::error::{Error, Result};
use crate::files;
use crate::ops::{self, Opened};
use crate::project::{self, Decisions, Project};
use recovery::Recovery;

/// The most work that a crash can lose, beside the time that saving takes.
const AUTOSAVE_DELAY: Duration = Duration::from_secs(2);

/// A command about the project's files.
#[derive(Debug, Clone, PartialEq)]
pub enum FileCommand {
    /// Adds scores, takes and folders to the project, or opens another project in its place.
    Open(Vec<PathBuf>),
    Save(PathBuf),
    Export(PathBuf),
    /// Looks in a folder for missing files.
    Relink(PathBuf),
    /// Closes the project, as soon as no [`WorkAtRisk`] is left.
    Leave(Leaving),
    LeaveUnsaved,
    Stay,
    /// Cancels the renders and exports that closing waits for.
    StopWriting,
    /// Leaves the work of a window that never closed to be offered next time.
    KeepAbandoned,
    DiscardAbandoned,
}

/// What closes the project.
#[derive(Debug, Clone, PartialEq)]
pub enum Leaving {
    Quit,
    New,
    Open(PathBuf),
    /// Opening the autosave of a window that never closed.
    Recover,
}

/// Work that would be lost, and that the user is asked about.
#[derive(Debug, Clone, PartialEq)]
pub enum WorkAtRisk {
    Take,
    /// A render or an export.
    Writing,
    Unsaved,
    /// The autosave of a window that never closed, with where its project had been saved.
    Abandoned(Option<PathBuf>),
}

/// Where the project is saved, and what is still to be saved.
#[derive(Default)]
pub(super) struct Document {
    path: Option<PathBuf>,
    /// The number of new alignments, which are worth saving too.
    pub alignments: u64,
    /// The decisions and that number as they were saved. Recovered work has none.
    saved: Option<(Arc<Decisions>, u64)>,
    /// A save that waits for the running one, which must not finish after it.
    next_save: Option<PathBuf>,
    autosave_due: Option<Instant>,
    recoveries: PathBuf,
    recovery: Option<Recovery>,
    abandoned: Option<Recovery>,
    pub leaving: Option<Leaving>,
    has_quit: bool,
}

impl Document {
    pub fn new(recoveries: PathBuf) -> Self {
        let (saved, abandoned) = (Some((Arc::default(), 0)), Recovery::abandoned(&recoveries));
        Self { saved, abandoned, recoveries, ..Self::default() }
    }

    pub fn note_urgent_change(&mut self) {
        self.autosave_due = Some(Instant::now());
    }

    /// The project's file, or that of its autosave while it has none.
    pub fn identity(&self) -> Option<PathBuf> {
        self.path.clone().or_else(|| Some(self.recovery.as_ref()?.project()))
    }
}

impl Editor {
    pub fn path(&self) -> Option<&Path> {
        self.document.path.as_deref()
    }

    pub fn has_unsaved_work(&self) -> bool {
        let is_saved = |(decisions, alignments): &(Arc<Decisions>, u64)| {
            *alignments == self.document.alignments
                && (Arc::ptr_eq(decisions, &self.project.decisions)
                    || (self.is_empty() && **decisions == Decisions::default()))
        };
        !self.document.saved.as_ref().is_some_and(is_saved)
    }

    pub fn is_empty(&self) -> bool {
        self.decisions().takes.is_empty() && self.score().is_none()
    }

    /// The work that the user must be asked about now, if any.
    pub fn work_at_risk(&self) -> Option<WorkAtRisk> {
        if self.document.leaving.is_none() {
            Some(WorkAtRisk::Abandoned(self.document.abandoned.as_ref()?.origin.clone()))
        } else if self.is_recording() {
            Some(WorkAtRisk::Take)
        } else if self.runs(JobKey::is_writing) {
            Some(WorkAtRisk::Writing)
        } else {
            (!self.is_running(&JobKey::Save)).then_some(WorkAtRisk::Unsaved)
        }
    }

    pub fn has_quit(&self) -> bool {
        self.document.has_quit
    }

    /// How soon [`Self::update`] must be called, if no job wakes it first.
    pub fn next_update(&self) -> Option<Duration> {
        self.next_autosave().into_iter().chain(self.next_look()).min()
    }

    fn next_autosave(&self) -> Option<Duration> {
        let due = self.document.autosave_due.filter(|_| !self.is_running(&JobKey::Autosave));
        due.map(|due| due.saturating_duration_since(Instant::now()))
    }

    pub(super) fn run_file(&mut self, command: FileCommand) -> Result<()> {
        match command {
            FileCommand::Open(paths) => self.open(paths),
            FileCommand::Save(path) => {
                let is_named = files::has_extension(&path, &[project::EXTENSION]);
                let path = if is_named { path } else { self.completed(&path, project::EXTENSION)? };
                self.document.next_save = Some(path);
            }
            FileCommand::Export(folder) => {
                let (job, project) =
                    (JobKey::Export("Exporting", folder.clone()), self.project.clone());
                self.start_export(job, folder, move |to, _| {
                    Ok(ops::export_tables(&project, to)?.len())
                })?;
            }
            FileCommand::StopWriting => self.jobs.cancel(JobKey::is_writing),
            FileCommand::Relink(folder) => self.relink(folder),
            FileCommand::Leave(leaving) => self.document.leaving = Some(leaving),
            FileCommand::KeepAbandoned => self.document.abandoned = None,
            FileCommand::LeaveUnsaved => self.leave(),
            FileCommand::Stay => self.document.leaving = None,
            FileCommand::DiscardAbandoned => Recovery::discard(&mut self.document.abandoned),
        }
        Ok(())
    }

    /// Adds an extension to the name of a file to be written. No dialog has asked about replacing a
    /// file of the longer name, so that is refused, unless it is the project's own.
    pub(super) fn completed(&self, path: &Path, extension: &str) -> Result<PathBuf> {
        let path = files::with_ending(path, &format!(".{extension}"));
        let exists = format!("{} exists. Choose it to replace it.", path.display());
        require(!path.exists() || Some(&*path) == self.path(), &exists).map(|()| path)
    }

    pub(super) fn schedule_autosave(&mut self) {
        if self.has_unsaved_work() || self.document.recovery.is_some() {
            self.document.autosave_due.get_or_insert_with(|| Instant::now() + AUTOSAVE_DELAY);
        }
    }

    /// Starts whatever save is due, and leaves once nothing is left to save.
    pub(super) fn save_if_due(&mut self) {
        if !self.is_running(&JobKey::Save)
            && let Some(path) = self.document.next_save.take()
        {
            self.save(path);
        }
        if self.next_autosave() == Some(Duration::ZERO) {
            self.document.autosave_due = None;
            if let Err(error) = self.autosave().or_else(cannot_autosave) {
                self.report(error);
            }
        }
        if self.work_at_risk() == Some(WorkAtRisk::Unsaved) && !self.has_unsaved_work() {
            self.leave();
        }
    }

    fn open(&mut self, paths: Vec<PathBuf>) {
        let job = JobKey::Open(paths.clone());
        let work = move |progress: &_| ops::sort_paths(&paths, progress);
        self.start(job, work, |editor, found| {
            let found = found?;
            found.problems.iter().for_each(|problem| editor.report(problem));
            if let Some(path) = found.project {
                return editor.run_file(FileCommand::Leave(Leaving::Open(path)));
            }
            editor.edit("opening files", |decisions| drop(found.add_to(decisions)))
        });
    }

    fn leave(&mut self) {
        let may_leave = !self.is_recording() && !self.runs(JobKey::is_writing);
        match self.document.leaving.take_if(|_| may_leave) {
            Some(Leaving::Quit) => {
                self.replace_project(Project::default(), None);
                self.document.has_quit = true;
            }
            Some(Leaving::New) => self.replace_project(Project::default(), None),
            Some(Leaving::Open(path)) => self.load(files::resolved(&path), None),
            Some(Leaving::Recover) => {
                if let Some(recovery) = self.document.abandoned.take() {
                    self.load(recovery.project(), Some(recovery));
                }
            }
            None => {}
        }
    }

    /// Opens a project in place of the present one, which stays until the other has been read.
    fn load(&mut self, path: PathBuf, recovery: Option<Recovery>) {
        let origin = recovery.as_ref().map_or(Some(path.clone()), |it| it.origin.clone());
        // The project keeps its deviations, so that its first lanes need not wait for them.
        let work = move |_: &_| ops::open(&path).inspect(|it| drop(it.project.deviations()));
        self.start(JobKey::Load, work, |editor, opened| {
            let Opened { project, missing, warnings } = opened?;
            let source = |id| project.decisions.take(id).map(|take| take.source.clone());
            let missing = missing.into_iter().filter_map(source).collect();
            editor.replace_project(project, origin.clone());
            editor.background.missing = missing;
            if recovery.is_some() {
                (editor.document.saved, editor.document.recovery) = (None, recovery);
            }
            warnings.iter().for_each(|warning| editor.report(warning));
            editor.recall_folders();
            origin.map_or(Ok(()), |path| editor.settings.change(|all| all.remember(&path)))
        });
    }

    /// Drops the jobs and the choices that belong to the present project, and puts in another.
    fn replace_project(&mut self, project: Project, path: Option<PathBuf>) {
        self.stop();
        self.jobs.cancel(|_| true);
        self.drop_recovery();
        self.document.saved = Some((project.decisions.clone(), self.document.alignments));
        (self.document.path, self.document.autosave_due) = (path, None);
        self.history = Default::default();
        self.selection = Default::default();
        self.background = Default::default();
        self.lanes = Default::default();
        self.comping = Default::default();
        self.problems.clear();
        (self.lanes.deviations, self.project) = (project.deviations(), project);
        self.recording.previews.clear();
        self.folders = Folders::new(std::mem::take(&mut self.folders.store));
        self.tabs.is_covered = false;
    }

    fn drop_recovery(&mut self) {
        self.jobs.cancel(|job| *job == JobKey::Autosave);
        Recovery::discard(&mut self.document.recovery);
    }

    fn save(&mut self, path: PathBuf) {
        let saved = (self.project.decisions.clone(), self.document.alignments);
        let project = self.project.clone();
        let work = move |_: &_| ops::save(&project, &path).map(|()| files::resolved(&path));
        self.start(JobKey::Save, work, |editor, path| {
            let path = path.inspect_err(|_| editor.document.leaving = None)?;
            editor.tell(format!("Saved {}", path.display()));
            (editor.document.path, editor.document.saved) = (Some(path.clone()), Some(saved));
            editor.drop_recovery();
            if editor.has_unsaved_work() {
                editor.document.note_urgent_change();
            }
            editor.remember_folders();
            // Alignments that came in meanwhile can be made again.
            let saved = editor.document.saved.as_ref().map(|saved| &saved.0);
            let is_safe = saved.is_some_and(|saved| Arc::ptr_eq(saved, &editor.project.decisions));
            let remembered = editor.settings.change(|all| all.remember(&path));
            if is_safe {
                editor.leave();
            }
            remembered
        });
    }

    fn autosave(&mut self) -> Result<()> {
        if !self.has_unsaved_work() {
            self.drop_recovery();
            return Ok(());
        }
        let Document { recovery, recoveries, path, .. } = &mut self.document;
        let made =
            recovery.take().map_or_else(|| Recovery::create(recoveries, path.as_deref()), Ok);
        let recovery = recovery.insert(made.map_err(|error| Error::file(recoveries, error))?);
        let (project, path) = (self.project.clone(), recovery.project());
        self.remember_folders();
        let on_done = |_: &mut _, saved: Result<()>| saved.or_else(cannot_autosave);
        self.start(JobKey::Autosave, move |_| ops::autosave(&project, &path), on_done);
        Ok(())
    }

    fn relink(&mut self, folder: PathBuf) {
        let (job, project) = (JobKey::Relink(folder.clone()), self.project.clone());
        let none = format!("None of the missing files is in {}", folder.display());
        let work = move |progress: &_| ops::relink(&project, &folder, progress);
        self.start(job, work, move |editor, moves| {
            let moves = moves?;
            require(!moves.is_empty(), &none)?;
            editor.history.record("finding the files", editor.project.clone());
            editor.project.relink(&moves);
            Ok(())
        });
    }
}

fn cannot_autosave(error: Error) -> Result<()> {
    refuse(format!("Can't autosave: {error}"))
}
