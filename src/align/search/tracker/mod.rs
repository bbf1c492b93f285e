//! The coarse search: a Viterbi beam over the chords of all scores, with one more state for "not
//! this music". Passes begin and end at a price, so jumps and repeats need no signs.

mod carry;
mod entries;
mod no_music;
mod tempo;
mod token;
mod trail;

use std::collections::BTreeMap;
use std::ops::Range;

use super::scan::Lane;
use super::step::{STEP_TICKS, Step};
use crate::align::chords::Chords;
use crate::align::features::evidence::Evidence;
use crate::error::Result;
use crate::progress::Progress;
pub use carry::{BENEFIT, End, carry};
use entries::Doors;
pub use entries::{Door, behind_seeds};
pub use no_music::BEGIN;
use no_music::{NEW_PITCH, Outside};
use token::{Claims, Here, Token};
use trail::{Event, Trail};

// Prices, in the nats of `Step`: a clear note earns 3.
/// Stopping anywhere but at the end of the score or at a written jump.
const STOP: f32 = 3.0;
/// The same if the playing goes on: if no rest within so many ticks is this long.
const STOP_IN_MID_MUSIC: f32 = 6.0;
const GOES_ON: (usize, usize) = (150, 40);
const WRITTEN_JUMP: f32 = 1.0;
/// Tokens this far behind the best are dropped, and so are all beyond the best so many.
const BEAM: f32 = 36.0;
const MOST_TOKENS: usize = 1200;
/// So is a token that has fallen by this much from its best, and lies so far behind the state
/// outside: it would do better to begin afresh.
const FALLEN: (f32, f32) = (7.0, 10.0);
/// What the first chord of a pass must earn.
const ENTRY: f32 = 0.7;
/// A pass thrives while it leads and has fallen by less than this. The beam is then narrower, and
/// only the jumps that cost no more than the last of these are tried.
const THRIVING: f32 = 1.5;
const THRIVING_BEAM: f32 = 28.0;
const LIKELY_JUMP: f32 = 19.0;

/// A pass as the coarse search has it.
#[derive(Debug, Clone, PartialEq)]
pub struct Sketch {
    pub lane: Lane,
    pub first: usize,
    /// When each chord from `first` on began.
    pub ticks: Vec<f64>,
    /// How much better it explains the sound than other music would, after its prices.
    pub lead: f32,
    /// The ticks within it at which the search was lost, and that were only filled in.
    pub bridged: usize,
    /// The chords at which it might as well start.
    pub rivals: Vec<usize>,
}

impl Sketch {
    pub fn new(lane: Lane, first: usize, ticks: Vec<f64>) -> Self {
        Self { lane, first, ticks, lead: 0.0, bridged: 0, rivals: Vec::new() }
    }

    pub fn last_tick(&self) -> f64 {
        self.ticks[self.ticks.len() - 1]
    }

    pub fn chords(&self) -> Range<usize> {
        self.first..self.first + self.ticks.len()
    }
}

/// At `step` the take must be in a pass, within `chords` of `score`.
pub struct Gate {
    pub step: usize,
    pub score: usize,
    pub chords: Range<usize>,
}

/// A stretch of a take to search.
pub struct Search<'a> {
    pub evidence: &'a Evidence,
    pub scores: &'a [Chords<'a>],
    pub steps: Range<usize>,
    pub doors: Vec<Door>,
    /// In order of step.
    pub gates: Vec<Gate>,
    /// The stretch is exactly one pass: it begins at a door, and never jumps.
    pub is_one_pass: bool,
}

struct Tracker<'a> {
    scores: &'a [Chords<'a>],
    lanes: BTreeMap<Lane, Vec<Token>>,
    outside: Outside,
    trail: Trail,
    /// The best score after the last step, which has been taken off all scores.
    lead: f64,
}

