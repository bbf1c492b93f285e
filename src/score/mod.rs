//! Scores: notes, parts, bars and written repeats.

mod model;

pub use model::*;
