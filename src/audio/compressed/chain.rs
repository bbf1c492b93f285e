//! Ogg files in which several recordings follow each other (RFC 3533, section 4), as a recorder of
//! broadcasts writes them when the title changes.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use crate::audio::file::{Decoder, OpenedSound, Warnings};
use crate::audio::spliced::bytes_at;

pub const REST_UNREAD: &str =
    "several recordings are chained here, and not all can be joined; convert the file to WAV";
/// The most links that are told apart, since each keeps the file open.
const MAX_LINKS: usize = 100;
/// The bytes of a page's header, the last of which counts the sizes that follow it.
const HEADER_BYTES: usize = 27;
const FIRST_PAGE: u8 = 2;

/// The bytes of each link. Any other file is one link.
pub fn links(path: &Path) -> io::Result<Vec<Range<u64>>> {
    let mut file = File::open(path)?;
    let (mut starts, mut position, mut was_first) = (vec![0], 0, true);
    while starts.len() < MAX_LINKS {
        let page = bytes_at(&mut file, position, (HEADER_BYTES + 255) as u64)?;
        let Some((header @ [b'O', b'g', b'g', b'S', ..], sizes)) =
            page.split_first_chunk::<HEADER_BYTES>()
        else {
            break;
        };
        // The tracks of one link all begin before any goes on.
        let is_first = header[5] & FIRST_PAGE != 0;
        if is_first && !was_first {
            starts.push(position);
        }
        let sizes = sizes.iter().take(header[HEADER_BYTES - 1].into());
        position += sizes.fold(HEADER_BYTES as u64, |sum, &size| sum + 1 + u64::from(size));
        was_first = is_first;
    }
    starts.push(file.metadata()?.len());
    Ok(starts.windows(2).map(|pair| pair[0]..pair[1]).collect())
}

/// Joins `first` and as many of the `others` as have its format.
pub fn joined(
    first: OpenedSound,
    others: Vec<Option<OpenedSound>>,
    warnings: &mut Warnings,
) -> OpenedSound {
    let ((mut header, decoder), count) = (first, others.len());
    let (mut links, spec) = (vec![(0, decoder)], header.spec);
    for (own, decoder) in others.into_iter().map_while(|it| it.filter(|it| it.0.spec == spec)) {
        links.push((header.frames, decoder));
        header.frames = header.frames.saturating_add(own.frames);
    }
    if links.len() <= count {
        warnings.add(REST_UNREAD);
    }
    (header, Box::new(Chain { links, current: 0, channels: spec.channels }))
}

struct Chain {
    /// Each link's first frame, and its decoder.
    links: Vec<(u64, Box<dyn Decoder>)>,
    current: usize,
    channels: usize,
}

impl Chain {
    fn fill<S>(
        &mut self,
        interleaved: &mut [S],
        mut read: impl FnMut(&mut dyn Decoder, &mut [S]) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let mut done = 0;
        loop {
            done +=
                read(&mut *self.links[self.current].1, &mut interleaved[done * self.channels..])?;
            if done == interleaved.len() / self.channels || self.current + 1 == self.links.len() {
                return Ok(done);
            }
            self.current += 1;
            self.links[self.current].1.seek(0)?;
        }
    }
}

impl Decoder for Chain {
    fn read(&mut self, interleaved: &mut [f32], warnings: &mut Warnings) -> io::Result<usize> {
        self.fill(interleaved, |link, rest| link.read(rest, warnings))
    }

    fn read_wide(&mut self, interleaved: &mut [f64], warnings: &mut Warnings) -> io::Result<usize> {
        self.fill(interleaved, |link, rest| link.read_wide(rest, warnings))
    }

    fn seek(&mut self, frame: u64) -> io::Result<()> {
        self.current = self.links.partition_point(|&(start, _)| start <= frame) - 1;
        let (start, link) = &mut self.links[self.current];
        link.seek(frame - *start)
    }
}
