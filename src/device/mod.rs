//! Playing and recording through a sound card.

mod awake;
mod playback;
mod record;
#[cfg(test)]
mod tests;

pub use awake::WakeLock;
pub use playback::meters::Meters;
#[cfg(test)]
pub use playback::mock::MockOutput;
pub use playback::output::outputs;
pub use playback::player::Player;
pub use playback::{Guide, Playback, Playhead, Speed};
pub use record::capture::Capture;
pub use record::input::{InputChoice, Offer, inputs, open_input};
pub use record::loss::Dropout;
pub use record::meter::{Level, Meter};
#[cfg(test)]
pub use record::mock::MockInput;
pub use record::recorder::{Event, Plan, Recorder, Rolling, Shared};
