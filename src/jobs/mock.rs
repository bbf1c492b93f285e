//! Jobs that tests step by hand, on their own thread and in the order that they choose.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::Jobs;

/// The longest that a stepped job may take. No test's job needs a tenth of this.
const HANG: Duration = Duration::from_secs(120);

impl<Key: PartialEq, Owner: 'static> Jobs<Key, Owner> {
    /// Makes a queue whose jobs run only in [`Self::step`].
    pub fn stepped() -> Self {
        Self::new(0, Arc::new(|| {}))
    }

    /// Runs the earliest job whose key is `chosen` to its end. Returns whether there was one.
    pub fn step(&mut self, chosen: impl Fn(&Key) -> bool) -> bool {
        let is_chosen = |ticket: u64| {
            let job = self.started.iter().find(|job| job.ticket == ticket);
            job.is_some_and(|job| job.progress.check().is_ok() && chosen(&job.key))
        };
        let next = self.waiting.iter().position(|(ticket, _)| is_chosen(*ticket));
        let Some((ticket, body)) = next.and_then(|next| self.waiting.remove(next)) else {
            return false;
        };
        // Nothing can interrupt the test's own thread, so a job that hangs ends the whole run.
        let (_running, ended) = channel::<()>();
        let test = std::thread::current();
        std::thread::spawn(move || {
            if ended.recv_timeout(HANG) == Err(RecvTimeoutError::Timeout) {
                let told = format!("a job hangs in {}\n", test.name().unwrap_or_default());
                std::io::Write::write_all(&mut std::io::stderr(), told.as_bytes()).ok();
                std::process::abort();
            }
        });
        self.sender.send((ticket, body())).is_ok()
    }
}
