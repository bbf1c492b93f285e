//! The files of one take, read as one stream.

use std::path::PathBuf;

use super::file::{SoundFile, Warnings};
use super::guide::{Guide, guides_among};
use super::{Metadata, Microphone, Sample, Source, Spec};
use crate::error::{Error, Result};
use crate::time::Samples;

/// Frames read from each of several files at a time: few enough to stay in the processor's cache.
const WEAVE_FRAMES: usize = 4096;

/// A reader that streams all channels of a take at its own rate.
pub struct Reader {
    segments: Vec<Segment>,
    current: usize,
    spec: Spec,
    metadata: Metadata,
    warnings: Warnings,
}

impl Reader {
    pub fn open(source: &Source) -> Result<Self> {
        let mut warnings = Warnings::default();
        let segments = source.segments.iter().map(|paths| Segment::open(paths, &mut warnings));
        let mut segments = segments.collect::<Result<Vec<_>>>()?;
        let first = segments.first().ok_or_else(no_files)?;
        let (mut spec, metadata) = (first.spec, first.metadata());
        for segment in &segments {
            if (segment.spec.rate, segment.spec.channels) != (spec.rate, spec.channels) {
                let cause = "its rate or channels differ from those of the take's first file";
                return Err(Error::file(&segment.files[0].path, cause));
            }
            spec.format = spec.format.and(segment.spec.format);
        }
        // Seeks depend on where each file really ends.
        let joins = segments.len() - 1;
        for segment in &mut segments[..joins] {
            segment.is_followed = true;
        }
        let reader = Self { segments, current: 0, spec, metadata, warnings };
        let limits = spec.check().and(spec.check_length(reader.length().0));
        limits.map_err(|cause| Error::file(&source.segments[0][0], cause))?;
        Ok(reader)
    }

    /// Opens a take for listening: its time code and its click are left out.
    pub fn of_music(source: &Source) -> Result<Self> {
        let mut reader = Self::open(source)?;
        reader.leave_out_guides();
        Ok(reader)
    }

    /// The guide on each channel of the take's files, if it holds one.
    pub fn guides(&self) -> Vec<Option<Guide>> {
        guides_among(&self.segments[0].files)
    }

    /// Reads only the channels of music from here on, and tells which those are.
    pub fn leave_out_guides(&mut self) -> Vec<bool> {
        let is_music: Vec<_> = self.guides().iter().map(Option::is_none).collect();
        let left_out: Vec<_> = (0..is_music.len()).filter(|&channel| !is_music[channel]).collect();
        self.spec.channels = is_music.len() - left_out.len();
        for segment in &mut self.segments {
            (segment.spec.channels, segment.left_out) = (self.spec.channels, left_out.clone());
        }
        is_music
    }

    pub fn rate(&self) -> u32 {
        self.spec.rate
    }

    pub fn channels(&self) -> usize {
        self.spec.channels
    }

    /// Rate, channels, and a sample format that holds all the files' samples.
    pub fn spec(&self) -> Spec {
        self.spec
    }

    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// The microphones of each stretch of files, in the take that is called `take_name`.
    pub fn microphones(&self, take_name: &str) -> Vec<Vec<Microphone>> {
        self.segments.iter().map(|segment| Microphone::all_in(&segment.files, take_name)).collect()
    }

    /// The microphones at the take's start, less its guides.
    pub fn music_microphones(&self, take_name: &str) -> Vec<Microphone> {
        let all = Microphone::all_in(&self.segments[0].files, take_name).into_iter();
        all.zip(self.guides()).filter(|(_, guide)| guide.is_none()).map(|(own, _)| own).collect()
    }

    /// The length that the files state, or else the one that was counted as they were opened.
    pub fn length(&self) -> Samples {
        Samples(self.segments.iter().map(|segment| segment.frames).sum())
    }

    /// Fills `interleaved` with finite samples and returns the frames read: fewer only at the end.
    pub fn read(&mut self, interleaved: &mut [f32]) -> Result<usize> {
        self.read_as(interleaved)
    }

    /// Reads as `read` does, in either precision.
    pub fn read_as<S: Sample>(&mut self, interleaved: &mut [S]) -> Result<usize> {
        let channels = self.spec.channels;
        let wanted = interleaved.len() / channels;
        let mut done = 0;
        loop {
            let rest = &mut interleaved[done * channels..wanted * channels];
            done += self.segments[self.current].read(rest, &mut self.warnings)?;
            if done == wanted || self.current + 1 == self.segments.len() {
                return Ok(done);
            }
            self.current += 1;
            self.segments[self.current].seek(0)?;
        }
    }

