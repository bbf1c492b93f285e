//! The one error type, worded for the user.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why a piece of work did not finish.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it, and where possible what to do.
        cause: String,
    },
    /// The request makes no sense, for the reason given.
    #[error("{0}")]
    Refused(String),
    /// The user cancelled the work.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn file(path: impl AsRef<Path>, cause: impl Display) -> Self {
        Self::File { path: path.as_ref().to_owned(), cause: cause.to_string() }
    }
}

/// A result whose error is worded for the user.
pub type Result<T> = std::result::Result<T, Error>;
