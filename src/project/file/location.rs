//! Where a file lies, in a form that survives moving the project, or the folder that holds both.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::files::resolved;
use crate::project::Content;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Location {
    /// From the project's folder.
    path: StoredPath,
    absolute: StoredPath,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub content: Option<Content>,
}

/// Text with forward slashes, or the bytes of a path that is not Unicode.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredPath {
    Text(String),
    Bytes { bytes: Vec<u8> },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Same,
    Changed,
    Missing,
}

impl Location {
    /// `folder` is the project's, with its links followed.
    pub fn of(path: &Path, folder: &Path, content: Option<Content>) -> Self {
        let absolute = resolved(path);
        let path = StoredPath::of(&relative(&absolute, folder));
        Self { path, absolute: StoredPath::of(&absolute), content }
    }

    /// Prefers the place that has the right content, and then the relative one.
    pub fn find(&self, folder: &Path) -> (PathBuf, State) {
        let beside = joined(folder, &self.path.path());
        let mut changed = None;
        for path in [beside.clone(), self.absolute.path()] {
            let Ok(found) = Content::of(&path) else { continue };
            if self.content.as_ref().is_none_or(|saved| *saved == found) {
                return (path, State::Same);
            }
            changed.get_or_insert(path);
        }
        changed.map_or((beside, State::Missing), |path| (path, State::Changed))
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

/// A path on another drive has no relative form, and stays absolute.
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
