//! A take's notes, bars and flaws as CSV. `docs/command-line.md` describes the columns.

use std::io::{Result, Write};
use std::sync::Arc;

use rayon::prelude::*;

use super::csv_text;
use crate::score::Score;
use crate::take::{Check, Finding, Pass, PlacedNote, Slip, SlipKind, TakeSnapshot, Timing};
use crate::time::Quarters;

/// The fewest rows that are worth waking another core for, and the most that are held in memory.
const ROWS_A_CORE: usize = 128;
const ROWS_AT_ONCE: usize = 1024;

/// What writes a row.
type Put<'a, const N: usize> = &'a mut dyn FnMut([String; N]) -> Result<()>;

/// Writes a table whose rows begin with a score and a pass, and go on with what `rows` puts.
fn write_table<const N: usize>(
    out: &mut dyn Write,
    (scores, take): (&[Arc<Score>], &TakeSnapshot),
    columns: &str,
    rows: impl Fn(&Score, &Pass, &Check, Put<N>) -> Result<()>,
) -> Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["score", "pass"].into_iter().chain(columns.split(',')))?;
    for (number, pass) in (1..).zip(&take.alignment.passes) {
        let score = &scores[pass.score];
        let opening = [csv_text(&score.name).into_owned(), format!("{number}")];
        let mut put = |row: [String; N]| Ok(table.write_record(opening.iter().chain(&row))?);
        rows(score, pass, &take.check(score, pass), &mut put)?;
    }
    table.flush()
}

/// The cells `bar`, `beat` and `quarter` of a position.
pub(super) fn place_cells(score: &Score, position: Quarters) -> [String; 3] {
    let bar = csv_text(&score.bar_at(position).number).into_owned();
    [bar, format!("{:.3}", score.beat_at(position)), format!("{:.6}", position.0)]
}

/// Writes a row for each written note in each pass.
pub fn write_notes(out: &mut dyn Write, scores: &[Arc<Score>], take: &TakeSnapshot) -> Result<()> {
    let columns =
        "bar,beat,quarter,part,pitch,onset,end,status,timing,confidence,check,slip,slip_chance";
    write_table(out, (scores, take), columns, |score, pass, check, put| {
        let row = |placed: &PlacedNote| {
            let note = &score.notes[placed.note];
            let [bar, beat, quarter] = place_cells(score, note.start);
            let (part, pitch) =
                (csv_text(&score.parts[note.part].name).into(), note.pitch.to_string());
            let [on, end] = [placed.onset, placed.end].map(|time| format!("{:.4}", time.0));
            let [status, found, slip, chance] = note_check(score, check, placed);
            let (timing, sure) = (
                timing_word(placed.timing).into(),
                format!("{:.3}", check.confidence_at(note.start)),
            );
            [bar, beat, quarter, part, pitch, on, end, status, timing, sure, found, slip, chance]
        };
        let rows = |notes: &[PlacedNote]| -> Vec<_> {
            notes.par_iter().with_min_len(ROWS_A_CORE).map(row).collect()
        };
        pass.notes.chunks(ROWS_AT_ONCE).flat_map(rows).try_for_each(put)
    })
}

/// Writes a row for each bar, or part of a bar, in each pass.
pub fn write_bars(out: &mut dyn Write, scores: &[Arc<Score>], take: &TakeSnapshot) -> Result<()> {
    let columns =
        "bar,quarter,start,end,tempo,slips,confidence,check,possible_slips,slip_chance,whole";
    write_table(out, (scores, take), columns, |score, pass, check, put| {
        let mut rows = check.bars.iter().map(|bar| {
            let (covered, tally) = (pass.map.positions(), check.tally(&bar.span));
            let span = bar.span.start.max(covered.start)..bar.span.end.min(covered.end);
            [
                csv_text(&score.bars[bar.index].number).into(),
                format!("{:.6}", span.start.0),
                format!("{:.4}", pass.map.time_at(span.start).0),
                format!("{:.4}", pass.map.time_at(span.end).0),
                format!("{:.1}", pass.tempo(score, span)),
                tally.sure_notes.to_string(),
                format!("{:.3}", bar.confidence),
                tally.finding().key().into(),
                tally.possible.to_string(),
                chance_of_any(check.slips_in(&bar.span)),
                tally.is_whole.to_string(),
            ]
        });
        rows.try_for_each(put)
    })
}

/// Writes a row for each extra note, noise or clipping in each pass.
pub fn write_flaws(out: &mut dyn Write, scores: &[Arc<Score>], take: &TakeSnapshot) -> Result<()> {
    let columns = "bar,beat,quarter,time,kind,pitch,check,chance";
    write_table(out, (scores, take), columns, |score, _, check, put| {
        let mut rows = check.slips.iter().filter_map(|flaw| {
            let kind = match flaw.kind {
                SlipKind::Wrong | SlipKind::Missed => return None,
                SlipKind::Extra => "extra_note".into(),
                SlipKind::Noise => "noise".into(),
                SlipKind::Clipping => "clipping".into(),
            };
            let [bar, beat, quarter] = place_cells(score, flaw.position);
            let pitch = flaw.pitch.map(|pitch| pitch.to_string()).unwrap_or_default();
            let found = Finding::of(flaw.is_sure(), true, true).key().into();
            let (time, chance) = (format!("{:.4}", flaw.time.0), chance_of_any(&[*flaw]));
            Some([bar, beat, quarter, time, kind, pitch, found, chance])
        });
        rows.try_for_each(put)
    })
}

