//! Keeping every take's waveform and alignment up to date, in the background.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::order::order_of_work;
use crate::align::Evidence;
use crate::analysis::Sound;
use crate::audio::Peaks;
use crate::editor::derived::{Derived, Inputs, renew};
use crate::editor::{Editor, JobKey};
use crate::error::{Error, Result};
use crate::jobs::Urgency;
use crate::ops;
use crate::project::{AlignInputs, Aligned, Take};
use crate::take::TakeId;
use crate::time::{Samples, Seconds};

/// Where a take stands.
#[derive(Debug, Clone, PartialEq)]
pub enum TakeState {
    /// The take is aligned, or has no score to be aligned to.
    Ready,
    Recording,
    /// The take is being aligned, and this share is done.
    Aligning(f32),
    Cancelled,
    Missing,
    Failed(String),
}

/// What jobs have worked out, or are working out, from one take.
#[derive(Default)]
pub(super) struct TakeWork {
    /// The number of times that the take's files were found to have changed.
    revision: u32,
    peaks: Derived<TakeFiles, Arc<Peaks>>,
    pub loudness: Derived<TakeFiles, Arc<Sound>>,
    attempt: Option<Attempt>,
}

/// An alignment that is under way, or that failed or was cancelled.
struct Attempt {
    inputs: AlignInputs,
    /// Whether the user asked for it, although the take has an alignment.
    afresh: bool,
    failure: Option<Error>,
}

/// A take and the revision of its files, as a key in which only the sound counts.
#[derive(Clone)]
pub(super) struct TakeFiles(pub Arc<Take>, u32);

impl PartialEq for TakeFiles {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1 && self.0.source == other.0.source
    }
}

impl Inputs for TakeFiles {}

impl Editor {
    pub fn peaks(&self, take: &Take) -> Option<&Arc<Peaks>> {
        let measured = self.background.takes.get(&take.id).and_then(|work| work.peaks.get());
        measured.or_else(|| self.previewed_peaks(take))
    }

    /// The length of a take, from its waveform once that is known: headers can be wrong.
    pub fn duration(&self, take: &Take) -> Seconds {
        self.peaks(take).map_or(take.length, |peaks| peaks.length()).seconds(take.rate)
    }

    pub fn state_of(&self, take: &Take) -> TakeState {
        let failure = self.background.takes.get(&take.id).and_then(|work| {
            let unaligned = work.attempt.as_ref().and_then(|attempt| attempt.failure.as_ref());
            unaligned.or_else(|| work.peaks.result()?.as_ref().err())
        });
        let aligning = self.jobs.unfinished().find(|(job, _)| **job == JobKey::Align(take.id));
        match (aligning, failure) {
            _ if self.project.growing == Some(take.id) => TakeState::Recording,
            _ if self.background.missing.contains(&take.source) => TakeState::Missing,
            (Some((_, fraction)), _) => TakeState::Aligning(fraction),
            (None, Some(Error::Cancelled)) => TakeState::Cancelled,
            (None, Some(error)) => TakeState::Failed(error.to_string()),
            (None, None) => TakeState::Ready,
        }
    }

    pub fn missing_takes(&self) -> usize {
        let (takes, missing) = (&self.decisions().takes, &self.background.missing);
        takes.iter().filter(|take| missing.contains(&take.source)).count()
    }

    pub fn is_aligning(&self) -> bool {
        self.runs(|job| matches!(job, JobKey::Align(_)))
    }

    pub(in crate::editor) fn active_evidence(&self) -> Option<&Arc<Evidence>> {
        self.background.evidence.get()
    }

    pub(in crate::editor) fn loudness_db(&self, take: &Take, times: Range<Seconds>) -> Option<f32> {
        let level = self.peaks(take)?.rms(times.start, times.end);
        (level > 0.0).then(|| 20.0 * level.log10())
    }

    pub(in crate::editor) fn aligning_activity(&self) -> Option<(String, f32)> {
        let aligning = self.jobs.unfinished().filter(|(job, _)| matches!(job, JobKey::Align(_)));
        let (left, partly) = aligning.fold((0, 0.0), |(count, sum), job| (count + 1, sum + job.1));
        let done = self.background.aligned_in_batch;
        if left == 0 {
            let reading = self.jobs.unfinished().find(|job| matches!(job.0, JobKey::Peaks(_)));
            return reading.map(|(_, fraction)| ("Drawing waveforms".into(), fraction));
        }
        let text = format!("Aligning {} of {}", done + 1, done + left);
        Some((text, (done as f32 + partly) / (done + left) as f32))
    }

