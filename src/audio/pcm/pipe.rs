//! Sound that arrives through a pipe, passed on as soon as it is there.

use std::io::{self, BufRead, Read};

use super::chunks::Dialect;
use super::encoding::{Encoding, Number};
use super::wave::read_format;
use super::{Cause, PcmFormat, dialect};
use crate::audio::{SampleFormat, Spec};
use crate::error::{Error, Result};

/// The bytes of the longest header: far more than any program puts before the sound.
const LONGEST_HEADER: u64 = 16 << 20;
const NOT_WAV: &str = "this is not uncompressed WAV; for bare 16-bit samples, give their --rate";

pub struct Pipe<Input> {
    pub rate: u32,
    pub channels: usize,
    name: &'static str,
    input: Input,
    encoding: Encoding,
    /// Bytes that are not yet decoded.
    pending: Vec<u8>,
    samples: Vec<f32>,
}

impl<Input: BufRead> Pipe<Input> {
    /// Reads a WAV header. Its lengths are not believed: a program that records can't know them.
    pub fn wav(name: &'static str, mut input: Input) -> Result<Self> {
        let format = header(&mut input.by_ref().take(LONGEST_HEADER));
        Self::new(name, input, format.map_err(|cause| Error::file(name, cause))?)
    }

    /// Reads signed 16-bit samples, the low byte first, with no header.
    pub fn bare(name: &'static str, mut input: Input, rate: u32, channels: usize) -> Result<Self> {
        if input.fill_buf().is_ok_and(|start| dialect(start).is_some()) {
            return Err(Error::file(name, "this has a header, so leave out --rate"));
        }
        let encoding = Encoding::new(Number::Signed, 2, false).expect("16 bits are supported");
        Self::new(name, input, PcmFormat { rate, channels, encoding, bits: 16 })
    }

    fn new(name: &'static str, input: Input, format: PcmFormat) -> Result<Self> {
        let PcmFormat { rate, channels, encoding, .. } = format;
        let spec = Spec { rate, channels, format: SampleFormat::Float };
        spec.check().map_err(|cause| Error::file(name, cause))?;
        Ok(Self { rate, channels, name, input, encoding, pending: Vec::new(), samples: Vec::new() })
    }

    /// Waits for the next interleaved samples, which need not be whole frames. None at the end.
    pub fn read(&mut self) -> Result<Option<&[f32]>> {
        let arrived = self.input.fill_buf().map_err(|fault| Error::file(self.name, fault))?;
        let count = arrived.len();
        self.pending.extend_from_slice(arrived);
        self.input.consume(count);
        self.samples.resize(self.pending.len() / self.encoding.bytes, 0.0);
        self.encoding.decode(&self.pending, &mut self.samples);
        self.pending.drain(..self.samples.len() * self.encoding.bytes);
        Ok((count > 0).then_some(&self.samples))
    }
}

fn header(input: &mut impl Read) -> std::result::Result<PcmFormat, Cause> {
    let mut next = |count: u64| -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        input.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let start = next(12)?;
    if start.is_empty() {
        return Err("nothing came in".into());
    }
    let dialect = dialect(&start).filter(|it| matches!(it, Dialect::Riff | Dialect::Rifx));
    let (dialect, mut format) = (dialect.ok_or(NOT_WAV)?, None);
    loop {
        let chunk = next(8)?;
        let size = dialect.number(&chunk, 4, 4)?;
        match &chunk[..4] {
            b"data" => return Ok(format.ok_or(NOT_WAV)?),
            b"fmt " => format = read_format(&next(size.next_multiple_of(2))?, dialect)?,
            _ => drop(next(size.next_multiple_of(2))?),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::BufReader;

    use super::*;

    /// 24-bit stereo at 8 kHz, with an odd chunk and the zero lengths of a recording in progress.
    const WAV: &[u8] = b"RIFF\0\0\0\0WAVEJUNK\x01\0\0\0x\0fmt \x10\0\0\0\x01\0\x02\0\x40\x1f\0\0\
        \x80\xbb\0\0\x06\0\x18\0data\0\0\0\0\0\0\x40\0\0\xe0\0\0\x10\0";

    fn all(mut pipe: Pipe<impl BufRead>) -> Vec<f32> {
        let mut samples = Vec::new();
        while let Some(block) = pipe.read().unwrap() {
            samples.extend_from_slice(block);
        }
        samples
    }

    #[test]
    fn samples_are_whole_however_the_bytes_arrive() {
        for size in [1, 2, 5, 1000] {
            let pipe = Pipe::wav("in", BufReader::with_capacity(size, WAV)).unwrap();
            assert_eq!((pipe.rate, pipe.channels), (8000, 2));
            assert_eq!(all(pipe), [0.5, -0.25, 0.125]);
        }
        assert_eq!(all(Pipe::bare("in", &b"\0\x40\0\xe0"[..], 8000, 1).unwrap()), [0.5, -0.25]);
    }

    #[test]
    fn a_missing_or_unexpected_header_is_never_taken_for_sound() {
        let refusal = |bytes| Pipe::wav("in", bytes).err().unwrap().to_string();
        assert!(refusal(&[0; 64][..]).contains("--rate"));
        assert!(refusal(&WAV[..30]).contains("cut short"));
        assert_eq!(refusal(&[]), "in: nothing came in");
        assert!(Pipe::bare("in", WAV, 8000, 2).is_err());
        assert!(Pipe::bare("in", &[0; 4][..], 8000, 0).is_err());
    }
}
