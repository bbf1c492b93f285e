//! The editor without a window, with jobs that run only when a test steps them.

mod closing;
pub mod day;
mod deriving;
mod safety;
mod scores;
mod undoing;

use std::ops::{Deref, DerefMut};
use std::path::PathBuf;
use std::sync::Arc;

use super::{Command, Editor, FileCommand, JobKey, Reply};
use crate::device::{MockOutput, Player, Recorder};
use crate::jobs::Jobs;

impl Editor {
    /// Makes jobs wait to be stepped, and records through `recorder` into `music`.
    pub fn use_mocks(&mut self, recorder: Recorder, music: PathBuf) {
        (self.recording.recorder, self.recording.music) = (recorder, music);
        (self.jobs, self.background, self.snapshot) =
            (Jobs::stepped(), Default::default(), Default::default());
    }

    /// Runs the earliest job, and takes in its result. Returns whether there was one.
    pub fn step_any_job(&mut self) -> bool {
        self.step_job(|_| true)
    }

    fn step_job(&mut self, chosen: impl Fn(&JobKey) -> bool) -> bool {
        let has_run = self.jobs.step(chosen);
        self.update();
        has_run
    }
}

/// An editor with a folder of its own.
struct Bench {
    editor: Editor,
    folder: Arc<tempfile::TempDir>,
    _output: MockOutput,
}

impl Bench {
    fn empty() -> Self {
        Self::within(Arc::new(tempfile::tempdir().unwrap()))
    }

    fn within(folder: Arc<tempfile::TempDir>) -> Self {
        let (player, _output) = Player::mock(day::RATE);
        let mut editor = Editor::new(folder.path().join("home"), player, Arc::new(|| {}));
        editor.jobs = Jobs::stepped();
        Self { editor, folder, _output }
    }

    /// Opens the day's project, truly aligned.
    fn aligned() -> Self {
        let mut bench = Self::empty();
        bench.finish(FileCommand::Open(vec![day::write_project(&bench.path("day"), |_, _| {})]));
        bench
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    /// Applies a command that must not be refused, and leaves its jobs waiting.
    fn begin(&mut self, command: impl Into<Command>) {
        self.apply(command);
        assert!(!matches!(self.reply(), Some(Reply::Refused(_))), "{:?}", self.reply());
    }

    /// Applies a command that must not be refused, and runs all jobs.
    fn finish(&mut self, command: impl Into<Command>) {
        self.begin(command);
        self.settle();
    }

    fn settle(&mut self) {
        assert!((0..1000).any(|_| !self.step_any_job()), "the jobs never end");
    }
}

impl Deref for Bench {
    type Target = Editor;

    fn deref(&self) -> &Editor {
        &self.editor
    }
}

impl DerefMut for Bench {
    fn deref_mut(&mut self) -> &mut Editor {
        &mut self.editor
    }
}
