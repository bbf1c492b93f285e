//! Recording a take into the project. The take joins it with its first sound, so that the autosave
//! has it; until it is aligned, a preview stands in for its waveform and its passes.

mod marks;
mod preview;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::transport::Hearing;
use super::{Editor, JobKey};
use crate::audio::Spec;
use crate::device::{self, Event, InputChoice, Meter, Offer, Plan, Recorder, Rolling, Shared};
use crate::error::{Error, Result};
use crate::follow::State;
use crate::ops::folder_for_takes;
use crate::project::{Decisions, NewTake};
use crate::take::Place;
use crate::time::{Quarters, Seconds};
use preview::TakePreview;

/// A command to the recorder.
#[derive(Debug, Clone, PartialEq)]
pub enum RecordCommand {
    /// Opens the input to show its level, or closes it.
    Arm(bool),
    Input(InputChoice),
    ListInputs,
    ClearPeaks,
    Folder(PathBuf),
    /// Starts a take, at a known position of the shown score or wherever they begin.
    Start(Option<Quarters>),
    Stop,
}

/// Where the input stands, and the take with it.
#[derive(Debug, Clone, PartialEq)]
pub enum InputState {
    Closed,
    Failed(String),
    /// The input is being opened, and a take may be waiting for it.
    Opening(Option<NextTake>),
    Open(Spec, Offer, TakePhase),
}

/// What an open input is doing. A take holds the decisions that the recorder was given with it.
#[derive(Debug, Clone, PartialEq)]
pub enum TakePhase {
    Armed,
    Rolling(Arc<Decisions>),
    /// The take was told to stop and is being written out, and the next may be waiting for that.
    Ending(Arc<Decisions>, Option<NextTake>),
}

/// A take that was asked for, with the place where it starts if that is known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct NextTake(Option<Place>);

/// The recorder, and what the editor knows of its input and its takes.
pub(super) struct RecordingState {
    pub recorder: Recorder,
    input: InputState,
    inputs: Vec<String>,
    /// The folder for the takes of projects that are not saved.
    pub music: PathBuf,
    /// The previews of takes that are not yet aligned. That of the take being recorded is the last.
    pub previews: Vec<TakePreview>,
}

impl RecordingState {
    pub fn new(home: &Path) -> Self {
        let music = dirs::audio_dir().or_else(|| Some(dirs::home_dir()?.join("Music")));
        let music = music.map_or(home.join("takes"), |music| music.join("Attacca"));
        let (recorder, input) = (Recorder::new(), InputState::Closed);
        Self { recorder, input, inputs: Vec::new(), music, previews: Vec::new() }
    }
}

impl Editor {
    pub fn input(&self) -> &InputState {
        &self.recording.input
    }

    /// The names of the inputs, as they were last listed.
    pub fn inputs(&self) -> &[String] {
        &self.recording.inputs
    }

    pub fn meter(&self) -> Meter {
        self.recording.recorder.meter()
    }

    /// Whether a take has been asked for, and has not yet been written out.
    pub fn is_recording(&self) -> bool {
        self.is_rolling() || matches!(self.input(), InputState::Open(_, _, TakePhase::Ending(..)))
    }

    /// Whether there is a take to stop. If not, the next may be asked for while one is ending.
    pub fn is_rolling(&self) -> bool {
        use {InputState::*, TakePhase::*};
        matches!(self.input(), Opening(Some(_)) | Open(_, _, Rolling(_) | Ending(_, Some(_))))
    }

    /// Whether the recorder may have news at any moment.
    pub fn is_listening(&self) -> bool {
        matches!(self.input(), InputState::Opening(_) | InputState::Open(..))
    }

    /// The state of the follower, if a take is being followed.
    pub fn following(&self) -> Option<State> {
        self.live()?.rolling.state
    }

    /// The folder that the next take goes to.
    pub fn recording_folder(&self) -> PathBuf {
        let usual = || folder_for_takes(self.path(), self.decisions(), &self.recording.music);
        self.folders.recordings.clone().unwrap_or_else(usual)
    }

