//! The header of Apple's Core Audio Format.

use super::chunks::{Chunks, Dialect, required};
use super::encoding::{Encoding, Number};
use super::{PcmFormat, PcmHeader};
use crate::audio::file::Cause;

/// The edit count that comes before the samples.
const PREAMBLE_BYTES: u64 = 4;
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