    /// Starts the jobs that the takes now need, and stops those that they no longer do.
    pub(in crate::editor) fn refresh_takes(&mut self) {
        let decisions = self.project.decisions.clone();
        self.background.takes.retain(|id, work| {
            let take = decisions.take(*id);
            let is_stale = |attempt: &mut Attempt| {
                take.is_none_or(|take| {
                    attempt.inputs != decisions.align_inputs(take)
                        || !(attempt.afresh || self.project.needs_aligning(take))
                })
            };
            if work.attempt.take_if(is_stale).is_some() {
                self.jobs.cancel(|job| *job == JobKey::Align(*id));
            }
            take.is_some()
        });
        if !self.is_aligning() {
            self.background.aligned_in_batch = 0;
        }
        let order = order_of_work(&self.project, self.selection.score);
        for take in order.iter().filter_map(|id| decisions.take(*id)) {
            let files = self.files_of(take);
            let work = self.background.takes.entry(take.id).or_default();
            work.loudness.set_key(files.clone());
            work.peaks.set_key(files.clone());
            work.peaks.ask(&mut self.jobs, JobKey::Peaks(take.id), |files, progress| {
                ops::peaks(&files.0.source, progress).map(Arc::new)
            });
            if files.is_some() && work.attempt.is_none() && self.project.needs_aligning(take) {
                self.align(take, false);
            }
        }
        let places: HashMap<_, _> = order.into_iter().zip(0..).collect();
        self.jobs.reorder(|job| match job {
            JobKey::Peaks(take) | JobKey::Align(take) => places.get(take),
            _ => None,
        });
    }

    /// Whether another score is shown than when this was last asked.
    pub(in crate::editor) fn has_shown_score_changed(&mut self) -> bool {
        renew(&mut self.background.favoured, self.selection.score)
    }

    /// Keeps the active take's evidence at hand, since corrections snap and realign at once.
    pub(in crate::editor) fn refresh_evidence(&mut self) {
        let files = self.active_take().and_then(|take| self.files_of(take));
        self.background.evidence.set_key(files);
        if self.selection.take.is_some_and(|take| self.project.alignment(take).is_some()) {
            self.background.evidence.ask(&mut self.jobs, JobKey::Evidence, |files, progress| {
                ops::evidence(&files.0.source, progress).map(Arc::new)
            });
        }
    }

    /// Notes that a take's files have changed, so that all is worked out from them again.
    pub(in crate::editor) fn take_has_grown(&mut self, id: TakeId, length: Samples) {
        let work = self.background.takes.entry(id).or_default();
        (work.revision, work.attempt) = (work.revision + 1, None);
        self.amend(|project| project.note_growth(id, length));
    }

    pub(in crate::editor) fn align_afresh(&mut self) -> Result<()> {
        let (take, _) = (self.need_take()?, self.need_score()?);
        self.background.missing.remove(&take.source);
        if self.peaks(&take).is_none() {
            self.background.takes.entry(take.id).or_default().revision += 1;
        }
        self.align(&take, true);
        self.refresh_takes();
        Ok(())
    }

    pub(in crate::editor) fn cancel_aligning(&mut self, only: Option<TakeId>) {
        for (id, work) in &mut self.background.takes {
            if let Some(attempt) = work.attempt.as_mut().filter(|_| only.is_none_or(|it| it == *id))
            {
                attempt.failure.get_or_insert(Error::Cancelled);
                self.jobs.cancel(|job| *job == JobKey::Align(*id));
            }
        }
    }

    /// The key of a take's sound, unless its files are missing or still being recorded.
    pub(super) fn files_of(&self, take: &Arc<Take>) -> Option<TakeFiles> {
        let revision = self.background.takes.get(&take.id).map_or(0, |work| work.revision);
        (self.project.growing != Some(take.id) && !self.background.missing.contains(&take.source))
            .then(|| TakeFiles(take.clone(), revision))
    }

    fn align(&mut self, take: &Arc<Take>, afresh: bool) {
        let (id, inputs) = (take.id, self.decisions().align_inputs(take));
        let evidence = self.active_evidence().filter(|_| self.selection.take == Some(id)).cloned();
        let urgency = if evidence.is_some() || afresh { Urgency::Now } else { Urgency::InTurn };
        let attempt = Attempt { inputs, afresh, failure: None };
        self.background.takes.entry(id).or_default().attempt = Some(attempt);
        let (project, take) = (self.project.clone(), take.clone());
        let work = move |progress: &_| match evidence {
            Some(evidence) => ops::align_heard(&project, &take, &evidence, progress),
            None => ops::align_take(&project, id, progress),
        };
        self.jobs.start(JobKey::Align(id), urgency, work, move |editor, aligned| {
            editor.finish_aligning(id, aligned);
            Ok(())
        });
    }

    fn finish_aligning(&mut self, id: TakeId, aligned: Result<Aligned>) {
        self.background.aligned_in_batch += 1;
        let attempt = &mut self.background.takes.entry(id).or_default().attempt;
        match (aligned, attempt.take()) {
            (Ok(aligned), _) => {
                self.project.set_aligned(id, Arc::new(aligned));
                self.document.alignments += 1;
                self.refresh();
                if self.selection.take == Some(id) && self.transport.guide.is_some() {
                    self.renew_playback();
                }
            }
            (Err(error), tried) => {
                log::warn!("{error}");
                *attempt = tried.map(|tried| Attempt { failure: Some(error), ..tried });
            }
        }
    }
}
