//! The user's own edition as a project holds it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Decisions, FileState, ScoreId, ScoreOrigin};
use crate::pages::PageCorrections;
use crate::score::Score;

/// A PDF of the music. It stays where it is, and is never written to.
#[derive(Debug, Clone, PartialEq)]
pub struct Edition {
    pub path: PathBuf,
    /// What the file held when it was last opened.
    pub state: Option<FileState>,
    pub corrections: PageCorrections,
}

impl Edition {
    pub fn new(path: &Path) -> Self {
        let state = FileState::of(path).ok();
        Self { path: path.into(), state, corrections: PageCorrections::default() }
    }
}

impl Decisions {
    /// Adds an edition. One that has its path or its content already keeps its corrections.
    pub fn add_edition(&mut self, new: &Edition) {
        let content = |edition: &Edition| edition.state.as_ref().map(|state| state.content.clone());
        let is_same = |old: &&mut Arc<Edition>| {
            old.path == new.path || new.state.is_some() && content(old) == content(new)
        };
        match self.editions.iter_mut().find(is_same) {
            Some(old) => {
                *old = Arc::new(Edition { corrections: old.corrections.clone(), ..new.clone() })
            }
            None => self.editions.push(Arc::new(new.clone())),
        }
    }

    /// The listed scores whose bars may be an edition's. A stand-in's are not until they are tapped.
    pub fn barred_scores(&self) -> Vec<(ScoreId, Arc<Score>)> {
        let is_barred = |id: ScoreId| match &self.scores[id].origin {
            ScoreOrigin::Recording { bar_starts, .. } => bar_starts.len() > 1,
            ScoreOrigin::File(_) => true,
        };
        self.listed_scores().filter(|it| is_barred(it.0)).map(|(id, it)| (id, it.clone())).collect()
    }
}
