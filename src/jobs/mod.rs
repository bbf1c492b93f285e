//! Cancellable background work, keyed so that a stale result is dropped.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use crate::error::{Error, Result};
use crate::progress::Progress;

/// Called from a job's thread when it has finished.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

type Work<T> = Box<dyn FnOnce(&Progress) -> Result<T> + Send>;

/// Whether a job waits for a free core.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    /// The user is waiting for it.
    Now,
    InTurn,
}

/// Jobs that each give a `T`. At most one job has any one key.
pub struct Jobs<K, T> {
    live: Vec<Live<K>>,
    waiting: VecDeque<(u64, Progress, Work<T>)>,
    /// Tickets of the running jobs that waited their turn, cancelled ones among them.
    in_turn: Vec<u64>,
    at_once: usize,
    tickets: u64,
    sender: Sender<(u64, Result<T>)>,
    results: Receiver<(u64, Result<T>)>,
    wake: Wake,
}

struct Live<K> {
    key: K,
    ticket: u64,
    progress: Progress,
}

impl<K: PartialEq, T: Send + 'static> Jobs<K, T> {
    /// `at_once` limits the jobs that take turns.
    pub fn new(at_once: usize, wake: Wake) -> Self {
        let (sender, results) = channel();
        let (live, waiting, in_turn) = Default::default();
        Self { live, waiting, in_turn, at_once, tickets: 0, sender, results, wake }
    }

    /// Starts `work` in place of any job with the same key.
    pub fn start(
        &mut self,
        key: K,
        urgency: Urgency,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) {
        self.cancel(|other| *other == key);
        self.tickets += 1;
        let (ticket, progress) = (self.tickets, Progress::default());
        self.live.push(Live { key, ticket, progress: progress.clone() });
        match urgency {
            Urgency::Now => self.spawn(ticket, progress, Box::new(work)),
            Urgency::InTurn => self.waiting.push_back((ticket, progress, Box::new(work))),
        }
        self.take_turns();
    }

    /// Stops the matching jobs. Nothing more is heard of them.
    pub fn cancel(&mut self, matches: impl Fn(&K) -> bool) {
        for job in self.live.extract_if(.., |job| matches(&job.key)) {
            job.progress.cancel();
        }
    }

    /// The next job that has finished, if any.
    pub fn finished(&mut self) -> Option<(K, Result<T>)> {
        while let Ok((ticket, result)) = self.results.try_recv() {
            self.in_turn.retain(|running| *running != ticket);
            self.take_turns();
            if let Some(index) = self.live.iter().position(|job| job.ticket == ticket) {
                return Some((self.live.remove(index).key, result));
            }
        }
        None
    }

    /// Every job that is waiting or running, with the share of it that is done.
    pub fn unfinished(&self) -> impl Iterator<Item = (&K, f32)> {
        self.live.iter().map(|job| (&job.key, job.progress.fraction()))
    }

    pub fn fraction(&self, key: &K) -> Option<f32> {
        self.unfinished().find(|(other, _)| *other == key).map(|(_, fraction)| fraction)
    }

    fn take_turns(&mut self) {
        while self.in_turn.len() < self.at_once
            && let Some((ticket, progress, work)) = self.waiting.pop_front()
        {
            if progress.check().is_ok() {
                self.in_turn.push(ticket);
                self.spawn(ticket, progress, work);
            }
        }
    }

    fn spawn(&self, ticket: u64, progress: Progress, work: Work<T>) {
        let (sender, wake) = (self.sender.clone(), self.wake.clone());
        let spawned = std::thread::Builder::new().name("job".into()).spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&progress))).unwrap_or_else(|_| {
                Err(Error::Refused("a fault in Attacca stopped this work".into()))
            });
            if sender.send((ticket, result)).is_ok() {
                wake();
            }
        });
        if let Err(error) = spawned {
            let refusal = Error::Refused(format!("the work could not start: {error}"));
            self.sender.send((ticket, Err(refusal))).ok();
        }
    }
}

impl<K, T> Drop for Jobs<K, T> {
    fn drop(&mut self) {
        self.live.iter().for_each(|job| job.progress.cancel());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Numbers = Jobs<&'static str, u32>;

    fn one_at_once() -> (Numbers, Receiver<()>) {
        let (woken, wakes) = channel();
        (Jobs::new(1, Arc::new(move || woken.send(()).unwrap_or(()))), wakes)
    }

    fn next(jobs: &mut Numbers, wakes: &Receiver<()>) -> (&'static str, Result<u32>) {
        wakes.iter().find_map(|()| jobs.finished()).unwrap()
    }

    #[test]
    fn a_replaced_job_is_never_heard_of() {
        let (mut jobs, wakes) = one_at_once();
        jobs.start("take", Urgency::InTurn, |_| Ok(1));
        jobs.start("take", Urgency::InTurn, |_| Ok(2));
        assert_eq!(next(&mut jobs, &wakes), ("take", Ok(2)));
        assert_eq!(jobs.unfinished().count(), 0);
    }

    #[test]
    fn urgent_work_passes_the_queue_and_cancelling_frees_it() {
        let (mut jobs, wakes) = one_at_once();
        jobs.start("endless", Urgency::InTurn, |progress| {
            loop {
                progress.check()?;
                std::thread::yield_now();
            }
        });
        jobs.start("waiting", Urgency::InTurn, |_| Ok(1));
        jobs.start("urgent", Urgency::Now, |_| Ok(2));
        assert_eq!(next(&mut jobs, &wakes), ("urgent", Ok(2)));
        jobs.cancel(|key| *key == "endless");
        assert_eq!(next(&mut jobs, &wakes), ("waiting", Ok(1)));
    }

    #[test]
    fn a_panic_is_one_job_s_error() {
        let (mut jobs, wakes) = one_at_once();
        jobs.start("faulty", Urgency::InTurn, |_| panic!("on purpose"));
        jobs.start("sound", Urgency::InTurn, |_| Ok(1));
        assert!(matches!(next(&mut jobs, &wakes), ("faulty", Err(Error::Refused(_)))));
        assert_eq!(next(&mut jobs, &wakes), ("sound", Ok(1)));
    }
}
