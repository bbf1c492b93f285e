//! The state between passes, and the penalty for each path from it into a score.

use std::ops::Range;

use super::entries::Entry;
use super::tempo::Tempo;
use super::token::{Here, Token};
use super::trail::{NodeId, Trail};
use crate::align::chords::Chords;
use crate::align::search::scan::{SHIFTS, Variant};
use crate::align::search::step::{Observation, STEP_SECONDS};

// Penalties, in the nats of `Observation`: a clear note gains 3.
/// The penalty for beginning anywhere, and the discounts for what makes a place likelier.
pub const BEGIN: f32 = 14.0;
const AT_SCORE_START: f32 = 4.0;
const AT_BAR_LINE: f32 = 1.5;
const NEAR_LAST_PASS: f32 = 1.5;
const IN_METRE: f32 = 3.0;
/// The penalty for beginning at another pitch than the last pass, or than the written one.
pub const NEW_PITCH: f32 = 4.0;
/// The penalty for beginning while notes are being played. Players mostly begin after a pause, and
/// a likeness in other music doesn't.
const IN_MID_MUSIC: f32 = 8.0;
/// The penalty for going on with the last pass. It grows with the chords that are left out.
const RESUME: f32 = 8.0;
/// After a jump with no stop, this share of the evidence does not count, for so many steps. No
/// fixed penalty would do: a like passage that fits a little better would in time outweigh it.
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

/// The state of silence, talk, or music that is not placed. Every token is measured against it.
#[derive(Clone, Copy)]
pub struct NoMusic {
    pub weight: f32,
    pub node: NodeId,
    /// The path by which it was last reached.
    pub last: Option<(Variant, Token)>,
    /// The longest that the players have paused since then, in seconds, beyond what is written.
    paused: f32,
    /// The rest that has just ended, in seconds, fading as the playing goes on.
    breath: f32,
}

/// The terms on which a pass begins.
pub struct EntryTerms {
    pub penalty: f32,
    pub tempo: Tempo,
    /// The share of its evidence that counts, and the step until which that holds.
    pub credit: (f32, u32),
}

impl Default for EntryTerms {
    fn default() -> Self {
        Self { penalty: 0.0, tempo: Tempo::default(), credit: (1.0, 0) }
    }
}

impl NoMusic {
    pub fn new() -> Self {
        Self { weight: 0.0, node: Trail::ROOT, last: None, paused: f32::MAX, breath: 1.0 }
    }

    pub fn reach(&mut self, variant: Variant, token: Token, node: NodeId) {
        (self.node, self.last, self.paused) = (node, Some((variant, token)), 0.0);
    }

    /// Takes note of whether anyone plays in what is `observed` at step `index`.
    pub fn listen(&mut self, scores: &[Chords], observed: &Observation, index: u32) {
        self.breath = observed.rest.min(1.0).max(self.breath * BREATH_MEMORY);
        if let Some((variant, last)) = self.last {
            let due = last.tempo.expected(scores[variant.score].length_of(last.chord) as f32);
            let overdue = (index - last.began) as f32 * STEP_SECONDS - due;
            self.paused = self.paused.max(observed.rest.min(overdue));
        }
    }

    /// How busy the players are, from 0 where nobody has played for a while, to 1 amid the playing.
    pub fn busy(&self) -> f32 {
        (1.0 - self.breath / BREATH).max(0.0)
    }

    /// The chords at which the last pass may go on: where it was left, or where its tempo has
    /// brought it since.
    fn onward(&self, scores: &[Chords], index: u32) -> Option<(Variant, Range<usize>)> {
        let (variant, last) = self.last?;
        let list = &scores[variant.score].list;
        let gone = (index - last.began) as f32 * STEP_SECONDS / last.tempo.usual();
        let farthest = list[last.chord].marked + f64::from(HASTE * gone);
        let end = list.partition_point(|chord| chord.marked <= farthest).max(last.chord + 3);
        let back = (((index - last.began) / 10) as usize).min(RESUME_CHORDS);
        Some((variant, (last.chord + 1).saturating_sub(back)..end.min(list.len())))
    }

    /// The entries that need no seed: to go on, and after a pause to begin any score at any pitch.
    pub fn entries(&self, scores: &[Chords], index: usize) -> Vec<Entry> {
        let entry = |variant, chords| Entry { steps: index..index + 1, variant, chords };
        let onward = self.onward(scores, index as u32);
        let onward = onward
            .map(|(variant, it)| entry(variant, it.start..it.end.min(it.start + MOST_ONWARD)));
        let begun =
            (0..scores.len()).filter(|&score| self.busy() < 0.8 && !scores[score].list.is_empty());
        let variants = begun.flat_map(|score| SHIFTS.map(|shift| Variant { score, shift }));
        onward.into_iter().chain(variants.map(|variant| entry(variant, 0..1))).collect()
    }

    /// The penalty for beginning in `variant` at a chord that nothing speaks for.
    fn penalty_for(&self, variant: Variant) -> f32 {
        let is_new = variant.shift != self.last.map_or(0, |(variant, _)| variant.shift);
        let pitch = NEW_PITCH * (1.0 + variant.shift.abs().min(3) as f32) / 2.0;
        BEGIN + IN_MID_MUSIC * self.busy() + if is_new { pitch } else { 0.0 }
    }

    /// The least penalty of any entry into `variant`.
    pub fn least_penalty(&self, variant: Variant) -> f32 {
        let is_last = self.last.is_some_and(|last| last.0 == variant);
        if is_last { 0.0 } else { self.penalty_for(variant) - AT_SCORE_START }
    }

    /// The terms of entry into the variant of `here`, by chord.
    pub fn entry_terms(&self, scores: &[Chords], here: Here) -> impl Fn(usize) -> EntryTerms {
        let variant = here.variant;
        let onward = self.onward(scores, here.index).filter(|onward| onward.0 == variant);
        let base = self.penalty_for(variant);
        let flowing = (1.0 - (self.paused - BREATH) / STOPPING).clamp(0.0, 1.0);
        let credit = (1.0 - DOUBTED * flowing, here.index + DOUBTED_STEPS);
        move |chord| {
            let list = &here.chords.list;
            let mut terms = EntryTerms { penalty: base, tempo: Tempo::default(), credit };
            if chord == 0 {
                terms.penalty -= AT_SCORE_START;
            } else if list[chord].begins_bar(&list[chord - 1]) {
                terms.penalty -= AT_BAR_LINE;
            }
            let Some((_, last)) = self.last.filter(|last| last.0 == variant) else { return terms };
            terms.penalty -= NEAR_LAST_PASS * 100.0 / (100.0 + last.chord.abs_diff(chord) as f32);
            if onward.as_ref().is_some_and(|(_, chords)| chords.contains(&chord)) {
                let penalty = RESUME + (1.0 + (last.chord + 1).abs_diff(chord) as f32).ln();
                let (penalty, tempo) = (penalty.min(terms.penalty), last.tempo.after_break());
                return EntryTerms { penalty, tempo, credit: last.credit };
            }
            let due = list.get(last.chord + 1).unwrap_or(&list[0]).phase;
            if here.index - last.began < UNBROKEN && (due - list[chord].phase).abs() < 0.01 {
                (terms.penalty, terms.tempo) = (terms.penalty - IN_METRE, last.tempo);
            }
            terms
        }
    }
}
