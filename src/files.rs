//! Writing files so that nothing is lost, and telling when two paths are one file.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Replaces `path` in one step with what `fill` writes. A failure or a kill leaves it as it was.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(path, false, fill).map_err(|cause| unwritable(path, &cause))
}

/// As `write_whole`, and waits for the disk, so that not even a power cut loses the file.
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
    // Writes through a link instead of replacing it.
    let path = identity(path);
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // `File::create_new` gives the user's usual permissions; a plain temporary file is private.
    let mut draft = tempfile::Builder::new()
        .prefix(".attacca-")
        .suffix(".tmp")
        .make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(old) = old {
        // Some memory cards' file systems have no permissions to set.
        draft.as_file().set_permissions(old.permissions()).ok();
    }
    let mut writer = BufWriter::with_capacity(1 << 16, draft.as_file_mut());
    fill(&mut writer)?;
    writer.into_inner()?;
    if durably {
        draft.as_file().sync_all()?;
    }
    draft.persist(&path)?;
    if durably {
        // Not every system can open a folder; there the renaming is left to the system.
        fs::File::open(folder).and_then(|folder| folder.sync_all()).ok();
    }
    Ok(())
}

/// The absolute path, with the links in its folders followed. The file keeps its own name.
pub fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    match (absolute.parent(), absolute.file_name()) {
        (Some(folder), Some(name)) => identity(folder).join(name),
        _ => absolute,
    }
}

/// The same for every spelling of a path, whether or not the file exists yet.
pub fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| resolved(path))
}

/// Files that no output may replace.
pub struct Inputs(HashSet<PathBuf>);

impl Inputs {
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self(paths.into_iter().map(|path| identity(path.as_ref())).collect())
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.0.contains(&identity(path))
    }

    pub fn refuse_as_output(&self, path: &Path) -> Result<()> {
        if self.holds(path) {
            return Err(Error::file(path, "is one of the inputs; choose another name"));
        }
        Ok(())
    }
}

/// Whether the name ends in one of `extensions`, in either case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// `path` with `ending` added, whatever dots it holds already.
pub fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut longer = OsString::from(path);
    longer.push(ending);
    longer.into()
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

    #[cfg(unix)]
    #[test]
    fn an_input_is_known_by_any_spelling() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        fs::create_dir(at("day")).unwrap();
        fs::write(at("day/a.wav"), "").unwrap();
        std::os::unix::fs::symlink(at("day/a.wav"), at("link.wav")).unwrap();
        let inputs = Inputs::new([at("day/a.wav")]);
        assert!(inputs.holds(&at("day/../day/./a.wav")));
        assert!(inputs.holds(&at("link.wav")));
        assert!(!inputs.holds(&at("day/b.wav")));
    }
}
