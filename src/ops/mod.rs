//! The blocking calls that the window and the command line share.

mod aligning;
mod analysis;
mod cache;

pub use aligning::{align_heard, align_take};
pub use analysis::evidence;
