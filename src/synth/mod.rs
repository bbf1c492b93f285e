//! Sound from a score: a small synthesizer, a hall, and simulated playing.

pub mod demo;
mod hall;
mod notes;
mod simulate;
mod sound_font;
mod stream;
mod struck;
mod sustained;
mod voice;

pub use hall::Hall;
pub use notes::{TimedNote, clicks_along};
pub use simulate::{Mistake, PlayingStyle, SimulatedPass, perform};
pub use sound_font::SoundFont;
pub use stream::{Synth, render};
