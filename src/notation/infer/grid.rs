//! Moving the starts and ends of notes to beats and their simple parts.

use std::ops::Range;

use super::{Stroke, hands};
use crate::notation::model::WrittenBar;
use crate::notation::rhythm::{QUARTER, Ticks, pulse, ticks};
use crate::score::Score;

/// The parts into which a plain beat and a dotted one may be divided, each with its cost.
const PLAIN: [(Ticks, f64); 10] = [
    (1, 0.0),
    (2, 0.4),
    (4, 1.4),
    (3, 2.6),
    (8, 4.5),
    (6, 5.0),
    (12, 9.0),
    (16, 10.0),
    (5, 10.0),
    (7, 12.0),
];
const DOTTED: [(Ticks, f64); 8] =
    [(1, 0.0), (3, 0.4), (6, 1.6), (2, 3.0), (12, 5.0), (9, 7.0), (18, 10.0), (24, 11.0)];
/// The highest cost of a division that free playing is written in.
const PLAIN_ENOUGH: f64 = 4.5;
/// The cost of two chords' falling on one place, and the most that one chord's distance costs.
const MERGING: f64 = 4.0;
const OUTLIER: f64 = 9.0;
/// What a beat saves by being divided in three as the one before was.
const HABIT: f64 = 1.5;
/// How far notes stray from their places: in a notation program's file, and when they were played.
const WRITTEN_SPREAD: Ticks = QUARTER / 60;
const PLAYED_SPREAD: Ticks = QUARTER / 14;
/// The longest grace note.
const GRACE: Ticks = QUARTER * 14 / 100;

/// The beats of a score, and how closely its notes keep to them.
pub struct Grid {
    beats: Vec<Beat>,
    is_played: bool,
    /// Whether the notes' lengths and finer rhythms mean little, as in a stand-in or in playing that
    /// ignores the beats. They are then written as one plain line of chords.
    is_free: bool,
}

pub struct Beat {
    /// The whole beat, of which a short bar may hold only a part.
    pub whole: Range<Ticks>,
    span: Range<Ticks>,
}

/// Notes that are struck together, before they are released apart.
struct Onset<'a> {
    time: Ticks,
    start: Ticks,
    /// The length of one part of its beat.
    step: Ticks,
    notes: &'a [usize],
    grace: u8,
}

fn off_grid(time: Ticks, step: Ticks) -> Ticks {
    ((time + step / 2).rem_euclid(step) - step / 2).abs()
}

impl Beat {
    fn length(&self) -> Ticks {
        self.whole.end - self.whole.start
    }

    /// The nearest place to `time`, when the beat goes in steps of this length.
    fn snap(&self, time: Ticks, step: Ticks) -> Ticks {
        let steps = (time - self.whole.start + step / 2).div_euclid(step);
        (self.whole.start + steps * step).min(self.span.end).max(self.span.start)
    }
}

impl Grid {
    pub fn of(score: &Score, bars: &[WrittenBar]) -> Self {
        let mut beats = Vec::new();
        for bar in bars {
            let length = pulse(bar.metre);
            let mut start = bar.span.start - (bar.span.start - bar.downbeat) % length;
            while start < bar.span.end || beats.is_empty() {
                let span = start.max(bar.span.start)..bar.span.end.min(start + length);
                beats.push(Beat { whole: start..start + length, span });
                start += length;
            }
        }
        let is_exact =
            |time: Ticks| [8, 6].iter().any(|it| off_grid(time, QUARTER / it) < QUARTER / 200);
        let exact = score.notes.iter().filter(|note| is_exact(ticks(note.start))).count();
        let is_near =
            |time: Ticks| [2, 3, 4].iter().any(|it| off_grid(time, QUARTER / it) < QUARTER / 25);
        let near = score.notes.iter().filter(|note| is_near(ticks(note.start))).count();
        // By chance alone, about half of all notes are near one of those places.
        let is_played = 5 * exact < 3 * score.notes.len();
        Self {
            beats,
            is_played,
            is_free: score.stand_in || is_played && 5 * near < 3 * score.notes.len(),
        }
    }

    pub fn beat_index(&self, position: Ticks) -> usize {
        self.beats.partition_point(|beat| beat.span.start <= position).saturating_sub(1)
    }

