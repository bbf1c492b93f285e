//! Scores: notes, parts, bars and written repeats.

mod bars;
mod build;
mod carry;
mod limits;
mod mend;
mod midi;
mod model;
mod musicxml;
mod read;
#[cfg(any(test, fuzzing))]
mod soundness;
#[cfg(test)]
mod tests;

use crate::error::Parsed;
pub use model::*;
pub use read::looks_like_score;
