//! Scores: notes, parts, bars, movements and written repeats.

mod bars;
mod build;
mod carry;
mod credits;
mod find;
mod limits;
mod mend;
mod midi;
mod model;
mod movements;
mod musicxml;
mod order;
mod read;
#[cfg(any(test, fuzzing))]
mod soundness;
mod source;
#[cfg(test)]
mod tests;
pub mod titles;

use crate::error::Parsed;
pub use build::tidy_text;
pub use credits::Credits;
pub use midi::WrittenMidi;
pub use model::*;
pub use musicxml::{Address, Element, WrittenScore};
pub use read::looks_like_score;
pub use source::{PackedFile, ScoreSource, Written};
