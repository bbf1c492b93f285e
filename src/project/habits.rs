//! Habits take a look at every note of every take, so they are kept until an alignment changes.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::align::Alignment;
use crate::comp::Habits;

#[derive(Debug, Clone, Default)]
pub struct KeptHabits(Arc<Mutex<Kept>>);

#[derive(Debug, Clone, Default)]
struct Kept {
    made_from: Vec<Weak<Alignment>>,
    habits: Arc<Habits>,
}

impl KeptHabits {
    pub fn of(&self, alignments: &[&Arc<Alignment>]) -> Arc<Habits> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // A copy, so that the window never waits while a job works habits out.
        let kept = lock().clone();
        let now = alignments.iter().map(|alignment| Arc::as_ptr(alignment));
        if kept.made_from.iter().map(Weak::as_ptr).eq(now) {
            return kept.habits;
        }
        let passes: Vec<_> = alignments.iter().flat_map(|found| &found.passes).collect();
        let habits = Arc::new(Habits::of(&passes));
        let made_from = alignments.iter().map(|alignment| Arc::downgrade(alignment)).collect();
        *lock() = Kept { made_from, habits: habits.clone() };
        habits
    }
}

/// What is kept is no part of the document.
impl PartialEq for KeptHabits {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::project::made_up;

    #[test]
    fn habits_outlast_an_edit_but_not_a_change_of_takes() {
        let folder = tempfile::tempdir().unwrap();
        let mut project = made_up(folder.path(), 3, 16, 1);
        let before = project.habits();
        Arc::make_mut(&mut project.edit().takes[0]).hidden = true;
        assert!(Arc::ptr_eq(&before, &project.habits()));
        project.edit().takes.pop();
        assert_ne!(before, project.habits());
    }
}
