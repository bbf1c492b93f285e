//! Where the real sound starts and ends among an encoder's delay and padding.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::formats::well_known::*;
use symphonia::core::formats::{FormatReader, Track};
use symphonia::core::packet::Packet;

use super::{LENGTH_SLACK, opus};
use crate::audio::file::{Warnings, cut_short};
use crate::audio::movie::{HAS_CUTS, Movie};

/// A frame beyond any take, yet safe to add to.
pub const FARTHEST: i64 = 1 << 48;
/// MP3's usual delay in frames: the 576 of LAME and most other encoders, and the decoder's 529.
const USUAL_MP3_DELAY: i64 = 1105;
/// The delay of MP2's filter bank, in frames.
const MP2_DELAY: i64 = 481;
/// The least delay that any AAC encoder has, in frames. Some have 2112.
const LEAST_AAC_DELAY: i64 = 1024;
/// Seconds by which a film's sound may be shorter than the film.
const FILM_SLACK: f64 = 2.0;

pub struct PacketTiming {
    /// The time stamp of frame zero, if stamps count frames exactly.
    origin: Option<i64>,
    /// Where the first packet starts.
    pub first_frame: i64,
    /// The stated length, where it can be trusted.
    pub frames: Option<u64>,
    /// The length of all tracks together in seconds, where only that is stated.
    film: Option<f64>,
    end: Padding,
}

/// How the padding at the end is known.
enum Padding {
    /// Packets say so, or there is none.
    Marked,
    /// All after the stated length is cut.
    Edited,
    /// The stated length tells, unless sound goes on well beyond it, as when files are joined.
    Tagged,
}

impl PacketTiming {
    pub fn new(
        container: &dyn FormatReader,
        movie: &Movie,
        track: &Track,
        first: &Packet,
        parameters: &AudioCodecParameters,
        rate: u32,
        warnings: &mut Warnings,
    ) -> Self {
        let first_stamp = first.pts.get().clamp(-FARTHEST, FARTHEST);
        let mut exact =
            track.time_base.is_some_and(|base| (base.numer.get(), base.denom.get()) == (1, rate));
        let mut frames = track.num_frames.filter(|&frames| frames > 0 && exact);
        let mut delay = track.delay.map(i64::from);
        let (mut end, mut film) = (Padding::Marked, None);
        match container.format_info().format {
            FORMAT_ID_ISOMP4 => {
                let edit = movie.edit(track.id, rate);
                exact &= edit.steady;
                delay = edit.delay.map(|delay| delay.min(FARTHEST as u64) as i64);
                frames = frames.map(|all| all.saturating_sub(edit.delay.unwrap_or(0)));
                let unstated = edit.delay.is_none() && parameters.codec == CODEC_ID_AAC;
                let shorter = edit.frames.into_iter().chain(frames).min();
                frames = shorter.filter(|_| edit.steady && !unstated);
                end = Padding::Edited;
                if edit.has_cuts {
                    warnings.add(HAS_CUTS);
                }
            }
            FORMAT_ID_MP1 | FORMAT_ID_MP2 | FORMAT_ID_MP3 | FORMAT_ID_ADTS => {
                // Without an encoder's tag, the length is a guess from the first frames.
                delay = delay.filter(|&delay| delay > 0);
                frames = frames.filter(|_| delay.is_some());
                end = Padding::Tagged;
            }
            // Opus counts its delay in with the length.
            FORMAT_ID_OGG if parameters.codec == CODEC_ID_OPUS => {
                frames = frames.map(|all| all.saturating_sub(track.delay.unwrap_or(0).into()));
            }
            FORMAT_ID_MKV => {
                let about = container.media_info();
                let length = about.time_base.zip(about.duration);
                film =
                    length.and_then(|(base, ticks)| Some(base.calc_duration(ticks)?.as_secs_f64()));
            }
            // Symphonia misplaces its seeks in ADPCM.
            FORMAT_ID_WAVE => exact = false,
            _ => {}
        }
        let delay = delay.unwrap_or_else(|| match parameters.codec {
            CODEC_ID_MP3 => USUAL_MP3_DELAY,
            CODEC_ID_MP2 => MP2_DELAY,
            CODEC_ID_OPUS => opus::delay(parameters).map_or(0, i64::from),
            CODEC_ID_AAC => {
                warnings.add("the encoder's delay is not stated; times may be up to 25 ms late");
                LEAST_AAC_DELAY
            }
            _ => 0,
        });
        // Some containers stamp the delay with negative times, and others start at zero.
        let origin = if first_stamp < 0 { 0 } else { first_stamp + delay };
        Self { origin: exact.then_some(origin), first_frame: -delay, frames, film, end }
    }

