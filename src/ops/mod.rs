//! The blocking calls that the window and the command line share.

mod album;
mod aligning;
mod analyze;
mod annotations;
mod batch;
mod cache;
mod comp;
mod demo;
#[cfg(feature = "gui")]
mod editing;
mod export;
mod following;
mod identify;
mod notes;
mod pages;
mod recording;
mod revision;
mod sorting;
mod tables;
#[cfg(feature = "gui")]
mod watching;

pub use album::{AlbumOptions, measure_comp, write_album};
pub use aligning::{align_by, align_once, align_take, evidence, stand_in};
pub use analyze::{
    Drafts, Measured, Reference, Viewpoint, export_analysis, export_figure, measure,
};
pub use annotations::{ImportedBeats, carry_labels};
pub use batch::in_parallel;
pub use cache::CODE_DIGEST;
pub use comp::{Microphones, RenderOptions, render_comps, render_tagged_comps, usual_tags};
pub use demo::{demo, demo_in};
pub use export::{Export, Scope};
pub use identify::{Library, Match};
pub use pages::{draw_page, find_pages, serve_pdf};
pub use recording::begin_take;
pub use revision::{render_revision, write_changes};
pub use sorting::{Found, Sorted, read_scores, read_takes, sort_paths};
pub use tables::TableFiles;
#[cfg(feature = "gui")]
pub use {
    crate::project::{Opened, autosave},
    aligning::{align_heard, cost_matrix},
    analyze::{performances, sound},
    editing::{changed_takes, export_tables, peaks, relink},
    recording::folder_for_takes,
    sorting::new_take,
    watching::{News, Watcher},
};

pub use crate::project::{open, save, save_over};
