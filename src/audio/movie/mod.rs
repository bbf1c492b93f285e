//! The index of an MP4 or QuickTime file, for what Symphonia ignores or refuses in it: the edit
//! list (ISO 14496-12, 8.6.6), which tracks are switched on, and uncompressed sound.

mod samples;

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use super::spec::MAX_CHANNELS;
use super::spliced::bytes_at;

pub const HAS_CUTS: &str = "the movie's edit list has cuts; what they leave out is read too";
/// The most sound tracks that are looked at: one more than a take has room for.
const MAX_TRACKS: usize = MAX_CHANNELS + 1;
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
        let mut file = File::open(path)?;
        let Some((_, body)) = outer_boxes(&mut file, b"moov", 1)?.pop() else {
            return Ok(Self::default());
        };
        bytes_at(&mut file, body.start, (body.end - body.start).min(MAX_INDEX_BYTES)).map(Self)
    }

    pub fn edit(&self, id: u32, rate: u32) -> EditList {
        parse(&self.0, self.track(id), rate)
    }

    pub fn is_switched_on(&self, id: u32) -> bool {
        child(self.track(id), &[b"tkhd"]).and_then(|it| it.get(3)).is_some_and(|it| it & 1 == 1)
    }

    /// The numbers of the tracks that hold sound.
    pub fn sound_tracks(&self) -> Vec<u32> {
        let is_sound = |track: &&[u8]| {
            child(track, &[b"mdia", b"hdlr"]).is_some_and(|it| it.get(8..12) == Some(b"soun"))
        };
        boxes(&self.0, b"trak").filter(is_sound).filter_map(id_of).take(MAX_TRACKS).collect()
    }

    /// The name of a track's codec, and the description that follows it.
    pub fn description(&self, id: u32) -> Option<([u8; 4], &[u8])> {
        let entry = child(self.track(id), &[b"mdia", b"minf", b"stbl", b"stsd"])?.get(8..)?;
        let (name, header, size) = box_header(entry)?;
        Some((name, entry.get(header..usize::try_from(size).ok()?)?))
    }

    /// The ticks a second in which a track counts time.
    pub fn time_scale(&self, id: u32) -> Option<u64> {
        field_after_dates(child(self.track(id), &[b"mdia", b"mdhd"])?)
    }

    fn track(&self, id: u32) -> &[u8] {
        boxes(&self.0, b"trak").find(|track| id_of(track) == Some(id)).unwrap_or_default()
    }
}

fn id_of(track: &[u8]) -> Option<u32> {
    field_after_dates(child(track, &[b"tkhd"])?)?.try_into().ok()
}

/// The first `most` of the file's own boxes called `wanted`: where each starts, and its body.
fn outer_boxes(
    file: &mut File,
    wanted: &[u8; 4],
    most: usize,
) -> io::Result<Vec<(u64, Range<u64>)>> {
    let (mut position, length) = (0u64, file.metadata()?.len());
    let mut found = Vec::new();
    while position < length && found.len() < most {
        let Some((name, header, size)) = box_header(&bytes_at(file, position, 16)?) else { break };
        let end = position.saturating_add(size);
        if &name == wanted {
            found.push((position, position + header as u64..end));
        }
        position = end;
    }
    Ok(found)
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

/// The body of the first box down `path`.
pub fn child<'a>(parent: &'a [u8], path: &[&'static [u8; 4]]) -> Option<&'a [u8]> {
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

/// The big-endian number of `size` bytes at `at`.
pub fn number(bytes: &[u8], at: usize, size: usize) -> Option<u64> {
    Some(bytes.get(at..at + size)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}
