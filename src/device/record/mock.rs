//! An input that tests play into, with the real callback and threads behind it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::capture::CaptureWriter;
use crate::audio::Spec;
use crate::device::{Capture, Offer, Recorder};
use crate::error::Error;
use crate::time::{Samples, Seconds};

/// Frames that each callback brings.
const PERIOD: usize = 800;

pub struct MockInput {
    spec: Spec,
    /// None while it is closed.
    writer: Arc<Mutex<Option<CaptureWriter>>>,
    clock: Seconds,
}

impl Recorder {
    /// Its one input is the system's choice.
    pub fn mock(spec: Spec) -> (Self, MockInput) {
        let writer = Arc::new(Mutex::new(None));
        let socket = writer.clone();
        let recorder = Self::through(Box::new(move |choice| {
            if let Some(name) = &choice.name {
                return Err(Error::Refused(format!("“{name}” is not connected")));
            }
            let (mut capture, writer) = Capture::unconnected(spec);
            capture.patience = Duration::MAX;
            *socket.lock().unwrap() = Some(writer);
            let (channels, rates) = ([spec.channels].into(), [spec.rate].into());
            Ok((capture, Offer { channels, rates, shortfall: None }))
        }));
        (recorder, MockInput { spec, writer, clock: Seconds(0.0) })
    }
}

impl MockInput {
    /// As fast as it is read.
    pub fn play(&mut self, interleaved: &[f32]) {
        let mut writer = self.writer.lock().unwrap();
        let writer = writer.as_mut().expect("the input is open");
        for block in interleaved.chunks(PERIOD * self.spec.channels) {
            while !writer.has_room(block.len()) {
                std::thread::sleep(Duration::from_millis(2));
            }
            writer.take(block.iter().copied(), self.clock);
            self.clock +=
                Samples((block.len() / self.spec.channels) as u64).seconds(self.spec.rate);
        }
    }

    /// The system drops so much, and does not say so.
    pub fn skip(&mut self, length: Seconds) {
        self.clock += length;
    }

    /// The system drops so much, and reports it.
    pub fn overrun(&mut self, length: Seconds) {
        self.skip(length);
        self.writer.lock().unwrap().as_ref().unwrap().status.overrun.store(true, Relaxed);
    }

    pub fn unplug(&mut self) {
        self.writer.lock().unwrap().take().unwrap().status.lost.store(true, Relaxed);
    }
}
