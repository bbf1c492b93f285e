//! Decoding and writing sound.

mod compressed;
mod file;
mod find;
mod metadata;
mod monitor;
mod pcm;
mod peaks;
mod reader;
mod resample;
mod source;
mod spec;
#[cfg(test)]
mod tests;
mod write;

pub use file::looks_like_audio;
pub use find::find_takes;
pub use metadata::{Metadata, shared_track_names};
pub use monitor::monitor_mix;
pub use pcm::Pipe;
pub use peaks::{Outline, Peaks};
pub use reader::Reader;
pub use resample::Resampler;
pub use source::Source;
pub use spec::{SampleFormat, Spec};
pub use write::{GrowingWave, Writer};
