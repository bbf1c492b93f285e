//! The files of one take, read as one stream.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::time::Samples;

/// Where a take's sound is.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Source {
    /// Stretches end to end (a recorder's split files), each of files side by side (microphones).
    pub segments: Vec<Vec<PathBuf>>,
}

impl Source {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { segments: vec![vec![path.into()]] }
    }
}

/// Streams all channels of a take at its own rate.
pub struct Reader {
    rate: u32,
    channels: usize,
    length: Option<Samples>,
    warnings: Vec<String>,
}

impl Reader {
    pub fn open(source: &Source) -> Result<Self> {
        Err(Error::file(&source.segments[0][0], "no decoder reads this file"))
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The length as far as the headers tell.
    pub fn length(&self) -> Option<Samples> {
        self.length
    }

    /// Fills `interleaved` with finite samples and returns the frames read: fewer only at the end.
    pub fn read(&mut self, _interleaved: &mut [f32]) -> Result<usize> {
        Ok(0)
    }

    /// Exact to the sample.
    pub fn seek(&mut self, _to: Samples) -> Result<()> {
        Ok(())
    }

    /// What was wrong with the files so far, each naming its file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
