//! `attacca identify`.

use std::path::PathBuf;

use serde::Serialize;

use super::inputs::read_takes;
use super::report::{bars_covered, text};
use super::table::print_table;
use super::terminal::{print_json, tell, watch, watch_parts};
use super::{Failure, Outcome};
use crate::error::{Error, Result};
use crate::files::identity;
use crate::ops::{self, Library, Match, Sorted};
use crate::project::NewTake;

const EXAMPLES: &str = "\
Examples:
  attacca identify unlabelled.wav --scores library/
  attacca identify archive/ --scores library/ --json

The first run indexes the library; later ones read only the scores that have changed.";

/// Say which scores of a library each take holds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Recordings, or folders of them
    #[arg(value_name = "TAKE", required = true)]
    takes: Vec<PathBuf>,
    /// A folder of MIDI and MusicXML files, searched with all below it
    #[arg(long, value_name = "DIR")]
    scores: PathBuf,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
}

/// The fields of these three are the keys of the JSON output.
#[derive(Serialize)]
struct Identified {
    version: &'static str,
    takes: Vec<IdentifiedTake>,
}

#[derive(Serialize)]
struct IdentifiedTake {
    take: String,
    files: Vec<String>,
    error: Option<String>,
    matches: Vec<MatchReport>,
}

#[derive(Serialize)]
struct MatchReport {
    score: String,
    file: String,
    bars: String,
    share: f64,
    confidence: f64,
}

pub fn run(args: &Args) -> Outcome {
    let mut sorted = watch("Looking", |progress| Sorted::of(&args.takes, progress))?;
    if let Some(path) = sorted.scores.first().or(sorted.projects.first()) {
        return Err(Failure::Usage(format!("{} is not a recording", path.display())));
    }
    let library = watch("Indexing", |progress| Library::index(&args.scores, progress))?;
    library.problems.iter().for_each(|problem| tell("warning", problem));
    if library.is_empty() {
        return Err(Error::file(&args.scores, "holds no score that can be read").into());
    }
    let takes = read_takes(&mut sorted)?;
    let results = watch_parts("Identifying", takes.len(), |parts| {
        ops::in_parallel(&takes, |index, take| library.identify(&take.source, &parts[index]))
    })?;

    let mut reports: Vec<_> = takes.iter().zip(results).map(IdentifiedTake::of).collect();
    reports.extend(sorted.problems.iter().map(IdentifiedTake::unreadable));
    let errors = reports.iter().filter_map(|take| take.error.as_ref());
    let failed = errors.inspect(|error| tell("error", error)).count() > 0;
    if args.json {
        print_json(&Identified { version: env!("CARGO_PKG_VERSION"), takes: reports })?;
    } else {
        print_ranking(&reports, &format!("{}", identity(&args.scores).join("").display()))?;
    }
    if failed { Err(Failure::Partly) } else { Ok(()) }
}

impl IdentifiedTake {
    fn of((take, result): (&NewTake, Result<Vec<Match>>)) -> Self {
        Self {
            take: take.name.clone(),
            files: take.source.segments.iter().flatten().map(|path| text(path)).collect(),
            error: result.as_ref().err().map(Error::to_string),
            matches: result.iter().flatten().map(MatchReport::of).collect(),
        }
    }

    fn unreadable(fault: &Error) -> Self {
        let (take, files) = super::report::subject(fault);
        Self { take, files, error: Some(fault.to_string()), matches: Vec::new() }
    }
}

impl MatchReport {
    fn of(found: &Match) -> Self {
        let spans = found.alignment.passes.iter().map(|pass| pass.map.positions()).collect();
        Self {
            score: found.score.name.clone(),
            file: text(&found.path),
            bars: bars_covered(&found.score, spans),
            share: (found.covered() / found.alignment.duration).min(1.0),
            confidence: found.confidence(),
        }
    }
}

/// Scores are shown by their paths below `library`.
fn print_ranking(takes: &[IdentifiedTake], library: &str) -> Result<()> {
    let mut rows = Vec::new();
    for take in takes {
        rows.extend(take.matches.iter().map(|found| {
            [
                take.take.clone(),
                found.file.strip_prefix(library).unwrap_or(&found.file).into(),
                found.bars.clone(),
                format!("{:.0} %", found.share * 100.0),
                format!("{:.2}", found.confidence),
            ]
        }));
        if take.matches.is_empty() {
            let answer = if take.error.is_some() { "failed" } else { "none" };
            rows.push([&take.take, answer, "", "", ""].map(String::from));
        }
    }
    print_table("take|score|bars|of the take|confidence", &rows)
}
