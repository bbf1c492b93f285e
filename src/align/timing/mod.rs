//! From a rough pass to a finished one: the time of each chord and note, and how far to trust it.

pub mod anchors;
pub mod chord_times;
pub mod confidence;
pub mod from_path;
pub mod notes;
pub mod pass;
pub mod runs;
pub mod unwritten;
