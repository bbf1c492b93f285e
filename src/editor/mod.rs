//! The application without a window: views read an [`Editor`] and send it [`Command`]s.

mod background;
mod comp;
mod document;
mod edits;
mod recording;
mod transport;
mod view;

use std::path::PathBuf;
use std::sync::Arc;

pub use background::aligning::{Costs, TakeState};
pub use background::curves::{Compared, Comparing, View};
pub use background::methods::Choosing;
pub use comp::{
    CompView, Comping, Cutting, Delivery, Ends, Piece, Points, Repeats, Sound, Splicing, Spot,
    Suggesting, Suggestions,
};
pub use document::settings::{Settings, Stored};
pub use document::{Filing, Leaving};
pub use edits::corrections::Correction;
pub use edits::marks::Marking;
pub use edits::mending::Mend;
pub use edits::takes::TakeEdit;
pub use recording::{Input, Recording};
pub use transport::Audition;
pub use view::lanes::{Lane, Row};
pub use view::navigation::Go;
pub use view::selection::Selection;

use crate::align::Tile;
use crate::audio::Source;
use crate::device::{Player, Recorder};
use crate::error::{Error, Result};
use crate::jobs::{Jobs, Urgency, Wake};
use crate::progress::Progress;
use crate::project::{Decisions, Project};
use crate::take::TakeId;

/// Something that the user asked for.
#[derive(Debug, Clone, PartialEq)]
pub enum Command {
    File(Filing),
    Go(Go),
    Audition(Audition),
    Record(Recording),
    /// New recordings in this folder join the project; None stops that.
    Watch(Option<PathBuf>),
    /// Of the active take.
    Take(TakeEdit),
    Mark(Marking),
    Correct(Correction),
    Choose(Choosing),
    Mend(Mend),
    Compare(Comparing),
    Comp(Comping),
    Cut(Cutting),
    Splice(Splicing),
    Suggest(Suggesting),
    Undo,
    Redo,
    CancelAligning(Option<TakeId>),
    /// Works out this part of the active take's cost matrix.
    FindCosts(Tile),
    DismissProblems,
}

macro_rules! commands_from {
    ($($variant:ident($group:ty)),+) => {$(
        impl From<$group> for Command {
            fn from(command: $group) -> Self {
                Self::$variant(command)
            }
        }
    )+};
}

commands_from! {
    File(Filing), Go(Go), Audition(Audition), Take(TakeEdit), Mark(Marking), Correct(Correction),
    Mend(Mend), Comp(Comping), Cut(Cutting), Splice(Splicing), Suggest(Suggesting),
    Compare(Comparing), Choose(Choosing), Record(Recording)
}

/// The answer to the last command. The next one clears it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reply {
    Done(String),
    Refused(String),
}

#[derive(Debug, Clone, PartialEq)]
enum Job {
    Open(Vec<PathBuf>),
    Load,
    Align(TakeId),
    Peaks(Source),
    Evidence,
    Costs,
    Matrix,
    Presets,
    Save,
    Autosave,
    Export,
    Relink,
    Regroup(TakeId),
    ReadScore,
    Sound(Source),
    Compare,
    ExportAnalysis,
    Annotations,
    Outputs,
    Inputs,
    Look,
    Comp,
    Splices,
    Closeup,
    Deliver,
}

/// What a finished job does to the editor.
type Sequel = Box<dyn FnOnce(&mut Editor) -> Result<()> + Send>;

pub struct Editor {
    project: Project,
    history: document::history::History,
    selection: Selection,
    lanes: view::lanes::Lanes,
    transport: transport::Transport,
    recording: recording::State,
    folders: document::folders::Folders,
    tapping: edits::corrections::Tapping,
    analysis: background::aligning::Analysis,
    methods: background::methods::Methods,
    comping: comp::State,
    curves: background::curves::Curves,
    document: document::Document,
    settings: Stored<Settings>,
    jobs: Jobs<Job, Sequel>,
    reply: Option<Reply>,
    /// Failures of work that belongs to no take. They stay until dismissed.
    problems: Vec<String>,
}

