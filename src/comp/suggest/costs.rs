//! What it costs a path to hear a chord from a source, in the units of `Factor::cost`.

use std::collections::HashMap;
use std::ops::Range;

use super::keep::Grip;
use super::path::{PathSearch, Section, is_other_time};
use super::played_chord::PlayedChord;
use super::source::SourcePass;
use crate::take::{Finding, Verdict};

/// The cost of any splice, before what can be heard of it.
pub const SPLICE: f64 = 10.0;
/// The cost of a sure slip, which is worth four ordinary splices to avoid.
const SLIP: f64 = 60.0;
/// The cost of each chord against the user's marks, and of each against a lock.
const AGAINST_MARK: f64 = 1e3;
const AGAINST_LOCK: f64 = 1e6;
/// The cost of each chord against a hand edit: more than a good mark, and less than a bad one.
const AGAINST_HAND: f64 = 1.5 * AGAINST_MARK;
/// The cost of each second and missing star: a star is worth two splices over half a minute.
const STAR: f64 = 0.8;
/// The cost of each second of a run at a practice tempo, or in another key than the rest.
const ODD: f64 = 30.0;
/// The factor by which a practice run is faster or slower than the usual one.
const ODD_PACE: f64 = 1.4;
/// The distance from the usual pitch at which a run is in another key.
const ODD_CENTS: f64 = 70.0;
/// The cost of each second from another time through than the route's, or that is heard twice.
/// A patch is then short, yet a few seconds more are taken to reach a better splice.
pub const BORROWED: f64 = 1.0;
/// The cost of starting or ending in the midst of playing, with no breath or decay: two splices.
const ABRUPT: f64 = 30.0;
/// The cost of each second in which a patch puts unchecked sound in the place of checked.
const UNCHECKED: f64 = 1.0;
/// The cost of losing unwritten music to get round slips, which are cheaper to keep or patch singly.
const DODGE: f64 = 10.0 * SLIP;
/// All the unwritten music together weighs this much in the plain path, and all of Attacca's
/// suspicions that much. They add up to less than a splice, so they only choose among equals.
const ALL_UNWRITTEN: f64 = 0.7 * SPLICE;
const ALL_SUSPICIONS: f64 = 0.2 * SPLICE;
/// The chance of a slip in a chord that was not checked, and in one where the alignment stumbles.
const UNCHECKED_CHANCE: f64 = 0.01;
const STUMBLE_CHANCE: f64 = 0.5;
/// The seconds that a chord counts as if nothing follows it, and the most that any counts as.
const LAST_CHORD: f64 = 0.5;
const LONGEST_CHORD: f64 = 4.0;

/// The leg on which a source's chord is heard already, by source and chord.
pub type Spent = HashMap<(usize, usize), usize>;

pub struct PathCosts<'a> {
    search: &'a PathSearch<'a>,
    /// What each second of each source costs.
    rates: Vec<f64>,
    /// The steps from the first that any source has to the last.
    covered: Range<usize>,
    /// What an expected slip costs, and what it costs to lack a stretch of unwritten music.
    suspicion: f64,
    lack: f64,
    /// The plain path's source at each step; empty while that path is being sought.
    plain: Vec<Option<usize>>,
    /// The sources that the plain path splices from and to.
    plain_splices: Vec<(usize, usize)>,
}

impl<'a> PathCosts<'a> {
    /// The costs for the plain path.
    pub fn new(search: &'a PathSearch<'a>) -> Self {
        let steps = 0..search.steps.len();
        let is_played = |at: &usize| played_chords(search, *at).next().is_some();
        let (first, last) = (steps.clone().find(is_played), steps.clone().rfind(is_played));
        let mut costs = Self {
            search,
            rates: costs_a_second(search.sources),
            covered: first.unwrap_or(0)..last.map_or(0, |last| last + 1),
            suspicion: 0.0,
            lack: 0.0,
            plain: Vec::new(),
            plain_splices: Vec::new(),
        };
        let (mut suspicions, mut unwritten) = (0.0, 0.0);
        for at in steps {
            suspicions +=
                played_chords(search, at).map(|own| expected_slips(own.1)).fold(0.0, f64::max);
            unwritten +=
                f64::from(played_chords(search, at).any(|own| costs.brings_unwritten(own, at)));
        }
        costs.suspicion = ALL_SUSPICIONS / f64::max(suspicions, 1.0);
        costs.lack = ALL_UNWRITTEN / f64::max(unwritten, 1.0);
        costs
    }

