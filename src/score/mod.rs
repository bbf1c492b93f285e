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

pub use model::*;
pub use read::looks_like_score;

/// What a reader gives. The error is the cause in the user's words, still without the file's name.
type Parsed<T> = Result<T, String>;