    /// Whether packets follow each other with no container, so that nothing tells of a lost one.
    pub fn is_bare(&self) -> bool {
        matches!(self.end, Padding::Tagged)
    }

    /// Whether a packet's place is known though others before it were lost.
    pub fn is_stamped(&self) -> bool {
        self.origin.is_some() && !self.is_bare()
    }

    /// The warning for sound that ends at frame `reached`, if more was promised.
    pub fn shortfall(&self, reached: i64, rate: u32) -> Option<String> {
        let (reached, rate_hz) =
            (u64::try_from(reached).ok().filter(|it| *it > 0)?, f64::from(rate));
        let stated = self.frames.filter(|stated| reached < stated.saturating_sub(LENGTH_SLACK));
        if stated.is_some() && self.is_stamped() {
            return Some(cut_short(reached, rate));
        }
        let read = reached as f64 / rate_hz;
        let film = self.film.filter(|film| read < film - FILM_SLACK);
        let stated = stated.map(|frames| frames as f64 / rate_hz).or(film)?;
        Some(format!(
            "{read:.1} s of its {stated:.1} s are read: it is cut short, or else damaged, and then \
             times after the damage are early"
        ))
    }

    /// The frame at which a packet starts, if its stamp tells.
    pub fn place(&self, packet: &Packet) -> Option<i64> {
        Some(packet.pts.get().clamp(-FARTHEST, FARTHEST) - self.origin?)
    }

    /// The time stamp of a frame, if stamps are exact.
    pub fn stamp(&self, frame: i64) -> Option<i64> {
        Some(frame + self.origin?)
    }

    /// How many of a packet's `frames` from `start` come before the padding.
    pub fn unpadded(&self, packet: &Packet, start: i64, frames: usize) -> usize {
        let stated = self.frames.map_or(FARTHEST, |frames| frames.min(FARTHEST as u64) as i64);
        match self.end {
            Padding::Marked => frames.saturating_sub(packet.trim_end.get() as usize),
            Padding::Tagged if start > stated + LENGTH_SLACK as i64 => frames,
            Padding::Edited | Padding::Tagged => (stated - start).clamp(0, frames as i64) as usize,
        }
    }
}

/// Whether an Ogg file has its last page, which is marked (RFC 3533, section 6).
pub fn ogg_is_whole(path: &Path) -> io::Result<bool> {
    const LONGEST_PAGE_BYTES: u64 = 65_307;
    const LAST_PAGE: u8 = 4;
    let (mut file, mut tail) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LONGEST_PAGE_BYTES)))?;
    file.read_to_end(&mut tail)?;
    let is_whole_last_page = |page: &[u8]| {
        let (header, rest) = page.strip_prefix(b"OggS\0")?.split_first_chunk::<22>()?;
        let (sizes, body) = rest.split_at_checked(header[21].into())?;
        let size: usize = sizes.iter().map(|&size| usize::from(size)).sum();
        Some(header[0] & LAST_PAGE != 0 && size <= body.len())
    };
    Ok((0..tail.len()).rev().any(|start| is_whole_last_page(&tail[start..]) == Some(true)))
}
