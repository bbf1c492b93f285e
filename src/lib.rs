//! Attacca aligns recordings to their score.

mod align;
mod audio;
mod comp;
#[cfg(feature = "device")]
mod device;
mod error;
mod files;
mod ops;
mod progress;
mod project;
mod score;
mod synth;
mod time;
