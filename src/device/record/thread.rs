//! The thread that reads the input, measures it and writes the take. It needs nothing of the
//! window or the follower, so neither can hold up the sound.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};

use super::capture::CapturedBlock;
use super::listener::Listener;
use super::recorder::{Event, Plan, Rolling, Shared};
use crate::audio::GrowingWave;
use crate::device::{Capture, Dropout, InputChoice, Meter, Offer};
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
}

/// The take that is being written.
struct OpenTake {
    wave: GrowingWave,
    /// The take to announce with `Began`, once there is sound in its file.
    unannounced: Option<NewTake>,
    rolling: Shared<Rolling>,
    listener: Listener,
}

impl RecordThread {
    pub fn new(connect: ConnectInput, events: Sender<Event>, meter: Shared<Meter>) -> Self {
        Self { connect, events, meter, capture: None, take: None }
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
                let begin = |capture| catch_panic(|| OpenTake::begin(plan, capture)).flatten();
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
        if let Some((Dropout { times, lost }, take)) =
            capture.unreported_loss().zip(self.take.as_ref())
        {
            let now = take.wave.length().seconds(rate);
            take.note(Dropout { times: now + times.start..now + times.end, lost });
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
    fn begin(plan: Plan, capture: &Capture) -> Result<Self> {
        let spec = capture.spec();
        let (take, wave) = ops::begin_take(&plan.decisions, &plan.folder, spec)?;
        let rolling = Shared::<Rolling>::default();
        rolling.lock().input = (capture.status.clone(), capture.position());
        let listener = Listener::spawn(plan, spec, rolling.clone());
        Ok(Self { wave, unannounced: Some(take), rolling, listener })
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
mod tests {
    use std::sync::mpsc::channel;

    use super::*;
    use crate::audio::{Reader, SampleFormat, Spec};
    use crate::time::Samples;

    #[test]
    fn what_a_stall_drops_just_before_the_stop_is_counted() {
        let spec = Spec { rate: 8000, channels: 1, format: SampleFormat::Float };
        let ((capture, mut writer), (events, told)) = (Capture::unconnected(spec), channel());
        let mut recorder =
            RecordThread::new(Box::new(|_| Err(Error::Cancelled)), events, Shared::default());
        let folder = tempfile::tempdir().unwrap();
        recorder.capture = Some(capture);
        *recorder.meter.lock() = Meter::new(1);
        let decisions = Arc::default();
        recorder.handle(RecorderCommand::Record(Plan {
            decisions,
            start: None,
            folder: folder.path().into(),
        }));
        let rolling = recorder.take.as_ref().unwrap().rolling.clone();
        for second in 0..13 {
            writer.take(std::iter::repeat_n(0.5, 8000), Seconds(second.into()));
        }
        assert_eq!(
            (rolling.get().length, rolling.get().captured()),
            (Samples(0), Samples(104_000))
        );

        let stopping = std::thread::spawn(move || recorder.handle(RecorderCommand::Stop));
        assert!(matches!(told.recv(), Ok(Event::Began(..))));
        writer.take(std::iter::empty(), Seconds(13.0));
        stopping.join().unwrap();
        let Rolling { length, dropouts, state, .. } = rolling.get();
        assert_eq!((length, dropouts.len()), (Samples(104_000), 1));
        assert_eq!(dropouts[0].times, Seconds(10.0)..Seconds(13.0));
        assert_eq!(state, None, "there is no score to follow");
    }

    #[test]
    fn a_panic_ends_the_take_with_its_cause_and_keeps_its_sound() {
        let spec = Spec { rate: 8000, channels: 1, format: SampleFormat::Float };
        let ((capture, mut writer), (events, told)) = (Capture::unconnected(spec), channel());
        let (mut capture, meter, (commands, inbox)) = (Some(capture), Shared::default(), channel());
        let connect: ConnectInput =
            Box::new(move |_| Ok((capture.take().unwrap(), Offer::default())));
        let recorder = RecordThread::new(connect, events, meter.clone());
        let thread = std::thread::spawn(move || recorder.run(&inbox));
        let folder = tempfile::tempdir().unwrap();
        let plan = Plan { decisions: Arc::default(), start: None, folder: folder.path().into() };
        commands.send(RecorderCommand::Open(InputChoice::default())).unwrap();
        commands.send(RecorderCommand::Record(plan)).unwrap();
        assert!(matches!(told.recv(), Ok(Event::Opened(..))));
        writer.take(std::iter::repeat_n(0.5, 800), Seconds(0.0));
        let Ok(Event::Began(take, _)) = told.recv() else { panic!("the take begins") };

        // A meter with no channels divides by zero.
        *meter.lock() = Meter::default();
        writer.take(std::iter::repeat_n(0.5, 800), Seconds(0.1));
        let Ok(Event::Ended(Some(cause))) = told.recv() else { panic!("the take ends") };
        assert!(cause.to_string().contains("divide by zero"), "{cause}");
        assert!(matches!(told.recv(), Ok(Event::Closed(_))));
        assert_eq!(Reader::open(&take.source).unwrap().length(), Samples(800));

        // The thread still answers, this time that opening the input panics.
        commands.send(RecorderCommand::Open(InputChoice::default())).unwrap();
        assert!(matches!(told.recv(), Ok(Event::Closed(_))));
        drop(commands);
        thread.join().unwrap();
    }
}
