//! The state between passes, and the price of each way from it into a score.

use std::ops::Range;

use super::entries::Door;
use super::tempo::Tempo;
use super::token::{Here, Token};
use super::trail::{Mark, Trail};
use crate::align::chords::Chords;
use crate::align::search::scan::{Lane, SHIFTS};
use crate::align::search::step::{STEP_SECONDS, Step};

// Prices, in the nats of `Step`: a clear note earns 3.
/// Beginning anywhere, less a discount for each thing that makes the place likelier.
pub const BEGIN: f32 = 14.0;
const AT_SCORE_START: f32 = 4.0;
const AT_BAR_LINE: f32 = 1.5;
const NEAR_LAST_PASS: f32 = 1.5;
const IN_METRE: f32 = 3.0;
/// Beginning at another pitch than the last pass, or than the written one.
pub const NEW_PITCH: f32 = 4.0;
/// Beginning while notes are being played. Players mostly begin after a pause, and a likeness in
/// other music doesn't.
const IN_MID_MUSIC: f32 = 8.0;
/// Going on with the last pass, which costs more the farther on it is.
const RESUME: f32 = 8.0;
/// After a jump with no stop, this share of the evidence does not count, for so many steps. No fixed
/// price would do: a like passage that fits a little better would in time outweigh it.
const DOUBTED: f32 = 0.35;
const DOUBTED_STEPS: u32 = 750;

/// A rest of these seconds is a breath, and one that is so much longer is a full stop.
const BREATH: f32 = 0.4;
const STOPPING: f32 = 1.5;
/// The weight that a breath keeps at each step of playing.
const BREATH_MEMORY: f32 = 0.85;
/// Unfollowed playing may have gone this many times as fast as before.
const HASTE: f32 = 1.5;
/// A jump within this many steps of the last chord may be a repeat.
const UNBROKEN: u32 = 60;
/// Chords on either side of where a pass was left at which it may simply go on.
const RESUME_CHORDS: usize = 16;
/// Beyond this many chords on, only the scan finds where it does.
const MOST_ONWARD: usize = 200;

/// Silence, talk, or music that is not placed. Every token is measured against what it earns.
#[derive(Clone, Copy)]
pub struct Outside {
    pub earned: f32,
    pub mark: Mark,
    /// The way by which it was last reached.
    pub last: Option<(Lane, Token)>,
    /// The longest that the players have paused since then, in seconds, beyond what is written.
    paused: f32,
    /// The rest that has just ended, in seconds, fading as the playing goes on.
    breath: f32,
}

/// How a pass begins.
pub struct WayIn {
    pub price: f32,
    pub tempo: Tempo,
    /// The share of its evidence that counts, and the step until which that holds.
    pub credit: (f32, u32),
}

impl Default for WayIn {
    fn default() -> Self {
        Self { price: 0.0, tempo: Tempo::default(), credit: (1.0, 0) }
    }
}

impl Outside {
    pub fn new() -> Self {
        Self { earned: 0.0, mark: Trail::ROOT, last: None, paused: f32::MAX, breath: 1.0 }
    }

    pub fn reach(&mut self, lane: Lane, token: Token, mark: Mark) {
        (self.mark, self.last, self.paused) = (mark, Some((lane, token)), 0.0);
    }

    /// Takes note of whether anyone plays at `step`, whose number is `index`.
    pub fn listen(&mut self, scores: &[Chords], step: &Step, index: u32) {
        self.breath = step.rest.min(1.0).max(self.breath * BREATH_MEMORY);
        if let Some((lane, last)) = self.last {
            let due = last.tempo.expected(scores[lane.score].length_of(last.chord) as f32);
            let overdue = (index - last.began) as f32 * STEP_SECONDS - due;
            self.paused = self.paused.max(step.rest.min(overdue));
        }
    }

    /// From 0 where nobody has played for a while, to 1 amid the playing.
    pub fn busy(&self) -> f32 {
        (1.0 - self.breath / BREATH).max(0.0)
    }

