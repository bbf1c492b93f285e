//! Playing through a sound card.

mod card;
mod feeder;
mod mixer;
#[cfg(test)]
mod mock;
mod playback;
mod player;
mod programme;
#[cfg(test)]
mod tests;

pub use card::outputs;
#[cfg(test)]
pub use mock::MockOutput;
pub use playback::{Guide, Playback, Playhead};
pub use player::Player;
