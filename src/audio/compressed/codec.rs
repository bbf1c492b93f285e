//! Decoding packets to samples.

use std::io;

use symphonia::core::codecs::audio::well_known::profiles::*;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{
    AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions,
};
use symphonia::core::packet::Packet;

use super::opus::{self, Opus};
use crate::audio::file::{Cause, Warnings, unsupported};
use crate::audio::{SampleFormat, Spec};

pub const CHANGES: &str = "the rate or the channels change within the file";
const AAC_FRAMES: usize = 1024;
/// The highest rate of HE-AAC's core, in hertz: it runs at half the rate of its sound.
const HIGHEST_HE_AAC_CORE_RATE: u32 = 24_000;
/// Frames that cover the overlap of transforms, and MP3's bit reservoir at its lowest bit rate.
const LOSSY_PRE_ROLL: i64 = 16_384;
const LOSSY: [AudioCodecId; 5] =
    [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_AAC, CODEC_ID_VORBIS];
/// For three to eight channels of ALAC, where the decoder puts each stored one: it takes them for
/// speakers, with the centre first.
const ALAC_PLACES: [&[usize]; 6] = [
    &[2, 0, 1],
    &[2, 0, 1, 3],
    &[2, 0, 1, 3, 4],
    &[2, 0, 1, 4, 5, 3],
    &[2, 0, 1, 5, 6, 4, 3],
    &[2, 4, 5, 0, 1, 6, 7, 3],
];

pub struct Codec {
    backend: Backend,
    pub pre_roll: i64,
    /// The size of every packet, for codecs that keep to one.
    packet_frames: Option<usize>,
    is_reset: bool,
    /// The decoded channel that each one is taken from, or none if their order is right.
    order: &'static [usize],
}

enum Backend {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
}

impl Codec {
    pub fn new(
        parameters: &AudioCodecParameters,
        warnings: &mut Warnings,
    ) -> Result<(Self, Spec), Cause> {
        let id = parameters.codec;
        if id == CODEC_ID_OPUS {
            let opus = Box::new(Opus::new(parameters)?);
            let (spec, backend) = (opus.spec, Backend::Opus(opus));
            return Ok((
                Self {
                    backend,
                    pre_roll: opus::PRE_ROLL,
                    packet_frames: None,
                    is_reset: true,
                    order: &[],
                },
                spec,
            ));
        }
        // Delay and padding are cut by the timeline, alike for every codec.
        let options = AudioDecoderOptions::default().gapless(false);
        let decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &options);
        let decoder = decoder.map_err(|_| unsupported(name(parameters)))?;
        let stated = decoder.codec_params();
        let channels = stated.channels.as_ref().map_or(0, |channels| channels.count());
        let lossy = LOSSY.contains(&id);
        let format = if lossy { SampleFormat::LOSSY } else { depth(stated) };
        let spec = Spec { rate: stated.sample_rate.unwrap_or(0), channels, format };
        spec.check()?;
        if id == CODEC_ID_AAC && spec.rate <= HIGHEST_HE_AAC_CORE_RATE {
            if parameters.sample_rate == Some(2 * spec.rate) || signals_sbr(parameters) {
                return Err(unsupported("HE-AAC"));
            }
            warnings.add("if this is HE-AAC, which it does not say, its treble is left out");
        }
        let packet_frames = match id {
            CODEC_ID_AAC => Some(AAC_FRAMES),
            CODEC_ID_MP3 if spec.rate < 32_000 => Some(576),
            CODEC_ID_MP2 | CODEC_ID_MP3 => Some(1152),
            _ => None,
        };
        let pre_roll = if lossy { LOSSY_PRE_ROLL } else { 0 };
        let backend = Backend::Symphonia(decoder);
        Ok((Self { backend, pre_roll, packet_frames, is_reset: true, order: &[] }, spec))
    }

    /// Gives the channels in the order in which they are stored, as a recording's microphones are.
    pub fn keep_stored_order(&mut self, channels: usize) {
        if matches!(&self.backend, Backend::Symphonia(it) if it.codec_params().codec == CODEC_ID_ALAC)
        {
            self.order = ALAC_PLACES.iter().find(|it| it.len() == channels).unwrap_or(&self.order);
        }
    }

    /// How long a packet is, where that can be told without decoding it.
    pub fn frames_in(&self, packet: &Packet) -> Option<usize> {
        match self.backend {
            Backend::Symphonia(_) => self.packet_frames,
            Backend::Opus(_) => opus::frames_in(&packet.data),
        }
    }

    pub fn reset(&mut self) {
        if !std::mem::replace(&mut self.is_reset, true) {
            match &mut self.backend {
                Backend::Symphonia(decoder) => decoder.reset(),
                Backend::Opus(opus) => opus.reset(),
            }
        }
    }

    /// Decodes a packet into `samples`, and returns false if it is damaged.
    pub fn decode(
        &mut self,
        packet: &Packet,
        spec: Spec,
        samples: &mut Vec<f32>,
    ) -> io::Result<bool> {
        let is_first = std::mem::take(&mut self.is_reset);
        let decoder = match &mut self.backend {
            Backend::Symphonia(decoder) => decoder,
            Backend::Opus(opus) => return Ok(opus.decode(&packet.data, samples)),
        };
        let is_vorbis = decoder.codec_params().codec == CODEC_ID_VORBIS;
        // The difference of a 32-bit pair has 33 bits, and Symphonia would give other sound.
        let is_difference = packet.data.get(3).is_some_and(|&layout| layout >= 0x80);
        if decoder.codec_params().codec == CODEC_ID_FLAC
            && spec.format == SampleFormat::Int(32)
            && is_difference
        {
            return Err(io::Error::other(unsupported("32-bit FLAC in joint stereo")));
        }
        let Ok(decoded) = decoder.decode(packet) else { return Ok(false) };
        if (decoded.spec().rate(), decoded.spec().channels().count()) != (spec.rate, spec.channels)
        {
            return Err(io::Error::other(CHANGES));
        }
        // Vorbis makes no sound until it has two packets to overlap.
        if !(is_first && is_vorbis) {
            decoded.copy_to_vec_interleaved(samples);
            reorder(samples, self.order);
        }
        Ok(true)
    }

    /// Gives the last packet's samples again, with every bit. A damaged packet has none.
    pub fn copy_last_decoded(&self, samples: &mut Vec<f64>) {
        if let Backend::Symphonia(decoder) = &self.backend {
            decoder.last_decoded().copy_to_vec_interleaved(samples);
            reorder(samples, self.order);
        }
    }
}

