//! The rounds of an edit in the window: the list, its remarks, mending, checking and comparing.

mod alternatives;
pub mod checks;
pub mod list;
pub mod remarks;
pub mod revisions;

use crate::editor::Sent;

/// The name of a revision, or of the edit that is none yet.
fn sent_name(sent: &Sent) -> String {
    sent.map_or("The edit now".into(), |number| format!("Revision {number}"))
}
