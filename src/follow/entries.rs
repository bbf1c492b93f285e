//! The state between passes, and the ways from it into a score.

use super::filter::{Here, Token};
use super::music::Music;
use super::recent::Step;
use super::tempo::Tempo;
use crate::align::parts::{Lane, SHIFTS};
use crate::take::Place;

// Prices, in the nats of `Step`: a clear note earns 3.
/// Leaving a pass.
const STOP: f32 = 5.0;
/// Beginning at the start or at the named place, and going on where they stopped.
const AT_START: f32 = 4.0;
const RESUME: f32 = 3.5;
/// More for those: if another place was named, after a pass, and while notes are being played.
const NOT_NAMED: f32 = 2.0;
const AGAIN: f32 = 3.0;
const MID_MUSIC: f32 = 4.0;
/// Beginning anywhere, beyond the choice of the chord; less at a bar line, and near the last pass.
const BEGIN: f32 = 4.0;
const BAR_LINE: f32 = 1.0;
const NEAR: f32 = 3.0;
/// Beginning at another pitch than the last pass, or than the written one.
const NEW_PITCH: f32 = 3.0;
/// What the first chord of a pass must earn.
const ENTRY: f32 = 1.0;
/// How far a token may fall below the price of beginning afresh.
const FLOOR: f32 = 4.0;
/// The whole score is searched while no token leads by this much.
const CLEAR_LEAD: f32 = 3.0;

/// Chords from the last pass at which half of `NEAR` is left.
const NEAR_REACH: f32 = 60.0;
/// Frames after which a pass is more than a false start.
const UNDER_WAY: u32 = 100;
/// The weight that the onsets so far keep at each frame.
const BUSY_MEMORY: f32 = 0.97;
/// Above this fading count of onsets, notes are being played.
pub const BUSY: f32 = 1.5;
/// Onsets that the near transpositions must fail to place, before the far ones are tried.
const STUCK: f32 = 12.0;

/// Silence, talk, or music that is not placed. Every token's earnings are measured against it.
#[derive(Clone)]
pub struct Outside {
    pub weight: f32,
    /// A fading count of the clear onsets so far.
    pub busy: f32,
    /// The clear onsets since it last was not the likeliest state.
    pub unplaced: f32,
    /// The way by which it was last reached.
    last: Option<Token>,
    /// The score and chord that the user named.
    named: Option<(usize, usize)>,
    /// The price of any one chord: the more there are, the less likely each is.
    any_chord: f32,
}

impl Outside {
    pub fn new(music: &[Music], start: Option<Place>) -> Self {
        let chord = |at: Place| Some((at.score, music.get(at.score)?.first_from(at.position)?));
        let chords: usize = music.iter().map(|own| own.chords.len()).sum();
        Self {
            weight: 0.0,
            busy: 0.0,
            unplaced: 0.0,
            last: None,
            named: start.and_then(chord),
            any_chord: BEGIN + (chords.max(1) as f32).ln(),
        }
    }

    /// A token that falls below this might as well begin afresh.
    pub fn floor(&self) -> f32 {
        self.weight - self.any_chord - FLOOR
    }

    /// Moves on by a frame, in which `best` was the likeliest token.
    pub fn hear(&mut self, step: &Step, best: Option<Token>) {
        self.busy = BUSY_MEMORY * self.busy + step.clear_onsets;
        self.unplaced += step.clear_onsets;
        if let Some(best) = best.filter(|best| best.weight - STOP > self.weight) {
            self.weight = best.weight - STOP;
            (self.last, self.unplaced) = (Some(best), 0.0);
        }
    }

    /// Players mostly begin at the beginning, where they were told to, or where they stopped.
    pub fn through_likely_doors(&self, here: Here, arrivals: &mut Vec<Token>) {
        let mut open = |score: usize, chord: usize, shift: i32, price: f32| {
            if chord < here.music[score].chords.len() {
                arrivals.extend(self.enter(here, Lane { score, shift }, chord, price));
            }
        };
        let mid_music = MID_MUSIC * (self.busy - BUSY).clamp(0.0, 1.0);
        // A section that is written out again must not pass for a new start.
        let is_under_way = self.last.is_some_and(|last| last.began > last.entered + UNDER_WAY);
        let starting = AT_START + mid_music + if is_under_way { AGAIN } else { 0.0 };
        for shift in self.shifts() {
            for score in 0..here.music.len() {
                open(score, 0, shift, starting + self.named.map_or(0.0, |_| NOT_NAMED));
            }
            if let Some((score, chord)) = self.named {
                open(score, chord, shift, starting);
            }
        }
        if let Some(last) = self.last {
            let Lane { score, shift } = last.lane;
            for chord in here.music[score].jumps_from(last.chord).chain([last.chord + 1]) {
                open(score, chord, shift, RESUME + mid_music);
            }
        }
    }

    /// While no pass clearly leads, a clear onset opens every chord that has its pitch.
    pub fn through_any_door(&self, here: Here, arrivals: &mut Vec<Token>) {
        let Some(pitch) = here.step.clearest.filter(|_| self.weight > -CLEAR_LEAD) else {
            return;
        };
        for (score, own) in here.music.iter().enumerate() {
            let last = self.last.filter(|last| last.lane.score == score);
            for shift in self.shifts() {
                for chord in own.striking(pitch - shift).iter().map(|&chord| chord as usize) {
                    let mut price = self.any_chord;
                    if own.begins_bar(chord) {
                        price -= BAR_LINE;
                    }
                    if let Some(last) = last {
                        price -=
                            NEAR * NEAR_REACH / (NEAR_REACH + last.chord.abs_diff(chord) as f32);
                    }
                    arrivals.extend(self.enter(here, Lane { score, shift }, chord, price));
                }
            }
        }
    }

    fn usual_shift(&self) -> i32 {
        self.last.map_or(0, |last| last.lane.shift)
    }

    /// Far transpositions are rare, and are searched only once the near ones have failed.
    fn shifts(&self) -> impl Iterator<Item = i32> {
        let (usual, is_stuck) = (self.usual_shift(), self.unplaced > STUCK);
        SHIFTS.into_iter().filter(move |shift| is_stuck || shift.abs() <= 1 || *shift == usual)
    }

    fn enter(&self, here: Here, lane: Lane, chord: usize, mut price: f32) -> Option<Token> {
        if lane.shift != self.usual_shift() {
            price += NEW_PITCH;
        }
        let last = self.last.filter(|last| last.lane.score == lane.score);
        let tempo = last.map_or_else(Tempo::default, |last| last.tempo.after_break());
        let token = Token::entering(self.weight - price, lane, chord, here.frame, tempo);
        Some(token.struck(here.music, here.step))
            .filter(|struck| struck.weight > (token.weight + ENTRY).max(here.least))
    }
}
