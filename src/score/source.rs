//! The file that a score was read from, kept for what only its notation needs.

use std::fmt;
use std::io::{Read, Write};
use std::sync::Arc;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::midi::WrittenMidi;
use super::musicxml::{self, WrittenScore};
use super::{Parsed, limits, midi};
use crate::time::Quarters;

/// The file behind a score, and where in it the score begins.
#[derive(Debug, Clone, PartialEq)]
pub struct ScoreSource {
    pub file: Arc<PackedFile>,
    /// The position in the file of the score's position 0, which a split moves on.
    pub start: Quarters,
}

/// A file's bytes, compressed with zlib.
pub struct PackedFile {
    bytes: Vec<u8>,
    digest: blake3::Hash,
}

/// What a source tells beyond the score's notes.
pub enum Written<'a> {
    MusicXml(&'a WrittenScore<'a>),
    Midi(WrittenMidi),
}

impl ScoreSource {
    pub fn of(file: &[u8]) -> Self {
        /// The level beyond which MusicXML shrinks little and slowly.
        const LEVEL: u32 = 3;
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::new(LEVEL));
        let packed = packer.write_all(file).and_then(|()| packer.finish());
        let file = PackedFile::new(packed.expect("writing to memory can't fail"));
        Self { file: Arc::new(file), start: Quarters(0.0) }
    }

    /// Reads the file again, and gives what it says to `use_it`.
    pub fn read<T>(&self, use_it: impl FnOnce(Written) -> T) -> Parsed<T> {
        let mut bytes = Vec::new();
        let mut unpacker = ZlibDecoder::new(&self.file.bytes[..]).take(limits::BYTES.most as u64);
        unpacker.read_to_end(&mut bytes).map_err(|error| error.to_string())?;
        if midi::header_offset(&bytes[..bytes.len().min(super::read::HEAD_BYTES)]).is_some() {
            return Ok(use_it(Written::Midi(midi::written(&bytes)?)));
        }
        if bytes.starts_with(b"PK") {
            bytes = musicxml::unpack(&bytes)?;
        }
        musicxml::with_written(&bytes, |written| use_it(Written::MusicXml(written)))
    }
}

impl PackedFile {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { digest: blake3::hash(&bytes), bytes }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn digest(&self) -> blake3::Hash {
        self.digest
    }
}

impl PartialEq for PackedFile {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

impl fmt::Debug for PackedFile {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "PackedFile({})", self.digest)
    }
}
