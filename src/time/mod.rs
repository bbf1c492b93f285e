//! Time in a take and position in a score, as types that can't be mixed up.

mod map;
mod units;

pub use map::TimeMap;
pub use units::{Quarters, Samples, Seconds};
