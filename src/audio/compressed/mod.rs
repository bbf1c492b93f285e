//! Compressed sound, through Symphonia, on a timeline that starts at the first real sample.

mod ahead;
mod chain;
mod codec;
mod flac;
mod opus;
mod stream;
mod timing;
mod track;

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Metadata;
use super::file::{Cause, Decoder, OpenedSound, SoundHeader, Warnings, mend_floats, unsupported};
use crate::error::catch_panic;
use crate::files::has_extension;
use stream::PacketStream;

/// The longest hole in the time stamps that is taken for lost sound, and not for damage.
const MAX_GAP_SECONDS: i64 = 600;
/// Frames by which lossy files' stated lengths are out in the ordinary way: two long packets.
const LENGTH_SLACK: u64 = 4608;

/// Frames by which time stamps may jump with nothing lost.
const ORDINARY_GAP: i64 = 256;

/// The name of a camera's format that no reader here opens, by extension: not all have a signature.
pub fn unreadable_video(path: &Path) -> Option<&'static str> {
    const NAMES: [(&[&str], &str); 4] = [
        (&["avi"], "AVI"),
        (&["m2ts", "mts"], "AVCHD"),
        (&["mpg"], "MPEG video"),
        (&["mxf"], "MXF"),
    ];
    NAMES.iter().find(|(extensions, _)| has_extension(path, extensions)).map(|&(_, name)| name)
}

pub fn recognizes(start: &[u8]) -> bool {
    const SIGNATURES: [&[u8]; 4] = [b"fLaC", b"OggS", b"ID3", b"\x1a\x45\xdf\xa3"];
    /// The brands of photographs, which come in MP4's container too.
    const PICTURES: [&[u8]; 6] = [b"heic", b"heix", b"mif1", b"msf1", b"avif", b"crx "];
    // MPEG layer 2 or 3, or ADTS. Layer 1 would take in UTF-16's byte-order mark.
    let frame = matches!(start, [0xff, second, ..] if second & 0xe0 == 0xe0 && second & 6 != 6);
    let movie = super::movie::recognizes(start)
        && !PICTURES.contains(&start.get(8..12).unwrap_or_default());
    frame || movie || SIGNATURES.iter().any(|signature| start.starts_with(signature))
}

pub fn open(path: &Path, start: &[u8], warnings: &mut Warnings) -> Result<OpenedSound, Cause> {
    // Symphonia hunts for MPEG frames anywhere, and would find some in any damaged file.
    let named_mpeg = has_extension(path, &["mp2", "mp3", "aac"]);
    if !(recognizes(start) || super::pcm::recognizes(start) || named_mpeg) {
        let unknown = "this is not sound in a known format, or its header is destroyed";
        return Err(unreadable_video(path).map_or(unknown.into(), unsupported));
    }
    let mut links = chain::links(path)?.into_iter().map(|link| open_link(path, &link, warnings));
    let first = links.next().expect("a file is at least one link")?;
    let others: Vec<_> = links.map(Result::ok).collect();
    Ok(if others.is_empty() { first } else { chain::joined(first, others, warnings) })
}

fn open_link(
    path: &Path,
    link: &Range<u64>,
    warnings: &mut Warnings,
) -> Result<OpenedSound, Cause> {
    let mut stream =
        guarded(|| PacketStream::open(path, link, warnings).map_err(io::Error::other))?;
    let frames = match stream.timing.frames {
        None => guarded(|| stream.count_frames(path))?,
        Some(stated) => stated,
    };
    let header = SoundHeader { spec: stream.spec, frames, metadata: Metadata::default() };
    let block = DecodedPacket::default();
    let decoder = CompressedDecoder { path: path.to_owned(), stream, block, position: 0 };
    Ok((header, Box::new(decoder)))
}

/// Turns a decoder's panic on a damaged file into an error for that file alone.
fn guarded<T>(work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    catch_panic(work).unwrap_or_else(|_| Err(io::Error::other("the file is too damaged to decode")))
}

/// One packet's sound.
#[derive(Default)]
struct DecodedPacket {
    /// The frame of the first sample: negative within the encoder's delay.
    start: i64,
    samples: Vec<f32>,
    /// The same samples with every bit, if the format is wide.
    wide: Vec<f64>,
}

/// A decoder that lays packets at their times, so that a lost one leaves silence and no shift.
struct CompressedDecoder {
    path: PathBuf,
    stream: PacketStream,
    block: DecodedPacket,
    position: i64,
}

impl CompressedDecoder {
    fn block_end(&self) -> i64 {
        self.block.start + (self.block.samples.len() / self.stream.spec.channels) as i64
    }

    /// Decodes until a block ends after the position; false at the end of the file.
    fn advance(&mut self, warnings: &mut Warnings) -> io::Result<bool> {
        let spec = self.stream.spec;
        while self.block_end() <= self.position || self.block.samples.is_empty() {
            let reached = self.block_end();
            let more = self.stream.next(&mut self.block, self.position, warnings)?;
            let gap = self.block.start - self.position;
            if !more || gap > MAX_GAP_SECONDS * i64::from(spec.rate) {
                self.stream.end();
                self.block = DecodedPacket { start: reached, ..DecodedPacket::default() };
                if let Some(warning) = self.stream.timing.shortfall(reached, spec.rate) {
                    warnings.add(warning);
                }
                return Ok(false);
            }
            if gap > ORDINARY_GAP && !self.block.samples.is_empty() {
                warnings.add(stream::DAMAGED);
            }
            spec.check_length(self.block.start.max(0) as u64).map_err(io::Error::other)?;
            mend_floats(&mut self.block.samples, warnings);
            mend_floats(&mut self.block.wide, warnings);
        }
        Ok(true)
    }

    fn fill<S: Copy + Default>(
        &mut self,
        interleaved: &mut [S],
        samples: fn(&DecodedPacket) -> &[S],
        warnings: &mut Warnings,
    ) -> io::Result<usize> {
        let channels = self.stream.spec.channels;
        let wanted = interleaved.len() / channels;
        let mut done = 0;
        while done < wanted && self.advance(warnings)? {
            let offset = usize::try_from(self.position - self.block.start);
            let until = if offset.is_ok() { self.block_end() } else { self.block.start };
            let frames = (wanted - done).min((until - self.position) as usize);
            let out = &mut interleaved[done * channels..][..frames * channels];
            match offset {
                Ok(at) => out.copy_from_slice(&samples(&self.block)[at * channels..][..out.len()]),
                Err(_) => out.fill(S::default()),
            }
            done += frames;
            self.position += frames as i64;
        }
        Ok(done)
    }
}

impl Decoder for CompressedDecoder {
    fn read(&mut self, interleaved: &mut [f32], warnings: &mut Warnings) -> io::Result<usize> {
        guarded(|| self.fill(interleaved, |block| &block.samples, warnings))
    }

    fn read_wide(&mut self, interleaved: &mut [f64], warnings: &mut Warnings) -> io::Result<usize> {
        guarded(|| self.fill(interleaved, |block| &block.wide, warnings))
    }

    fn seek(&mut self, frame: u64) -> io::Result<()> {
        let frame = frame.min(timing::FARTHEST as u64) as i64;
        let near = self.position..=self.position + self.stream.pre_roll();
        let behind = frame < self.position;
        self.position = frame;
        if near.contains(&frame) {
            return Ok(());
        }
        guarded(|| {
            if self.stream.seek(&self.path, frame, behind)? {
                self.block = DecodedPacket::default();
            }
            Ok(())
        })
    }
}
