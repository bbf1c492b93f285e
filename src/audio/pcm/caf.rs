//! The header of Apple's Core Audio Format.

use std::fs::File;
use std::io;

use super::chunks::{Chunk, Chunks, Dialect, required};
use super::encoding::{Encoding, Number};
use super::{PcmFormat, PcmHeader};
use crate::audio::file::Cause;
use crate::audio::spliced::{Piece, bytes_at};

/// The edit count that comes before the samples.
const PREAMBLE_BYTES: u64 = 4;
const FORMAT_BYTES: u64 = 32;
/// The most of a table of packets that is read. That of the longest take fits.
const MAX_TABLE_BYTES: u64 = 64 << 20;
// Format flags.
const FLOAT: u64 = 1;
const LITTLE_ENDIAN: u64 = 2;

pub(super) fn header(chunks: &mut Chunks) -> Result<PcmHeader, Cause> {
    let (mut format, mut data) = (None, None);
    while let Some(chunk) = chunks.next()? {
        match &chunk.id {
            b"desc" if format.is_none() => format = Some(chunks.body(chunk)?),
            b"data" if data.is_none() => data = Some(chunks.data(chunk)?.skip(PREAMBLE_BYTES)),
            _ => {}
        }
    }
    let (format, data) = required(format, data)?;
    let field = |at, size| Dialect::Caf.number(&format, at, size);
    let (flags, frame_bytes, channels) = (field(12, 4)?, field(16, 4)?, field(24, 4)?);
    if format.get(8..12) != Some(b"lpcm") {
        return Ok((None, data));
    }
    if !frame_bytes.is_multiple_of(channels) {
        return Err("the header is damaged: its channels and frame size disagree".into());
    }
    let number = if flags & FLOAT == 0 { Number::Signed } else { Number::Float };
    let rate = f64::from_bits(field(0, 8)?).round() as u32;
    let encoding =
        Encoding::new(number, frame_bytes / channels.max(1), flags & LITTLE_ENDIAN == 0)?;
    let (channels, bits) = (channels as usize, field(28, 4)? as u32);
    Ok((Some(PcmFormat { rate, channels, encoding, bits }), data))
}

/// The pieces of a view of compressed CAF that Symphonia reads, or none if `file` is no CAF.
///
/// It wants each chunk to end where its content does, and the last with the file. But libsndfile
/// pads the table of packets and the sound, and files are cut short.
pub fn mended(mut file: &File) -> io::Result<Option<Vec<Piece>>> {
    let start = bytes_at(&mut file, 0, 8)?;
    if !start.starts_with(b"caff") {
        return Ok(None);
    }
    let (length, found) = (file.metadata()?.len(), all_chunks(file)?);
    let (mut pieces, mut format) = (vec![Piece::Bytes(start)], Vec::new());
    for id in [b"desc", b"kuki", b"pakt", b"data"] {
        if let Some(chunk) = found.iter().find(|chunk| &chunk.id == id) {
            let mut size = chunk.size.min(length - chunk.start);
            match id {
                b"desc" => format = bytes_at(&mut file, chunk.start, size.min(FORMAT_BYTES))?,
                b"pakt" => {
                    let table = bytes_at(&mut file, chunk.start, size.min(MAX_TABLE_BYTES))?;
                    size = unpadded(&table, &format).unwrap_or(size);
                }
                _ => {}
            }
            pieces.push(Piece::Bytes([&id[..], &size.to_be_bytes()].concat()));
            pieces.push(Piece::File(chunk.start..chunk.start + size));
        }
    }
    Ok(Some(pieces))
}

/// The size of a table of packets. For each, it lists whichever of its bytes and frames the format
/// leaves open, as a number that ends with a byte below 128.
fn unpadded(table: &[u8], format: &[u8]) -> Option<u64> {
    const HEADER_BYTES: usize = 24;
    let open = format.get(16..24)?.chunks(4).filter(|field| *field == [0; 4]).count();
    let packets = usize::try_from(u64::from_be_bytes(*table.first_chunk()?)).ok()?;
    let ends = (1..).zip(table).skip(HEADER_BYTES).filter(|&(_, &byte)| byte < 0x80);
    let mut ends = std::iter::once(HEADER_BYTES as u64).chain(ends.map(|(end, _)| end));
    ends.nth(packets.checked_mul(open)?)
}

/// Whether a CAF says which speaker each channel is for.
pub fn names_speakers(file: &File) -> io::Result<bool> {
    Ok(all_chunks(file)?.iter().any(|chunk| &chunk.id == b"chan"))
}

fn all_chunks(file: &File) -> io::Result<Vec<Chunk>> {
    let mut chunks = Chunks::new(file.try_clone()?, Dialect::Caf)?;
    std::iter::from_fn(|| chunks.next().transpose()).collect()
}
