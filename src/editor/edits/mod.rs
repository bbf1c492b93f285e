//! The edits of takes and scores, each of which is one step of undo.

mod corrections;
mod marks;
mod scores;
mod takes;

pub use corrections::CorrectCommand;
pub(super) use corrections::Tapping;
pub use marks::{AFTERTHOUGHT, MarkCommand};
pub use scores::ScoreCommand;
pub use takes::TakeCommand;
pub(super) use takes::{absorb, take_mut};
