//! Recording a take into the project. The take joins it with its first sound, so that the autosave
//! has it; until it is aligned, a sketch stands in for its waveform and its passes.

mod guard;
mod marks;
mod sketch;

use std::path::PathBuf;
use std::sync::Arc;

use super::transport::Hearing;
use super::{Editor, Go, Job, refuse};
use crate::audio::Spec;
use crate::device::{self, Event, InputChoice, Meter, Offer, Plan, Recorder, Rolling, Shared};
use crate::error::{Error, Result};
use crate::jobs::Urgency;
use crate::project::{Decisions, NewTake};
use crate::take::Place;
use crate::time::{Quarters, Seconds};
use crate::{follow, ops};
use sketch::Sketch;

#[derive(Debug, Clone, PartialEq)]
pub enum Recording {
    /// Opens the input to show its level, or closes it.
    Arm(bool),
    Input(InputChoice),
    ListInputs,
    ClearPeaks,
    Folder(PathBuf),
    /// With the place in the shown score where they will begin, if it is known.
    Start(Option<Quarters>),
    Stop,
}

/// Where the input stands.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Input {
    #[default]
    Closed,
    Opening,
    Open(Spec, Offer),
    Failed(String),
}

pub(super) struct State {
    recorder: Recorder,
    input: Input,
    inputs: Vec<String>,
    /// Holds the takes of projects that are not saved.
    music: PathBuf,
    /// A take that waits for the input to open, or for the last one to end, and where it starts.
    asked: Option<Option<Place>>,
    /// What the project was when the recorder was given a take, until that take has ended.
    planned: Option<Arc<Decisions>>,
    /// That take was told to stop, and is being written out.
    is_ending: bool,
    /// That of the take being recorded is the last.
    sketches: Vec<Sketch>,
}

impl State {
    pub fn new(recorder: Recorder, music: PathBuf) -> Self {
        let (input, inputs, asked, planned, is_ending, sketches) = Default::default();
        Self { recorder, input, inputs, music, asked, planned, is_ending, sketches }
    }
}

impl Editor {
    #[cfg(test)]
    pub fn record_through(&mut self, recorder: Recorder, music: PathBuf) {
        self.recording = State::new(recorder, music);
    }

    pub fn input(&self) -> &Input {
        &self.recording.input
    }

    /// As last listed.
    pub fn inputs(&self) -> &[String] {
        &self.recording.inputs
    }

    pub fn meter(&self) -> Meter {
        self.recording.recorder.meter()
    }

    pub fn is_recording(&self) -> bool {
        self.recording.planned.is_some() || self.recording.asked.is_some()
    }

    /// Whether there is a take to stop. If not, the next may be asked for while one is still ending.
    pub fn is_rolling(&self) -> bool {
        self.recording.asked.is_some() || self.is_recording() && !self.recording.is_ending
    }

    /// Whether the recorder may have news at any moment.
    pub fn is_listening(&self) -> bool {
        self.is_recording() || matches!(self.input(), Input::Opening | Input::Open(..))
    }

    /// None unless a take is being followed.
    pub fn following(&self) -> Option<follow::State> {
        self.live()?.rolling.state
    }

    /// Where the next take goes.
    pub fn recording_folder(&self) -> PathBuf {
        let usual = || ops::folder_for_takes(self.path(), self.decisions(), &self.recording.music);
        self.folders.recordings.clone().unwrap_or_else(usual)
    }

    pub(super) fn record(&mut self, recording: Recording) -> Result<()> {
        match recording {
            Recording::Arm(true) => self.open_input(),
            Recording::Arm(false) => {
                self.recording.recorder.close();
                self.recording.input = Input::Closed;
            }
            Recording::Input(choice) => {
                let kept = self.settings.change(|all| all.input = choice);
                self.open_input();
                return kept;
            }
            Recording::ListInputs => self.list_inputs(),
            Recording::ClearPeaks => self.recording.recorder.clear_peaks(),
            Recording::Folder(folder) => self.choose_recording_folder(folder),
            Recording::Start(position) => return self.start_take(position),
            Recording::Stop => {
                self.recording.asked = None;
                self.recording.is_ending = self.recording.planned.is_some();
                self.recording.recorder.stop();
            }
        }
        Ok(())
    }

