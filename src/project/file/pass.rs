//! A pass in columns of small whole numbers: a day's takes hold millions of notes.

use std::collections::BTreeMap;
use std::mem::take;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::columns::{self, steps, sums};
use super::mirror::{Mirror, mirror};
use crate::score::Score;
use crate::take::{Flaw, FlawKind, Pass, Pitch, Place, PlacedNote, Status, Timing, Trace};
use crate::time::{Quarters, Seconds, TimeMap};

/// Times are stored in microseconds, which are shorter than a sample at any rate in use.
const TICKS_A_SECOND: f64 = 1e6;
const TIMINGS: [(Timing, u8); 3] =
    [(Timing::Heard, b'h'), (Timing::Interpolated, b'i'), (Timing::User, b'u')];
const STATUSES: [(Status, u8); 4] = [
    (Status::Played, b'p'),
    (Status::Unchecked, b'u'),
    (Status::Wrong, b'w'),
    (Status::Missed, b'm'),
];
const NO_TRACE: [u8; 2] = *b"--";

/// The stored form of a pass. A column of steps holds each value's difference from the one before, and the first as it is.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredPass {
    score: usize,
    run: usize,
    time_through: Option<u8>,
    confidence: f32,
    pitch: StoredPitch,
    pace: f32,
    alternatives: Vec<StoredPlace>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    flaws: Vec<StoredFlaw>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unwritten: Vec<Range<Seconds>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    match_scores: BTreeMap<String, f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    bar_confidence: Vec<f32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    map_quarters: Vec<Quarters>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    map_steps_us: Vec<i64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    note_steps: Vec<i64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    onset_steps_us: Vec<i64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lengths_us: Vec<i64>,
    /// A letter a note.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    timings: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    statuses: String,
    /// Each note's chance of a slip. Empty where every slip is certain, and no other note suspect.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    slip_percents: Vec<u8>,
    /// Each note's trace as two digits, or `NO_TRACE`. Empty where no note has one.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    traces: String,
    /// The notes whose traces name a rival: each one's row in the columns, and the semitones up to it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rivals: Vec<(usize, i8)>,
    /// The columns from `bar_confidence` to `traces`, in their place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    packed: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredFlaw {
    time: Seconds,
    #[serde(flatten)]
    kind: StoredFlawKind,
    /// Its chance; none for a flaw that is certain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    percent: Option<u8>,
}

mirror! {
    struct StoredPitch for Pitch { cents: f32, drift_cents: f32 }
    struct StoredPlace for Place { score: usize, position: Quarters }
    #[serde(tag = "kind")]
    enum StoredFlawKind for FlawKind { ExtraNote { pitch: u8 }, Noise, Clipping }
}

impl StoredPass {
    pub fn of(pass: &Pass) -> Self {
        let (points, notes) = (pass.map.points(), &pass.notes);
        // Rounding must not bring two points together.
        let map_ticks = points.iter().scan(i64::MIN, |last, point| {
            *last = ticks(point.0).max(last.saturating_add(1));
            Some(*last)
        });
        let flaw = |flaw: &Flaw| StoredFlaw {
            time: flaw.time,
            kind: Mirror::of(&flaw.kind),
            percent: Some(percent(flaw.chance)).filter(|&percent| percent < 100),
        };
        let has_traces = notes.iter().any(|it| it.trace.is_some());
        let rivals =
            notes.iter().enumerate().filter_map(|(row, it)| Some((row, it.trace?.rival_interval)));
        let mut slip_percents: Vec<u8> = notes.iter().map(|it| percent(it.slip_chance)).collect();
        if notes.iter().zip(&slip_percents).all(|(it, &own)| own == certain_percent(it.status)) {
            slip_percents.clear();
        }
        Self {
            score: pass.score,
            run: pass.run,
            time_through: pass.time_through,
            confidence: pass.confidence,
            pitch: Mirror::of(&pass.pitch),
            pace: pass.pace,
            alternatives: Mirror::of(&pass.alternatives),
            flaws: pass.flaws.iter().map(flaw).collect(),
            unwritten: pass.unwritten.clone(),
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
            slip_percents,
            traces: notes.iter().filter(|_| has_traces).flat_map(|it| digits(it.trace)).collect(),
            rivals: rivals.filter(|rival| rival.1 != 0).collect(),
            packed: None,
        }
    }

    /// The same pass with its columns packed.
    pub fn packed(mut self) -> Self {
        let bytes = |bytes: Vec<u8>| bytes.into_iter().map(i64::from).collect();
        let quarters = take(&mut self.map_quarters).into_iter();
        self.packed = Some(columns::pack(&[
            take(&mut self.bar_confidence).into_iter().map(|it| it.to_bits().into()).collect(),
            steps(quarters.map(|position| position.0.to_bits().cast_signed())),
            take(&mut self.map_steps_us),
            take(&mut self.note_steps),
            take(&mut self.onset_steps_us),
            take(&mut self.lengths_us),
            bytes(take(&mut self.timings).into()),
            bytes(take(&mut self.statuses).into()),
            bytes(take(&mut self.slip_percents)),
            bytes(take(&mut self.traces).into()),
        ]));
        self
    }

