//! Autosaves: a project in parts, of which only the new ones are written.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::save::{Form, stored_passes, stored_project, text_of};
use super::schema::StoredProject;
use super::sources;
use crate::error::Result;
use crate::files::{has_extension, write_durably};
use crate::project::Project;

const PART_EXTENSION: &str = "part";
/// The takes that share a part: few enough to write at once, and enough to spare the disk.
const TAKES_A_PART: usize = 16;

/// The stamps of the parts that hold an autosave's long lists, each in pieces.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredParts {
    takes: Vec<u64>,
    comps: Vec<u64>,
    revisions: Vec<u64>,
    scores: Vec<u64>,
}

/// The parts of the autosave that is being written.
struct Parts<'a> {
    autosave: &'a Path,
    used: HashSet<PathBuf>,
}

/// Saves into a folder of the program's own. The file at `path` is written last and names the
/// parts, so a kill at any moment leaves this autosave or the one before.
pub fn autosave(project: &Project, path: &Path) -> Result<()> {
    let mut parts = Parts { autosave: path, used: HashSet::new() };
    for take in &project.decisions.takes {
        if let Some(aligned) = project.aligned(take.id) {
            parts.keep(project.stamps[&take.id], || text_of(&stored_passes(aligned)))?;
        }
    }
    for source in sources::distinct(&project.decisions.scores) {
        parts.keep(stamp(source.digest()), || source.bytes().to_vec())?;
    }
    let mut stored = stored_project(project, path, Form::InParts);
    stored.parts = Some(StoredParts {
        takes: parts.take(&mut stored.takes, TAKES_A_PART)?,
        comps: parts.take(&mut stored.comps, 1)?,
        revisions: parts.take(&mut stored.revisions, 1)?,
        scores: parts.take(&mut stored.scores, 1)?,
    });
    write_durably(path, |out| out.write_all(&text_of(&stored)))?;
    let beside = fs::read_dir(super::folder_of(path)).into_iter().flatten().flatten();
    for file in beside.map(|entry| path.with_file_name(entry.file_name())) {
        if has_extension(&file, &[PART_EXTENSION]) && !parts.used.contains(&file) {
            fs::remove_file(file).ok();
        }
    }
    Ok(())
}

/// Puts an autosave's lists back into it. It gives none if a part is lost or damaged.
pub fn gather(stored: &mut StoredProject, autosave: &Path) -> Option<()> {
    fn list<T: DeserializeOwned>(autosave: &Path, stamps: &[u64]) -> Option<Vec<T>> {
        let pieces = stamps.iter().map(|&stamp| read_list(autosave, stamp));
        Some(pieces.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }
    if let Some(StoredParts { takes, comps, revisions, scores }) = stored.parts.take() {
        stored.takes = list(autosave, &takes)?;
        stored.comps = list(autosave, &comps)?;
        stored.revisions = list(autosave, &revisions)?;
        stored.scores = list(autosave, &scores)?;
    }
    Some(())
}

pub fn read_list<T: DeserializeOwned>(autosave: &Path, stamp: u64) -> Option<Vec<T>> {
    serde_json::from_slice(&read_part(autosave, stamp)?).ok()
}

pub fn read_part(autosave: &Path, stamp: u64) -> Option<Vec<u8>> {
    fs::read(part_file(autosave, stamp)).ok()
}

/// The number that names a part with this digest.
pub fn stamp(digest: blake3::Hash) -> u64 {
    u64::from_be_bytes(digest.as_bytes().as_chunks().0[0])
}

fn part_file(autosave: &Path, stamp: u64) -> PathBuf {
    autosave.with_file_name(format!("{stamp:016x}.{PART_EXTENSION}"))
}

impl Parts<'_> {
    fn keep(&mut self, stamp: u64, bytes: impl FnOnce() -> Vec<u8>) -> Result<u64> {
        let file = part_file(self.autosave, stamp);
        if !file.exists() {
            write_durably(&file, |out| out.write_all(&bytes()))?;
        }
        self.used.insert(file);
        Ok(stamp)
    }

    /// Empties `list` into parts of so many items, which are named by what they hold.
    fn take<T: Serialize>(&mut self, list: &mut Vec<T>, items: usize) -> Result<Vec<u64>> {
        let keep = |text: Vec<u8>| self.keep(stamp(blake3::hash(&text)), || text);
        std::mem::take(list).chunks(items).map(|piece| text_of(&piece)).map(keep).collect()
    }
}
