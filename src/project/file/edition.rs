//! An edition as a project file holds it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::location::{Location, Presence};
use super::mirror::{Mirror, mirror};
use crate::pages::{GivenLine, GivenNumber, PageCorrections, Place};
use crate::project::Edition;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredEdition {
    file: Location,
    corrections: StoredPageCorrections,
}

mirror! {
    #[serde(deny_unknown_fields)]
    struct StoredPageCorrections for PageCorrections {
        lines: Vec<StoredLine>,
        numbers: Vec<StoredNumber>,
    }
    #[serde(deny_unknown_fields)]
    struct StoredLine for GivenLine { place: StoredPagePlace, is_bar_line: bool }
    #[serde(deny_unknown_fields)]
    struct StoredNumber for GivenNumber { place: StoredPagePlace, number: String }
    #[serde(deny_unknown_fields)]
    struct StoredPagePlace for Place { page: usize, x: f32, y: f32 }
}

impl StoredEdition {
    pub fn of(edition: &Edition, folder: &Path) -> Self {
        let file = Location::of(&edition.path, folder, edition.state.clone());
        Self { file, corrections: Mirror::of(&edition.corrections) }
    }

    /// The edition for a project in `folder`. What the user should know goes to `warnings`.
    pub fn restore(self, folder: &Path, warnings: &mut Vec<String>) -> Edition {
        let (found, corrections) = (self.file.find(folder, None), self.corrections.restore());
        if found.presence == Presence::Changed && corrections != PageCorrections::default() {
            let cause = "may have changed since its bars were corrected, so look them over";
            warnings.push(format!("{}: {cause}", found.path.display()));
        }
        Edition { path: found.path, state: found.state, corrections }
    }
}
