//! Keeping every take's waveform and alignment up to date, in the background.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use crate::align::{self, Evidence, Method, Tile};
use crate::audio::{Peaks, Source};
use crate::editor::{Editor, Job};
use crate::error::{Error, Result};
use crate::jobs::Urgency;
use crate::ops;
use crate::project::{AlignInputs, Aligned, ScoreId, Take};
use crate::take::TakeId;
use crate::time::{Samples, Seconds};

/// Where a take stands.
#[derive(Debug, Clone, PartialEq)]
pub enum TakeState {
    /// Aligned, or with no score to align to.
    Ready,
    Recording,
    /// With the share that is done.
    Aligning(f32),
    Cancelled,
    Missing,
    Failed(String),
}

/// A part of a take's cost matrix.
#[derive(Debug)]
pub struct Costs {
    pub take: TakeId,
    pub score: ScoreId,
    pub method: Option<Method>,
    pub tile: Tile,
    /// A row of positions for each time.
    pub cells: Vec<f32>,
}

type CostFinder = Box<dyn FnOnce(&Tile) -> Vec<f32> + Send>;

#[derive(Default)]
pub struct Analysis {
    /// None until the job has given a result.
    peaks: HashMap<Source, Option<Result<Arc<Peaks>>>>,
    attempts: HashMap<TakeId, Attempt>,
    /// Of the active take alone, since it is large. None while it loads, or if it can't.
    evidence: Option<(Source, Option<Arc<Evidence>>)>,
    costs: Option<Arc<Costs>>,
    pub missing: HashSet<Source>,
    /// Takes aligned since there was last none to align.
    aligned_in_batch: usize,
}

/// An alignment that is under way, or that failed or was cancelled.
struct Attempt {
    inputs: AlignInputs,
    /// Align from scratch, although the take has an alignment.
    afresh: bool,
    failure: Option<Error>,
}

impl Editor {
    pub fn peaks(&self, take: &Take) -> Option<&Arc<Peaks>> {
        let measured = || self.analysis.peaks.get(&take.source)?.as_ref()?.as_ref().ok();
        measured().or_else(|| self.sketched_peaks(take))
    }

    /// The best that is known: headers can be wrong.
    pub fn duration(&self, take: &Take) -> Seconds {
        self.peaks(take).map_or(take.length, |peaks| peaks.length()).seconds(take.rate)
    }

    pub fn state_of(&self, take: &Take) -> TakeState {
        let failure = self.analysis.attempts.get(&take.id).and_then(|tried| tried.failure.as_ref());
        let unread = self.analysis.peaks.get(&take.source).and_then(|p| p.as_ref()?.as_ref().err());
        if self.project.growing == Some(take.id) {
            TakeState::Recording
        } else if self.analysis.missing.contains(&take.source) {
            TakeState::Missing
        } else if let Some(fraction) = self.jobs.fraction(&Job::Align(take.id)) {
            TakeState::Aligning(fraction)
        } else {
            match failure.or(unread) {
                Some(Error::Cancelled) => TakeState::Cancelled,
                Some(error) => TakeState::Failed(error.to_string()),
                None => TakeState::Ready,
            }
        }
    }

    pub fn missing_takes(&self) -> usize {
        let (takes, missing) = (&self.decisions().takes, &self.analysis.missing);
        takes.iter().filter(|take| missing.contains(&take.source)).count()
    }

    pub fn is_aligning(&self) -> bool {
        self.jobs.unfinished().any(|(job, _)| matches!(job, Job::Align(_)))
    }

    /// The last part of the active take's matrix that was worked out.
    pub fn costs(&self) -> Option<&Arc<Costs>> {
        let shown = (self.selection.take?, self.selection.score, self.active_method());
        self.analysis
            .costs
            .as_ref()
            .filter(|costs| (costs.take, costs.score, costs.method.as_ref()) == shown)
    }

