//! `attacca pages`, and the hidden command that reads a PDF for it and for the window.

use std::path::PathBuf;

use super::Outcome;
use super::inputs::Batch;
use super::table::print_table;
use super::terminal::{print, tell, watch};
use crate::error::Error;
use crate::files::{has_extension, identity};
use crate::formats::csv_text;
use crate::ops;
use crate::pages::{self, Area, Page, PageBar};
use crate::project::{self, ScoreOrigin};
use crate::score::Score;

const EXAMPLES: &str = "\
Examples:
  attacca pages edition.pdf
  attacca pages edition.pdf sonata.musicxml --csv > bars.csv

Places are fractions of the page, from its top left. With no score, the bars are counted from 1.";
const COLUMNS: [&str; 6] = ["page", "bar", "left", "top", "right", "bottom"];

/// Find the bars on the pages of a PDF, and number them against a score
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The music, scanned or engraved
    #[arg(value_name = "FILE.pdf")]
    pdf: PathBuf,
    /// MIDI or MusicXML files in their printed order, or a project, whose corrections then count
    #[arg(value_name = "SCORE")]
    scores: Vec<PathBuf>,
    /// Print CSV, with a row for each bar
    #[arg(long)]
    csv: bool,
}

/// Read a PDF for another process of this program
#[derive(clap::Args)]
#[command(hide = true)]
pub struct ReadArgs {
    task: String,
    pdf: PathBuf,
}

pub fn read(args: &ReadArgs) -> Outcome {
    ops::serve_pdf(&args.task, &args.pdf);
    Ok(())
}

pub fn run(args: &Args) -> Outcome {
    let (projects, scores): (Vec<_>, Vec<_>) =
        args.scores.iter().cloned().partition(|path| has_extension(path, &[project::EXTENSION]));
    if projects.len() > 1 {
        return Err(super::Failure::Usage("name only one project".into()));
    }
    let mut project = Batch::open(projects.into_iter().next())?.project;
    for path in scores {
        project.edit().add_score(Score::read(&path)?, ScoreOrigin::File(path));
    }
    let own =
        project.decisions.editions.iter().find(|it| identity(&it.path) == identity(&args.pdf));
    let corrections = own.map(|edition| edition.corrections.clone()).unwrap_or_default();
    let scores = project.decisions.barred_scores();
    let scores: Vec<_> = scores.iter().map(|(id, score)| (*id, &**score)).collect();
    let (found, bars) = watch("Finding the bars", |progress| {
        let found = ops::find_pages(&args.pdf, progress)?;
        let bars = pages::number(&found, &corrections, &scores, progress)?;
        Ok((found, bars))
    })?;

    let rows: Vec<_> = bars.iter().map(|bar| row(&found[bar.page], bar)).collect();
    if args.csv {
        print(|out| {
            let mut table = csv::Writer::from_writer(out);
            table.write_record(COLUMNS)?;
            rows.iter().try_for_each(|row| {
                table.write_record(row.iter().map(|it| csv_text(it).to_string()))
            })?;
            table.flush()
        })?;
    } else {
        print_table(&COLUMNS.join("|"), &rows)?;
    }
    for (number, _) in (1..).zip(&found).filter(|(_, page)| page.is_damaged) {
        tell(
            "warning",
            Error::file(&args.pdf, format!("page {number} is damaged, and may lack bars")),
        );
    }
    if bars.is_empty() {
        tell("warning", Error::file(&args.pdf, "no bar was found on its pages"));
    }
    for alike in bars.chunk_by(|a, b| (a.page, a.doubt) == (b.page, b.doubt)) {
        let (first, last) = (&alike[0], &alike[alike.len() - 1]);
        let place = match (first.number.as_str(), last.number.as_str()) {
            ("", _) => format!("system {}", first.system + 1),
            (from, to) if from == to => format!("bar {from}"),
            (from, to) => format!("bars {from}–{to}"),
        };
        if let Some(doubt) = first.doubt {
            tell("note", format!("page {}, {place}: {}", first.page + 1, doubt.words()));
        }
    }
    Ok(())
}

fn row(page: &Page, bar: &PageBar) -> [String; COLUMNS.len()] {
    let Area { left, top, right, bottom } = bar.area.before_turns(page.turns);
    let [left, top, right, bottom] = [left, top, right, bottom].map(|it| format!("{it:.4}"));
    [(bar.page + 1).to_string(), bar.number.clone(), left, top, right, bottom]
}
