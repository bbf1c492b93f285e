//! The state between passes, and the ways from it into a score.

use super::filter::{Here, Token};
use super::k;
use super::music::Music;
use super::recent::Step;
use super::tempo::Tempo;
use crate::align::Place;
use crate::align::parts::{Lane, SHIFTS};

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
    /// Where that way had come in.
    last_start: Option<(usize, usize)>,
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
            last_start: None,
            named: start.and_then(chord),
            any_chord: k!("BEGIN", 4.0) + (chords.max(1) as f32).ln(),
        }
    }

    /// A token that falls below this might as well begin afresh.
    pub fn floor(&self) -> f32 {
        self.weight - self.any_chord - k!("FLOOR", 4.0)
    }

    /// Moves on by a frame, in which `best` was the likeliest token.
    pub fn hear(&mut self, step: &Step, best: Option<Token>) {
        self.busy = k!("BUSY_MEMORY", 0.97) * self.busy + step.clear_onsets;
        self.unplaced += step.clear_onsets;
        if let Some(best) = best.filter(|best| best.weight - k!("STOP", 5.0) > self.weight) {
            self.weight = best.weight - k!("STOP", 5.0);
            if self.last.is_none_or(|last| last.entered != best.entered) {
                self.last_start = Some((best.lane.score, best.chord));
            }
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
        let mid_music = k!("MID_MUSIC", 4.0) * (self.busy - 1.5).clamp(0.0, 1.0);
        let is_named = if self.named.is_some() { k!("NAMED", 2.0) } else { 0.0 };
        for shift in self.shifts() {
            for score in 0..here.music.len() {
                open(score, 0, shift, k!("AT_START", 4.0) + mid_music + is_named);
            }
            if let Some((score, chord)) = self.named {
                open(score, chord, shift, k!("AT_START", 4.0) + mid_music);
            }
        }
        if let Some(last) = self.last {
            let Lane { score, shift } = last.lane;
            for chord in here.music[score].jumps_from(last.chord).chain([last.chord + 1]) {
                open(score, chord, shift, k!("RESUME", 3.5) + mid_music);
            }
        }
    }

    /// While no pass clearly leads, a clear onset opens every chord that has its pitch.
    pub fn through_any_door(&self, here: Here, arrivals: &mut Vec<Token>) {
        let Some(pitch) = here.step.clearest.filter(|_| self.weight > -k!("GATE", 3.0)) else {
            return;
        };
        for (score, own) in here.music.iter().enumerate() {
            let last = self.last.filter(|last| last.lane.score == score);
            for shift in self.shifts() {
                for chord in own.striking(pitch - shift).iter().map(|&chord| chord as usize) {
                    let mut price = self.any_chord;
                    if own.begins_bar(chord) {
                        price -= k!("BAR_LINE", 1.0);
                    }
                    if let Some(last) = last {
                        let reach = k!("NEAR_REACH", 60.0);
                        price -=
                            k!("NEAR", 3.0) * reach / (reach + last.chord.abs_diff(chord) as f32);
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
        let (usual, is_stuck) = (self.usual_shift(), self.unplaced > k!("STUCK", 12.0));
        SHIFTS.into_iter().filter(move |shift| is_stuck || shift.abs() <= 1 || *shift == usual)
    }

    fn enter(&self, here: Here, lane: Lane, chord: usize, mut price: f32) -> Option<Token> {
        if lane.shift != self.usual_shift() {
            price += k!("NEW_PITCH", 3.0);
        }
        let last = self.last.filter(|last| last.lane.score == lane.score);
        let tempo = last.map_or_else(Tempo::default, |last| last.tempo.after_break());
        let token = Token::entering(self.weight - price, lane, chord, here.frame, tempo);
        Some(token.struck(here.music, here.step))
            .filter(|struck| struck.weight > (token.weight + k!("ENTRY", 1.0)).max(here.least))
    }
}
