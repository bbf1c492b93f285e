//! One method on one case, and what it cost.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::cases::Onset;
use crate::align::Method;
use crate::error::{Error, Result};
use crate::ops;
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Corrections, PlacedNote};
use crate::time::Quarters;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CaseRun {
    /// Each pass's notes, in order of position.
    pub passes: Vec<Vec<Onset>>,
    pub score_end: Quarters,
    pub warnings: Vec<String>,
    pub cost: Cost,
}

/// The time and memory of a run. Its fields are keys of the JSON output. What the system does not
/// tell is none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Cost {
    pub take_seconds: f64,
    pub wall_seconds: f64,
    pub cpu_seconds: Option<f64>,
    pub peak_megabytes: Option<f64>,
}

impl CaseRun {
    /// Reads and aligns, with no cache. Processor time and memory are those of the whole process,
    /// so call this in one that does nothing else.
    pub fn here(method: &Method, score: &Path, take: &Path, progress: &Progress) -> Result<Self> {
        let began = Instant::now();
        let scores = [Arc::new(Score::read(score)?)];
        let mut found = ops::Sorted::of(&[take.into()], progress)?;
        let takes =
            ops::read_takes(&found.sounds, &mut found.problems, &mut found.notes, progress)?;
        found.problems.into_iter().try_for_each(Err)?;
        let [take] = &takes[..] else {
            return Err(Error::file(take, format!("holds {} takes; a case has one", takes.len())));
        };
        let (alignment, warnings) =
            ops::align_by(method, &take.source, &scores, &Corrections::default(), progress)?;
        let (cpu_seconds, peak_megabytes) = usage();
        let wall_seconds = began.elapsed().as_secs_f64();
        let cost =
            Cost { take_seconds: alignment.duration.0, wall_seconds, cpu_seconds, peak_megabytes };

        let onset = |placed: &PlacedNote| {
            let written = &scores[0].notes[placed.note];
            let (position, is_grace) = (written.start, written.grace > 0);
            Onset { position, pitch: Some(written.pitch), time: placed.onset, is_grace }
        };
        let passes = alignment.passes.iter().map(|pass| {
            let mut onsets: Vec<_> = pass.notes.iter().map(onset).collect();
            onsets.sort_by(|a, b| a.position.total_cmp(&b.position));
            onsets
        });
        Ok(Self { passes: passes.collect(), score_end: scores[0].end(), warnings, cost })
    }
}

impl Cost {
    /// The cost of this run and the `next`, one after the other.
    pub fn then(self, next: Self) -> Self {
        Self {
            take_seconds: self.take_seconds + next.take_seconds,
            wall_seconds: self.wall_seconds + next.wall_seconds,
            cpu_seconds: self.cpu_seconds.zip(next.cpu_seconds).map(|(a, b)| a + b),
            peak_megabytes: self.peak_megabytes.zip(next.peak_megabytes).map(|(a, b)| a.max(b)),
        }
    }
}

/// This process's seconds on all cores, and its most resident megabytes.
#[cfg(unix)]
fn usage() -> (Option<f64>, Option<f64>) {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;

    let usage = getrusage(UsageWho::RUSAGE_SELF).ok();
    let cpu =
        usage.map(|own| (own.user_time() + own.system_time()).num_microseconds() as f64 / 1e6);
    let kilobytes = if cfg!(target_os = "macos") {
        usage.map(|own| own.max_rss() as f64 / 1024.0)
    } else {
        // Linux's `max_rss` starts from that of the parent.
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        peak.and_then(|number| number.trim().parse().ok())
    };
    (cpu, kilobytes.map(|size| size / 1024.0))
}

#[cfg(not(unix))]
fn usage() -> (Option<f64>, Option<f64>) {
    (None, None)
}
