//! `attacca analyze`.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inputs::{Batch, InputArgs};
use super::report::NO_PASS;
use super::table::print_table;
use super::terminal::{print_json, tell, watch, watch_parts};
use super::{Failure, Force, Outcome};
use crate::analysis::Detail;
use crate::error::Result;
use crate::files::{create_folder, identity};
use crate::formats::analysis::Report;
use crate::ops::{self, Drafts, ImportedBeats, Measured, Reference, Viewpoint};
use crate::project::{Project, ScoreId, Take};
use crate::time::Quarters;

const EXAMPLES: &str = "\
Examples:
  attacca analyze sonata.mid recordings/ --out study
      Writes beats.csv, bars.csv, notes.csv, analysis.json and the figures, and for each take
      Sonic Visualiser layers and a MIDI file with its tempo map
  attacca analyze sonata.mid recordings/ --out theme --bars 1-8 --detail beat --against mean
      Draws the first eight bars beat by beat, against the mean of all passes
  attacca analyze sonata.mid recordings/ --out study --beats arrau tapped.txt
      Makes the take arrau go through beats that were tapped in another program
  attacca analyze sonata.mid recordings/ --out study --labels arrau form.svl
      Carries labels made on one take to all the others";

/// Compare the takes' tempo, loudness and timing, in tables and figures
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Draw and sum up only these bars, as in 17-24; the CSV tables hold all
    #[arg(long, value_name = "FIRST-LAST")]
    bars: Option<String>,
    /// How finely the figures are drawn
    #[arg(long, default_value = "smooth", value_parser = ["beat", "bar", "smooth"])]
    detail: String,
    /// Draw the figures against "mean", a take's longest pass, or a pass given as TAKE:NUMBER
    #[arg(long, value_name = "REFERENCE")]
    against: Option<String>,
    /// Anchor a take at the beats in a file from Sonic Visualiser or Audacity
    #[arg(long, num_args = 2, value_names = ["TAKE", "FILE"])]
    beats: Vec<PathBuf>,
    /// Carry a take's labelled points and regions to the other takes
    #[arg(long, num_args = 2, value_names = ["TAKE", "FILE"])]
    labels: Vec<PathBuf>,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    force: Force,
}

pub fn run(args: &Args) -> Outcome {
    let mut batch = args.inputs.read()?;
    // What can be wrong is found before the long work.
    let (beats, labels) =
        (paired(&batch.project, &args.beats)?, paired(&batch.project, &args.labels)?);
    let spans = args.bars.as_deref().map(|bars| spans(&batch.project, bars)).transpose()?;
    create_folder(&args.out)?;
    batch.align_pending()?;
    for (take, path) in &beats {
        let imported = ImportedBeats::read(&batch.project, take, path)?;
        tell("note", format!("{}: {}", path.display(), imported.words()));
        if let Some(take) = batch.project.edit().take_mut(take.id) {
            imported.anchor(take);
        }
    }
    if !beats.is_empty() {
        batch.align_pending()?;
    }

    let reference =
        args.against.as_deref().map(|name| reference(&batch.project, name)).transpose()?;
    let viewpoint = Viewpoint {
        detail: match &*args.detail {
            "beat" => Detail::Beat,
            "bar" => Detail::Bar,
            _ => Detail::Smooth,
        },
        reference: reference.unwrap_or_default(),
        hidden: Vec::new(),
        spans: spans.unwrap_or_default(),
    };
    let measured = measure(&mut batch)?;
    let read: Vec<_> = beats.iter().chain(&labels).map(|(_, path)| path.to_path_buf()).collect();
    let mut files = Drafts::new(&batch.project, &args.out, &read, &args.force.replacing());
    let mut report = watch("Drawing", |progress| {
        ops::export_analysis(&batch.project, &measured, &viewpoint, &mut files, progress)
    })?;
    for (take, path) in labels {
        ops::carry_labels(&batch.project, &take, path, &mut files)?;
    }
    report.outputs = files.write()?.iter().map(|path| path.display().to_string()).collect();
    if args.json { print_json(&report) } else { print_summary(&report) }?;
    batch.outcome()
}

