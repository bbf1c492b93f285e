//! The audio callback's side of playing. It never locks, allocates, frees or reads a file.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use rtrb::{Consumer, Producer, RingBuffer};

use super::meters::MeterLog;
use crate::time::{Samples, Seconds};

pub type StereoFrame = [f32; 2];

/// The fade between two playbacks, and at a stop: it passes for a cut, and does not click.
const CROSSFADE: Seconds = Seconds(0.015);
/// The fade in from silence: any longer would blunt the attack that was clicked on.
const ONSET: Seconds = Seconds(0.002);
/// The most playbacks that sound at once: more than anyone can start within one crossfade.
const MOST_PLAYBACKS: usize = 8;

/// How far one playback has come, shared by the window, the feeder and the callback.
#[derive(Debug, Default)]
pub struct PlaybackStatus {
    pub frames: AtomicU64,
    /// The device's sample rate, or zero until it is open.
    pub rate: AtomicU32,
    pub over: AtomicBool,
    /// The levels, which the callback leaves alone.
    pub meters: MeterLog,
}

/// How a playback takes over from the one before.
#[derive(Debug, Clone, Copy, Default)]
pub struct Handover {
    /// The clock's reading that the first frame belongs to, if it must keep time with the other.
    pub due: Option<u64>,
    /// Whether the two are nearly the same sound, so that a fade of equal power would swell.
    pub is_same_sound: bool,
}

/// One playback's ring buffer. A seek makes a new one, so nothing stale is ever heard.
pub struct BufferedPlayback {
    frames: Consumer<StereoFrame>,
    status: Arc<PlaybackStatus>,
    handover: Handover,
    rate: u32,
    level: f32,
    step: f32,
}

impl BufferedPlayback {
    pub fn new(
        frames: Consumer<StereoFrame>,
        status: Arc<PlaybackStatus>,
        handover: Handover,
        rate: u32,
    ) -> Self {
        Self { frames, status, handover, rate, level: 0.0, step: 0.0 }
    }

    fn ramp(&self, length: Seconds) -> f32 {
        1.0 / Samples::at(length, self.rate).0.max(1) as f32
    }

    fn lateness(&self, now: u64) -> usize {
        self.handover.due.map_or(0, |due| now.saturating_sub(due) as usize)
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

    /// Adds the next frames to `out`, and returns whether there is more to hear.
    fn add_to(&mut self, out: &mut [StereoFrame]) -> bool {
        // Read first: the feeder's last frames are in the ring before it lets go.
        let complete = self.frames.is_abandoned();
        let mut played = 0;
        for sum in out {
            let Ok(frame) = self.frames.pop() else { break };
            self.level = (self.level + self.step).clamp(0.0, 1.0);
            let gain = (self.level * std::f32::consts::FRAC_PI_2).sin();
            let gain = if self.handover.is_same_sound { gain * gain } else { gain };
            *sum = [sum[0] + gain * frame[0], sum[1] + gain * frame[1]];
            played += 1;
        }
        self.status.frames.fetch_add(played, Relaxed);
        let faded = self.step < 0.0 && self.level == 0.0;
        !(faded || complete && self.frames.is_empty())
    }
}

/// The callback's state: the playbacks that sound, and its queues to and from the feeder.
pub struct Callback {
    /// The playbacks to start, with none for a stop.
    commands: Consumer<Option<BufferedPlayback>>,
    finished: Producer<BufferedPlayback>,
    playbacks: Vec<BufferedPlayback>,
    /// Frames given to the device so far.
    clock: Arc<AtomicU64>,
}

/// The feeder's ends of a callback's queues.
pub struct CallbackHandle {
    pub commands: Producer<Option<BufferedPlayback>>,
    /// The playbacks that have ended, which come back to be freed off the audio thread.
    pub finished: Consumer<BufferedPlayback>,
}

impl Callback {
    pub fn new(clock: Arc<AtomicU64>) -> (Self, CallbackHandle) {
        let (send, commands) = RingBuffer::new(MOST_PLAYBACKS);
        // The feeder empties this before each command, so every playback alive has room in it.
        let (finished, receive) = RingBuffer::new(2 * MOST_PLAYBACKS + 1);
        let callback =
            Self { commands, finished, playbacks: Vec::with_capacity(MOST_PLAYBACKS), clock };
        (callback, CallbackHandle { commands: send, finished: receive })
    }

    pub fn fill(&mut self, out: &mut [StereoFrame]) {
        self.take_commands(out.len());
        out.fill([0.0; 2]);
        for index in (0..self.playbacks.len()).rev() {
            if !self.playbacks[index].add_to(out) {
                self.retire(index);
            }
        }
        self.clock.fetch_add(out.len() as u64, Relaxed);
    }

    fn take_commands(&mut self, frames: usize) {
        let now = self.clock.load(Relaxed);
        while let Ok(command) = self.commands.peek() {
            if command.as_ref().is_some_and(|playback| !playback.is_ready(now, frames)) {
                return;
            }
            let is_same_sound = command.as_ref().is_some_and(|next| next.handover.is_same_sound);
            for playback in &mut self.playbacks {
                // Another curve would make a step in a fade that is under way.
                if playback.level == 1.0 {
                    playback.handover.is_same_sound = is_same_sound;
                }
                playback.step = -playback.ramp(CROSSFADE);
            }
            if let Ok(Some(mut playback)) = self.commands.pop() {
                playback.skip(playback.lateness(now));
                playback.step =
                    playback.ramp(if self.playbacks.is_empty() { ONSET } else { CROSSFADE });
                if self.playbacks.len() == MOST_PLAYBACKS {
                    self.retire(0);
                }
                self.playbacks.push(playback);
            }
        }
    }

    fn retire(&mut self, index: usize) {
        let playback = self.playbacks.remove(index);
        playback.status.over.store(true, Relaxed);
        let _ = self.finished.push(playback);
    }
}
