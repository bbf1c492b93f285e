//! The chance of each place in the scores, given the sound so far: a forward search whose states
//! are a chord and the frame at which it began, each with its own tempo.

use super::entries::NoMusic;
use super::music::Music;
use super::recent::Observation;
use super::tempo::Tempo;
use crate::align::parts::{FRAME, Pitches, Variant, struck_by};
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
/// The penalty for a written jump, in nats: it is about as likely as going straight on.
const WRITTEN_JUMP: f32 = 0.3;

/// All the paths to one chord that began it in the same frame.
#[derive(Debug, Clone, Copy)]
pub struct Token {
    /// The logarithm of their chance, over that of the likeliest state.
    pub weight: f32,
    pub variant: Variant,
    pub chord: usize,
    pub began: u32,
    /// The frames at which the likeliest of them came in by an entry or a written jump, and by such
    /// a jump; 0 for none.
    pub entered: u32,
    pub jumped: u32,
    pub tempo: Tempo,
    /// The chance that the chord lasts as long as it has.
    lasting: f32,
    /// The pitches struck in the last few frames, so that racing through like chords gains nothing.
    claims: Pitches,
}

impl Token {
    /// A path that begins `chord` in `frame`, before it has gained anything by it.
    pub fn entering(weight: f32, variant: Variant, chord: usize, frame: u32, tempo: Tempo) -> Self {
        Self {
            weight,
            variant,
            chord,
            began: frame,
            entered: frame,
            jumped: 0,
            tempo,
            lasting: 1.0,
            claims: 0,
        }
    }

    pub fn struck(mut self, music: &[Music], observed: &Observation) -> Self {
        let (chord, shift) = (&music[self.variant.score].chords[self.chord], self.variant.shift);
        self.weight += observed.strike(chord, shift, self.claims);
        self.claims |= struck_by(chord, shift);
        self
    }

    pub fn is_near(&self, other: &Self, chords: usize) -> bool {
        self.variant == other.variant && self.chord.abs_diff(other.chord) <= chords
    }

    fn state(&self) -> (Variant, usize) {
        (self.variant, self.chord)
    }

    /// Stays in its chord through `frame`, and gives the path that moves on there instead.
    fn stay(&mut self, music: &[Music], observed: &Observation, frame: u32) -> Self {
        let (own, frames) = (&music[self.variant.score], frame - self.began);
        if frames > CLAIM {
            self.claims = 0;
        }
        let (played, marked) = (frames as f32 * FRAME.0 as f32, own.lengths[self.chord]);
        let lasting = self.tempo.chance_of_lasting(played + FRAME.0 as f32 / 2.0, marked);
        let staying = (lasting / self.lasting).clamp(1e-6, 1.0 - 1e-6);
        self.weight -= FRAME.0 as f32 * self.tempo.overdue_penalty(played, marked);
        let onward = Self { weight: self.weight + fast_ln(1.0 - staying), ..*self };
        self.weight += fast_ln(staying)
            + observed.hold(&own.chords[self.chord], self.variant.shift, self.claims);
        self.lasting = lasting;
        onward
    }

    /// What `stay` gave, arrived at `chord`; none if it is then too light.
    fn moved(self, chord: usize, here: Here) -> Option<Self> {
        let own = &here.music[self.variant.score];
        own.chords.get(chord)?;
        let played = (here.frame - self.began) as f32 * FRAME.0 as f32;
        let next = Self { chord, began: here.frame, lasting: 1.0, ..self }
            .struck(here.music, here.observed);
        (next.weight >= here.least)
            .then(|| Self { tempo: self.tempo.after(played, own.lengths[self.chord]), ..next })
    }

    /// Adds another path to the same state.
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
    pub observed: &'a Observation,
    pub frame: u32,
    /// The least weight of a token that is worth making.
    pub least: f32,
}

pub struct Filter {
    /// The tokens, in order of variant and chord.
    pub tokens: Vec<Token>,
    pub no_music: NoMusic,
    pub frame: u32,
    is_scout: bool,
}

impl Filter {
    pub fn new(music: &[Music], start: Option<Place>) -> Self {
        Self { tokens: Vec::new(), no_music: NoMusic::new(music, start), frame: 0, is_scout: false }
    }

    /// A copy with only the likeliest tokens, which does not search the whole score.
    pub fn scout(&self) -> Self {
        let least = lightest_kept(&self.tokens, -SCOUT_BEAM, SCOUT_TOKENS);
        let tokens = self.tokens.iter().filter(|token| token.weight >= least).copied().collect();
        Self { tokens, no_music: self.no_music.clone(), frame: self.frame, is_scout: true }
    }

    pub fn advance(&mut self, music: &[Music], observed: &Observation) {
        self.frame += 1;
        let beam = if self.is_scout { SCOUT_BEAM } else { BEAM };
        let least = (-beam).max(self.no_music.floor());
        let here = Here { music, observed, frame: self.frame, least };
        let mut arrivals = Vec::new();
        for token in &mut self.tokens {
            let onward = token.stay(music, observed, self.frame);
            arrivals.extend(onward.moved(token.chord + 1, here));
            for to in music[token.variant.score].jumps_from(token.chord) {
                let weight = onward.weight - WRITTEN_JUMP;
                let jumping = Token { weight, entered: self.frame, jumped: self.frame, ..onward };
                arrivals.extend(jumping.moved(to, here));
            }
        }
        self.no_music.enter_where_likely(here, &mut arrivals);
        if !self.is_scout {
            self.no_music.enter_anywhere(here, &mut arrivals);
        }
        self.admit(arrivals, here);
        let best = self.tokens.iter().max_by(|a, b| a.weight.total_cmp(&b.weight)).copied();
        self.no_music.hear(observed, best);
        self.narrow(best.map_or(f32::MIN, |best| best.weight).max(self.no_music.weight), least);
    }

    /// Makes one token of the arrivals at each chord. Any number of chords may begin in one frame.
    fn admit(&mut self, mut arrivals: Vec<Token>, here: Here) {
        arrivals.sort_by_key(Token::state);
        let (mut arrivals, mut coming) = (arrivals.into_iter().peekable(), None);
        while let Some(mut token) = coming.take().or_else(|| arrivals.next()) {
            while let Some(other) = arrivals.next_if(|other| other.state() == token.state()) {
                token.merge(other);
            }
            coming = token.stay(here.music, here.observed, here.frame).moved(token.chord + 1, here);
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
        self.no_music.weight -= best;
    }
}

/// The least weight to keep: `least`, or more if that would keep more than `most` tokens.
fn lightest_kept(tokens: &[Token], least: f32, most: usize) -> f32 {
    if tokens.len() <= most {
        return least;
    }
    let mut weights: Vec<f32> = tokens.iter().map(|token| token.weight).collect();
    least.max(weights.select_nth_unstable_by(most, |a, b| b.total_cmp(a)).1.next_up())
}
