//! The application without a window: views read an [`Editor`] and send it [`Command`]s.

mod album;
mod background;
mod command;
mod comp;
mod derived;
mod document;
mod edition;
mod edits;
mod mixing;
mod recording;
mod refresh;
mod revise;
#[cfg(test)]
pub mod tests;
mod transport;
mod view;
mod work;

use std::fmt::Display;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

pub use album::AlbumCommand;
pub use background::{CompareCommand, Compared, CostTile, MethodCommand, NotationView, TakeState};
pub use command::Command;
pub use comp::{
    CheckCommand, CompCommand, CompView, CutCommand, Delivery, Ends, KeptFault, Matching,
    MendCommand, MendPlace, Piece, Points, RepeatChoice, SpliceCommand, SpliceSide, Spot,
    SuggestCommand, Suggestions,
};
pub use document::{FileCommand, Leaving, Settings, Stored, WorkAtRisk};
pub use edition::{EditionView, PageCommand};
pub use edits::{CorrectCommand, MarkCommand, ScoreCommand, TakeCommand};
pub use mixing::{MixerChange, MixerCommand};
pub use recording::{InputState, RecordCommand};
pub use revise::{ListCommand, ListDraft, RemarkCommand, RevisionCommand, Sent};
pub use transport::PlayCommand;
pub use view::{GoCommand, Lane, Selection, Tab, TrackRow, Workspace};

use crate::device::Player;
use crate::error::{Error, Result};
use crate::jobs::{Jobs, Wake};
use crate::project::{Decisions, Project};
use crate::take::TakeId;
use crate::time::Seconds;
use work::JobKey;

/// The answer to the last command. The next one clears it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reply {
    Done(String),
    Refused(String),
}

/// The open project, what the user has chosen in it, and all that is derived from the two.
pub struct Editor {
    project: Project,
    snapshot: refresh::ProjectSnapshot,
    history: document::UndoHistory,
    selection: Selection,
    workspace: Workspace,
    tabs: view::Tabs,
    lanes: view::Lanes,
    transport: transport::Transport,
    recording: recording::RecordingState,
    folders: document::Folders,
    tapping: edits::Tapping,
    /// The mark that was made last, and when.
    last_mark: Option<(TakeId, Range<Seconds>, Instant)>,
    background: background::Background,
    presets: background::PresetList,
    comping: comp::CompState,
    mixing: mixing::Mixing,
    editions: edition::Editions,
    revising: revise::Revising,
    album: album::AlbumState,
    document: document::Document,
    settings: Stored<Settings>,
    jobs: Jobs<JobKey, Self>,
    reply: Option<Reply>,
    /// The failures of work that belongs to no take. They stay until dismissed.
    problems: Vec<String>,
    /// How the files that came last were made into takes. It stays until dismissed.
    notes: Vec<String>,
}

impl Editor {
    /// Makes an editor that keeps its files in `home`. `wake` asks for a call of [`Self::update`].
    pub fn new(home: PathBuf, mut player: Player, wake: Wake) -> Self {
        let settings = Stored::<Settings>::load(home.join("settings.json"));
        player.choose_output(settings.output.clone());
        // Aligning one take uses several cores by itself.
        let at_once =
            std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(2));
        Self {
            project: Project::default(),
            snapshot: Default::default(),
            history: Default::default(),
            selection: Selection::default(),
            workspace: Workspace::default(),
            tabs: Default::default(),
            lanes: Default::default(),
            transport: transport::Transport::new(player),
            recording: recording::RecordingState::new(&home),
            folders: document::Folders::new(home.join("folders.json")),
            tapping: Default::default(),
            last_mark: None,
            background: Default::default(),
            presets: background::PresetList::new(&home),
            comping: Default::default(),
            mixing: Default::default(),
            editions: Default::default(),
            revising: Default::default(),
            album: Default::default(),
            document: document::Document::new(home.join("recovery")),
            settings,
            jobs: Jobs::new(at_once, wake),
            reply: None,
            problems: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Carries out a command, or leaves the reason why not as the reply.
    pub fn apply(&mut self, command: impl Into<Command>) {
        let command = command.into();
        let is_unasked =
            matches!(command, Command::Page(PageCommand::Show(..)) | Command::Engrave(_));
        if !is_unasked
            && !matches!(command, Command::ShowCosts(_) | Command::File(FileCommand::CheckFiles))
        {
            self.reply = None;
        }
        let workspace = Workspace::needed_by(&command).unwrap_or(self.workspace);
        let allowed = self.allows(&command).and_then(|()| self.enter_workspace(workspace));
        if let Err(error) = allowed.and_then(|()| self.run(command)) {
            self.tell_refusal(error);
        }
        self.save_if_due();
        self.refresh();
    }

    /// Takes in what jobs, the player and the recorder have done since the last call.
    pub fn update(&mut self) {
        while let Some(on_done) = self.jobs.finished() {
            if let Err(error) = on_done(self) {
                self.report(error);
            }
            self.refresh();
        }
        self.follow_playback();
        self.follow_recording();
        self.look_if_due();
        self.save_if_due();
        self.refresh();
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    pub fn decisions(&self) -> &Decisions {
        &self.project.decisions
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn reply(&self) -> Option<&Reply> {
        self.reply.as_ref()
    }

    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Replies that a command was not carried out, and why.
    pub fn tell_refusal(&mut self, reason: impl Display) {
        log::warn!("{reason}");
        self.reply = Some(Reply::Refused(reason.to_string()));
    }

    fn tell(&mut self, done: impl Into<String>) {
        self.reply = Some(Reply::Done(done.into()));
    }

    fn report(&mut self, problem: impl Display) {
        if !self.problems.contains(&problem.to_string()) {
            log::warn!("{problem}");
            self.problems.push(problem.to_string());
        }
    }

    /// Makes one step of undo, named to follow "Undo".
    fn edit(&mut self, name: &'static str, change: impl FnOnce(&mut Decisions)) -> Result<()> {
        self.try_edit(name, |decisions| {
            change(decisions);
            Ok(())
        })
    }

    /// Makes one step of undo of a change that may be refused, which then leaves no trace.
    fn try_edit(
        &mut self,
        name: &'static str,
        change: impl FnOnce(&mut Decisions) -> Result<()>,
    ) -> Result<()> {
        let before = Decisions { takes_added: self.takes_ever_added(), ..self.decisions().clone() };
        let mut decisions = before.clone();
        change(&mut decisions)?;
        if decisions != before {
            self.history.record(name, self.project.clone());
            self.project.decisions = Arc::new(decisions);
            self.refresh();
        }
        Ok(())
    }
}

fn refuse<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::Refused(reason.into()))
}

/// Gives the value that a command needs, or else refuses the command for `reason`.
pub fn need<T>(value: Option<T>, reason: &str) -> Result<T> {
    value.map_or_else(|| refuse(reason), Ok)
}

/// Refuses a command for `reason`, unless its precondition holds.
pub fn require(holds: bool, reason: &str) -> Result<()> {
    need(holds.then_some(()), reason)
}
