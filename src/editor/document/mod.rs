//! Opening, saving and closing, so that no work is lost.

mod folders;
mod history;
mod recovery;
mod saving;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

pub(super) use folders::Folders;
pub(super) use history::UndoHistory;
pub use settings::{Settings, Stored};

use super::work::Writing;
use super::{Editor, JobKey, require};
use crate::error::Result;
use crate::files;
use crate::ops::{self, Opened};
use crate::project::{self, Decisions, FileDigest, Project};
use recovery::Recovery;

/// A command about the project's files.
#[derive(Debug, Clone, PartialEq)]
pub enum FileCommand {
    /// Adds scores, takes and folders to the project, or opens another project in its place.
    Open(Vec<PathBuf>),
    /// Saves, but not over what another program has saved to the project's own file.
    Save(PathBuf),
    /// Replaces the files that the user is being asked about.
    Replace,
    /// Looks for takes that another program has changed.
    CheckFiles,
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
    /// Files that a render or an export would replace, and that are not Attacca's own.
    NotOurs(Vec<PathBuf>),
    /// What another program has saved to the project's file.
    SavedElsewhere,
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
    /// What the file held when it was last opened or saved.
    digest: Option<FileDigest>,
    /// Whether a save was refused because the file holds something else.
    is_outdated: bool,
    /// The renders and exports that wait for leave to replace files.
    pub held_up: Vec<Writing>,
    /// A save that waits for the running one, which must not finish after it.
    /// With it comes whether it may replace whatever is there.
    next_save: Option<(PathBuf, bool)>,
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
        if let Some(writing) = self.document.held_up.last() {
            Some(WorkAtRisk::NotOurs(writing.replaces.clone()))
        } else if self.document.is_outdated {
            Some(WorkAtRisk::SavedElsewhere)
        } else if self.document.leaving.is_none() {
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

    pub(super) fn run_file(&mut self, command: FileCommand) -> Result<()> {
        match command {
            FileCommand::Open(paths) => self.open(paths),
            FileCommand::Save(path) => {
                let is_named = files::has_extension(&path, &[project::EXTENSION]);
                let path = if is_named { path } else { self.completed(&path)? };
                (self.document.next_save, self.document.is_outdated) = (Some((path, false)), false);
            }
            FileCommand::Replace => match self.document.held_up.pop() {
                Some(writing) => self.write(writing)?,
                None if std::mem::take(&mut self.document.is_outdated) => {
                    self.document.next_save = self.document.path.clone().map(|path| (path, true));
                }
                None => {}
            },
            FileCommand::CheckFiles => self.check_files(),
            FileCommand::Export(folder) => {
                let (job, project) =
                    (JobKey::Export("Exporting", folder.clone()), self.project.clone());
                self.start_export(job, folder, move |to, replacing, _| {
                    ops::export_tables(&project, to, replacing)
                })?;
            }
            FileCommand::StopWriting => self.jobs.cancel(JobKey::is_writing),
            FileCommand::Relink(folder) => self.relink(folder),
            FileCommand::Leave(leaving) => {
                self.notes.clear();
                self.document.leaving = Some(leaving);
            }
            FileCommand::KeepAbandoned => self.document.abandoned = None,
            FileCommand::LeaveUnsaved => self.leave(),
            FileCommand::Stay => {
                self.document.held_up.pop();
                (self.document.leaving, self.document.is_outdated) = (None, false);
            }
            FileCommand::DiscardAbandoned => Recovery::discard(&mut self.document.abandoned),
        }
        Ok(())
    }

    /// Adds the extension to the name of a project. No dialog has asked about replacing a
    /// file of the longer name, so that is refused, unless it is the project's own.
    fn completed(&self, path: &Path) -> Result<PathBuf> {
        let path = files::with_ending(path, &format!(".{}", project::EXTENSION));
        let exists = format!("{} exists. Choose it to replace it.", path.display());
        require(!path.exists() || Some(&*path) == self.path(), &exists).map(|()| path)
    }

    fn open(&mut self, paths: Vec<PathBuf>) {
        let job = JobKey::Open(paths.clone());
        let work = move |progress: &_| ops::sort_paths(&paths, progress);
        self.start(job, work, |editor, found| {
            let found = found?;
            found.problems.iter().for_each(|problem| editor.report(problem));
            editor.notes.clone_from(&found.notes);
            if let Some(path) = found.project {
                editor.document.leaving = Some(Leaving::Open(path));
                return Ok(());
            }
            found.editions.iter().for_each(|edition| editor.choose_edition(edition));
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
            let Opened { project, missing, warnings, digest } = opened?;
            let source = |id| project.decisions.take(id).map(|take| take.source.clone());
            let missing = missing.into_iter().filter_map(source).collect();
            editor.replace_project(project, origin.clone());
            editor.background.missing = missing;
            editor.document.digest = recovery.as_ref().map_or(digest, |it| it.digest);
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
        self.editions = Default::default();
        self.revising = Default::default();
        self.album = Default::default();
        self.problems.clear();
        (self.lanes.deviations, self.project) = (project.deviations(), project);
        self.recording.previews.clear();
        self.folders = Folders::new(std::mem::take(&mut self.folders.store));
        self.tabs.is_covered = false;
    }

    fn check_files(&mut self) {
        let project = self.project.clone();
        self.start(
            JobKey::CheckFiles,
            move |_| Ok(ops::changed_takes(&project)),
            |editor, takes| {
                for (id, length) in takes? {
                    let Some(take) = editor.decisions().take(id) else { continue };
                    editor.tell(format!("{} has changed, so it is aligned again", take.name));
                    editor.take_has_grown(id, length);
                }
                Ok(())
            },
        );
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
