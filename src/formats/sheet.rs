//! The take sheet: a line about each pass.

use std::io::{Result, Write};
use std::sync::Arc;

use serde::Serialize;

use super::csv_text;
use crate::comp::Unwritten;
use crate::score::Score;
use crate::take::{Finding, TakeSnapshot, Tally};
use crate::text::padded_clock;
use crate::time::Seconds;

const DAY: Seconds = Seconds(86_400.0);

/// A line of the take sheet. Its fields are the keys of the JSON output; `docs/command-line.md` describes them.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct PassSummary {
    pub pass: usize,
    pub run: usize,
    pub time_through: Option<u8>,
    pub clock: Option<String>,
    pub start: f64,
    pub end: f64,
    pub score: String,
    pub first_bar: String,
    pub last_bar: String,
    pub tempo: f64,
    pub pace: f64,
    pub a4_hz: f64,
    pub semitones: i32,
    pub drift_cents: f64,
    pub slips: usize,
    pub confidence: f64,
    pub ambiguous: bool,
    pub check: Finding,
    pub possible_slips: usize,
    pub unchecked_bars: usize,
    /// The seconds of unwritten music.
    pub unwritten: f64,
    #[serde(skip)]
    pub tally: Tally,
}

impl PassSummary {
    /// The lines of a take. `began` is the time of day of its first sample, if that is known.
    pub fn of_take(
        scores: &[Arc<Score>],
        take: &TakeSnapshot,
        began: Option<Seconds>,
    ) -> Vec<Self> {
        let numbered = (1..).zip(&take.alignment.passes);
        let summaries = numbered.map(|(number, pass)| {
            let score = &scores[pass.score];
            let (times, bars) = (pass.map.times(), score.bars_in(pass.map.positions()));
            let tally = take.check(score, pass).total();
            Self {
                pass: number,
                run: pass.run + 1,
                time_through: pass.time_through,
                clock: began.map(|began| padded_clock(Seconds((began + times.start).0 % DAY.0))),
                start: rounded(times.start.0, 4),
                end: rounded(times.end.0, 4),
                score: score.name.clone(),
                first_bar: score.bars[bars.start].number.clone(),
                last_bar: score.bars[bars.end - 1].number.clone(),
                tempo: rounded(pass.tempo(score, pass.map.positions()), 1),
                pace: rounded(pass.pace.into(), 3),
                a4_hz: rounded(pass.pitch.a4_hz().into(), 1),
                semitones: pass.pitch.semitones(),
                drift_cents: rounded(pass.pitch.drift_cents.into(), 1),
                slips: tally.sure_notes,
                confidence: rounded(pass.confidence.into(), 3),
                ambiguous: !pass.alternatives.is_empty(),
                check: tally.finding(),
                possible_slips: tally.possible,
                unchecked_bars: tally.unchecked,
                unwritten: rounded(Unwritten::of(pass).map(|music| music.duration().0).sum(), 1),
                tally,
            }
        });
        summaries.collect()
    }
}

pub fn rounded(value: f64, decimals: i32) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

/// A row for each pass, after the name of its take.
pub fn write_sheet<'a>(
    out: &mut dyn Write,
    passes: impl IntoIterator<Item = (&'a str, &'a PassSummary)>,
) -> Result<()> {
    const HEADER: &str = "take,pass,run,time_through,clock,start,end,score,first_bar,last_bar,\
                          tempo,pace,a4_hz,semitones,drift_cents,slips,confidence,ambiguous,\
                          check,possible_slips,unchecked_bars,unwritten";
    writeln!(out, "{HEADER}")?;
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    for (take, pass) in passes {
        let mut pass = pass.clone();
        for text in [&mut pass.score, &mut pass.first_bar, &mut pass.last_bar] {
            *text = csv_text(text).into_owned();
        }
        table.serialize((csv_text(take), pass))?;
    }
    table.flush()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::made_up;

    #[test]
    fn the_sheet_has_the_keys_of_the_json_and_its_clock_passes_midnight() {
        let folder = tempfile::tempdir().unwrap();
        let material = made_up(folder.path(), 1, 16, 1).material();
        let began = Some(DAY + Seconds(61.0));
        let passes = PassSummary::of_take(&material.scores, &material.takes[0], began);
        let mut sheet = Vec::new();
        write_sheet(&mut sheet, [("a, b", &passes[0])]).unwrap();
        let mut sheet = csv::Reader::from_reader(&sheet[..]);
        let (header, row) =
            (sheet.headers().unwrap().clone(), sheet.records().next().unwrap().unwrap());
        assert_eq!([&row[0], &row[4]], ["a, b", "00:01:01"]);
        let json = serde_json::to_value(&passes[0]).unwrap();
        for (key, cell) in header.iter().zip(&row).skip(1) {
            let value = json.get(key).unwrap().to_string().replace("null", "").replace('"', "");
            assert_eq!(value, cell, "{key}");
        }
    }
}
