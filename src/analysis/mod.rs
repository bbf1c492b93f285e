//! Tempo, loudness and timing of passes, and how they compare. `docs/analysis.md` has the method.

mod chart;
mod labels;
mod lead;
mod levels;
mod measures;
mod meter;
mod performance;
mod scale;
mod sound;
mod summary;
#[cfg(test)]
pub mod tests;

pub use chart::{Against, Chart, Comparison, Curve, Detail, Point, Quantity};
pub use labels::{Label, beats_as_anchors, carry};
pub use lead::leads;
pub use levels::note_levels;
pub use meter::{Meter, TrackLevels};
pub use performance::Performance;
pub use scale::Scale;
pub use sound::Sound;
pub use summary::{Summary, likeness, summaries};
