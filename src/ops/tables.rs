//! Writing the takes' tables into a folder.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::comp::{Recording, TakeId};
use crate::error::Result;
use crate::export::{file_name, write_bars, write_flaws, write_midi, write_notes};
use crate::files::{Inputs, with_ending, write_whole};
use crate::project::{Decisions, Take};
use crate::score::Score;

pub(super) const MIDI_ENDING: &str = ".aligned.mid";

/// Where one take's tables go.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TableFiles {
    pub notes: PathBuf,
    pub bars: PathBuf,
    pub flaws: PathBuf,
    pub midi: PathBuf,
}

impl TableFiles {
    /// Names that differ from each other, in any case of letters, and from every input.
    pub fn plan(decisions: &Decisions, folder: &Path) -> HashMap<TakeId, Self> {
        let inputs = Inputs::new(decisions.input_files());
        let folded = |path: &Path| path.to_string_lossy().to_lowercase();
        let mut sharing: HashMap<String, usize> = HashMap::new();
        for take in &decisions.takes {
            *sharing.entry(folded(&stem(take))).or_default() += 1;
        }
        // Takes whose stems are their own choose first, and so always get them.
        let mut takes: Vec<_> = decisions.takes.iter().collect();
        takes.sort_by_key(|take| (sharing[&folded(&stem(take))] > 1, take.id));

        let mut used = HashSet::new();
        let mut plan = HashMap::new();
        for take in takes {
            let shared = sharing[&folded(&stem(take))] > 1;
            let wanted = folder.join(if shared { stem_with_folder(take) } else { stem(take) });
            let numbered = (2u64..).map(|number| with_ending(&wanted, &format!("-{number}")));
            let free = [wanted.clone()].into_iter().chain(numbered).map(Self::at).find(|files| {
                !files.paths().any(|path| inputs.holds(path)) && used.insert(folded(&files.notes))
            });
            plan.extend(free.map(|files| (take.id, files)));
        }
        plan
    }

    fn at(stem: PathBuf) -> Self {
        Self {
            notes: with_ending(&stem, ".notes.csv"),
            bars: with_ending(&stem, ".bars.csv"),
            flaws: with_ending(&stem, ".flaws.csv"),
            midi: with_ending(&stem, MIDI_ENDING),
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.notes, &self.bars, &self.flaws, &self.midi].into_iter().map(PathBuf::as_path)
    }

    pub fn write(&self, scores: &[Arc<Score>], take: &Recording) -> Result<()> {
        write_whole(&self.notes, |file| write_notes(file, scores, take))?;
        write_whole(&self.bars, |file| write_bars(file, scores, take))?;
        write_whole(&self.flaws, |file| write_flaws(file, scores, take))?;
        write_whole(&self.midi, |file| write_midi(file, scores, &take.alignment))
    }

    /// Whether all are there, and none is older than any of `inputs`.
    pub fn are_newer_than<'a>(&self, inputs: impl IntoIterator<Item = &'a PathBuf>) -> bool {
        let modified = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
        let newest = inputs.into_iter().filter_map(|path| modified(path)).max();
        self.paths().map(modified).all(|written| written.is_some() && written >= newest)
    }
}

/// The stem of a take's one file, or else what its files are called together.
fn stem(take: &Take) -> PathBuf {
    let only_file = take.files().next().filter(|_| take.files().count() == 1);
    match only_file.and_then(|path| path.file_stem()) {
        Some(stem) if stem != "." && stem != ".." => stem.into(),
        _ => file_name(take.slate.file_stem.as_ref().unwrap_or(&take.name)).into(),
    }
}

fn stem_with_folder(take: &Take) -> PathBuf {
    let folder = take.files().next().and_then(|path| path.parent()?.file_name());
    let mut name = folder.map(|folder| with_ending(folder.as_ref(), "-")).unwrap_or_default();
    name.as_mut_os_string().push(stem(take));
    name
}
