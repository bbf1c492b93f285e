//! A pass seen chord by chord, since splices fall just before chords.

use std::ops::Range;

use super::route::same;
use super::seam::LEAD;
use super::turn::{STRAY_CHORDS, own_notes};
use super::{Recording, Route, Verdict};
use crate::align::{Pass, Status, Timing};
use crate::score::Score;
use crate::time::{Quarters, Seconds};

/// How long a hall keeps a wrong note audible after it ends.
const RINGING: Seconds = Seconds(1.0);

/// A position at which notes start.
#[derive(Debug, Clone, Copy)]
pub struct Chord {
    pub position: Quarters,
    /// Earlier notes that are still held.
    pub held: usize,
    pub after_rest: bool,
    pub bar: usize,
}

pub struct Chords {
    pub list: Vec<Chord>,
    of_note: Vec<Option<usize>>,
}

impl Chords {
    pub fn of(score: &Score) -> Self {
        let (mut list, mut sounding) = (Vec::<Chord>::new(), Vec::<Quarters>::new());
        let mut of_note = Vec::with_capacity(score.notes.len());
        for note in &score.notes {
            if score.parts.get(note.part).is_some_and(|part| part.absent) {
                of_note.push(None);
                continue;
            }
            if list.last().is_none_or(|chord| !same(chord.position, note.start)) {
                // MIDI files end notes a little early or late; that is neither a rest nor a tie.
                let slack = Quarters(0.12);
                let after_rest = sounding.iter().all(|&end| end < note.start - slack * 3.0);
                sounding.retain(|&end| end > note.start + slack);
                let (position, bar) = (note.start, score.bar_index(note.start));
                list.push(Chord { position, held: sounding.len(), after_rest, bar });
            }
            sounding.push(note.end());
            of_note.push(Some(list.len() - 1));
        }
        Self { list, of_note }
    }

    /// Indices of the chords that start within `span`.
    pub fn within(&self, span: &Range<Quarters>) -> Range<usize> {
        let before =
            |limit| self.list.partition_point(|c| c.position < limit - Score::SAME_POSITION);
        before(span.start)..before(span.end).max(before(span.start))
    }
}

/// How one pass played one chord.
#[derive(Debug, Clone, Copy)]
pub struct Stroke {
    /// The earliest and latest onsets of its notes.
    pub first: Seconds,
    pub last: Seconds,
    pub slips: u16,
    /// An earlier slip can still be heard.
    pub tainted: bool,
    /// Every onset was heard, not interpolated.
    pub heard: bool,
    pub confidence: f32,
    pub verdict: Option<Verdict>,
}

/// The chord that a run plays next to one of its passes.
#[derive(Debug, Clone, Copy)]
pub struct Neighbour {
    pub chord: usize,
    pub stroke: Stroke,
}

pub struct Lane<'a> {
    pub take: &'a Recording,
    pub pass: &'a Pass,
    /// Index of the pass in its take.
    pub number: usize,
    pub chords: Range<usize>,
    strokes: Vec<Stroke>,
    pub run_before: Option<Neighbour>,
    pub run_after: Option<Neighbour>,
}

impl<'a> Lane<'a> {
    /// The lanes of a take's passes through one score, in order of time.
    pub fn all(
        take: &'a Recording,
        score: &Score,
        score_index: usize,
        chords: &Chords,
    ) -> Vec<Self> {
        let passes = take.alignment.passes.iter().enumerate();
        let mut lanes: Vec<Self> = passes
            .filter(|(_, pass)| pass.score == score_index)
            .filter_map(|(number, pass)| Self::new(take, number, pass, score, chords))
            .collect();
        Self::link(&mut lanes);
        lanes
    }

    /// As `all`, with each turn that is nearly at one of the route's jumps moved onto it.
    pub fn along(
        route: &Route,
        take: &'a Recording,
        score: &Score,
        score_index: usize,
        chords: &Chords,
    ) -> Vec<Self> {
        let mut lanes = Self::all(take, score, score_index, chords);
        let jumps: Vec<(usize, usize)> = (route.legs.windows(2))
            .map(|legs| (chords.within(&legs[0]).end, chords.within(&legs[1]).start))
            .collect();
        for next in 1..lanes.len() {
            let [a, b] = &mut lanes[next - 1..=next] else { continue };
            let off = |&(from, to): &(usize, usize)| {
                a.chords.end.abs_diff(from).max(b.chords.start.abs_diff(to))
            };
            let fits = |jump: &&(usize, usize)| {
                let keeps_count = a.chords.end + jump.1 == b.chords.start + jump.0;
                let keeps_both = a.chords.start < jump.0 && jump.1 < b.chords.end;
                b.run_before.is_some() && keeps_count && keeps_both && off(jump) <= STRAY_CHORDS
            };
            let Some(&(from, to)) = jumps.iter().filter(fits).min_by_key(|jump| off(jump)) else {
                continue;
            };
            a.strokes.append(&mut b.strokes);
            b.strokes = a.strokes.split_off(from - a.chords.start);
            (a.chords.end, b.chords.start) = (from, to);
        }
        Self::link(&mut lanes);
        lanes
    }

