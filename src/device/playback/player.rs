//! The window's side of playback. No call here waits for anything.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::callback::{Handover, PlaybackStatus};
use super::feeder::{Feeder, FeederChannels, PlayerCommand};
use super::output;
use crate::audio::Mixer;
use crate::device::{Meters, Playback, Playhead, Speed};
use crate::take::Material;
use crate::time::{Samples, Seconds};

/// The least time between two changes of the mix: often enough to follow a fader, and long enough
/// for the feeder to get ahead again.
const REMIX_AFTER: Seconds = Seconds(0.08);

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
        self.start(playback, Handover::default());
    }

    /// Plays as `play` does, where `playback.from` is the place that matches the playhead now. The
    /// time that it takes to open the files is skipped, so the music goes on in time.
    pub fn switch(&mut self, playback: Playback) {
        let due = self.playhead().map(|_| self.clock.load(Relaxed));
        self.start(playback, Handover { due, is_same_sound: false });
    }

    /// Goes on with `mixer`, with no break. While the last change is too new it does nothing, so
    /// call it again.
    pub fn remix(&mut self, mixer: Mixer) {
        let (Some((playback, status)), Some(playhead)) = (&self.current, self.playhead()) else {
            return;
        };
        let due = Some(self.clock.load(Relaxed));
        if *playback.material.mixer == mixer || played(status) < REMIX_AFTER {
            return;
        }
        let material = Material { mixer: Arc::new(mixer), ..Material::clone(&playback.material) };
        let (from, is_same_sound) = (playhead.comp_time, playback.speed == Speed::Full);
        let playback = Playback { material: Arc::new(material), from, ..playback.clone() };
        let shown = self.meters();
        self.start(playback, Handover { due, is_same_sound });
        if let Some((_, status)) = &self.current {
            status.meters.begin_with(shown);
        }
    }

    /// The levels of what is sounding, which are all zero when nothing plays.
    pub fn meters(&self) -> Meters {
        let sounding = self.current.as_ref().filter(|(_, status)| !status.over.load(Relaxed));
        sounding.map_or_else(Meters::default, |(_, status)| {
            status.meters.read(status.frames.load(Relaxed), status.rate.load(Relaxed).max(1))
        })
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
        let length = playback.comp.duration();
        let mut comp_time = playback.start() + played(status) * playback.speed.factor();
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

    fn start(&mut self, playback: Playback, handover: Handover) {
        self.forget();
        let status = Arc::<PlaybackStatus>::default();
        self.current = Some((playback.clone(), status.clone()));
        if self.commands.send(PlayerCommand::Play { playback, status, handover }).is_err() {
            self.current = None;
        }
    }

    fn forget(&mut self) -> Option<Playback> {
        let (playback, status) = self.current.take()?;
        status.over.store(true, Relaxed);
        Some(playback)
    }
}

/// The time for which a playback has sounded.
fn played(status: &PlaybackStatus) -> Seconds {
    Samples(status.frames.load(Relaxed)).seconds(status.rate.load(Relaxed).max(1))
}

impl Default for Player {
    fn default() -> Self {
        Self::new()
    }
}
