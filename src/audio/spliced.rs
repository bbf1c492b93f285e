//! A view of a file that leaves parts out and puts others in. The file itself is never changed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

/// A stretch of a view.
pub enum Piece {
    Bytes(Vec<u8>),
    File(Range<u64>),
}

/// Pieces that are read end to end, as if they were one file.
pub struct Spliced {
    file: File,
    /// Each piece, and the place in the view at which it ends.
    pieces: Vec<(Piece, u64)>,
    position: u64,
}

impl Spliced {
    pub fn new(file: File, pieces: impl IntoIterator<Item = Piece>) -> Self {
        let mut end = 0u64;
        let placed = pieces.into_iter().map(|piece| {
            end = end.saturating_add(match &piece {
                Piece::Bytes(bytes) => bytes.len() as u64,
                Piece::File(range) => range.end.saturating_sub(range.start),
            });
            (piece, end)
        });
        Self { file, pieces: placed.collect(), position: 0 }
    }

    pub fn length(&self) -> u64 {
        self.pieces.last().map_or(0, |&(_, end)| end)
    }
}

impl Read for Spliced {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let index = self.pieces.partition_point(|&(_, end)| end <= self.position);
        let Some((piece, end)) = self.pieces.get(index) else { return Ok(0) };
        let left = end - self.position;
        let count = match piece {
            Piece::Bytes(bytes) => (&bytes[bytes.len() - left as usize..]).read(buffer)?,
            Piece::File(range) => {
                self.file.seek(SeekFrom::Start(range.end - left))?;
                (&self.file).take(left).read(buffer)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Spliced {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
            SeekFrom::End(by) => self.length().checked_add_signed(by),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Up to `count` bytes from `position`: fewer only at the end of the file.
pub fn bytes_at(file: &mut (impl Read + Seek), position: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(position))?;
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}
