//! The edits of takes and scores, each of which is one step of undo.

pub mod corrections;
pub mod marks;
pub mod mending;
pub mod takes;
