//! FLAC, a block at a time through flacenc.

use std::fmt::Display;
use std::io::{self, Write};

use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, Stream, StreamInfo};
use flacenc::config;
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use crate::audio::file::Cause;
use crate::audio::{SampleFormat, Spec};

/// The frames in a block, as the reference encoder chooses.
const BLOCK_FRAMES: usize = 4096;
// The encoder's limits.
const MAX_RATE: u32 = 96_000;
const MAX_CHANNELS: usize = 8;
const MAX_BITS: u8 = 24;

pub struct FlacEncoder {
    config: Verified<config::Encoder>,
    info: StreamInfo,
    /// The block being encoded, and the running count and checksum.
    block: (FrameBuf, Context),
    pending: Vec<i32>,
    blocks_written: usize,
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
        Ok(Self {
            config: config::Encoder::default().into_verified().map_err(|(_, cause)| cause)?,
            info: StreamInfo::new(rate as usize, channels, bits.into())?,
            block: (buffer, Context::new(bits.into(), channels)),
            pending: Vec::new(),
            blocks_written: 0,
        })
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
        let mut info = self.info.clone();
        // The short last block does not count.
        info.set_block_sizes(BLOCK_FRAMES, BLOCK_FRAMES).map_err(failed)?;
        if self.blocks_written == 0 {
            info.set_frame_sizes(0, 0).map_err(failed)?;
        }
        bytes(&Stream::with_stream_info(info))
    }

    fn encode_pending(&mut self, file: &mut impl Write) -> io::Result<()> {
        self.block.fill_interleaved(&self.pending).map_err(failed)?;
        self.pending.clear();
        let number = self.blocks_written;
        let frame =
            flacenc::encode_fixed_size_frame(&self.config, &self.block.0, number, &self.info);
        let frame = frame.map_err(failed)?;
        self.info.update_frame_info(&frame);
        self.blocks_written += 1;
        file.write_all(&bytes(&frame)?)
    }
}

fn bytes(part: &impl BitRepr) -> io::Result<Vec<u8>> {
    let mut sink = ByteSink::new();
    part.write(&mut sink).map_err(failed)?;
    Ok(sink.into_inner())
}

fn failed(cause: impl Display) -> io::Error {
    io::Error::other(format!("the FLAC encoder failed: {cause}"))
}
