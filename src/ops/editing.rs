//! The calls that only the editor makes.

use std::path::{Path, PathBuf};

use super::TableFiles;
use super::cache::cached;
use crate::audio::{Peaks, Source};
use crate::error::Result;
use crate::files::{create_folder, files_in, identity};
use crate::progress::Progress;
use crate::project::Project;

/// The outline of a take's waveform.
pub fn peaks(source: &Source, progress: &Progress) -> Result<Peaks> {
    cached(source, "peaks", Peaks::from_bytes, Peaks::to_bytes, || Peaks::measure(source, progress))
}

/// Looks in `folder` and below it for the project's missing files. Give the result to `relink`.
pub fn relink(
    project: &Project,
    folder: &Path,
    progress: &Progress,
) -> Result<Vec<(PathBuf, PathBuf)>> {
    project.find_missing(&files_in(&identity(folder), &mut Vec::new(), progress)?, progress)
}

/// Writes the tables of every aligned take, and gives their paths.
pub fn export_tables(project: &Project, folder: &Path) -> Result<Vec<PathBuf>> {
    create_folder(folder)?;
    let (material, plan) = (project.material(), TableFiles::plan(&project.decisions, folder));
    let mut written = Vec::new();
    for take in material.takes.iter().filter(|take| project.alignment(take.id).is_some()) {
        plan[&take.id].write(&material.scores, take)?;
        written.extend(plan[&take.id].paths().map(Path::to_owned));
    }
    Ok(written)
}
