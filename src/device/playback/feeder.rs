//! The thread that reads files and keeps the callback's ring buffer full.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use rtrb::{Producer, RingBuffer};

use super::callback::{BufferedPlayback, Handover, PlaybackStatus, StereoFrame};
use super::output::Connection;
use super::source::{FontCache, PlaybackSource};
use crate::device::Playback;
use crate::error::{Error, Result, catch_panic};

/// Frames rendered between two looks at the commands.
const BLOCK: usize = 1024;
/// How often a ring buffer of one second is topped up.
const REFILL: Duration = Duration::from_millis(50);
/// How long the device stays open after a stop, so that the next click sounds at once. Then it is
/// closed, so that an idle window uses no processor time.
const LINGER: Duration = Duration::from_secs(5);

pub enum PlayerCommand {
    Play { playback: Playback, status: Arc<PlaybackStatus>, handover: Handover },
    Stop,
    Output(Option<String>),
}

pub type ConnectOutput = Box<dyn FnMut(Option<&str>, &Arc<AtomicU64>) -> Result<Connection>>;

/// The feeder's ends of what it shares with the player.
pub struct FeederChannels {
    pub commands: Receiver<PlayerCommand>,
    pub messages: Sender<String>,
    pub clock: Arc<AtomicU64>,
}

pub struct Feeder {
    channels: FeederChannels,
    connect: ConnectOutput,
    output_name: Option<String>,
    connection: Option<Connection>,
    playing: Option<Arc<PlaybackStatus>>,
    /// The source and the ring that it fills, until the playback's last frame is in.
    supply: Option<(PlaybackSource, Producer<StereoFrame>)>,
    font: FontCache,
}

impl Feeder {
    pub fn new(channels: FeederChannels, connect: ConnectOutput) -> Self {
        Self {
            channels,
            connect,
            output_name: None,
            connection: None,
            playing: None,
            supply: None,
            font: None,
        }
    }

    /// Works until the player is dropped. A panic stops only the playback in which it happens.
    pub fn run(mut self) {
        while let Err(fault) = catch_panic(|| self.serve()) {
            self.fail(&fault);
        }
    }

    fn serve(&mut self) {
        loop {
            while self.step() {}
            let patience = match (&self.playing, &self.connection) {
                (Some(_), _) => REFILL,
                (None, Some(_)) => LINGER,
                (None, None) => Duration::MAX,
            };
            match self.channels.commands.recv_timeout(patience) {
                Ok(command) => self.handle(command),
                Err(RecvTimeoutError::Timeout) if self.playing.is_none() => self.connection = None,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    /// Does one small piece of work, and returns whether there was any.
    pub fn step(&mut self) -> bool {
        if self.connection.take_if(|connection| connection.lost.load(Relaxed)).is_some()
            && self.playing.is_some()
        {
            self.fail(&Error::Refused("Playback stopped: the sound output was unplugged.".into()));
        }
        if let Ok(command) = self.channels.commands.try_recv() {
            self.handle(command);
            return true;
        }
        self.playing.take_if(|status| status.over.load(Relaxed));
        self.top_up().unwrap_or_else(|error| {
            self.fail(&error);
            false
        })
    }

    fn handle(&mut self, command: PlayerCommand) {
        match command {
            // Overtaken by a later command while a key was held down.
            PlayerCommand::Play { status, .. } if status.over.load(Relaxed) => {}
            PlayerCommand::Play { playback, status, handover } => {
                self.playing = Some(status.clone());
                if let Err(error) = self.start(playback, status, handover) {
                    self.fail(&error);
                }
            }
            PlayerCommand::Stop => self.stop(),
            PlayerCommand::Output(name) => {
                self.stop();
                (self.output_name, self.connection) = (name, None);
            }
        }
    }

    fn start(
        &mut self,
        playback: Playback,
        status: Arc<PlaybackStatus>,
        handover: Handover,
    ) -> Result<()> {
        let connection = match self.connection.take().filter(|open| !open.lost.load(Relaxed)) {
            Some(open) => open,
            None => (self.connect)(self.output_name.as_deref(), &self.channels.clock)?,
        };
        let rate = self.connection.insert(connection).rate;
        let source = PlaybackSource::new(&playback, rate, &mut self.font)?;
        let (ring, frames) = RingBuffer::new((rate as usize).max(4 * BLOCK));
        status.rate.store(rate, Relaxed);
        self.supply = Some((source, ring));
        if self.send(Some(BufferedPlayback::new(frames, status, handover, rate))) {
            return Ok(());
        }
        self.connection = None;
        Err(Error::Refused("Playback stopped: the sound output does not respond.".into()))
    }

    fn send(&mut self, command: Option<BufferedPlayback>) -> bool {
        self.connection.as_mut().is_some_and(|Connection { handle, .. }| {
            while handle.finished.pop().is_ok() {}
            handle.commands.push(command).is_ok()
        })
    }

    fn top_up(&mut self) -> Result<bool> {
        let Some((source, ring)) = self.supply.as_mut().filter(|(_, r)| r.slots() >= BLOCK) else {
            return Ok(false);
        };
        let mut block = [[0.0; 2]; BLOCK];
        let frames = source.read(&mut block)?;
        let _ = ring.push_partial_slice(&block[..frames]);
        if let Some(status) = &self.playing {
            let ((start, peaks), heard) = (source.last_peaks(), status.frames.load(Relaxed));
            status.meters.note(start, peaks, heard, status.rate.load(Relaxed));
        }
        if frames == 0 {
            self.supply = None;
        }
        Ok(true)
    }

    fn stop(&mut self) {
        self.supply = None;
        if let Some(status) = self.playing.take() {
            status.over.store(true, Relaxed);
            if !self.send(None) {
                self.connection = None;
            }
        }
    }

    fn fail(&mut self, error: &Error) {
        // Before the stop, so that whoever sees the playhead go finds the reason waiting.
        let _ = self.channels.messages.send(error.to_string());
        self.stop();
    }
}
