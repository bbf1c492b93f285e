//! Saving the project when the user asks, and autosaving it against a crash.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Document, Recovery, WorkAtRisk};
use crate::editor::{Editor, JobKey, refuse};
use crate::error::{Error, Result};
use crate::files::{identity, resolved};
use crate::ops::{autosave, save, save_over};

/// The most work that a crash can lose, beside the time that saving takes.
const AUTOSAVE_DELAY: Duration = Duration::from_secs(2);

impl Editor {
    /// How soon [`Self::update`] must be called, if no job wakes it first.
    pub fn next_update(&self) -> Option<Duration> {
        self.next_autosave().into_iter().chain(self.next_look()).min()
    }

    fn next_autosave(&self) -> Option<Duration> {
        let due = self.document.autosave_due.filter(|_| !self.is_running(&JobKey::Autosave));
        due.map(|due| due.saturating_duration_since(Instant::now()))
    }

    pub(in crate::editor) fn schedule_autosave(&mut self) {
        if self.has_unsaved_work() || self.document.recovery.is_some() {
            self.document.autosave_due.get_or_insert_with(|| Instant::now() + AUTOSAVE_DELAY);
        }
    }

    /// Starts whatever save is due, and leaves once nothing is left to save.
    pub(in crate::editor) fn save_if_due(&mut self) {
        if !self.is_running(&JobKey::Save)
            && let Some((path, replaces)) = self.document.next_save.take()
        {
            self.save(path, replaces);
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

    pub(super) fn drop_recovery(&mut self) {
        self.jobs.cancel(|job| *job == JobKey::Autosave);
        Recovery::discard(&mut self.document.recovery);
    }

    fn save(&mut self, path: PathBuf, replaces: bool) {
        let saved = (self.project.decisions.clone(), self.document.alignments);
        let (project, own, knew) =
            (self.project.clone(), self.document.path.clone(), self.document.digest);
        let work = move |_: &_| {
            // Any other file is one that the file dialog has asked about.
            let is_own = own.is_some_and(|own| identity(&own) == identity(&path));
            let saved = match is_own && !replaces {
                true => save_over(&project, &path, knew),
                false => save(&project, &path),
            };
            saved.map(|digest| (resolved(&path), digest))
        };
        self.start(JobKey::Save, work, |editor, result| {
            if matches!(result, Err(Error::Changed { .. })) {
                editor.document.is_outdated = true;
                return Ok(());
            }
            let (path, digest) = result.inspect_err(|_| editor.document.leaving = None)?;
            editor.document.digest = Some(digest);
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

    /// Gives the path to autosave to, unless nothing is unsaved.
    fn prepare_autosave(&mut self) -> Result<Option<PathBuf>> {
        if !self.has_unsaved_work() {
            self.drop_recovery();
            return Ok(None);
        }
        let Document { recovery, recoveries, path, digest, .. } = &mut self.document;
        let made = recovery
            .take()
            .map_or_else(|| Recovery::create(recoveries, path.as_deref(), *digest), Ok);
        let recovery = recovery.insert(made.map_err(|error| Error::file(recoveries, error))?);
        let path = recovery.project();
        self.remember_folders();
        Ok(Some(path))
    }

    fn autosave(&mut self) -> Result<()> {
        let Some(path) = self.prepare_autosave()? else { return Ok(()) };
        let project = self.project.clone();
        let on_done = |_: &mut _, saved: Result<()>| saved.or_else(cannot_autosave);
        self.start(JobKey::Autosave, move |_| autosave(&project, &path), on_done);
        Ok(())
    }

    /// Writes the autosave at once, for when the system ends the program with no question.
    pub fn autosave_now(&mut self) {
        self.jobs.cancel(|job| *job == JobKey::Autosave);
        let saved = self.prepare_autosave().and_then(|path| match path {
            Some(path) => autosave(&self.project, &path),
            None => Ok(()),
        });
        saved.or_else(cannot_autosave).unwrap_or_else(|error| self.report(error));
    }
}

fn cannot_autosave(error: Error) -> Result<()> {
    refuse(format!("Can't autosave: {error}"))
}
