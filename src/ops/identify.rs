//! Which scores of a library a take holds.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cache::Cache;
use super::sorting::is_score_in_folder;
use super::{evidence, in_parallel};
use crate::align::{self, Fingerprint};
use crate::audio::Source;
use crate::error::{Error, Result};
use crate::files::{files_in, identity};
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Alignment, Corrections};
use crate::time::Seconds;

/// The factor by which a score must explain more than another to keep it off the list. That hides
/// one that shares a phrase or a cadence, and not another edition.
const OUTDONE: f64 = 2.0;

/// A digest of a file's path, size and date.
type Stamp = [u8; blake3::OUT_LEN];

#[derive(Default)]
pub struct Library {
    paths: Vec<PathBuf>,
    fingerprints: Vec<Fingerprint>,
    /// Scores that can't be read.
    pub problems: Vec<Error>,
}

/// A score that aligning found in the take.
#[derive(Clone)]
pub struct Match {
    pub path: PathBuf,
    pub score: Arc<Score>,
    pub alignment: Alignment,
}

impl Library {
    /// Indexes the scores in `folder` and below it, reading only those that changed since last time.
    pub fn index(folder: &Path, progress: &Progress) -> Result<Self> {
        let root = identity(folder);
        let mut library = Self::default();
        let files = files_in(&root, &mut library.problems, progress)?;
        let cache = Cache::of_user();
        let entry = format!("{}.index", blake3::hash(root.as_os_str().as_encoded_bytes()));
        let old_index = cache.as_ref().and_then(|cache| cache.get(&entry)).unwrap_or_default();
        let known = parse_index(&old_index);

        let indexed = in_parallel(&files, |done, path| {
            progress.report(done as f32 / files.len() as f32)?;
            let stamp = stamp(path)?;
            let fingerprint = match known.get(&stamp).and_then(|old| Fingerprint::from_bytes(old)) {
                Some(fingerprint) => fingerprint,
                None if is_score_in_folder(path) => Fingerprint::of(&Score::read(path)?),
                None => return Ok(None),
            };
            Ok(Some((stamp, fingerprint)))
        });
        progress.check()?;

        let mut index = Vec::new();
        for (path, result) in files.into_iter().zip(indexed) {
            match result {
                Ok(Some((stamp, fingerprint))) => {
                    let bytes = fingerprint.to_bytes();
                    index
                        .extend([&stamp[..], &(bytes.len() as u32).to_le_bytes(), &bytes].concat());
                    library.paths.push(path);
                    library.fingerprints.push(fingerprint);
                }
                Ok(None) => {}
                Err(problem) => library.problems.push(problem),
            }
        }
        if let Some(cache) = cache.filter(|_| index != old_index) {
            cache.put(&entry, &index);
        }
        Ok(library)
    }

    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    /// The scores that the take holds, the one that explains most of it first.
    pub fn identify(&self, source: &Source, progress: &Progress) -> Result<Vec<Match>> {
        let evidence = evidence(source, &progress.step(0.0..0.5))?;
        let likely = align::shortlist(&evidence, &self.fingerprints);
        let share = |nth: usize| 0.5 + 0.5 * nth as f32 / likely.len() as f32;
        let tried = in_parallel(&likely, |nth, &index| {
            let path = self.paths[index].clone();
            let scores = [Arc::new(Score::read(&path)?)];
            let step = progress.step(share(nth)..share(nth + 1));
            let alignment = align::align(&evidence, &scores, &Corrections::default(), &step)?;
            let [score] = scores;
            Ok(Match { path, score, alignment })
        });
        let mut matches = tried.into_iter().collect::<Result<Vec<_>>>()?;
        matches.retain(|found| !found.alignment.passes.is_empty());
        let explained = |found: &Match| found.covered().0 * found.confidence();
        matches.sort_by(|a, b| explained(b).total_cmp(&explained(a)));
        let is_outdone = |found: &Match| {
            matches
                .iter()
                .any(|best| OUTDONE * explained(found) < explained(best) && best.holds(found))
        };
        Ok(matches.iter().filter(|found| !is_outdone(found)).cloned().collect())
    }
}

impl Match {
    /// How much of the take lies in passes through this score.
    pub fn covered(&self) -> Seconds {
        Seconds(self.passes().map(|(seconds, _)| seconds).sum())
    }

    /// The passes' mean confidence over the time covered.
    pub fn confidence(&self) -> f64 {
        self.passes().map(|(seconds, confidence)| seconds * confidence).sum::<f64>()
            / self.covered().0
    }

    /// Whether most of the time that `other` covers lies in these passes.
    fn holds(&self, other: &Self) -> bool {
        let shared = other.alignment.passes.iter().flat_map(|theirs| {
            self.alignment.passes.iter().map(|ours| {
                let (a, b) = (ours.map.times(), theirs.map.times());
                (a.end.min(b.end) - a.start.max(b.start)).0.max(0.0)
            })
        });
        2.0 * shared.sum::<f64>() > other.covered().0
    }

    fn passes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.alignment.passes.iter().map(|pass| {
            let times = pass.map.times();
            ((times.end - times.start).0, pass.confidence.into())
        })
    }
}

fn stamp(path: &Path) -> Result<Stamp> {
    let file = path.metadata().map_err(|cause| Error::file(path, cause))?;
    let described = format!("{:?}", (path, file.len(), file.modified()));
    Ok(blake3::hash(described.as_bytes()).into())
}

/// The fingerprints in an index, whose records are a stamp, a length and that many bytes.
fn parse_index(mut index: &[u8]) -> HashMap<Stamp, &[u8]> {
    std::iter::from_fn(|| {
        let (stamp, rest) = index.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let (fingerprint, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        index = rest;
        Some((*stamp, fingerprint))
    })
    .collect()
}