/// The cells `status`, `check`, `slip` and `slip_chance` of a note. Only a sure slip is its status.
pub(super) fn note_check(score: &Score, check: &Check, placed: &PlacedNote) -> [String; 4] {
    let slip = check.slip_of(score, placed.note);
    let word = |slip: &Slip| if slip.kind == SlipKind::Missed { "missed" } else { "wrong" };
    [
        slip.filter(|slip| slip.is_sure()).map_or("played", word).into(),
        check.finding_of(score, placed).key().into(),
        slip.map_or("", word).into(),
        chance_of_any(slip.copied().as_slice()),
    ]
}

/// The chance that at least one of `slips` is real; empty if there is none.
pub(super) fn chance_of_any(slips: &[Slip]) -> String {
    let of_none = slips.iter().map(|slip| 1.0 - slip.chance).reduce(|all, one| all * one);
    of_none.map(|of_none| format!("{:.2}", 1.0 - of_none)).unwrap_or_default()
}

pub(super) fn timing_word(timing: Timing) -> &'static str {
    match timing {
        Timing::Heard => "heard",
        Timing::Interpolated => "interpolated",
        Timing::User => "user",
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::comp::fixture::{Studio, score, spoil, uncheck};
    use crate::project::made_up;
    use crate::take::{DismissedSlip, Flaw, FlawKind};

    type Table = fn(&mut dyn Write, &[Arc<Score>], &TakeSnapshot) -> Result<()>;

    #[test]
    fn flaws_have_a_table_of_their_own() {
        let folder = tempfile::tempdir().unwrap();
        let mut material = made_up(folder.path(), 1, 16, 1).material();
        let pass = &mut Arc::make_mut(&mut material.takes[0].alignment).passes[0];
        let time = pass.map.time_at(Quarters(1.5));
        let kinds = [(FlawKind::ExtraNote { pitch: 61 }, 0.8), (FlawKind::Noise, 0.5)];
        pass.flaws = kinds.map(|(kind, chance)| Flaw { time, kind, chance }).into();
        let mut table = Vec::new();
        write_flaws(&mut table, &material.scores, &material.takes[0]).unwrap();
        let text = String::from_utf8(table).unwrap();
        let rows: Vec<_> = text.lines().map(|row| row.split_once(',').unwrap().1).collect();
        let place = format!("1,1,2.500,1.500000,{:.4}", time.0);
        assert_eq!(
            rows[1..],
            [
                format!("{place},extra_note,61,slip,0.80"),
                format!("{place},noise,,possible_slip,0.50")
            ]
        );
    }

    #[test]
    fn only_sure_slips_are_counted_and_the_other_states_have_columns_of_their_own() {
        let mut studio = Studio::new(score(4));
        studio.play(&[Quarters(0.0)..Quarters(14.0)], &[]);
        let pass = &mut studio.passes(0)[0];
        spoil(pass, 0, 0.8);
        spoil(pass, 1, 0.5);
        spoil(pass, 4, 0.3);
        uncheck(pass, 8..12);
        let read = |write: Table, names: [&str; 4]| {
            let mut table = Vec::new();
            write(&mut table, &studio.material.scores, &studio.material.takes[0]).unwrap();
            let rows = csv::Reader::from_reader(&table[..]).into_deserialize();
            let cells =
                |row: HashMap<String, String>| names.map(|name| row[name].clone()).join(",");
            rows.map(|row| cells(row.unwrap())).collect::<Vec<_>>()
        };
        let notes = read(write_notes, ["status", "check", "slip", "slip_chance"]);
        assert_eq!(
            notes[..3],
            ["wrong,slip,wrong,0.80", "played,possible_slip,wrong,0.50", "played,none_found,,"]
        );
        assert_eq!(notes[8], "played,not_checked,,");
        let bars = read(write_bars, ["slips", "check", "slip_chance", "whole"]);
        assert_eq!(
            bars,
            [
                "1,slip,0.90,true",
                "0,possible_slip,0.30,true",
                "0,not_checked,,true",
                "0,none_found,,false"
            ]
        );
    }

    #[test]
    fn a_note_that_three_takes_get_wrong_alike_is_an_open_question() {
        let folder = tempfile::tempdir().unwrap();
        for (takes, cells) in [(2, ",wrong,heard,"), (3, ",played,heard,")] {
            let material = made_up(folder.path(), takes, 16, 1).material();
            let mut table = Vec::new();
            write_notes(&mut table, &material.scores, &material.takes[0]).unwrap();
            let table = String::from_utf8(table).unwrap();
            let row = table.lines().nth(1).unwrap();
            assert!(row.contains(cells) && row.ends_with(",wrong,1.00"), "{row}");
        }
    }

    #[test]
    fn a_dismissed_slip_is_played_in_both_tables() {
        let folder = tempfile::tempdir().unwrap();
        let mut material = made_up(folder.path(), 1, 16, 1).material();
        let read = |scores: &[Arc<Score>], take: &TakeSnapshot| {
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
        take.review.dismissed_slips.push(DismissedSlip { onset, pitch });
        assert_eq!(read(&material.scores, take), ["played", "missed", "1"]);
    }
}
