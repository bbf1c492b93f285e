//! How far a blocking call has come, and a way to stop it from another thread.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::error::{Error, Result};

/// A handle shared by the work and whoever watches it. Clones see the same state.
#[derive(Debug, Clone)]
pub struct Progress {
    shared: Arc<ProgressState>,
    /// The share of the whole work that this handle's 0 to 1 stands for.
    span: Range<f32>,
}

#[derive(Debug, Default)]
struct ProgressState {
    fraction_bits: AtomicU32,
    cancelled: AtomicBool,
}

impl Default for Progress {
    fn default() -> Self {
        Self { shared: Arc::default(), span: 0.0..1.0 }
    }
}

impl Progress {
    /// A handle for a step that makes up `span` of this handle's work.
    pub fn step(&self, span: Range<f32>) -> Self {
        Self { shared: self.shared.clone(), span: self.overall(span.start)..self.overall(span.end) }
    }

    /// Records that `fraction` of this step is done; fails once the work is cancelled.
    pub fn report(&self, fraction: f32) -> Result<()> {
        if fraction > 0.0 {
            // Positive floats order as their bits do, so parallel steps never move the bar back.
            self.shared.fraction_bits.fetch_max(self.overall(fraction).to_bits(), Relaxed);
        }
        self.check()
    }

    /// Fails once the work is cancelled.
    pub fn check(&self) -> Result<()> {
        if self.shared.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// The share of the whole work that is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.shared.fraction_bits.load(Relaxed))
    }

    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    fn overall(&self, fraction: f32) -> f32 {
        self.span.start + (self.span.end - self.span.start) * fraction.clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_steps_report_their_share_and_never_go_back() {
        let whole = Progress::default();
        whole.step(0.5..1.0).step(0.0..0.5).report(0.5).unwrap();
        assert_eq!(whole.fraction(), 0.625);
        whole.report(0.1).unwrap();
        assert_eq!(whole.fraction(), 0.625);
    }

    #[test]
    fn cancelling_reaches_every_step() {
        let whole = Progress::default();
        let step = whole.step(0.0..0.5);
        whole.cancel();
        assert_eq!(step.report(0.2), Err(Error::Cancelled));
    }
}
