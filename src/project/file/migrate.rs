//! Bringing a project of an earlier version up to date.

use super::parts::{StoredMarkKind, StoredVerdict};
use super::schema::{StoredOrigin, StoredProject};

/// Mends what an earlier version said otherwise. What it merely lacked has a default in the schema.
pub fn migrate(project: &mut StoredProject) {
    if project.version < 3 {
        uncheck_followed_notes(project);
        find_dropouts(project);
        order_movements(project);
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

/// Gives dropouts their kind. Before version 3 one was known by the words that began its note.
fn find_dropouts(project: &mut StoredProject) {
    for mark in project.takes.iter_mut().flat_map(|take| &mut take.opinion.marks) {
        if matches!(mark.verdict, StoredVerdict::Bad) && mark.note.starts_with("Input dropped") {
            mark.kind = StoredMarkKind::Dropout;
        }
    }
}

/// Orders the scores, which before version 3 followed their ids. Each split added "(1)" and "(2)" to
/// a name, so the names of a file's movements sort as the music does.
fn order_movements(project: &mut StoredProject) {
    let scores = &project.scores;
    let file = |id: usize| match &scores[id].origin {
        StoredOrigin::File(location) => Some(location),
        StoredOrigin::Recording { .. } => None,
    };
    let first_of_file = |id| (0..id).find(|&it| file(id).is_some() && file(it) == file(id));
    project.score_order = (0..scores.len()).collect();
    (project.score_order)
        .sort_by_cached_key(|&id| (first_of_file(id).unwrap_or(id), &scores[id].score.name));
}
