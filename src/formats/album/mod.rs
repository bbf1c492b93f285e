//! An album's papers: its cue sheet, its DDP set, and its report.

mod cd_text;
mod cue;
pub mod ddp;
mod report;

pub use cd_text::cd_text;
pub use cue::cue_sheet;
pub use report::{Report, TrackReport};
