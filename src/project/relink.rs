//! Finding a project's missing files again.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Content, FileState, Project};
use crate::audio::Source;
use crate::error::Result;
use crate::progress::Progress;

impl Project {
    /// Pairs each missing file with the one of `candidates` that has its content, under any name.
    pub fn find_missing(
        &self,
        candidates: &[PathBuf],
        progress: &Progress,
    ) -> Result<Vec<(PathBuf, PathBuf)>> {
        let files = self.decisions.takes.iter().flat_map(|take| self.files_of(take));
        let files =
            files.chain(self.decisions.editions.iter().map(|it| (&it.path, it.state.as_ref())));
        let missing: BTreeMap<_, _> = files.filter(|(path, _)| !path.is_file()).collect();
        let sizes: Vec<_> =
            candidates.iter().map(|path| path.metadata().ok().map(|file| file.len())).collect();
        let mut moves = Vec::new();
        for (done, (&old, &content)) in missing.iter().enumerate() {
            progress.report(done as f32 / missing.len() as f32)?;
            let is_it = |(new, size): &(&PathBuf, &Option<u64>)| match content {
                Some(FileState { content: saved, .. }) => {
                    **size == Some(saved.bytes) && Content::of(new).is_ok_and(|new| new == *saved)
                }
                // It went missing before it was read to its end.
                None => new.file_name() == old.file_name(),
            };
            let matches = candidates.iter().zip(&sizes).filter(is_it).map(|(new, _)| new);
            // Unused inputs of a recorder give files that differ only in name.
            if let Some(new) = matches.min_by_key(|new| new.file_name() != old.file_name()) {
                moves.push((old.clone(), new.clone()));
            }
        }
        Ok(moves)
    }

    /// Whether `find_missing` knows the file by more than its name.
    pub fn knows_content_of(&self, file: &Path) -> bool {
        let mut files = self.decisions.takes.iter().flat_map(|take| self.files_of(take));
        files.any(|(path, content)| path == file && content.is_some())
    }

    /// Points the takes and editions from each old path to the new one, keeping their alignments.
    pub fn relink(&mut self, moves: &[(PathBuf, PathBuf)]) {
        let follow = |source: &mut Source| {
            for path in source.segments.iter_mut().flatten() {
                if let Some((_, new)) = moves.iter().find(|(old, _)| old == path) {
                    path.clone_from(new);
                }
            }
        };
        for take in &mut self.edit().takes {
            follow(&mut Arc::make_mut(take).source);
        }
        for edition in &mut self.edit().editions {
            if let Some((_, new)) = moves.iter().find(|(old, _)| *old == edition.path) {
                Arc::make_mut(edition).path.clone_from(new);
            }
        }
        for aligned in self.aligned.values_mut() {
            follow(&mut Arc::make_mut(aligned).inputs.source);
        }
    }
}
