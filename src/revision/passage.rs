//! The music that a remark is about, which stays the same while edits move its times.

use std::ops::Range;

use crate::comp::{Moment, Spot, Timeline};
use crate::score::Score;
use crate::take::nth_time;
use crate::text::bars;
use crate::time::{Quarters, Seconds};

/// A stretch of a score, at one of its times through.
#[derive(Debug, Clone, PartialEq)]
pub struct Passage {
    /// Index into the project's scores.
    pub score: usize,
    /// The very place that was named.
    pub position: Quarters,
    /// All that may be meant, which holds `position`.
    pub span: Range<Quarters>,
    /// The time through at `position`, from 0; none if the remark did not say.
    pub time_through: Option<usize>,
    /// The sound at that place, if a time named it. It tells places in a cadenza apart.
    pub sound: Option<Moment>,
}

impl Passage {
    /// The bars of `span`, at no particular time through.
    pub fn of_span(score: usize, span: Range<Quarters>) -> Self {
        Self { score, position: span.start, span, time_through: None, sound: None }
    }

    pub fn spot(&self) -> Spot {
        Spot { time_through: self.time_through.unwrap_or(0), position: self.position }
    }

    /// When the place comes in a comp of its score; none if that comp lacks the music.
    pub fn time_in(&self, timeline: &Timeline) -> Option<Seconds> {
        let whole = timeline.times_of(timeline.leg_at(self.spot())?, &self.span)?;
        let time = timeline.comp_time_at(self.spot()).within(&whole);
        let sound = self.sound.and_then(|it| timeline.time_of_sound((it.take, it.time), time));
        // A repeat may be made of the same sound, which is then another place.
        let is_same_time = |time: &Seconds| {
            timeline.leg_at(timeline.sounding_at(*time)) == timeline.leg_at(self.spot())
        };
        Some(sound.filter(is_same_time).unwrap_or(time))
    }

    /// When all of it is heard in a comp of its score.
    pub fn times_in(&self, timeline: &Timeline) -> Option<Range<Seconds>> {
        let whole = timeline.times_of(timeline.leg_at(self.spot())?, &self.span)?;
        let time = self.time_in(timeline)?;
        Some(whole.start.min(time)..whole.end.max(time))
    }

    /// Its bars, as in "bar 45, second time". `times` is how often the edit plays them.
    pub fn words(&self, score: &Score, times: usize) -> String {
        let is_point = self.sound.is_some() && self.position > self.span.start;
        let span = if is_point { self.position..self.position } else { self.span.clone() };
        let bars = bars(score.bars_label(span));
        match self.time_through {
            _ if times < 2 => bars,
            Some(time) => format!("{bars}, {}", nth_time(time + 1)),
            None => format!("{bars}, either time"),
        }
    }

    /// Its bars, with the time through if the comp of `timeline` plays them more than once.
    pub fn words_in(&self, timeline: &Timeline) -> String {
        self.words(timeline.score(), timeline.comp.route.legs_through(self.position).count())
    }
}
