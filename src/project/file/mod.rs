//! The `.attacca` file.

mod album;
mod autosave;
mod check;
mod columns;
mod edition;
mod indent;
mod location;
mod migrate;
mod mirror;
mod notes;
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

pub use autosave::autosave;
pub use open::{Opened, open};
pub use save::{save, save_over};

/// What a project's file held when this program last read or wrote it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FileDigest(pub blake3::Hash);

impl FileDigest {
    fn of(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes))
    }
}

/// The folder that a project's relative paths start from.
fn folder_of(project_file: &Path) -> PathBuf {
    let mut folder = crate::files::identity(project_file);
    folder.pop();
    folder
}
