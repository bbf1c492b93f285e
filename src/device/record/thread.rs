//! The thread that reads the input, measures it and writes the take. It needs nothing of the
//! window or the follower, so neither can hold up the sound.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};

use super::capture::Block;
use super::listener::Listener;
use super::recorder::{Event, Plan, Rolling, Shared};
use crate::audio::GrowingWave;
use crate::device::{Capture, Dropout, InputChoice, Meter, Offer};
use crate::error::{Error, Result, catch_panic};
use crate::ops;
use crate::project::NewTake;
use crate::time::Seconds;

/// Gaps that lie closer than this are one dropout.
const SAME_DROPOUT: Seconds = Seconds(1.0);

pub enum Order {
    Open(InputChoice),
    Close,
    Record(Plan),
    Stop,
}

pub type Connect = Box<dyn FnMut(&InputChoice) -> Result<(Capture, Offer)> + Send>;

pub struct Deck {
    connect: Connect,
    events: Sender<Event>,
    meter: Shared<Meter>,
    capture: Option<Capture>,
    reel: Option<Reel>,
}

/// The take that is being written.
struct Reel {
    wave: GrowingWave,
    /// Until there is sound in its file.
    unannounced: Option<NewTake>,
    rolling: Shared<Rolling>,
    listener: Listener,
}

impl Deck {
    pub fn new(connect: Connect, events: Sender<Event>, meter: Shared<Meter>) -> Self {
        Self { connect, events, meter, capture: None, reel: None }
    }

    /// Works until the recorder is dropped. A panic ends the take and closes the input.
    pub fn run(mut self, orders: &Receiver<Order>) {
        while let Err(fault) = catch_panic(|| self.serve(orders)) {
            self.fail(fault);
        }
    }

    fn serve(&mut self, orders: &Receiver<Order>) {
        loop {
            let order = match self.capture {
                Some(_) => orders.try_recv(),
                None => orders.recv().map_err(TryRecvError::from),
            };
            match order {
                Ok(order) => self.obey(order),
                Err(TryRecvError::Empty) => self.step(),
                Err(TryRecvError::Disconnected) => return self.stop(),
            }
        }
    }

