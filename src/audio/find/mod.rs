//! Finding the takes among dropped files and folders.

mod apart;
mod confirm;
mod group;
mod join;
mod likeness;
mod names;
mod parts;
mod signal;
mod track;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::{Source, looks_like_audio};
use crate::error::{Error, Result};
use crate::files::{identity, natural_order, walk};
use crate::progress::Progress;
pub use apart::Apart;
use group::{Folder, TrackPairs};
use track::{TrackFile, TrackSet, stem};

/// One take, not yet read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FoundTake {
    /// The file's stem, or what the names of its files have in common.
    pub name: String,
    pub source: Source,
    /// Why its only file was not put with others that it resembles.
    pub apart: Option<Apart>,
}

/// The takes among `paths`, in the order given, and within a folder in natural order.
///
/// Folders are searched to any depth for what looks like sound. A file that is named is a take
/// whatever it holds, so that reading it reports what is wrong. Fails only if cancelled.
pub fn find_takes(
    paths: &[PathBuf],
    errors: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Vec<FoundTake>> {
    let files = walk(paths, looks_like_audio, errors, progress)?;
    let mut folders: HashMap<&Path, Vec<&Path>> = HashMap::new();
    for file in &files {
        folders.entry(file.parent().unwrap_or(file)).or_default().push(file);
    }
    let (mut takes, mut grouped, mut pairs) = (Vec::new(), Vec::new(), TrackPairs::new());
    for (done, (folder, files)) in folders.iter().enumerate() {
        progress.report(done as f32 / folders.len() as f32)?;
        let mut tracks = Vec::new();
        for &path in files {
            progress.check()?;
            match (files.len() > 1).then(|| TrackFile::open(path)).flatten() {
                Some(track) => tracks.push(track),
                None => takes.push(FoundTake {
                    name: stem(path),
                    source: Source::file(path),
                    apart: None,
                }),
            }
        }
        let name = identity(folder).file_name().unwrap_or_default().to_string_lossy().into_owned();
        let alone = tracks.len() == files.len();
        grouped.push_mut(Folder::new(name, tracks, alone, progress)?).tell_pairs(&mut pairs);
    }
    for mut folder in grouped {
        folder.follow(&pairs, progress)?;
        takes.extend(end_to_end(folder, progress)?);
    }
    let order: HashMap<&Path, usize> = files.iter().map(PathBuf::as_path).zip(0..).collect();
    takes.sort_by_cached_key(|take| take.source.files().map(|file| order[file]).min());
    Ok(takes)
}

/// Joins the folder's sets of tracks into takes.
fn end_to_end(folder: Folder, progress: &Progress) -> Result<Vec<FoundTake>> {
    let named = |mut set: TrackSet| {
        set.sort();
        (set.name(&folder.name), set)
    };
    let mut sets: Vec<_> = folder.sets.into_iter().map(named).collect();
    sets.sort_by_cached_key(|(name, set)| (natural_order(name), set.0[0].path.clone()));
    let take = |parts: &[(String, TrackSet)]| {
        let (name, apart) = match parts {
            [(first, _), (second, _), ..] => (names::whole(first, second), None),
            [(name, TrackSet(files))] if files.len() == 1 => {
                (&**name, Apart::of(&files[0], sets.iter().map(|(_, set)| set)))
            }
            _ => (&*parts[0].0, None),
        };
        let paths = |(_, set): &(_, TrackSet)| set.0.iter().map(|file| file.path.clone()).collect();
        let source = Source { segments: parts.iter().map(paths).collect() };
        FoundTake { name: name.to_owned(), source, apart }
    };
    let runs = sets.chunk_by(|one, next| progress.check().is_ok() && parts::continues(one, next));
    let takes = runs.map(take).collect();
    progress.check().map(|()| takes)
}
