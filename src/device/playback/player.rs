//! The window's side of playback. No call here waits for anything.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::feeder::{Feeder, FeederChannels, PlayerCommand};
use super::mixer::PlaybackStatus;
use super::output;
use crate::device::{Playback, Playhead};
use crate::time::{Samples, Seconds};

pub struct Player {
    commands: Sender<PlayerCommand>,
    messages: Receiver<String>,
    clock: Arc<AtomicU64>,
    current: Option<(Playback, Arc<PlaybackStatus>)>,
}

impl Player {
    /// Starts the feeder's thread. The sound card is first opened when there is something to play.
    pub fn new() -> Self {
        let (player, channels) = Self::unfed();
        std::thread::spawn(|| Feeder::new(channels, Box::new(output::connect)).run());
        player
    }

    pub fn unfed() -> (Self, FeederChannels) {
        let (commands, inbox) = channel();
        let (outbox, messages) = channel();
        let clock = Arc::<AtomicU64>::default();
        let channels = FeederChannels { commands: inbox, messages: outbox, clock: clock.clone() };
        (Self { commands, messages, clock, current: None }, channels)
    }

    /// Starts `playback`, with a crossfade from whatever is playing.
    pub fn play(&mut self, playback: Playback) {
        self.start(playback, None);
    }

    /// Plays as `play` does, where `playback.from` is the place that matches the playhead now. The
    /// time that it takes to open the files is skipped, so the music goes on in time.
    pub fn switch(&mut self, playback: Playback) {
        let due = self.playhead().map(|_| self.clock.load(Relaxed));
        self.start(playback, due);
    }

    pub fn stop(&mut self) {
        self.forget();
        let _ = self.commands.send(PlayerCommand::Stop);
    }

    /// Moves playback to one of `outputs()`, or to the system's own choice, without stopping it.
    pub fn choose_output(&mut self, name: Option<String>) {
        let playhead = self.playhead();
        let playback = self.forget();
        let _ = self.commands.send(PlayerCommand::Output(name));
        if let Some((playhead, playback)) = playhead.zip(playback) {
            self.play(Playback { from: playhead.comp_time, ..playback });
        }
    }

    /// The place that is sounding, or none when nothing plays.
    pub fn playhead(&self) -> Option<Playhead> {
        let (playback, status) = self.current.as_ref().filter(|(_, s)| !s.over.load(Relaxed))?;
        let played = Samples(status.frames.load(Relaxed)).seconds(status.rate.load(Relaxed).max(1));
        let length = playback.comp.duration();
        let mut comp_time = playback.start() + played;
        if playback.looped && length > Seconds(0.0) {
            comp_time.0 %= length.0;
        }
        let (clip, take_time) = playback.comp.clip_at(comp_time)?;
        Some(Playhead { comp_time, clip, take: playback.comp.clips[clip].take, take_time })
    }

    /// The next reason why playback stopped or could not start. Each is given once.
    pub fn take_message(&self) -> Option<String> {
        self.messages.try_recv().ok()
    }

    fn start(&mut self, playback: Playback, due: Option<u64>) {
        self.forget();
        let status = Arc::<PlaybackStatus>::default();
        self.current = Some((playback.clone(), status.clone()));
        if self.commands.send(PlayerCommand::Play { playback, status, due }).is_err() {
            self.current = None;
        }
    }

    fn forget(&mut self) -> Option<Playback> {
        let (playback, status) = self.current.take()?;
        status.over.store(true, Relaxed);
        Some(playback)
    }
}

impl Default for Player {
    fn default() -> Self {
        Self::new()
    }
}