    /// The chords at which the last pass may go on: where it was left, or where its tempo has
    /// brought it since.
    fn onward(&self, scores: &[Chords], index: u32) -> Option<(Lane, Range<usize>)> {
        let (lane, last) = self.last?;
        let list = &scores[lane.score].list;
        let gone = (index - last.began) as f32 * STEP_SECONDS / last.tempo.usual();
        let farthest = list[last.chord].marked + f64::from(HASTE * gone);
        let end = list.partition_point(|chord| chord.marked <= farthest).max(last.chord + 3);
        let back = (((index - last.began) / 10) as usize).min(RESUME_CHORDS);
        Some((lane, (last.chord + 1).saturating_sub(back)..end.min(list.len())))
    }

    /// The doors that need no seed: to go on, and after a pause to begin any score at any pitch.
    pub fn doors(&self, scores: &[Chords], index: usize) -> Vec<Door> {
        let door = |lane, chords| Door { steps: index..index + 1, lane, chords };
        let onward = self.onward(scores, index as u32);
        let onward =
            onward.map(|(lane, it)| door(lane, it.start..it.end.min(it.start + MOST_ONWARD)));
        let begun =
            (0..scores.len()).filter(|&score| self.busy() < 0.8 && !scores[score].list.is_empty());
        let lanes = begun.flat_map(|score| SHIFTS.map(|shift| Lane { score, shift }));
        onward.into_iter().chain(lanes.map(|lane| door(lane, 0..1))).collect()
    }

    /// The price of beginning in `lane` at a chord that nothing speaks for.
    fn price_of(&self, lane: Lane) -> f32 {
        let is_new = lane.shift != self.last.map_or(0, |(lane, _)| lane.shift);
        let pitch = NEW_PITCH * (1.0 + lane.shift.abs().min(3) as f32) / 2.0;
        BEGIN + IN_MID_MUSIC * self.busy() + if is_new { pitch } else { 0.0 }
    }

    /// No way into `lane` costs less than this.
    pub fn least_price(&self, lane: Lane) -> f32 {
        let is_last = self.last.is_some_and(|last| last.0 == lane);
        if is_last { 0.0 } else { self.price_of(lane) - AT_SCORE_START }
    }

    /// The ways into `lane`, by chord.
    pub fn ways_in(&self, scores: &[Chords], here: Here, lane: Lane) -> impl Fn(usize) -> WayIn {
        let onward = self.onward(scores, here.index).filter(|onward| onward.0 == lane);
        let base = self.price_of(lane);
        let flowing = (1.0 - (self.paused - BREATH) / STOPPING).clamp(0.0, 1.0);
        let credit = (1.0 - DOUBTED * flowing, here.index + DOUBTED_STEPS);
        move |chord| {
            let list = &here.chords.list;
            let mut way = WayIn { price: base, tempo: Tempo::default(), credit };
            if chord == 0 {
                way.price -= AT_SCORE_START;
            } else if list[chord].phase < list[chord - 1].phase || list[chord].phase == 0.0 {
                way.price -= AT_BAR_LINE;
            }
            let Some((_, last)) = self.last.filter(|last| last.0 == lane) else { return way };
            way.price -= NEAR_LAST_PASS * 100.0 / (100.0 + last.chord.abs_diff(chord) as f32);
            if onward.as_ref().is_some_and(|(_, chords)| chords.contains(&chord)) {
                let price = RESUME + (1.0 + (last.chord + 1).abs_diff(chord) as f32).ln();
                return WayIn {
                    price: price.min(way.price),
                    tempo: last.tempo.after_break(),
                    credit: last.credit,
                };
            }
            let due = list.get(last.chord + 1).unwrap_or(&list[0]).phase;
            if here.index - last.began < UNBROKEN && (due - list[chord].phase).abs() < 0.01 {
                (way.price, way.tempo) = (way.price - IN_METRE, last.tempo);
            }
            way
        }
    }
}
