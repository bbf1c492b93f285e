//! Bringing a project of an earlier version up to date.

use super::schema::StoredProject;

/// Mends what an earlier version said otherwise. What it merely lacked has a default in the schema.
pub fn migrate(project: &mut StoredProject) {
    if project.version < 3 {
        uncheck_followed_notes(project);
    }
}

/// The live follower listens for no slips, and before version 3 its notes were stored as played.
fn uncheck_followed_notes(project: &mut StoredProject) {
    for take in &mut project.takes {
        if let Some(alignment) = &mut take.alignment
            && alignment.earlier_method.as_ref().unwrap_or(&take.method).is_live()
        {
            alignment.passes.iter_mut().for_each(|pass| pass.uncheck());
        }
    }
}
