//! `attacca log`.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::{Value, json};

use super::Outcome;
use super::inputs::{Batch, InputArgs};
use super::report::{Report, pitch, remarks, surprises};
use super::table::print_table;
use super::terminal::{print, print_json, printable};
use crate::error::Result;
use crate::formats::write_sheet;
use crate::project::Project;
use crate::take::{BarCoverage, Standing, nth_time};
use crate::text::padded_clock;
use crate::time::Seconds;

const EXAMPLES: &str = "\
Examples:
  attacca log sonata.mid tuesday/
  attacca log album.attacca --csv > sheet.csv";

/// Print the take sheet: which bars were played when, and which still need a take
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

/// The JSON output. `docs/command-line.md` describes its keys.
#[derive(Serialize)]
struct Sheet {
    #[serde(flatten)]
    report: Report,
    coverage: Vec<Value>,
}

pub fn run(args: &Args) -> Outcome {
    let batch = args.inputs.aligned()?;
    let report = Report::of(&batch, &HashMap::new());
    if args.json {
        print_json(&Sheet { report, coverage: bars_left(&batch.project) })?;
    } else if args.csv {
        let takes = report.takes.iter();
        let passes = takes.flat_map(|take| take.passes.iter().map(|pass| (&*take.take, pass)));
        print(|out| write_sheet(out, passes))?;
    } else {
        print_sheet(&batch, &report)?;
        print(|out| writeln!(out))?;
        let material = batch.project.material();
        for (id, score) in batch.project.decisions.listed_scores() {
            let left = material.coverage(id).words(score, usize::MAX);
            print(|out| writeln!(out, "{}", printable(&format!("{}: {left}.", score.name))))?;
        }
    }
    batch.outcome()
}

/// For each score, the numbers of the bars that have no clean pass, by what they lack.
fn bars_left(project: &Project) -> Vec<Value> {
    let material = project.material();
    let each = project.decisions.listed_scores().map(|(id, score)| {
        let coverage = material.coverage(id);
        let numbers = |holds: fn(&BarCoverage) -> bool| {
            let bars = score.bars.iter().zip(&coverage.bars).filter(|(_, bar)| holds(bar));
            bars.map(|(bar, _)| bar.number.as_str()).collect::<Vec<_>>()
        };
        let asked = coverage.questions.iter().map(|slip| score.label(slip.position));
        json!({
            "score": &score.name,
            "needs_take": numbers(BarCoverage::needs_take),
            "not_checked": numbers(|bar| bar.best == Some(Standing::NotChecked)),
            "possible_slips": numbers(|bar| bar.best == Some(Standing::PossibleSlip)),
            "misprint_or_mistake": Vec::from_iter(asked),
        })
    });
    each.collect()
}

fn print_sheet(batch: &Batch, report: &Report) -> Result<()> {
    let header = "take|pass|clock|start|score|bars|tempo|pitch|confidence|slips|remarks";
    let (scores, mut rows) = (batch.project.decisions.scores_by_id(), Vec::<[_; 11]>::new());
    for take in &report.takes {
        let alignment = take.id.and_then(|id| batch.project.alignment(id));
        let passes = alignment.into_iter().flat_map(|alignment| &alignment.passes);
        for (summary, pass) in take.passes.iter().zip(passes) {
            let time_through = pass.time_through.map(|time| nth_time(time.into()));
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
            let row = rows.push_mut(Default::default());
            (row[0], row[10]) = (take.take.clone(), take.status.remark().into());
        }
    }
    print_table(header, &rows)
}
