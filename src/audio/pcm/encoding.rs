//! Converting stored samples to floats, in loops that the compiler turns into vector instructions.

use fearless_simd::{Level, dispatch};

use crate::audio::SampleFormat;
use crate::audio::file::{Cause, unsupported};

/// The factor from integers to floats. All widths are first moved to the top of an `i32`.
const SCALE: f32 = 1.0 / (1u64 << 31) as f32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Number {
    Signed,
    /// Integers whose silence is half the range, as in 8-bit WAV.
    Unsigned,
    Float,
}

/// How one sample is stored.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Encoding {
    number: Number,
    pub bytes: usize,
    big_endian: bool,
}

impl Encoding {
    pub fn new(number: Number, bytes: u64, big_endian: bool) -> Result<Self, Cause> {
        match (number, bytes) {
            (Number::Signed, 1..=4) | (Number::Unsigned, 1) | (Number::Float, 4 | 8) => {
                Ok(Self { number, bytes: bytes as usize, big_endian })
            }
            _ => Err(unsupported(&format!("a sample size of {} bits", bytes * 8))),
        }
    }

    pub fn is_float(self) -> bool {
        self.number == Number::Float
    }

    /// The format of samples in which `bits` count.
    pub fn format(self, bits: u32) -> SampleFormat {
        match (self.number, self.bytes) {
            (Number::Float, 4) => SampleFormat::Float,
            (Number::Float, _) => SampleFormat::Double,
            _ => SampleFormat::Int(bits as u8),
        }
    }

    /// Decodes a wide format: 32-bit integers or 64-bit floats.
    pub fn decode_wide(self, bytes: &[u8], samples: &mut [f64]) {
        if self.is_float() {
            self.each(bytes, samples, f64::from_le_bytes);
        } else {
            self.each(bytes, samples, |b| f64::from(i32::from_le_bytes(b)) * f64::from(SCALE));
        }
    }

    pub fn decode(self, bytes: &[u8], samples: &mut [f32]) {
        dispatch!(Level::new(), _ => self.convert(bytes, samples));
    }

    // Inlined so that it is compiled anew for each set of instructions.
    #[inline(always)]
    fn convert(self, bytes: &[u8], samples: &mut [f32]) {
        let int = |bytes| i32::from_le_bytes(bytes) as f32 * SCALE;
        let short = |bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0;
        match (self.number, self.bytes) {
            (Number::Unsigned, _) => self.each(bytes, samples, |[a]| int([0, 0, 0, a ^ 0x80])),
            (Number::Signed, 1) => self.each(bytes, samples, |[a]| int([0, 0, 0, a])),
            (Number::Signed, 2) => self.each(bytes, samples, short),
            (Number::Signed, 3) => self.each(bytes, samples, |[a, b, c]| int([0, a, b, c])),
            (Number::Signed, _) => self.each(bytes, samples, int),
            (Number::Float, 4) => self.each(bytes, samples, f32::from_le_bytes),
            (Number::Float, _) => self.each(bytes, samples, |b| f64::from_le_bytes(b) as f32),
        }
    }

    /// Fills `out` through `convert`, which gets each sample's bytes, the least significant first.
    #[inline(always)]
    fn each<const N: usize, S>(self, bytes: &[u8], out: &mut [S], convert: impl Fn([u8; N]) -> S) {
        let pairs = out.iter_mut().zip(bytes.as_chunks::<N>().0);
        if self.big_endian {
            for (out, bytes) in pairs {
                *out = convert(std::array::from_fn(|i| bytes[N - 1 - i]));
            }
        } else {
            for (out, &bytes) in pairs {
                *out = convert(bytes);
            }
        }
    }
}
