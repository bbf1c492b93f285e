//! Opening, saving and closing, so that no work is lost.

pub mod folders;
pub mod history;
pub mod recovery;
pub mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Editor, Job, Reply, Selection, refuse};
use crate::error::{Error, Result};
use crate::files;
use crate::jobs::Urgency;
use crate::ops::{self, Opened};
use crate::project::{self, Decisions, Project};
use recovery::Recovery;

/// The most work that a crash can lose, beside the time that saving takes.
const AUTOSAVE_DELAY: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, PartialEq)]
pub enum Filing {
    /// Scores, takes and folders join the project; a project replaces it.
    Open(Vec<PathBuf>),
    Save(PathBuf),
    Export(PathBuf),
    /// Looks in a folder for missing files.
    Relink(PathBuf),
    /// Waits for an answer if there is unsaved work.
    Leave(Leaving),
    LeaveUnsaved,
    Stay,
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
    /// For the autosave of a window that never closed.
    Recover,
}

pub struct Document {
    path: Option<PathBuf>,
    /// Counts new alignments, which are worth saving too.
    alignments: u64,
    /// None for recovered work.
    saved: Option<(Arc<Decisions>, u64)>,
    /// Asked for while another save was running, which must not finish after it.
    next_save: Option<PathBuf>,
    autosave_due: Option<Instant>,
    recoveries: PathBuf,
    recovery: Option<Recovery>,
    abandoned: Option<Recovery>,
    leaving: Option<Leaving>,
    has_quit: bool,
}

impl Document {
    pub fn new(recoveries: PathBuf) -> Self {
        Self {
            path: None,
            alignments: 0,
            saved: Some((Arc::default(), 0)),
            next_save: None,
            autosave_due: None,
            abandoned: Recovery::abandoned(&recoveries),
            recoveries,
            recovery: None,
            leaving: None,
            has_quit: false,
        }
    }

    pub fn note_change(&mut self) {
        self.autosave_due.get_or_insert_with(|| Instant::now() + AUTOSAVE_DELAY);
    }

    pub fn note_urgent_change(&mut self) {
        self.autosave_due = Some(Instant::now());
    }

    /// The project's file, or that of its autosave while it has none.
    pub fn identity(&self) -> Option<PathBuf> {
        self.path.clone().or_else(|| Some(self.recovery.as_ref()?.project()))
    }

