//! The header of WAV, Broadcast WAV, RF64 and BW64 (EBU Tech 3306) and Sony's Wave64.

use super::chunks::{Chunks, Dialect, required};
use super::encoding::{Encoding, Number};
use super::{PcmFormat, PcmHeader};
use crate::audio::file::Cause;

// Format tags.
const INTEGER: u64 = 1;
const FLOAT: u64 = 3;
const EXTENSIBLE: u64 = 0xfffe;

/// Reads the header, and leaves the bodies of a recorder's notes in `bext` and `ixml`.
pub(super) fn header(
    chunks: &mut Chunks,
    dialect: Dialect,
    bext: &mut Vec<u8>,
    ixml: &mut Vec<u8>,
) -> Result<PcmHeader, Cause> {
    let (mut format, mut data, mut large_size) = (None, None, None);
    while let Some(chunk) = chunks.next()? {
        match &chunk.id {
            b"ds64" => large_size = Some(dialect.number(&chunks.body(chunk)?, 8, 8)?),
            b"fmt " if format.is_none() => format = Some(chunks.body(chunk)?),
            b"data" if data.is_none() => {
                let chunk = chunks.with_true_size(chunk, large_size)?;
                data = Some(chunks.data(chunk)?);
            }
            b"bext" => *bext = chunks.body(chunk)?,
            b"iXML" => *ixml = chunks.body(chunk)?,
            _ => {}
        }
    }
    let (format, data) = required(format, data)?;
    Ok((read_format(&format, dialect)?, data))
}

/// Reads the body of the `fmt ` chunk. Gives nothing for compressed sound.
pub(super) fn read_format(format: &[u8], dialect: Dialect) -> Result<Option<PcmFormat>, Cause> {
    let field = |at, size| dialect.number(format, at, size);
    let (mut tag, channels, rate) = (field(0, 2)?, field(2, 2)?, field(4, 4)? as u32);
    let (frame_bytes, mut bits) = (field(12, 2)?, field(14, 2)?);
    let mut bytes = bits.div_ceil(8);
    if tag == EXTENSIBLE {
        // In RIFX the tag is the first two bytes of a GUID for SoX, and the first four for others.
        let short = field(24, 2)?;
        (bits, tag) = (field(18, 2)?, if short == 0 { field(24, 4)? } else { short });
    }
    let number = match tag {
        INTEGER if bytes == 1 => Number::Unsigned,
        INTEGER => Number::Signed,
        FLOAT => Number::Float,
        _ => return Ok(None),
    };
    if channels > 0 && frame_bytes != channels * bytes {
        let rate_agrees = |frame_bytes| field(8, 4).ok() == Some(u64::from(rate) * frame_bytes);
        if bytes == 3 && frame_bytes == channels * 4 {
            // Whether the 24 bits are the high or the low ones is not said, so all 32 count.
            (bytes, bits) = (4, 32);
        } else if !rate_agrees(channels * bytes) {
            return Err("the header is damaged: its sample size and frame size disagree".into());
        }
    }
    let encoding = Encoding::new(number, bytes, dialect.is_big_endian())?;
    Ok(Some(PcmFormat { rate, channels: channels as usize, encoding, bits: bits as u32 }))
}
