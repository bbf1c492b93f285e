//! A take, and what the user said about it. All of it is tied to take time, never to a pass.

use std::path::PathBuf;

use crate::align::Guidance;
use crate::audio::Source;
use crate::comp::{Opinion, TakeId};
use crate::time::Samples;

#[derive(Debug, Clone, PartialEq)]
pub struct Take {
    pub id: TakeId,
    pub name: String,
    pub source: Source,
    pub rate: u32,
    /// As the headers told when it was added; zero if they did not.
    pub length: Samples,
    /// Index into the palette, which repeats.
    pub colour: usize,
    pub hidden: bool,
    pub opinion: Opinion,
    pub guidance: Guidance,
}

/// A recording whose headers were read, ready to be added to a project.
#[derive(Debug, Clone, PartialEq)]
pub struct NewTake {
    pub name: String,
    pub source: Source,
    pub rate: u32,
    pub length: Samples,
}

impl Take {
    pub(super) fn new(id: TakeId, NewTake { name, source, rate, length }: NewTake) -> Self {
        Self {
            id,
            name,
            source,
            rate,
            length,
            colour: id.0 as usize,
            hidden: false,
            opinion: Opinion::default(),
            guidance: Guidance::default(),
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.source.segments.iter().flatten()
    }
}
