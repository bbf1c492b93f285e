//! Decoding and writing sound.

mod source;

pub use source::{Reader, Source};