impl Search<'_> {
    pub fn run(self, progress: &Progress) -> Result<Vec<Sketch>> {
        let mut tracker = Tracker {
            scores: self.scores,
            lanes: BTreeMap::new(),
            outside: Outside::new(),
            trail: Trail::new(),
            lead: 0.0,
        };
        let (mut doors, mut gates) =
            (Doors::new(self.doors, !self.is_one_pass), self.gates.iter().peekable());
        for index in self.steps.clone() {
            if index % 256 == 0 {
                progress.report((index - self.steps.start) as f32 / self.steps.len() as f32)?;
            }
            let step = Step::at(self.evidence, index);
            let is_gated = gates.peek().is_some_and(|gate| gate.step <= index);
            let open = if self.is_one_pass {
                doors.open_at(index, Vec::new())
            } else if step.has_onset || is_gated {
                doors.open_at(index, tracker.outside.doors(self.scores, index))
            } else {
                BTreeMap::new()
            };
            tracker.advance(&step, index as u32, open, !self.is_one_pass, is_gated);
            while let Some(gate) = gates.next_if(|gate| gate.step <= index) {
                tracker.pass_through(gate);
            }
            if !self.is_one_pass {
                let ahead = index * STEP_TICKS..index * STEP_TICKS + GOES_ON.0;
                let goes_on = self.evidence.flow.longest_rest(ahead) < GOES_ON.1;
                tracker.let_leave(if goes_on { STOP_IN_MID_MUSIC } else { STOP });
                tracker.outside.listen(self.scores, &step, index as u32);
            } else if tracker.lanes.values().any(|tokens| !tokens.is_empty()) {
                tracker.outside.earned =
                    tracker.outside.earned.min(tracker.best() + BEGIN + NEW_PITCH);
            }
            tracker.narrow(self.is_one_pass);
        }
        if self.is_one_pass {
            tracker.outside.earned = f32::NEG_INFINITY;
        }
        tracker.let_leave(0.0);
        Ok(sketches(tracker.trail.way_to(tracker.outside.mark)))
    }
}

impl Tracker<'_> {
    fn advance(
        &mut self,
        step: &Step,
        index: u32,
        mut open: BTreeMap<Lane, Vec<Range<usize>>>,
        may_jump: bool,
        is_gated: bool,
    ) {
        let last = self.outside.last.as_mut().map(|(_, last)| last);
        self.lanes.values_mut().flatten().chain(last).for_each(|token| token.claims.age(step));
        let claims = self.outside.last.map_or(Claims::default(), |(_, last)| last.claims);
        let least = if is_gated { f32::NEG_INFINITY } else { -BEAM };
        let is_thriving = |token: &Token| token.earned == 0.0 && token.fallen < THRIVING;
        let thrives = may_jump && !is_gated && self.lanes.values().flatten().any(is_thriving);
        let (beam, dearest) = if thrives { (THRIVING_BEAM, LIKELY_JUMP) } else { (BEAM, f32::MAX) };
        open.retain(|lane, _| self.outside.least_price(*lane) <= dearest);
        for lane in open.keys() {
            self.lanes.entry(*lane).or_default();
        }
        for (&lane, tokens) in &mut self.lanes {
            let here = Here { chords: &self.scores[lane.score], shift: lane.shift, step, index };
            let mut arrivals = Vec::new();
            let way_in = self.outside.ways_in(self.scores, here, lane);
            for chord in open.remove(&lane).into_iter().flatten().flatten() {
                let way = way_in(chord);
                if way.price > dearest {
                    continue;
                }
                let before = self.outside.earned - way.price;
                let token = Token::start(here, chord, before, way, claims, self.outside.mark);
                if token.earned > (before + ENTRY).max(least) || is_gated || !may_jump {
                    arrivals.push(token);
                }
            }
            for &(from, to) in here.chords.jumps.iter().filter(|_| may_jump) {
                let Ok(at) = tokens.binary_search_by_key(&from, |token| token.chord) else {
                    continue;
                };
                let token = Token { earned: tokens[at].earned - WRITTEN_JUMP, ..tokens[at] };
                let span = here.chords.list[from].position..here.chords.end_of(from);
                let marked = here.chords.score.marked_duration(span).0 as f32;
                if let Some(token) = token.go_on(here, to, marked, least) {
                    arrivals.insert(arrivals.partition_point(|other| other.chord < to), token);
                }
            }
            *tokens = moved_on(tokens, &arrivals, here, lane, -beam, &mut self.trail);
        }
    }

    fn pass_through(&mut self, gate: &Gate) {
        let fits = |lane: &Lane, token: &Token| {
            lane.score == gate.score && gate.chords.contains(&token.chord)
        };
        if self.lanes.iter().any(|(lane, tokens)| tokens.iter().any(|token| fits(lane, token))) {
            self.lanes
                .iter_mut()
                .for_each(|(lane, tokens)| tokens.retain(|token| fits(lane, token)));
            self.outside.earned = f32::NEG_INFINITY;
        }
    }

    fn best(&self) -> f32 {
        self.lanes.values().flatten().fold(f32::NEG_INFINITY, |best, token| best.max(token.earned))
    }

    /// Moves the best token outside, if that betters what is there.
    fn let_leave(&mut self, price: f32) {
        let mut best = None;
        for (&lane, tokens) in &self.lanes {
            let chords = &self.scores[lane.score];
            for token in tokens {
                if token.earned > self.outside.earned {
                    let earned =
                        token.earned - if chords.is_an_end(token.chord) { 0.0 } else { price };
                    if earned > self.outside.earned {
                        (self.outside.earned, best) = (earned, Some((lane, *token)));
                    }
                }
            }
        }
        if let Some((lane, token)) = best {
            let lead = (self.lead + f64::from(self.outside.earned)) as f32;
            self.outside.reach(lane, token, self.trail.add(Event::Left { lead }, token.mark));
        }
    }

    /// Drops the tokens that fell behind, and makes the best score zero.
    fn narrow(&mut self, is_one_pass: bool) {
        let best = self.best().max(self.outside.earned);
        let mut least = best - BEAM;
        let outside = if is_one_pass { f32::MIN } else { self.outside.earned - FALLEN.1 };
        if self.lanes.values().map(Vec::len).sum::<usize>() > MOST_TOKENS {
            let mut scores: Vec<f32> =
                self.lanes.values().flatten().map(|token| token.earned).collect();
            least = least.max(*scores.select_nth_unstable_by(MOST_TOKENS, |a, b| b.total_cmp(a)).1);
        }
        self.lanes.retain(|_, tokens| {
            tokens.retain(|token| {
                token.earned >= least && (token.fallen < FALLEN.0 || token.earned > outside)
            });
            tokens.iter_mut().for_each(|token| token.earned -= best);
            !tokens.is_empty()
        });
        self.outside.earned -= best;
        self.lead += f64::from(best);
        if self.trail.is_overgrown() {
            let marks = self.lanes.values_mut().flatten().map(|token| &mut token.mark);
            self.trail.prune(marks.chain([&mut self.outside.mark]).collect());
        }
    }
}