    pub(super) fn run_record(&mut self, command: RecordCommand) -> Result<()> {
        match command {
            RecordCommand::Arm(true) => self.open_input(None),
            RecordCommand::Arm(false) => {
                self.recording.recorder.close();
                self.recording.input = InputState::Closed;
            }
            RecordCommand::Input(choice) => {
                let kept = self.settings.change(|all| all.input = choice);
                self.open_input(None);
                return kept;
            }
            RecordCommand::ListInputs => self.list_inputs(),
            RecordCommand::ClearPeaks => self.recording.recorder.clear_peaks(),
            RecordCommand::Folder(folder) => self.choose_recording_folder(folder),
            RecordCommand::Start(position) => {
                self.need_no_loading()?;
                self.stop();
                let score = self.selection.score;
                self.start_take(NextTake(position.map(|position| Place { score, position })));
                if let Some(position) = position {
                    self.put_cursor(position);
                }
            }
            RecordCommand::Stop => {
                use {InputState::*, TakePhase::*};
                self.recording.recorder.stop();
                match &mut self.recording.input {
                    Opening(next) | Open(_, _, Ending(_, next)) => *next = None,
                    Open(_, _, phase) if let Rolling(planned) = phase.clone() => {
                        *phase = Ending(planned, None)
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Takes in what the recorder has done.
    pub(super) fn follow_recording(&mut self) {
        use {InputState::*, TakePhase::*};
        while let Some(event) = self.recording.recorder.next_event() {
            let mut next = None;
            match (event, &mut self.recording.input) {
                (Event::Opened(..) | Event::Closed(_), Closed) => {}
                (Event::Opened(spec, offer), Open(old_spec, old_offer, _)) => {
                    (*old_spec, *old_offer) = (spec, offer);
                }
                (Event::Opened(spec, offer), input) => {
                    if let Opening(waiting) = std::mem::replace(input, Open(spec, offer, Armed)) {
                        next = waiting;
                    }
                }
                (Event::Closed(cause), input) => {
                    log::warn!("{cause}");
                    *input = Failed(cause.to_string());
                }
                (Event::Began(take, rolling), _) => self.begin_take(take, rolling),
                (Event::Ended(cause), input) => {
                    if let Open(_, _, phase) = input
                        && let Ending(_, waiting) = std::mem::replace(phase, Armed)
                    {
                        next = waiting;
                    }
                    self.end_take(cause);
                }
            }
            if let Some(next) = next {
                self.start_take(next);
            }
        }
        self.follow_previews();
    }

    /// Keeps the take that is being recorded active, and shows the score that is being played.
    pub(super) fn keep_to_recording(&mut self) {
        let Some(live) = self.live() else { return };
        let played = live.place().map(|place| place.score);
        self.selection.take = Some(live.take);
        if let Some(score) = played.filter(|score| *score != self.selection.score) {
            (self.selection.score, self.selection.span) = (score, None);
        }
    }

    /// The place that the musicians are playing, which stands in for a playhead.
    pub(super) fn hearing_live(&self) -> Option<Hearing> {
        let live = self.live()?;
        let place = live.place().filter(|place| place.score == self.selection.score);
        Some(Hearing { take: live.take, time: live.time(), position: place.map(|at| at.position) })
    }

    fn live(&self) -> Option<&TakePreview> {
        self.recording.previews.last().filter(|preview| self.project.growing == Some(preview.take))
    }

    fn open_input(&mut self, next: Option<NextTake>) {
        self.recording.recorder.open(self.settings.input.clone());
        self.recording.input = InputState::Opening(next);
        self.list_inputs();
    }

    fn list_inputs(&mut self) {
        let work = |_: &_| Ok(device::inputs());
        self.start(JobKey::Inputs, work, |it, all| all.map(|all| it.recording.inputs = all));
    }

    /// Gives the recorder a take, or lets the take wait until the input is open and free.
    fn start_take(&mut self, take: NextTake) {
        use {InputState::*, TakePhase::*};
        let (decisions, folder) = (self.project.decisions.clone(), self.recording_folder());
        match &mut self.recording.input {
            Closed | Failed(_) => self.open_input(Some(take)),
            Opening(next) | Open(_, _, Ending(_, next)) => *next = Some(take),
            Open(_, _, phase) => {
                let start = take.0.and_then(|place| {
                    let score = decisions.listed_scores().position(|(id, _)| id == place.score)?;
                    Some(Place { score, ..place })
                });
                *phase = Rolling(decisions.clone());
                self.recording.recorder.record(Plan { decisions, start, folder });
            }
        }
    }

    fn begin_take(&mut self, new: NewTake, rolling: Shared<Rolling>) {
        let InputState::Open(_, _, phase) = &self.recording.input else { return };
        let (TakePhase::Rolling(planned) | TakePhase::Ending(planned, _)) = phase else { return };
        self.history.record("the recording", self.project.clone());
        let rate = new.rate;
        self.project.edit().takes_added = self.takes_ever_added();
        let take = self.project.edit().add_take(new);
        self.recording.previews.push(TakePreview::new(take, rate, planned, rolling));
        self.project.growing = Some(take);
        self.selection.take = Some(take);
        (self.selection.time, self.selection.times) = (Seconds(0.0), None);
        self.document.note_urgent_change();
        self.refresh();
    }

    fn end_take(&mut self, cause: Option<Error>) {
        self.follow_previews();
        self.refresh();
        let ended = self.live().map(|live| (live.take, live.rolling.length, live.time()));
        // So that Space plays back what was played last.
        if let Some(lane) = self.live_lanes().last().cloned().filter(|_| ended.is_some()) {
            self.selection.cursor = lane.score.bar_at(lane.positions().start).start;
            (self.selection.time, self.selection.span) = (lane.times().start, None);
        }
        self.project.growing = None;
        if let Some((take, length, _)) = ended {
            self.take_has_grown(take, length);
        }
        match (cause, ended) {
            (Some(cause), Some((.., Seconds(time)))) => self.report(format!(
                "Recording stopped: {cause}. The {time:.1} s until then are kept."
            )),
            (Some(cause), None) => self.report(format!("Nothing was recorded: {cause}")),
            (None, _) => {}
        }
    }
}
