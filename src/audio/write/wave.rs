//! WAV, which becomes RF64 (EBU Tech 3306) when it outgrows 32-bit sizes.

use std::io::{self, Write};

use lofty::tag::TagType;

use super::Tags;
use super::broadcast::{Broadcast, axml};
use crate::audio::file::Cause;
use crate::audio::{SampleFormat, Spec};
use crate::time::Samples;

const EXTENSIBLE: u16 = 0xfffe;
/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: &[u8; 14] = b"\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
/// The size of `ds64`: three 64-bit sizes and an empty table. A small file keeps it as `JUNK`.
const DS64_BYTES: usize = 28;

pub struct WaveEncoder {
    spec: Spec,
    sample_bytes: usize,
    data_bytes: u64,
    bytes: Vec<u8>,
    /// The chunks before the format, and those after the sound.
    leader: Vec<u8>,
    trailer: Vec<u8>,
}

impl WaveEncoder {
    pub fn new(spec: Spec) -> Self {
        let sample_bytes = match spec.format {
            SampleFormat::Int(bits) => usize::from(bits / 8),
            SampleFormat::Float => 4,
            SampleFormat::Double => 8,
        };
        let [bytes, leader, trailer] = [const { Vec::new() }; 3];
        Self { spec, sample_bytes, data_bytes: 0, bytes, leader, trailer }
    }

    /// Adds the tags twice, since some players read only RIFF's own list, and others only ID3.
    pub fn tagged(mut self, tags: &Tags) -> Result<Self, Cause> {
        self.trailer.extend(tags.encoded(TagType::RiffInfo)?);
        let mut id3 = tags.encoded(TagType::Id3v2)?;
        if !id3.is_empty() {
            id3.resize(id3.len().next_multiple_of(2), 0);
            self.trailer.extend(chunk(b"id3 ", &id3));
        }
        Ok(self)
    }

    pub fn set_ixml(&mut self, xml: &str) {
        self.trailer.extend(xml_chunk(b"iXML", xml));
    }

    /// Makes the file a broadcast one. It must come before the first header is written.
    pub fn set_broadcast(&mut self, broadcast: &Broadcast, tags: &Tags) {
        self.leader = chunk(b"bext", &broadcast.bext(&tags.title));
        if !tags.isrc.is_empty() {
            self.trailer.extend(xml_chunk(b"axml", &axml(&tags.isrc)));
        }
    }

    pub fn write(&mut self, words: &[i32], file: &mut impl Write) -> io::Result<()> {
        // A 64-bit float comes as two words.
        self.bytes.resize(words.len() * self.sample_bytes.min(4), 0);
        match self.sample_bytes {
            1 => {
                self.bytes.iter_mut().zip(words).for_each(|(byte, word)| *byte = (word + 128) as u8)
            }
            2 => pack::<2>(words, &mut self.bytes),
            3 => pack::<3>(words, &mut self.bytes),
            _ => pack::<4>(words, &mut self.bytes),
        }
        self.data_bytes += self.bytes.len() as u64;
        file.write_all(&self.bytes)
    }

    /// Where in the file the next sample goes.
    pub fn end_of_data(&self) -> u64 {
        self.header().len() as u64 + self.data_bytes
    }

    /// Goes on as if just so much had been written.
    pub fn cut_to(&mut self, length: Samples) {
        self.data_bytes = length.0 * (self.sample_bytes * self.spec.channels) as u64;
    }

    pub fn finish(&self, file: &mut impl Write) -> io::Result<()> {
        file.write_all(&[0][..(self.data_bytes % 2) as usize])?;
        file.write_all(&self.trailer)
    }

    pub fn header(&self) -> Vec<u8> {
        let data = self.data_bytes;
        let frames = data / (self.sample_bytes * self.spec.channels) as u64;
        let small = |size: u64| u32::try_from(size).unwrap_or(u32::MAX).to_le_bytes();
        let mut description = [self.leader.clone(), chunk(b"fmt ", &self.format())].concat();
        if self.spec.format >= SampleFormat::Float {
            description.extend(chunk(b"fact", &small(frames)));
        }
        // The word WAVE, and the headers of the first chunk and of the data.
        let around = 4 + 8 + DS64_BYTES + description.len() + 8 + self.trailer.len();
        let riff = around as u64 + data.next_multiple_of(2);
        let (kind, sizes, data) = if riff < u64::from(u32::MAX) {
            (b"RIFF", chunk(b"JUNK", &[0; DS64_BYTES]), data)
        } else {
            let sizes = [riff, data, frames, 0].map(u64::to_le_bytes).concat();
            (b"RF64", chunk(b"ds64", &sizes[..DS64_BYTES]), u64::MAX)
        };
        [kind, &small(riff), b"WAVE", &sizes[..], &description, b"data", &small(data)].concat()
    }

    fn format(&self) -> Vec<u8> {
        let Spec { rate, channels, format } = self.spec;
        let tag: u16 = if format >= SampleFormat::Float { 3 } else { 1 };
        let (frame_bytes, bits) = (self.sample_bytes * channels, self.sample_bytes as u16 * 8);
        // Mono and stereo get the plain header, which every program reads.
        let extensible = channels > 2;
        let mut body = Vec::new();
        body.extend(if extensible { EXTENSIBLE } else { tag }.to_le_bytes());
        body.extend((channels as u16).to_le_bytes());
        body.extend([rate, rate * frame_bytes as u32].map(u32::to_le_bytes).concat());
        body.extend([frame_bytes as u16, bits].map(u16::to_le_bytes).concat());
        if extensible {
            // The extension's size, the valid bits, and no loudspeaker positions: these are tracks.
            body.extend([22, bits, 0, 0, tag].map(u16::to_le_bytes).concat());
            body.extend(GUID_TAIL);
        } else if format >= SampleFormat::Float {
            body.extend([0, 0]);
        }
        body
    }
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body].concat()
}

fn xml_chunk(id: &[u8; 4], xml: &str) -> Vec<u8> {
    chunk(id, [xml, &" "[..xml.len() % 2]].concat().as_bytes())
}

fn pack<const N: usize>(words: &[i32], bytes: &mut [u8]) {
    for (sample, word) in bytes.as_chunks_mut::<N>().0.iter_mut().zip(words) {
        sample.copy_from_slice(&word.to_le_bytes()[..N]);
    }
}

#[cfg(all(test, unix))] // Elsewhere the file would not be sparse.
mod tests {
    use super::*;
    use crate::audio::{Reader, Source};

    #[test]
    fn past_four_gigabytes_the_header_is_rf64_and_no_longer() {
        let spec = Spec { rate: 96_000, channels: 2, format: SampleFormat::Int(24) };
        let large = WaveEncoder { data_bytes: 6_000_000_000, ..WaveEncoder::new(spec) }.header();
        assert_eq!(
            (&large[..4], large.len()),
            (&b"RF64"[..], WaveEncoder::new(spec).header().len())
        );
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&large).unwrap();
        file.as_file().set_len(large.len() as u64 + 6_000_000_000).unwrap();
        let reader = Reader::open(&Source::file(file.path())).unwrap();
        assert_eq!((reader.length(), reader.warnings()), (Samples(1_000_000_000), &[][..]));
    }
}
