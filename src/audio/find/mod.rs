//! Finding the takes among dropped files and folders.

mod group;
mod join;
mod likeness;
mod names;
mod signal;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::{Source, looks_like_audio};
use crate::error::{Error, Result};
use crate::files::walk;
use crate::progress::Progress;

/// One take, not yet read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FoundTake {
    /// The file's stem, or what the names of its files have in common.
    pub name: String,
    pub source: Source,
}

/// The takes among `paths`, in the order given, and within a folder in natural order.
///
/// Folders are searched to any depth for what looks like sound. A file that is named is a take
/// whatever it holds, so that reading it reports what is wrong. Fails only if cancelled.
pub fn find_takes(
    paths: &[PathBuf],
    errors: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Vec<FoundTake>> {
    let files = walk(paths, looks_like_audio, errors, progress)?;
    let mut folders: HashMap<&Path, Vec<&Path>> = HashMap::new();
    for file in &files {
        folders.entry(file.parent().unwrap_or(file)).or_default().push(file);
    }
    let mut takes = Vec::new();
    for (done, (folder, files)) in folders.iter().enumerate() {
        progress.report(done as f32 / folders.len() as f32)?;
        takes.extend(group::takes_in(folder, files, progress)?);
    }
    let order: HashMap<&Path, usize> = files.iter().map(PathBuf::as_path).zip(0..).collect();
    takes.sort_by_cached_key(|take| take.source.files().map(|file| order[file]).min());
    Ok(takes)
}
