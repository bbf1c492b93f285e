//! The header of AIFF and AIFF-C.

use super::chunks::{Chunks, Dialect, required};
use super::encoding::{Encoding, Number};
use super::{PcmFormat, PcmHeader};
use crate::audio::file::Cause;

/// The offset and block size that come before the samples.
const PREAMBLE_BYTES: u64 = 8;
/// The exponent's bias in the rate's 80-bit float, with the mantissa taken as an integer.
const EXPONENT_BIAS: i32 = 16383 + 63;

pub(super) fn header(chunks: &mut Chunks) -> Result<PcmHeader, Cause> {
    let (mut format, mut data) = (None, None);
    while let Some(mut chunk) = chunks.next()? {
        match &chunk.id {
            b"COMM" if format.is_none() => format = Some(chunks.body(chunk)?),
            b"SSND" if data.is_none() => {
                let whole = chunks.data(chunk)?;
                chunk.size = PREAMBLE_BYTES;
                let offset = Dialect::Aiff.number(&chunks.body(chunk)?, 0, 4)?;
                data = Some(whole.skip(PREAMBLE_BYTES + offset));
            }
            _ => {}
        }
    }
    let (format, data) = required(format, data)?;
    let field = |at, size| Dialect::Aiff.number(&format, at, size);
    let bits = field(6, 2)?;
    let encoding = match &format.get(18..22).unwrap_or(b"NONE").to_ascii_lowercase()[..] {
        b"none" | b"twos" => Encoding::new(Number::Signed, bits.div_ceil(8), true),
        b"sowt" => Encoding::new(Number::Signed, bits.div_ceil(8), false),
        b"raw " => Encoding::new(Number::Unsigned, 1, true),
        b"in24" => Encoding::new(Number::Signed, 3, true),
        b"in32" => Encoding::new(Number::Signed, 4, true),
        b"fl32" => Encoding::new(Number::Float, 4, true),
        b"fl64" => Encoding::new(Number::Float, 8, true),
        _ => return Ok((None, data)),
    }?;
    let rate = field(10, 8)? as f64 * 2f64.powi(field(8, 2)? as i32 - EXPONENT_BIAS);
    let (rate, channels) = (rate.round() as u32, field(0, 2)? as usize);
    Ok((Some(PcmFormat { rate, channels, encoding, bits: bits as u32 }), data))
}
