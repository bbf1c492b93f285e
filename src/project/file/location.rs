//! Where a file lies, in a form that survives moving the project, or the folder that holds both.

use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::mirror::Mirror;
use super::parts::StoredContent;
use crate::audio::{Reader, Source};
use crate::files::resolved;
use crate::project::FileState;
use crate::time::Seconds;

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Location {
    /// The path from the project's folder.
    path: StoredPath,
    absolute: StoredPath,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    content: Option<StoredContent>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stamp: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    whole_hash: Option<String>,
}

/// Text with forward slashes, or the bytes of a path that is not Unicode.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum StoredPath {
    Text(String),
    Bytes { bytes: Vec<u8> },
}

/// Where a file is now, and what it holds, or held if it is missing.
pub struct FoundFile {
    pub path: PathBuf,
    pub state: Option<FileState>,
    pub presence: Presence,
}

/// Whether a file is still what was saved.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Presence {
    Same,
    /// It is the same, and this other recording of its name beside the project is not used.
    PassedOver(PathBuf),
    Changed,
    Missing,
}

impl Location {
    /// The location of `path`. `folder` is the project's, with its links followed.
    pub fn of(path: &Path, folder: &Path, state: Option<FileState>) -> Self {
        let absolute = resolved(path);
        let content = state.as_ref().map(|state| Mirror::of(&state.content));
        let (stamp, whole_hash) =
            state.map(|state| (state.stamp, state.whole_hash)).unwrap_or_default();
        let path = StoredPath::of(&relative(&absolute, folder));
        Self { path, absolute: StoredPath::of(&absolute), content, stamp, whole_hash }
    }

    /// Finds the file for a project in `folder` that was last written at `saved_at`.
    ///
    /// The file beside the project comes first, also if it was repaired, so that a copied folder
    /// uses its own takes. Only another recording of the same name gives way to the original.
    pub fn find(self, folder: &Path, saved_at: Option<SystemTime>) -> FoundFile {
        let (beside, original) = (joined(folder, &self.path.path()), self.absolute.path());
        let (stamp, whole_hash) = (self.stamp, self.whole_hash);
        let saved = self.content.map(|it| FileState { content: it.restore(), stamp, whole_hash });
        let look = |path: &PathBuf| {
            let (state, is_same) = match &saved {
                Some(saved) => saved.compare(path).ok()?,
                None => (FileState::of(path).ok()?, true),
            };
            // With no stamp, a file in its old place that is newer than the project was changed.
            let is_newer = saved
                .as_ref()
                .is_some_and(|saved| saved.stamp.is_none() && !saved.content.is_whole())
                && beside == original
                && saved_at.is_some_and(|at| {
                    path.metadata().and_then(|it| it.modified()).is_ok_and(|own| own > at)
                });
            let presence = if is_same && !is_newer { Presence::Same } else { Presence::Changed };
            Some(FoundFile { path: path.clone(), state: Some(state), presence })
        };
        let near = look(&beside);
        let is_namesake = |near: &FoundFile| {
            near.presence == Presence::Changed
                && beside != original
                && !last_alike(&beside, &original)
        };
        match near {
            Some(near) if is_namesake(&near) => {
                let far = look(&original).filter(|far| far.presence == Presence::Same);
                far.map_or(near, |far| FoundFile {
                    presence: Presence::PassedOver(beside.clone()),
                    ..far
                })
            }
            Some(near) => near,
            None => look(&original).unwrap_or(FoundFile {
                path: beside.clone(),
                state: saved.clone(),
                presence: Presence::Missing,
            }),
        }
    }
}

/// Whether two files last as long as a recording and its repaired copy do.
fn last_alike(one: &Path, other: &Path) -> bool {
    /// The seconds by which a repair, or a lossy coder's padding, may change the length.
    const SAME_LENGTH: Seconds = Seconds(0.25);
    let length =
        |path| Reader::open(&Source::file(path)).ok().map(|it| it.length().seconds(it.rate()));
    length(one).zip(length(other)).is_some_and(|(one, other)| one.distance(other) <= SAME_LENGTH)
}

impl StoredPath {
    fn of(path: &Path) -> Self {
        match path.to_str() {
            // Windows' verbatim paths are the only ones in which it takes no forward slash.
            Some(text) if text.starts_with(r"\\?\") => Self::Text(text.into()),
            Some(text) => Self::Text(text.replace(std::path::MAIN_SEPARATOR, "/")),
            None => Self::Bytes { bytes: path.as_os_str().as_encoded_bytes().to_vec() },
        }
    }

    fn path(&self) -> PathBuf {
        match self {
            Self::Text(text) => text.into(),
            #[cfg(unix)]
            Self::Bytes { bytes } => {
                <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
            }
            #[cfg(not(unix))]
            Self::Bytes { bytes } => String::from_utf8_lossy(bytes).into_owned().into(),
        }
    }
}

/// The way from `folder` to `path`. A path on another drive has none, and stays absolute.
fn relative(path: &Path, folder: &Path) -> PathBuf {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.to_owned();
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}

fn joined(folder: &Path, relative: &Path) -> PathBuf {
    let mut path = folder.to_owned();
    for part in relative.components() {
        match part {
            Component::ParentDir => drop(path.pop()),
            other => path.push(other),
        }
    }
    path
}
