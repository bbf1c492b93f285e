//! Putting a score together from notes and bars, so that the model's promises hold.

use std::cmp::Reverse;

use super::{Bar, Metre, Note, Parsed, Part, Score, Times, limits};
use crate::time::{Quarters, Seconds, TimeMap};

/// The tempo that MIDI and MusicXML assume where none is marked, in quarter notes a minute.
pub(super) const DEFAULT_TEMPO: f64 = 120.0;

impl Note {
    /// An ordinary mezzo-forte note of the first part.
    pub(crate) fn new(start: Quarters, length: Quarters, pitch: u8) -> Self {
        Self {
            start,
            length,
            pitch,
            velocity: 72,
            part: 0,
            grace: 0,
            ornament: None,
            is_optional: false,
            times: Times::default(),
        }
    }
}

impl Metre {
    /// Four quarters to the bar.
    pub(crate) const COMMON: Self = Self { count: 4, unit: 4 };

    /// The length of a full bar.
    pub(crate) fn length(self) -> Quarters {
        Quarters(4.0 * f64::from(self.count) / f64::from(self.unit))
    }
}

impl Bar {
    /// A full bar with no rehearsal mark.
    pub(crate) fn new(start: Quarters, metre: Metre, number: impl ToString) -> Self {
        let number = number.to_string();
        Self { start, length: metre.length(), number, metre, rehearsal_mark: None }
    }
}

impl Score {
    /// A score with no jumps, and a piano for each part that `notes` use.
    ///
    /// `notes` may come in any order. `bars` run end to end from 0; more are added, in the last
    /// metre or in 4/4, until every note has begun. For a recording that stands in for a score,
    /// set `stand_in` afterwards.
    pub(crate) fn from_notes(
        name: impl Into<String>,
        mut notes: Vec<Note>,
        mut bars: Vec<Bar>,
        tempo: TimeMap,
    ) -> Self {
        notes.sort_by(|a, b| {
            let within_chord = |note: &Note| (Reverse(note.grace), note.pitch, note.part);
            a.start.total_cmp(&b.start).then_with(|| within_chord(a).cmp(&within_chord(b)))
        });
        if bars.is_empty() {
            bars.push(Bar::new(Quarters(0.0), Metre::COMMON, 1));
        }
        let last_start = notes.last().map_or(Quarters(0.0), |note| note.start);
        while let Some(last) = bars.last().filter(|b| b.end() <= last_start + Self::SAME_POSITION) {
            let number = last.number.parse().unwrap_or(bars.len()).saturating_add(1);
            bars.push(Bar::new(last.end(), last.metre, number));
        }
        let part_count = notes.iter().map(|note| note.part + 1).max().unwrap_or(1);
        let parts = (1..=part_count)
            .map(|number| Part { name: format!("Part {number}"), program: 0, absent: false })
            .collect();
        Self {
            name: name.into(),
            credits: Default::default(),
            parts,
            notes,
            bars,
            tempo,
            jumps: Vec::new(),
            order: Vec::new(),
            movements: Vec::new(),
            headings: Vec::new(),
            stand_in: false,
            warnings: Vec::new(),
            answers: Vec::new(),
            source: None,
        }
    }

    /// A score in 4/4 at 120, from each note's start and length in quarters, and its pitch.
    #[cfg(test)]
    pub(crate) fn sketch(notes: impl IntoIterator<Item = (f64, f64, u8)>) -> Self {
        let notes = notes
            .into_iter()
            .map(|(start, length, pitch)| Note::new(Quarters(start), Quarters(length), pitch));
        Self::from_notes("sketch", notes.collect(), Vec::new(), tempo_map(Vec::new()))
    }
}

/// What a reader has found in a file.
pub(super) struct Draft {
    pub parts: Vec<Part>,
    pub notes: Vec<Note>,
    pub bars: Vec<Bar>,
    /// Positions, and the quarter notes a minute from there on.
    pub tempi: Vec<(Quarters, f64)>,
    pub warnings: Vec<String>,
}

impl Draft {
    /// Checks the limits, and drops the parts that have no note.
    pub fn finish(self, name: &str) -> Parsed<Score> {
        let Self { parts, mut notes, bars, tempi, warnings } = self;
        if notes.is_empty() {
            return Err("the score holds no pitched notes".into());
        }
        limits::NOTES.check(notes.len())?;
        limits::BARS.check(bars.len())?;
        // A score that is all in small notes means them.
        if notes.iter().all(|note| !note.is_always_played()) {
            notes
                .iter_mut()
                .for_each(|note| (note.is_optional, note.times) = (false, Times::default()));
        }
        let mut used: Vec<usize> = notes.iter().map(|note| note.part).collect();
        used.sort_unstable();
        used.dedup();
        limits::PARTS.check(used.len())?;
        for note in &mut notes {
            note.part = used.partition_point(|&part| part < note.part);
        }
        let mut score = Score::from_notes(name, notes, bars, tempo_map(tempi));
        score.parts = used.iter().map(|&part| parts[part].clone()).collect();
        score.warnings = warnings;
        limits::QUARTERS.check(score.end().0.ceil() as usize)?;
        limits::HOURS.check((score.tempo.time_at(score.end()).0 / 3600.0).ceil() as usize)?;
        Ok(score)
    }
}

/// The map for tempi in quarter notes a minute. Of several at one position, the last counts.
pub(super) fn tempo_map(mut tempi: Vec<(Quarters, f64)>) -> TimeMap {
    tempi.sort_by(|a, b| a.0.total_cmp(&b.0));
    // One more point gives the last tempo a piece of its own to carry on from.
    let beyond = tempi.last().map_or(Quarters(0.0), |last| last.0) + Quarters(1.0);
    tempi.push((beyond, DEFAULT_TEMPO));
    let (mut time, mut position, mut tempo) = (Seconds(0.0), Quarters(0.0), DEFAULT_TEMPO);
    let mut points = vec![(time, position)];
    for (from, next_tempo) in tempi {
        time += Seconds((from - position).0 * 60.0 / tempo);
        (position, tempo) = (from, next_tempo.clamp(*limits::TEMPI.start(), *limits::TEMPI.end()));
        points.push((time, position));
    }
    TimeMap::through(points).expect("the last point lies after the first")
}

/// A name from a file as one short line, without control characters.
pub fn tidy_text(text: &str) -> String {
    const MOST_CHARACTERS: usize = 100;
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    line.chars().take(MOST_CHARACTERS).collect()
}
