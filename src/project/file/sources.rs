//! The files that the scores were read from, each stored once however many movements it has.

use std::path::Path;
use std::sync::Arc;

use data_encoding::BASE64;
use serde::{Deserialize, Serialize};

use super::autosave::{read_part, stamp};
use super::save::Form;
use crate::project::ProjectScore;
use crate::score::{PackedFile, ScoreSource};
use crate::time::Quarters;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StoredSource {
    /// The file's bytes, compressed with zlib and then in base 64.
    Packed(String),
    /// In an autosave, the number of the file that holds the compressed bytes instead.
    Stamp(u64),
}

/// Where in one of the sources a score begins.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredExcerpt {
    source: usize,
    start: Quarters,
}

/// The sources of `scores`, each once.
pub fn distinct(scores: &[ProjectScore]) -> Vec<&PackedFile> {
    let mut files = Vec::new();
    for source in scores.iter().filter_map(|entry| entry.score().source.as_ref()) {
        if !files.contains(&&*source.file) {
            files.push(&*source.file);
        }
    }
    files
}

impl StoredSource {
    pub fn of(file: &PackedFile, form: Form) -> Self {
        match form {
            Form::OneFile => Self::Packed(BASE64.encode(file.bytes())),
            Form::InParts => Self::Stamp(stamp(file.digest())),
        }
    }

    /// The file; none if it is damaged, which only leaves the notation to be inferred.
    pub fn restore(self, project_file: &Path) -> Option<Arc<PackedFile>> {
        let bytes = match self {
            Self::Packed(text) => BASE64.decode(text.as_bytes()).ok(),
            Self::Stamp(stamp) => read_part(project_file, stamp),
        };
        Some(Arc::new(PackedFile::new(bytes?)))
    }
}

impl StoredExcerpt {
    pub fn of(entry: &ProjectScore, sources: &[&PackedFile]) -> Option<Self> {
        let own = entry.score().source.as_ref()?;
        Some(Self { source: sources.iter().position(|it| **it == *own.file)?, start: own.start })
    }

    pub fn restore(self, sources: &[Option<Arc<PackedFile>>]) -> Option<ScoreSource> {
        Some(ScoreSource { file: sources.get(self.source)?.clone()?, start: self.start })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::project::file::{autosave, open, save};
    use crate::project::{Project, ScoreOrigin};
    use crate::score::Score;

    /// A project of two movements from one file, which is not on the disk.
    fn in_two_movements(folder: &Path) -> Project {
        let file = include_bytes!("../../../fuzz/seeds/score/musicxml/partwise.musicxml");
        let (first, second) = Score::from_bytes(file, "gone").unwrap().split_at(1).unwrap();
        let mut project = Project::default();
        let id = project.edit().add_score(first, ScoreOrigin::File(folder.join("gone.musicxml")));
        project.edit().add_movement_after(id, second);
        project
    }

    fn sources(project: &Project) -> Vec<Option<ScoreSource>> {
        project.decisions.scores.iter().map(|entry| entry.score().source.clone()).collect()
    }

    #[test]
    fn movements_share_one_source_and_a_damaged_one_costs_only_itself() {
        let folder = tempfile::tempdir().unwrap();
        let (project, path) = (in_two_movements(folder.path()), folder.path().join("a.attacca"));
        save(&project, &path).unwrap();
        let opened = sources(&open(&path).unwrap().project);
        assert!(opened == sources(&project) && opened[1].as_ref().unwrap().start > Quarters(0.0));
        let text = fs::read_to_string(&path).unwrap();
        assert_eq!(text.matches(r#""packed""#).count(), 1);

        fs::write(&path, text.replace(r#""packed": ""#, r#""packed": "?"#)).unwrap();
        assert_eq!(sources(&open(&path).unwrap().project), [None, None]);
    }

    #[test]
    fn an_autosave_keeps_a_source_beside_it_for_as_long_as_it_is_used() {
        let folder = tempfile::tempdir().unwrap();
        let (project, path) = (in_two_movements(folder.path()), folder.path().join("a.attacca"));
        let files = || fs::read_dir(folder.path()).unwrap().count();
        autosave(&project, &path).unwrap();
        assert!(files() == 4 && !fs::read_to_string(&path).unwrap().contains("packed"));
        assert_eq!(sources(&open(&path).unwrap().project), sources(&project));
        autosave(&Project::default(), &path).unwrap();
        assert_eq!(files(), 1);
    }
}