fn measure(batch: &mut Batch) -> Result<Vec<Measured>> {
    let (project, takes) = (&batch.project, &batch.project.decisions.takes);
    let results = watch_parts("Measuring", takes.len(), |parts| {
        ops::in_parallel(takes, |index, take| ops::measure(project, take, &parts[index]))
    })?;
    let mut measured = Vec::new();
    for (take, result) in takes.iter().zip(results) {
        if project.alignment(take.id).is_some_and(|alignment| alignment.passes.is_empty()) {
            tell("warning", format!("{}: {NO_PASS}", take.name));
        }
        match result {
            Ok(passes) => measured.push(passes),
            Err(fault) => {
                tell("error", &fault);
                batch.failed.insert(take.id, fault);
            }
        }
    }
    Ok(measured)
}

/// The take that has this name, or this file.
fn take_named(project: &Project, name: &Path) -> Outcome<Arc<Take>> {
    let is_it = |take: &&Arc<Take>| {
        take.slate.file_stem.iter().chain([&take.name]).any(|own| name == Path::new(own))
            || take.files().any(|file| identity(file) == identity(name))
    };
    match project.decisions.takes.iter().filter(is_it).collect::<Vec<_>>()[..] {
        [take] => Ok(take.clone()),
        [] => Err(Failure::Usage(format!("no take is called {}", name.display()))),
        _ => Err(Failure::Usage(format!("several takes are {}: name a file", name.display()))),
    }
}

fn paired<'a>(project: &Project, values: &'a [PathBuf]) -> Outcome<Vec<(Arc<Take>, &'a Path)>> {
    let pairs = values.as_chunks().0.iter();
    pairs.map(|[take, file]| Ok((take_named(project, take)?, file.as_path()))).collect()
}

fn spans(project: &Project, bars: &str) -> Outcome<HashMap<ScoreId, Range<Quarters>>> {
    let (first, last) = bars.split_once(['-', '–']).unwrap_or((bars, bars));
    let spans = project.decisions.listed_scores().map(|(id, score)| {
        let span = score.find(first).zip(score.find(last)).filter(|(start, last)| start <= last);
        let missing = || Failure::Usage(format!("{} has no bars {bars}", score.name));
        span.map(|(start, last)| (id, start..score.bar_at(last).end())).ok_or_else(missing)
    });
    spans.collect()
}

fn reference(project: &Project, name: &str) -> Outcome<Reference> {
    if name == "mean" {
        return Ok(Reference::Mean);
    }
    let numbered =
        name.rsplit_once(':').and_then(|(take, n)| Some((take, n.parse::<usize>().ok()?)));
    let (take, number) = match (take_named(project, name.as_ref()), numbered) {
        (Err(_), Some((take, number))) => (take_named(project, take.as_ref())?, Some(number)),
        (take, _) => (take?, None),
    };
    let passes = project.alignment(take.id).into_iter().flat_map(|alignment| &alignment.passes);
    let wanted = (1..).zip(passes).filter(|(own, _)| number.is_none_or(|number| number == *own));
    let times = wanted.map(|(_, pass)| pass.map.times());
    let longest = times.max_by(|a, b| (a.end - a.start).0.total_cmp(&(b.end - b.start).0));
    let times = longest.ok_or_else(|| Failure::Usage(format!("there is no pass {name}")))?;
    Ok(Reference::Pass(take.id, (times.start + times.end) * 0.5))
}

fn print_summary(report: &Report) -> Result<()> {
    let rows = report.scores.iter().flat_map(|score| {
        score.passes.iter().map(move |pass| {
            let number = |value: Option<f64>, unit| value.map(|x| format!("{x:.1}{unit}"));
            let alike = pass.most_alike.as_ref().map(|(name, r)| format!("{name} ({r:.2})"));
            [
                Some(pass.name.clone()),
                (report.scores.len() > 1).then(|| score.score.clone()),
                Some(format!("{}–{}", pass.first_bar, pass.last_bar)),
                number(Some(pass.duration), " s"),
                number(pass.tempo, ""),
                number(pass.variability, " %"),
                number(pass.loudness, " LUFS"),
                Some(pass.tally.words()),
                alike,
            ]
            .map(Option::unwrap_or_default)
        })
    });
    let header = "pass|score|bars|duration|tempo|variability|loudness|slips|most alike";
    print_table(header, &rows.collect::<Vec<_>>())
}
