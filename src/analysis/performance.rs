//! One pass, beat by beat.

use std::ops::Range;
use std::sync::Arc;

use super::Sound;
use crate::dsp::stats::median;
use crate::score::Score;
use crate::take::{Check, Pass, PlacedNote, TakeId, TakeSnapshot, Timing, is_doubtful};
use crate::time::{Quarters, Seconds, TimeMap};

/// A chord that lasts this many times longer than those on both sides of it is held: a fermata or a
/// breath, and no tempo. Rubato seldom reaches it.
const HOLD: f64 = 1.7;
/// How many beats or long chords on each side tell the tempo around a hold.
const NEIGHBOURS: usize = 4;
/// A chord that is no further than this before the next only leads to it. It is a grace note that
/// is written out, or the short note of a dotted rhythm, and is played as freely.
const LEADING: Quarters = Quarters(0.13);

#[derive(Debug, Clone)]
pub struct Performance {
    pub take: Arc<TakeSnapshot>,
    /// Index into the take's passes.
    pub index: usize,
    /// The take's place in the palette.
    pub colour: usize,
    pub score: Arc<Score>,
    /// The take's loudness and tuning; none until they have been measured.
    pub sound: Option<Arc<Sound>>,
    /// The map through the median onset of each chord.
    pub map: TimeMap,
    /// The positions up to the last chord's start, or its end where the next pass runs on. How long a
    /// last chord rings says nothing of the tempo.
    pub timed: Range<Quarters>,
    pub beats: Vec<Beat>,
    pub check: Check,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Beat {
    /// The positions up to the next beat.
    pub span: Range<Quarters>,
    pub times: Range<Seconds>,
    /// The tempo in the metre's own beats a minute; none where no next beat was played.
    pub tempo: Option<f64>,
    pub is_held: bool,
    pub timing: Timing,
    pub confidence: f32,
}

impl Beat {
    pub fn is_doubtful(&self) -> bool {
        is_doubtful(self.confidence)
    }

    /// The tempo, unless the beat is held.
    pub fn flowing_tempo(&self) -> Option<f64> {
        self.tempo.filter(|_| !self.is_held)
    }
}

impl Performance {
    pub fn new(
        take: Arc<TakeSnapshot>,
        index: usize,
        colour: usize,
        score: Arc<Score>,
        sound: Option<Arc<Sound>>,
    ) -> Self {
        let (pass, next) = (&take.alignment.passes[index], take.alignment.passes.get(index + 1));
        let map = played_map(&score, pass);
        let Range { start, end } = pass.map.positions();
        let last_chord = pass.notes.last().map_or(start, |placed| score.notes[placed.note].start);
        let runs_on = next.is_some_and(|next| next.run == pass.run);
        let timed = start..if runs_on { end } else { last_chord.max(start) };
        let check = take.check(&score, pass);
        let mut this =
            Self { check, take, index, colour, score, sound, map, timed, beats: Vec::new() };
        this.beats = this.find_beats();
        this.find_holds();
        this
    }

    pub fn pass(&self) -> &Pass {
        &self.take.alignment.passes[self.index]
    }

    /// The pass's name, as in "Take 3 · 2".
    pub fn name(&self) -> String {
        self.take.alignment.pass_name(&self.take.name, self.index)
    }

    /// Whether this is the pass at a time of a take.
    pub fn holds(&self, (take, time): (TakeId, Seconds)) -> bool {
        self.take.id == take && self.pass().map.times().contains(&time)
    }

    /// The beats that start in `span`.
    pub fn beats_in(&self, span: &Range<Quarters>) -> &[Beat] {
        let before = |end: Quarters| {
            self.beats.partition_point(|beat| beat.span.start < end - Score::SAME_POSITION)
        };
        &self.beats[before(span.start)..before(span.end).max(before(span.start))]
    }

    /// When as much of `span` as the pass holds is played.
    pub fn times_of(&self, span: &Range<Quarters>) -> Range<Seconds> {
        let own = self.map.positions();
        let time = |position: Quarters| self.map.time_at(position.within(&own));
        time(span.start)..time(span.end)
    }

    /// The loudness over `span`, in LUFS.
    pub fn loudness(&self, span: &Range<Quarters>) -> Option<f64> {
        self.sound.as_ref()?.loudness(self.times_of(span))
    }

    /// The tuning over `span`, in cents from the written pitch at A = 440 Hz.
    pub fn tuning(&self, span: &Range<Quarters>) -> Option<f64> {
        let (sound, pass) = (self.sound.as_ref()?, self.pass());
        let transposition = f64::from(pass.pitch.cents) - sound.cents(pass.map.times())?;
        Some(sound.cents(self.times_of(span))? + 100.0 * (transposition / 100.0).round())
    }

