//! Files and their paths: finding them, reading their start, and writing them safely.

mod outputs;
mod walk;
mod write;

use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use outputs::{Outputs, Replacing, write_output};
pub use walk::{files_in, natural_order, walk};
pub use write::{Replacement, create_folder, unwritable, write_durably, write_whole};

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
/// Where the system can't tell, as on some of Windows's virtual drives, it is only made absolute.
pub fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| resolved(path))
}

/// The last part of `path`, to show to the user; all of it if it has none.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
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
