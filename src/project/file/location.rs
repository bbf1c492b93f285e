//! Where a file lies, in a form that survives moving the project, or the folder that holds both.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::mirror::Mirror;
use super::parts::StoredContent;
use crate::files::resolved;
use crate::project::Content;

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Location {
    /// The path from the project's folder.
    path: StoredPath,
    absolute: StoredPath,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    content: Option<StoredContent>,
}

/// Text with forward slashes, or the bytes of a path that is not Unicode.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum StoredPath {
    Text(String),
    Bytes { bytes: Vec<u8> },
}

/// Whether a file is still what was saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Same,
    Changed,
    Missing,
}

impl Location {
    /// The location of `path`. `folder` is the project's, with its links followed.
    pub fn of(path: &Path, folder: &Path, content: Option<Content>) -> Self {
        let absolute = resolved(path);
        let path = StoredPath::of(&relative(&absolute, folder));
        Self { path, absolute: StoredPath::of(&absolute), content: Mirror::of(&content) }
    }

    /// Where the file is now, and what it holds, or held if it is missing. It prefers the place
    /// that has the right content, and then the relative one.
    pub fn find(self, folder: &Path) -> (PathBuf, Option<Content>, Presence) {
        let saved: Option<Content> = self.content.restore();
        let beside = joined(folder, &self.path.path());
        let mut changed = None;
        for path in [beside.clone(), self.absolute.path()] {
            let Ok(found) = Content::of(&path) else { continue };
            if saved.as_ref().is_none_or(|saved| *saved == found) {
                return (path, Some(found), Presence::Same);
            }
            changed.get_or_insert((path, Some(found), Presence::Changed));
        }
        changed.unwrap_or((beside, saved, Presence::Missing))
    }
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