    pub fn beat_at(&self, position: Ticks) -> &Beat {
        &self.beats[self.beat_index(position)]
    }

    /// The strokes of one staff's `notes`, in order of start and then from the top down.
    pub fn strokes(&self, score: &Score, notes: &[usize]) -> Vec<Stroke> {
        let mut onsets: Vec<Onset> = hands::together(score, notes)
            .map(|notes| {
                let times = notes.iter().map(|&note| ticks(score.notes[note].start));
                let time = times.min_by_key(|&time| off_grid(time, QUARTER / 4)).unwrap_or(0);
                Onset {
                    time,
                    start: time,
                    step: QUARTER,
                    notes,
                    grace: score.notes[notes[0]].grace,
                }
            })
            .collect();
        if !self.is_free {
            self.find_graces(score, &mut onsets);
        }
        let mut mains: Vec<&mut Onset> = onsets.iter_mut().filter(|it| it.grace == 0).collect();
        let mut last = 1;
        for beat in mains.chunk_by_mut(|a, b| self.beat_index(a.time) == self.beat_index(b.time)) {
            last = self.place(beat, last);
        }
        let mains: Vec<&Onset> = onsets.iter().filter(|it| it.grace == 0).collect();
        let mut strokes = Vec::new();
        let mut leads_to = None;
        for onset in onsets.iter().rev() {
            if onset.grace > 0 {
                let start = leads_to.unwrap_or(onset.time).min(self.end() - 1);
                strokes.push(Stroke {
                    start,
                    end: start,
                    notes: onset.notes.to_vec(),
                    grace: onset.grace,
                });
                continue;
            }
            leads_to = Some(onset.start);
            let later = mains.get(mains.partition_point(|other| other.start <= onset.start));
            let longest = onset.notes.iter().map(|&note| ticks(score.notes[note].end())).max();
            for &note in onset.notes {
                let own = ticks(score.notes[note].end());
                let mut end =
                    self.release(onset, longest.filter(|_| self.is_free).unwrap_or(own), &mains);
                if let Some(next) = later.filter(|next| self.is_free && next.start < end + QUARTER)
                {
                    end = next.start;
                }
                strokes.push(Stroke { start: onset.start, end, notes: vec![note], grace: 0 });
            }
        }
        let pitch = |stroke: &Stroke| score.notes[stroke.notes[0]].pitch;
        strokes.sort_by_key(|it| (it.start, std::cmp::Reverse((it.grace, pitch(it)))));
        strokes
    }

    fn end(&self) -> Ticks {
        self.beats[self.beats.len() - 1].span.end
    }

    /// Makes grace notes of the very short ones that hurry, off the grid, into a longer.
    fn find_graces(&self, score: &Score, onsets: &mut [Onset]) {
        /// The most grace notes in a row. More are a run.
        const MOST: u8 = 3;
        let length = |onset: &Onset| ticks(score.notes[onset.notes[0]].length);
        let off = |time: Ticks| off_grid(time, QUARTER / 4).min(off_grid(time, QUARTER / 6));
        for main in (1..onsets.len()).rev() {
            if onsets[main].grace > 0 || length(&onsets[main]) < 2 * GRACE {
                continue;
            }
            let hurries = |at: &usize| {
                let (onset, wait) = (&onsets[*at], onsets[*at + 1].time - onsets[*at].time);
                let is_measured =
                    !self.is_played && off_grid(wait, QUARTER / 8) < WRITTEN_SPREAD / 2;
                onset.grace == 0 && length(onset) <= GRACE && wait <= GRACE && !is_measured
            };
            let count = (0..main).rev().take(usize::from(MOST) + 1).take_while(hurries).count();
            if (1..=usize::from(MOST)).contains(&count) {
                // They may be played on the beat, and delay their note.
                let first = onsets[main - count].time;
                if off(first) < off(onsets[main].time) {
                    onsets[main].time = first;
                }
                for nth in 1..=count {
                    onsets[main - nth].grace = nth as u8;
                }
            }
        }
    }

