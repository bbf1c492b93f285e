//! What is shown and selected, and how the selection moves.

pub mod lanes;
pub mod navigation;
pub mod selection;
