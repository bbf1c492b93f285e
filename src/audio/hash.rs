//! A fingerprint of a file's content, for relinking and as a cache key.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::Source;
use crate::error::{Error, Result};

// Projects keep the hash, so a change to any of these would unlink their files.
/// Evenly spread places that are read, the very start and end among them.
const PROBES: u64 = 64;
const PROBE_BYTES: u64 = 16 << 10;
/// 128 bits: too many for a chance match.
const HEX_DIGITS: usize = 32;

/// BLAKE3 of the file's size and of a megabyte spread over it, in hexadecimal.
///
/// The cost is the same for any size. An edit that keeps the size and falls wholly between two of
/// the places read goes unnoticed.
pub fn content_hash(path: &Path) -> Result<String> {
    probe(path).map_err(|cause| Error::file(path, cause))
}

impl Source {
    /// Stands for the content of all files and their arrangement, wherever they are.
    pub fn content_hash(&self) -> Result<String> {
        let mut hasher = blake3::Hasher::new();
        for segment in &self.segments {
            for path in segment {
                hasher.update(content_hash(path)?.as_bytes());
            }
            hasher.update(b";");
        }
        Ok(digits(&hasher))
    }
}

fn probe(path: &Path) -> io::Result<String> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("this is not a regular file"));
    }
    let (mut file, size) = (File::open(path)?, metadata.len());
    let mut hasher = blake3::Hasher::new();
    hasher.update(&size.to_le_bytes());
    if size <= PROBES * PROBE_BYTES {
        hasher.update_reader(file)?;
    } else {
        let mut bytes = vec![0; PROBE_BYTES as usize];
        for index in 0..PROBES {
            file.seek(SeekFrom::Start((size - PROBE_BYTES) * index / (PROBES - 1)))?;
            file.read_exact(&mut bytes)?;
            hasher.update(&bytes);
        }
    }
    Ok(digits(&hasher))
}

fn digits(hasher: &blake3::Hasher) -> String {
    hasher.finalize().to_hex()[..HEX_DIGITS].to_owned()
}
