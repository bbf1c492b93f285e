//! What Symphonia ignores in an MP4 or QuickTime file: the edit list (ISO 14496-12, 8.6.6), which
//! tracks are switched on, and the byte order of uncompressed sound.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// The most of an index that is read. That of a day's video fits several times over.
const MAX_INDEX_BYTES: u64 = 256 << 20;
const ITUNES_TAG: &[u8] = b"iTunSMPB";

/// Which of a track's frames are meant to be heard.
#[derive(Debug, Default, PartialEq)]
pub struct EditList {
    pub delay: Option<u64>,
    pub frames: Option<u64>,
    pub has_cuts: bool,
    /// Whether packets are stamped evenly, rather than by a phone's wavering clock. The index of a
    /// file in fragments tells neither that nor its length.
    pub steady: bool,
}

pub fn recognizes(start: &[u8]) -> bool {
    matches!(start.get(4..8), Some(b"ftyp" | b"moov" | b"mdat" | b"wide"))
}

/// A file's index; empty if it has none.
#[derive(Default)]
pub struct Movie(Vec<u8>);

impl Movie {
    pub fn read(path: &Path) -> io::Result<Self> {
        read_index(&mut File::open(path)?).map(Self)
    }

    pub fn edit(&self, id: u32, rate: u32) -> EditList {
        parse(&self.0, self.track(id), rate)
    }

    pub fn is_switched_on(&self, id: u32) -> bool {
        child(self.track(id), &[b"tkhd"]).and_then(|it| it.get(3)).is_some_and(|it| it & 1 == 1)
    }

    /// Whether a track is big-endian, as QuickTime's wider samples are unless `enda` denies it.
    pub fn has_big_endian_samples(&self, id: u32) -> bool {
        let entry =
            child(self.track(id), &[b"mdia", b"minf", b"stbl", b"stsd"]).unwrap_or_default();
        let is_wide = matches!(entry.get(12..16), Some(b"in24" | b"in32" | b"fl32" | b"fl64"));
        is_wide && !entry.windows(6).any(|bytes| bytes == b"enda\0\x01")
    }

    fn track(&self, id: u32) -> &[u8] {
        let id_of = |track| child(track, &[b"tkhd"]).and_then(field_after_dates);
        boxes(&self.0, b"trak").find(|track| id_of(track) == Some(id.into())).unwrap_or_default()
    }
}

/// The body of the `moov` box, or nothing.
fn read_index(file: &mut File) -> io::Result<Vec<u8>> {
    let (mut position, length) = (0u64, file.metadata()?.len());
    let mut bytes = Vec::new();
    while position < length {
        file.seek(SeekFrom::Start(position))?;
        file.take(16).read_to_end(&mut bytes)?;
        let Some((name, header, size)) = box_header(&bytes) else { break };
        bytes.clear();
        if &name == b"moov" {
            file.seek(SeekFrom::Start(position + header as u64))?;
            file.take((size - header as u64).min(MAX_INDEX_BYTES)).read_to_end(&mut bytes)?;
            return Ok(bytes);
        }
        position = position.saturating_add(size);
    }
    Ok(Vec::new())
}

fn parse(movie: &[u8], track: &[u8], rate: u32) -> EditList {
    let scale =
        |header: Option<&[u8]>| header.and_then(field_after_dates).filter(|&scale| scale > 0);
    let to_frames = |ticks: u64, scale: Option<u64>| {
        Some((ticks as f64 * f64::from(rate) / scale? as f64).round() as u64)
    };
    let steady = is_steady(track) && child(movie, &[b"mvex"]).is_none();
    let mut edit = EditList { steady, ..EditList::default() };
    let stretches = child(track, &[b"edts", b"elst"]).map(stretches).unwrap_or_default();
    if let Some(&(duration, start)) = stretches.first() {
        edit.has_cuts = stretches.len() > 1;
        edit.delay = to_frames(start, scale(child(track, &[b"mdia", b"mdhd"])));
        edit.frames = to_frames(duration, scale(child(movie, &[b"mvhd"])))
            .filter(|&frames| frames > 0 && !edit.has_cuts);
    }
    if let (None | Some(0), Some((delay, frames))) = (edit.delay, itunes_gaps(movie)) {
        (edit.delay, edit.frames) = (Some(delay), Some(frames).filter(|&frames| frames > 0));
    }
    edit
}

/// Duration and start in the media of each entry that is not a pause.
fn stretches(list: &[u8]) -> Vec<(u64, u64)> {
    let width = if list.first() == Some(&1) { 8 } else { 4 };
    let entries = list.get(8..).unwrap_or_default().chunks_exact(2 * width + 4);
    let sounding = entries.filter(|entry| entry[width] < 0x80);
    sounding.filter_map(|entry| number(entry, 0, width).zip(number(entry, width, width))).collect()
}

fn is_steady(track: &[u8]) -> bool {
    let table = child(track, &[b"mdia", b"minf", b"stbl", b"stts"]).unwrap_or_default();
    let runs = table.get(8..).unwrap_or_default().as_chunks::<8>().0;
    // The last packet may be a short one.
    let runs = match runs {
        [runs @ .., [0, 0, 0, 1, ..]] => runs,
        runs => runs,
    };
    runs.windows(2).all(|pair| pair[0][4..] == pair[1][4..])
}

/// Delay and length from iTunes's tag: hexadecimal numbers for nothing, delay, padding and length.
fn itunes_gaps(movie: &[u8]) -> Option<(u64, u64)> {
    /// The header of the `data` box between the tag's name and its text.
    const DATA_HEADER_BYTES: usize = 16;
    let tags = child(movie, &[b"udta"])?;
    let name = tags.windows(ITUNES_TAG.len()).position(|window| window == ITUNES_TAG)?;
    let text = tags.get(name + ITUNES_TAG.len() + DATA_HEADER_BYTES..)?;
    let words = text.split(|byte| !byte.is_ascii_hexdigit()).filter(|word| !word.is_empty());
    let mut numbers = words.map(|word| u64::from_str_radix(str::from_utf8(word).ok()?, 16).ok());
    numbers.nth(1)?.zip(numbers.nth(1)?)
}

/// A header's time scale or track number, which follows two dates whose size depends on the version.
fn field_after_dates(header: &[u8]) -> Option<u64> {
    number(header, if *header.first()? == 1 { 20 } else { 12 }, 4)
}

fn child<'a>(parent: &'a [u8], path: &[&'static [u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(parent, |parent, name| boxes(parent, name).next())
}

/// The bodies of the boxes called `wanted`.
fn boxes<'a>(mut bytes: &'a [u8], wanted: &'static [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    std::iter::from_fn(move || {
        loop {
            let (name, header, size) = box_header(bytes)?;
            let (whole, rest) = bytes.split_at_checked(usize::try_from(size).ok()?)?;
            bytes = rest;
            if &name == wanted {
                return Some(&whole[header..]);
            }
        }
    })
}

/// A box's name, the size of its header and its whole size.
fn box_header(bytes: &[u8]) -> Option<([u8; 4], usize, u64)> {
    let (header, size) = match number(bytes, 0, 4)? {
        1 => (16, number(bytes, 8, 8)?),
        size => (8, size),
    };
    (size >= header as u64).then_some((*bytes.get(4..)?.first_chunk()?, header, size))
}

fn number(bytes: &[u8], at: usize, size: usize) -> Option<u64> {
    Some(bytes.get(at..at + size)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}
