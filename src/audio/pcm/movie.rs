//! Uncompressed sound in QuickTime and MP4 (ISO 23003-5), with any number of channels and tracks.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use super::encoding::{Encoding, Number};
use super::{PcmDecoder, PcmFormat};
use crate::audio::file::{Cause, OpenedSound, SoundHeader, Warnings, cut_short, other_tracks};
use crate::audio::movie::{self, Movie, child, number};
use crate::audio::spliced::{Piece, Spliced};
use crate::audio::{Metadata, Spec};

/// Frames read from each track at a time.
const WEAVE_FRAMES: usize = 4096;
/// The coarsest steps a second in which an edit list states a length: one for each picture.
const COARSEST_TIME_SCALE: u32 = 24;

/// Opens a movie's uncompressed sound, and gives nothing if another track is to be read.
///
/// Cameras give each input a track, so all tracks of one format are read side by side.
pub(super) fn open(path: &Path, warnings: &mut Warnings) -> Result<Option<OpenedSound>, Cause> {
    let movie = Movie::read(path)?;
    let ids = movie.sound_tracks();
    let formats: Vec<_> = ids.iter().map(|&id| format(&movie, id)).collect();
    let played = ids.iter().position(|&id| movie.is_switched_on(id)).unwrap_or(0);
    // A stereo track beside a wider one is only its mix.
    let is_wanted = |&index: &usize| {
        formats[index].as_ref().is_some_and(|format| index == played || format.channels > 2)
    };
    let Some(chosen) = (0..ids.len()).find(is_wanted) else { return Ok(None) };
    let Some(model) = formats[chosen] else { return Ok(None) };
    let is_alike = |format: &PcmFormat| PcmFormat { channels: model.channels, ..*format } == model;
    let tracks = ids.iter().zip(&formats);
    let tracks = tracks.filter_map(|(&id, format)| Some((id, format.filter(is_alike)?.channels)));
    let tracks: Vec<_> = tracks.collect();
    if tracks.len() < ids.len() {
        warnings.add(other_tracks(ids.len(), chosen));
    }
    let PcmFormat { rate, encoding, bits, .. } = model;
    let channels = tracks.iter().map(|&(_, channels)| channels).sum();
    let spec = Spec { rate, channels, format: encoding.format(bits) };
    spec.check()?;
    let (mut woven, mut frames) = (Woven::default(), 0);
    for (id, channels) in tracks {
        let track = Track::open(path, &movie, id, rate, channels * encoding.bytes, warnings)?;
        frames = frames.max(track.frames);
        woven.tracks.push(track);
    }
    let (file, bytes) = (Box::new(woven), Vec::new());
    let mut decoder = PcmDecoder { file, start: 0, frames, position: 0, channels, encoding, bytes };
    decoder.file.rewind()?;
    Ok(Some((SoundHeader { spec, frames, metadata: Metadata::default() }, Box::new(decoder))))
}

/// The format in a track's description, or none for compressed sound.
fn format(movie: &Movie, id: u32) -> Option<PcmFormat> {
    // The flags of `lpcm`.
    const FLOAT: u64 = 1;
    const BIG_ENDIAN: u64 = 2;
    const SIGNED: u64 = 4;
    let (name, entry) = movie.description(id)?;
    let field = |at, size| number(entry, at, size);
    let version = field(8, 2)?;
    if version == 2 && &name == b"lpcm" {
        let (channels, bits, flags) = (field(40, 4)?, field(48, 4)?, field(52, 4)?);
        let kind = match (flags & FLOAT, flags & SIGNED) {
            (0, 0) => Number::Unsigned,
            (0, _) => Number::Signed,
            _ => Number::Float,
        };
        let bytes = field(56, 4)?.checked_div(channels)?.max(bits.div_ceil(8));
        let encoding = Encoding::new(kind, bytes, flags & BIG_ENDIAN != 0).ok()?;
        let rate = f64::from_bits(field(32, 8)?).round() as u32;
        return Some(PcmFormat {
            rate,
            channels: channels as usize,
            encoding,
            bits: 8 * bytes as u32,
        });
    }
    // The wider samples of QuickTime are big-endian unless `enda` denies it.
    let is_big = !entry.windows(6).any(|bytes| bytes == b"enda\0\x01");
    let stated_bytes = if version == 1 { field(32, 4) } else { Some(field(18, 2)?.div_ceil(8)) };
    let (kind, bytes, is_big) = match &name {
        b"raw " | b"NONE" if stated_bytes == Some(1) => (Number::Unsigned, 1, true),
        b"twos" | b"raw " | b"NONE" => (Number::Signed, stated_bytes?, true),
        b"sowt" => (Number::Signed, stated_bytes?, false),
        b"in24" => (Number::Signed, 3, is_big),
        b"in32" => (Number::Signed, 4, is_big),
        b"fl32" => (Number::Float, 4, is_big),
        b"fl64" => (Number::Float, 8, is_big),
        b"ipcm" | b"fpcm" => {
            let &[_, _, _, _, flags, bits, ..] = child(entry.get(28..)?, &[b"pcmC"])? else {
                return None;
            };
            let kind = if &name == b"fpcm" { Number::Float } else { Number::Signed };
            (kind, u64::from(bits / 8), flags & 1 == 0)
        }
        _ => return None,
    };
    // The field holds no rate above 65,535 Hz, and then the track's time scale tells.
    let (stated, scale) = (field(24, 2)?, movie.time_scale(id).unwrap_or(0));
    let overflows = stated == 0 || scale > stated && (scale % (1 << 16) == stated || stated == 1);
    let is_divided = child(entry.get(28..)?, &[b"srat"]).and_then(|rate| number(rate, 4, 4));
    let rate = is_divided.unwrap_or(if overflows { scale } else { stated }) as u32;
    let (channels, encoding) = (field(16, 2)? as usize, Encoding::new(kind, bytes, is_big).ok()?);
    (channels > 0).then_some(PcmFormat { rate, channels, encoding, bits: 8 * bytes as u32 })
}

