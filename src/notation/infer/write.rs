//! Writing a staff's voices as values, with their rests, ties, tuplets and beams.

use std::ops::Range;

use super::Stroke;
use super::grid::Grid;
use crate::notation::model::{Chord, Head, Instrument, Mark, Tuplet, WrittenBar, bar_index};
use crate::notation::pitch::{Interval, Pitch};
use crate::notation::rhythm::{self, QUARTER, Ticks, Value, by_bar};
use crate::notation::signs;
use crate::score::{Ornament, Score};

/// A writer of the staves of one instrument.
pub struct Writer<'a> {
    score: &'a Score,
    bars: &'a [WrittenBar],
    grid: &'a Grid,
    /// The spelling of each of the score's notes, and the interval from it to the written pitch.
    pitches: &'a [Pitch],
    interval: Interval,
    beams: usize,
}

/// A stretch that is divided into a number of parts that plain values can't write.
struct Cell {
    span: Range<Ticks>,
    parts: Ticks,
}

impl<'a> Writer<'a> {
    pub fn new(
        score: &'a Score,
        bars: &'a [WrittenBar],
        grid: &'a Grid,
        pitches: &'a [Pitch],
        interval: Interval,
    ) -> Self {
        Self { score, bars, grid, pitches, interval, beams: 0 }
    }

    pub fn staff(&mut self, instrument: &mut Instrument, staff: usize, voices: [Vec<Stroke>; 2]) {
        for (nth, strokes) in voices.into_iter().enumerate() {
            let strokes = self.with_rests(strokes, nth == 0);
            let cells = self.cells(&strokes);
            let first_tuplet = instrument.tuplets.len();
            for (index, cell) in cells.iter().enumerate() {
                // In a run of like tuplets, the first in each bar speaks for the rest.
                let bar = |cell: &Cell| bar_index(self.bars, cell.span.start);
                let repeats =
                    index.checked_sub(1).map(|before| &cells[before]).is_some_and(|before| {
                        (before.span.end, before.parts, bar(before))
                            == (cell.span.start, cell.parts, bar(cell))
                    });
                let inside = |it: &&Stroke| cell.span.contains(&it.start) && !it.notes.is_empty();
                let from = strokes.partition_point(|stroke| stroke.start < cell.span.start);
                let is_full =
                    strokes[from..].iter().take_while(inside).count() as Ticks == cell.parts;
                let (number, is_shown) = (cell.parts as u16, !(repeats && is_full));
                instrument.tuplets.push(Tuplet { number, is_shown, has_bracket: None });
            }
            let mut chords = Vec::new();
            for stroke in &strokes {
                self.write(stroke, &cells, &mut chords);
            }
            for chord in &mut chords {
                (chord.staff, chord.voice) = (staff, 2 * staff + nth + 1);
                chord.tuplet = chord.tuplet.map(|cell| first_tuplet + cell);
            }
            rhythm::beam(self.bars, &mut chords, &mut self.beams);
            instrument.chords.extend(chords);
        }
    }

    /// A voice with its silences as strokes of no notes. The lower voice only fills up its beats.
    fn with_rests(&self, strokes: Vec<Stroke>, is_upper: bool) -> Vec<Stroke> {
        let end = self.bars[self.bars.len() - 1].span.end;
        let (mut filled, mut reached) = (Vec::new(), 0);
        let closing = Stroke { start: end, end, ..Stroke::default() };
        for stroke in strokes.into_iter().chain([closing]) {
            let mut rest = |start, end| {
                filled.extend((start < end).then(|| Stroke { start, end, ..Stroke::default() }));
            };
            let after = if reached > 0 { self.grid.beat_at(reached - 1).whole.end } else { 0 };
            let before =
                if stroke.start < end { self.grid.beat_at(stroke.start).whole.start } else { end };
            if is_upper || after >= before {
                rest(reached, stroke.start);
            } else {
                rest(reached, after);
                rest(before, stroke.start);
            }
            reached = reached.max(stroke.end);
            filled.extend((!stroke.notes.is_empty()).then_some(stroke));
        }
        filled
    }

