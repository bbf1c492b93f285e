//! `attacca align`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::inputs::{Batch, InputArgs};
use super::report::Report;
use super::terminal::{print_json, watch};
use super::{Failure, Force, Outcome};
use crate::error::Error;
use crate::files::{create_folder, has_extension, identity};
use crate::ops::{self, TableFiles};
use crate::project::{self, Take};
use crate::take::SharedDeviations;

const EXAMPLES: &str = "\
Examples:
  attacca align sonata.mid take1.wav take2.flac --out aligned
      Writes aligned/take1.notes.csv, take1.bars.csv, take1.flaws.csv and take1.aligned.mid,
      and so for take2
  attacca align first.musicxml second.musicxml tuesday/ --project album.attacca
      Finds two movements in a day's takes, and makes a project for the window
  attacca align album.attacca wednesday/ --project album.attacca
      Adds another day to the project
  attacca align reference.wav takes/ --out aligned
      With no score, aligns the takes to a recording";

/// Find every note of the score in each take
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("output").required(true).multiple(true))]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    /// The folder for each take's .notes.csv, .bars.csv, .flaws.csv and .aligned.mid
    #[arg(long, value_name = "DIR", group = "output")]
    out: Option<PathBuf>,
    /// Save the scores, takes and alignments as a project
    #[arg(long, value_name = "FILE", group = "output")]
    project: Option<PathBuf>,
    /// Leave out takes whose files in DIR were made from the same sound, scores and method
    #[arg(long, conflicts_with = "project")]
    skip_done: bool,
    /// Print JSON instead of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    force: Force,
}

pub fn run(args: &Args) -> Outcome {
    // If another program saved the project meanwhile, the takes are added to what it saved.
    loop {
        match run_once(args) {
            Err(Failure::Stopped(Error::Changed { .. })) => continue,
            outcome => return outcome,
        }
    }
}

fn run_once(args: &Args) -> Outcome {
    let mut batch = args.inputs.read()?;
    if let Some(path) = &args.project {
        prepare_project_file(path, &batch)?;
    }
    let mut tables = HashMap::new();
    if let Some(folder) = &args.out {
        create_folder(folder)?;
        tables = TableFiles::plan(&batch.project.decisions, folder);
    }

    let decisions = batch.project.decisions.clone();
    let is_done = |take: &Take| {
        args.skip_done && tables.get(&take.id).is_some_and(|files| files.are_done(&decisions, take))
    };
    let wanted: Vec<_> = decisions.takes.iter().filter(|take| !is_done(take)).cloned().collect();
    TableFiles::check(
        wanted.iter().filter_map(|take| tables.get(&take.id)),
        &args.force.replacing(),
    )?;
    // The window opens a project's takes again, so only those are worth a place in the cache.
    let use_cache = args.project.is_some() || batch.project_file.is_some();
    // A lone take has only its own passes to be compared with, so its tables are right at once.
    let written_with: OnceLock<Arc<SharedDeviations>> = OnceLock::new();
    batch.align(&wanted, |project, take, progress| {
        let aligned = match project.aligned(take.id).filter(|_| !project.needs_aligning(take)) {
            Some(saved) => saved.clone(),
            None if use_cache => Arc::new(ops::align_take(project, take.id, progress)?),
            None => Arc::new(ops::align_once(project, take, progress)?),
        };
        if let Some(files) = tables.get(&take.id) {
            let deviations = written_with.get_or_init(|| match decisions.takes.len() {
                1 => SharedDeviations::of(&Vec::from_iter(&aligned.alignment.passes)).into(),
                _ => Arc::default(),
            });
            let snapshot = take.snapshot(Some(aligned.alignment.clone()), deviations.clone());
            files.write_as_done(&decisions, &snapshot)?;
        }
        Ok(aligned)
    })?;
    // Each take's tables were written at once, to outlast a Ctrl-C. Only now can takes be compared.
    let material = batch.project.material();
    for take in wanted.iter().filter(|take| !batch.failed.contains_key(&take.id)) {
        let take = material.take(take.id)?;
        if let Some(files) = tables.get(&take.id)
            && written_with.get() != Some(&take.deviations)
        {
            files.write_as_done(&decisions, take)?;
        }
    }

    if let Some(path) = &args.project {
        watch("Saving", |_| {
            ops::save_over(&batch.project, path, batch.digest.filter(|_| is_opened(path, &batch)))
        })?;
    }
    let report = Report::of(&batch, &tables);
    if args.json { print_json(&report) } else { report.print_summary(&batch) }?;
    batch.outcome()
}

fn is_opened(path: &Path, batch: &Batch) -> bool {
    batch.project_file.as_deref().map(identity) == Some(identity(path))
}

/// Makes ready to save. A project holds the user's work, so only the one that was opened is replaced.
fn prepare_project_file(path: &Path, batch: &Batch) -> Outcome {
    if !has_extension(path, &[project::EXTENSION]) {
        return Err(Failure::Usage("the name after --project must end in .attacca".into()));
    }
    if path.exists() && !is_opened(path, batch) {
        let advice = "exists already; to add to it, name it in place of the score as well";
        return Err(Error::file(path, advice).into());
    }
    Ok(identity(path).parent().map_or(Ok(()), create_folder)?)
}