/// The samples of one track.
struct Track {
    samples: Spliced,
    frame_bytes: usize,
    /// The first frame that is heard, and how many are.
    first: u64,
    frames: u64,
}

impl Track {
    fn open(
        path: &Path,
        movie: &Movie,
        id: u32,
        rate: u32,
        frame_bytes: usize,
        warnings: &mut Warnings,
    ) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let length = file.metadata()?.len();
        let mut runs = movie.runs(&mut file, id, frame_bytes as u64)?;
        let cut = runs.iter().position(|run| run.end > length);
        if let Some(cut) = cut {
            runs.truncate(cut + 1);
            runs[cut].end = length;
        }
        let samples = Spliced::new(file, runs.into_iter().map(Piece::File));
        let edit = movie.edit(id, rate);
        let all = samples.length().min(length) / frame_bytes as u64;
        let first = edit.delay.unwrap_or(0).min(all);
        let (held, rounding) = (all - first, u64::from(rate / COARSEST_TIME_SCALE));
        let trimmed =
            edit.frames.filter(|&frames| edit.steady && frames.saturating_add(rounding) < held);
        if edit.has_cuts {
            warnings.add(movie::HAS_CUTS);
        }
        if cut.is_some() && trimmed.is_none() {
            warnings.add(cut_short(held, rate));
        }
        Ok(Self { samples, frame_bytes, first, frames: trimmed.unwrap_or(held) })
    }
}

/// The bytes of several tracks, interleaved frame by frame. The shorter ones end in silence.
#[derive(Default)]
struct Woven {
    tracks: Vec<Track>,
    ready: Cursor<Vec<u8>>,
}

impl Woven {
    fn frame_bytes(&self) -> usize {
        self.tracks.iter().map(|track| track.frame_bytes).sum()
    }
}

impl Read for Woven {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let [track] = &mut self.tracks[..] {
            return track.samples.read(buffer);
        }
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            let width = self.frame_bytes();
            let (mut block, mut at) = (vec![0; WEAVE_FRAMES * width], 0);
            for Track { samples, frame_bytes, .. } in &mut self.tracks {
                let mut own = Vec::with_capacity(WEAVE_FRAMES * *frame_bytes);
                samples.take((WEAVE_FRAMES * *frame_bytes) as u64).read_to_end(&mut own)?;
                for (frame, own) in block.chunks_mut(width).zip(own.chunks_exact(*frame_bytes)) {
                    frame[at..at + own.len()].copy_from_slice(own);
                }
                at += *frame_bytes;
            }
            self.ready = Cursor::new(block);
        }
        self.ready.read(buffer)
    }
}

impl Seek for Woven {
    /// Moves to a frame's first byte, counted from the start.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Start(position) = to else { return Err(io::ErrorKind::Unsupported.into()) };
        let frame = position / self.frame_bytes() as u64;
        for Track { samples, frame_bytes, first, .. } in &mut self.tracks {
            samples.seek(SeekFrom::Start((*first + frame) * *frame_bytes as u64))?;
        }
        self.ready = Cursor::default();
        Ok(position)
    }
}
