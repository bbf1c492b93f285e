//! The calls that only the editor makes.

use std::path::{Path, PathBuf};

use super::TableFiles;
use super::cache::cached;
use crate::audio::{Peaks, Reader, Source};
use crate::error::Result;
use crate::files::{Replacing, create_folder, files_in, identity};
use crate::progress::Progress;
use crate::project::Project;
use crate::take::TakeId;
use crate::time::Samples;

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

/// The takes whose files were changed after they were read, each with its present length.
pub fn changed_takes(project: &Project) -> Vec<(TakeId, Samples)> {
    let changed = project.decisions.takes.iter().filter(|take| project.has_changed(take));
    changed.filter_map(|take| Some((take.id, Reader::open(&take.source).ok()?.length()))).collect()
}

/// Writes the tables of every aligned take, and gives their paths.
pub fn export_tables(
    project: &Project,
    folder: &Path,
    replacing: &Replacing,
) -> Result<Vec<PathBuf>> {
    create_folder(folder)?;
    let (material, plan) = (project.material(), TableFiles::plan(&project.decisions, folder));
    let mut written = Vec::new();
    let aligned = material.takes.iter().filter(|take| project.alignment(take.id).is_some());
    TableFiles::check(aligned.clone().map(|take| &plan[&take.id]), replacing)?;
    for take in aligned {
        plan[&take.id].write(&material.scores, take)?;
        written.extend(plan[&take.id].paths().map(Path::to_owned));
    }
    Ok(written)
}