    /// Turns these into the costs for mending `plain`, and tells whether it has a sure slip to mend.
    pub fn mend(&mut self, plain: &[Section]) -> bool {
        self.plain = plain
            .iter()
            .flat_map(|section| section.steps.clone().map(|_| section.source))
            .collect();
        self.plain_splices =
            plain.windows(2).filter_map(|two| two[0].source.zip(two[1].source)).collect();
        (0..self.plain.len()).any(|at| self.plain_at(at).is_some_and(|own| own.1.faults() > 0))
    }

    /// Whether a splice at step `at` would patch a performance from its own other time through,
    /// which only the user's choices may do.
    pub fn forbids(&self, from: usize, to: usize, at: usize) -> bool {
        let (sources, steps) = (self.search.sources, self.search.steps);
        let could_stay =
            steps[at - 1].leg == steps[at].leg && sources[from].chords.contains(&steps[at].chord);
        !self.plain.is_empty()
            && could_stay
            && sources[from].shares_run(&sources[to])
            && !self.plain_splices.contains(&(from, to))
    }

    /// What it costs to hear each source that has step `at`. With none, it is free to leave it out.
    pub fn at(&self, at: usize, spent: &Spent) -> Vec<(Option<usize>, f64)> {
        let PathSearch { sources, steps, held, .. } = *self.search;
        let (step, all): (_, Vec<_>) = (steps[at], played_chords(self.search, at).collect());
        let Some(&(first, played)) = all.first() else { return vec![(None, 0.0)] };
        // One length for all, or the fastest pass would be the cheapest.
        let seconds = sources[first].after(step.chord).map_or(LAST_CHORD, |next| {
            (next.played.first - played.first).0.clamp(0.0, LONGEST_CHORD)
        });
        let good: Vec<_> = all.iter().filter(|own| own.1.verdict == Some(Verdict::Good)).collect();
        let has_unwritten = all.iter().any(|&own| self.brings_unwritten(own, at));
        let cost = |(index, played): (usize, &PlayedChord)| {
            let source = &sources[index];
            // A good mark on one time through says nothing against the run's other time.
            let is_rival = |other: usize| {
                !(step.is_repeated
                    && sources[other].shares_run(source)
                    && is_other_time(sources, other, step))
            };
            let judged = match played.verdict {
                Some(Verdict::Good) => 0.0,
                Some(Verdict::Bad) => 2.0 * AGAINST_MARK,
                None => AGAINST_MARK * f64::from(good.iter().any(|good| is_rival(good.0))),
            };
            let against_hand = match held[at] {
                Some((own, _)) if (own.take, own.onset) == (source.take.id, played.first) => 0.0,
                Some((_, Grip::Locked)) => AGAINST_LOCK,
                Some((_, Grip::UnlessMarked)) => AGAINST_HAND,
                None => 0.0,
            };
            let twice = spent.get(&(index, step.chord)).is_some_and(|&leg| leg != step.leg);
            let borrowed =
                BORROWED * (f64::from(twice) + f64::from(is_other_time(sources, index, step)));
            let abrupt = at == self.covered.start && source.before(step.chord).is_some()
                || at + 1 == self.covered.end && source.after(step.chord).is_some();
            let lacks = has_unwritten && self.lacks_unwritten((index, played), at);
            let once = against_hand + ABRUPT * f64::from(abrupt);
            let ties = self.suspicion * expected_slips(played) + self.lack * f64::from(lacks);
            let mending = self.against_plain((index, played), at, seconds);
            judged + once + ties + mending + seconds * (self.rates[index] + borrowed)
        };
        all.iter().map(|&own| (Some(own.0), cost(own))).collect()
    }

