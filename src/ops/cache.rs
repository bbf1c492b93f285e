//! Results that are slow to work out, kept by content in the user's cache folder.
//!
//! It is safe to delete at any moment, and work goes on without it: no failure here is an error.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use crate::audio::Source;
use crate::error::Result;
use crate::files::{create_folder, write_whole};
use crate::project::FileState;

/// A digest of the code that works out results, from `build.rs`. Whatever is kept from one run to
/// the next is keyed by it, so that no result outlives a fix.
pub const CODE_DIGEST: &str = env!("ATTACCA_CODE_DIGEST");
/// The cache's size: about thirty hours of takes. Past it, the entries longest unused go.
const LIMIT_BYTES: u64 = 2 << 30;

pub struct Cache {
    folder: PathBuf,
    limit_bytes: u64,
    code_digest: &'static str,
}

impl Cache {
    pub fn of_user() -> Option<Self> {
        // Tests must neither fill the user's cache nor depend on what it holds.
        let home = dirs::cache_dir().filter(|_| !cfg!(test))?;
        Some(Self::in_folder(home.join("attacca").join("analysis")))
    }

    fn in_folder(folder: PathBuf) -> Self {
        Self { folder, limit_bytes: LIMIT_BYTES, code_digest: CODE_DIGEST }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{}-{name}", self.code_digest))
    }

    pub fn get(&self, name: &str) -> Option<Vec<u8>> {
        all_bytes(&mut self.open(name).ok()?).ok()
    }

    /// Opens an entry, once its digest has shown it to be whole.
    fn open(&self, name: &str) -> io::Result<impl BufRead> {
        let (path, mut hasher) = (self.path(name), blake3::Hasher::new());
        let (mut file, mut digest) = (File::open(&path)?, [0; blake3::OUT_LEN]);
        let length = file.metadata()?.len().saturating_sub(digest.len() as u64);
        hasher.update_reader((&file).take(length))?;
        file.read_exact(&mut digest)?;
        if hasher.finalize() != digest {
            return Err(io::ErrorKind::InvalidData.into());
        }
        // An entry's date is that of its last use.
        let dated = File::options().append(true).open(&path);
        dated.and_then(|file| file.set_modified(SystemTime::now())).ok();
        file.rewind()?;
        Ok(BufReader::new(file.take(length)))
    }

    pub fn put(&self, name: &str, bytes: &[u8]) {
        self.fill(name, &|out| out.write_all(bytes));
    }

    fn fill(&self, name: &str, write: &dyn Fn(&mut dyn Write) -> io::Result<()>) {
        create_folder(&self.folder).ok();
        let fill = |file: &mut dyn Write| {
            let mut out = Digesting(file, blake3::Hasher::new());
            write(&mut out)?;
            out.0.write_all(out.1.finalize().as_bytes())
        };
        write_whole(&self.path(name), fill).ok();
        self.trim().ok();
    }

    fn trim(&self) -> io::Result<()> {
        let mut entries: Vec<_> = fs::read_dir(&self.folder)?
            .filter_map(|entry| {
                let entry = entry.ok()?;
                let metadata = entry.metadata().ok()?;
                Some((metadata.modified().ok()?, metadata.len(), entry.path()))
            })
            .collect();
        entries.sort();
        let mut kept_bytes = 0;
        for (_, bytes, path) in entries.into_iter().rev() {
            kept_bytes += bytes;
            if kept_bytes > self.limit_bytes {
                fs::remove_file(path).ok();
            }
        }
        Ok(())
    }
}

/// A writer that keeps a digest of what passes through it.
struct Digesting<'a>(&'a mut dyn Write, blake3::Hasher);

impl Write for Digesting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| _ = self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn all_bytes(input: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).map(|_| bytes)
}

/// What `work_out` gives for a take's sound: from the cache if it is there, and put there if not.
pub fn cached<T>(
    source: &Source,
    kind: &str,
    from_bytes: fn(&[u8]) -> Option<T>,
    to_bytes: fn(&T) -> Vec<u8>,
    work_out: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let read = |input: &mut dyn BufRead| {
        from_bytes(&all_bytes(input)?).ok_or(io::ErrorKind::InvalidData.into())
    };
    cached_stream(source, kind, &read, &|fresh, out| out.write_all(&to_bytes(fresh)), work_out)
}

/// The same for a result that is too large to be held as bytes.
pub fn cached_stream<T>(
    source: &Source,
    kind: &str,
    read: &dyn Fn(&mut dyn BufRead) -> io::Result<T>,
    write: &dyn Fn(&T, &mut dyn Write) -> io::Result<()>,
    work_out: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let Some((cache, name)) = Cache::of_user().zip(entry_name(source, kind)) else {
        return work_out();
    };
    if let Ok(kept) = cache.open(&name).and_then(|mut entry| read(&mut entry)) {
        return Ok(kept);
    }
    let fresh = work_out()?;
    cache.fill(&name, &|out| write(&fresh, out));
    Ok(fresh)
}

/// The name of the entry of some `kind` for a take's sound; none if a file can't be read.
fn entry_name(source: &Source, kind: &str) -> Option<String> {
    let stamps: Option<Vec<Vec<_>>> = source
        .segments
        .iter()
        .map(|files| files.iter().map(|path| FileState::of(path).ok()).collect())
        .collect();
    let described = format!("{:?}", stamps?);
    Some(format!("{}.{kind}", blake3::hash(described.as_bytes())))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_entry_longest_unused_makes_room() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache { limit_bytes: 300, ..Cache::in_folder(folder.path().into()) };
        for (name, seconds) in [("used", 1), ("unused", 2)] {
            cache.put(name, &[7; 100]);
            let file = File::options().append(true).open(cache.path(name)).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
        }
        cache.get("used").unwrap();
        cache.put("new", &[8; 100]);
        assert_eq!(cache.get("used"), Some(vec![7; 100]));
        assert_eq!(cache.get("new"), Some(vec![8; 100]));
        assert_eq!(cache.get("unused"), None);
    }

    #[test]
    fn a_damaged_entry_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::in_folder(folder.path().into());
        cache.put("entry", &[7; 100]);
        let mut bytes = fs::read(cache.path("entry")).unwrap();
        bytes[50] = 0;
        fs::write(cache.path("entry"), bytes).unwrap();
        assert_eq!(cache.get("entry"), None);
    }

    #[test]
    fn an_entry_that_other_code_made_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::in_folder(folder.path().into());
        Cache { code_digest: "older", ..Cache::in_folder(folder.path().into()) }.put("entry", &[7]);
        assert_eq!(cache.get("entry"), None);
    }
}