    /// Takes in what the recorder has done.
    pub(super) fn follow_recording(&mut self) {
        while let Some(event) = self.recording.recorder.next_event() {
            match event {
                Event::Opened(..) | Event::Closed(_) if *self.input() == Input::Closed => {}
                Event::Opened(spec, offer) => self.recording.input = Input::Open(spec, offer),
                Event::Closed(cause) => {
                    self.recording.input = Input::Failed(cause.to_string());
                    self.recording.asked = None;
                }
                Event::Began(take, rolling) => self.begin_take(take, rolling),
                Event::Ended(cause) => self.end_take(cause),
            }
        }
        self.start_if_ready();
        self.refresh_sketches();
        self.keep_to_recording();
    }

    /// While a take is recorded it is the active one, and the shown score is the one being played.
    pub(super) fn keep_to_recording(&mut self) {
        let Some(live) = self.live() else { return };
        let played = live.place().map(|place| place.score);
        self.selection.take = Some(live.take);
        if let Some(score) = played.filter(|score| *score != self.selection.score) {
            (self.selection.score, self.selection.span) = (score, None);
            self.mend_selection();
        }
    }

    /// What the musicians are playing, in place of a playhead.
    pub(super) fn hearing_live(&self) -> Option<Hearing> {
        let live = self.live()?;
        let place = live.place().filter(|place| place.score == self.selection.score);
        Some(Hearing { take: live.take, time: live.time(), position: place.map(|at| at.position) })
    }

    pub(super) fn forget_sketches(&mut self) {
        self.recording.sketches.clear();
    }

    fn live(&self) -> Option<&Sketch> {
        self.recording.sketches.last().filter(|sketch| self.project.growing == Some(sketch.take))
    }

    fn open_input(&mut self) {
        self.recording.recorder.open(self.settings.input.clone());
        self.recording.input = Input::Opening;
        self.list_inputs();
    }

    fn list_inputs(&mut self) {
        self.start(
            Job::Inputs,
            Urgency::Now,
            |_| Ok(device::inputs()),
            |editor, found| found.map(|inputs| editor.recording.inputs = inputs),
        );
    }

    fn start_take(&mut self, position: Option<Quarters>) -> Result<()> {
        if self.is_running(&Job::Load) {
            return refuse("Wait until the project has opened");
        }
        self.stop();
        if !self.is_listening() {
            self.open_input();
        }
        let score = self.selection.score;
        self.recording.asked = Some(position.map(|position| Place { score, position }));
        self.start_if_ready();
        position.map_or(Ok(()), |position| self.go(Go::Position(position)))
    }

    fn start_if_ready(&mut self) {
        let is_ready = self.recording.planned.is_none() && matches!(self.input(), Input::Open(..));
        let Some(start) = self.recording.asked.take_if(|_| is_ready) else { return };
        let decisions = self.project.decisions.clone();
        let start = start.and_then(|place| {
            let score = decisions.live_scores().position(|(id, _)| id == place.score)?;
            Some(Place { score, ..place })
        });
        (self.recording.planned, self.recording.is_ending) = (Some(decisions.clone()), false);
        self.recording.recorder.record(Plan { decisions, start, folder: self.recording_folder() });
    }

    fn begin_take(&mut self, new: NewTake, rolling: Shared<Rolling>) {
        let Some(planned) = &self.recording.planned else { return };
        self.history.record("the recording", self.project.clone());
        let rate = new.rate;
        let take = self.project.edit().add_take(new);
        self.recording.sketches.push(Sketch::new(take, rate, planned, rolling));
        self.project.growing = Some(take);
        self.selection.take = Some(take);
        (self.selection.time, self.selection.times) = (Seconds(0.0), None);
        self.document.note_urgent_change();
        self.project_changed();
    }

    fn end_take(&mut self, cause: Option<Error>) {
        self.refresh_sketches();
        let ended = self.live().map(|live| (live.take, live.rolling.length, live.time()));
        // So that Space plays back what was played last.
        if let Some(lane) = self.live_lanes().last().cloned().filter(|_| ended.is_some()) {
            self.selection.cursor = lane.score.bar_at(lane.positions().start).start;
            (self.selection.time, self.selection.span) = (lane.times().start, None);
        }
        (self.recording.planned, self.project.growing) = (None, None);
        if let Some((take, length, _)) = ended {
            self.take_has_grown(take, length);
        }
        match (cause, ended) {
            (Some(cause), Some((.., time))) => self.report(format!(
                "Recording stopped: {cause}. The {:.1} s until then are kept.",
                time.0
            )),
            (Some(cause), None) => self.report(format!("Nothing was recorded: {cause}")),
            (None, _) => {}
        }
    }
}