    /// What a source's slips cost, and what it loses of the plain path. Only a clean source from
    /// another run can be cheaper than the plain path's own.
    fn against_plain(
        &self,
        (index, played): (usize, &PlayedChord),
        at: usize,
        seconds: f64,
    ) -> f64 {
        let Some((plain, theirs)) = self.plain_at(at) else { return 0.0 };
        let sources = self.search.sources;
        let is_better = played.is_clean() && !sources[index].shares_run(&sources[plain]);
        let slips = if is_better { 0 } else { played.faults().max(theirs.faults()) };
        let is_unchecked =
            |own: &PlayedChord| own.verdict.is_none() && own.finding() == Finding::NotChecked;
        let dodges =
            self.brings_unwritten((plain, theirs), at) && self.lacks_unwritten((index, played), at);
        SLIP * f64::from(slips)
            + SLIP * f64::from(played.guessed && !theirs.guessed)
            + UNCHECKED * seconds * f64::from(is_unchecked(played) && !is_unchecked(theirs))
            + DODGE * f64::from(dodges)
    }

    fn plain_at(&self, at: usize) -> Option<(usize, &'a PlayedChord)> {
        let source = (*self.plain.get(at)?)?;
        Some((source, self.search.sources[source].played(self.search.steps[at].chord)?))
    }

    /// Whether hearing step `at` from a source brings unwritten music with it.
    fn brings_unwritten(&self, (index, played): (usize, &PlayedChord), at: usize) -> bool {
        let (source, chord) = (&self.search.sources[index], self.search.steps[at].chord);
        played.unwritten && played.verdict != Some(Verdict::Bad)
            || at == self.covered.start && source.opens_unwritten(chord)
            || at + 1 == self.covered.end && source.closes_unwritten(chord)
    }

    /// Whether a source lacks unwritten music here. Two takes seldom have a cadenza after quite the
    /// same chord, so one nearby counts.
    fn lacks_unwritten(&self, own: (usize, &PlayedChord), at: usize) -> bool {
        !(self.brings_unwritten(own, at) || own.1.before_unwritten || own.1.after_unwritten)
    }
}

/// Each source that has step `at`, with its played chord.
fn played_chords<'a>(
    search: &PathSearch<'a>,
    at: usize,
) -> impl Iterator<Item = (usize, &'a PlayedChord)> + use<'a> {
    let chord = search.steps[at].chord;
    let sources = search.sources.iter().enumerate();
    sources.filter_map(move |(index, source)| Some((index, source.played(chord)?)))
}

fn expected_slips(played: &PlayedChord) -> f64 {
    if played.verdict == Some(Verdict::Good) {
        return 0.0;
    }
    f64::from(played.slips)
        + f64::from(played.possible)
        + UNCHECKED_CHANCE * f64::from(!(played.checked && played.whole_bar))
        + STUMBLE_CHANCE * f64::from(played.guessed)
}

/// What each second of each source costs. A run is judged as a whole, so that no slow section of a
/// performance is taken for practice.
fn costs_a_second(sources: &[SourcePass]) -> Vec<f64> {
    let pace: fn(&SourcePass) -> f32 = |source| source.pass.pace;
    let cents: fn(&SourcePass) -> f32 = |source| source.pass.pitch.cents;
    let (usual_pace, usual_cents) = (usual(sources, pace), usual(sources, cents));
    let costs = SourcePass::runs(sources).flat_map(|run| {
        let odd = (usual(run, pace) / usual_pace).ln().abs() > ODD_PACE.ln()
            || (usual(run, cents) - usual_cents).abs() > ODD_CENTS;
        let stars = run[0].take.review.stars();
        let cost = STAR * f64::from(5u8.saturating_sub(stars)) + ODD * f64::from(odd);
        std::iter::repeat_n(cost, run.len())
    });
    costs.collect()
}

/// The median of a value over all the chords that `sources` play.
fn usual(sources: &[SourcePass], value: fn(&SourcePass) -> f32) -> f64 {
    let mut values: Vec<_> =
        sources.iter().map(|source| (value(source), source.chords.len())).collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (half, mut passed) = (values.iter().map(|value| value.1).sum::<usize>() / 2, 0);
    let middle = values.iter().find(|value| {
        passed += value.1;
        passed > half
    });
    middle.map_or(1.0, |value| value.0.into())
}
