//! Playing and recording through a sound card.

mod awake;
mod playback;
mod record;
#[cfg(test)]
mod tests;

pub use awake::WakeLock;
#[cfg(test)]
pub use playback::mock::MockOutput;
pub use playback::output::outputs;
pub use playback::player::Player;
pub use playback::{Guide, Playback, Playhead};
pub use record::capture::Capture;
pub use record::input::{InputChoice, Offer, inputs, open_input};
pub use record::loss::Dropout;
pub use record::meter::{Level, Meter};
#[cfg(test)]
pub use record::mock::MockInput;
pub use record::recorder::{Event, Plan, Recorder, Rolling, Shared};
