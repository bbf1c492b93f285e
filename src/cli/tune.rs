//! `attacca tune`.

use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;

use super::table::print_table;
use super::terminal::{print, print_json, printable, tell, watch};
use super::{Failure, Force, Outcome};
use crate::align::methods::Presets;
use crate::error::{Error, Result};
use crate::evaluate::{Judged, Plan, Tuned, Tuning};
use crate::files::{Outputs, Replacing, create_folder, identity};
use crate::ops::{self, Sorted};
use crate::time::Seconds;

const EXAMPLES: &str = "\
It makes corrupted copies of the scores, aligns them to the sound of the originals under many
settings, and saves the best. Stop it at any time: the same command goes on where it was.

Examples:
  attacca tune scores/ --save chorales
      Makes the preset `chorales`, which the window lists too
  attacca align chorale.mid take.wav --out aligned --preset chorales
      Uses it";

/// Search for the settings of the `cqt` method that suit your scores
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// MIDI or MusicXML files, or folders of them
    #[arg(value_name = "SCORE", required = true)]
    scores: Vec<PathBuf>,
    /// The preset's name, or its .json file. The trials are kept beside it
    #[arg(long, value_name = "NAME|FILE", default_value = "tuned")]
    save: PathBuf,
    /// Replace that preset, and forget its trials
    #[arg(long)]
    afresh: bool,
    /// The same seed gives the same copies and the same search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Easy copies of each score, and as many hard ones
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = count(1, 1000))]
    copies: usize,
    /// Use only so much of each score
    #[arg(long, value_name = "SECONDS", default_value_t = 240, value_parser = count(5, 14_400))]
    longest: usize,
    /// Sound the scores with this SoundFont, and name it in the preset
    #[arg(long, value_name = "FILE")]
    soundfont: Option<PathBuf>,
    /// Trials of random settings, to start from
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = count(2, 100_000))]
    random: usize,
    /// Trials in each run of the optimizer
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = count(0, 300))]
    trials: usize,
    /// Runs of the optimizer
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = count(1, 100))]
    runs: usize,
    /// Print JSON instead of the tables
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    force: Force,
}

fn count(least: u64, most: u64) -> RangedU64ValueParser<usize> {
    (least..=most).into()
}

pub fn run(args: &Args) -> Outcome {
    let paths = score_files(&args.scores)?;
    let scores = ops::read_scores(&paths).into_iter().map(|read| Ok(read?.1));
    let scores = scores.collect::<Result<Vec<_>>>()?;
    let preset = Presets::of_user().path(&args.save);
    let journal = prepare_journal(&preset, args.afresh)?;
    // The help of --afresh says that it replaces the preset.
    let replacing = if args.afresh { Replacing::Anything } else { args.force.replacing() };
    Outputs::new(paths.iter().chain(&args.soundfont), &replacing).check([&preset])?;
    let plan = Plan {
        seed: args.seed,
        copies: args.copies,
        longest: Seconds(args.longest as f64),
        sound_font: args.soundfont.as_deref(),
        random_trials: args.random,
        runs: args.runs,
        guided_trials: args.trials,
        afresh: args.afresh,
    };
    let tuning = watch("Making copies", |at| Tuning::prepare(&scores, plan, &journal, at))?;
    let tuned = watch("Searching", |progress| tuning.search(progress));
    if matches!(tuned, Err(Error::Cancelled)) {
        tell(
            "note",
            "the trials so far are kept; run the command again, without --afresh, to go on",
        );
    }
    let tuned = tuned?;
    Presets::of_user().save(&args.save, &tuned.best.method)?;
    Ok(if args.json { print_json(&tuned) } else { print_tuned(&tuned, &preset) }?)
}

fn score_files(named: &[PathBuf]) -> Outcome<Vec<PathBuf>> {
    let (folders, mut files): (Vec<_>, Vec<_>) =
        named.iter().cloned().partition(|path| path.is_dir());
    let found = watch("Looking", |progress| Sorted::of(&folders, progress))?;
    found.problems.into_iter().try_for_each(Err::<(), _>)?;
    files.extend(found.scores_in_folders);
    if files.is_empty() {
        return Err(Failure::Usage("name a score: a MIDI or MusicXML file".into()));
    }
    Ok(files)
}

/// A preset with no trials beside it is the user's own work.
fn prepare_journal(preset: &Path, afresh: bool) -> Result<PathBuf> {
    let journal = preset.with_extension("trials.jsonl");
    if !afresh && preset.exists() && !journal.exists() {
        return Err(Error::file(
            preset,
            "exists already; save under another name, or add --afresh",
        ));
    }
    identity(preset).parent().map_or(Ok(()), create_folder)?;
    Ok(journal)
}

fn print_tuned(tuned: &Tuned, preset: &Path) -> Result<()> {
    let Tuned { easy_pairs, hard_pairs, trials, as_good, default_p, best, default } = tuned;
    let row = |name: String, cell: &dyn Fn(&Judged) -> String| [name, cell(best), cell(default)];
    let errors = [
        row(format!("{easy_pairs} easy copies"), &|own| format!("{:.1}", own.easy_error_ms)),
        row(format!("{hard_pairs} hard copies"), &|own| format!("{:.1}", own.hard_error_ms)),
    ];
    print_table("mean error in ms|best|default", &errors)?;
    let taus = best.confidences.iter().enumerate().map(|(index, kind)| {
        let word = |is_on, word| if is_on { word } else { "" };
        let name = [
            if kind.penalties { "(distances + penalties)" } else { "distances" },
            word(kind.by_length, " / length"),
            word(kind.by_mean, " / mean"),
        ];
        let tau = |own: &Judged| {
            own.confidences[index].tau.map_or("none".into(), |tau| format!("{tau:.3}"))
        };
        row(name.concat(), &tau)
    });
    print(|out| writeln!(out))?;
    print_table("Kendall's tau with the error|best|default", &taus.collect::<Vec<_>>())?;
    print(|out| {
        writeln!(out, "\nThe best of {trials} trials: {}", printable(&best.method.to_string()))?;
        let others = as_good - 1;
        writeln!(
            out,
            "Others that are not significantly worse: {others}. For the default, p = {default_p:.3}."
        )?;
        writeln!(out, "Saved as {}", printable(&preset.display().to_string()))
    })
}