    fn link(lanes: &mut [Self]) {
        for next in 1..lanes.len() {
            let (a, b) = (&lanes[next - 1], &lanes[next]);
            if a.pass.run == b.pass.run && a.number + 1 == b.number {
                let (last, first) = (a.neighbour(a.chords.end - 1), b.neighbour(b.chords.start));
                (lanes[next - 1].run_after, lanes[next].run_before) = (first, last);
            }
        }
    }

    fn new(
        take: &'a Recording,
        number: usize,
        pass: &'a Pass,
        score: &Score,
        chords: &Chords,
    ) -> Option<Self> {
        let notes = own_notes(&take.alignment.passes, number);
        let placed = || notes.iter().filter_map(|p| Some(((*chords.of_note.get(p.note)?)?, p)));
        let range = placed().map(|(c, _)| c).min()?..placed().map(|(c, _)| c).max()? + 1;
        let first_bar = score.bars_in(pass.map.positions()).start;
        let mut strokes: Vec<Stroke> = (chords.list[range.clone()].iter())
            .map(|chord| {
                let due = pass.map.time_at(chord.position);
                let confidence = pass.bar_confidence.get(chord.bar.saturating_sub(first_bar));
                Stroke {
                    first: due,
                    last: due,
                    slips: 0,
                    tainted: false,
                    heard: false,
                    confidence: confidence.copied().unwrap_or(pass.confidence),
                    verdict: None,
                }
            })
            .collect();
        let slipped = take.slipped_notes(score, pass);
        let (mut current, mut ringing_until) = (None, Seconds(f64::MIN));
        for (chord, note) in placed() {
            let stroke = &mut strokes[chord - range.start];
            if current.replace(chord) != Some(chord) {
                (stroke.first, stroke.last, stroke.heard) = (note.onset, note.onset, true);
                stroke.tainted = note.onset < ringing_until;
            }
            (stroke.first, stroke.last) =
                (stroke.first.min(note.onset), stroke.last.max(note.onset));
            stroke.heard &= note.timing != Timing::Interpolated
                && !matches!(note.status, Status::Wrong | Status::Missed);
            if slipped.contains(&note.note) {
                stroke.slips = stroke.slips.saturating_add(1);
                ringing_until = ringing_until.max(note.end + RINGING);
            }
        }
        let mut lane =
            Self { take, pass, number, chords: range, strokes, run_before: None, run_after: None };
        lane.count_flaws(score);
        lane.apply_marks();
        Some(lane)
    }

    /// A flaw spoils each chord that a cut near it could take it along with.
    fn count_flaws(&mut self, score: &Score) {
        for flaw in self.take.slips(score, self.pass).iter().filter(|slip| slip.note.is_none()) {
            let begun = |time| self.strokes.partition_point(|stroke| stroke.first <= time);
            let [from, to, faded] =
                [Seconds(0.0), LEAD * 2.0, RINGING].map(|by| begun(flaw.time + by));
            let spoiled = self.strokes.iter_mut().take(to.max(1)).skip(from.saturating_sub(1));
            spoiled.for_each(|stroke| stroke.slips = stroke.slips.saturating_add(1));
            self.strokes.iter_mut().take(faded).skip(from).for_each(|stroke| stroke.tainted = true);
        }
    }

    /// A later mark overrules an earlier one, and a dropout every other.
    fn apply_marks(&mut self) {
        // A marked bar starts on its bar line, and its first onset may come a little before that.
        let early = Seconds(0.05);
        let mut marks: Vec<_> = self.take.opinion.marks.iter().collect();
        marks.sort_by_key(|mark| mark.is_dropout());
        for mark in marks {
            let (start, end) = (mark.times.start - early, mark.times.end - early);
            let from = self.strokes.partition_point(|stroke| stroke.first < start);
            let to = self.strokes.partition_point(|stroke| stroke.first < end);
            // A bad moment between two chords belongs to the one that is sounding.
            let between = (from >= to || mark.is_dropout())
                && self.pass.map.times().contains(&mark.times.start);
            let from = if between { from.saturating_sub(1) } else { from };
            for stroke in self.strokes.iter_mut().take(to).skip(from) {
                stroke.verdict = Some(mark.verdict);
            }
        }
    }

    pub fn stroke(&self, chord: usize) -> Option<&Stroke> {
        self.strokes.get(chord.checked_sub(self.chords.start)?)
    }

    fn neighbour(&self, chord: usize) -> Option<Neighbour> {
        self.stroke(chord).map(|&stroke| Neighbour { chord, stroke })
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
        let position = position.max(span.start).min(span.end);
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

impl Stroke {
    /// The user's verdict stands above the slips that were found.
    pub fn is_clean(&self) -> bool {
        self.verdict.map_or(self.slips == 0, |verdict| verdict == Verdict::Good)
    }
}
