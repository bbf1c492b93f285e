//! Playing and recording through a sound card.

mod capture;
mod card;
mod deck;
mod feeder;
mod input;
mod listener;
mod meter;
mod mixer;
#[cfg(test)]
mod mock;
#[cfg(test)]
mod mock_input;
mod playback;
mod player;
mod programme;
mod recorder;
mod tally;
#[cfg(test)]
mod tests;

pub use capture::Capture;
pub use card::outputs;
pub use input::{InputChoice, Offer, inputs, open_input};
pub use meter::{Level, Meter};
#[cfg(test)]
pub use mock::MockOutput;
#[cfg(test)]
pub use mock_input::MockInput;
pub use playback::{Guide, Playback, Playhead};
pub use player::Player;
pub use recorder::{Event, Plan, Recorder, Rolling, Shared};
pub use tally::Dropout;