fn reorder<S: Copy>(samples: &mut Vec<S>, order: &[usize]) {
    if !order.is_empty() {
        let frames = samples.chunks_exact(order.len());
        *samples = frames.flat_map(|frame| order.iter().map(|&place| frame[place])).collect();
    }
}

fn depth(parameters: &AudioCodecParameters) -> SampleFormat {
    // ALAC's containers often leave the depth to its configuration, which may be wrapped in boxes.
    let alac_depth = || {
        let bytes = parameters.extra_data.as_deref()?;
        let start = if bytes.get(4..8)? == b"frma" { 24 } else { 0 };
        bytes.get(start + 5).map(|&bits| bits.into())
    };
    let bits = match parameters.codec {
        CODEC_ID_PCM_F32LE | CODEC_ID_PCM_F32BE => return SampleFormat::Float,
        CODEC_ID_PCM_F64LE | CODEC_ID_PCM_F64BE => return SampleFormat::Double,
        CODEC_ID_PCM_ALAW | CODEC_ID_PCM_MULAW => Some(16),
        CODEC_ID_ALAC => alac_depth(),
        _ => parameters.bits_per_sample,
    };
    SampleFormat::Int(bits.filter(|bits| (8..=32).contains(bits)).unwrap_or(24) as u8)
}

/// Whether an AAC configuration has spectral band replication (ISO 14496-3, 1.6.2.1).
fn signals_sbr(parameters: &AudioCodecParameters) -> bool {
    match parameters.extra_data.as_deref() {
        // Object type 5 or 29.
        Some([first, ..]) if matches!(first >> 3, 5 | 29) => true,
        // The extension 0x2b7 with object type 5 and its flag set, after a plain configuration.
        Some([_, _, 0x56, 0xe5, flags, ..]) => flags & 0x80 != 0,
        _ => matches!(parameters.profile, Some(CODEC_PROFILE_AAC_HE | CODEC_PROFILE_AAC_HE_V2)),
    }
}

fn name(parameters: &AudioCodecParameters) -> &'static str {
    match parameters.codec {
        CODEC_ID_AAC if signals_sbr(parameters) => "HE-AAC",
        CODEC_ID_AAC => "AAC other than mono or stereo AAC-LC",

        CODEC_ID_AC3 | CODEC_ID_EAC3 => "AC-3",
        CODEC_ID_DCA => "DTS",
        CODEC_ID_WAVPACK => "WavPack",
        _ => "this file's codec",
    }
}
