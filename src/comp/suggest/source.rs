//! A pass as a source for the comp: seen chord by chord, and linked to the other passes of its run.

use std::ops::Range;

use super::chords::CutChords;
use super::played_chord::PlayedChord;
use super::turn::{mend_turn, own_notes};
use crate::comp::Route;
use crate::comp::unwritten::middle;
use crate::score::Score;
use crate::take::{Pass, PassId, TakeSnapshot, Verdict, marked_span};
use crate::time::{Quarters, Seconds};

/// Where unwritten music begins and ends is vague by about this much, and differs between takes.
const AROUND_UNWRITTEN: Seconds = Seconds(3.0);

/// The chord that a run plays next to one of its passes.
#[derive(Debug, Clone, Copy)]
pub struct Neighbour {
    pub chord: usize,
    pub played: PlayedChord,
}

pub struct SourcePass<'a> {
    pub take: &'a TakeSnapshot,
    pub pass: &'a Pass,
    /// Index of the pass in its take.
    pub number: usize,
    pub chords: Range<usize>,
    /// How each of the chords was played.
    pub played_chords: Vec<PlayedChord>,
    pub run_before: Option<Neighbour>,
    pub run_after: Option<Neighbour>,
    /// The times of the whole run, with the unwritten music at its ends unless that is marked bad.
    pub playing: Range<Seconds>,
    /// Whether the run begins with unwritten music, and whether it ends with some.
    has_unwritten_end: [bool; 2],
}

impl<'a> SourcePass<'a> {
    /// The sources of a take's passes through one score, in order of time. Each turn between two
    /// passes of a run is mended to fit the score's jumps, or else those of `route`.
    pub fn along(
        route: &Route,
        take: &'a TakeSnapshot,
        score: &Score,
        score_index: usize,
        chords: &CutChords,
    ) -> Vec<Self> {
        let (mut sources, mut next) = (Vec::new(), 0);
        for passes in take.alignment.passes.chunk_by(|a, b| (a.run, a.score) == (b.run, b.score)) {
            let numbers = next..next + passes.len();
            next = numbers.end;
            if passes[0].score != score_index {
                continue;
            }
            let mut run: Vec<Self> =
                numbers.filter_map(|number| Self::new(take, number, score, chords)).collect();
            for later in 1..run.len() {
                if let [a, b] = &mut run[later - 1..=later] {
                    mend_turn(a, b, score, chords, route);
                }
            }
            Self::note_unwritten(&mut run, passes);
            for later in 1..run.len() {
                let (a, b) = (&run[later - 1], &run[later]);
                let (last, first) = (a.neighbour(a.chords.end - 1), b.neighbour(b.chords.start));
                (run[later - 1].run_after, run[later].run_before) = (first, last);
            }
            run.iter_mut().for_each(|source| source.apply_marks(score));
            sources.append(&mut run);
        }
        sources
    }

    /// Splits sources that are in order of time into their runs.
    pub fn runs(sources: &[Self]) -> impl Iterator<Item = &[Self]> {
        sources.chunk_by(|_, next| next.run_before.is_some())
    }

    pub fn id(&self) -> PassId {
        PassId { take: self.take.id, pass: self.number }
    }

    pub fn shares_run(&self, other: &Self) -> bool {
        (self.take.id, self.pass.run) == (other.take.id, other.pass.run)
    }

    fn new(
        take: &'a TakeSnapshot,
        number: usize,
        score: &Score,
        chords: &CutChords,
    ) -> Option<Self> {
        let (pass, notes) =
            (&take.alignment.passes[number], own_notes(&take.alignment.passes, number));
        let (chords, played_chords) =
            PlayedChord::all(score, chords, (pass, notes), &take.check(score, pass))?;
        Some(Self {
            take,
            pass,
            number,
            chords,
            played_chords,
            run_before: None,
            run_after: None,
            playing: pass.map.times(),
            has_unwritten_end: [false; 2],
        })
    }

