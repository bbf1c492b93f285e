//! Keeping the computer awake.

use std::sync::mpsc::{Sender, channel};

/// A guard that keeps the computer from sleeping until it is dropped, or the program dies.
pub struct WakeLock {
    /// Dropping it ends the thread that holds the system's lock.
    _held: Sender<()>,
}

impl WakeLock {
    /// Asks for the lock without waiting. The system may show the user `reason`.
    pub fn new(reason: &'static str) -> Self {
        Self::through(move || {
            // Tests leave the computer's settings alone.
            let lock = (!cfg!(test)).then(|| system_lock(reason))?;
            lock.inspect_err(|cause| log::warn!("can't keep the computer awake: {cause}")).ok()
        })
    }

    /// Holds what `lock` gives on a thread of its own, since a system service can take longer to
    /// answer than an input can wait, and Windows ties the lock to the thread that took it.
    pub fn through<T>(lock: impl FnOnce() -> T + Send + 'static) -> Self {
        let (held, released) = channel();
        std::thread::spawn(move || {
            let _lock = lock();
            let _ = released.recv();
        });
        Self { _held: held }
    }
}

fn system_lock(reason: &str) -> keepawake::Result<keepawake::KeepAwake> {
    keepawake::Builder::default()
        .idle(true)
        .sleep(true)
        // A computer with Modern Standby goes to sleep when its display does.
        .display(cfg!(windows))
        .app_name("Attacca")
        .reason(reason)
        .create()
}
