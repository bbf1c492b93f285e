//! The coarse search: a Viterbi beam over the chords of all scores, with one more state for "not
//! this music". Passes begin and end with a penalty, so jumps and repeats need no signs.
//!
//! A `token` is the best path to one chord, and carries its `tempo`. Tokens come in from `no_music`
//! at the open `entries`, and the `trail` keeps their history. A long take is tracked as a `relay`.
//! `carry` searches with no jump.

mod carry;
mod entries;
mod no_music;
mod relay;
mod tempo;
mod token;
mod trail;

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::scan::Variant;
use super::step::{Observation, STEP_TICKS};
use crate::align::chords::Chords;
use crate::align::features::evidence::Evidence;
use crate::error::Result;
use crate::progress::Progress;
pub use carry::{BENEFIT, Goal, carry};
use entries::Entries;
pub use entries::{Entry, behind_seeds};
pub use no_music::BEGIN;
use no_music::{NEW_PITCH, NoMusic};
use relay::Pacing;
use token::{Claims, Here, Token};
use trail::{Trail, TrailEvent};

// Penalties, in the nats of `Observation`: a clear note gains 3.
/// The penalty for stopping anywhere but at the end of the score or at a written jump.
const STOP: f32 = 3.0;
/// That penalty if the playing goes on: if no rest within so many ticks is this long.
const STOP_IN_MID_MUSIC: f32 = 6.0;
const GOES_ON: (usize, usize) = (150, 40);
const WRITTEN_JUMP: f32 = 1.0;
/// Tokens this far behind the best are dropped, and so are all beyond the best so many.
const BEAM: f32 = 36.0;
const MOST_TOKENS: usize = 1200;
/// A token is dropped too if it has fallen this far from its best, and so far behind `NoMusic`: it
/// would do better to begin afresh.
const FALLEN: (f32, f32) = (7.0, 10.0);
/// What the first chord of a pass must gain.
const LEAST_ENTRY: f32 = 0.7;
/// A pass thrives while it leads and has fallen by less than this. The beam is then narrower, and
/// only the jumps that cost no more than the last of these are tried.
const THRIVING: f32 = 1.5;
const THRIVING_BEAM: f32 = 21.0;
const LIKELY_JUMP: f32 = 19.0;
/// Steps between reports of progress.
const REPORT_STEPS: usize = 256;

/// A pass as the coarse search has it.
#[derive(Debug, Clone, PartialEq)]
pub struct RoughPass {
    pub variant: Variant,
    pub first: usize,
    /// When each chord from `first` on began.
    pub ticks: Vec<f64>,
    /// How much better it explains the sound than other music would, after its penalties.
    pub lead: f32,
    /// The ticks within it at which the search was lost, and that were only filled in.
    pub bridged: usize,
    /// The chords at which it might as well start.
    pub rivals: Vec<usize>,
}

impl RoughPass {
    pub fn new(variant: Variant, first: usize, ticks: Vec<f64>) -> Self {
        Self { variant, first, ticks, lead: 0.0, bridged: 0, rivals: Vec::new() }
    }

    pub fn last_tick(&self) -> f64 {
        self.ticks[self.ticks.len() - 1]
    }

    /// The ticks from its last chord to the first of `next`.
    pub fn gap_to(&self, next: &Self) -> Range<usize> {
        self.last_tick() as usize..next.ticks[0] as usize
    }

    pub fn chords(&self) -> Range<usize> {
        self.first..self.first + self.ticks.len()
    }
}

/// An anchor's demand: at `step` the take must be in a pass, within `chords` of `score`.
pub struct Constraint {
    pub step: usize,
    pub score: usize,
    pub chords: Range<usize>,
}

/// A stretch of a take to search.
pub struct CoarseSearch<'a> {
    pub evidence: &'a Evidence,
    pub scores: &'a [Chords<'a>],
    pub steps: Range<usize>,
    pub entries: Vec<Entry>,
    /// The constraints, in order of step.
    pub constraints: Vec<Constraint>,
    /// Whether the stretch is exactly one pass: it begins at an entry, and never jumps.
    pub is_one_pass: bool,
}

