//! Writing files so that nothing is lost.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::TempPath;

use super::{identity, outputs};
use crate::error::{Error, Result};

/// Bytes gathered for each write to the disk.
const BUFFER_BYTES: usize = 1 << 18;
/// What the name of a file begins with until it is complete.
const DRAFT: &str = ".attacca-";

/// Replaces `path` in one step with what `fill` writes. A failure or a kill leaves it as it was.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(path, false, fill).map_err(|cause| unwritable(path, &cause))
}

/// Replaces `path` as `write_whole` does, and waits for the disk, against a power cut.
pub fn write_durably(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    replace(path, true, fill).map_err(|cause| unwritable(path, &cause))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| unwritable(path, &cause))
}

pub fn unwritable(path: &Path, cause: &io::Error) -> Error {
    // The kind alone, since the full text may name a temporary file that the user never sees.
    match cause.kind() {
        io::ErrorKind::NotFound => Error::file(path, "can't be written: no such folder"),
        kind @ (io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem) => {
            Error::file(path, format!("can't be written: {kind}"))
        }
        _ => Error::file(path, format!("can't be written: {cause}")),
    }
}

fn replace(
    path: &Path,
    durably: bool,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut replacement = Replacement::of(path)?;
    fill(&mut replacement.file)?;
    replacement.commit(durably)
}

/// A hidden file beside another, whose place it takes in one step once it is complete.
pub struct Replacement {
    pub file: BufWriter<File>,
    /// The hidden file's path. Dropping it, which comes after closing, deletes the file.
    temporary: TempPath,
    target: PathBuf,
}

impl Replacement {
    pub fn of(path: &Path) -> io::Result<Self> {
        // Writes through a link instead of replacing it.
        let target = identity(path);
        let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
        let old = fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        remove_abandoned_drafts(folder);
        // `File::create_new` gives the user's usual permissions; a plain temporary file is private.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(DRAFT)
            .suffix(".tmp")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        // The system lifts the lock when the program dies. Without locks no draft is ever removed.
        file.try_lock().ok();
        if let Some(old) = old {
            // Some memory cards' file systems have no permissions to set.
            file.set_permissions(old.permissions()).ok();
        }
        Ok(Self { file: BufWriter::with_capacity(BUFFER_BYTES, file), temporary, target })
    }

    /// Notes the finished file as one that a later output may replace. If the note can't be kept,
    /// the user is asked then, so that is no failure.
    pub fn remember_as_own(&mut self) -> io::Result<()> {
        self.file.rewind()?;
        outputs::remember(&self.target, self.file.get_ref()).ok();
        Ok(())
    }

    /// Puts the file in place, and if `durably` waits until the disk has it.
    pub fn commit(self, durably: bool) -> io::Result<()> {
        let file = self.file.into_inner()?;
        if durably {
            file.sync_all()?;
        }
        self.temporary.persist(&self.target)?;
        drop(file);
        if durably && let Some(folder) = self.target.parent() {
            // Not every system can open a folder; there the renaming is left to the system.
            File::open(folder).and_then(|folder| folder.sync_all()).ok();
        }
        Ok(())
    }
}

/// Removes the drafts that killed programs left in a folder, the first time that it is written to.
fn remove_abandoned_drafts(folder: &Path) {
    static SWEPT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    if !SWEPT.lock().unwrap_or_else(PoisonError::into_inner).insert(folder.to_owned()) {
        return;
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let random = name.to_str().and_then(|name| name.strip_prefix(DRAFT)).unwrap_or_default();
        let random = random.strip_suffix(".tmp").unwrap_or(random);
        let is_draft = random.len() == 6 && random.bytes().all(|it| it.is_ascii_alphanumeric());
        // A draft is locked just after it is made, and before its first byte is written.
        let was_locked = |it: fs::Metadata| {
            let age = it.modified().ok().and_then(|time| time.elapsed().ok());
            it.is_file() && (it.len() > 0 || age.is_some_and(|age| age.as_secs() > 0))
        };
        if is_draft
            && entry.metadata().is_ok_and(was_locked)
            && File::open(entry.path()).is_ok_and(|file| file.try_lock_shared().is_ok())
        {
            fs::remove_file(entry.path()).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_drafts_of_dead_programs_are_removed_and_no_other_file() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        let names =
            [".attacca-a1B2c3.tmp", ".attacca-a1B2c3", ".attacca-living.tmp", ".attacca-my notes"];
        names.iter().for_each(|name| fs::write(at(name), "sound").unwrap());
        let living = File::open(at(names[2])).unwrap();
        living.lock().unwrap();
        write_whole(&at("edit.wav"), |file| file.write_all(b"edit")).unwrap();
        assert_eq!(names.map(|name| at(name).exists()), [false, false, true, true]);
    }

    #[test]
    fn a_full_disk_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("day.attacca");
        fs::write(&path, "old").unwrap();
        let failed = write_durably(&path, |file| {
            file.write_all(&[b'n'; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failed.unwrap_err().to_string().contains("day.attacca: can't be written"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
