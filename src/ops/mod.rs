//! The blocking calls that the window and the command line share.

mod aligning;
mod analysis;
mod batch;
mod cache;
mod comp;
mod demo;
mod identify;
mod sorting;
mod tables;

pub use aligning::{align_heard, align_once, align_take, stand_in};
pub use analysis::{evidence, peaks};
pub use batch::in_parallel;
pub use comp::{Microphones, RenderOptions, export_comps, render_comps};
pub use demo::{demo, demo_in};
pub use identify::{Library, Match};
pub use sorting::{Found, Sorted, new_take, read_scores, read_takes, relink, sort_paths};
pub use tables::{TableFiles, export_tables};

pub use crate::project::{Opened, open, save};