struct Tracker<'a> {
    scores: &'a [Chords<'a>],
    variants: BTreeMap<Variant, Vec<Token>>,
    no_music: NoMusic,
    trail: Trail,
    /// The best score after the last step, which has been taken off all scores.
    lead: f64,
}

impl<'a> CoarseSearch<'a> {
    pub fn run(self, progress: &Progress) -> Result<Vec<RoughPass>> {
        Ok(self.run_at(Pacing::USUAL, progress)?.0)
    }

    /// The passes, and how many trackers had a part in them.
    fn run_at(&self, pacing: Pacing, progress: &Progress) -> Result<(Vec<RoughPass>, usize)> {
        let done = AtomicUsize::new(0);
        let report = || {
            progress.report(done.fetch_add(REPORT_STEPS, Relaxed) as f32 / self.steps.len() as f32)
        };
        let advance = |tracker: &mut Tracker<'a>, steps| self.track(tracker, steps, &report);
        let (path, trackers) = relay::best_path(self, pacing, &advance)?;
        Ok((rough_passes(path), trackers))
    }

    /// Takes `tracker` through `steps`.
    fn track(
        &self,
        tracker: &mut Tracker,
        steps: Range<usize>,
        report: &dyn Fn() -> Result<()>,
    ) -> Result<()> {
        let is_near = |it: &&Entry| it.steps.start < steps.end && steps.start < it.steps.end;
        let entries = self.entries.iter().filter(is_near).cloned().collect();
        let mut entries = Entries::new(entries, !self.is_one_pass);
        let constraints = self.constraints.iter().skip_while(|it| it.step < steps.start);
        let mut constraints = constraints.peekable();
        for index in steps.clone() {
            if index % REPORT_STEPS == 0 {
                report()?;
            }
            let observed = Observation::at(self.evidence, index);
            let is_forced = constraints.peek().is_some_and(|constraint| constraint.step <= index);
            let open = if self.is_one_pass {
                entries.open_at(index, Vec::new())
            } else if observed.has_onset || is_forced {
                entries.open_at(index, tracker.no_music.entries(self.scores, index))
            } else {
                BTreeMap::new()
            };
            tracker.advance(&observed, index as u32, open, !self.is_one_pass, is_forced);
            while let Some(constraint) = constraints.next_if(|it| it.step <= index) {
                tracker.constrain(constraint);
            }
            if !self.is_one_pass {
                let ahead = index * STEP_TICKS..index * STEP_TICKS + GOES_ON.0;
                let goes_on = self.evidence.flow.longest_rest(ahead) < GOES_ON.1;
                tracker.let_leave(if goes_on { STOP_IN_MID_MUSIC } else { STOP });
                tracker.no_music.listen(self.scores, &observed, index as u32);
            } else if tracker.tokens().next().is_some() {
                tracker.no_music.weight =
                    tracker.no_music.weight.min(tracker.best() + BEGIN + NEW_PITCH);
            }
            tracker.narrow(self.is_one_pass);
        }
        Ok(())
    }
}

