//! `attacca [FILES...]`.

use std::path::PathBuf;

use super::{Failure, Outcome};

pub fn open(files: &[PathBuf]) -> Outcome {
    // A mistyped command looks like a file.
    if let Some(word) = files.first().filter(|path| !path.exists()) {
        return Err(Failure::Usage(format!("{} is neither a command nor a file", word.display())));
    }
    #[cfg(feature = "gui")]
    return Ok(crate::gui::run(files)?);
    #[cfg(not(feature = "gui"))]
    Err(Failure::Usage("this build has no window, so name a command".into()))
}
