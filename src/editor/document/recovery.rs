//! Autosaves. Each window has a folder of its own and holds a lock in it, which the system
//! releases when the program dies: an unlocked folder is work to recover.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::project::FileDigest;

const LOCK: &str = "lock";
const PROJECT: &str = "autosave.attacca";
const ORIGIN: &str = "origin";
const REVISION: &str = "revision";

/// The locked folder of one window's autosave.
pub struct Recovery {
    folder: PathBuf,
    lock: File,
    /// The path that the user saved the project to.
    pub origin: Option<PathBuf>,
    /// What that file held when the work began.
    pub digest: Option<FileDigest>,
}

impl Recovery {
    pub fn create(
        parent: &Path,
        origin: Option<&Path>,
        digest: Option<FileDigest>,
    ) -> io::Result<Self> {
        fs::create_dir_all(parent)?;
        let folder = tempfile::Builder::new().prefix("session-").tempdir_in(parent)?.keep();
        if let Some(origin) = origin.and_then(Path::to_str) {
            fs::write(folder.join(ORIGIN), origin)?;
        }
        if let Some(FileDigest(hash)) = digest {
            fs::write(folder.join(REVISION), hash.as_bytes())?;
        }
        Self::lock(folder)
    }

    /// The latest autosave of a window that never closed.
    pub fn abandoned(parent: &Path) -> Option<Self> {
        let folders = fs::read_dir(parent).ok()?.flatten().map(|entry| entry.path());
        let saved = |folder: PathBuf| {
            let time = folder.join(PROJECT).metadata().and_then(|about| about.modified()).ok()?;
            Some((time, Self::lock(folder).ok()?))
        };
        folders.filter_map(saved).max_by_key(|(time, _)| *time).map(|(_, recovery)| recovery)
    }

    fn lock(folder: PathBuf) -> io::Result<Self> {
        let lock = File::create(folder.join(LOCK))?;
        lock.try_lock()?;
        let origin = fs::read_to_string(folder.join(ORIGIN)).ok().map(PathBuf::from);
        let hash = fs::read(folder.join(REVISION)).unwrap_or_default();
        let digest = blake3::Hash::from_slice(&hash).ok().map(FileDigest);
        Ok(Self { folder, lock, origin, digest })
    }

    pub fn project(&self) -> PathBuf {
        self.folder.join(PROJECT)
    }

    /// Deletes the autosave, if there is one: its work was saved, or given up.
    pub fn discard(recovery: &mut Option<Self>) {
        if let Some(Self { folder, lock, .. }) = recovery.take() {
            drop(lock);
            // What can't be removed is offered once more, which harms nothing.
            fs::remove_dir_all(folder).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_work_of_a_dead_window_is_offered() {
        let parent = tempfile::tempdir().unwrap();
        let open = Recovery::create(parent.path(), Some(Path::new("/a/b.attacca")), None).unwrap();
        fs::write(open.project(), "work").unwrap();
        assert!(Recovery::abandoned(parent.path()).is_none());

        drop(open);
        let found = Recovery::abandoned(parent.path()).unwrap();
        assert_eq!(found.origin, Some("/a/b.attacca".into()));
        Recovery::discard(&mut Some(found));
        assert!(Recovery::abandoned(parent.path()).is_none());
    }
}
