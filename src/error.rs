//! The one error type, worded for the user.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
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
    /// Outputs would replace files that Attacca did not write, or that were changed since.
    #[error("{}", not_ours(paths))]
    #[non_exhaustive]
    NotOurs {
        /// The files, of which there is at least one.
        paths: Vec<PathBuf>,
    },
    /// A project was not saved, since another program has changed its file.
    #[error("{}: another program has changed it since it was opened", path.display())]
    #[non_exhaustive]
    Changed {
        /// The project's file.
        path: PathBuf,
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
        let mut cause = cause.to_string();
        // The system's words stand; its number tells the user nothing.
        if let Some(number) = cause.rfind(" (os error ").filter(|_| cause.ends_with(')')) {
            cause.truncate(number);
        }
        Self::File { path: path.as_ref().to_owned(), cause }
    }
}

fn not_ours(paths: &[PathBuf]) -> String {
    let first = paths.first().map(|path| path.display().to_string()).unwrap_or_default();
    match paths.len() {
        ..2 => format!("{first}: exists, and Attacca did not write it as it now is"),
        all => format!(
            "{first} and {} more: exist, and Attacca did not write them as they now are",
            all - 1
        ),
    }
}

/// A result whose error is worded for the user.
pub type Result<T> = std::result::Result<T, Error>;

/// What a parser gives. The error is the cause in the user's words, still without the file's name.
pub(crate) type Parsed<T> = std::result::Result<T, String>;

/// Does `work`, and turns a panic in it into an error.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
        Error::Refused(format!("a fault in Attacca stopped the work ({text})"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_file_is_told_without_the_system_s_number() {
        let told = Error::file("a.wav", "No such file or directory (os error 2)").to_string();
        assert_eq!(told, "a.wav: No such file or directory");
    }
}