    fn obey(&mut self, order: Order) {
        self.stop();
        match order {
            Order::Open(choice) => {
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
            Order::Close => self.close(),
            Order::Record(plan) => {
                self.meter.lock().clear();
                // Caught here and in `end`, since the window waits for an `Ended` whatever happens.
                let begin = |capture| catch_panic(|| Reel::begin(plan, capture)).flatten();
                match self.capture.as_ref().map(begin) {
                    Some(Ok(reel)) => self.reel = Some(reel),
                    failed => self.tell(Event::Ended(failed.and_then(Result::err))),
                }
            }
            Order::Stop => {}
        }
    }

    fn step(&mut self) {
        let Some(capture) = &mut self.capture else { return };
        let rate = capture.spec().rate;
        if let Some((Dropout { times, lost }, reel)) = capture.untold_loss().zip(self.reel.as_ref())
        {
            let now = reel.wave.length().seconds(rate);
            reel.note(Dropout { times: now + times.start..now + times.end, lost });
        }
        match capture.read() {
            Ok(Block { samples: [], .. }) => {}
            Ok(block) => {
                if !block.is_dropped {
                    self.meter.lock().measure(block.samples, rate);
                }
                let written = self.reel.as_mut().map(|reel| reel.write(&block, rate, &self.events));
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

    /// What had come in by now belongs to the take, dropped or not, however far the disk lags.
    fn stop(&mut self) {
        let due = self.capture.as_ref().map(|it| it.status.length()).unwrap_or_default();
        while self.reel.is_some() && self.capture.as_ref().is_some_and(|it| it.position() < due) {
            self.step();
        }
        self.end(None);
    }

    fn end(&mut self, cause: Option<Error>) {
        if let Some(reel) = self.reel.take() {
            let finished = catch_panic(|| reel.wave.finish()).flatten();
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

impl Reel {
    fn begin(plan: Plan, capture: &Capture) -> Result<Self> {
        let spec = capture.spec();
        let (take, wave) = ops::begin_take(&plan.decisions, &plan.folder, spec)?;
        let rolling = Shared::<Rolling>::default();
        rolling.lock().input = (capture.status.clone(), capture.position());
        let listener = Listener::spawn(plan, spec, rolling.clone());
        Ok(Self { wave, unannounced: Some(take), rolling, listener })
    }

    fn write(&mut self, block: &Block, rate: u32, events: &Sender<Event>) -> Result<()> {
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
        let ((capture, mut intake), (events, told)) = (Capture::unconnected(spec), channel());
        let mut deck = Deck::new(Box::new(|_| Err(Error::Cancelled)), events, Shared::default());
        let folder = tempfile::tempdir().unwrap();
        deck.capture = Some(capture);
        *deck.meter.lock() = Meter::new(1);
        let decisions = Arc::default();
        deck.obey(Order::Record(Plan { decisions, start: None, folder: folder.path().into() }));
        let rolling = deck.reel.as_ref().unwrap().rolling.clone();
        for second in 0..13 {
            intake.take(std::iter::repeat_n(0.5, 8000), Seconds(second.into()));
        }
        assert_eq!(
            (rolling.get().length, rolling.get().captured()),
            (Samples(0), Samples(104_000))
        );

        let stopping = std::thread::spawn(move || deck.obey(Order::Stop));
        assert!(matches!(told.recv(), Ok(Event::Began(..))));
        intake.take(std::iter::empty(), Seconds(13.0));
        stopping.join().unwrap();
        let Rolling { length, dropouts, state, .. } = rolling.get();
        assert_eq!((length, dropouts.len()), (Samples(104_000), 1));
        assert_eq!(dropouts[0].times, Seconds(10.0)..Seconds(13.0));
        assert_eq!(state, None, "there is no score to follow");
    }

    #[test]
    fn a_panic_ends_the_take_with_its_cause_and_keeps_its_sound() {
        let spec = Spec { rate: 8000, channels: 1, format: SampleFormat::Float };
        let ((capture, mut intake), (events, told)) = (Capture::unconnected(spec), channel());
        let (mut capture, meter, (orders, inbox)) = (Some(capture), Shared::default(), channel());
        let connect: Connect = Box::new(move |_| Ok((capture.take().unwrap(), Offer::default())));
        let deck = Deck::new(connect, events, meter.clone());
        let thread = std::thread::spawn(move || deck.run(&inbox));
        let folder = tempfile::tempdir().unwrap();
        let plan = Plan { decisions: Arc::default(), start: None, folder: folder.path().into() };
        orders.send(Order::Open(InputChoice::default())).unwrap();
        orders.send(Order::Record(plan)).unwrap();
        assert!(matches!(told.recv(), Ok(Event::Opened(..))));
        intake.take(std::iter::repeat_n(0.5, 800), Seconds(0.0));
        let Ok(Event::Began(take, _)) = told.recv() else { panic!("the take begins") };

        // A meter with no channels divides by zero.
        *meter.lock() = Meter::default();
        intake.take(std::iter::repeat_n(0.5, 800), Seconds(0.1));
        let Ok(Event::Ended(Some(cause))) = told.recv() else { panic!("the take ends") };
        assert!(cause.to_string().contains("divide by zero"), "{cause}");
        assert!(matches!(told.recv(), Ok(Event::Closed(_))));
        assert_eq!(Reader::open(&take.source).unwrap().length(), Samples(800));

        // The thread still answers, this time that opening the input panics.
        orders.send(Order::Open(InputChoice::default())).unwrap();
        assert!(matches!(told.recv(), Ok(Event::Closed(_))));
        drop(orders);
        thread.join().unwrap();
    }
}
