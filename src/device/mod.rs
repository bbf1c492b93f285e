//! Playing and recording through a sound card.

mod capture;
mod card;
mod feeder;
mod input;
mod mixer;
#[cfg(test)]
mod mock;
mod playback;
mod player;
mod programme;
#[cfg(test)]
mod tests;

pub use capture::Capture;
pub use card::outputs;
pub use input::{InputChoice, Offer, inputs, open_input};
#[cfg(test)]
pub use mock::MockOutput;
pub use playback::{Guide, Playback, Playhead};
pub use player::Player;
