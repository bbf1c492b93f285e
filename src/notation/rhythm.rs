//! Note values, and how lengths are split and beamed so that the metre shows.

use std::ops::Range;

use super::model::{Chord, WrittenBar, bar_index};
use super::signs;
use crate::score::Metre;
use crate::time::Quarters;

/// A position or a length in whole steps, so that tuplets meet exactly.
pub type Ticks = i64;

/// The ticks in a quarter note. It divides by 128, 9, 5 and 7.
pub const QUARTER: Ticks = 40_320;
const EIGHTH: Ticks = QUARTER / 2;

pub fn ticks(position: Quarters) -> Ticks {
    (position.0 * QUARTER as f64).round() as Ticks
}

pub fn quarters(position: Ticks) -> Quarters {
    Quarters(position as f64 / QUARTER as f64)
}

/// A written length.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Value {
    /// How often a whole note is halved: 2 for a quarter, and -1 for a breve.
    pub halvings: i8,
    pub dots: u8,
}

impl Value {
    pub const EIGHTH: Self = Self { halvings: 3, dots: 0 };
    pub const SIXTEENTH: Self = Self { halvings: 4, dots: 0 };

    /// The plain and dotted values from a breve to a 128th, longest first.
    fn all() -> impl Iterator<Item = Self> {
        (-1..=7).flat_map(|halvings| [1, 0].map(|dots| Self { halvings, dots }))
    }

    /// The longest value that `length` holds, or else the shortest.
    pub fn within(length: Ticks) -> Self {
        let shortest = Self { halvings: 7, dots: 0 };
        Self::all().find(|value| value.length() <= length).unwrap_or(shortest)
    }

    fn undotted(self) -> Ticks {
        (16 * QUARTER) >> (self.halvings + 2)
    }

    pub fn length(self) -> Ticks {
        2 * self.undotted() - (self.undotted() >> self.dots)
    }

    /// The number of its flags or beams.
    pub fn flags(self) -> u8 {
        (self.halvings - 2).max(0) as u8
    }
}

fn is_compound(metre: Metre) -> bool {
    metre.count.is_multiple_of(3) && (metre.count > 3 || metre.unit >= 8)
}

fn unit(metre: Metre) -> Ticks {
    (4 * QUARTER / Ticks::from(metre.unit)).max(1)
}

/// The length by which short notes are grouped: three eighths in 6/8, and else a quarter.
pub fn pulse(metre: Metre) -> Ticks {
    if is_compound(metre) && (8..=32).contains(&metre.unit) { 3 * unit(metre) } else { QUARTER }
}

/// The values, each with its start, that write `span` of `bar` without hiding a beat.
pub fn split(bar: &WrittenBar, span: Range<Ticks>, is_rest: bool) -> Vec<(Ticks, Value)> {
    let (mut pieces, mut start) = (Vec::new(), span.start);
    loop {
        let mut short_enough = Value::all().filter(|value| start + value.length() <= span.end);
        let at = start - bar.downbeat;
        let Some(value) = short_enough.find(|value| suits(bar.metre, at, *value, is_rest)) else {
            break;
        };
        pieces.push((start, value));
        start += value.length();
    }
    if pieces.is_empty() {
        pieces.push((span.start, Value::within(span.end - span.start)));
    }
    pieces
}

/// Whether `value` may stand `at` so many ticks after the downbeat (Gould, chapter 6).
fn suits(metre: Metre, at: Ticks, value: Value, is_rest: bool) -> bool {
    let (length, unit) = (value.length(), unit(metre));
    let stays_in = |block: Ticks| at / block == (at + length - 1) / block;
    if is_compound(metre) && length >= unit {
        let beat = 3 * unit;
        return match (length >= beat, is_rest) {
            (true, false) => at % beat == 0 && length % beat == 0,
            (true, true) => at % length == 0 && length % beat == 0,
            (false, false) => stays_in(beat) && at % unit == 0,
            (false, true) => value.dots == 0 && at % if length == unit { unit } else { beat } == 0,
        };
    }
    let is_in_three = metre.count == 3 && length > unit;
    if is_rest {
        return value.dots == 0 && at % length == 0 && !is_in_three;
    }
    let block = 2 * value.undotted();
    match value.dots {
        _ if is_in_three && at % unit == 0 => true,
        0 => at % length == 0 || at % (length / 2) == 0 && stays_in(block),
        _ => at % block == 0 || (at + length) % block == 0,
    }
}

