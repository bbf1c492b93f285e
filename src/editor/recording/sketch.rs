//! What is known of a take from recording it, until the aligner knows better.

use std::sync::Arc;

use super::marks::Pin;
use crate::audio::Peaks;
use crate::device::{Rolling, Shared};
use crate::editor::{Editor, Job, Lane, Reply};
use crate::project::{Decisions, ScoreId, Take};
use crate::score::Score;
use crate::take::{Place, TakeId};
use crate::time::Seconds;

pub(super) struct Sketch {
    pub take: TakeId,
    rate: u32,
    /// As the follower numbers them.
    scores: Vec<(ScoreId, Arc<Score>)>,
    source: Shared<Rolling>,
    /// As of the last update.
    pub rolling: Rolling,
    pub pins: Vec<Pin>,
}

impl Sketch {
    pub fn new(take: TakeId, rate: u32, decisions: &Decisions, source: Shared<Rolling>) -> Self {
        let scores = decisions.live_scores().map(|(id, score)| (id, score.clone())).collect();
        Self { take, rate, scores, source, rolling: Rolling::default(), pins: Vec::new() }
    }

    pub fn time(&self) -> Seconds {
        self.rolling.length.seconds(self.rate)
    }

    /// As `time`, with what has come in and is not yet written.
    pub fn now(&self) -> Seconds {
        self.rolling.captured().seconds(self.rate)
    }

    /// With the project's id of the score.
    pub fn place(&self) -> Option<Place> {
        self.rolling.place.map(|place| Place { score: self.scores[place.score].0, ..place })
    }

    pub fn scores(&self) -> Vec<Arc<Score>> {
        self.scores.iter().map(|(_, score)| score.clone()).collect()
    }
}

impl Editor {
    pub(in crate::editor) fn sketched_peaks(&self, take: &Take) -> Option<&Arc<Peaks>> {
        self.sketch_of(take.id)?.rolling.peaks.as_ref()
    }

    /// The follower's passes of `take` through the shown score.
    pub(in crate::editor) fn sketched_lanes(&self, take: &Arc<Take>) -> Vec<Arc<Lane>> {
        let sketch = self.sketch_of(take.id).filter(|_| self.project.alignment(take.id).is_none());
        let Some((sketch, shown)) = sketch.zip(self.score()) else { return Vec::new() };
        let path = &sketch.rolling.path;
        let is_shown = |at: &usize| Arc::ptr_eq(&sketch.scores[path.passes[*at].score].1, shown);
        let passes = (0..path.passes.len()).filter(is_shown);
        passes.map(|index| Lane::live(take, shown, path, index).into()).collect()
    }

    pub(super) fn sketch_of(&self, take: TakeId) -> Option<&Sketch> {
        self.recording.sketches.iter().find(|sketch| sketch.take == take)
    }

    /// Brings each up to date, and drops those that have been replaced.
    pub(super) fn refresh_sketches(&mut self) {
        for index in (0..self.recording.sketches.len()).rev() {
            let sketch = &mut self.recording.sketches[index];
            let before = std::mem::replace(&mut sketch.rolling, sketch.source.get());
            let (id, now) = (sketch.take, sketch.rolling.clone());
            if now.dropouts != before.dropouts {
                self.mark_dropouts(id, &now.dropouts);
            }
            if let Some(alignment) = self.project.alignment(id).cloned() {
                self.settle_marks(index, &alignment, &self.decisions().scores_by_id());
                self.recording.sketches.remove(index);
                self.tell_what_is_lacking(id);
            } else if !self.is_awaited(id) {
                self.recording.sketches.remove(index);
                self.arrange_rows();
            } else if !Arc::ptr_eq(&now.path, &before.path) {
                self.settle_marks(index, &now.path, &self.recording.sketches[index].scores());
                self.arrange_rows();
            }
        }
    }

    /// Whether the take's true waveform or alignment is still to come.
    fn is_awaited(&self, id: TakeId) -> bool {
        let is_read = |take: &Arc<Take>| self.is_running(&Job::Peaks(take.source.clone()));
        self.project.growing == Some(id)
            || self.is_running(&Job::Align(id))
            || self.decisions().take(id).is_some_and(is_read)
    }

    fn tell_what_is_lacking(&mut self, id: TakeId) {
        let Some(take) = self.decisions().take(id).filter(|_| !self.is_recording()) else { return };
        self.reply =
            Some(Reply::Done(format!("{} is aligned. {}.", take.name, self.coverage_words())));
    }
}
