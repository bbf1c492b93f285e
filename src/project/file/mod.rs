//! The `.attacca` file.

mod check;
mod layout;
mod location;
mod migrate;
mod open;
mod pass;
mod save;
mod schema;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

pub use open::{Opened, open};
pub use save::save;

/// The folder that a project's relative paths start from.
fn folder_of(project_file: &Path) -> PathBuf {
    let mut folder = crate::files::identity(project_file);
    folder.pop();
    folder
}
