//! `attacca log`.

use std::collections::HashMap;

use super::Outcome;
use super::inputs::{Batch, InputArgs};
use super::report::{Report, pitch, remarks, surprises};
use super::table::print_table;
use super::terminal::{print, print_json};
use crate::error::Result;
use crate::formats::write_sheet;
use crate::text::padded_clock;
use crate::time::Seconds;

const EXAMPLES: &str = "\
Examples:
  attacca log sonata.mid tuesday/
  attacca log album.attacca --csv > sheet.csv";

/// Print the take sheet: which bars were played when
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    /// Print CSV instead of the table
    #[arg(long)]
    csv: bool,
    /// Print JSON instead of the table
    #[arg(long, conflicts_with = "csv")]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let batch = args.inputs.aligned()?;
    let report = Report::of(&batch, &HashMap::new());
    if args.json {
        print_json(&report)?;
    } else if args.csv {
        let takes = report.takes.iter();
        let passes = takes.flat_map(|take| take.passes.iter().map(|pass| (&*take.take, pass)));
        print(|out| write_sheet(out, passes))?;
    } else {
        print_sheet(&batch, &report)?;
    }
    batch.outcome()
}

fn print_sheet(batch: &Batch, report: &Report) -> Result<()> {
    let header = [
        "take",
        "pass",
        "clock",
        "start",
        "score",
        "bars",
        "tempo",
        "pitch",
        "confidence",
        "slips",
        "remarks",
    ];
    let (scores, mut rows) = (batch.project.decisions.scores_by_id(), Vec::new());
    for take in &report.takes {
        let alignment = take.id.and_then(|id| batch.project.alignment(id));
        let passes = alignment.into_iter().flat_map(|alignment| &alignment.passes);
        for (summary, pass) in take.passes.iter().zip(passes) {
            let time_through = pass.time_through.map(|time| match time {
                1 => "first time".into(),
                2 => "second time".into(),
                later => format!("time {later}"),
            });
            rows.push([
                take.take.clone(),
                summary.pass.to_string(),
                summary.clock.clone().unwrap_or_default(),
                padded_clock(Seconds(summary.start)),
                summary.score.clone(),
                scores[pass.score].bars_label(pass.map.positions()),
                format!("{:.0}", summary.tempo),
                pitch(pass.pitch),
                format!("{:.2}", summary.confidence),
                summary.tally.words(),
                time_through
                    .into_iter()
                    .chain(remarks(pass))
                    .chain(surprises(&scores, pass))
                    .collect::<Vec<_>>()
                    .join(", "),
            ]);
        }
        if take.passes.is_empty() {
            let mut row = header.map(|_| String::new());
            row[0].clone_from(&take.take);
            row[header.len() - 1] = take.status.remark().into();
            rows.push(row);
        }
    }
    print_table(header, &rows)
}
