//! Files and their paths: finding them, reading their start, and writing them safely.

mod walk;
mod write;

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use walk::{files_in, natural_order, walk};
pub use write::{Replacement, create_folder, unwritable, write_durably, write_whole};

use crate::error::{Error, Result};

/// The start of a file, up to `most` bytes.
pub fn read_start(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    // Opening a named pipe would wait for ever.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("this is a folder or a device, not a regular file"));
    }
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(most as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The absolute path, with the links in its folders followed. The file keeps its own name.
pub fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    match (absolute.parent(), absolute.file_name()) {
        (Some(folder), Some(name)) => identity(folder).join(name),
        _ => absolute,
    }
}

/// A path that is the same for every spelling of `path`, whether or not the file exists yet.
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

#[cfg(all(test, unix))]
mod tests {
    use super::*;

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
