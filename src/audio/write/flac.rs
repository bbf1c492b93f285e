//! FLAC, a block at a time through flacenc. Symphonia decodes each frame before it is written.

use std::fmt::Display;
use std::io::{self, Write};

use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, ChannelAssignment, Frame, Stream, StreamInfo};
use flacenc::config;
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};
use lofty::tag::TagType;
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};
use symphonia::default::codecs::FlacDecoder;

use super::Tags;
use crate::audio::file::Cause;
use crate::audio::{SampleFormat, Spec};

/// The frames in a block, as the reference encoder chooses.
const BLOCK_FRAMES: usize = 4096;
// The encoder's limits.
const MAX_RATE: u32 = 96_000;
const MAX_CHANNELS: usize = 8;
const MAX_BITS: u8 = 24;
/// The bytes of a subframe's header.
const SUBFRAME_HEADER_BYTES: usize = 1;
/// The bytes before the stream's description: `fLaC`, and the header of its block.
const BYTES_BEFORE_INFO: usize = 8;
/// The flag in a block's first byte that says it is the last, and the type of a block of comments.
const LAST_BLOCK: u8 = 0x80;
const COMMENTS: u8 = 4;

pub struct FlacEncoder {
    config: Verified<config::Encoder>,
    /// The configuration that predicts nothing, and so stores the samples as they are.
    verbatim: Verified<config::Encoder>,
    decoder: FlacDecoder,
    info: StreamInfo,
    /// The block being encoded, and the running count and checksum.
    block: (FrameBuf, Context),
    pending: Vec<i32>,
    blocks_written: usize,
    /// The block of tags with its header, if there are any.
    comments: Vec<u8>,
}

impl FlacEncoder {
    pub fn new(spec: Spec) -> Result<Self, Cause> {
        let refuse = |why: String| Err(format!("FLAC {why}; write WAV instead").into());
        let (rate, channels) = (spec.rate, spec.channels);
        let SampleFormat::Int(bits @ ..=MAX_BITS) = spec.format else {
            return refuse(format!("can't hold {} samples", spec.format));
        };
        if channels > MAX_CHANNELS {
            return refuse(format!("can't hold {channels} channels (at most {MAX_CHANNELS})"));
        }
        if rate > MAX_RATE {
            return refuse(format!("is written up to {MAX_RATE} Hz, not {rate}"));
        }
        let buffer = FrameBuf::with_size(channels, BLOCK_FRAMES)?;
        let mut verbatim = config::Encoder::default();
        let (stereo, coding) = (&mut verbatim.stereo_coding, &mut verbatim.subframe_coding);
        (stereo.use_leftside, stereo.use_rightside, stereo.use_midside) = (false, false, false);
        (coding.use_fixed, coding.use_lpc) = (false, false);
        let info = StreamInfo::new(rate as usize, channels, bits.into())?;
        let mut stream = AudioCodecParameters::new();
        let description = &header(&info, true)?[BYTES_BEFORE_INFO..];
        stream.for_codec(CODEC_ID_FLAC).with_extra_data(description.into());
        Ok(Self {
            config: config::Encoder::default().into_verified().map_err(|(_, cause)| cause)?,
            verbatim: verbatim.into_verified().map_err(|(_, cause)| cause)?,
            decoder: FlacDecoder::try_new(&stream, &AudioDecoderOptions::default())?,
            info,
            block: (buffer, Context::new(bits.into(), channels)),
            pending: Vec::new(),
            blocks_written: 0,
            comments: Vec::new(),
        })
    }

    pub fn tagged(mut self, tags: &Tags) -> Result<Self, Cause> {
        let body = tags.encoded(TagType::VorbisComments)?;
        let [0, size @ ..] = u32::try_from(body.len()).unwrap_or(u32::MAX).to_be_bytes() else {
            return Err("FLAC can't hold tags of more than 16 MB".into());
        };
        if !body.is_empty() {
            self.comments = [&[LAST_BLOCK | COMMENTS], &size[..], &body].concat();
        }
        Ok(self)
    }

    pub fn write(&mut self, mut words: &[i32], file: &mut impl Write) -> io::Result<()> {
        let block_words = BLOCK_FRAMES * self.info.channels();
        while let Some((taken, rest)) = words.split_at_checked(block_words - self.pending.len()) {
            self.pending.extend_from_slice(taken);
            self.encode_pending(file)?;
            words = rest;
        }
        self.pending.extend_from_slice(words);
        Ok(())
    }

    pub fn finish(&mut self, file: &mut impl Write) -> io::Result<()> {
        if !self.pending.is_empty() {
            self.encode_pending(file)?;
        }
        self.info.set_md5_digest(&self.block.1.md5_digest());
        self.info.set_total_samples(self.block.1.total_samples());
        Ok(())
    }

    pub fn header(&self) -> io::Result<Vec<u8>> {
        let mut bytes = header(&self.info, self.blocks_written == 0)?;
        if !self.comments.is_empty() {
            bytes[b"fLaC".len()] &= !LAST_BLOCK;
            bytes.extend(&self.comments);
        }
        Ok(bytes)
    }

