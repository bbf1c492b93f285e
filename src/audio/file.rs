//! One sound file, opened by its content.

use std::io;
use std::path::{Path, PathBuf};

use super::{Metadata, Sample, Spec, compressed, pcm};
use crate::error::{Error, Result};
use crate::files::{has_extension, read_start};
use crate::time::Samples;

/// Extensions under which a file is expected to hold sound, so that its faults are reported.
const EXTENSIONS: &[&str] = &[
    "3gp", "aac", "aif", "aifc", "aiff", "bw64", "bwf", "caf", "flac", "m4a", "m4b", "m4v", "mka",
    "mkv", "mov", "mp2", "mp3", "mp4", "oga", "ogg", "opus", "rf64", "w64", "wav", "wave", "webm",
];
/// Signatures of sound that no decoder here reads.
const UNREADABLE: &[(&[u8], &str)] = &[
    (b"\x30\x26\xb2\x75", "Windows Media"),
    (b"wvpk", "WavPack"),
    (b"MAC ", "Monkey's Audio"),
    (b"DSD ", "DSD"),
    (b"FRM8", "DSD"),
    (b"#!AMR", "AMR"),
    (b".snd", "Sun AU"),
    (b"\x0b\x77", "AC-3"),
    (b"\x7f\xfe\x80\x01", "DTS"),
];
/// The bytes at the start of a file that hold any signature.
const SIGNATURE_BYTES: usize = 16;
/// The largest sample that is no damage: even files scaled to integer ranges stay within it.
const LOUDEST_SAMPLE: f32 = (1u64 << 31) as f32;

/// The cause of a failure, worded for the user; the caller adds the file's name.
pub type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A file that is ready to read.
pub type OpenedSound = (SoundHeader, Box<dyn Decoder>);

/// What a file's header tells.
pub struct SoundHeader {
    pub spec: Spec,
    pub frames: u64,
    pub metadata: Metadata,
}

/// A decoder, which turns one file into interleaved samples.
pub trait Decoder: Send {
    /// Fills `interleaved`, and returns the frames read: fewer than fit only at the end.
    fn read(&mut self, interleaved: &mut [f32], warnings: &mut Warnings) -> io::Result<usize>;

    /// Reads as `read` does, with every bit of a wide format. It is not asked for any other.
    fn read_wide(&mut self, interleaved: &mut [f64], warnings: &mut Warnings) -> io::Result<usize>;

    fn seek(&mut self, frame: u64) -> io::Result<()>;
}

/// Faults that did not stop the reading, each told once.
#[derive(Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    pub fn add(&mut self, warning: impl AsRef<str>) {
        if !self.0.iter().any(|known| known == warning.as_ref()) {
            self.0.push(warning.as_ref().to_owned());
        }
    }

    pub fn as_slice(&self) -> &[String] {
        &self.0
    }
}

/// An open file of any format.
pub struct SoundFile {
    pub path: PathBuf,
    pub header: SoundHeader,
    decoder: Box<dyn Decoder>,
}

impl SoundFile {
    pub fn open(path: &Path, warnings: &mut Warnings) -> Result<Self> {
        let (header, decoder) = naming(path, warnings, |warnings| open(path, warnings))?;
        Ok(Self { path: path.to_owned(), header, decoder })
    }

    pub fn read(&mut self, interleaved: &mut [f32], warnings: &mut Warnings) -> Result<usize> {
        naming(&self.path, warnings, |warnings| Ok(self.decoder.read(interleaved, warnings)?))
    }

    pub fn read_wide(&mut self, interleaved: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        if self.header.spec.format.is_wide() {
            let read = |warnings: &mut _| Ok(self.decoder.read_wide(interleaved, warnings)?);
            return naming(&self.path, warnings, read);
        }
        let mut narrow = vec![0.0; interleaved.len()];
        let frames = self.read(&mut narrow, warnings)?;
        interleaved.iter_mut().zip(narrow).for_each(|(wide, narrow)| *wide = narrow.into());
        Ok(frames)
    }

    pub fn seek(&mut self, frame: u64) -> Result<()> {
        self.decoder.seek(frame).map_err(|cause| Error::file(&self.path, cause))
    }
}

/// Puts the file's name to the error and the warnings of `work`.
fn naming<T>(
    path: &Path,
    warnings: &mut Warnings,
    work: impl FnOnce(&mut Warnings) -> std::result::Result<T, Cause>,
) -> Result<T> {
    let mut unnamed = Warnings::default();
    let outcome = work(&mut unnamed);
    for warning in unnamed.0 {
        warnings.add(format!("{}: {warning}", path.display()));
    }
    outcome.map_err(|cause| Error::file(path, cause))
}

fn open(path: &Path, warnings: &mut Warnings) -> std::result::Result<OpenedSound, Cause> {
    let start = read_start(path, SIGNATURE_BYTES)?;
    if start.is_empty() {
        return Err("the file is empty".into());
    }
    if let Some(name) = unreadable_format(&start) {
        return Err(unsupported(name));
    }
    let (header, decoder) = match pcm::open(path, &start, warnings)? {
        Some(opened) => opened,
        None => compressed::open(path, &start, warnings)?,
    };
    header.spec.check_length(header.frames)?;
    if header.frames == 0 {
        return Err("the file holds no sound".into());
    }
    Ok((header, decoder))
}

/// Whether the file's content or its extension says that it holds sound.
pub fn looks_like_audio(path: &Path) -> bool {
    has_extension(path, EXTENSIONS)
        || compressed::unreadable_video(path).is_some()
        || read_start(path, SIGNATURE_BYTES).is_ok_and(|start| {
            pcm::recognizes(&start)
                || compressed::recognizes(&start)
                || unreadable_format(&start).is_some()
        })
}

/// Whether the file is of a kind that multitrack recorders write.
pub fn is_recorder_format(path: &Path) -> bool {
    read_start(path, SIGNATURE_BYTES)
        .is_ok_and(|start| pcm::recognizes(&start) || start.starts_with(b"fLaC"))
}

fn unreadable_format(start: &[u8]) -> Option<&'static str> {
    UNREADABLE.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, name)| name)
}

pub fn unsupported(format: &str) -> Cause {
    format!("{format} is not supported; convert the file to WAV or FLAC").into()
}

/// The warning for a file of `count` sound tracks, of which that at index `chosen` is read.
pub fn other_tracks(count: usize, chosen: usize) -> String {
    format!(
        "of its {count} sound tracks only number {} is read; export any other as WAV",
        chosen + 1
    )
}

/// The warning for a file that holds less than its header promises.
pub fn cut_short(frames: u64, rate: u32) -> String {
    format!(
        "the file is cut short; the {:.1} s that it holds are read",
        Samples(frames).seconds(rate).0
    )
}

/// Silences whatever is no usable number.
pub fn mend_floats<S: Sample>(samples: &mut [S], warnings: &mut Warnings) {
    let usable = |sample: S| sample.narrowed().abs() <= LOUDEST_SAMPLE;
    // No early exit, so that the check runs in vector instructions.
    if samples.iter().fold(true, |all, &sample| all & usable(sample)) {
        return;
    }
    samples.iter_mut().filter(|sample| !usable(**sample)).for_each(|sample| *sample = S::default());
    warnings.add("some samples are not valid numbers, and are read as silence");
}
