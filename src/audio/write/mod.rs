//! Writing sound, whole or not at all.

mod flac;
mod growing;
mod quantize;
mod wave;

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

pub use growing::GrowingWave;

use super::file::Cause;
use super::{Sample, SampleFormat, Spec};
use crate::error::{Error, Result};
use crate::files::{Replacement, unwritable};
use flac::FlacEncoder;
use quantize::Quantizer;
use wave::WaveEncoder;

/// A writer of WAV or FLAC. Whatever is at the path stays until `finish` succeeds.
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
}

impl Writer {
    /// Begins a file in its extension's format, with dither only if `source` is deeper than it.
    ///
    /// Integer depths are rounded up to whole bytes.
    pub fn create(path: &Path, mut spec: Spec, source: SampleFormat) -> Result<Self> {
        if let SampleFormat::Int(bits) = &mut spec.format {
            *bits = (*bits).clamp(8, 32).next_multiple_of(8);
        }
        let encoder = Encoder::new(path, spec).map_err(|cause| Error::file(path, cause))?;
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
        }
        self.out.file.rewind()?;
        self.write_header()
    }

    /// Writes the header, which keeps its size, so that the final one overwrites the first.
    fn write_header(&mut self) -> io::Result<()> {
        let header = match &self.encoder {
            Encoder::Wave(wave) => wave.header(),
            Encoder::Flac(flac) => flac.header()?,
        };
        self.out.file.write_all(&header)
    }
}

impl Encoder {
    fn new(path: &Path, spec: Spec) -> std::result::Result<Self, Cause> {
        spec.check()?;
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("wav") => Ok(Self::Wave(WaveEncoder::new(spec))),
            Some("flac") => Ok(Self::Flac(Box::new(FlacEncoder::new(spec)?))),
            _ => Err("sound is written as WAV or FLAC; end the name in .wav or .flac".into()),
        }
    }
}
