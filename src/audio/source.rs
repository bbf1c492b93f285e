//! The files of one take.

use std::path::{Path, PathBuf};

/// Where a take's sound is.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Source {
    /// Stretches end to end (a recorder's split files), each of files side by side (microphones).
    pub segments: Vec<Vec<PathBuf>>,
}

impl Source {
    /// A take that is one file.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { segments: vec![vec![path.into()]] }
    }

    /// Every file, in order.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.segments.iter().flatten().map(PathBuf::as_path)
    }
}
