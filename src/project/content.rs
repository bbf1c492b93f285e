//! Knowing a file by what it holds, wherever it lies.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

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

/// The content of each of a take's files, in their order, as far as it is known.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Contents(pub Vec<Option<Content>>);

impl Contents {
    pub fn of(source: &Source) -> Self {
        Self(source.files().map(|path| Content::of(path).ok()).collect())
    }

    pub fn get(&self, file: usize) -> Option<&Content> {
        self.0.get(file)?.as_ref()
    }
}

impl Content {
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
