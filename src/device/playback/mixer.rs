//! The audio callback's side of playing. It never locks, allocates, frees or reads a file.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::time::{Samples, Seconds};

pub type Frame = [f32; 2];

/// Between two playbacks, and at a stop: short enough to pass for a cut, too long to click.
const CROSSFADE: Seconds = Seconds(0.015);
/// From silence: any longer would blunt the attack that was clicked on.
const ONSET: Seconds = Seconds(0.002);
/// More playbacks than anyone can start within one crossfade.
const MOST_VOICES: usize = 8;

/// How far one playback has come, shared by the window, the feeder and the callback.
#[derive(Debug, Default)]
pub struct Status {
    pub frames: AtomicU64,
    /// Zero until the device is open.
    pub rate: AtomicU32,
    pub over: AtomicBool,
}

/// One playback's ring buffer. A seek makes a new voice, so nothing stale is ever heard.
pub struct Voice {
    frames: Consumer<Frame>,
    status: Arc<Status>,
    /// The clock's reading that the first frame belongs to, if it must keep time with another.
    due: Option<u64>,
    rate: u32,
    level: f32,
    step: f32,
}

impl Voice {
    pub fn new(frames: Consumer<Frame>, status: Arc<Status>, due: Option<u64>, rate: u32) -> Self {
        Self { frames, status, due, rate, level: 0.0, step: 0.0 }
    }

    fn ramp(&self, length: Seconds) -> f32 {
        1.0 / Samples::at(length, self.rate).0.max(1) as f32
    }

    fn lateness(&self, now: u64) -> usize {
        self.due.map_or(0, |due| now.saturating_sub(due) as usize)
    }

    /// Whether it can take over without a gap, or never will be more able to.
    fn is_ready(&self, now: u64, frames: usize) -> bool {
        let wanted = (self.lateness(now) + frames).min(self.frames.buffer().capacity() / 2);
        self.frames.is_abandoned() || self.frames.slots() >= wanted
    }

    fn skip(&mut self, frames: usize) {
        let frames = frames.min(self.frames.slots());
        if let Ok(chunk) = self.frames.read_chunk(frames) {
            chunk.commit_all();
            self.status.frames.fetch_add(frames as u64, Relaxed);
        }
    }

    /// Returns whether there is more to hear.
    fn add_to(&mut self, out: &mut [Frame]) -> bool {
        // Read first: the feeder's last frames are in the ring before it lets go.
        let complete = self.frames.is_abandoned();
        let mut played = 0;
        for sum in out {
            let Ok(frame) = self.frames.pop() else { break };
            self.level = (self.level + self.step).clamp(0.0, 1.0);
            let gain = (self.level * std::f32::consts::FRAC_PI_2).sin();
            *sum = [sum[0] + gain * frame[0], sum[1] + gain * frame[1]];
            played += 1;
        }
        self.status.frames.fetch_add(played, Relaxed);
        let faded = self.step < 0.0 && self.level == 0.0;
        !(faded || complete && self.frames.is_empty())
    }
}

/// Lives in the callback.
pub struct Mixer {
    /// None stops.
    orders: Consumer<Option<Voice>>,
    spent: Producer<Voice>,
    voices: Vec<Voice>,
    /// Frames given to the device so far.
    clock: Arc<AtomicU64>,
}

/// The feeder's hold on a mixer.
pub struct Desk {
    pub orders: Producer<Option<Voice>>,
    /// Voices come back to be freed.
    pub spent: Consumer<Voice>,
}

impl Mixer {
    pub fn new(clock: Arc<AtomicU64>) -> (Self, Desk) {
        let (send, orders) = RingBuffer::new(MOST_VOICES);
        // The feeder empties this before each order, so every voice alive has room in it.
        let (spent, receive) = RingBuffer::new(2 * MOST_VOICES + 1);
        let mixer = Self { orders, spent, voices: Vec::with_capacity(MOST_VOICES), clock };
        (mixer, Desk { orders: send, spent: receive })
    }

    pub fn fill(&mut self, out: &mut [Frame]) {
        self.take_orders(out.len());
        out.fill([0.0; 2]);
        for index in (0..self.voices.len()).rev() {
            if !self.voices[index].add_to(out) {
                self.retire(index);
            }
        }
        self.clock.fetch_add(out.len() as u64, Relaxed);
    }

    fn take_orders(&mut self, frames: usize) {
        let now = self.clock.load(Relaxed);
        while let Ok(order) = self.orders.peek() {
            if order.as_ref().is_some_and(|voice| !voice.is_ready(now, frames)) {
                return;
            }
            for voice in &mut self.voices {
                voice.step = -voice.ramp(CROSSFADE);
            }
            if let Ok(Some(mut voice)) = self.orders.pop() {
                voice.skip(voice.lateness(now));
                voice.step = voice.ramp(if self.voices.is_empty() { ONSET } else { CROSSFADE });
                if self.voices.len() == MOST_VOICES {
                    self.retire(0);
                }
                self.voices.push(voice);
            }
        }
    }

    fn retire(&mut self, index: usize) {
        let voice = self.voices.remove(index);
        voice.status.over.store(true, Relaxed);
        let _ = self.spent.push(voice);
    }
}
