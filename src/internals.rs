//! What the benchmarks reach. None of it is part of the public API.

pub use crate::project::{made_up, open, save};