    fn find_beats(&self) -> Vec<Beat> {
        let (score, pass) = (&self.score, self.pass());
        let last = self.timed.end + Score::SAME_POSITION;
        let beats = score.beats(pass.map.positions()).take_while(|beat| beat.0 <= last);
        let beats = beats.map(|(start, _)| {
            let (bar, length) = (score.bar_at(start), score.bar_at(start).metre.beat());
            let next = score.beats(start..bar.end() + length).nth(1);
            let end = next.map_or(bar.end(), |beat| beat.0);
            let times = self.times_of(&(start..end));
            let minutes = (times.end - times.start).0 / 60.0;
            let has = |timing| chord_at(score, pass, start).any(|note| note.timing == timing);
            let timing = [Timing::User, Timing::Heard].into_iter().find(|timing| has(*timing));
            Beat {
                tempo: (end <= last && minutes > 0.0).then(|| (end - start) / length / minutes),
                span: start..end,
                // A cadenza's time is no tempo.
                is_held: pass.unwritten.iter().any(|own| {
                    own.end.min(times.end) - own.start.max(times.start)
                        > (times.end - times.start) * 0.5
                }),
                times,
                timing: timing.unwrap_or(Timing::Interpolated),
                confidence: self.check.confidence_at(start),
            }
        });
        beats.collect()
    }

    fn find_holds(&mut self) {
        let points = self.map.points();
        let before = |end: Quarters| points.partition_point(|at| at.1 < end - Score::SAME_POSITION);
        // A fermata on a long chord slows all of its beats alike.
        let is_empty = |beat: &Beat| before(beat.span.start) == before(beat.span.end);
        let groups: Vec<_> = self.beats.chunk_by_mut(|_, next| is_empty(next)).collect();
        let slowest = |group: &&mut [Beat]| group.iter().filter_map(|b| b.tempo).reduce(f64::min);
        let tempi: Vec<_> = groups.iter().map(slowest).collect();
        for (index, group) in groups.into_iter().enumerate() {
            let earlier = tempi[..index].iter().rev().take(NEIGHBOURS).flatten();
            let later = tempi[index + 1..].iter().take(NEIGHBOURS).flatten();
            let sides = [median(earlier.copied()), median(later.copied())];
            let Some(around) = sides.into_iter().flatten().reduce(f64::min) else { continue };
            for beat in group {
                beat.is_held |= beat.tempo.is_some_and(|tempo| tempo * HOLD < around);
            }
        }
    }
}

/// The map through the median onset of each chord of `pass` that tells of the tempo.
fn played_map(score: &Score, pass: &Pass) -> TimeMap {
    let points = pass.map.points();
    let tells = |index: &usize| {
        let position = points[*index].1;
        let is_here = |beat: (Quarters, bool)| beat.0.distance(position) < Score::SAME_POSITION;
        *index == 0
            || points.get(index + 1).is_none_or(|next| next.1 - position > LEADING)
            || score.beats(position..position + LEADING).any(is_here)
            || chord_at(score, pass, position).any(|placed| placed.timing == Timing::User)
    };
    let points = Vec::from_iter((0..points.len()).filter(tells).map(|index| points[index]));
    let onsets = points.iter().enumerate().map(|(index, &(time, position))| {
        // Notes that a long appoggiatura holds back until the next chord don't take the beat along.
        let is_in_turn = |onset: &Seconds| {
            points[..index].last().is_none_or(|before| before.0 < *onset)
                && points.get(index + 1).is_none_or(|after| *onset < after.0)
        };
        let onsets = chord_at(score, pass, position).map(|placed| placed.onset.0);
        (median(onsets).map(Seconds).filter(is_in_turn).unwrap_or(time), position)
    });
    TimeMap::through(onsets).unwrap_or_else(|| pass.map.clone())
}

fn notes_in<'a>(score: &Score, pass: &'a Pass, span: &Range<Quarters>) -> &'a [PlacedNote] {
    let before = |end: Quarters| {
        let end = end - Score::SAME_POSITION;
        pass.notes.partition_point(|placed| score.notes[placed.note].start < end)
    };
    &pass.notes[before(span.start)..before(span.end).max(before(span.start))]
}

/// The notes that start at `position`, without grace notes.
fn chord_at<'a>(
    score: &'a Score,
    pass: &'a Pass,
    position: Quarters,
) -> impl Iterator<Item = &'a PlacedNote> {
    let notes = notes_in(score, pass, &(position..position + Score::SAME_POSITION * 2.0));
    notes.iter().filter(|placed| score.notes[placed.note].grace == 0)
}
