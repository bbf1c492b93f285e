//! Following the score while it is played, from the past alone. `docs/following.md` has the method.
//!
//! At each frame, `recent` says what is heard, and the `filter` moves its tokens through the `music`,
//! each with its `tempo`. New ones come in by the `entries`. The `announcer` chooses the place to
//! name, and `passes` keeps what it has named.

mod announcer;
mod entries;
mod filter;
mod music;
mod passes;
mod recent;
mod tempo;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::align::parts::{FRAME, LiveExtractor, LiveFrame};
use crate::error::Result;
use crate::score::Score;
use crate::take::{Alignment, Place};
use crate::time::Seconds;
use announcer::Announcer;
use filter::Filter;
use music::Music;
use recent::{LAG, Recent};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum State {
    /// Silence, or talk.
    #[default]
    Waiting,
    Following,
    /// Music that it cannot place.
    Lost,
}

/// An announcement that the follower reached another chord, or that its state changed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Move {
    /// How much sound it had been given.
    pub time: Seconds,
    pub state: State,
    /// Index of the latest pass; 0 too before the first.
    pub pass: usize,
    /// Where the players are; none unless following.
    pub place: Option<Place>,
    /// The tempo in quarters a minute; 0 unless following.
    pub tempo: f64,
    /// The chance that the players are within a chord of `place`, as the search reckons it.
    pub confidence: f32,
}

pub struct Follower {
    music: Vec<Music>,
    extractor: LiveExtractor,
    recent: Recent,
    /// The search, which runs `LAG` frames behind, where the evidence is final.
    filter: Filter,
    announcer: Announcer,
    frames: u32,
}

impl Follower {
    /// A follower of `scores`. It finds the players wherever they begin, but at `start`, or at a
    /// score's first note, it needs only one chord to do so.
    pub fn new(
        scores: &[Arc<Score>],
        start: Option<Place>,
        rate: u32,
        channels: usize,
    ) -> Result<Self> {
        let music: Vec<Music> = scores.iter().map(Music::of).collect();
        Ok(Self {
            extractor: LiveExtractor::new(rate, channels)?,
            recent: Recent::default(),
            filter: Filter::new(&music, start),
            announcer: Announcer::default(),
            frames: 0,
            music,
        })
    }

    /// Takes interleaved samples in blocks of any size, and appends what it announces.
    pub fn push(&mut self, mut samples: &[f32], moves: &mut Vec<Move>) {
        while let Some(heard) = self.extractor.hear(&mut samples) {
            moves.extend(self.move_on(&heard));
        }
    }

    fn move_on(&mut self, heard: &LiveFrame) -> Option<Move> {
        self.frames += 1;
        self.recent.add(heard);
        self.filter.advance(&self.music, &self.recent.step(LAG));
        // The newest evidence will be revised, so a copy of the likeliest paths goes through it.
        let mut ahead = self.filter.scout();
        for age in (0..LAG).rev() {
            ahead.advance(&self.music, &self.recent.step(age));
        }
        self.announcer.decide(&self.music, &ahead, self.time(), heard.cents)
    }

    /// The playhead, which glides from each chord towards the next. None unless following.
    pub fn place(&self) -> Option<Place> {
        self.announcer.place(&self.music, self.time())
    }

    /// What has been announced, with each note at the time of its announcement.
    pub fn alignment(&self) -> Alignment {
        passes::alignment(&self.music, self.announcer.passes(), self.time())
    }

    fn time(&self) -> Seconds {
        FRAME * f64::from(self.frames)
    }
}