    /// Gives each stretch of unwritten music to the chord before it, or to an end of the run.
    fn note_unwritten(run: &mut [Self], passes: &[Pass]) {
        let Some(take) = run.first().map(|source| source.take) else { return };
        let mut playing = passes[0].map.times().start..passes[passes.len() - 1].map.times().end;
        let mut at_ends = [false; 2];
        let mut played_chords: Vec<_> =
            run.iter_mut().flat_map(|source| &mut source.played_chords).collect();
        for times in passes.iter().flat_map(|pass| &pass.unwritten) {
            let next = played_chords.partition_point(|played| played.first <= middle(times));
            if next == 0 || next == played_chords.len() {
                let mut bad = take.review.marks.iter().filter(|mark| mark.verdict == Verdict::Bad);
                if !bad.any(|mark| mark.times.contains(&middle(times))) {
                    playing = playing.start.min(times.start)..playing.end.max(times.end);
                    at_ends[usize::from(next > 0)] = true;
                }
                continue;
            }
            played_chords[next - 1].unwritten = true;
            let begun = |time| played_chords.partition_point(|played| played.first <= time);
            let from = begun(times.start - AROUND_UNWRITTEN).min(next - 1);
            let to = begun(times.end + AROUND_UNWRITTEN).max(next + 1);
            played_chords[from..next].iter_mut().for_each(|played| played.before_unwritten = true);
            played_chords[next..to].iter_mut().for_each(|played| played.after_unwritten = true);
        }
        for source in run {
            (source.playing, source.has_unwritten_end) = (playing.clone(), at_ends);
        }
    }

    /// A later mark overrules an earlier one, and a dropout every other.
    fn apply_marks(&mut self, score: &Score) {
        // A marked bar starts on its bar line, and its first onset may come a little before that.
        let early = Seconds(0.05);
        let (map, mut own) = (&self.pass.map, self.pass.map.times());
        let mapped = own.clone();
        own.end = self.run_after.map_or(own.end, |next| next.played.first);
        let mut marks: Vec<_> = self.take.review.marks.iter().collect();
        marks.sort_by_key(|mark| mark.is_dropout());
        for mark in marks {
            let Range { mut start, mut end } = mark.times;
            if let Some(span) = marked_span(score, self.pass, mark) {
                start = if mapped.contains(&start) { map.time_at(span.start) } else { start };
                end = if mapped.contains(&end) { map.time_at(span.end) } else { end };
            }
            let from = self.played_chords.partition_point(|played| played.first < start - early);
            let to = self.played_chords.partition_point(|played| played.first < end - early);
            // A bad moment between two chords belongs to the one that is sounding.
            let between = (from >= to || mark.is_dropout())
                && own.contains(&if mark.is_dropout() { start } else { start + early });
            let from = if between { from.saturating_sub(1) } else { from };
            for played in self.played_chords.iter_mut().take(to).skip(from) {
                played.verdict = Some(mark.verdict);
            }
        }
    }

    /// Whether `chord` is the run's first, and comes after an unwritten lead-in.
    pub fn opens_unwritten(&self, chord: usize) -> bool {
        self.has_unwritten_end[0] && self.before(chord).is_none()
    }

    /// Whether `chord` is the run's last, and an unwritten ending follows it.
    pub fn closes_unwritten(&self, chord: usize) -> bool {
        self.has_unwritten_end[1] && self.after(chord).is_none()
    }

    pub fn played(&self, chord: usize) -> Option<&PlayedChord> {
        self.played_chords.get(chord.checked_sub(self.chords.start)?)
    }

    fn neighbour(&self, chord: usize) -> Option<Neighbour> {
        self.played(chord).map(|&played| Neighbour { chord, played })
    }

    /// What was played just before `chord`, without a break.
    pub fn before(&self, chord: usize) -> Option<Neighbour> {
        if chord > self.chords.start { self.neighbour(chord - 1) } else { self.run_before }
    }

    /// What was played just after `chord`, without a break.
    pub fn after(&self, chord: usize) -> Option<Neighbour> {
        self.neighbour(chord + 1).or(self.run_after)
    }

    /// Seconds a quarter over the few beats around `position`.
    pub fn pace_at(&self, position: Quarters) -> f64 {
        let (span, reach) = (self.pass.map.positions(), Quarters(3.0));
        let position = position.within(&span);
        let (from, to) = ((position - reach).max(span.start), (position + reach).min(span.end));
        (self.pass.map.time_at(to) - self.pass.map.time_at(from)).0 / (to - from).0
    }

    /// The tuning in cents, allowing for drift.
    pub fn cents_at(&self, position: Quarters) -> f64 {
        let span = self.pass.map.positions();
        let share = (position - span.start) / (span.end - span.start);
        f64::from(self.pass.pitch.cents) + f64::from(self.pass.pitch.drift_cents) * (share - 0.5)
    }
}
