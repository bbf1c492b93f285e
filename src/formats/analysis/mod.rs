//! Analyses for other programs, and their annotations for us. `docs/analysis.md` has the formats.

mod annotations;
mod layers;
mod report;
mod tables;
mod tempo_map;

pub use annotations::{read_labels, write_label_track};
pub use layers::Layer;
pub use report::Report;
pub use tables::{write_bars, write_beats, write_notes};
pub use tempo_map::write_tempo_map;
