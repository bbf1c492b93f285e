//! `attacca demo`.

use std::collections::HashMap;
use std::path::PathBuf;

use super::inputs::Batch;
use super::report::Report;
use super::terminal::{print, watch};
use super::{Outcome, comp};
use crate::ops;

/// Make synthetic takes of a minuet, align and comp them, and open the result
#[derive(clap::Args)]
pub struct Args {
    /// The folder for the score, takes and project [default: a new temporary one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Only print the table, as when there is no display
    #[arg(long)]
    no_window: bool,
}

pub fn run(args: &Args) -> Outcome {
    print(|out| {
        writeln!(out, "These takes are synthetic: Attacca plays them itself, with slips.\n")
    })?;
    let project_file = watch("Playing and aligning", |progress| match &args.out {
        Some(folder) => ops::demo_in(folder, progress),
        None => ops::demo(progress),
    })?;
    let batch = Batch::open(Some(project_file.clone()))?;
    Report::of(&batch, &HashMap::new()).print_summary(&batch)?;
    for comp in &batch.project.decisions.comps {
        print(|out| writeln!(out))?;
        comp::describe(comp, &batch.project.material())?;
    }
    let folder = project_file.parent().unwrap_or(&project_file);
    print(|out| {
        writeln!(
            out,
            "\nThe score, its marked pages, the takes and the project are in {}",
            folder.display()
        )
    })?;
    #[cfg(feature = "gui")]
    if !args.no_window && crate::gui::has_display() {
        super::window::open(&[project_file])?;
    }
    Ok(())
}
