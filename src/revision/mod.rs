//! The rounds of an edit: what was sent, what came back, and what was done about it.

mod changes;
mod list;
mod movement;
mod passage;
mod placing;
#[cfg(test)]
mod tests;

pub use changes::{Change, ChangeList, changes};
pub use movement::Movement;
pub use passage::Passage;
pub use placing::Reading;

use crate::comp::Comp;

/// An edit as it was sent to someone, which never changes, and their remarks on it.
#[derive(Debug, Clone, PartialEq)]
pub struct Revision {
    /// The revision's number, from 1.
    pub number: u32,
    /// The comp of each file that was rendered, in the files' order.
    pub comps: Vec<Comp>,
    pub remarks: Vec<Remark>,
}

/// One item of a listener's list.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Remark {
    /// The line as it was written.
    pub text: String,
    /// The music that it is about; none if the line could not be placed.
    pub passage: Option<Passage>,
    /// Why it could not be placed.
    pub obstacle: String,
    pub outcome: Outcome,
    /// What the editor answers.
    pub answer: String,
    /// The number of the latest revision at the time that it was closed.
    pub closed_after: u32,
}

/// What became of a remark.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Outcome {
    #[default]
    Open,
    Done,
    /// The edit was left as it is.
    Left,
}

impl Revision {
    /// The comp that was sent for a score.
    pub fn comp(&self, score: usize) -> Option<&Comp> {
        self.comps.iter().find(|comp| comp.score == score)
    }

    /// Whether rendering `comps` would give the files of this revision again.
    pub fn sounds_like(&self, comps: &[Comp]) -> bool {
        let is_same = |(a, b): (&Comp, &Comp)| {
            a.score == b.score && crate::comp::differences(a, b).is_empty()
        };
        self.comps.len() == comps.len() && self.comps.iter().zip(comps).all(is_same)
    }
}

impl Outcome {
    pub fn word(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Done => "done",
            Self::Left => "left",
        }
    }
}
