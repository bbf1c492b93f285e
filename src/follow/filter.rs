//! The chance of each place in the scores, given the sound so far: a forward search whose states
//! are a chord and the frame at which it began, each with its own tempo.

use super::entries::Outside;
use super::music::Music;
use super::recent::Step;
use super::tempo::Tempo;
use crate::align::parts::{FRAME, Lane, Pitches, bit};
use crate::dsp::fast_ln;
use crate::take::Place;

/// Tokens this many nats behind the best are dropped, and so are all beyond the best so many.
const BEAM: f32 = 30.0;
const MOST_TOKENS: usize = 6000;
const SCOUT_BEAM: f32 = 12.0;
const SCOUT_TOKENS: usize = 64;
/// Within this many nats of the best, every guess at when a chord began is kept.
const CLOSE: f32 = 9.0;
/// Frames for which a chord keeps the onsets of its pitches to itself.
const CLAIM: u32 = 3;
/// The price of a written jump, in nats: it is about as likely as going straight on.
const WRITTEN_JUMP: f32 = 0.3;

/// All the ways to one chord that began it in the same frame.
#[derive(Debug, Clone, Copy)]
pub struct Token {
    /// The logarithm of their chance, over that of the likeliest state.
    pub weight: f32,
    pub lane: Lane,
    pub chord: usize,
    pub began: u32,
    /// The frames at which the likeliest of them came in by a door or a written jump, and by such a
    /// jump; 0 for none.
    pub entered: u32,
    pub jumped: u32,
    pub tempo: Tempo,
    /// The chance that the chord lasts as long as it has.
    lasting: f32,
    /// The pitches struck in the last few frames, so that racing through like chords earns nothing.
    claims: Pitches,
}

impl Token {
    /// A way that begins `chord` in `frame`, before it has earned anything by it.
    pub fn entering(weight: f32, lane: Lane, chord: usize, frame: u32, tempo: Tempo) -> Self {
        Self {
            weight,
            lane,
            chord,
            began: frame,
            entered: frame,
            jumped: 0,
            tempo,
            lasting: 1.0,
            claims: 0,
        }
    }

    pub fn struck(mut self, music: &[Music], step: &Step) -> Self {
        let (chord, shift) = (&music[self.lane.score].chords[self.chord], self.lane.shift);
        self.weight += step.strike(chord, shift, self.claims);
        self.claims = chord.struck.iter().fold(self.claims, |set, &pitch| set | bit(pitch, shift));
        self
    }

    fn state(&self) -> (Lane, usize) {
        (self.lane, self.chord)
    }

    /// Stays in its chord through `frame`, and gives the way that moves on there instead.
    fn stay(&mut self, music: &[Music], step: &Step, frame: u32) -> Self {
        let (own, frames) = (&music[self.lane.score], frame - self.began);
        if frames > CLAIM {
            self.claims = 0;
        }
        let (played, marked) = (frames as f32 * FRAME.0 as f32, own.lengths[self.chord]);
        let lasting = self.tempo.chance_of_lasting(played + FRAME.0 as f32 / 2.0, marked);
        let staying = (lasting / self.lasting).clamp(1e-6, 1.0 - 1e-6);
        self.weight -= FRAME.0 as f32 * self.tempo.rent(played, marked);
        let onward = Self { weight: self.weight + fast_ln(1.0 - staying), ..*self };
        self.weight +=
            fast_ln(staying) + step.hold(&own.chords[self.chord], self.lane.shift, self.claims);
        self.lasting = lasting;
        onward
    }

    /// What `stay` gave, arrived at `chord`; none if it is then too light.
    fn moved(self, chord: usize, here: Here) -> Option<Self> {
        let own = &here.music[self.lane.score];
        own.chords.get(chord)?;
        let played = (here.frame - self.began) as f32 * FRAME.0 as f32;
        let next =
            Self { chord, began: here.frame, lasting: 1.0, ..self }.struck(here.music, here.step);
        (next.weight >= here.least)
            .then(|| Self { tempo: self.tempo.after(played, own.lengths[self.chord]), ..next })
    }

    /// Adds another way to the same state.
    fn merge(&mut self, mut other: Self) {
        if other.weight > self.weight {
            std::mem::swap(self, &mut other);
        }
        self.weight += (other.weight - self.weight).exp().ln_1p();
    }
}

