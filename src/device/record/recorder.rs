//! The window's side of recording. No call here waits for the device or the disk.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::capture::InputStatus;
use super::thread::{ConnectInput, RecordThread, RecorderCommand};
use crate::audio::{Peaks, Spec};
use crate::device::{Dropout, InputChoice, Meter, Offer, open_input};
use crate::error::Error;
use crate::follow::State;
use crate::project::{Decisions, NewTake};
use crate::take::{Alignment, Place};
use crate::time::{Samples, Seconds};

/// The time between callbacks: a playhead still glides, and a busy computer drops nothing.
const PERIOD: Seconds = Seconds(0.05);

pub struct Recorder {
    commands: Sender<RecorderCommand>,
    events: Receiver<Event>,
    meter: Shared<Meter>,
}

/// A take to record.
pub struct Plan {
    /// The project, whose scores are followed and numbered as `listed_scores` gives them.
    pub decisions: Arc<Decisions>,
    pub start: Option<Place>,
    pub folder: PathBuf,
}

pub enum Event {
    Opened(Spec, Offer),
    /// The input could not be opened, or is gone. Any take has ended before.
    Closed(Error),
    /// The take's file has its first sound.
    Began(NewTake, Shared<Rolling>),
    /// The take has ended, with the cause unless that was `stop`. Every `record` gets this answer.
    Ended(Option<Error>),
}

/// A take as far as it has come.
#[derive(Debug, Clone, Default)]
pub struct Rolling {
    pub length: Samples,
    pub dropouts: Arc<Vec<Dropout>>,
    /// The follower's state, or none if nothing follows.
    pub state: Option<State>,
    pub place: Option<Place>,
    /// The waveform so far. It and the follower's `path` are renewed a few times a second.
    pub peaks: Option<Arc<Peaks>>,
    pub path: Arc<Alignment>,
    /// The input's status, and its length at the take's first sample.
    pub input: (Arc<InputStatus>, Samples),
}

impl Rolling {
    /// The length that the take will have once the disk has caught up.
    pub fn captured(&self) -> Samples {
        let (input, start) = &self.input;
        Samples(input.length().0.saturating_sub(start.0).max(self.length.0))
    }
}

/// A value that threads lock only for a moment. The audio callback has none.
#[derive(Debug, Clone, Default)]
pub struct Shared<T>(Arc<Mutex<T>>);

impl<T: Clone> Shared<T> {
    pub fn get(&self) -> T {
        self.lock().clone()
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Recorder {
    pub fn new() -> Self {
        Self::through(Box::new(|choice| open_input(choice, PERIOD)))
    }

    pub fn through(connect: ConnectInput) -> Self {
        let ((commands, inbox), (outbox, events)) = (channel(), channel());
        let meter = Shared::<Meter>::default();
        let levels = meter.clone();
        std::thread::spawn(move || RecordThread::new(connect, outbox, levels).run(&inbox));
        Self { commands, events, meter }
    }

    /// Opens an input in place of any that is open. Levels are measured from now on.
    pub fn open(&self, choice: InputChoice) {
        self.send(RecorderCommand::Open(choice));
    }

    pub fn close(&self) {
        self.send(RecorderCommand::Close);
    }

    pub fn record(&self, plan: Plan) {
        self.send(RecorderCommand::Record(plan));
    }

    pub fn stop(&self) {
        self.send(RecorderCommand::Stop);
    }

    pub fn next_event(&self) -> Option<Event> {
        self.events.try_recv().ok()
    }

    pub fn meter(&self) -> Meter {
        self.meter.get()
    }

    pub fn clear_peaks(&self) {
        self.meter.lock().clear();
    }

    fn send(&self, command: RecorderCommand) {
        let _ = self.commands.send(command);
    }
}
