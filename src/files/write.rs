//! Writing files so that nothing is lost.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::identity;
use crate::error::{Error, Result};

/// Bytes gathered for each write to the disk.
const BUFFER_BYTES: usize = 1 << 18;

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
        // `File::create_new` gives the user's usual permissions; a plain temporary file is private.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".attacca-")
            .suffix(".tmp")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        if let Some(old) = old {
            // Some memory cards' file systems have no permissions to set.
            file.set_permissions(old.permissions()).ok();
        }
        Ok(Self { file: BufWriter::with_capacity(BUFFER_BYTES, file), temporary, target })
    }

    /// Puts the file in place, and if `durably` waits until the disk has it.
    pub fn commit(self, durably: bool) -> io::Result<()> {
        let file = self.file.into_inner()?;
        if durably {
            file.sync_all()?;
        }
        drop(file);
        self.temporary.persist(&self.target)?;
        if durably && let Some(folder) = self.target.parent() {
            // Not every system can open a folder; there the renaming is left to the system.
            File::open(folder).and_then(|folder| folder.sync_all()).ok();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
