//! The best way found to one chord, with the tempo that it was played at.

use super::trail::Mark;
use crate::align::chords::{Chord, Chords};
use crate::align::earnings::{Pitches, bit};
use crate::align::step::{STEP_SECONDS, Step};
use crate::dsp::fast_ln;

/// Gaps are compared after adding this many seconds, so that short ones may vary more.
const SLACK: f32 = 0.06;
/// The price of a gap is `STIFFNESS × ln(1 + (log of its ratio to the expected / SPREAD)²)`.
const SPREAD: f32 = 0.3;
const STIFFNESS: f32 = 1.2;
/// The weight that the tempo so far keeps at each chord.
const MEMORY: f32 = 0.8;
/// For each step in a pass, so that silence belongs to none.
const RENT: f32 = 0.01;

#[derive(Debug, Clone, Copy)]
pub struct Token {
    pub earned: f32,
    pub chord: usize,
    /// The step at which this chord began.
    pub began: u32,
    pub claims: Claims,
    pub tempo: Tempo,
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

/// Fading sums of the gaps so far.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tempo {
    played: f32,
    marked: f32,
    /// From 0, when there has been no gap, towards 1.
    trust: f32,
}

impl Tempo {
    /// The price of taking `played` seconds over `marked` ones, and the tempo after that.
    fn after(self, played: f32, marked: f32) -> (f32, Self) {
        let expected = marked * (self.played + 0.01) / (self.marked + 0.01);
        let surprise = fast_ln((played + SLACK) / (expected + SLACK)) / SPREAD;
        let price = STIFFNESS * fast_ln(1.0 + surprise * surprise * (self.trust + 0.1));
        // A pause is not a tempo.
        let played = played.min((expected + SLACK) * (2.0 + 6.0 * (1.0 - self.trust)));
        let next = Self {
            played: MEMORY * self.played + played,
            marked: MEMORY * self.marked + marked,
            trust: 0.6 * self.trust + 0.4,
        };
        (price, next)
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
    /// Earns what staying in its chord does, beyond what other music would.
    pub fn stay(&mut self, here: Here) {
        let (chord, step) = (&here.chords.list[self.chord], here.step);
        let claimed = self.claims.this_step | self.claims.last_step;
        self.earned += step.stay(chord, here.shift, claimed) - RENT;
    }

    /// A pass that begins with `chord`, after `mark`.
    pub fn start(
        here: Here,
        chord: usize,
        earned: f32,
        (tempo, claims): (Tempo, Claims),
        mark: Mark,
    ) -> Self {
        let notes = &here.chords.list[chord];
        let earned = earned + here.step.strike(notes, here.shift, claims.all());
        Self {
            earned,
            chord,
            began: here.index,
            claims: claims.with(notes, here.shift),
            tempo,
            mark,
        }
    }

    /// This token moved on to `chord`, `marked` seconds later in the score, if it then has `least`.
    pub fn go_on(&self, here: Here, chord: usize, marked: f32, least: f32) -> Option<Self> {
        let notes = &here.chords.list[chord];
        let earned = self.earned + here.step.strike(notes, here.shift, self.claims.all());
        if earned < least {
            return None;
        }
        let (price, tempo) =
            self.tempo.after((here.index - self.began) as f32 * STEP_SECONDS, marked);
        (earned - price >= least).then(|| {
            let claims = self.claims.with(notes, here.shift);
            Self {
                earned: earned - price,
                chord,
                began: here.index,
                claims,
                tempo,
                mark: self.mark,
            }
        })
    }
}
