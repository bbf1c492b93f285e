//! Where a new take's file goes, and what it is called.

use std::path::{Path, PathBuf};

use crate::audio::{GrowingWave, Source, Spec};
use crate::error::Result;
use crate::files::{create_folder, resolved, with_ending};
use crate::formats::file_name;
use crate::project::{Decisions, NewTake};

const NAME: &str = "Take ";

/// The folder for new takes: beside a saved project, or else under `music`, which nothing cleans.
pub fn folder_for_takes(project: Option<&Path>, decisions: &Decisions, music: &Path) -> PathBuf {
    match (project, decisions.listed_scores().next()) {
        (Some(project), _) => with_ending(&project.with_extension(""), " takes"),
        (None, score) => music.join(file_name(score.map_or("", |(_, score)| &score.name))),
    }
}

/// Starts the file of the next take: "Take 7" follows the project's "Take 6", if `folder` has no
/// such file.
pub fn begin_take(
    decisions: &Decisions,
    folder: &Path,
    spec: Spec,
) -> Result<(NewTake, GrowingWave)> {
    create_folder(folder)?;
    let names = decisions.takes.iter().map(|take| &take.name);
    let numbers = names.filter_map(|name| name.strip_prefix(NAME)?.parse::<u16>().ok());
    let mut number = numbers.map(usize::from).fold(decisions.takes.len(), usize::max);
    loop {
        number += 1;
        let name = format!("{NAME}{number}");
        let path = resolved(&folder.join(format!("{name}.wav")));
        // A missing file's take would pass for this one.
        if decisions.input_files().all(|known| *known != path)
            && let Some(wave) = GrowingWave::create(&path, spec)?
        {
            let (source, rate) = (Source::file(path), spec.rate);
            return Ok((NewTake { name, source, rate, ..NewTake::default() }, wave));
        }
    }
}