    pub(in crate::editor) fn active_evidence(&self) -> Option<&Arc<Evidence>> {
        let (source, evidence) = self.analysis.evidence.as_ref()?;
        evidence.as_ref().filter(|_| self.active_take().is_some_and(|take| take.source == *source))
    }

    pub(in crate::editor) fn loudness_db(&self, take: &Take, times: Range<Seconds>) -> Option<f32> {
        let level = self.peaks(take)?.rms(times.start, times.end);
        (level > 0.0).then(|| 20.0 * level.log10())
    }

    pub(in crate::editor) fn analysis_activity(&self) -> Option<(String, f32)> {
        let aligning = self.jobs.unfinished().filter(|(job, _)| matches!(job, Job::Align(_)));
        let (left, partly) = aligning.fold((0, 0.0), |(count, sum), job| (count + 1, sum + job.1));
        let done = self.analysis.aligned_in_batch;
        if left == 0 {
            let (_, fraction) =
                self.jobs.unfinished().find(|job| matches!(job.0, Job::Peaks(_)))?;
            return Some(("Drawing waveforms".into(), fraction));
        }
        let text = format!("Aligning {} of {}", done + 1, done + left);
        Some((text, (done as f32 + partly) / (done + left) as f32))
    }

    /// Starts the jobs that the project now needs, and stops those that it no longer does.
    pub(in crate::editor) fn schedule_analysis(&mut self) {
        let decisions = self.project.decisions.clone();
        let is_stale = |id: &TakeId, attempt: &mut Attempt| {
            decisions.take(*id).is_none_or(|take| {
                attempt.inputs != decisions.align_inputs(take)
                    || !(attempt.afresh || self.project.needs_aligning(take))
            })
        };
        for (id, _) in self.analysis.attempts.extract_if(is_stale) {
            self.jobs.cancel(|job| *job == Job::Align(id));
        }
        let sources: HashSet<_> = decisions.takes.iter().map(|take| &take.source).collect();
        self.analysis.peaks.retain(|source, _| sources.contains(source));
        self.jobs.cancel(|job| matches!(job, Job::Peaks(source) if !sources.contains(source)));
        if !self.is_aligning() {
            self.analysis.aligned_in_batch = 0;
        }
        for take in &decisions.takes {
            if self.analysis.missing.contains(&take.source) || self.project.growing == Some(take.id)
            {
                continue;
            }
            if !self.analysis.peaks.contains_key(&take.source) {
                self.measure_peaks(take.source.clone());
            }
            if self.project.needs_aligning(take) && !self.analysis.attempts.contains_key(&take.id) {
                self.align(take, false);
            }
        }
    }

    /// Forgets what was worked out from the take's files, and begins again.
    pub(in crate::editor) fn take_has_grown(&mut self, id: TakeId, length: Samples) {
        let Some(take) = self.decisions().take(id).cloned() else { return };
        self.analysis.peaks.remove(&take.source);
        self.analysis.attempts.remove(&id);
        self.analysis.evidence.take_if(|(source, _)| *source == take.source);
        self.curves.forget_sound(&take.source);
        self.amend(|project| project.note_growth(id, length));
    }

    pub(in crate::editor) fn align_afresh(&mut self) -> Result<()> {
        let (take, _) = (self.need_take()?, self.need_score()?);
        self.analysis.missing.remove(&take.source);
        if self.peaks(&take).is_none() {
            self.measure_peaks(take.source.clone());
        }
        self.align(&take, true);
        Ok(())
    }

    pub(in crate::editor) fn cancel_aligning(&mut self, only: Option<TakeId>) {
        for (id, attempt) in &mut self.analysis.attempts {
            if only.is_none_or(|only| only == *id) {
                attempt.failure.get_or_insert(Error::Cancelled);
                self.jobs.cancel(|job| *job == Job::Align(*id));
            }
        }
    }

