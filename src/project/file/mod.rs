//! The `.attacca` file.

mod album;
mod check;
mod edition;
mod indent;
mod location;
mod migrate;
mod mirror;
mod open;
mod parts;
mod pass;
mod revisions;
mod save;
mod schema;
mod sources;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

pub use open::{Opened, open};
pub use save::{autosave, save, save_over};

const PASSES_EXTENSION: &str = "passes";
const SOURCE_EXTENSION: &str = "source";

/// What a project's file held when this program last read or wrote it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FileDigest(pub blake3::Hash);

impl FileDigest {
    fn of(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes))
    }
}

/// The file beside an autosave that holds one alignment's passes.
fn passes_file(autosave: &Path, stamp: u64) -> PathBuf {
    autosave.with_file_name(format!("{stamp:016x}.{PASSES_EXTENSION}"))
}

/// The file beside an autosave that holds one source of its scores.
fn source_file(autosave: &Path, stamp: u64) -> PathBuf {
    passes_file(autosave, stamp).with_extension(SOURCE_EXTENSION)
}

/// The folder that a project's relative paths start from.
fn folder_of(project_file: &Path) -> PathBuf {
    let mut folder = crate::files::identity(project_file);
    folder.pop();
    folder
}
