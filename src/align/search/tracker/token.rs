//! The best way found to one chord, with the tempo that it was played at.

use super::no_music::WayIn;
use super::tempo::Tempo;
use super::trail::Mark;
use crate::align::chords::{Chord, Chords};
use crate::align::search::likelihood::{Pitches, bit};
use crate::align::search::step::{STEP_SECONDS, Step};

/// For each step in a pass, so that silence belongs to none.
const RENT: f32 = 0.01;
/// For each step of playing in a chord that is overdue. None is before so many steps.
const WAITING: f32 = 0.08;
const SHORTEST_WAIT: u32 = 12;
/// The weight that the losses of earlier unheard chords keep at each chord.
const UNHEARD_MEMORY: f32 = 0.85;
/// Where chords keep going unheard, the score is fuller than the playing. Each nat of that mean loss
/// forgives this share of the next loss, up to the second share.
const FORGIVEN: (f32, f32) = (1.5, 0.7);
/// Chords that are fewer seconds apart than this blur, and lose less by going unheard, down to
/// this share.
const BLURRED: (f32, f32) = (0.2, 0.25);

#[derive(Debug, Clone, Copy)]
pub struct Token {
    pub earned: f32,
    pub chord: usize,
    /// The step at which this chord began.
    pub began: u32,
    pub claims: Claims,
    pub tempo: Tempo,
    /// How far it has fallen from its best, against the state outside.
    pub fallen: f32,
    /// A fading mean of what the last chords lost by going unheard.
    pub unheard: f32,
    /// The share of its evidence that counts, and the step until which that holds.
    pub credit: (f32, u32),
    /// Where this chord began, or in a token that is not yet kept, what came before.
    pub mark: Mark,
}

/// The onsets that a way has explained, so that racing through like chords earns nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct Claims {
    this_step: Pitches,
    last_step: Pitches,
    earlier: Pitches,
}

impl Claims {
    /// Moves on to `step`.
    pub fn age(&mut self, step: &Step) {
        let earlier = (self.earlier | self.last_step) & step.lingering;
        *self = Self { this_step: 0, last_step: self.this_step, earlier };
    }

    fn all(self) -> Pitches {
        self.this_step | self.last_step | self.earlier
    }

    fn with(self, chord: &Chord, shift: i32) -> Self {
        let this_step =
            chord.struck.iter().fold(self.this_step, |set, &pitch| set | bit(pitch, shift));
        Self { this_step, ..self }
    }
}

/// Where a token is, and what is heard there.
#[derive(Clone, Copy)]
pub struct Here<'a> {
    pub chords: &'a Chords<'a>,
    pub shift: i32,
    pub step: &'a Step,
    pub index: u32,
}

impl Token {
    fn share(&self, here: Here) -> f32 {
        if here.index < self.credit.1 { self.credit.0 } else { 1.0 }
    }

    /// Earns what staying in its chord does, beyond what other music would.
    pub fn stay(&mut self, here: Here) {
        let (chord, step) = (&here.chords.list[self.chord], here.step);
        let claimed = self.claims.this_step | self.claims.last_step;
        let before = self.earned;
        self.earned += self.share(here) * step.stay(chord, here.shift, claimed) - RENT;
        let steps = here.index - self.began;
        let marked = || here.chords.length_of(self.chord) as f32;
        if step.rest == 0.0
            && steps > SHORTEST_WAIT
            && self.tempo.is_overdue(steps as f32 * STEP_SECONDS, marked())
        {
            self.earned -= WAITING;
        }
        self.fallen = (self.fallen + before - self.earned).max(0.0);
    }

    /// A pass that begins with `chord` by `way`, after `mark`.
    pub fn start(
        here: Here,
        chord: usize,
        earned: f32,
        way: WayIn,
        claims: Claims,
        mark: Mark,
    ) -> Self {
        let notes = &here.chords.list[chord];
        let earned = earned + here.step.strike(notes, here.shift, claims.all());
        let WayIn { tempo, credit, .. } = way;
        let claims = claims.with(notes, here.shift);
        Self {
            earned,
            chord,
            began: here.index,
            claims,
            tempo,
            credit,
            mark,
            fallen: 0.0,
            unheard: 0.0,
        }
    }

    /// This token moved on to `chord`, `marked` seconds later in the score, if it then has `least`.
    pub fn go_on(&self, here: Here, chord: usize, marked: f32, least: f32) -> Option<Self> {
        let notes = &here.chords.list[chord];
        let strike = here.step.strike(notes, here.shift, self.claims.all());
        let lost = (-strike).max(0.0);
        let unheard = lost + UNHEARD_MEMORY * (self.unheard - lost);
        let distinct = (self.tempo.usual() * marked / BLURRED.0).clamp(BLURRED.1, 1.0);
        let charged = distinct * (1.0 - (FORGIVEN.0 * self.unheard).min(FORGIVEN.1));
        let earned = self.earned + self.share(here) * (strike + lost * (1.0 - charged));
        if earned < least {
            return None;
        }
        let (price, tempo) =
            self.tempo.after((here.index - self.began) as f32 * STEP_SECONDS, marked);
        let price = self.share(here) * price;
        (earned - price >= least).then(|| {
            let claims = self.claims.with(notes, here.shift);
            Self {
                earned: earned - price,
                chord,
                began: here.index,
                claims,
                tempo,
                unheard,
                fallen: (self.fallen + self.earned - earned + price).max(0.0),
                ..*self
            }
        })
    }
}
