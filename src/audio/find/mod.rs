//! From dropped files and folders to takes.

mod group;
mod join;
mod likeness;
mod names;
mod signal;

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

pub use names::natural_order;

use super::{Source, looks_like_audio};
use crate::error::{Error, Result};
use crate::progress::Progress;

/// Folders that operating systems leave on cards and in archives.
const STRAY_FOLDERS: [&str; 4] =
    ["__MACOSX", "$RECYCLE.BIN", "System Volume Information", "lost+found"];

/// One take, not yet read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FoundTake {
    /// The file's stem, or what the names of its files have in common.
    pub name: String,
    pub source: Source,
}

/// What a search turned up.
#[derive(Debug, Default)]
pub struct Found {
    pub takes: Vec<FoundTake>,
    /// Paths that could not be searched.
    pub errors: Vec<Error>,
}

/// The takes among `paths`, in the order given, and within a folder in natural order.
///
/// Folders are searched to any depth for what looks like sound. A file that is named is a take
/// whatever it holds, so that reading it reports what is wrong. Fails only if cancelled.
pub fn find_takes(paths: &[PathBuf], progress: &Progress) -> Result<Found> {
    let mut search = Search::default();
    for path in paths {
        search.visit(path, true, progress)?;
    }
    let mut folders: HashMap<&Path, Vec<&Path>> = HashMap::new();
    for file in &search.files {
        folders.entry(file.parent().unwrap_or(file)).or_default().push(file);
    }
    let mut takes = Vec::new();
    for (done, (folder, files)) in folders.iter().enumerate() {
        progress.report(done as f32 / folders.len() as f32)?;
        takes.extend(group::takes_in(folder, files, progress)?);
    }
    let order: HashMap<&Path, usize> = search.files.iter().map(PathBuf::as_path).zip(0..).collect();
    takes.sort_by_cached_key(|take| take.source.files().map(|file| order[file]).min());
    Ok(Found { takes, errors: search.errors })
}

/// Every file that is not hidden in `folder` and below it, in natural order.
pub fn files_in(
    folder: &Path,
    errors: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Vec<PathBuf>> {
    let mut search = Search { any_kind: true, ..Search::default() };
    search.visit(folder, true, progress)?;
    errors.append(&mut search.errors);
    Ok(search.files)
}

#[derive(Default)]
struct Search {
    any_kind: bool,
    files: Vec<PathBuf>,
    errors: Vec<Error>,
    /// Real paths, so that links neither loop nor give a file twice.
    seen: HashSet<PathBuf>,
}

impl Search {
    fn visit(&mut self, path: &Path, named: bool, progress: &Progress) -> Result<()> {
        progress.check()?;
        let is_folder = path.is_dir();
        if !(named || is_folder || self.any_kind && path.is_file() || looks_like_audio(path)) {
            return Ok(());
        }
        let real = match fs::canonicalize(path) {
            Ok(real) => real,
            Err(cause) => {
                self.errors.push(Error::file(path, cause));
                return Ok(());
            }
        };
        // A link to a folder above would bring in all that lies beside the one that was named.
        let leads_up = !named && Self::is_above(&real, path);
        if leads_up || !self.seen.insert(real) {
            return Ok(());
        }
        if !is_folder {
            self.files.push(path.to_owned());
            return Ok(());
        }
        match entries(path) {
            Ok(entries) => {
                entries.iter().try_for_each(|entry| self.visit(entry, false, progress))?
            }
            Err(cause) => self.errors.push(Error::file(path, cause)),
        }
        Ok(())
    }

    fn is_above(real: &Path, link: &Path) -> bool {
        let holder = link.parent().filter(|_| link.is_symlink()).map(fs::canonicalize);
        holder.is_some_and(|holder| holder.is_ok_and(|holder| holder.starts_with(real)))
    }
}

fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name();
        let text = name.to_string_lossy();
        if !text.starts_with('.') && !STRAY_FOLDERS.contains(&&*text) {
            entries.push((names::natural_order(&text), folder.join(&name)));
        }
    }
    entries.sort();
    Ok(entries.into_iter().map(|(_, path)| path).collect())
}