    /// The tuplets that a voice needs, in order.
    fn cells(&self, strokes: &[Stroke]) -> Vec<Cell> {
        let mut joins: Vec<Ticks> =
            strokes.iter().filter(|it| it.grace == 0).flat_map(|it| [it.start, it.end]).collect();
        joins.dedup();
        let mut cells = Vec::<Cell>::new();
        for inside in joins.chunk_by(|a, b| self.grid.beat_index(*a) == self.grid.beat_index(*b)) {
            let beat = self.grid.beat_at(inside[0]).whole.clone();
            let units = if beat.end - beat.start == QUARTER { 1 } else { 3 };
            let unit = (beat.end - beat.start) / units;
            for start in (0..units).map(|nth| beat.start + nth * unit) {
                divide(start..start + unit, inside, &mut cells);
            }
        }
        // Three quarters in the time of two are one triplet, and not two of tied eighths.
        cells.dedup_by(|later, earlier| {
            let span = earlier.span.start..later.span.end;
            let from = joins.partition_point(|&join| join <= span.start);
            let thirds = [1, 2].map(|nth| span.start + nth * 2 * QUARTER / 3);
            let bar = &self.bars[bar_index(self.bars, span.start)];
            let is_one = span.end - span.start == 2 * QUARTER
                && span.end <= bar.span.end
                && joins[from..].starts_with(&thirds)
                && joins.get(from + 2).is_none_or(|&next| next >= span.end);
            earlier.span.end = if is_one { span.end } else { earlier.span.end };
            is_one
        });
        cells
    }

    fn write(&self, stroke: &Stroke, cells: &[Cell], chords: &mut Vec<Chord>) {
        let head = |&index: &usize| {
            let (pitch, sounding) =
                (self.pitches[index].moved(self.interval), self.score.notes[index].pitch);
            Head { pitch, sounding, note: Some(index), is_tied_on: true, ..Head::default() }
        };
        let heads: Vec<Head> = stroke.notes.iter().map(head).collect();
        let (first, is_rest) = (chords.len(), heads.is_empty());
        let chord = |start, length, value| Chord {
            start,
            length,
            value,
            heads: heads.clone(),
            ..Chord::default()
        };
        if stroke.grace > 0 {
            let follows_grace =
                chords.last().is_some_and(|it| it.grace > 0 && it.start == stroke.start);
            let is_slashed = stroke.grace == 1 && !follows_grace;
            let value = if is_slashed { Value::EIGHTH } else { Value::SIXTEENTH };
            chords.push(Chord { grace: stroke.grace, is_slashed, ..chord(stroke.start, 0, value) });
        }
        for (bar, span) in by_bar(self.bars, stroke.start..stroke.end) {
            if is_rest && span == bar.span {
                chords.push(rhythm::bar_rest(bar, 0, 0));
                continue;
            }
            let mut start = span.start;
            while start < span.end {
                let index = cells.partition_point(|cell| cell.span.end <= start);
                let Some(cell) = cells.get(index).filter(|cell| cell.span.start <= start) else {
                    let end =
                        cells.get(index).map_or(span.end, |cell| cell.span.start.min(span.end));
                    let pieces = rhythm::split(bar, start..end, is_rest).into_iter();
                    chords.extend(pieces.map(|(start, value)| chord(start, value.length(), value)));
                    start = end;
                    continue;
                };
                let (left, usual) = (span.end.min(cell.span.end) - start, 1 << cell.parts.ilog2());
                let value = Value::within(left * cell.parts / usual);
                let length = left.min(value.length() * usual / cell.parts);
                chords.push(Chord { tuplet: Some(index), ..chord(start, length, value) });
                start += length;
            }
        }
        let Some(last) = chords[first..].last_mut() else { return };
        for head in &mut last.heads {
            head.is_tied_on = false;
        }
        let ornament = stroke.notes.iter().find_map(|&note| self.score.notes[note].ornament);
        chords[first].marks.extend(ornament.map(|ornament| match ornament {
            Ornament::Trill => Mark::Outside(signs::TRILL),
            Ornament::Tremolo => Mark::Tremolo(3),
            Ornament::Arpeggio => Mark::Arpeggio,
        }));
    }
}

/// Adds the tuplets that `span` needs for those of `joins` that lie within it.
fn divide(span: Range<Ticks>, joins: &[Ticks], cells: &mut Vec<Cell>) {
    let length = span.end - span.start;
    let inside = || joins.iter().filter(|&&join| span.start < join && join < span.end);
    let fits = |parts: Ticks| inside().all(|join| (join - span.start) * parts % length == 0);
    let middle = span.start + length / 2;
    if fits(32) {
        return;
    }
    let is_sextuplet = fits(6) && inside().count() == 5;
    if !is_sextuplet && joins.contains(&middle) && length > QUARTER / 4 {
        divide(span.start..middle, joins, cells);
        divide(middle..span.end, joins, cells);
    } else if let Some(parts) = [3, 5, 6, 7, 12].into_iter().find(|&parts| fits(parts)) {
        cells.push(Cell { span, parts });
    }
}
