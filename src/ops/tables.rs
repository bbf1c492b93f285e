//! Writing the takes' tables into a folder.

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::cache::CODE_DIGEST;
use crate::error::Result;
use crate::files::{Outputs, Replacing, with_ending, write_output};
use crate::formats::{file_name, write_bars, write_flaws, write_midi, write_notes};
use crate::project::{Content, Decisions, Take};
use crate::score::Score;
use crate::take::{TakeId, TakeSnapshot};

pub(super) const MIDI_ENDING: &str = ".aligned.mid";

/// Where one take's tables go.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TableFiles {
    pub notes: PathBuf,
    pub bars: PathBuf,
    pub flaws: PathBuf,
    pub midi: PathBuf,
    /// What the others were made from. It is there only while they are whole.
    inputs: PathBuf,
}

impl TableFiles {
    /// Names that differ from each other, in any case of letters, and from every input.
    pub fn plan(decisions: &Decisions, folder: &Path) -> HashMap<TakeId, Self> {
        let outputs = Outputs::new(decisions.input_files(), &Replacing::Nothing);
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
                !files.all_paths().any(|path| outputs.is_input(path))
                    && used.insert(folded(&files.notes))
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
            inputs: with_ending(&stem, ".inputs.json"),
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.notes, &self.bars, &self.flaws, &self.midi].into_iter().map(PathBuf::as_path)
    }

    /// Refuses unless all the tables of `plan` may be written.
    pub fn check<'a>(plan: impl Iterator<Item = &'a Self>, replacing: &Replacing) -> Result<()> {
        // The plan avoids the inputs.
        Outputs::new([""; 0], replacing).check(plan.flat_map(Self::all_paths))
    }

    fn all_paths(&self) -> impl Iterator<Item = &Path> {
        self.paths().chain([&*self.inputs])
    }

    pub fn write(&self, scores: &[Arc<Score>], take: &TakeSnapshot) -> Result<()> {
        // If it can't be removed, neither can the tables be replaced.
        std::fs::remove_file(&self.inputs).ok();
        let notes = || write_output(&self.notes, |file| write_notes(file, scores, take));
        let others = || {
            write_output(&self.bars, |file| write_bars(file, scores, take))?;
            write_output(&self.flaws, |file| write_flaws(file, scores, take))?;
            write_output(&self.midi, |file| write_midi(file, scores, &take.alignment))
        };
        let (notes, others) = rayon::join(notes, others);
        notes.and(others)
    }

    /// Writes the tables of an alignment that is up to date, so that `are_done` knows them.
    pub fn write_as_done(&self, decisions: &Decisions, take: &TakeSnapshot) -> Result<()> {
        let inputs = || decisions.take(take.id).map(|take| made_from(decisions, take));
        let (written, inputs) = rayon::join(|| self.write(&decisions.scores_by_id(), take), inputs);
        written?;
        let Some(inputs) = inputs else { return Ok(()) };
        write_output(&self.inputs, |file| writeln!(file, "{inputs:#}"))
    }

    /// Whether all are there, made from what they would be made from now.
    pub fn are_done(&self, decisions: &Decisions, take: &Take) -> bool {
        // Dates catch a small repair, which a file's content hash may miss.
        let modified = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
        let newest = take
            .files()
            .map(PathBuf::as_path)
            .chain(take.method.files())
            .filter_map(modified)
            .max();
        let noted = std::fs::read(&self.inputs).unwrap_or_default();
        self.paths().map(modified).all(|written| written.is_some() && written >= newest)
            && serde_json::from_slice::<Value>(&noted)
                .is_ok_and(|noted| noted == made_from(decisions, take))
    }
}

/// What a take's tables depend on. Files are known by content, as other machines have other paths.
fn made_from(decisions: &Decisions, take: &Take) -> Value {
    let score = |(_, score): (_, &Arc<Score>)| json!({ "name": score.name, "hash": digest(score) });
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "code": CODE_DIGEST,
        "method": take.method,
        "scores": Vec::from_iter(decisions.listed_scores().map(score)),
        "take": digest(&Vec::from_iter(take.files().map(|path| Content::of(path).ok()))),
        "corrections": digest(&(&take.corrections, &take.review)),
    })
}

fn digest(value: &impl Debug) -> String {
    // A long score prints to many megabytes, which need not all be in memory.
    let mut hasher = BufWriter::with_capacity(1 << 16, blake3::Hasher::new());
    write!(hasher, "{value:?}").and_then(|()| hasher.flush()).expect("a hasher takes any bytes");
    hasher.get_ref().finalize().to_string()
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
