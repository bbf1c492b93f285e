//! Opus in Ogg (RFC 7845), for listening copies. It decodes to exactly the frames that it was given.

use std::io::{self, Write};

use opus_pure::{Application, MAX_PACKET_BYTES, OggOpusWriter, OpusHead, OpusTags};

use super::Tags;
use crate::audio::Spec;
use crate::audio::file::Cause;

/// The rate at which Opus is encoded.
pub const OPUS_RATE: u32 = 48_000;
/// The frames in a packet: 20 ms, the codec's best for music.
const PACKET_FRAMES: usize = 960;
/// The bits a second for each channel. In stereo that is about a megabyte a minute.
const BITS_A_SECOND: i32 = 64_000;

pub struct OpusEncoder {
    encoder: opus_pure::OpusEncoder,
    /// The container, whose finished pages wait in it to be written.
    ogg: Option<OggOpusWriter<Vec<u8>>>,
    pending: Vec<f32>,
    /// The position at which the sound ends: the encoder's delay, and all frames so far.
    end: i64,
}

impl OpusEncoder {
    pub fn new(spec: Spec, tags: &Tags) -> Result<Self, Cause> {
        if spec.rate != OPUS_RATE || spec.channels > 2 {
            return Err("Opus is written in mono or stereo, at 48 kHz".into());
        }
        let mut encoder =
            opus_pure::OpusEncoder::new(OPUS_RATE as i32, spec.channels, Application::Audio)?;
        encoder.bitrate_bps = BITS_A_SECOND * spec.channels as i32;
        let (head, mut comments) = (OpusHead::for_encoder(&encoder, OPUS_RATE), OpusTags::new());
        for (name, text) in tags.comments() {
            comments.push(name, &text)?;
        }
        let end = head.pre_skip.into();
        let ogg = Some(OggOpusWriter::with_tags(Vec::new(), head, comments)?);
        Ok(Self { encoder, ogg, pending: Vec::new(), end })
    }

    /// Appends samples, which come as the bits of floats.
    pub fn write(&mut self, words: &[i32], file: &mut impl Write) -> io::Result<()> {
        self.pending.extend(words.iter().map(|word| f32::from_bits(word.cast_unsigned())));
        self.end += (words.len() / self.encoder.channels()) as i64;
        while self.pending.len() >= PACKET_FRAMES * self.encoder.channels() {
            self.encode_packet().map_err(io::Error::other)?;
        }
        let pages = self.ogg.as_mut().and_then(OggOpusWriter::get_mut);
        file.write_all(&pages.map(std::mem::take).unwrap_or_default())
    }

    /// Pushes the last sound out of the encoder with silence, which the last page tells to drop.
    pub fn finish(&mut self, file: &mut impl Write) -> io::Result<()> {
        while self.ogg.as_ref().is_some_and(|ogg| ogg.granule() < self.end) {
            self.pending.resize(PACKET_FRAMES * self.encoder.channels(), 0.0);
            self.encode_packet().map_err(io::Error::other)?;
        }
        let pages = self.ogg.take().map(OggOpusWriter::finish).transpose();
        file.write_all(&pages.map_err(io::Error::other)?.unwrap_or_default())
    }

    fn encode_packet(&mut self) -> opus_pure::Result<()> {
        let Some(ogg) = &mut self.ogg else { return Ok(()) };
        let (samples, mut packet) =
            (PACKET_FRAMES * self.encoder.channels(), [0; MAX_PACKET_BYTES]);
        let bytes = self.encoder.encode(&self.pending[..samples], PACKET_FRAMES, &mut packet)?;
        self.pending.drain(..samples);
        let frames = (self.end - ogg.granule()).min(PACKET_FRAMES as i64);
        ogg.write_packet_with_duration(&packet[..bytes], frames as u32)
    }
}
