//! Knowing a file by what it holds, wherever it lies.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::UNIX_EPOCH;

use crate::audio::Source;

/// Blocks spread evenly from a file's first byte to its last. Two recordings differ in all of
/// them, and reading them takes the same short time for a file of any length.
const BLOCKS: u64 = 16;
const BLOCK_BYTES: u64 = 8 << 10;

/// The size of a file, and a hash of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Content {
    pub bytes: u64,
    /// BLAKE3 of the blocks, or of the whole of a file no longer than they are, in hexadecimal.
    pub hash: String,
}

/// All that is known of what a file held at one moment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileState {
    pub content: Content,
    /// Its dates, which any change moves. While they stand, the file need not be read again.
    pub stamp: Option<String>,
    /// BLAKE3 of all of a long file, which sees a repair that `content` misses.
    pub whole_hash: Option<String>,
}

/// The state of each of a take's files, in their order, as far as it is known.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Contents(pub Vec<Option<FileState>>);

impl Contents {
    /// The files' states, without reading all of them.
    pub fn of(source: &Source) -> Self {
        Self(source.files().map(|path| FileState::of(path).ok()).collect())
    }

    /// The files' states, with the hashes of all that they hold.
    pub fn of_whole(source: &Source) -> Self {
        Self(
            source
                .files()
                .map(|path| Some(FileState::of(path).ok()?.with_whole_hash(path)))
                .collect(),
        )
    }

    pub fn get(&self, file: usize) -> Option<&FileState> {
        self.0.get(file)?.as_ref()
    }
}

impl FileState {
    pub fn of(path: &Path) -> io::Result<Self> {
        let about = path.metadata()?;
        let modified = about.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
        // Some repair tools put the date back, but none can do so with that of the last change.
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            format!(" {}.{:09}", about.ctime(), about.ctime_nsec())
        };
        #[cfg(not(unix))]
        let changed = "";
        let stamp = format!("{}.{:09}{changed}", modified.as_secs(), modified.subsec_nanos());
        Ok(Self { content: Content::of(path)?, stamp: Some(stamp), whole_hash: None })
    }

    /// This state with the hash of the whole file, if the file is still in it.
    pub fn with_whole_hash(self, path: &Path) -> Self {
        let is_now = || Self::of(path).is_ok_and(|now| now == self);
        if self.content.is_whole() || self.whole_hash.is_some() || !is_now() {
            return self;
        }
        let whole_hash = self.remembered(None).or_else(|| {
            let file = File::open(path).ok()?;
            self.remembered(Some(
                blake3::Hasher::new().update_reader(file).ok()?.finalize().to_string(),
            ))
        });
        Self { whole_hash, ..self }
    }

    /// The file's present state, and whether it holds the same as in this one.
    pub fn compare(&self, path: &Path) -> io::Result<(Self, bool)> {
        let now = Self::of(path)?;
        if now.content != self.content {
            return Ok((now, false));
        }
        // The first release kept no stamp, so there the sampled hash is all that can tell.
        if self.content.is_whole() || self.stamp.as_ref().is_none_or(|_| self.stamp == now.stamp) {
            return Ok((Self { whole_hash: now.remembered(self.whole_hash.clone()), ..now }, true));
        }
        let now = if self.whole_hash.is_some() { now.with_whole_hash(path) } else { now };
        let is_same = self.whole_hash.is_some() && self.whole_hash == now.whole_hash;
        Ok((now, is_same))
    }

    /// The whole hash of a file in this state, if this run of the program has ever `learned` it.
    fn remembered(&self, learned: Option<String>) -> Option<String> {
        static KNOWN: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());
        let key = format!("{} {}", self.content.hash, self.stamp.as_ref()?);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        known.extend(learned.map(|hash| (key.clone(), hash)));
        known.get(&key).cloned()
    }
}

impl Content {
    /// Whether the hash is of every byte.
    pub(super) fn is_whole(&self) -> bool {
        self.bytes <= BLOCKS * BLOCK_BYTES
    }

    pub fn of(path: &Path) -> io::Result<Self> {
        // Opening a pipe would wait for ever.
        if !path.is_file() {
            return Err(io::ErrorKind::NotFound.into());
        }
        let mut file = File::open(path)?;
        let bytes = file.metadata()?.len();
        let mut hasher = blake3::Hasher::new();
        if bytes <= BLOCKS * BLOCK_BYTES {
            hasher.update_reader((&file).take(bytes))?;
        } else {
            for block in 0..BLOCKS {
                file.seek(SeekFrom::Start((bytes - BLOCK_BYTES) * block / (BLOCKS - 1)))?;
                hasher.update_reader((&file).take(BLOCK_BYTES))?;
            }
        }
        Ok(Self { bytes, hash: hasher.finalize().to_string() })
    }
}
