//! Tidy tables of all takes together: a row for each beat, bar or note of each pass.

use std::io::{Result, Write};

use crate::analysis::{Performance, Summary, leads};
use crate::formats::csv_text;
use crate::formats::tables::{chance_of_any, note_check, place_cells, timing_word};
use crate::time::Quarters;

const PLACE_COLUMNS: [&str; 7] =
    ["take", "pass", "time_through", "score", "bar", "beat", "quarter"];

struct PassTable<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> PassTable<'a> {
    fn new(out: &'a mut dyn Write, columns: &str) -> Result<Self> {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(PLACE_COLUMNS.into_iter().chain(columns.split(',')))?;
        Ok(Self(table))
    }

    fn row(
        &mut self,
        performance: &Performance,
        position: Quarters,
        cells: &[String],
    ) -> Result<()> {
        let score = &performance.score;
        let place = [
            csv_text(&performance.take.name).into_owned(),
            (performance.index + 1).to_string(),
            performance.take.alignment.time_through(performance.index, position).to_string(),
            csv_text(&score.name).into_owned(),
        ];
        Ok(self.0.write_record(place.iter().chain(&place_cells(score, position)).chain(cells))?)
    }
}

/// A number as a cell, which is empty for what is not known.
fn number(value: impl Into<Option<f64>>, decimals: usize) -> String {
    value.into().map(|value| format!("{value:.decimals$}")).unwrap_or_default()
}

pub fn write_beats(out: &mut dyn Write, performances: &[&Performance]) -> Result<()> {
    let mut table = PassTable::new(out, "time,tempo,held,loudness,tuning,timing,confidence")?;
    for performance in performances {
        for beat in &performance.beats {
            let cells = [
                number(beat.times.start.0, 4),
                number(beat.tempo, 2),
                beat.is_held.to_string(),
                number(performance.loudness(&beat.span), 2),
                number(performance.tuning(&beat.span), 1),
                timing_word(beat.timing).into(),
                number(f64::from(beat.confidence), 3),
            ];
            table.row(performance, beat.span.start, &cells)?;
        }
    }
    table.0.flush()
}

pub fn write_bars(out: &mut dyn Write, performances: &[&Performance]) -> Result<()> {
    let mut table = PassTable::new(
        out,
        "start,end,tempo,variability,loudness,tuning,slips,confidence,check,possible_slips,slip_chance",
    )?;
    for performance in performances {
        let score = &performance.score;
        let bars = &score.bars[score.bars_in(performance.map.positions())];
        for bar in bars.iter().filter_map(|bar| Summary::of(performance, &(bar.start..bar.end()))) {
            let cells = [
                number(bar.times.start.0, 4),
                number(bar.times.end.0, 4),
                number(bar.tempo, 2),
                number(bar.variability, 2),
                number(bar.loudness, 2),
                number(performance.tuning(&bar.span), 1),
                bar.tally.sure.to_string(),
                number(f64::from(performance.check.confidence_at(bar.span.start)), 3),
                bar.tally.finding().key().into(),
                bar.tally.possible.to_string(),
                chance_of_any(performance.check.slips_in(&bar.span)),
            ];
            table.row(performance, bar.span.start, &cells)?;
        }
    }
    table.0.flush()
}

/// Each performance comes with the level of each of its notes.
pub fn write_notes(out: &mut dyn Write, passes: &[(&Performance, &[Option<f64>])]) -> Result<()> {
    let mut table = PassTable::new(
        out,
        "part,pitch,onset,end,loudness,lead,status,timing,confidence,check,slip,slip_chance",
    )?;
    for (performance, levels) in passes {
        let (score, mut leads) = (&performance.score, leads(performance).into_iter().peekable());
        for (index, (placed, level)) in performance.pass().notes.iter().zip(*levels).enumerate() {
            let note = &score.notes[placed.note];
            let [status, finding, slip, chance] = note_check(score, &performance.check, placed);
            let cells = [
                csv_text(&score.parts[note.part].name).into_owned(),
                note.pitch.to_string(),
                number(placed.onset.0, 4),
                number(placed.end.0, 4),
                number(*level, 1),
                number(leads.next_if(|lead| lead.note == index).map(|lead| lead.ahead.0), 4),
                status,
                timing_word(placed.timing).into(),
                number(f64::from(performance.check.confidence_at(note.start)), 3),
                finding,
                slip,
                chance,
            ];
            table.row(performance, note.start, &cells)?;
        }
    }
    table.0.flush()
}
