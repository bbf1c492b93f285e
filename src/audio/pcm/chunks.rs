//! The walk through a file of tagged chunks, as they really are: unpadded, cut short or missized.

use std::fs::File;
use std::io::{self, BufReader};

use crate::audio::file::Cause;
use crate::audio::spliced::bytes_at;

/// The most of a header chunk that is read. None that is used comes near it.
const MAX_BODY_BYTES: u64 = 1 << 20;
/// The most chunks that are visited in a damaged file. Real files have a dozen.
const MAX_CHUNKS: usize = 10_000;
/// The size below which what follows the sound is a program's padding or junk, not more sound.
const JUNK_BYTES: u64 = 4096;
/// Tags that music players append without making a chunk of them.
const APPENDED_TAGS: [&[u8]; 3] = [b"ID3", b"TAG", b"APETAGEX"];
/// Chunks that often follow the sound, believed even if they are cut short or followed by junk.
const KNOWN_CHUNKS: [&[u8; 4]; 12] = [
    b"LIST", b"id3 ", b"ID3 ", b"iXML", b"axml", b"JUNK", b"_PMX", b"bext", b"cue ", b"smpl",
    b"MARK", b"free",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Riff,
    /// RIFF with the most significant byte first.
    Rifx,
    Wave64,
    Aiff,
    Caf,
}

impl Dialect {
    /// Bytes before the first chunk, of a chunk's name and of its size, and the alignment.
    fn geometry(self) -> (u64, usize, usize, u64) {
        match self {
            Self::Riff | Self::Rifx | Self::Aiff => (12, 4, 4, 2),
            Self::Wave64 => (40, 16, 8, 8),
            Self::Caf => (8, 4, 8, 1),
        }
    }

    pub fn is_big_endian(self) -> bool {
        !matches!(self, Self::Riff | Self::Wave64)
    }