    pub fn note_new_alignment(&mut self) {
        self.alignments += 1;
        self.note_change();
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

    /// Whether closing waits for the user to say what becomes of unsaved work.
    pub fn asks_about_unsaved_work(&self) -> bool {
        self.document.leaving.is_some() && !self.is_running(&Job::Save) && !self.is_recording()
    }

    /// Whether closing waits for the take to end.
    pub fn asks_about_recording(&self) -> bool {
        self.document.leaving.is_some() && self.is_recording()
    }

    /// Some if a window never closed, with where its project had been saved.
    pub fn abandoned_work(&self) -> Option<Option<PathBuf>> {
        self.document
            .abandoned
            .as_ref()
            .filter(|_| self.document.leaving.is_none())
            .map(Recovery::origin)
    }

    pub fn has_quit(&self) -> bool {
        self.document.has_quit
    }

    /// How soon [`Self::update`] must be called, if no job wakes it first.
    pub fn next_update(&self) -> Option<Duration> {
        self.next_autosave().into_iter().chain(self.next_look()).min()
    }

    fn next_autosave(&self) -> Option<Duration> {
        let due = self.document.autosave_due.filter(|_| !self.is_running(&Job::Autosave));
        due.map(|due| due.saturating_duration_since(Instant::now()))
    }

    pub(super) fn file(&mut self, filing: Filing) -> Result<()> {
        match filing {
            Filing::Open(paths) => self.open(paths),
            Filing::Save(path) if files::has_extension(&path, &[project::EXTENSION]) => {
                self.document.next_save = Some(path);
            }
            Filing::Save(path) => {
                let path = files::with_ending(&path, &format!(".{}", project::EXTENSION));
                // No dialog has asked about replacing a file of this name.
                if path.exists() && Some(&*path) != self.path() {
                    return refuse(format!("{} exists. Choose it to replace it.", path.display()));
                }
                self.document.next_save = Some(path);
            }
            Filing::Export(folder) => self.export(folder),
            Filing::Relink(folder) => self.relink(folder),
            Filing::Leave(leaving) => self.document.leaving = Some(leaving),
            Filing::KeepAbandoned => self.document.abandoned = None,
            Filing::LeaveUnsaved => self.leave(),
            Filing::Stay => self.document.leaving = None,
            Filing::DiscardAbandoned => {
                self.document.abandoned.take().into_iter().for_each(Recovery::discard);
            }
        }
        self.keep_safe();
        Ok(())
    }

    /// Starts whatever save is due, and leaves once nothing is left to save.
    pub(super) fn keep_safe(&mut self) {
        if !self.is_running(&Job::Save)
            && let Some(path) = self.document.next_save.take()
        {
            self.save(path);
        }
        if self.next_autosave() == Some(Duration::ZERO) {
            self.document.autosave_due = None;
            if let Err(error) = self.autosave() {
                self.report(format!("Can't autosave: {error}"));
            }
        }
        if self.asks_about_unsaved_work() && !self.has_unsaved_work() {
            self.leave();
        }
    }

    fn open(&mut self, paths: Vec<PathBuf>) {
        let job = Job::Open(paths.clone());
        let work = move |progress: &_| ops::sort_paths(&paths, progress);
        self.start(job, Urgency::Now, work, |editor, found| {
            let found = found?;
            found.problems.iter().for_each(|problem| editor.report(problem));
            if let Some(path) = found.project {
                return editor.file(Filing::Leave(Leaving::Open(path)));
            }
            editor.edit("opening files", |decisions| {
                found.add_to(decisions);
                Ok(())
            })
        });
    }

    fn leave(&mut self) {
        let may_leave = !self.is_recording();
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

    /// The present project stays until the other has been read.
    fn load(&mut self, path: PathBuf, recovery: Option<Recovery>) {
        let read = path.clone();
        self.start(
            Job::Load,
            Urgency::Now,
            move |_| ops::open(&read),
            |editor, opened| {
                let Opened { project, missing, warnings, .. } = opened?;
                let source = |id| project.decisions.take(id).map(|take| take.source.clone());
                let missing = missing.into_iter().filter_map(source).collect();
                let path = recovery.as_ref().map_or(Some(path), Recovery::origin);
                editor.replace_project(project, path.clone());
                editor.analysis.missing = missing;
                if recovery.is_some() {
                    (editor.document.saved, editor.document.recovery) = (None, recovery);
                }
                warnings.iter().for_each(|warning| editor.report(warning));
                editor.recall_folders();
                editor.schedule_analysis();
                path.map_or(Ok(()), |path| editor.settings.change(|all| all.remember(&path)))
            },
        );
    }

    fn replace_project(&mut self, project: Project, path: Option<PathBuf>) {
        self.stop();
        self.jobs.cancel(|_| true);
        self.drop_recovery();
        self.document.saved = Some((project.decisions.clone(), self.document.alignments));
        (self.document.path, self.document.autosave_due) = (path, None);
        (self.project, self.selection) = (project, Selection::default());
        (self.history, self.analysis, self.problems) = Default::default();
        (self.comping, self.curves) = Default::default();
        self.forget_sketches();
        self.forget_folders();
        self.mend_selection();
    }

    fn drop_recovery(&mut self) {
        self.jobs.cancel(|job| *job == Job::Autosave);
        self.document.recovery.take().into_iter().for_each(Recovery::discard);
    }

    fn save(&mut self, path: PathBuf) {
        let saved = (self.project.decisions.clone(), self.document.alignments);
        let project = self.project.clone();
        let work = move |_: &_| ops::save(&project, &path).map(|_| files::resolved(&path));
        self.start(Job::Save, Urgency::Now, work, |editor, path| {
            let path = path.inspect_err(|_| editor.document.leaving = None)?;
            editor.reply = Some(Reply::Done(format!("Saved {}", path.display())));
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
        let recovery = match recovery {
            Some(recovery) => recovery,
            None => recovery.insert(
                Recovery::create(recoveries, path.as_deref())
                    .map_err(|error| Error::file(recoveries, error))?,
            ),
        };
        let (project, path) = (self.project.clone(), recovery.project());
        self.remember_folders();
        self.start(
            Job::Autosave,
            Urgency::Now,
            move |_| ops::autosave(&project, &path),
            |_, saved| saved.or_else(|error| refuse(format!("Can't autosave: {error}"))),
        );
        Ok(())
    }

    fn export(&mut self, folder: PathBuf) {
        let project = self.project.clone();
        let work = move |_: &_| {
            Ok((ops::export_tables(&project, &folder, &Default::default())?.len(), folder))
        };
        self.start(Job::Export, Urgency::Now, work, |editor, written| {
            let (count, folder) = written?;
            editor.reply =
                Some(Reply::Done(format!("Wrote {count} files to {}", folder.display())));
            Ok(())
        });
    }

    fn relink(&mut self, folder: PathBuf) {
        let (project, name) = (self.project.clone(), folder.display().to_string());
        let work = move |progress: &_| ops::relink(&project, &folder, progress);
        self.start(Job::Relink, Urgency::Now, work, move |editor, moves| {
            let moves = moves?;
            if moves.is_empty() {
                return refuse(format!("None of the missing files is in {name}"));
            }
            editor.history.record("finding the files", editor.project.clone());
            editor.project.relink(&moves);
            editor.project_changed();
            Ok(())
        });
    }
}