    /// The same pass with its columns spelled out; none if they are damaged.
    pub fn unpacked(mut self) -> Option<Self> {
        let Some(packed) = self.packed.take() else { return Some(self) };
        let [
            confidence,
            quarters,
            map,
            notes,
            onsets,
            lengths,
            timings,
            statuses,
            percents,
            traces,
        ] = columns::unpack(&packed)?;
        let bytes = |column: Vec<i64>| Vec::from_iter(column.into_iter().map(|it| it as u8));
        let letters = |column| String::from_utf8(bytes(column)).ok();
        let confidence = confidence.into_iter().map(|bits| f32::from_bits(bits as u32));
        let position = |bits: i64| Quarters(f64::from_bits(bits.cast_unsigned()));
        Some(Self {
            bar_confidence: confidence
                .map(|it| it.is_finite().then_some(it))
                .collect::<Option<_>>()?,
            map_quarters: sums(&quarters).map(position).collect(),
            map_steps_us: map,
            note_steps: notes,
            onset_steps_us: onsets,
            lengths_us: lengths,
            timings: letters(timings)?,
            statuses: letters(statuses)?,
            slip_percents: bytes(percents),
            traces: letters(traces)?,
            ..self
        })
    }

    /// Says of every note that it was not checked.
    pub fn uncheck(&mut self) {
        self.statuses =
            self.statuses.chars().map(|_| letter(&STATUSES, Status::Unchecked)).collect();
    }

    /// The pass; none if the columns contradict each other, or the scores.
    pub fn restore(self, scores: &[&Score]) -> Option<Pass> {
        let score = scores.get(self.score)?;
        let count = self.note_steps.len();
        let columns = [
            self.onset_steps_us.len(),
            self.lengths_us.len(),
            self.timings.len(),
            self.statuses.len(),
        ];
        if columns != [count; 4]
            || ![0, count].contains(&self.slip_percents.len())
            || ![0, 2 * count].contains(&self.traces.len())
            || self.map_quarters.len() != self.map_steps_us.len()
        {
            return None;
        }
        let points: Vec<_> = sums(&self.map_steps_us).map(seconds).zip(self.map_quarters).collect();
        let map = TimeMap::try_from(points).ok()?;
        let mut notes = Vec::with_capacity(count);
        for (row, (note, onset)) in
            sums(&self.note_steps).zip(sums(&self.onset_steps_us)).enumerate()
        {
            let status = meaning(&STATUSES, self.statuses.as_bytes()[row])?;
            let percent = self.slip_percents.get(row).copied();
            notes.push(PlacedNote {
                note: usize::try_from(note).ok().filter(|&note| note < score.notes.len())?,
                onset: seconds(onset),
                end: seconds(onset.checked_add(self.lengths_us[row])?),
                timing: meaning(&TIMINGS, self.timings.as_bytes()[row])?,
                status,
                slip_chance: chance(percent.unwrap_or(certain_percent(status)))?,
                trace: trace(*self.traces.as_bytes().as_chunks().0.get(row).unwrap_or(&NO_TRACE))?,
            });
        }
        for (row, interval) in self.rivals {
            notes.get_mut(row)?.trace.as_mut()?.rival_interval = interval;
        }
        let flaws = self.flaws.into_iter().map(|StoredFlaw { time, kind, percent }| {
            Some(Flaw { time, kind: kind.restore(), chance: chance(percent.unwrap_or(100))? })
        });
        let fits = self.bar_confidence.len() == score.bars_in(map.positions()).len()
            && self.alternatives.iter().all(|place| place.score < scores.len())
            && self.unwritten.iter().all(|times| times.start <= times.end)
            && self.unwritten.is_sorted_by_key(|times| times.start);
        fits.then_some(Pass {
            score: self.score,
            map,
            notes,
            bar_confidence: self.bar_confidence,
            confidence: self.confidence,
            run: self.run,
            time_through: self.time_through,
            pitch: self.pitch.restore(),
            pace: self.pace,
            alternatives: self.alternatives.restore(),
            flaws: flaws.collect::<Option<_>>()?,
            unwritten: self.unwritten,
            match_scores: self.match_scores,
        })
    }
}

fn digits(trace: Option<Trace>) -> [char; 2] {
    trace.map_or(NO_TRACE, |trace| [b'0' + trace.own, b'0' + trace.rival]).map(char::from)
}

/// The trace that `digits` stand for; none if they are damaged.
fn trace(digits: [u8; 2]) -> Option<Option<Trace>> {
    match digits {
        NO_TRACE => Some(None),
        [own @ b'0'..=b'9', rival @ b'0'..=b'9'] => {
            Some(Some(Trace { own: own - b'0', rival: rival - b'0', rival_interval: 0 }))
        }
        _ => None,
    }
}

/// A chance in whole per cent. It rounds down, so that saving never makes a possible slip a sure one.
fn percent(chance: f32) -> u8 {
    /// Keeps a whole per cent whole, though `f32` may hold it as a little less.
    const ROUNDING: f32 = 1e-4;
    ((100.0 * chance + ROUNDING) as u8).min(100)
}

fn chance(percent: u8) -> Option<f32> {
    (percent <= 100).then(|| f32::from(percent) / 100.0)
}

/// The chance of a slip in a note whose status is beyond doubt.
fn certain_percent(status: Status) -> u8 {
    if matches!(status, Status::Wrong | Status::Missed) { 100 } else { 0 }
}

fn ticks(time: Seconds) -> i64 {
    (time.0 * TICKS_A_SECOND).round() as i64
}

fn seconds(ticks: i64) -> Seconds {
    Seconds(ticks as f64 / TICKS_A_SECOND)
}

fn letter<T: PartialEq>(table: &[(T, u8)], value: T) -> char {
    table.iter().find(|entry| entry.0 == value).map_or('?', |entry| entry.1.into())
}

fn meaning<T: Copy>(table: &[(T, u8)], letter: u8) -> Option<T> {
    table.iter().find(|entry| entry.1 == letter).map(|entry| entry.0)
}
