//! The command line.

mod album;
mod align;
mod analyze;
mod comp;
mod demo;
mod evaluate;
mod export;
mod follow;
mod identify;
mod inputs;
mod learn_tones;
mod log;
mod manuals;
mod methods;
mod pages;
mod report;
mod table;
mod tag;
mod terminal;
mod transcribe;
mod tune;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Error;
use crate::files::Replacing;

const EXAMPLES: &str = "\
Examples:
  attacca demo
      Try it, with no file of your own
  attacca sonata.mid takes/
      Open a score and its takes in the window
  attacca align sonata.mid takes/ --out aligned
      Write every note's time in each take
  attacca log sonata.mid takes/
      List what was played in each take
  attacca comp sonata.mid takes/ --out edit.wav
      Join the best passes into one performance
  attacca album sonatas.attacca --out album
      Write the tracks, a cue sheet and a report; with --cd, a DDP set
  attacca analyze sonata.mid takes/ --out study
      Compare tempo, loudness and timing in tables and figures
  attacca follow sonata.mid
      Print the bar that is being played, live

Exit status: 0 if all went well, 1 if a file failed, 2 for wrong usage, 130 after Ctrl-C.";

/// An audio editor that knows the score
#[derive(Parser)]
#[command(name = "attacca", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Scores, takes, folders, a PDF of the music or a project to open in the window
    files: Vec<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Align(align::Args),
    Log(log::Args),
    Comp(comp::Args),
    Album(album::Args),
    Analyze(analyze::Args),
    Identify(identify::Args),
    Pages(pages::Args),
    ReadPdf(pages::ReadArgs),
    Methods(methods::Args),
    LearnTones(learn_tones::Args),
    Transcribe(transcribe::Args),
    Follow(follow::Args),
    Evaluate(evaluate::Args),
    EvaluateOne(evaluate::OneArgs),
    Tune(tune::Args),
    Manuals(manuals::Args),
}

/// The option of every command that writes files.
#[derive(clap::Args)]
struct Force {
    /// Replace files that Attacca did not write, or that were changed since; never an input
    #[arg(long)]
    force: bool,
}

impl Force {
    fn replacing(&self) -> Replacing {
        if self.force { Replacing::Anything } else { Replacing::Nothing }
    }
}

/// Why a command ends with a status other than 0.
#[derive(Debug)]
enum Failure {
    Usage(String),
    Stopped(Error),
    /// Some files failed, and each was reported as the others went on.
    Partly,
}

type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Stopped(error)
    }
}

/// Runs the `attacca` program on the arguments of this process.
pub fn run_program() -> ExitCode {
    crate::logging::start();
    let cli = Cli::parse();
    let outcome = match cli.command {
        Some(Command::Demo(args)) => demo::run(&args),
        Some(Command::Align(args)) => align::run(&args),
        Some(Command::Analyze(args)) => analyze::run(&args),
        Some(Command::Comp(args)) => comp::run(&args),
        Some(Command::Album(args)) => album::run(&args),
        Some(Command::Log(args)) => log::run(&args),
        Some(Command::Identify(args)) => identify::run(&args),
        Some(Command::Pages(args)) => pages::run(&args),
        Some(Command::ReadPdf(args)) => pages::read(&args),
        Some(Command::Methods(args)) => methods::run(&args),
        Some(Command::LearnTones(args)) => learn_tones::run(&args),
        Some(Command::Transcribe(args)) => transcribe::run(&args),
        Some(Command::Follow(args)) => follow::run(&args),
        Some(Command::Evaluate(args)) => evaluate::run(&args),
        Some(Command::EvaluateOne(args)) => evaluate::run_one(&args),
        Some(Command::Tune(args)) => tune::run(&args),
        Some(Command::Manuals(args)) => manuals::run(&args),
        None => window::open(&cli.files),
    };
    let (status, message) = match outcome {
        Ok(()) => (0, None),
        Err(Failure::Partly) => (1, None),
        Err(Failure::Stopped(Error::Cancelled)) => (terminal::INTERRUPTED, None),
        Err(Failure::Stopped(error @ Error::NotOurs { .. })) => {
            (1, Some(format!("{error}; choose another name, or add --force to replace")))
        }
        Err(Failure::Stopped(error)) => (1, Some(error.to_string())),
        Err(Failure::Usage(advice)) => (2, Some(format!("{advice}; see --help"))),
    };
    if let Some(message) = message {
        terminal::tell("error", message);
    }
    ExitCode::from(status)
}
