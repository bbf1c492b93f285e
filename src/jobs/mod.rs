//! Cancellable background work, keyed so that a stale result is dropped.

#[cfg(test)]
mod mock;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use crate::error::{Error, Result, catch_panic};
use crate::progress::Progress;

/// A function that a job's thread calls when it has finished.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// What a finished job does to the owner of the jobs, on the owner's thread.
pub type OnDone<Owner> = Box<dyn FnOnce(&mut Owner) -> Result<()> + Send>;

type JobBody<Owner> = Box<dyn FnOnce() -> OnDone<Owner> + Send>;

/// Whether a job waits for a free core.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    /// The user is waiting for the job.
    Now,
    InTurn,
}

/// The jobs that work for an `Owner`. At most one job has any one key.
pub struct Jobs<Key, Owner> {
    started: Vec<Started<Key>>,
    waiting: VecDeque<(u64, JobBody<Owner>)>,
    /// The tickets of the running jobs that waited their turn, cancelled ones among them.
    in_turn: Vec<u64>,
    at_once: usize,
    tickets: u64,
    sender: Sender<(u64, OnDone<Owner>)>,
    results: Receiver<(u64, OnDone<Owner>)>,
    wake: Wake,
}

struct Started<Key> {
    key: Key,
    ticket: u64,
    progress: Progress,
}

impl<Key: PartialEq, Owner: 'static> Jobs<Key, Owner> {
    /// Makes a queue in which `at_once` jobs take turns. With 0, jobs run only when stepped.
    pub fn new(at_once: usize, wake: Wake) -> Self {
        let (started, waiting, in_turn) = (Vec::new(), VecDeque::new(), Vec::new());
        let (sender, results) = channel();
        Self { started, waiting, in_turn, at_once, tickets: 0, sender, results, wake }
    }

    /// Starts `work` in place of any job with the same key, and gives a handle that cancels it.
    /// A panic reaches `on_done` as an error.
    pub fn start<T: Send + 'static>(
        &mut self,
        key: Key,
        urgency: Urgency,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        on_done: impl FnOnce(&mut Owner, Result<T>) -> Result<()> + Send + 'static,
    ) -> Progress {
        self.cancel(|other| *other == key);
        self.tickets += 1;
        let (ticket, progress) = (self.tickets, Progress::default());
        self.started.push(Started { key, ticket, progress: progress.clone() });
        let own = progress.clone();
        let body: JobBody<Owner> = Box::new(move || {
            let result = catch_panic(|| work(&own)).flatten();
            Box::new(move |owner| on_done(owner, result))
        });
        match urgency {
            Urgency::Now if self.at_once > 0 => self.spawn(ticket, body),
            _ => self.waiting.push_back((ticket, body)),
        }
        if self.waiting.len() == 1 {
            self.take_turns();
        }
        progress
    }

    /// Puts the jobs that wait in the order of `rank`. Those of one rank keep their order.
    pub fn reorder<Rank: Ord>(&mut self, rank: impl Fn(&Key) -> Rank) {
        // Tickets only rise, so the started jobs are in their order.
        let find = |ticket: &u64| self.started.binary_search_by_key(ticket, |job| job.ticket).ok();
        let rank = |ticket| find(&ticket).map(|at| rank(&self.started[at].key));
        self.waiting.make_contiguous().sort_by_cached_key(|(ticket, _)| rank(*ticket));
    }

    /// Stops the matching jobs. Nothing more is heard of them.
    pub fn cancel(&mut self, matches: impl Fn(&Key) -> bool) {
        for job in self.started.extract_if(.., |job| matches(&job.key)) {
            job.progress.cancel();
        }
    }

    /// Gives what the next finished job has left to do, if any has finished.
    pub fn finished(&mut self) -> Option<OnDone<Owner>> {
        self.started.retain(|job| job.progress.check().is_ok());
        while let Ok((ticket, on_done)) = self.results.try_recv() {
            self.in_turn.retain(|running| *running != ticket);
            if self.started.extract_if(.., |job| job.ticket == ticket).next().is_some() {
                // The turn stays free until the next call, which sees what `on_done` has reordered.
                if !self.waiting.is_empty() {
                    (self.wake)();
                }
                return Some(on_done);
            }
        }
        self.take_turns();
        None
    }

    /// Lists every job that is waiting or running, with the share of it that is done.
    pub fn unfinished(&self) -> impl Iterator<Item = (&Key, f32)> {
        let wanted = self.started.iter().filter(|job| job.progress.check().is_ok());
        wanted.map(|job| (&job.key, job.progress.fraction()))
    }

    fn take_turns(&mut self) {
        while self.in_turn.len() < self.at_once
            && let Some((ticket, body)) = self.waiting.pop_front()
        {
            if self.started.iter().any(|job| job.ticket == ticket) {
                self.in_turn.push(ticket);
                self.spawn(ticket, body);
            }
        }
    }

    fn spawn(&self, ticket: u64, body: JobBody<Owner>) {
        let (sender, wake) = (self.sender.clone(), self.wake.clone());
        let spawned = std::thread::Builder::new().name("job".into()).spawn(move || {
            if sender.send((ticket, body())).is_ok() {
                wake();
            }
        });
        if let Err(error) = spawned {
            let refusal = Error::Refused(format!("the work could not start: {error}"));
            self.sender.send((ticket, Box::new(|_| Err(refusal)))).ok();
        }
    }
}

impl<Key, Owner> Drop for Jobs<Key, Owner> {
    fn drop(&mut self) {
        self.started.iter().for_each(|job| job.progress.cancel());
    }
}
