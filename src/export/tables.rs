//! A take's notes and bars as CSV. `docs/command-line.md` describes the columns.

use std::io::{Result, Write};
use std::ops::Range;
use std::sync::Arc;

use super::csv_text;
use super::sheet::tempo;
use crate::align::{Pass, Status, Timing};
use crate::comp::Recording;
use crate::score::Score;
use crate::time::Quarters;

const NOTE_COLUMNS: [&str; 12] = [
    "score",
    "pass",
    "bar",
    "beat",
    "quarter",
    "part",
    "pitch",
    "onset",
    "end",
    "status",
    "timing",
    "confidence",
];
const BAR_COLUMNS: [&str; 9] =
    ["score", "pass", "bar", "quarter", "start", "end", "tempo", "slips", "confidence"];

/// A row for each written note in each pass.
pub fn write_notes(out: &mut dyn Write, scores: &[Arc<Score>], take: &Recording) -> Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(NOTE_COLUMNS)?;
    for (number, pass) in (1..).zip(&take.alignment.passes) {
        let score = &scores[pass.score];
        let first_bar = score.bars_in(pass.map.positions()).start;
        for placed in &pass.notes {
            let note = &score.notes[placed.note];
            let bar = score.bar_index(note.start);
            let status = match placed.status {
                Status::Wrong if take.opinion.is_slip(score, placed) => "wrong",
                Status::Missed if take.opinion.is_slip(score, placed) => "missed",
                _ => "played",
            };
            let timing = match placed.timing {
                Timing::Heard => "heard",
                Timing::Interpolated => "interpolated",
                Timing::User => "user",
            };
            table.write_record([
                &*csv_text(&score.name),
                &format!("{number}"),
                &csv_text(&score.bars[bar].number),
                &format!("{:.3}", score.beat_at(note.start)),
                &format!("{:.6}", note.start.0),
                &csv_text(&score.parts[note.part].name),
                &note.pitch.to_string(),
                &format!("{:.4}", placed.onset.0),
                &format!("{:.4}", placed.end.0),
                status,
                timing,
                &confidence(pass, bar.saturating_sub(first_bar)),
            ])?;
        }
    }
    table.flush()
}

/// A row for each bar, or part of a bar, in each pass.
pub fn write_bars(out: &mut dyn Write, scores: &[Arc<Score>], take: &Recording) -> Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(BAR_COLUMNS)?;
    for (number, pass) in (1..).zip(&take.alignment.passes) {
        let score = &scores[pass.score];
        let covered = pass.map.positions();
        let slips = pass.notes.iter().filter(|placed| take.opinion.is_slip(score, placed));
        let slip_bars: Vec<_> =
            slips.map(|placed| score.bar_index(score.notes[placed.note].start)).collect();
        for (nth, index) in score.bars_in(covered.clone()).enumerate() {
            let bar = &score.bars[index];
            let span: Range<Quarters> = bar.start.max(covered.start)..bar.end().min(covered.end);
            let slips = slip_bars.partition_point(|&at| at <= index)
                - slip_bars.partition_point(|&at| at < index);
            table.write_record([
                &*csv_text(&score.name),
                &format!("{number}"),
                &csv_text(&bar.number),
                &format!("{:.6}", span.start.0),
                &format!("{:.4}", pass.map.time_at(span.start).0),
                &format!("{:.4}", pass.map.time_at(span.end).0),
                &format!("{:.1}", tempo(score, &pass.map, span)),
                &slips.to_string(),
                &confidence(pass, nth),
            ])?;
        }
    }
    table.flush()
}

fn confidence(pass: &Pass, nth_bar: usize) -> String {
    format!("{:.3}", pass.bar_confidence.get(nth_bar).unwrap_or(&pass.confidence))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::comp::DismissedSlip;
    use crate::project::made_up;

    #[test]
    fn a_dismissed_slip_is_played_in_both_tables() {
        let folder = tempfile::tempdir().unwrap();
        let mut material = made_up(folder.path(), 1, 16, 1).material();
        let read = |scores: &[Arc<Score>], take: &Recording| {
            let (mut notes, mut bars) = (Vec::new(), Vec::new());
            write_notes(&mut notes, scores, take).unwrap();
            write_bars(&mut bars, scores, take).unwrap();
            let cell = |table: &[u8], row: usize, column: usize| {
                csv::Reader::from_reader(table).records().nth(row).unwrap().unwrap()[column]
                    .to_owned()
            };
            [cell(&notes, 0, 9), cell(&notes, 1, 9), cell(&bars, 0, 7)]
        };
        let take = &mut material.takes[0];
        assert_eq!(read(&material.scores, take), ["wrong", "missed", "2"]);
        let onset = take.alignment.passes[0].notes[0].onset;
        let pitch = material.scores[0].notes[0].pitch;
        take.opinion.dismissed_slips.push(DismissedSlip { onset, pitch });
        assert_eq!(read(&material.scores, take), ["played", "missed", "1"]);
    }
}
