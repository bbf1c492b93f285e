//! Writing sound, whole or not at all.

mod broadcast;
mod flac;
mod growing;
mod opus;
mod quantize;
mod tags;
mod wave;

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

pub use broadcast::Broadcast;
pub use growing::GrowingWave;
pub use opus::OPUS_RATE;
pub use quantize::Quantizer;
pub use tags::Tags;

use super::file::Cause;
use super::{Sample, SampleFormat, Spec};
use crate::error::{Error, Result};
use crate::files::{Replacement, unwritable};
use flac::FlacEncoder;
use opus::OpusEncoder;
use wave::WaveEncoder;

/// A writer of WAV, FLAC or Opus. Whatever is at the path stays until `finish` succeeds.
pub struct Writer {
    path: PathBuf,
    out: Replacement,
    encoder: Encoder,
    quantizer: Quantizer,
    channels: usize,
}

enum Encoder {
    Wave(WaveEncoder),
    Flac(Box<FlacEncoder>),
    Opus(Box<OpusEncoder>),
}

impl Writer {
    /// Begins a file in its extension's format, with dither only if `source` is deeper than it.
    ///
    /// Integer depths are rounded up to whole bytes.
    pub fn create(path: &Path, spec: Spec, source: SampleFormat) -> Result<Self> {
        Self::tagged(path, spec, source, &Tags::default())
    }

    /// Begins a file as `create` does, with these tags.
    pub fn tagged(path: &Path, spec: Spec, source: SampleFormat, tags: &Tags) -> Result<Self> {
        Self::begin(path, (spec, source), tags, None)
    }

    /// Begins a tagged file for samples that are at its depth already. A WAV gets a `bext` chunk.
    pub fn broadcast(path: &Path, spec: Spec, tags: &Tags, broadcast: &Broadcast) -> Result<Self> {
        Self::begin(path, (spec, spec.format), tags, Some(broadcast))
    }

    fn begin(
        path: &Path,
        (mut spec, source): (Spec, SampleFormat),
        tags: &Tags,
        broadcast: Option<&Broadcast>,
    ) -> Result<Self> {
        if let SampleFormat::Int(bits) = &mut spec.format {
            *bits = (*bits).clamp(8, 32).next_multiple_of(8);
        }
        let mut encoder =
            Encoder::new(path, spec, tags).map_err(|cause| Error::file(path, cause))?;
        if let (Encoder::Wave(wave), Some(broadcast)) = (&mut encoder, broadcast) {
            wave.set_broadcast(broadcast, tags);
        }
        if let Encoder::Opus(_) = encoder {
            spec.format = SampleFormat::Float;
        }
        let mut writer = Self {
            path: path.to_owned(),
            out: Replacement::of(path).map_err(|cause| unwritable(path, &cause))?,
            encoder,
            quantizer: Quantizer::new(spec.format, source),
            channels: spec.channels,
        };
        writer.write_header().map_err(|cause| unwritable(path, &cause))?;
        Ok(writer)
    }

    /// Keeps a recorder's notes with the sound, in WAV only.
    pub fn set_ixml(&mut self, xml: &str) {
        if let Encoder::Wave(wave) = &mut self.encoder {
            wave.set_ixml(xml);
        }
    }

    /// Appends whole frames. Integers stop at full scale.
    pub fn write<S: Sample>(&mut self, interleaved: &[S]) -> Result<()> {
        if !interleaved.len().is_multiple_of(self.channels) {
            return Err(Error::file(&self.path, "the sound to write ends within a frame"));
        }
        let words = self.quantizer.words(interleaved);
        match &mut self.encoder {
            Encoder::Wave(wave) => wave.write(words, &mut self.out.file),
            Encoder::Flac(flac) => flac.write(words, &mut self.out.file),
            Encoder::Opus(opus) => opus.write(words, &mut self.out.file),
        }
        .map_err(|cause| unwritable(&self.path, &cause))
    }

    /// Puts the file in place.
    pub fn finish(mut self) -> Result<()> {
        self.complete().map_err(|cause| unwritable(&self.path, &cause))?;
        self.out.remember_as_own().map_err(|cause| unwritable(&self.path, &cause))?;
        self.out.commit(true).map_err(|cause| unwritable(&self.path, &cause))
    }

    fn complete(&mut self) -> io::Result<()> {
        match &mut self.encoder {
            Encoder::Wave(wave) => wave.finish(&mut self.out.file)?,
            Encoder::Flac(flac) => flac.finish(&mut self.out.file)?,
            Encoder::Opus(opus) => opus.finish(&mut self.out.file)?,
        }
        self.out.file.rewind()?;
        self.write_header()
    }

    /// Writes the header, which keeps its size, so that the final one overwrites the first.
    fn write_header(&mut self) -> io::Result<()> {
        let header = match &self.encoder {
            Encoder::Wave(wave) => wave.header(),
            Encoder::Flac(flac) => flac.header()?,
            Encoder::Opus(_) => Vec::new(),
        };
        self.out.file.write_all(&header)
    }
}

impl Encoder {
    fn new(path: &Path, spec: Spec, tags: &Tags) -> std::result::Result<Self, Cause> {
        spec.check()?;
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("wav") => Ok(Self::Wave(WaveEncoder::new(spec).tagged(tags)?)),
            Some("flac") => Ok(Self::Flac(Box::new(FlacEncoder::new(spec)?.tagged(tags)?))),
            Some("opus") => Ok(Self::Opus(Box::new(OpusEncoder::new(spec, tags)?))),
            _ => Err("sound is written as Opus, WAV or FLAC; end the name in .opus, .wav or .flac"
                .into()),
        }
    }
}
