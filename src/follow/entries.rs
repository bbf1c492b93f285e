//! The state between passes, and the paths from it into a score.

use super::filter::{Here, Token};
use super::music::Music;
use super::recent::Observation;
use super::tempo::Tempo;
use crate::align::parts::{SHIFTS, Variant};
use crate::take::Place;

// Penalties, in the nats of `Observation`: a clear note gains 3.
/// The penalty for leaving a pass.
const STOP: f32 = 5.0;
/// The penalties for beginning at the start or the named place, and for resuming after a stop.
const AT_START: f32 = 4.0;
const RESUME: f32 = 3.5;
/// What is added to those if another place was named, after a pass, and amid the playing.
const NOT_NAMED: f32 = 2.0;
const AGAIN: f32 = 3.0;
const MID_MUSIC: f32 = 4.0;
/// The penalty for beginning anywhere, beyond the choice of the chord; it is less at a bar line,
/// and near the last pass.
const BEGIN: f32 = 4.0;
const BAR_LINE: f32 = 1.0;
const NEAR: f32 = 3.0;
/// The penalty for beginning at another pitch than the last pass, or than the written one.
const NEW_PITCH: f32 = 3.0;
/// What the first chord of a pass must gain.
const LEAST_ENTRY: f32 = 1.0;
/// How far a token may fall below the penalty for beginning afresh.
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

/// The state of silence, talk, or music that is not placed. Every token is measured against it.
#[derive(Clone)]
pub struct NoMusic {
    pub weight: f32,
    /// A fading count of the clear onsets so far.
    pub busy: f32,
    /// The clear onsets since it last was not the likeliest state.
    pub unplaced: f32,
    /// The path by which it was last reached.
    last: Option<Token>,
    /// The score and chord that the user named.
    named: Option<(usize, usize)>,
    /// The penalty for any one chord: the more there are, the less likely each is.
    any_chord: f32,
}

impl NoMusic {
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

    /// The weight below which a token might as well begin afresh.
    pub fn floor(&self) -> f32 {
        self.weight - self.any_chord - FLOOR
    }

    /// Moves on by a frame, in which `best` was the likeliest token.
    pub fn hear(&mut self, observed: &Observation, best: Option<Token>) {
        self.busy = BUSY_MEMORY * self.busy + observed.clear_onsets;
        self.unplaced += observed.clear_onsets;
        if let Some(best) = best.filter(|best| best.weight - STOP > self.weight) {
            self.weight = best.weight - STOP;
            (self.last, self.unplaced) = (Some(best), 0.0);
        }
    }

    /// Lets tokens in where players mostly begin: the start, the named place, where they stopped.
    pub fn enter_where_likely(&self, here: Here, arrivals: &mut Vec<Token>) {
        let mut open = |score: usize, chord: usize, shift: i32, penalty: f32| {
            if chord < here.music[score].chords.len() {
                arrivals.extend(self.enter(here, Variant { score, shift }, chord, penalty));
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
            let Variant { score, shift } = last.variant;
            for chord in here.music[score].jumps_from(last.chord).chain([last.chord + 1]) {
                open(score, chord, shift, RESUME + mid_music);
            }
        }
    }

    /// Lets tokens in at every chord with the pitch of a clear onset, unless a pass leads well.
    pub fn enter_anywhere(&self, here: Here, arrivals: &mut Vec<Token>) {
        let Some(pitch) = here.observed.clearest.filter(|_| self.weight > -CLEAR_LEAD) else {
            return;
        };
        for (score, own) in here.music.iter().enumerate() {
            let last = self.last.filter(|last| last.variant.score == score);
            for shift in self.shifts() {
                for chord in own.striking(pitch - shift).iter().map(|&chord| chord as usize) {
                    let mut penalty = self.any_chord;
                    if own.begins_bar(chord) {
                        penalty -= BAR_LINE;
                    }
                    if let Some(last) = last {
                        penalty -=
                            NEAR * NEAR_REACH / (NEAR_REACH + last.chord.abs_diff(chord) as f32);
                    }
                    arrivals.extend(self.enter(here, Variant { score, shift }, chord, penalty));
                }
            }
        }
    }

    fn usual_shift(&self) -> i32 {
        self.last.map_or(0, |last| last.variant.shift)
    }

    /// The transpositions to search. The rare far ones wait until the near ones have failed.
    fn shifts(&self) -> impl Iterator<Item = i32> {
        let (usual, is_stuck) = (self.usual_shift(), self.unplaced > STUCK);
        SHIFTS.into_iter().filter(move |shift| is_stuck || shift.abs() <= 1 || *shift == usual)
    }

    fn enter(&self, here: Here, variant: Variant, chord: usize, mut penalty: f32) -> Option<Token> {
        if variant.shift != self.usual_shift() {
            penalty += NEW_PITCH;
        }
        let last = self.last.filter(|last| last.variant.score == variant.score);
        let tempo = last.map_or_else(Tempo::default, |last| last.tempo.after_break());
        let token = Token::entering(self.weight - penalty, variant, chord, here.frame, tempo);
        Some(token.struck(here.music, here.observed))
            .filter(|struck| struck.weight > (token.weight + LEAST_ENTRY).max(here.least))
    }
}