impl<'a> Tracker<'a> {
    fn new(scores: &'a [Chords<'a>]) -> Self {
        let (no_music, trail) = (NoMusic::new(), Trail::new());
        Self { scores, variants: BTreeMap::new(), no_music, trail, lead: 0.0 }
    }

    /// The best path, which ends with the last step.
    fn finish(&mut self, is_one_pass: bool) -> Vec<TrailEvent> {
        if is_one_pass {
            self.no_music.weight = f32::NEG_INFINITY;
        }
        self.let_leave(0.0);
        self.trail.path_to(self.no_music.node)
    }

    fn advance(
        &mut self,
        observed: &Observation,
        index: u32,
        mut open: BTreeMap<Variant, Vec<Range<usize>>>,
        may_jump: bool,
        is_forced: bool,
    ) {
        let last = self.no_music.last.as_mut().map(|(_, last)| last);
        for token in self.variants.values_mut().flatten().chain(last) {
            token.claims.age(observed);
        }
        let claims = self.no_music.last.map_or(Claims::default(), |(_, last)| last.claims);
        let least = if is_forced { f32::NEG_INFINITY } else { -BEAM };
        let is_thriving = |token: &Token| token.weight == 0.0 && token.fallen < THRIVING;
        let thrives = may_jump && !is_forced && self.tokens().any(is_thriving);
        let (beam, ceiling) = if thrives { (THRIVING_BEAM, LIKELY_JUMP) } else { (BEAM, f32::MAX) };
        open.retain(|variant, _| self.no_music.least_penalty(*variant) <= ceiling);
        for variant in open.keys() {
            self.variants.entry(*variant).or_default();
        }
        for (&variant, tokens) in &mut self.variants {
            let here = Here { chords: &self.scores[variant.score], variant, observed, index };
            let mut arrivals = Vec::new();
            let terms_at = LazyCell::new(|| self.no_music.entry_terms(self.scores, here));
            for chord in open.remove(&variant).into_iter().flatten().flatten() {
                let terms = terms_at(chord);
                if terms.penalty > ceiling {
                    continue;
                }
                let before = self.no_music.weight - terms.penalty;
                let token = Token::start(here, chord, before, terms, claims, self.no_music.node);
                if token.weight > (before + LEAST_ENTRY).max(least) || is_forced || !may_jump {
                    arrivals.push(token);
                }
            }
            for &(from, to) in here.chords.jumps.iter().filter(|_| may_jump) {
                let Ok(at) = tokens.binary_search_by_key(&from, |token| token.chord) else {
                    continue;
                };
                let token = Token { weight: tokens[at].weight - WRITTEN_JUMP, ..tokens[at] };
                let span = here.chords.list[from].position..here.chords.end_of(from);
                let marked = here.chords.score.marked_duration(span).0 as f32;
                if let Some(token) = token.go_on(here, to, marked, least) {
                    arrivals.insert(arrivals.partition_point(|other| other.chord < to), token);
                }
            }
            *tokens = moved_on(tokens, &arrivals, here, -beam, &mut self.trail);
        }
    }

    fn constrain(&mut self, constraint: &Constraint) {
        let fits = |variant: &Variant, token: &Token| {
            variant.score == constraint.score && constraint.chords.contains(&token.chord)
        };
        if self.variants.iter().any(|(own, tokens)| tokens.iter().any(|token| fits(own, token))) {
            for (variant, tokens) in &mut self.variants {
                tokens.retain(|token| fits(variant, token));
            }
            self.no_music.weight = f32::NEG_INFINITY;
        }
    }

    fn tokens(&self) -> impl Iterator<Item = &Token> {
        self.variants.values().flatten()
    }

    fn best(&self) -> f32 {
        let higher = |best, token: &Token| if token.weight > best { token.weight } else { best };
        self.tokens().fold(f32::NEG_INFINITY, higher)
    }

    /// Ends the best token's pass, if that betters the path that `NoMusic` has.
    fn let_leave(&mut self, penalty: f32) {
        let mut best = None;
        for (&variant, tokens) in &self.variants {
            let chords = &self.scores[variant.score];
            for token in tokens {
                if token.weight > self.no_music.weight {
                    let weight =
                        token.weight - if chords.is_an_end(token.chord) { 0.0 } else { penalty };
                    if weight > self.no_music.weight {
                        (self.no_music.weight, best) = (weight, Some((variant, *token)));
                    }
                }
            }
        }
        if let Some((variant, token)) = best {
            let lead = (self.lead + f64::from(self.no_music.weight)) as f32;
            let node = self.trail.add(TrailEvent::Left { lead }, token.node);
            self.no_music.reach(variant, token, node);
        }
    }

    /// Drops the tokens that fell behind, and makes the best score zero.
    fn narrow(&mut self, is_one_pass: bool) {
        let best = self.best().max(self.no_music.weight);
        let mut least = best - BEAM;
        let afresh = if is_one_pass { f32::MIN } else { self.no_music.weight - FALLEN.1 };
        if self.variants.values().map(Vec::len).sum::<usize>() > MOST_TOKENS {
            let mut scores: Vec<f32> = self.tokens().map(|token| token.weight).collect();
            least = least.max(*scores.select_nth_unstable_by(MOST_TOKENS, |a, b| b.total_cmp(a)).1);
        }
        self.variants.retain(|_, tokens| {
            tokens.retain(|token| {
                token.weight >= least && (token.fallen < FALLEN.0 || token.weight > afresh)
            });
            tokens.iter_mut().for_each(|token| token.weight -= best);
            !tokens.is_empty()
        });
        self.no_music.weight -= best;
        self.lead += f64::from(best);
        if self.trail.is_overgrown() {
            self.prune_trail();
        }
    }

    fn prune_trail(&mut self) {
        let nodes = self.variants.values_mut().flatten().map(|token| &mut token.node);
        self.trail.prune(nodes.chain([&mut self.no_music.node]).collect());
    }
}