    /// Moves to the very sample `to`. After a seek past the end there is nothing to read.
    pub fn seek(&mut self, to: Samples) -> Result<()> {
        let mut frame = to.0;
        self.current = 0;
        while let Segment { is_followed: true, frames, .. } = self.segments[self.current]
            && frames <= frame
        {
            frame -= frames;
            self.current += 1;
        }
        self.segments[self.current].seek(frame)
    }

    /// What was wrong with the files so far, each naming its file.
    pub fn warnings(&self) -> &[String] {
        self.warnings.as_slice()
    }
}

fn no_files() -> Error {
    Error::Refused("a take needs at least one file".into())
}

/// Files that are read side by side. The shorter ones end in silence.
struct Segment {
    files: Vec<SoundFile>,
    spec: Spec,
    frames: u64,
    /// Whether another segment follows, so that this one gives exactly `frames`.
    is_followed: bool,
    position: u64,
    /// The channels of the files that are not read.
    left_out: Vec<usize>,
}

impl Segment {
    fn open(paths: &[PathBuf], warnings: &mut Warnings) -> Result<Self> {
        let files = paths.iter().map(|path| SoundFile::open(path, warnings));
        let files = files.collect::<Result<Vec<_>>>()?;
        let first = &files.first().ok_or_else(no_files)?.header;
        let (mut spec, mut frames) = (first.spec, first.frames);
        for SoundFile { path, header, .. } in &files[1..] {
            if header.spec.rate != spec.rate {
                let (own, other) = (header.spec.rate, spec.rate);
                let cause = format!("its rate is {own} Hz, but the take's is {other} Hz");
                return Err(Error::file(path, cause));
            }
            spec.channels += header.spec.channels;
            spec.format = spec.format.and(header.spec.format);
            frames = frames.max(header.frames);
        }
        Ok(Self { files, spec, frames, is_followed: false, position: 0, left_out: Vec::new() })
    }

    fn metadata(&self) -> Metadata {
        let mut all = Metadata::default();
        for SoundFile { header, .. } in &self.files {
            let own = header.metadata.clone();
            all.take_name = all.take_name.or(own.take_name);
            (all.family, all.date) = (all.family.or(own.family), all.date.max(own.date));
            all.time_of_day = all.time_of_day.or(own.time_of_day);
            let names = own.track_names.into_iter().chain(std::iter::repeat(String::new()));
            all.track_names.extend(names.take(header.spec.channels));
            let inputs = own.inputs.into_iter().chain(std::iter::repeat(None));
            all.inputs.extend(inputs.take(header.spec.channels));
        }
        all
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        self.position = frame;
        self.files.iter_mut().try_for_each(|file| file.seek(frame))
    }

    fn read<S: Sample>(&mut self, interleaved: &mut [S], warnings: &mut Warnings) -> Result<usize> {
        let channels = self.spec.channels;
        let left = if self.is_followed { self.frames - self.position } else { u64::MAX };
        let wanted = left.min((interleaved.len() / channels) as u64) as usize;
        let interleaved = &mut interleaved[..wanted * channels];
        let mut done = 0;
        if let ([file], []) = (&mut self.files[..], &self.left_out[..]) {
            done = S::read(file, interleaved, warnings)?;
        } else {
            let mut scratch = Vec::new();
            for block in interleaved.chunks_mut(WEAVE_FRAMES * channels) {
                done += self.weave(block, &mut scratch, warnings)?;
            }
        }
        if self.is_followed {
            interleaved[done * channels..].fill(S::default());
            done = wanted;
        }
        self.position += done as u64;
        Ok(done)
    }

    fn weave<S: Sample>(
        &mut self,
        block: &mut [S],
        scratch: &mut Vec<S>,
        warnings: &mut Warnings,
    ) -> Result<usize> {
        let channels = self.spec.channels;
        let (mut longest, mut first_channel, mut place) = (0, 0, 0);
        for file in &mut self.files {
            let width = file.header.spec.channels;
            scratch.resize(block.len() / channels * width, S::default());
            let frames = S::read(file, scratch, warnings)?;
            scratch[frames * width..].fill(S::default());
            for channel in (0..width).filter(|own| !self.left_out.contains(&(first_channel + own)))
            {
                let own = scratch.chunks_exact(width).map(|frame| frame[channel]);
                for (frame, sample) in block.chunks_exact_mut(channels).zip(own) {
                    frame[place] = sample;
                }
                place += 1;
            }
            longest = longest.max(frames);
            first_channel += width;
        }
        Ok(longest)
    }
}
