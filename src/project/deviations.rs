//! The cache of a project's shared deviations, which take a look at every note of every take.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::take::{Alignment, SharedDeviations};

/// The shared deviations that a project or any clone of it last worked out.
#[derive(Debug, Clone, Default)]
pub struct KeptDeviations(Arc<Mutex<Kept>>);

#[derive(Debug, Clone, Default)]
struct Kept {
    made_from: Vec<Weak<Alignment>>,
    deviations: Arc<SharedDeviations>,
}

impl KeptDeviations {
    /// Gives the deviations of `alignments`, and works them out only if an alignment has changed.
    pub fn of(&self, alignments: &[&Arc<Alignment>]) -> Arc<SharedDeviations> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // A copy, so that the lock is not held during the work.
        let kept = lock().clone();
        let now = alignments.iter().map(|alignment| Arc::as_ptr(alignment));
        if kept.made_from.iter().map(Weak::as_ptr).eq(now) {
            return kept.deviations;
        }
        let passes: Vec<_> = alignments.iter().flat_map(|found| &found.passes).collect();
        let deviations = Arc::new(SharedDeviations::of(&passes));
        let made_from = alignments.iter().map(|alignment| Arc::downgrade(alignment)).collect();
        *lock() = Kept { made_from, deviations: deviations.clone() };
        deviations
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::project::made_up;

    #[test]
    fn deviations_outlast_an_edit_but_not_a_change_of_takes() {
        let folder = tempfile::tempdir().unwrap();
        let mut project = made_up(folder.path(), 3, 16, 1);
        let before = project.deviations();
        Arc::make_mut(&mut project.edit().takes[0]).hidden = true;
        assert!(Arc::ptr_eq(&before, &project.deviations()));
        project.edit().takes.pop();
        assert_ne!(before, project.deviations());
    }
}