    fn encode_pending(&mut self, file: &mut impl Write) -> io::Result<()> {
        self.block.fill_interleaved(&self.pending).map_err(failed)?;
        let frame = self.no_larger_than_verbatim(self.encode(&self.config)?)?;
        let bytes = bytes(&frame)?;
        self.verify(&bytes)?;
        self.info.update_frame_info(&frame);
        self.blocks_written += 1;
        self.pending.clear();
        file.write_all(&bytes)
    }

    fn encode(&self, config: &Verified<config::Encoder>) -> io::Result<Frame> {
        flacenc::encode_fixed_size_frame(config, &self.block.0, self.blocks_written, &self.info)
            .map_err(failed)
    }

    /// The frame, with the samples as they are in place of any longer code for them. flacenc's Rice
    /// parameter stops at 14, so loud treble of 24 bits can cost it thousands of bits a sample.
    fn no_larger_than_verbatim(&self, frame: Frame) -> io::Result<Frame> {
        let frames = self.pending.len() / self.info.channels();
        let most = 8 * SUBFRAME_HEADER_BYTES + frames * self.info.bits_per_sample();
        let mut subframes = (0..).map_while(|channel| frame.subframe(channel));
        if subframes.all(|subframe| subframe.count_bits() <= most) {
            return Ok(frame);
        }
        let plain = self.encode(&self.verbatim)?;
        // A pair that is coded as mid and side stands or falls together.
        if !matches!(frame.header().channel_assignment(), ChannelAssignment::Independent(_)) {
            return Ok(std::cmp::min_by_key(frame, plain, Frame::count_bits));
        }
        let (header, plain) = plain.into_parts();
        let pairs = frame.into_parts().1.into_iter().zip(plain);
        let shorter =
            pairs.map(|(one, other)| std::cmp::min_by_key(one, other, BitRepr::count_bits));
        Frame::new(header, shorter).map_err(failed)
    }

    /// Fails unless `frame` decodes to the pending samples.
    fn verify(&mut self, frame: &[u8]) -> io::Result<()> {
        let packet = Packet::new(0, Timestamp::new(0), Duration::ZERO, frame);
        let mut decoded = Vec::<i32>::new();
        self.decoder.decode(&packet).map_err(failed)?.copy_to_vec_interleaved(&mut decoded);
        // The decoder moves every depth to the top of the word.
        let shift = 32 - self.info.bits_per_sample();
        if decoded.iter().map(|word| word >> shift).ne(self.pending.iter().copied()) {
            return Err(failed("a frame does not decode to its samples; write WAV instead"));
        }
        Ok(())
    }
}

fn header(info: &StreamInfo, is_empty: bool) -> io::Result<Vec<u8>> {
    let mut info = info.clone();
    // The short last block does not count.
    info.set_block_sizes(BLOCK_FRAMES, BLOCK_FRAMES).map_err(failed)?;
    if is_empty {
        info.set_frame_sizes(0, 0).map_err(failed)?;
    }
    bytes(&Stream::with_stream_info(info))
}

fn bytes(part: &impl BitRepr) -> io::Result<Vec<u8>> {
    let mut sink = ByteSink::new();
    part.write(&mut sink).map_err(failed)?;
    Ok(sink.into_inner())
}

fn failed(cause: impl Display) -> io::Error {
    io::Error::other(format!("the FLAC encoder failed: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_frame_is_larger_than_its_samples_and_each_quiet_channel_still_shrinks() {
        let mut random = fastrand::Rng::with_seed(1);
        for (bits, channels) in
            [8, 16, 24].into_iter().flat_map(|bits| [1, 2, 3, 8].map(|n| (bits, n)))
        {
            let spec = Spec { rate: 88_201, channels, format: SampleFormat::Int(bits) };
            let mut encoder = FlacEncoder::new(spec).unwrap();
            let mut size = |level: i32, loud: usize, is_hiss: bool| {
                let word = |index: usize| match (index % channels < loud, is_hiss) {
                    (false, _) => random.i32(-1..=1),
                    (true, true) => random.i32(-level..level),
                    (true, false) => [-level, level - 1][index / channels % 2] / random.i32(1..3),
                };
                let (words, mut frame) =
                    (Vec::from_iter((0..BLOCK_FRAMES * channels).map(word)), Vec::new());
                encoder.write(&words, &mut frame).unwrap();
                frame.len()
            };
            // A frame's header and checksum take up to 18 bytes.
            let verbatim = 18 + channels * (1 + BLOCK_FRAMES * usize::from(bits / 8));
            for level in [1, 2, 4, 6].map(|below| 1 << (bits - below)) {
                for is_hiss in [true, false] {
                    assert!(size(level, channels, is_hiss) <= verbatim, "{spec:?} {level}");
                    assert!(
                        channels == 1 || size(level, 1, is_hiss) < verbatim * 3 / 4,
                        "{spec:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_frame_that_decodes_to_other_samples_is_not_written() {
        let spec = Spec { rate: 48_000, channels: 1, format: SampleFormat::Int(24) };
        let (mut encoder, mut frame) = (FlacEncoder::new(spec).unwrap(), Vec::new());
        let words = Vec::from_iter(0..BLOCK_FRAMES as i32);
        encoder.write(&words, &mut frame).unwrap();
        encoder.pending = words;
        assert!(encoder.verify(&frame).is_ok());
        encoder.pending[4000] += 1;
        assert!(encoder.verify(&frame).is_err());
    }
}
