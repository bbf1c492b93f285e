//! Stored samples to floats, in loops that the compiler turns into vector instructions.

use crate::audio::file::{Fault, unsupported};

/// Integers are moved to the top of an `i32`, so one scale serves all widths.
const SCALE: f32 = 1.0 / (1u64 << 31) as f32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Number {
    Signed,
    /// Silence is half the range: the form of 8-bit WAV.
    Unsigned,
    Float,
}

/// How one sample is stored.
#[derive(Debug, Clone, Copy)]
pub struct Encoding {
    number: Number,
    pub bytes: usize,
    big_endian: bool,
}

impl Encoding {
    pub fn new(number: Number, bytes: u64, big_endian: bool) -> Result<Self, Fault> {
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

    pub fn decode(self, bytes: &[u8], samples: &mut [f32]) {
        let int = |bytes| i32::from_le_bytes(bytes) as f32 * SCALE;
        let short = |bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0;
        match (self.number, self.bytes) {
            (Number::Unsigned, _) => self.each(bytes, samples, |[a]| int([0, 0, 0, a ^ 0x80])),
            (Number::Signed, 1) => self.each(bytes, samples, |[a]| int([0, 0, 0, a])),
            (Number::Signed, 2) => self.each(bytes, samples, short),
            (Number::Signed, 3) => {
                let done = if self.big_endian { 0 } else { decode_24_by_fours(bytes, samples) };
                self.each(&bytes[done * 3..], &mut samples[done..], |[a, b, c]| int([0, a, b, c]));
            }
            (Number::Signed, _) => self.each(bytes, samples, int),
            (Number::Float, 4) => self.each(bytes, samples, f32::from_le_bytes),
            (Number::Float, _) => self.each(bytes, samples, |b| f64::from_le_bytes(b) as f32),
        }
    }

    /// `convert` is given each sample's bytes, the least significant first.
    fn each<const N: usize>(self, bytes: &[u8], out: &mut [f32], convert: impl Fn([u8; N]) -> f32) {
        let pairs = out.iter_mut().zip(bytes.as_chunks::<N>().0);
        if self.big_endian {
            pairs
                .for_each(|(out, bytes)| *out = convert(std::array::from_fn(|i| bytes[N - 1 - i])));
        } else {
            pairs.for_each(|(out, &bytes)| *out = convert(bytes));
        }
    }
}

/// The studio's usual format: four samples from three whole words. Returns how many were done.
fn decode_24_by_fours(bytes: &[u8], samples: &mut [f32]) -> usize {
    let fours = samples.as_chunks_mut::<4>().0;
    for (four, bytes) in fours.iter_mut().zip(bytes.as_chunks::<12>().0) {
        let word = |at: usize| i32::from_le_bytes(std::array::from_fn(|i| bytes[at + i]));
        let words = [word(0) << 8, word(2), word(5), word(8)];
        *four = words.map(|word| (word & !0xff) as f32 * SCALE);
    }
    fours.len() * 4
}
