//! Playing through a sound card.

mod playback;

pub use playback::{Guide, Playback, Playhead};
