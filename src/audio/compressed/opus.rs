//! Opus (RFC 7845), for which Symphonia has containers but no decoder.

use opus_pure::{MAX_PACKET_SAMPLES, OpusDecoder, OpusHead};
use symphonia::core::codecs::audio::AudioCodecParameters;

use crate::audio::file::{Cause, unsupported};
use crate::audio::{SampleFormat, Spec};

/// The rate at which Opus counts time, whatever was encoded.
const RATE: u32 = 48_000;
/// The frames to decode before a seek's target. Band energies outlast the standard's 80 ms.
pub const PRE_ROLL: i64 = 48_000;

pub struct Opus {
    decoder: OpusDecoder,
    pub spec: Spec,
}

impl Opus {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self, Cause> {
        let header = parameters.extra_data.as_deref().unwrap_or_default();
        let (Some(&channels @ (1 | 2)), Some(0)) = (header.get(9), header.get(18)) else {
            return Err(unsupported("Opus in CAF, or with more than two channels,"));
        };
        let mut head = OpusHead::new(channels, RATE)?;
        head.output_gain_q8 = field(header, 16).unwrap_or(0).cast_signed();
        let spec = Spec { rate: RATE, channels: channels.into(), format: SampleFormat::LOSSY };
        Ok(Self { decoder: head.decoder(RATE as i32)?, spec })
    }

    pub fn reset(&mut self) {
        // Fails only for settings that `new` has already accepted.
        self.decoder.reset_state().ok();
    }

    /// Decodes a packet into `samples`, and returns false if it is damaged.
    pub fn decode(&mut self, packet: &[u8], samples: &mut Vec<f32>) -> bool {
        let room = frames_in(packet).unwrap_or(0).min(MAX_PACKET_SAMPLES);
        samples.resize(room * self.spec.channels, 0.0);
        let frames = self.decoder.decode(packet, room, samples).unwrap_or(0);
        samples.truncate(frames * self.spec.channels);
        frames > 0
    }
}

pub fn frames_in(packet: &[u8]) -> Option<usize> {
    opus_pure::packet::samples_48k(packet).ok()
}

/// The frames to skip at the start.
pub fn delay(parameters: &AudioCodecParameters) -> Option<u16> {
    field(parameters.extra_data.as_deref()?, 10)
}

/// A 16-bit field of the header. MP4's form is version 0, with the most significant byte first.
fn field(header: &[u8], at: usize) -> Option<u16> {
    let bytes = *header.get(at..)?.first_chunk()?;
    Some(if header[8] == 0 { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) })
}