#[derive(Clone, Copy)]
pub struct Here<'a> {
    pub music: &'a [Music],
    pub step: &'a Step,
    pub frame: u32,
    /// Lighter tokens are not worth making.
    pub least: f32,
}

pub struct Filter {
    /// In order of lane and chord.
    pub tokens: Vec<Token>,
    pub outside: Outside,
    pub frame: u32,
    is_scout: bool,
}

impl Filter {
    pub fn new(music: &[Music], start: Option<Place>) -> Self {
        Self { tokens: Vec::new(), outside: Outside::new(music, start), frame: 0, is_scout: false }
    }

    /// A copy with only the likeliest tokens, which does not search the whole score.
    pub fn scout(&self) -> Self {
        let least = lightest_kept(&self.tokens, -SCOUT_BEAM, SCOUT_TOKENS);
        let tokens = self.tokens.iter().filter(|token| token.weight >= least).copied().collect();
        Self { tokens, outside: self.outside.clone(), frame: self.frame, is_scout: true }
    }

    pub fn advance(&mut self, music: &[Music], step: &Step) {
        self.frame += 1;
        let beam = if self.is_scout { SCOUT_BEAM } else { BEAM };
        let least = (-beam).max(self.outside.floor());
        let here = Here { music, step, frame: self.frame, least };
        let mut arrivals = Vec::new();
        for token in &mut self.tokens {
            let onward = token.stay(music, step, self.frame);
            arrivals.extend(onward.moved(token.chord + 1, here));
            for to in music[token.lane.score].jumps_from(token.chord) {
                let weight = onward.weight - WRITTEN_JUMP;
                let jumping = Token { weight, entered: self.frame, jumped: self.frame, ..onward };
                arrivals.extend(jumping.moved(to, here));
            }
        }
        self.outside.through_likely_doors(here, &mut arrivals);
        if !self.is_scout {
            self.outside.through_any_door(here, &mut arrivals);
        }
        self.admit(arrivals, here);
        let best = self.tokens.iter().max_by(|a, b| a.weight.total_cmp(&b.weight)).copied();
        self.outside.hear(step, best);
        self.narrow(best.map_or(f32::MIN, |best| best.weight).max(self.outside.weight), least);
    }

    /// Makes one token of the arrivals at each chord. Any number of chords may begin in one frame.
    fn admit(&mut self, mut arrivals: Vec<Token>, here: Here) {
        arrivals.sort_by_key(Token::state);
        let (mut arrivals, mut coming) = (arrivals.into_iter().peekable(), None);
        while let Some(mut token) = coming.take().or_else(|| arrivals.next()) {
            while let Some(other) = arrivals.next_if(|other| other.state() == token.state()) {
                token.merge(other);
            }
            coming = token.stay(here.music, here.step, here.frame).moved(token.chord + 1, here);
            self.tokens.push(token);
        }
        self.tokens.sort_by_key(Token::state);
    }

    /// Drops the tokens that fell behind, and makes the `best` weight zero.
    fn narrow(&mut self, best: f32, least: f32) {
        let most = if self.is_scout { SCOUT_TOKENS } else { MOST_TOKENS };
        let least = lightest_kept(&self.tokens, least, most);
        let close = best - CLOSE;
        for rivals in self.tokens.chunk_by_mut(|a, b| a.state() == b.state()) {
            // Far from the lead, one guess at when a chord began is enough.
            let top = rivals.iter().fold(f32::MIN, |top, token| top.max(token.weight));
            let least = least.max(top.min(close));
            for token in rivals {
                token.weight = if token.weight >= least { token.weight - best } else { f32::MIN };
            }
        }
        self.tokens.retain(|token| token.weight > f32::MIN);
        self.outside.weight -= best;
    }
}

/// `least`, or more if that would keep more than `most` tokens.
fn lightest_kept(tokens: &[Token], least: f32, most: usize) -> f32 {
    if tokens.len() <= most {
        return least;
    }
    let mut weights: Vec<f32> = tokens.iter().map(|token| token.weight).collect();
    least.max(weights.select_nth_unstable_by(most, |a, b| b.total_cmp(a)).1.next_up())
}
