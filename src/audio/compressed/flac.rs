//! A FLAC file (RFC 9639) as Symphonia needs it: a header that agrees with the frames, and no tags.

use std::fs::File;
use std::io;

use symphonia::core::checksum::{Crc8Ccitt, Crc16Ansi};
use symphonia::core::io::Monitor;

use super::codec::CHANGES;
use crate::audio::file::unsupported;
use crate::audio::spliced::{Piece, bytes_at};

// Kinds of metadata block, and the flag on the last one.
const STREAM_INFO: u8 = 0;
const SEEK_TABLE: u8 = 3;
const LAST: u8 = 0x80;
const STREAM_INFO_BYTES: usize = 34;
/// The most metadata blocks that are visited in a damaged file. Real files have a dozen.
const MAX_BLOCKS: usize = 10_000;
/// The longest header of a frame.
const HEADER_BYTES: u64 = 16;
/// The least block size that a header may state.
const LEAST_BLOCK: u16 = 16;
/// The bytes at the end in which the last frame is sought, in turn: a tag may hold pictures.
const TAILS: [u64; 3] = [1 << 15, 1 << 20, 1 << 25];
/// The bits of the header's 8 bytes from the sample rate on that hold the count of samples.
const COUNT: u64 = (1 << 36) - 1;

/// The pieces of a sound view of `file`, or none if it is no FLAC or is too damaged to mend.
pub fn mended(file: &mut File) -> io::Result<Option<Vec<Piece>>> {
    let mut position = match bytes_at(file, 0, 10)?[..] {
        [b'I', b'D', b'3', _, _, flags, a, b, c, d] => {
            let size = [a, b, c, d].iter().fold(0, |size, &byte| size << 7 | u64::from(byte));
            size + if flags & 0x10 == 0 { 10 } else { 20 }
        }
        _ => 0,
    };
    if bytes_at(file, position, 4)? != b"fLaC" {
        return Ok(None);
    }
    position += 4;
    let (mut info, mut seek_table) = (Vec::new(), Vec::new());
    for _ in 0..MAX_BLOCKS {
        let [kind, a, b, c] = bytes_at(file, position, 4)?[..] else { return Ok(None) };
        let size = u64::from(u32::from_be_bytes([0, a, b, c]));
        match kind & !LAST {
            STREAM_INFO if info.is_empty() => info = bytes_at(file, position + 4, size)?,
            SEEK_TABLE => seek_table = bytes_at(file, position + 4, size)?,
            _ => {}
        }
        position += 4 + size;
        if kind & LAST != 0 {
            break;
        }
    }
    let first = Frame::parse(&bytes_at(file, position, HEADER_BYTES)?);
    let (Some(first), Ok(mut info)) = (first, <[u8; STREAM_INFO_BYTES]>::try_from(info)) else {
        return Ok(None);
    };
    // Encoders that write into a pipe leave the sizes of blocks and frames at zero, or guess them.
    let block = first.samples.max(LEAST_BLOCK);
    let blocks = if first.is_variable { [LEAST_BLOCK, u16::MAX] } else { [block; 2] };
    info[..4].copy_from_slice(blocks.map(u16::to_be_bytes).as_flattened());
    info[4..10].fill(0);
    let format = info[10..18].iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let mut end = file.metadata()?.len();
    if let Some((last, last_end)) = last_frame(file, position, &first, format)? {
        if Frame::parse(&bytes_at(file, last_end, HEADER_BYTES)?)
            .is_some_and(|it| it.format != first.format)
        {
            return Err(io::Error::other(CHANGES));
        }
        if !first.is_variable && first.samples < LEAST_BLOCK && last.number > first.number {
            return Err(io::Error::other(unsupported("FLAC with blocks of under 16 samples")));
        }
        // Before there was a flag for it, blocks of varying size were numbered by their samples.
        if !first.is_variable
            && last.number > 1
            && last.number + u64::from(last.samples) == format & COUNT
            && block > LEAST_BLOCK
        {
            return Err(io::Error::other(unsupported("FLAC with unmarked blocks of varying size")));
        }
        let held = (last.start(block) + u64::from(last.samples)).saturating_sub(first.start(block));
        // In a file that is cut short, the checksum can agree only by chance.
        if held >= format & COUNT {
            end = last_end;
        }
        if held > format & COUNT {
            info[10..18].copy_from_slice(&(format & !COUNT).to_be_bytes());
        }
    }
    let framed =
        |kind: u8, body: &[u8]| [&[kind], &(body.len() as u32).to_be_bytes()[1..], body].concat();
    let blocks = [framed(STREAM_INFO, &info), framed(SEEK_TABLE | LAST, &seek_table)].concat();
    Ok(Some(vec![Piece::Bytes([b"fLaC", &blocks[..]].concat()), Piece::File(position..end)]))
}

