//! The document: what the user decided, and apart from it what jobs found.

mod aligned;
mod content;
mod decisions;
mod deviations;
mod edition;
mod file;
#[cfg(any(test, feature = "bench"))]
mod made_up;
mod relink;
mod revisions;
mod score;
mod take;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

pub use aligned::{AlignInputs, Aligned};
pub use content::{Content, Contents, FileState};
pub use decisions::Decisions;
pub use edition::Edition;
#[cfg(feature = "gui")]
pub use file::Opened;
pub use file::{FileDigest, autosave, open, save, save_over};
#[cfg(any(test, feature = "bench"))]
pub use made_up::*;
pub use revisions::RemarkId;
pub use score::{ProjectScore, ScoreId, ScoreOrigin};
pub use take::{NewTake, Slate, Take};

use crate::take::{Alignment, Material, SharedDeviations, TakeId};
use crate::time::Samples;

pub const EXTENSION: &str = "attacca";

/// The decisions and the alignments. A clone shares nearly everything, so a job can take one along.
#[derive(Debug, Clone, Default)]
pub struct Project {
    /// All that the user decided. Undo swaps this and nothing else.
    pub decisions: Arc<Decisions>,
    /// The take that is being recorded, whose file is not yet fit to be read.
    pub growing: Option<TakeId>,
    /// The latest result for each take. Those of removed takes stay, for undo, but are not saved.
    aligned: HashMap<TakeId, Arc<Aligned>>,
    /// A number for each result that no other has, by which an autosave knows what it has written.
    stamps: HashMap<TakeId, u64>,
    deviations: deviations::KeptDeviations,
}

impl Project {
    /// The decisions, to change; copies that undo holds stay as they are.
    pub fn edit(&mut self) -> &mut Decisions {
        Arc::make_mut(&mut self.decisions)
    }

    /// The take's latest result that fits its sound and the scores. It may predate a correction.
    pub fn aligned(&self, take: TakeId) -> Option<&Arc<Aligned>> {
        let entry = self.decisions.take(take)?;
        self.aligned.get(&take).filter(|aligned| aligned.fits(&self.decisions, entry))
    }

    pub fn alignment(&self, take: TakeId) -> Option<&Arc<Alignment>> {
        self.aligned(take).map(|aligned| &aligned.alignment)
    }

    /// The take's latest alignment, even if its sound or the scores have changed since.
    pub fn last_found(&self, take: TakeId) -> Option<&Alignment> {
        self.aligned.get(&take).map(|aligned| &*aligned.alignment)
    }

    pub fn set_aligned(&mut self, take: TakeId, aligned: Arc<Aligned>) {
        self.aligned.insert(take, aligned);
        self.stamps.insert(take, fastrand::u64(..));
    }

    /// Notes that a take's files have changed, which voids all that was found in them.
    pub fn note_growth(&mut self, id: TakeId, length: Samples) {
        self.aligned.remove(&id);
        if let Some(take) = self.edit().take_mut(id) {
            (take.length, take.contents) = (length, Contents::default());
        }
    }

    /// Whether any of a take's files is there and holds other sound than was read. It may have to
    /// read all of a file.
    pub fn has_changed(&self, take: &Take) -> bool {
        let differs = |(path, known): (&PathBuf, Option<&FileState>)| {
            known.is_some_and(|known| known.compare(path).is_ok_and(|(_, is_same)| !is_same))
        };
        self.growing != Some(take.id) && self.files_of(take).any(differs)
    }

    /// Each of a take's files, with what it held when it was aligned, or else when it was added.
    fn files_of<'a>(
        &'a self,
        take: &'a Take,
    ) -> impl Iterator<Item = (&'a PathBuf, Option<&'a FileState>)> {
        let aligned = self.aligned(take.id).map(|aligned| &aligned.contents);
        take.files().enumerate().map(move |(file, path)| {
            (path, aligned.and_then(|held| held.get(file)).or(take.contents.get(file)))
        })
    }

    /// The scores and takes as comping and playback see them.
    pub fn material(&self) -> Material {
        self.material_judged_by(&self.deviations())
    }

    /// The material with the given deviations, for a thread that can't wait for the true ones.
    pub fn material_judged_by(&self, deviations: &Arc<SharedDeviations>) -> Material {
        let takes = self.decisions.takes.iter();
        let takes =
            takes.map(|take| take.snapshot(self.alignment(take.id).cloned(), deviations.clone()));
        Material {
            scores: self.decisions.scores_by_id(),
            takes: takes.collect(),
            mixer: self.decisions.mixer.clone(),
        }
    }

    /// What nearly every pass of the aligned takes does alike.
    pub fn deviations(&self) -> Arc<SharedDeviations> {
        let alignments = self.decisions.takes.iter().filter_map(|take| self.alignment(take.id));
        self.deviations.of(&alignments.collect::<Vec<_>>())
    }

    /// Whether there is a score, and the take has no alignment made from the present decisions.
    pub fn needs_aligning(&self, take: &Take) -> bool {
        let made_from = self.aligned.get(&take.id).map(|aligned| &aligned.inputs);
        self.decisions.listed_scores().next().is_some()
            && made_from != Some(&self.decisions.align_inputs(take))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_alignment_lasts_as_long_as_its_music() {
        let folder = tempfile::tempdir().unwrap();
        let mut project = made_up(folder.path(), 1, 16, 1);
        let state = |project: &Project| {
            let take = &project.decisions.takes[0];
            (project.alignment(take.id).is_some(), project.needs_aligning(take))
        };
        let original = project.decisions.clone();
        let mut score = (**original.scores[0].score()).clone();

        score.bars[0].number = "17".into();
        project.edit().scores[0].replace(score.clone());
        assert_eq!(state(&project), (true, false));

        project.edit().add_score(score.clone(), ScoreOrigin::File("second.mid".into()));
        assert_eq!(state(&project), (true, true));

        score.notes.pop();
        project.edit().scores[0].replace(score);
        assert_eq!(state(&project), (false, true));

        project.decisions = original;
        assert_eq!(state(&project), (true, false));
    }
}
