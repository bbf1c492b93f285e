//! The thread that reads the input, measures it and writes the take. It needs nothing of the
//! window or the follower, so neither can hold up the sound.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};

use super::capture::CapturedBlock;
use super::listener::Listener;
use super::recorder::{Event, Plan, Rolling, Shared};
use crate::audio::GrowingWave;
use crate::device::{Capture, Dropout, InputChoice, Meter, Offer, WakeLock};
use crate::error::{Error, Result, catch_panic};
use crate::ops;
use crate::project::NewTake;
use crate::time::Seconds;

/// The distance within which two gaps are one dropout.
const SAME_DROPOUT: Seconds = Seconds(1.0);

pub enum RecorderCommand {
    Open(InputChoice),
    Close,
    Record(Plan),
    Stop,
}

pub type ConnectInput = Box<dyn FnMut(&InputChoice) -> Result<(Capture, Offer)> + Send>;

pub struct RecordThread {
    connect: ConnectInput,
    events: Sender<Event>,
    meter: Shared<Meter>,
    capture: Option<Capture>,
    take: Option<OpenTake>,
    stay_awake: Box<dyn Fn() -> WakeLock + Send>,
}

/// The take that is being written.
struct OpenTake {
    wave: GrowingWave,
    /// The take to announce with `Began`, once there is sound in its file.
    unannounced: Option<NewTake>,
    rolling: Shared<Rolling>,
    listener: Listener,
    _awake: WakeLock,
}

impl RecordThread {
    pub fn new(connect: ConnectInput, events: Sender<Event>, meter: Shared<Meter>) -> Self {
        let stay_awake = Box::new(|| WakeLock::new("A take is being recorded"));
        Self { connect, events, meter, capture: None, take: None, stay_awake }
    }

    /// Works until the recorder is dropped. A panic ends the take and closes the input.
    pub fn run(mut self, commands: &Receiver<RecorderCommand>) {
        while let Err(fault) = catch_panic(|| self.serve(commands)) {
            self.fail(fault);
        }
    }

    fn serve(&mut self, commands: &Receiver<RecorderCommand>) {
        loop {
            let command = match self.capture {
                Some(_) => commands.try_recv(),
                None => commands.recv().map_err(TryRecvError::from),
            };
            match command {
                Ok(command) => self.handle(command),
                Err(TryRecvError::Empty) => self.step(),
                Err(TryRecvError::Disconnected) => return self.stop(),
            }
        }
    }

    fn handle(&mut self, command: RecorderCommand) {
        self.stop();
        match command {
            RecorderCommand::Open(choice) => {
                self.close();
                match (self.connect)(&choice) {
                    Ok((capture, offer)) => {
                        *self.meter.lock() = Meter::new(capture.spec().channels);
                        self.tell(Event::Opened(capture.spec(), offer));
                        self.capture = Some(capture);
                    }
                    Err(error) => self.tell(Event::Closed(error)),
                }
            }
            RecorderCommand::Close => self.close(),
            RecorderCommand::Record(plan) => {
                self.meter.lock().clear();
                // Caught here and in `end`, since the window waits for an `Ended` whatever happens.
                let begin = |capture| {
                    catch_panic(|| OpenTake::begin(plan, capture, (self.stay_awake)())).flatten()
                };
                match self.capture.as_ref().map(begin) {
                    Some(Ok(take)) => self.take = Some(take),
                    failed => self.tell(Event::Ended(failed.and_then(Result::err))),
                }
            }
            RecorderCommand::Stop => {}
        }
    }

    fn step(&mut self) {
        let Some(capture) = &mut self.capture else { return };
        let rate = capture.spec().rate;
        if let Some((loss, take)) = capture.unreported_loss().zip(self.take.as_ref()) {
            take.note_recent(loss, rate);
        }
        match capture.read() {
            Ok(CapturedBlock { samples: [], .. }) => {}
            Ok(block) => {
                if !block.is_dropped {
                    self.meter.lock().measure(block.samples, rate);
                }
                let written = self.take.as_mut().map(|take| take.write(&block, rate, &self.events));
                if let Some(Err(error)) = written {
                    self.end(Some(error));
                }
            }
            Err(error) => self.fail(error),
        }
    }

    fn fail(&mut self, error: Error) {
        self.end(Some(error.clone()));
        self.close();
        self.tell(Event::Closed(Error::Refused(format!("Nothing comes in: {error}"))));
    }

    /// Ends the take after all that has come in by now, dropped or not, however far the disk lags.
    fn stop(&mut self) {
        let due = self.capture.as_ref().map(|it| it.status.length()).unwrap_or_default();
        while self.take.is_some() && self.capture.as_ref().is_some_and(|it| it.position() < due) {
            self.step();
        }
        if let (Some(take), Some(capture)) = (&self.take, &mut self.capture) {
            for loss in [capture.unreported_loss(), capture.outstanding()].into_iter().flatten() {
                take.note_recent(loss, capture.spec().rate);
            }
        }
        self.end(None);
    }

    fn end(&mut self, cause: Option<Error>) {
        if let Some(take) = self.take.take() {
            let finished = catch_panic(|| take.wave.finish()).flatten();
            self.tell(Event::Ended(cause.or(finished.err())));
        }
    }

    fn close(&mut self) {
        self.capture = None;
        *self.meter.lock() = Meter::default();
    }

    fn tell(&self, event: Event) {
        let _ = self.events.send(event);
    }
}

impl OpenTake {
    fn begin(plan: Plan, capture: &Capture, awake: WakeLock) -> Result<Self> {
        let spec = capture.spec();
        let (take, wave) = ops::begin_take(&plan.decisions, &plan.folder, spec)?;
        let rolling = Shared::<Rolling>::default();
        rolling.lock().input = (capture.status.clone(), capture.position());
        let listener = Listener::spawn(plan, spec, rolling.clone());
        Ok(Self { wave, unannounced: Some(take), rolling, listener, _awake: awake })
    }

    fn write(&mut self, block: &CapturedBlock, rate: u32, events: &Sender<Event>) -> Result<()> {
        let start = self.wave.length().seconds(rate);
        self.wave.write(block.samples)?;
        self.listener.send(block.samples);
        self.rolling.lock().length = self.wave.length();
        if block.is_dropped {
            let end = self.wave.length().seconds(rate);
            self.note(Dropout { times: start..end, lost: end - start });
        }
        if let Some(take) = self.unannounced.take() {
            let _ = events.send(Event::Began(take, self.rolling.clone()));
        }
        Ok(())
    }

    /// Notes a dropout whose times count from the end of the take so far.
    fn note_recent(&self, Dropout { times, lost }: Dropout, rate: u32) {
        let now = self.wave.length().seconds(rate);
        self.note(Dropout { times: now + times.start..now + times.end, lost });
    }

    fn note(&self, new: Dropout) {
        let mut rolling = self.rolling.lock();
        let dropouts = Arc::make_mut(&mut rolling.dropouts);
        match dropouts.last_mut().filter(|last| new.times.start - last.times.end < SAME_DROPOUT) {
            Some(last) => {
                last.times = last.times.start.min(new.times.start)..new.times.end;
                last.lost += new.lost;
            }
            None => dropouts.push(new),
        }
    }
}

#[cfg(test)]
mod tests;
