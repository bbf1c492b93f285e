//! A take's notes, bars and flaws as CSV. `docs/command-line.md` describes the columns.

use std::io::{Result, Write};
use std::ops::Range;
use std::sync::Arc;

use super::csv_text;
use super::sheet::tempo;
use crate::align::{Pass, Status, Timing};
use crate::comp::{Recording, SlipKind};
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
const FLAW_COLUMNS: [&str; 8] =
    ["score", "pass", "bar", "beat", "quarter", "time", "kind", "pitch"];

/// A row for each written note in each pass.
pub fn write_notes(out: &mut dyn Write, scores: &[Arc<Score>], take: &Recording) -> Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(NOTE_COLUMNS)?;
    for (number, pass) in (1..).zip(&take.alignment.passes) {
        let score = &scores[pass.score];
        let first_bar = score.bars_in(pass.map.positions()).start;
        let slipped = take.slipped_notes(score, pass);
        for placed in &pass.notes {
            let note = &score.notes[placed.note];
            let bar = score.bar_index(note.start);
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
                status_word(placed.status, slipped.contains(&placed.note)),
                timing_word(placed.timing),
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
        let slips = take.slipped_notes(score, pass).into_iter();
        let slip_bars: Vec<_> =
            slips.map(|note| score.bar_index(score.notes[note].start)).collect();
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

/// A row for each extra note, noise or clipping in each pass.
pub fn write_flaws(out: &mut dyn Write, scores: &[Arc<Score>], take: &Recording) -> Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(FLAW_COLUMNS)?;
    for (number, pass) in (1..).zip(&take.alignment.passes) {
        let score = &scores[pass.score];
        for flaw in take.slips(score, pass) {
            let kind = match flaw.kind {
                SlipKind::Wrong | SlipKind::Missed => continue,
                SlipKind::Extra => "extra_note",
                SlipKind::Noise => "noise",
                SlipKind::Clipping => "clipping",
            };
            table.write_record([
                &*csv_text(&score.name),
                &format!("{number}"),
                &csv_text(&score.bar_at(flaw.position).number),
                &format!("{:.3}", score.beat_at(flaw.position)),
                &format!("{:.6}", flaw.position.0),
                &format!("{:.4}", flaw.time.0),
                kind,
                &flaw.pitch.map(|pitch| pitch.to_string()).unwrap_or_default(),
            ])?;
        }
    }
    table.flush()
}

pub(super) fn status_word(status: Status, is_slip: bool) -> &'static str {
    match status {
        Status::Wrong if is_slip => "wrong",
        Status::Missed if is_slip => "missed",
        _ => "played",
    }
}

pub(super) fn timing_word(timing: Timing) -> &'static str {
    match timing {
        Timing::Heard => "heard",
        Timing::Interpolated => "interpolated",
        Timing::User => "user",
    }
}

fn confidence(pass: &Pass, nth_bar: usize) -> String {
    format!("{:.3}", pass.bar_confidence.get(nth_bar).unwrap_or(&pass.confidence))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::align::{Flaw, FlawKind};
    use crate::comp::DismissedSlip;
    use crate::project::made_up;

    #[test]
    fn flaws_have_a_table_of_their_own() {
        let folder = tempfile::tempdir().unwrap();
        let mut material = made_up(folder.path(), 1, 16, 1).material();
        let pass = &mut Arc::make_mut(&mut material.takes[0].alignment).passes[0];
        let time = pass.map.time_at(Quarters(1.5));
        let kinds = [FlawKind::ExtraNote { pitch: 61 }, FlawKind::Noise];
        pass.flaws = kinds.map(|kind| Flaw { time, kind, chance: 1.0 }).into();
        let mut table = Vec::new();
        write_flaws(&mut table, &material.scores, &material.takes[0]).unwrap();
        let text = String::from_utf8(table).unwrap();
        let rows: Vec<_> = text.lines().map(|row| row.split_once(',').unwrap().1).collect();
        let place = format!("1,1,2.500,1.500000,{:.4}", time.0);
        assert_eq!(rows[1..], [format!("{place},extra_note,61"), format!("{place},noise,")]);
    }

    #[test]
    fn a_note_that_three_takes_get_wrong_alike_is_played() {
        let folder = tempfile::tempdir().unwrap();
        for (takes, has_slips) in [(2, true), (3, false)] {
            let material = made_up(folder.path(), takes, 16, 1).material();
            let mut table = Vec::new();
            write_notes(&mut table, &material.scores, &material.takes[0]).unwrap();
            assert_eq!(String::from_utf8(table).unwrap().contains(",wrong,"), has_slips);
        }
    }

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