/// The tokens of one lane after a step. Both `tokens` and `arrivals` are in order of chord. Any
/// number of chords may begin in one step.
fn moved_on(
    tokens: &[Token],
    arrivals: &[Token],
    here: Here,
    lane: Lane,
    least: f32,
    trail: &mut Trail,
) -> Vec<Token> {
    let mut moved = Vec::with_capacity(tokens.len() + 16);
    let (mut tokens, mut arrivals) = (tokens.iter().peekable(), arrivals.iter().peekable());
    let better = |a: Option<Token>, b: Option<Token>| match (a, b) {
        (Some(a), Some(b)) => Some(if b.earned > a.earned { b } else { a }),
        _ => a.or(b),
    };
    let mut coming: Option<Token> = None;
    loop {
        let next = [coming.as_ref(), tokens.peek().copied(), arrivals.peek().copied()];
        let Some(chord) = next.into_iter().flatten().map(|token| token.chord).min() else {
            return moved;
        };
        let mut entering = coming.take();
        while let Some(arrival) = arrivals.next_if(|token| token.chord == chord) {
            entering = better(entering, Some(*arrival));
        }
        let staying = tokens.next_if(|token| token.chord == chord).copied();
        let mut entering = entering.filter(|new| staying.is_none_or(|old| new.earned > old.earned));
        if let Some(token) = &mut entering {
            token.mark =
                trail.add(Event::Chord { lane, chord: chord as u32, step: here.index }, token.mark);
        }
        if chord + 1 < here.chords.list.len() {
            let marked = here.chords.gap_before(chord + 1) as f32;
            let onward = |token: Option<Token>| token?.go_on(here, chord + 1, marked, least);
            coming = better(onward(staying), onward(entering));
        }
        if let Some(mut token) = entering.or(staying) {
            token.stay(here);
            moved.push(token);
        }
    }
}

/// Cuts the best way into passes. Those that written jumps join share their lead.
fn sketches(way: Vec<Event>) -> Vec<Sketch> {
    let (mut found, mut open, mut lead_before) = (Vec::<Sketch>::new(), 0, 0.0);
    for event in way {
        match event {
            Event::Chord { lane, chord, step } => {
                let (chord, tick) = (chord as usize, (step as usize * STEP_TICKS) as f64);
                match found[open..].last_mut().filter(|sketch| sketch.chords().end == chord) {
                    Some(sketch) => sketch.ticks.push(tick),
                    None => found.push(Sketch::new(lane, chord, vec![tick])),
                }
            }
            Event::Left { lead } => {
                found[open..].iter_mut().for_each(|sketch| sketch.lead = lead - lead_before);
                (open, lead_before) = (found.len(), lead);
            }
        }
    }
    found
}
