//! Playing through a sound card.

mod card;
mod feeder;
mod mixer;
mod mock;
mod playback;
mod player;
mod programme;
#[cfg(test)]
mod tests;

pub use card::outputs;
pub use mock::MockOutput;
pub use playback::{Guide, Playback, Playhead};
pub use player::Player;
