//! A container's packets, decoded into blocks that know their place.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_CAF, FORMAT_ID_ISOMP4, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::units::Timestamp;

use super::ahead::{Ahead, Queued};
use super::codec::Codec;
use super::timing::{FARTHEST, PacketTiming, ogg_is_whole};
use super::{DecodedPacket, chain, flac, track};
use crate::audio::file::{Cause, Warnings};
use crate::audio::movie::Movie;
use crate::audio::spliced::{Piece, Spliced};
use crate::audio::{Spec, pcm};

pub const DAMAGED: &str = "the file is damaged; what can't be decoded is read as silence";
const SKIPPED: &str = "the file is damaged; sound is lost there, so all later times may be early";
const UNKNOWN: &str =
    "no sound is found in it: it is damaged or cut short, or of a rare kind to convert to WAV";
/// The number of unreadable packets in a row after which the rest of the file counts as lost.
const MAX_FAILURES: usize = 1000;

pub struct PacketStream {
    container: Box<dyn FormatReader>,
    ahead: Ahead,
    track: u32,
    codec: Codec,
    pub spec: Spec,
    pub timing: PacketTiming,
    ended: bool,
    /// The bytes of the file that hold this stream.
    link: Range<u64>,
    forward_only: bool,
    /// Where the next block starts, by the count of frames.
    counted: i64,
}

impl PacketStream {
    pub fn open(path: &Path, link: &Range<u64>, warnings: &mut Warnings) -> Result<Self, Cause> {
        // A movie that is cut short opens only if the reader can't see where it ends.
        Self::open_as(path, link, false, warnings)
            .or_else(|fault| Self::open_as(path, link, true, warnings).map_err(|_| fault))
    }

    fn open_as(
        path: &Path,
        link: &Range<u64>,
        forward_only: bool,
        warnings: &mut Warnings,
    ) -> Result<Self, Cause> {
        let mut container = open_container(path, link, forward_only)?;
        let format = container.format_info().format;
        let movie = if format == FORMAT_ID_ISOMP4 { Movie::read(path)? } else { Movie::default() };
        let (track, mut parameters) = track::choose(&*container, &movie, warnings)?;
        let packets = std::iter::from_fn(|| container.next_packet().ok().flatten());
        let first =
            packets.take(MAX_FAILURES).find(|packet| packet.track_id == track.id).ok_or(UNKNOWN)?;
        track::mend(&mut parameters, &first);
        let (mut codec, spec) = Codec::new(&parameters, warnings)?;
        if format == FORMAT_ID_CAF && !pcm::caf_names_speakers(&File::open(path)?)? {
            codec.keep_stored_order(spec.channels);
        }
        if format == FORMAT_ID_OGG && !ogg_is_whole(path)? {
            warnings.add("the file is cut short; what it holds is read");
        }
        let timing = PacketTiming::new(
            &*container,
            &movie,
            &track,
            &first,
            &parameters,
            spec.rate,
            warnings,
        );
        // Wide samples are fetched from the codec, which holds only the last packet's.
        let is_parallel = parameters.codec == CODEC_ID_FLAC && !spec.format.is_wide();
        let spare = is_parallel.then(|| Codec::new(&parameters, warnings)).transpose()?;
        let (track, counted) = (track.id, timing.first_frame);
        Ok(Self {
            container,
            ahead: Ahead::new(first, spare.map(|(codec, _)| codec)),
            track,
            codec,
            spec,
            timing,
            ended: false,
            link: link.clone(),
            forward_only,
            counted,
        })
    }

    /// Frames to decode before a sample comes out as it would in reading from the start.
    pub fn pre_roll(&self) -> i64 {
        self.codec.pre_roll
    }

    /// Measures a file that states no length, and goes back to its start.
    pub fn count_frames(&mut self, path: &Path) -> io::Result<u64> {
        let (mut block, mut end) = (DecodedPacket::default(), 0);
        while self.next(&mut block, FARTHEST, &mut Warnings::default())? {
            end = self.counted.max(0) as u64;
            self.spec.check_length(end).map_err(io::Error::other)?;
        }
        self.rewind(path)?;
        Ok(end)
    }

