//! Uncompressed sound: the WAV family, AIFF, CAF and movies.
//!
//! Symphonia has no RF64 or Wave64, stops at 26 channels, and trusts lengths that recorders get
//! wrong, so these headers are read here.

mod aiff;
mod caf;
mod chunks;
mod encoding;
mod movie;
mod pipe;
mod wave;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::file::{
    Cause, Decoder, OpenedSound, SoundHeader, Warnings, cut_short, mend_floats, unsupported,
};
use super::{Metadata, Sample, Spec};
use crate::time::Samples;
pub use caf::{mended as mended_caf, names_speakers as caf_names_speakers};
use chunks::{Chunks, Data, Dialect};
use encoding::Encoding;
pub use pipe::Pipe;

/// Bytes read at a time: few system calls, yet still in the processor's cache when converted.
const BLOCK_BYTES: usize = 1 << 16;

/// How a header says that the samples are stored.
#[derive(Clone, Copy, PartialEq)]
struct PcmFormat {
    rate: u32,
    channels: usize,
    encoding: Encoding,
    /// The bits that count in a sample, which may be fewer than the encoding has room for.
    bits: u32,
}

/// A header's format, or none for compressed sound, and where the samples are.
type PcmHeader = (Option<PcmFormat>, Data);

fn dialect(start: &[u8]) -> Option<Dialect> {
    match (start.get(..4)?, start.get(8..12)?) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => Some(Dialect::Riff),
        (b"RIFX", b"WAVE") => Some(Dialect::Rifx),
        (b"riff", b"\xa5\xd6\x28\xdb") => Some(Dialect::Wave64),
        (b"FORM", b"AIFF" | b"AIFC") => Some(Dialect::Aiff),
        (b"caff", _) => Some(Dialect::Caf),
        _ => None,
    }
}

pub fn recognizes(start: &[u8]) -> bool {
    dialect(start).is_some()
}

/// Opens a file of uncompressed sound, and gives nothing for any other.
pub fn open(
    path: &Path,
    start: &[u8],
    warnings: &mut Warnings,
) -> Result<Option<OpenedSound>, Cause> {
    if super::movie::recognizes(start) {
        return movie::open(path, warnings);
    }
    let Some(dialect) = dialect(start) else { return Ok(None) };
    let mut chunks = Chunks::new(File::open(path)?, dialect)?;
    let (mut bext, mut ixml) = (Vec::new(), Vec::new());
    let (format, data) = match dialect {
        Dialect::Aiff => aiff::header(&mut chunks)?,
        Dialect::Caf => caf::header(&mut chunks)?,
        _ => wave::header(&mut chunks, dialect, &mut bext, &mut ixml)?,
    };
    let Some(PcmFormat { rate, channels, encoding, bits }) = format else {
        return match dialect {
            Dialect::Wave64 | Dialect::Rifx => {
                Err(unsupported("compressed sound in Wave64 or RIFX"))
            }
            _ => Ok(None),
        };
    };
    let data = chunks.without_headers(data, start)?;
    let room = encoding.bytes as u32 * 8;
    let bits = if (8..room).contains(&bits) { bits } else { room };
    let spec = Spec { rate, channels, format: encoding.format(bits) };
    spec.check()?;
    let frames = data.bytes / (channels * encoding.bytes) as u64;
    match data.stated {
        Some(stated) if stated == data.bytes => {}
        Some(stated) if stated > data.bytes => warnings.add(cut_short(frames, rate)),
        Some(_) => warnings.add(format!(
            "the header's length is wrong, as after a power cut; all {:.1} s in the file are read",
            Samples(frames).seconds(rate).0
        )),
        None => {}
    }
    let (file, start, bytes) = (Box::new(chunks.into_file()), data.start, Vec::new());
    let mut decoder = PcmDecoder { file, start, frames, position: 0, channels, encoding, bytes };
    decoder.seek(0)?;
    let metadata = Metadata::parse(&bext, &ixml, rate);
    Ok(Some((SoundHeader { spec, frames, metadata }, Box::new(decoder))))
}

/// The bytes that hold the samples: a file, or the tracks of a movie.
trait Bytes: Read + Seek + Send {}

impl<T: Read + Seek + Send> Bytes for T {}

struct PcmDecoder {
    file: Box<dyn Bytes>,
    /// Where in the file the first frame is.
    start: u64,
    frames: u64,
    position: u64,
    channels: usize,
    encoding: Encoding,
    bytes: Vec<u8>,
}

impl PcmDecoder {
    fn fill<S: Sample>(
        &mut self,
        interleaved: &mut [S],
        decode: fn(Encoding, &[u8], &mut [S]),
        warnings: &mut Warnings,
    ) -> io::Result<usize> {
        let room = (interleaved.len() / self.channels) as u64;
        let frames = room.min(self.frames - self.position) as usize;
        let width = self.encoding.bytes;
        for block in interleaved[..frames * self.channels].chunks_mut(BLOCK_BYTES / width) {
            self.bytes.resize(self.bytes.len().max(block.len() * width), 0);
            let bytes = &mut self.bytes[..block.len() * width];
            self.file.read_exact(bytes).map_err(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof => {
                    io::Error::other("the file shrank while being read")
                }
                _ => error,
            })?;
            decode(self.encoding, bytes, block);
            if self.encoding.is_float() {
                mend_floats(block, warnings);
            }
        }
        self.position += frames as u64;
        Ok(frames)
    }
}

impl Decoder for PcmDecoder {
    fn read(&mut self, interleaved: &mut [f32], warnings: &mut Warnings) -> io::Result<usize> {
        self.fill(interleaved, Encoding::decode, warnings)
    }

    fn read_wide(&mut self, interleaved: &mut [f64], warnings: &mut Warnings) -> io::Result<usize> {
        self.fill(interleaved, Encoding::decode_wide, warnings)
    }

    fn seek(&mut self, frame: u64) -> io::Result<()> {
        self.position = frame.min(self.frames);
        let offset = self.position * (self.channels * self.encoding.bytes) as u64;
        self.file.seek(SeekFrom::Start(self.start + offset)).map(drop)
    }
}