/// The last frame, if it is whole, and where it ends. Its checksum tells that, whatever follows.
fn last_frame(
    file: &mut File,
    frames_start: u64,
    first: &Frame,
    format: u64,
) -> io::Result<Option<(Frame, u64)>> {
    let (channels, bits) = ((format >> 41 & 7) as usize + 1, (format >> 36 & 31) as usize + 1);
    let length = file.metadata()?.len();
    for size in TAILS {
        let start = length.saturating_sub(size).max(frames_start);
        let tail = bytes_at(file, start, size)?;
        let frame_at = |at: usize| {
            let frame = Frame::parse(&tail[at..])?;
            (frame.is_variable == first.is_variable && frame.format == first.format)
                .then_some((at, frame))
        };
        let Some((at, frame)) = (0..tail.len()).rev().find_map(frame_at) else { continue };
        // No encoder makes a frame of twice its samples' own size.
        let most = HEADER_BYTES as usize + channels * (usize::from(frame.samples) * bits / 4 + 16);
        let (mut checksum, mut end) = (Crc16Ansi::new(0), None);
        for (after, &byte) in (start + at as u64 + 1..).zip(&tail[at..]).take(most) {
            checksum.process_byte(byte);
            end = if checksum.crc() == 0 { Some(after) } else { end };
        }
        return Ok(end.map(|end| (frame, end)));
    }
    Ok(None)
}

/// The header of a frame (section 9.1).
struct Frame {
    /// Whether blocks vary in size, and are numbered by their first samples.
    is_variable: bool,
    /// The codes for the sample rate, the depth and the number of channels.
    format: [u8; 3],
    number: u64,
    samples: u16,
}

impl Frame {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0xff, sync @ (0xf8 | 0xf9), sizes, layout, lead, ..] = bytes else { return None };
        // The number is coded as UTF-8 is.
        let ones = lead.leading_ones() as usize;
        let mut at = 4 + ones.max(1);
        let digits = bytes.get(5..at)?.iter().map(|&byte| u64::from(byte & 0x3f));
        let number = digits.fold(u64::from(lead) & 0x7f >> ones, |number, it| number << 6 | it);
        let mut next = |count: usize| {
            at += count;
            Some(bytes.get(at - count..at)?.iter().fold(0, |all, &it| all << 8 | u16::from(it)))
        };
        let samples = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            code @ (6 | 7) => next(usize::from(code) - 5)?.checked_add(1)?,
            code => 1 << code,
        };
        next(match sizes & 15 {
            12 => 1,
            13 | 14 => 2,
            _ => 0,
        })?;
        let mut checksum = Crc8Ccitt::new(0);
        checksum.process_buf_bytes(bytes.get(..=at)?);
        // The codes from 8 on are ways to store a pair.
        let channels = if layout < 0x80 { layout >> 4 } else { 1 };
        let (is_variable, format) = (sync == 0xf9, [sizes & 15, layout & 15, channels]);
        (checksum.crc() == 0).then_some(Self { is_variable, format, number, samples })
    }

    /// The number of its first sample, where fixed blocks hold `block` samples.
    fn start(&self, block: u16) -> u64 {
        self.number * if self.is_variable { 1 } else { u64::from(block) }
    }
}