    /// Places the onsets of one beat, and gives the number of parts that it has.
    fn place(&self, onsets: &mut [&mut Onset], last_parts: Ticks) -> Ticks {
        let beat = self.beat_at(onsets[0].time);
        let spread = if self.is_played { PLAYED_SPREAD } else { WRITTEN_SPREAD };
        let cost = |&(parts, cost): &(Ticks, f64)| {
            let snap = |onset: &Onset| beat.snap(onset.time, beat.length() / parts);
            let distance = |onset: &Onset| (snap(onset) - onset.time) as f64 / spread as f64;
            let merged = onsets.windows(2).filter(|two| snap(two[0]) == snap(two[1])).count();
            // Of two places that are both far, the nearer is still the better.
            let strain = |distance: f64| distance.powi(2).min(OUTLIER + distance.abs() / 2.0);
            let habit = if parts == last_parts && parts % 3 == 0 && cost > HABIT + 1.0 {
                HABIT
            } else {
                0.0
            };
            cost - habit
                + MERGING * merged as f64
                + onsets.iter().map(|it| strain(distance(it))).sum::<f64>()
        };
        let choices = if beat.length() == QUARTER { &PLAIN[..] } else { &DOTTED };
        let is_plain = |it: &&(Ticks, f64)| {
            it.1 <= PLAIN_ENOUGH && (beat.length() / it.0) % (QUARTER / 8) == 0
        };
        let choices = choices.iter().filter(|choice| !self.is_free || is_plain(choice));
        let parts = choices.min_by(|a, b| cost(a).total_cmp(&cost(b))).map_or(1, |it| it.0);
        for onset in onsets {
            onset.step = beat.length() / parts;
            onset.start = beat.snap(onset.time, onset.step);
            if onset.start >= self.end() {
                onset.start = (self.end() - onset.step).max(beat.span.start);
            }
        }
        parts
    }

    /// Where a note of `onset` is written to end, if it is let go at `time`. Players and programs
    /// both let go early, and a short rest or overlap is only their touch.
    fn release(&self, onset: &Onset, time: Ticks, all: &[&Onset]) -> Ticks {
        let later = &all[all.partition_point(|other| other.start <= onset.start)..];
        let next = later.partition_point(|other| other.time < time);
        let (early, late) = if self.is_played { (0.45, 0.45) } else { (0.22, 0.25) };
        let is_near = |end: Ticks, off: Ticks, share: f64| {
            (off as f64) <= share * (end - onset.start).min(2 * QUARTER) as f64
        };
        let before = next.checked_sub(1).map(|before| later[before]);
        let overlaps = before.filter(|it| {
            is_near(it.start, time - it.time, late)
                && later.get(next).is_none_or(|after| time - it.time < after.time - time)
        });
        let is_detached = |it: &Onset| {
            next == 0
                && it.start - onset.start <= QUARTER / 2
                && 5 * (time - onset.time) > 2 * (it.time - onset.time)
                && (self.is_played
                    || off_grid(time + (time - onset.time) / 19, QUARTER / 4) > WRITTEN_SPREAD)
        };
        let reaches = later
            .get(next)
            .filter(|it| is_near(it.start, it.time - time, early) || is_detached(it));
        if let Some(other) = overlaps.or(reaches.copied()) {
            return other.start;
        }
        let beat = self.beat_at(time.max(onset.start + 1) - 1);
        let inside = all[all.partition_point(|it| it.start <= beat.span.start)..].first();
        let own = inside.filter(|it| it.start < beat.span.end).map_or(beat.length(), |it| it.step);
        let is_dotted = beat.length() != QUARTER;
        let steps: &[Ticks] = match beat.length() / own {
            1 | 3 | 6 if is_dotted => &[1, 3, 6],
            1 | 2 if self.is_played => &[1, 2],
            1 | 2 | 4 => &[1, 2, 4],
            parts => &[1, parts],
        };
        let steps = || steps.iter().map(|parts| beat.length() / parts);
        let rounded_up = steps().map(|step| beat.snap(time + step / 2 - WRITTEN_SPREAD, step));
        let mut fitting =
            rounded_up.filter(|&end| end > onset.start && is_near(end, end - time, early));
        let finest = steps().next_back().unwrap_or(own);
        let end = fitting.next().unwrap_or_else(|| beat.snap(time, finest));
        let least = beat.snap(onset.start + finest, finest).max(onset.start + 1);
        if end > onset.start { end } else { least }
    }
}
