//! `attacca manuals`, for those who build packages.

use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Outcome};
use crate::error::Error;
use crate::files::create_folder;

/// Write the manual pages and shell completions
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Args {
    /// The folder to write them in
    folder: PathBuf,
}

pub fn run(Args { folder }: &Args) -> Outcome {
    create_folder(folder)?;
    let unwritable = |cause| Error::file(folder, cause);
    clap_mangen::generate_to(Cli::command(), folder).map_err(unwritable)?;
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
        clap_complete::generate_to(shell, &mut Cli::command(), "attacca", folder)
            .map_err(unwritable)?;
    }
    Ok(())
}
