//! A pass in columns of small whole numbers: a day's takes hold millions of notes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::align::{Flaw, Pass, Pitch, Place, PlacedNote, Status, Timing};
use crate::score::Score;
use crate::time::{Quarters, Seconds, TimeMap};

/// A microsecond is less than a sample at any rate in use.
const TICKS_A_SECOND: f64 = 1e6;
const TIMINGS: [(Timing, u8); 3] =
    [(Timing::Heard, b'h'), (Timing::Interpolated, b'i'), (Timing::User, b'u')];
const STATUSES: [(Status, u8); 3] =
    [(Status::Played, b'p'), (Status::Wrong, b'w'), (Status::Missed, b'm')];

/// A column of steps holds each value's difference from the one before, and the first as it is.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredPass {
    score: usize,
    run: usize,
    time_through: Option<u8>,
    confidence: f32,
    pitch: Pitch,
    pace: f32,
    alternatives: Vec<Place>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    flaws: Vec<Flaw>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    match_scores: BTreeMap<String, f64>,
    bar_confidence: Vec<f32>,
    map_quarters: Vec<Quarters>,
    map_steps_us: Vec<i64>,
    note_steps: Vec<i64>,
    onset_steps_us: Vec<i64>,
    lengths_us: Vec<i64>,
    /// A letter a note.
    timings: String,
    statuses: String,
}

impl StoredPass {
    pub fn of(pass: &Pass) -> Self {
        let (points, notes) = (pass.map.points(), &pass.notes);
        // Rounding must not bring two points together.
        let map_ticks = points.iter().scan(i64::MIN, |last, point| {
            *last = ticks(point.0).max(last.saturating_add(1));
            Some(*last)
        });
        Self {
            score: pass.score,
            run: pass.run,
            time_through: pass.time_through,
            confidence: pass.confidence,
            pitch: pass.pitch,
            pace: pass.pace,
            alternatives: pass.alternatives.clone(),
            flaws: pass.flaws.clone(),
            match_scores: pass.match_scores.clone(),
            bar_confidence: pass.bar_confidence.clone(),
            map_quarters: points.iter().map(|point| point.1).collect(),
            map_steps_us: steps(map_ticks),
            note_steps: steps(notes.iter().map(|placed| placed.note as i64)),
            onset_steps_us: steps(notes.iter().map(|placed| ticks(placed.onset))),
            lengths_us: notes
                .iter()
                .map(|placed| ticks(placed.end) - ticks(placed.onset))
                .collect(),
            timings: notes.iter().map(|placed| letter(&TIMINGS, placed.timing)).collect(),
            statuses: notes.iter().map(|placed| letter(&STATUSES, placed.status)).collect(),
        }
    }

    /// None if the columns contradict each other, or the scores.
    pub fn restore(self, scores: &[&Score]) -> Option<Pass> {
        let score = scores.get(self.score)?;
        let count = self.note_steps.len();
        let columns = [
            self.onset_steps_us.len(),
            self.lengths_us.len(),
            self.timings.len(),
            self.statuses.len(),
        ];
        if columns != [count; 4] || self.map_quarters.len() != self.map_steps_us.len() {
            return None;
        }
        let points: Vec<_> = sums(&self.map_steps_us).map(seconds).zip(self.map_quarters).collect();
        let map = TimeMap::try_from(points).ok()?;
        let mut notes = Vec::with_capacity(count);
        for (row, (note, onset)) in
            sums(&self.note_steps).zip(sums(&self.onset_steps_us)).enumerate()
        {
            notes.push(PlacedNote {
                note: usize::try_from(note).ok().filter(|&note| note < score.notes.len())?,
                onset: seconds(onset),
                end: seconds(onset.checked_add(self.lengths_us[row])?),
                timing: meaning(&TIMINGS, self.timings.as_bytes()[row])?,
                status: meaning(&STATUSES, self.statuses.as_bytes()[row])?,
            });
        }
        let fits = self.bar_confidence.len() == score.bars_in(map.positions()).len()
            && self.alternatives.iter().all(|place| place.score < scores.len());
        fits.then_some(Pass {
            score: self.score,
            map,
            notes,
            bar_confidence: self.bar_confidence,
            confidence: self.confidence,
            run: self.run,
            time_through: self.time_through,
            pitch: self.pitch,
            pace: self.pace,
            alternatives: self.alternatives,
            flaws: self.flaws,
            match_scores: self.match_scores,
        })
    }
}

fn ticks(time: Seconds) -> i64 {
    (time.0 * TICKS_A_SECOND).round() as i64
}

fn seconds(ticks: i64) -> Seconds {
    Seconds(ticks as f64 / TICKS_A_SECOND)
}

fn steps(values: impl Iterator<Item = i64>) -> Vec<i64> {
    values.scan(0, |last, value| Some(value - std::mem::replace(last, value))).collect()
}

fn sums(steps: &[i64]) -> impl Iterator<Item = i64> {
    steps.iter().scan(0i64, |sum, step| {
        *sum = sum.saturating_add(*step);
        Some(*sum)
    })
}

fn letter<T: PartialEq>(table: &[(T, u8)], value: T) -> char {
    table.iter().find(|entry| entry.0 == value).map_or('?', |entry| entry.1.into())
}

fn meaning<T: Copy>(table: &[(T, u8)], letter: u8) -> Option<T> {
    table.iter().find(|entry| entry.1 == letter).map(|entry| entry.0)
}