    /// The unsigned number of `size` bytes at `at`.
    pub fn number(self, bytes: &[u8], at: usize, size: usize) -> Result<u64, Cause> {
        let bytes = bytes.get(at..at + size).ok_or("the header is cut short")?.iter();
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        Ok(if self.is_big_endian() { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Chunk {
    pub id: [u8; 4],
    /// Where the body starts.
    pub start: u64,
    pub size: u64,
}

/// Where the samples really are.
pub struct Data {
    pub start: u64,
    pub bytes: u64,
    /// The size by the header, unless that says "to the end of the file".
    pub stated: Option<u64>,
}

impl Data {
    /// The same data without a preamble of `bytes`.
    pub fn skip(self, bytes: u64) -> Self {
        Self {
            start: self.start + bytes,
            bytes: self.bytes.saturating_sub(bytes),
            stated: self.stated.map(|stated| stated.saturating_sub(bytes)),
        }
    }
}

pub struct Chunks {
    file: BufReader<File>,
    length: u64,
    dialect: Dialect,
    upcoming: Option<Chunk>,
    count: usize,
}

impl Chunks {
    pub fn new(file: File, dialect: Dialect) -> io::Result<Self> {
        let length = file.metadata()?.len();
        let file = BufReader::new(file);
        let mut chunks = Self { file, length, dialect, upcoming: None, count: 0 };
        chunks.upcoming = chunks.chunk_at(dialect.geometry().0)?;
        Ok(chunks)
    }

    pub fn into_file(self) -> BufReader<File> {
        self.file
    }

    pub fn next(&mut self) -> io::Result<Option<Chunk>> {
        self.count += 1;
        let Some(chunk) = self.upcoming.filter(|_| self.count <= MAX_CHUNKS) else {
            return Ok(None);
        };
        self.upcoming = self.chunk_after(chunk)?;
        Ok(Some(chunk))
    }

    pub fn body(&mut self, chunk: Chunk) -> io::Result<Vec<u8>> {
        self.bytes_at(chunk.start, chunk.size.min(MAX_BODY_BYTES))
    }

    /// The chunk of samples with the size that the file bears out, among those that it may have.
    ///
    /// RF64 states a `large` size, and not every program sets the small one to −1 beside it, or
    /// fills in the large one. Past 4 GB, some recorders let a plain WAV's size wrap round.
    pub fn with_true_size(&mut self, chunk: Chunk, large: Option<u64>) -> io::Result<Chunk> {
        let available = self.length - chunk.start;
        let is_stated = chunk.size != u64::from(u32::MAX);
        let small = Some(chunk.size + (available.saturating_sub(chunk.size) >> 32 << 32));
        for size in [large, small.filter(|_| is_stated)].into_iter().flatten() {
            let sized = Chunk { size, ..chunk };
            let is_followed = match self.chunk_after(sized)? {
                Some(next) => self.is_genuine(next)?,
                None => false,
            };
            // One byte may be padding.
            if is_followed || available.checked_sub(size).is_some_and(|rest| rest <= 1) {
                return Ok(sized);
            }
        }
        let size = large.filter(|&large| large > 0 || !is_stated).unwrap_or(chunk.size);
        Ok(Chunk { size, ..chunk })
    }

    /// Checks the size of the chunk of samples against the file, and goes on after its true end.
    ///
    /// A recorder writes the size last, or every few seconds.
    pub fn data(&mut self, chunk: Chunk) -> io::Result<Data> {
        let Chunk { start, size, .. } = chunk;
        let available = self.length - start;
        // Programs that write to a pipe can't go back to fill in the size.
        let open_ended = size == u64::from(u32::MAX) || size >= 1 << 62;
        let stated = (!open_ended).then_some(size);
        self.upcoming = match self.chunk_after(chunk)? {
            Some(next) if self.is_genuine(next)? => Some(next),
            _ => None,
        };
        let mut bytes = available;
        if size < available && !open_ended {
            let rest = self.bytes_at(start + size, 16)?;
            let tagged = APPENDED_TAGS.iter().any(|tag| {
                rest.starts_with(tag) || rest[1..].starts_with(tag) // after a pad byte
            });
            let junk = available - size < JUNK_BYTES.min(size);
            if self.upcoming.is_some() || tagged || junk {
                bytes = size;
            }
        }
        Ok(Data { start, bytes, stated })
    }

    /// Whether a chunk is real. Samples can spell one by chance, but hardly a row up to the end.
    fn is_genuine(&mut self, mut chunk: Chunk) -> io::Result<bool> {
        for _ in 0..MAX_CHUNKS {
            if KNOWN_CHUNKS.contains(&&chunk.id)
                || self.fits(chunk) && self.length - chunk.start - chunk.size < JUNK_BYTES
            {
                return Ok(true);
            }
            let Some(next) = self.chunk_after(chunk)? else { break };
            chunk = next;
        }
        Ok(false)
    }

    fn fits(&self, chunk: Chunk) -> bool {
        chunk.size <= self.length - chunk.start
    }

    fn chunk_after(&mut self, chunk: Chunk) -> io::Result<Option<Chunk>> {
        if !self.fits(chunk) {
            return Ok(None);
        }
        let end = chunk.start + chunk.size;
        let padding = chunk.size.wrapping_neg() % self.dialect.geometry().3;
        let padded = self.chunk_at(end + padding)?;
        // CAF has no padding, but libsndfile writes some.
        if self.dialect == Dialect::Caf && padded.is_none() {
            return self.chunk_at(end + end % 2);
        }
        // Some programs leave out the padding after a chunk of odd size.
        if padding > 0 && !padded.is_some_and(|next| self.fits(next)) {
            return Ok(self.chunk_at(end)?.filter(|next| self.fits(*next)).or(padded));
        }
        Ok(padded)
    }

    fn chunk_at(&mut self, position: u64) -> io::Result<Option<Chunk>> {
        let (_, id_bytes, size_bytes, _) = self.dialect.geometry();
        let header_bytes = (id_bytes + size_bytes) as u64;
        let header = self.bytes_at(position, header_bytes)?;
        let (Some(&id), Ok(mut size)) =
            (header.first_chunk::<4>(), self.dialect.number(&header, id_bytes, size_bytes))
        else {
            return Ok(None);
        };
        if self.dialect == Dialect::Wave64 {
            size = size.saturating_sub(header_bytes);
        }
        let start = position + header_bytes;
        // Wave64's names are GUIDs, of which only the standard ones begin with letters.
        let guid = self.dialect == Dialect::Wave64 && size > 0;
        let named = id.iter().all(|byte| (b' '..=b'~').contains(byte));
        Ok(((named || guid) && start <= self.length).then_some(Chunk { id, start, size }))
    }

    /// The data without the copies of the header that libsndfile writes before and after the sound
    /// when it writes into a pipe. `signature` is how the file begins.
    pub fn without_headers(&mut self, mut data: Data, signature: &[u8]) -> io::Result<Data> {
        let (header, available) = (data.start, self.length.saturating_sub(data.start));
        let mut is_header = |at| Ok::<_, io::Error>(self.bytes_at(at, 12)? == signature[..12]);
        if available >= header && is_header(header)? {
            data = Data { start: 2 * header, bytes: available - header, stated: None };
            if data.bytes >= header && is_header(available)? {
                data.bytes -= header;
            }
        }
        Ok(data)
    }

    fn bytes_at(&mut self, position: u64, count: u64) -> io::Result<Vec<u8>> {
        bytes_at(&mut self.file, position, count)
    }
}

/// The parts that every file needs, or the name of the one that is missing.
pub fn required(format: Option<Vec<u8>>, data: Option<Data>) -> Result<(Vec<u8>, Data), Cause> {
    let format = format.ok_or("the header is damaged: it does not give the sound's format")?;
    Ok((format, data.ok_or("the file is damaged or cut short: it holds no sound")?))
}
