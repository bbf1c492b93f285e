//! Decoding and writing sound.

mod compressed;
mod even_mix;
mod file;
mod find;
mod guide;
mod ixml;
mod metadata;
mod microphone;
mod mixer;
mod movie;
mod pcm;
mod peaks;
mod reader;
mod resample;
mod sample;
mod source;
mod spec;
mod spliced;
#[cfg(test)]
mod tests;
mod write;

pub use even_mix::even_mix;
pub use file::{is_recorder_format, looks_like_audio};
pub use find::{Apart, find_takes};
pub use guide::Guide;
pub use metadata::{Metadata, shared_track_names};
pub use microphone::Microphone;
pub use mixer::{Balance, Levels, Mixer, Setup, Strip, StripChange};
pub use pcm::Pipe;
pub use peaks::{Outline, Peaks};
pub use reader::Reader;
pub use resample::Resampler;
pub use sample::Sample;
pub use source::Source;
#[cfg(target_os = "linux")]
pub use spec::MAX_CHANNELS;
pub use spec::{SampleFormat, Spec};
pub use write::{Broadcast, GrowingWave, OPUS_RATE, Quantizer, Tags, Writer};