/// The tokens of one variant after a step. Both `tokens` and `arrivals` are in order of chord. Any
/// number of chords may begin in one step.
fn moved_on(
    tokens: &[Token],
    arrivals: &[Token],
    here: Here,
    least: f32,
    trail: &mut Trail,
) -> Vec<Token> {
    let (variant, step) = (here.variant, here.index);
    let mut moved = Vec::with_capacity(tokens.len() + 16);
    let (mut tokens, mut arrivals) = (tokens.iter().peekable(), arrivals.iter().peekable());
    let mut coming: Option<Token> = None;
    loop {
        let next = [coming.as_ref(), tokens.peek().copied(), arrivals.peek().copied()];
        let Some(chord) = next.into_iter().flatten().map(|token| token.chord).min() else {
            return moved;
        };
        let mut entering = coming.take();
        while let Some(arrival) = arrivals.next_if(|token| token.chord == chord) {
            if entering.as_ref().is_none_or(|other| arrival.weight > other.weight) {
                entering = Some(*arrival);
            }
        }
        let staying = tokens.next_if(|token| token.chord == chord);
        entering.take_if(|new| staying.is_some_and(|old| new.weight <= old.weight));
        if let Some(token) = &mut entering {
            let event = TrailEvent::Chord { variant, chord: chord as u32, step };
            token.node = trail.add(event, token.node);
        }
        if chord + 1 < here.chords.list.len() {
            let marked = here.chords.gap_before(chord + 1) as f32;
            // A token that does not beat the one that is there already is not worth working out.
            let there = tokens.peek().filter(|token| token.chord == chord + 1);
            let least = there.map_or(least, |token| token.weight.max(least));
            coming = staying.and_then(|token| token.go_on(here, chord + 1, marked, least));
            let least = coming.as_ref().map_or(least, |token| token.weight);
            if let Some(token) = &entering
                && let Some(next) = token.go_on(here, chord + 1, marked, least)
                && coming.is_none_or(|other| next.weight > other.weight)
            {
                coming = Some(next);
            }
        }
        if let Some(token) = entering.as_ref().or(staying) {
            moved.push_mut(*token).stay(here);
        }
    }
}

/// Cuts the best path into passes. Those that written jumps join share their lead.
fn rough_passes(path: Vec<TrailEvent>) -> Vec<RoughPass> {
    let (mut found, mut open, mut lead_before) = (Vec::<RoughPass>::new(), 0, 0.0);
    for event in path {
        match event {
            TrailEvent::Chord { variant, chord, step } => {
                let (chord, tick) = (chord as usize, (step as usize * STEP_TICKS) as f64);
                match found[open..].last_mut().filter(|rough| rough.chords().end == chord) {
                    Some(rough) => rough.ticks.push(tick),
                    None => found.push(RoughPass::new(variant, chord, vec![tick])),
                }
            }
            TrailEvent::Left { lead } => {
                found[open..].iter_mut().for_each(|rough| rough.lead = lead - lead_before);
                (open, lead_before) = (found.len(), lead);
            }
        }
    }
    found
}
