//! `attacca transcribe`.

use std::path::PathBuf;

use super::methods::as_usage;
use super::terminal::{print, tell, watch};
use super::{Failure, Force, Outcome};
use crate::align::Method;
use crate::align::methods::{Signal, TimedScore, Transcription};
use crate::audio::Source;
use crate::files::{Outputs, has_extension, write_output};
use crate::formats::write_played;
use crate::ops;

const EXAMPLES: &str = "\
Examples:
  attacca transcribe take.wav --out take.mid
      Listens for a piano
  attacca transcribe take.wav --score quartet.mid --set shortest=0.1 --out take.mid
      Listens for the score's instruments and pitches, and drops notes under 0.1 s";

/// Write the notes that the method `symbolic` hears in a recording as MIDI
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A recording
    take: PathBuf,
    /// The MIDI file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Listen for this score's instruments, and only for its pitches
    #[arg(long, value_name = "FILE")]
    score: Option<PathBuf>,
    /// Change `tones`, `threshold` (here 0.2) or `shortest` (here 0.06); see `attacca methods symbolic`
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    #[command(flatten)]
    force: Force,
}

pub fn run(args: &Args) -> Outcome {
    let method = Method::named("symbolic")?
        .with(Transcription::PRUNING)?
        .with(&args.settings)
        .map_err(as_usage)?;
    if !has_extension(&args.out, &["mid", "midi"]) {
        return Err(Failure::Usage("the name after --out must end in .mid".into()));
    }
    let inputs = args.score.iter().chain([&args.take]).map(PathBuf::as_path);
    Outputs::new(inputs.chain(method.files()), &args.force.replacing()).check([&args.out])?;
    let score = ops::read_scores(args.score.as_slice()).pop().transpose()?;
    let timeline = score.map(|(_, score)| TimedScore::of(&score)).transpose()?;
    let heard = watch("Listening", |progress| {
        Transcription::of(
            &method,
            Signal::Take(&Source::file(&args.take)),
            timeline.as_ref(),
            progress,
        )
    })?;
    heard.warnings().iter().for_each(|text| tell("warning", text));
    write_output(&args.out, |file| write_played(file, &heard.notes))?;
    Ok(print(|out| writeln!(out, "notes heard: {}", heard.notes.len()))?)
}
