//! The best path found to one chord, with the tempo that it was played at.

use super::no_music::EntryTerms;
use super::tempo::Tempo;
use super::trail::NodeId;
use crate::align::chords::{Chord, Chords};
use crate::align::search::likelihood::{Pitches, struck_by};
use crate::align::search::scan::Variant;
use crate::align::search::step::{Observation, STEP_SECONDS};

/// The penalty for each step in a pass, so that silence belongs to none.
const EACH_STEP: f32 = 0.01;
/// The penalty for each step of playing in a chord that is overdue. None is before so many steps.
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
    pub weight: f32,
    pub chord: usize,
    /// The step at which this chord began.
    pub began: u32,
    pub claims: Claims,
    pub tempo: Tempo,
    /// How far it has fallen from its best, against `NoMusic`.
    pub fallen: f32,
    /// A fading mean of what the last chords lost by going unheard.
    pub unheard: f32,
    /// The share of its evidence that counts, and the step until which that holds.
    pub credit: (f32, u32),
    /// Where this chord began, or in a token that is not yet kept, what came before.
    pub node: NodeId,
}

/// The onsets that a path has explained, so that racing through like chords gains nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct Claims {
    this_step: Pitches,
    last_step: Pitches,
    earlier: Pitches,
}

impl Claims {
    /// Moves on to the step that is `observed`.
    pub fn age(&mut self, observed: &Observation) {
        let earlier = (self.earlier | self.last_step) & observed.lingering;
        *self = Self { this_step: 0, last_step: self.this_step, earlier };
    }

    fn all(self) -> Pitches {
        self.this_step | self.last_step | self.earlier
    }

    fn with(self, chord: &Chord, shift: i32) -> Self {
        Self { this_step: self.this_step | struck_by(chord, shift), ..self }
    }
}

/// What moving a token needs: its score and transposition, and the present step.
#[derive(Clone, Copy)]
pub struct Here<'a> {
    pub chords: &'a Chords<'a>,
    pub variant: Variant,
    pub observed: &'a Observation,
    pub index: u32,
}

impl Token {
    /// The share of its evidence that counts at `step`.
    pub fn share_at(&self, step: u32) -> f32 {
        if step < self.credit.1 { self.credit.0 } else { 1.0 }
    }

    /// Adds the likelihood of staying in its chord for this step.
    pub fn stay(&mut self, here: Here) {
        let (chord, observed) = (&here.chords.list[self.chord], here.observed);
        let claimed = self.claims.this_step | self.claims.last_step;
        let before = self.weight;
        self.weight += self.share_at(here.index)
            * observed.stay(chord, here.variant.shift, claimed)
            - EACH_STEP;
        let steps = here.index - self.began;
        let marked = || here.chords.length_of(self.chord) as f32;
        if observed.rest == 0.0
            && steps > SHORTEST_WAIT
            && self.tempo.is_overdue(steps as f32 * STEP_SECONDS, marked())
        {
            self.weight -= WAITING;
        }
        self.fallen = (self.fallen + before - self.weight).max(0.0);
    }

    /// A pass that begins with `chord` by `terms`, after `node`.
    pub fn start(
        here: Here,
        chord: usize,
        weight: f32,
        terms: EntryTerms,
        claims: Claims,
        node: NodeId,
    ) -> Self {
        let notes = &here.chords.list[chord];
        let weight = weight + here.observed.strike(notes, here.variant.shift, claims.all());
        let EntryTerms { tempo, credit, .. } = terms;
        let claims = claims.with(notes, here.variant.shift);
        Self {
            weight,
            chord,
            began: here.index,
            claims,
            tempo,
            credit,
            node,
            fallen: 0.0,
            unheard: 0.0,
        }
    }

    /// This token moved on to `chord`, `marked` seconds later in the score, if it then has `least`.
    pub fn go_on(&self, here: Here, chord: usize, marked: f32, least: f32) -> Option<Self> {
        let notes = &here.chords.list[chord];
        let strike = here.observed.strike(notes, here.variant.shift, self.claims.all());
        let lost = (-strike).max(0.0);
        let unheard = lost + UNHEARD_MEMORY * (self.unheard - lost);
        let distinct = (self.tempo.usual() * marked / BLURRED.0).clamp(BLURRED.1, 1.0);
        let charged = distinct * (1.0 - (FORGIVEN.0 * self.unheard).min(FORGIVEN.1));
        let weight = self.weight + self.share_at(here.index) * (strike + lost * (1.0 - charged));
        if weight < least {
            return None;
        }
        let (played, share) =
            ((here.index - self.began) as f32 * STEP_SECONDS, self.share_at(here.index));
        let surprise = self.tempo.surprise(played, marked);
        if weight - share * surprise < least {
            return None;
        }
        let (strain, tempo) = self.tempo.after(played, marked);
        let penalty = share * (surprise + strain);
        (weight - penalty >= least).then(|| {
            let claims = self.claims.with(notes, here.variant.shift);
            Self {
                weight: weight - penalty,
                chord,
                began: here.index,
                claims,
                tempo,
                unheard,
                fallen: (self.fallen + self.weight - weight + penalty).max(0.0),
                ..*self
            }
        })
    }
}
