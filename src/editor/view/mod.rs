//! What is shown and selected, and how the selection moves.

mod lane;
mod navigation;
mod rows;
mod selection;
mod tabs;
mod workspace;

pub use lane::Lane;
pub use navigation::GoCommand;
pub use rows::TrackRow;
pub(super) use rows::{LaneInputs, Lanes};
pub use selection::Selection;
pub use tabs::Tab;
pub(super) use tabs::Tabs;
pub use workspace::Workspace;
