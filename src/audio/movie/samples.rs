//! Where in a movie the samples of an uncompressed track lie (ISO 14496-12, 8.7 and 8.8).

use std::fs::File;
use std::io;
use std::ops::Range;

use super::{MAX_INDEX_BYTES, Movie, boxes, child, number, outer_boxes};
use crate::audio::spliced::bytes_at;

impl Movie {
    /// The stretches of `file` that hold a track's samples, in order. They may lie past its end.
    pub fn runs(&self, file: &mut File, id: u32, frame_bytes: u64) -> io::Result<Vec<Range<u64>>> {
        let tables = child(self.track(id), &[b"mdia", b"minf", b"stbl"]).unwrap_or_default();
        let mut runs = indexed_runs(tables, frame_bytes).unwrap_or_default();
        if let Some(defaults) = child(&self.0, &[b"mvex"]) {
            for (start, body) in outer_boxes(file, b"moof", usize::MAX)? {
                let size = (body.end - body.start).min(MAX_INDEX_BYTES);
                let fragment = bytes_at(file, body.start, size)?;
                let all = fragment_runs(&fragment, start, defaults).unwrap_or_default();
                runs.extend(all.into_iter().filter(|run| run.0 == u64::from(id)).map(|run| run.1));
            }
        }
        Ok(runs)
    }
}

fn indexed_runs(tables: &[u8], frame_bytes: u64) -> Option<Vec<Range<u64>>> {
    let (offsets, width) = match child(tables, &[b"co64"]) {
        Some(offsets) => (offsets, 8),
        None => (child(tables, &[b"stco"])?, 4),
    };
    let sizes = child(tables, &[b"stsz"])?;
    let (common_size, mut left) = (number(sizes, 4, 4)?, number(sizes, 8, 4)?);
    let mut sizes = sizes[12..].chunks_exact(4).filter_map(|size| number(size, 0, 4));
    let mut changes = child(tables, &[b"stsc"])?.get(8..)?.chunks_exact(12).peekable();
    let (mut runs, mut per_chunk) = (Vec::new(), 0);
    for (chunk, offset) in (1..).zip(offsets.get(8..)?.chunks_exact(width)) {
        while let Some(change) = changes.next_if(|change| number(change, 0, 4) <= Some(chunk)) {
            per_chunk = number(change, 4, 4)?;
        }
        let count = per_chunk.min(left);
        left -= count;
        let bytes = match common_size {
            0 => sizes.by_ref().take(count as usize).sum(),
            // QuickTime gives every frame the size 1.
            size => count * size.max(frame_bytes),
        };
        let start = number(offset, 0, width)?;
        runs.push(start..start.checked_add(bytes)?);
    }
    Some(runs)
}

/// The runs of the fragment that begins at `start`, each with the number of its track.
fn fragment_runs(fragment: &[u8], start: u64, defaults: &[u8]) -> Option<Vec<(u64, Range<u64>)>> {
    // The flags of a track's header, and then those of a run.
    const BASE: u64 = 0x1;
    const DESCRIPTION: u64 = 0x2;
    const COMMON_DURATION: u64 = 0x8;
    const COMMON_SIZE: u64 = 0x10;
    const FROM_FRAGMENT: u64 = 0x2_0000;
    const OFFSET: u64 = 0x1;
    const FIRST_FLAGS: u64 = 0x4;
    const DURATIONS: u64 = 0x100;
    const SIZES: u64 = 0x200;
    const SAMPLE_FIELDS: u64 = 0xf00;
    // The bytes of the optional fields that both `flags` and `fields` name.
    let width = |flags: u64, fields: u64| 4 * (flags & fields).count_ones() as usize;
    let (mut runs, mut end) = (Vec::new(), start);
    for track in boxes(fragment, b"traf") {
        let header = child(track, &[b"tfhd"])?;
        let (flags, id) = (number(header, 0, 4)?, number(header, 4, 4)?);
        let base = match (flags & BASE, flags & FROM_FRAGMENT) {
            (0, 0) => end,
            (0, _) => start,
            _ => number(header, 8, 8)?,
        };
        let common_size = if flags & COMMON_SIZE == 0 {
            number(boxes(defaults, b"trex").find(|it| number(it, 4, 4) == Some(id))?, 16, 4)?
        } else {
            let at = 8 + 2 * width(flags, BASE) + width(flags, DESCRIPTION | COMMON_DURATION);
            number(header, at, 4)?
        };
        end = base;
        for run in boxes(track, b"trun") {
            let (flags, count) = (number(run, 0, 4)?, number(run, 4, 4)?);
            if flags & OFFSET != 0 {
                end = base.checked_add_signed((number(run, 8, 4)? as i32).into())?;
            }
            let bytes = if flags & SIZES == 0 {
                count * common_size
            } else {
                let table = run.get(8 + width(flags, OFFSET | FIRST_FLAGS)..)?;
                let samples = table.chunks_exact(width(flags, SAMPLE_FIELDS)).take(count as usize);
                samples.filter_map(|sample| number(sample, width(flags, DURATIONS), 4)).sum()
            };
            runs.push((id, end..end.checked_add(bytes)?));
            end += bytes;
        }
    }
    Some(runs)
}