impl Editor {
    /// Settings and autosaves are kept in `home`. `wake` asks for a call of [`Self::update`].
    pub fn new(home: PathBuf, mut player: Player, wake: Wake) -> Self {
        let settings = Stored::<Settings>::load(home.join("settings.json"));
        player.choose_output(settings.output.clone());
        // Aligning one take uses several cores by itself.
        let at_once =
            std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(2));
        let music = dirs::audio_dir().or_else(|| Some(dirs::home_dir()?.join("Music")));
        let music = music.map_or(home.join("takes"), |music| music.join("Attacca"));
        Self {
            project: Project::default(),
            history: Default::default(),
            selection: Selection::default(),
            lanes: Default::default(),
            transport: transport::Transport::new(player),
            recording: recording::State::new(Recorder::new(), music),
            folders: document::folders::Folders::new(home.join("folders.json")),
            tapping: Default::default(),
            analysis: Default::default(),
            methods: background::methods::Methods::new(&home),
            comping: Default::default(),
            curves: Default::default(),
            document: document::Document::new(home.join("recovery")),
            settings,
            jobs: Jobs::new(at_once, wake),
            reply: None,
            problems: Vec::new(),
        }
    }

    pub fn apply(&mut self, command: impl Into<Command>) {
        let command = command.into();
        if !matches!(command, Command::FindCosts(_)) {
            self.reply = None;
        }
        if let Err(error) = self.run(command) {
            self.reply = Some(Reply::Refused(error.to_string()));
        }
        self.keep_to_recording();
        self.load_active_evidence();
        self.load_closeup();
    }

    fn run(&mut self, command: Command) -> Result<()> {
        if self.would_disturb_recording(&command) {
            return refuse("Stop recording first");
        }
        match command {
            Command::Record(recording) => self.record(recording)?,
            Command::Watch(folder) => self.watch_folder(folder),
            Command::File(filing) => self.file(filing)?,
            Command::Go(go) => self.go(go)?,
            Command::Audition(audition) => self.audition(audition)?,
            Command::Take(edit) => self.edit_active_take(edit)?,
            Command::Mark(marking) => self.mark(marking)?,
            Command::Correct(correction) => self.correct(correction)?,
            Command::Choose(choosing) => self.choose_method(choosing)?,
            Command::Mend(mend) => self.mend(mend)?,
            Command::Comp(comping) => self.run_comping(comping)?,
            Command::Cut(cutting) => self.run_cutting(cutting)?,
            Command::Splice(splicing) => self.run_splicing(splicing)?,
            Command::Suggest(suggesting) => self.run_suggesting(suggesting)?,
            Command::Compare(comparing) => self.compare(comparing)?,
            Command::Undo => self.undo()?,
            Command::Redo => self.redo()?,
            Command::CancelAligning(take) => self.cancel_aligning(take),
            Command::FindCosts(tile) => self.find_costs(tile),
            Command::DismissProblems => self.problems.clear(),
        }
        Ok(())
    }

    /// Takes in what jobs, the player and the recorder have done since the last call.
    pub fn update(&mut self) {
        while let Some((_, sequel)) = self.jobs.finished() {
            match sequel.and_then(|sequel| sequel(self)) {
                Ok(()) | Err(Error::Cancelled) => {}
                Err(error) => self.report(error),
            }
        }
        self.follow_playback();
        self.follow_recording();
        self.look_if_due();
        self.load_active_evidence();
        self.load_closeup();
        self.refresh_curves();
        self.keep_safe();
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

    /// The most telling of the work under way, and the share of it that is done.
    pub fn activity(&self) -> Option<(String, f32)> {
        let foreground = self.jobs.unfinished().find_map(|(job, fraction)| {
            let name = match job {
                Job::Open(_) | Job::Load => "Opening",
                Job::Save => "Saving",
                Job::Export => "Exporting",
                Job::Deliver => "Writing the comp",
                Job::Comp | Job::Splices => "Finding splices",
                Job::ExportAnalysis => "Analyzing",
                Job::Sound(_) => "Measuring loudness",
                Job::Matrix => "Drawing the cost matrix",
                Job::Relink => "Looking for files",
                Job::Regroup(_) => "Regrouping",
                Job::ReadScore => "Reading the score",
                _ => return None,
            };
            Some((name.to_owned(), fraction))
        });
        foreground.or_else(|| self.analysis_activity())
    }

    pub fn is_idle(&self) -> bool {
        self.jobs.unfinished().next().is_none()
    }

    /// Runs `work` on another thread, then `sequel` here. An error of either is reported.
    fn start<T: Send + 'static>(
        &mut self,
        job: Job,
        urgency: Urgency,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        sequel: impl FnOnce(&mut Self, Result<T>) -> Result<()> + Send + 'static,
    ) {
        self.jobs.start(job, urgency, move |progress| {
            let result = work(progress);
            Ok(Box::new(move |editor: &mut Self| sequel(editor, result)) as Sequel)
        });
    }

    fn is_running(&self, job: &Job) -> bool {
        self.jobs.fraction(job).is_some()
    }

    fn report(&mut self, problem: impl ToString) {
        let problem = problem.to_string();
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }

    /// Makes one step of undo, named to follow "Undo". A refused change leaves no trace.
    fn edit(
        &mut self,
        name: &'static str,
        change: impl FnOnce(&mut Decisions) -> Result<()>,
    ) -> Result<()> {
        let mut decisions = Decisions::clone(&self.project.decisions);
        change(&mut decisions)?;
        if decisions != *self.project.decisions {
            self.history.record(name, self.project.clone());
            self.project.decisions = Arc::new(decisions);
            self.project_changed();
        }
        Ok(())
    }

    fn project_changed(&mut self) {
        self.document.note_change();
        self.remember_folders();
        self.schedule_analysis();
        self.mend_selection();
        self.stop_if_take_is_gone();
    }
}

fn refuse<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::Refused(reason.into()))
}