/// The parts of `span` that lie in each bar.
pub fn by_bar(
    bars: &[WrittenBar],
    span: Range<Ticks>,
) -> impl Iterator<Item = (&WrittenBar, Range<Ticks>)> {
    let touched = bars[bar_index(bars, span.start)..].iter();
    let parts =
        touched.map(move |bar| (bar, span.start.max(bar.span.start)..span.end.min(bar.span.end)));
    parts.take_while(|part| !part.1.is_empty())
}

/// The rest that fills `bar`, whatever its metre. A pickup's rest shows its length.
pub fn bar_rest(bar: &WrittenBar, staff: usize, voice: usize) -> Chord {
    let (start, length) = (bar.span.start, bar.span.end - bar.span.start);
    let value = Value::within(length);
    let is_short = length < ticks(bar.metre.length()) && value.length() == length;
    let filler = (!is_short).then(|| signs::rest(0, true));
    let value = if is_short { value } else { Value::default() };
    Chord { start, length, value, staff, voice, filler, ..Chord::default() }
}

/// Beams the chords of one voice, which are in order. Each beam takes its number from `next`.
pub fn beam(bars: &[WrittenBar], voice: &mut [Chord], next: &mut usize) {
    let is_short = |chord: &Chord| chord.value.flags() > 0 && !chord.is_rest();
    let place = |chord: &Chord| {
        let index = bar_index(bars, chord.start);
        (index, (chord.start - bars[index].downbeat) / pulse(bars[index].metre))
    };
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let (graces, mains): (Vec<usize>, Vec<usize>) =
        (0..voice.len()).partition(|&index| voice[index].grace > 0);
    let in_one_pulse = |a: &usize, b: &usize| {
        let (a, b) = (&voice[*a], &voice[*b]);
        is_short(a) && is_short(b) && a.end() == b.start && place(a) == place(b)
    };
    for group in mains.chunk_by(in_one_pulse) {
        let is_plain = |group: &[usize]| {
            let mut chords = group.iter().map(|&index| &voice[index]);
            group.len() > 1 && chords.all(|it| it.value == Value::EIGHTH && it.length == EIGHTH)
        };
        let (bar, count) = place(&voice[group[0]]);
        let metre = bars[bar].metre;
        // Plain eighths run on through a bar of three quarters, and through half a bar of four.
        let runs_on = metre.unit <= 4
            && !is_compound(metre)
            && (count % 2 == 1 || metre == Metre { count: 3, unit: 4 });
        match groups.last_mut() {
            Some(last)
                if runs_on
                    && is_plain(last)
                    && is_plain(group)
                    && place(&voice[last[last.len() - 1]]) == (bar, count - 1) =>
            {
                last.extend(group);
            }
            _ => groups.push(group.to_vec()),
        }
    }
    let lead_to_one = |a: &usize, b: &usize| voice[*a].start == voice[*b].start;
    groups.extend(graces.chunk_by(lead_to_one).map(<[usize]>::to_vec));
    for group in groups {
        *next += 1;
        // Thirty-seconds show their eighths, by one beam between them.
        let is_fine = group.iter().any(|&index| voice[index].value.flags() > 2);
        for &index in &group {
            let chord = &mut voice[index];
            let at = chord.start - bars[bar_index(bars, chord.start)].downbeat;
            chord.beam = (group.len() > 1).then_some(*next);
            chord.joining_beams = (is_fine && chord.grace == 0 && at % EIGHTH == 0).then_some(1);
        }
    }
}
