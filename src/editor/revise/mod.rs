//! The rounds of an edit: reading a listener's list, answering it, and comparing revisions.

mod comparing;
mod list;
mod remarks;

pub use comparing::{RevisionCommand, Sent};
pub use list::{ListCommand, ListDraft};
pub use remarks::RemarkCommand;

use crate::project::RemarkId;

/// What the user has chosen among revisions and remarks.
#[derive(Default)]
pub(super) struct Revising {
    list: list::ListState,
    remark: Option<RemarkId>,
    comparing: comparing::Comparing,
}
