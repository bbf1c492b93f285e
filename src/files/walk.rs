//! Listing the files in folders, as a user would see them.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::identity;
use crate::error::{Error, Result};
use crate::progress::Progress;

/// Folders that operating systems leave on cards and in archives.
const STRAY_FOLDERS: [&str; 4] =
    ["__MACOSX", "$RECYCLE.BIN", "System Volume Information", "lost+found"];

/// Every file that is not hidden in `folder` and below it, in natural order.
pub fn files_in(
    folder: &Path,
    errors: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Vec<PathBuf>> {
    walk(&[folder.to_owned()], Path::is_file, errors, progress)
}

/// The files among `paths`, and the `wanted` ones in their folders at any depth, each once.
/// What can't be searched goes to `errors`: only cancelling fails the walk.
pub fn walk(
    paths: &[PathBuf],
    wanted: fn(&Path) -> bool,
    errors: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Vec<PathBuf>> {
    // `seen` holds real paths, so that links neither loop nor give a file twice.
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    let mut stack: Vec<_> = paths.iter().rev().cloned().collect();
    while let Some(path) = stack.pop() {
        progress.check()?;
        match path.metadata().map(|_| seen.insert(identity(&path))) {
            Ok(false) => {}
            Ok(true) if !path.is_dir() => files.push(path),
            Ok(true) => match entries(&path, wanted) {
                Ok(entries) => stack.extend(entries.into_iter().rev()),
                Err(cause) => errors.push(Error::file(path, cause)),
            },
            Err(cause) => errors.push(Error::file(path, cause)),
        }
    }
    Ok(files)
}

/// The folders and the `wanted` files in `folder` itself, in natural order.
fn entries(folder: &Path, wanted: fn(&Path) -> bool) -> std::io::Result<Vec<PathBuf>> {
    let real = identity(folder);
    // A link to a folder above would bring in all that lies beside the one that was named.
    let leads_up = |path: &Path| real.starts_with(identity(path));
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        let is_hidden = name.starts_with('.') || STRAY_FOLDERS.contains(&&*name);
        if !is_hidden && if path.is_dir() { !leads_up(&path) } else { wanted(&path) } {
            entries.push((natural_order(&name), path));
        }
    }
    entries.sort();
    Ok(entries.into_iter().map(|(_, path)| path).collect())
}

/// A key by which `take2` comes before `Take10`.
pub fn natural_order(mut name: &str) -> Vec<(String, u128)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut key = Vec::new();
    while !name.is_empty() {
        let (word, rest) = name.split_at(name.find(is_digit).unwrap_or(name.len()));
        let (digits, rest) = rest.split_at(rest.find(|c| !is_digit(c)).unwrap_or(rest.len()));
        key.push((word.to_lowercase(), digits.parse().unwrap_or(0)));
        name = rest;
    }
    key
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// Windows can't tell the real path on some drives, and Linux can't where it is too long.
    #[test]
    fn files_are_found_where_the_system_cannot_tell_their_real_path() {
        let root = tempfile::tempdir().unwrap();
        let mut folder = root.path().to_owned();
        for step in 0..18 {
            let deeper = folder.join("d".repeat(250));
            fs::create_dir(&deeper).unwrap();
            folder = root.path().join(step.to_string());
            std::os::unix::fs::symlink(deeper, &folder).unwrap();
        }
        let (take, mut errors) = (folder.join("take.wav"), Vec::new());
        fs::write(&take, "sound").unwrap();
        assert!(fs::canonicalize(&take).is_err());
        let found = walk(&[folder, take.clone()], Path::is_file, &mut errors, &Progress::default());
        assert_eq!((found.unwrap(), errors), (vec![take], Vec::new()));
    }
}
