//! A sound card that tests step by hand, with the real feeder and callback behind it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::callback::{Callback, StereoFrame};
use super::feeder::{ConnectOutput, Feeder};
use super::output::Connection;
use crate::device::Player;
use crate::error::Error;

/// Frames that each callback asks for.
const PERIOD: usize = 256;

pub struct MockOutput {
    feeder: Feeder,
    callback: Rc<RefCell<Option<Callback>>>,
    unplugged: Arc<AtomicBool>,
}

impl Player {
    /// A player whose time passes only in `MockOutput::pull`.
    pub fn mock(rate: u32) -> (Self, MockOutput) {
        let (player, channels) = Self::unfed();
        let callback = Rc::new(RefCell::new(None));
        let unplugged = Arc::new(AtomicBool::new(false));
        let (socket, lost) = (callback.clone(), unplugged.clone());
        let connect: ConnectOutput = Box::new(move |_, clock| {
            if lost.load(Relaxed) {
                return Err(Error::Refused("Can't play, as no sound output is connected".into()));
            }
            let (callback, handle) = Callback::new(clock.clone());
            socket.replace(Some(callback));
            Ok(Connection { rate, handle, lost: lost.clone(), _stream: Box::new(()) })
        });
        (player, MockOutput { feeder: Feeder::new(channels, connect), callback, unplugged })
    }
}

impl MockOutput {
    /// What the listener hears next, with a feeder that always keeps up.
    pub fn pull(&mut self, frames: usize) -> Vec<StereoFrame> {
        let mut heard = Vec::with_capacity(frames);
        while heard.len() < frames {
            while self.feeder.step() {}
            heard.extend(self.pull_unfed(PERIOD.min(frames - heard.len())));
        }
        heard
    }

    /// What the listener hears next, while the feeder waits for a slow disk.
    pub fn pull_unfed(&mut self, frames: usize) -> Vec<StereoFrame> {
        let mut heard = vec![[0.0; 2]; frames];
        if let Some(callback) = self.callback.borrow_mut().as_mut() {
            callback.fill(&mut heard);
        }
        heard
    }

    pub fn unplug(&mut self) {
        self.unplugged.store(true, Relaxed);
        self.callback.replace(None);
    }
}
