//! A take's files, and the strip of the mixer that each of its channels goes to.

use std::ops::Range;

use super::item::SoundFile;
use super::paths::path_text;
use crate::audio::{Mixer, Reader, SampleFormat, Source, is_recorder_format};
use crate::error::{Error, Result};
use crate::files::resolved;
use crate::take::TakeSnapshot;
use crate::time::Samples;

pub struct Recording<'a> {
    pub take: &'a TakeSnapshot,
    /// Index into the mixer's set-ups.
    pub setup: usize,
    /// The strip of each channel. Time code and clicks have none.
    pub strips: Vec<Option<usize>>,
    /// Stretches end to end, each of files side by side.
    pub segments: Vec<Vec<Part>>,
    pub format: SampleFormat,
    /// Whether all its files are PCM or FLAC, which every decoder reads alike.
    pub is_plain: bool,
}

/// One file of a take.
pub struct Part {
    /// The file; none if a project can't spell its path.
    pub file: Option<SoundFile>,
    /// The take's channels that it holds.
    pub channels: Range<usize>,
    /// The length in frames of the project.
    pub length: i64,
}

impl<'a> Recording<'a> {
    /// Opens a take for a project at `rate`, and gives the mixer any strips that it lacks.
    pub fn open(take: &'a TakeSnapshot, mixer: &mut Mixer, rate: u32) -> Result<Self> {
        let reader = Reader::open(&take.source)?;
        let microphones = reader.music_microphones(&take.name);
        mixer.include([&microphones[..]]);
        let (setup, places) = mixer.find(&microphones).ok_or_else(|| {
            Error::Refused(format!("the mixer has no place for the microphones of {}", take.name))
        })?;
        let mut places = places.into_iter();
        let strips = reader.guides().into_iter().map(|guide| match guide {
            Some(_) => None,
            None => places.next(),
        });
        let mut segments = Vec::new();
        for paths in &take.source.segments {
            let mut parts = Vec::<Part>::new();
            for path in paths {
                let own = Reader::open(&Source::file(path))?;
                let (channels, format) = (own.channels(), own.spec().format);
                let length = Samples::at(own.length().seconds(own.rate()), rate).0 as i64;
                let file = |path| SoundFile { path, is_copy: false, channels, format, length };
                let first = parts.last().map_or(0, |last| last.channels.end);
                let file = path_text(&resolved(path)).map(file);
                parts.push(Part { file, channels: first..first + channels, length });
            }
            segments.push(parts);
        }
        let (format, is_plain) =
            (reader.spec().format, take.source.files().all(is_recorder_format));
        Ok(Self { take, setup, strips: strips.collect(), segments, format, is_plain })
    }

    /// The channels that share a file with this one, at the take's start.
    pub fn beside(&self, channel: usize) -> Range<usize> {
        let part = self.segments[0].iter().find(|part| part.channels.contains(&channel));
        part.map_or(channel..channel + 1, |part| part.channels.clone())
    }

    /// The strips of these channels.
    pub fn strips_of(&self, channels: &Range<usize>) -> Vec<usize> {
        self.strips[channels.clone()].iter().flatten().copied().collect()
    }
}