    /// Gives the next block, or false at the end. Blocks long before `wanted` may come empty.
    pub fn next(
        &mut self,
        block: &mut DecodedPacket,
        wanted: i64,
        warnings: &mut Warnings,
    ) -> io::Result<bool> {
        let Some((packet, decoded)) = self.next_packet(warnings)? else { return Ok(false) };
        let start = self.timing.place(&packet).unwrap_or(self.counted);
        let expected = self.codec.frames_in(&packet);
        block.start = start;
        block.samples.clear();
        if let Some(frames) = expected.filter(|&n| start + n as i64 + self.pre_roll() < wanted) {
            self.codec.reset();
            self.counted = start + frames as i64;
            block.start = self.counted;
            return Ok(true);
        }
        let channels = self.spec.channels;
        if let Some(decoded) = decoded {
            block.samples = decoded;
        } else if !self.codec.decode(&packet, self.spec, &mut block.samples)? {
            let frames = expected.unwrap_or(0);
            block.samples.resize(frames * channels, 0.0);
            // After a seek, the first packets refer to others that were not read.
            if start + frames as i64 >= wanted {
                let is_lost =
                    self.timing.is_bare() || expected.is_none() && !self.timing.is_stamped();
                warnings.add(if is_lost { SKIPPED } else { DAMAGED });
            }
        }
        let frames = block.samples.len() / channels;
        self.counted = start + frames as i64;
        block.samples.truncate(self.timing.unpadded(&packet, start, frames) * channels);
        if self.spec.format.is_wide() {
            self.codec.copy_last_decoded(&mut block.wide);
            block.wide.resize(block.samples.len(), 0.0);
        }
        Ok(true)
    }

    /// Gets ready to decode `frame`. Returns false if reading on from here is the way to it.
    pub fn seek(&mut self, path: &Path, frame: i64, behind: bool) -> io::Result<bool> {
        let last = self.timing.frames.map_or(frame, |frames| frame.min(frames as i64 - 1));
        let from = last - self.pre_roll();
        match self.timing.stamp(from).filter(|_| from > 0) {
            Some(stamp) => {
                let to = SeekTo::Timestamp { ts: Timestamp::new(stamp), track_id: self.track };
                if self.ended || self.forward_only {
                    // Not every container can go back once it has met the end.
                    self.rewind(path)?;
                }
                match self.container.seek(SeekMode::Accurate, to) {
                    Ok(landed) if landed.actual_ts.get() <= stamp => self.codec.reset(),
                    _ => self.rewind(path)?,
                }
            }
            None if behind => self.rewind(path)?,
            None => return Ok(false),
        }
        self.ahead.clear();
        Ok(true)
    }

    /// Gives no more blocks until a seek.
    pub fn end(&mut self) {
        self.ahead.clear();
        self.ended = true;
    }

    fn rewind(&mut self, path: &Path) -> io::Result<()> {
        self.container =
            open_container(path, &self.link, self.forward_only).map_err(io::Error::other)?;
        self.codec.reset();
        self.ahead.clear();
        (self.ended, self.counted) = (false, self.timing.first_frame);
        Ok(())
    }

    fn next_packet(&mut self, warnings: &mut Warnings) -> io::Result<Option<Queued>> {
        self.ahead.next(&mut self.codec, self.spec, || {
            let mut failures = 0;
            while !self.ended && failures < MAX_FAILURES {
                match self.container.next_packet() {
                    Ok(Some(packet)) if packet.track_id == self.track => return Ok(Some(packet)),
                    Ok(Some(_)) => {}
                    Ok(None) => break,
                    Err(Error::IoError(error)) if error.raw_os_error().is_some() => {
                        return Err(error);
                    }
                    Err(Error::IoError(_)) => break,
                    Err(Error::ResetRequired) => {
                        warnings.add(chain::REST_UNREAD);
                        break;
                    }
                    Err(_) => {
                        warnings.add(if self.timing.is_stamped() { DAMAGED } else { SKIPPED });
                        failures += 1;
                    }
                }
            }
            self.ended = true;
            Ok(None)
        })
    }
}

impl MediaSource for Spliced {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length())
    }
}

/// The file without what real encoders write and Symphonia stumbles over.
fn mended(path: &Path, link: &Range<u64>) -> io::Result<Spliced> {
    let mut file = File::open(path)?;
    let pieces = match flac::mended(&mut file)? {
        None => pcm::mended_caf(&file)?,
        pieces => pieces,
    };
    Ok(Spliced::new(file, pieces.unwrap_or(vec![Piece::File(link.clone())])))
}

fn open_container(
    path: &Path,
    link: &Range<u64>,
    forward_only: bool,
) -> Result<Box<dyn FormatReader>, Cause> {
    let file = mended(path, link)?;
    let source: Box<dyn MediaSource> =
        if forward_only { Box::new(ReadOnlySource::new(file)) } else { Box::new(file) };
    let bytes = MediaSourceStream::new(source, Default::default());
    let probe = symphonia::default::get_probe();
    probe.probe(&Hint::new(), bytes, Default::default(), Default::default()).map_err(|error| {
        match error {
            Error::IoError(error) if error.raw_os_error().is_some() => error.into(),
            Error::IoError(_) => UNKNOWN.into(),
            Error::Unsupported(what) if what.contains("probe") => UNKNOWN.into(),
            Error::Unsupported(what) if what.contains("missing moov") => {
                "the file is cut short: the index that is written last is missing".into()
            }
            Error::Unsupported(what) => {
                format!("this form of sound can't be read ({what}); convert it to WAV or FLAC")
                    .into()
            }
            error => format!("the file is damaged ({error})").into(),
        }
    })
}