    /// Corrections snap to attacks and realign at once, so the active take's evidence is at hand.
    pub(in crate::editor) fn load_active_evidence(&mut self) {
        let aligned = self.active_take().filter(|take| self.project.alignment(take.id).is_some());
        let Some(source) = aligned.map(|take| &take.source) else { return };
        if self.analysis.evidence.as_ref().is_none_or(|(loaded, _)| loaded != source) {
            let source = source.clone();
            self.analysis.evidence = Some((source.clone(), None));
            let work = move |progress: &_| Ok((ops::evidence(&source, progress)?, source));
            self.start(Job::Evidence, Urgency::Now, work, |editor, heard| {
                // An unreadable take says so in its row.
                if let Ok((evidence, source)) = heard {
                    editor.analysis.evidence = Some((source, Some(Arc::new(evidence))));
                }
                Ok(())
            });
        }
    }

    /// One tile at a time: while the view moves, the next request is for wherever it is by then.
    pub(in crate::editor) fn find_costs(&mut self, tile: Tile) {
        let (Some(take), false) = (self.selection.take, self.is_running(&Job::Costs)) else {
            return;
        };
        let Some(cells) = self.cost_finder() else { return };
        let (score, method) = (self.selection.score, self.active_method().cloned());
        let work =
            move |_: &_| Ok(Arc::new(Costs { take, score, method, cells: cells(&tile), tile }));
        self.start(Job::Costs, Urgency::Now, work, |editor, costs| {
            costs.map(|costs| editor.analysis.costs = Some(costs))
        });
    }

    /// None until what it needs has been loaded.
    fn cost_finder(&mut self) -> Option<CostFinder> {
        if self.active_method().is_some_and(Method::is_published) {
            let matrix = self.method_matrix()?;
            return Some(Box::new(move |tile| matrix.tile(tile)));
        }
        let (evidence, notes) = (self.active_evidence()?.clone(), self.score()?.clone());
        let semitones =
            self.active_lane().map_or(0, |lane| align::shift_of(&evidence, lane.pass()));
        Some(Box::new(move |tile| align::cost_tile(&evidence, &notes, semitones, tile)))
    }

    fn measure_peaks(&mut self, source: Source) {
        self.analysis.peaks.insert(source.clone(), None);
        let (job, read) = (Job::Peaks(source.clone()), source.clone());
        let work = move |progress: &_| ops::peaks(&read, progress).map(Arc::new);
        self.start(job, Urgency::InTurn, work, |editor, peaks| {
            editor.analysis.peaks.insert(source, Some(peaks));
            Ok(())
        });
    }

    fn align(&mut self, take: &Arc<Take>, afresh: bool) {
        let (id, inputs) = (take.id, self.decisions().align_inputs(take));
        let is_active = self.selection.take == Some(id);
        let evidence = self.active_evidence().filter(|_| is_active).cloned();
        let urgency = if evidence.is_some() || afresh { Urgency::Now } else { Urgency::InTurn };
        self.analysis.attempts.insert(id, Attempt { inputs, afresh, failure: None });
        let (project, take) = (self.project.clone(), take.clone());
        let work = move |progress: &_| match evidence {
            Some(evidence) => ops::align_heard(&project, &take, &evidence, progress),
            None => ops::align_take(&project, id, progress),
        };
        self.start(Job::Align(id), urgency, work, move |editor, aligned| {
            editor.finish_aligning(id, aligned);
            Ok(())
        });
    }

    fn finish_aligning(&mut self, id: TakeId, aligned: Result<Aligned>) {
        self.analysis.aligned_in_batch += 1;
        let Some(attempt) = self.analysis.attempts.get_mut(&id) else { return };
        match aligned {
            Ok(aligned) => {
                self.analysis.attempts.remove(&id);
                self.project.set_aligned(id, Arc::new(aligned));
                self.document.note_new_alignment();
                self.mend_selection();
                if self.selection.take == Some(id) && self.guide().is_some() {
                    self.refresh_playback();
                }
            }
            Err(error) => attempt.failure = Some(error),
        }
    }
}
