//! State that is worked out from other state, and keyed by its inputs so that it can't go stale.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::{Editor, JobKey};
use crate::error::Result;
use crate::jobs::{Jobs, Urgency};
use crate::progress::Progress;

/// All the inputs of a [`Derived`] value. The work is given the key and nothing else.
pub trait Inputs: Clone + PartialEq + Send + 'static {
    /// Whether the answer for `other` may be shown until the answer for this key has come.
    fn resembles(&self, other: &Self) -> bool {
        self == other
    }
}

/// A value that a job works out, and that is kept for as long as its key holds.
pub struct Derived<Key, T> {
    key: Option<Key>,
    /// The latest question, and the one before it, whose answer stands in meanwhile.
    asked: [Option<Asked<Key, T>>; 2],
}

struct Asked<Key, T> {
    key: Key,
    answer: Arc<OnceLock<Result<T>>>,
    progress: Progress,
}

impl<Key: Inputs, T: Send + Sync + 'static> Derived<Key, T> {
    pub fn key(&self) -> Option<&Key> {
        self.key.as_ref()
    }

    /// The answer or failure for the key, or else for one that resembles it.
    pub fn result(&self) -> Option<&Result<T>> {
        self.asked.iter().flatten().find_map(|asked| asked.answer.get())
    }

    pub fn get(&self) -> Option<&T> {
        self.result()?.as_ref().ok()
    }

    /// Whether the answer is that for the key itself.
    pub fn is_up_to_date(&self) -> bool {
        let latest = self.asked[0].as_ref().filter(|asked| self.key.as_ref() == Some(&asked.key));
        latest.is_some_and(|asked| asked.answer.get().is_some())
    }

    /// Sets the inputs, and drops the answers and jobs that don't fit them.
    pub fn set_key(&mut self, key: Option<Key>) {
        for asked in &mut self.asked {
            asked.take_if(|asked| !key.as_ref().is_some_and(|key| key.resembles(&asked.key)));
        }
        self.key = key;
    }

    /// Starts the work, unless it was started for this key. A job for a key that resembles it is
    /// left to finish first, so that answers keep coming during a drag.
    pub fn ask(
        &mut self,
        jobs: &mut Jobs<JobKey, Editor>,
        job: JobKey,
        work: fn(&Key, &Progress) -> Result<T>,
    ) {
        let Some(key) = &self.key else { return };
        let is_on_its_way = |last: &Asked<Key, T>| last.key == *key || last.answer.get().is_none();
        if self.asked[0].as_ref().is_some_and(is_on_its_way) {
            return;
        }
        let is_one_of_many =
            matches!(job, JobKey::Peaks(_) | JobKey::Loudness(_) | JobKey::TrackLevels(..));
        let urgency = if is_one_of_many { Urgency::InTurn } else { Urgency::Now };
        // What makes these fail is told in the take's row, or in the page view.
        let is_quiet = matches!(job, JobKey::Peaks(_) | JobKey::Evidence | JobKey::Matrix)
            || matches!(job, JobKey::FindBars(_) | JobKey::NumberBars(_));
        let (inputs, answer) = (key.clone(), Arc::new(OnceLock::new()));
        let slot = answer.clone();
        let on_done = move |editor: &mut Editor, result: Result<T>| {
            match slot.get_or_init(|| result) {
                Err(error) if is_quiet => log::warn!("{error}"),
                Err(error) => editor.report(error),
                Ok(_) => {}
            }
            Ok(())
        };
        let progress = jobs.start(job, urgency, move |progress| work(&inputs, progress), on_done);
        self.asked = [Some(Asked { key: key.clone(), answer, progress }), self.asked[0].take()];
    }
}

impl<Key, T> Default for Derived<Key, T> {
    fn default() -> Self {
        Self { key: None, asked: [None, None] }
    }
}

impl<Key, T> Drop for Asked<Key, T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// Stores `key` as the inputs of what is worked out on this thread. Returns whether they changed.
pub fn renew<Key: PartialEq>(last: &mut Option<Key>, key: Key) -> bool {
    last.replace(key) != *last
}

/// A shared value as part of a key, which is compared by its address and so in no time.
#[derive(Default)]
pub struct Same<T>(pub Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Deref for Same<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
