//! What is known of a take from recording it, until the aligner knows better.

use std::sync::Arc;

use super::marks::MarkPin;
use crate::audio::Peaks;
use crate::device::{Rolling, Shared};
use crate::editor::derived::Same;
use crate::editor::{Editor, JobKey, Lane};
use crate::project::{Decisions, ScoreId, Take};
use crate::score::Score;
use crate::take::{Alignment, Place, TakeId};
use crate::time::Seconds;

/// The waveform, the follower's passes and the marks of a take that is not yet aligned.
pub struct TakePreview {
    pub take: TakeId,
    rate: u32,
    /// The scores and their ids, in the order in which the follower numbers them.
    scores: Vec<(ScoreId, Arc<Score>)>,
    source: Shared<Rolling>,
    /// The recorder's state as of the last update.
    pub rolling: Rolling,
    pub(super) pins: Vec<MarkPin>,
}

impl TakePreview {
    pub fn new(take: TakeId, rate: u32, decisions: &Decisions, source: Shared<Rolling>) -> Self {
        let scores = decisions.listed_scores().map(|(id, score)| (id, score.clone())).collect();
        Self { take, rate, scores, source, rolling: Rolling::default(), pins: Vec::new() }
    }

    pub fn time(&self) -> Seconds {
        self.rolling.length.seconds(self.rate)
    }

    /// The length of the take, with what has come in and is not yet written.
    pub fn now(&self) -> Seconds {
        self.rolling.captured().seconds(self.rate)
    }

    /// The follower's place, with the project's id of the score.
    pub fn place(&self) -> Option<Place> {
        self.rolling.place.map(|place| Place { score: self.scores[place.score].0, ..place })
    }

    pub fn scores(&self) -> Vec<Arc<Score>> {
        self.scores.iter().map(|(_, score)| score.clone()).collect()
    }
}

impl Editor {
    pub(in crate::editor) fn previewed_peaks(&self, take: &Take) -> Option<&Arc<Peaks>> {
        self.preview_of(take.id)?.rolling.peaks.as_ref()
    }

    /// The follower's passes of `take` through the shown score.
    pub(in crate::editor) fn previewed_lanes(&self, take: &Arc<Take>) -> Vec<Arc<Lane>> {
        let preview =
            self.preview_of(take.id).filter(|_| self.project.alignment(take.id).is_none());
        let Some((preview, shown)) = preview.zip(self.score()) else { return Vec::new() };
        let path = &preview.rolling.path;
        let is_shown = |at: &usize| Arc::ptr_eq(&preview.scores[path.passes[*at].score].1, shown);
        let passes = (0..path.passes.len()).filter(is_shown);
        passes.map(|index| Lane::live(take, shown, path, index).into()).collect()
    }

    pub(in crate::editor) fn previewed_paths(&self) -> Vec<Same<Alignment>> {
        self.recording.previews.iter().map(|preview| Same(preview.rolling.path.clone())).collect()
    }

    pub(super) fn preview_of(&self, take: TakeId) -> Option<&TakePreview> {
        self.recording.previews.iter().find(|preview| preview.take == take)
    }

    /// Brings each preview up to date, and drops those that an alignment has replaced.
    pub(super) fn follow_previews(&mut self) {
        for index in (0..self.recording.previews.len()).rev() {
            let preview = &mut self.recording.previews[index];
            let before = std::mem::replace(&mut preview.rolling, preview.source.get());
            let (id, now) = (preview.take, preview.rolling.clone());
            if now.dropouts != before.dropouts {
                self.mark_dropouts(id, &now.dropouts);
            }
            // What is lacking is known only once the new passes have been judged with the others.
            if let Some(alignment) = self.project.alignment(id).cloned() {
                if self.is_running(&JobKey::Deviations) {
                    continue;
                }
                self.settle_marks(index, &alignment, &self.decisions().scores_by_id());
                self.recording.previews.remove(index);
                self.tell_what_is_lacking(id);
            } else if !self.is_awaited(id) {
                self.recording.previews.remove(index);
            } else if !Arc::ptr_eq(&now.path, &before.path) {
                self.settle_marks(index, &now.path, &self.recording.previews[index].scores());
            }
        }
    }

    /// Whether the take's true waveform or alignment is still to come.
    fn is_awaited(&self, id: TakeId) -> bool {
        self.project.growing == Some(id)
            || self.runs(|job| [JobKey::Align(id), JobKey::Peaks(id)].contains(job))
    }

    fn tell_what_is_lacking(&mut self, id: TakeId) {
        let Some(take) = self.decisions().take(id).filter(|_| !self.is_recording()) else { return };
        self.tell(format!("{} is aligned. {}.", take.name, self.coverage_words()));
    }
}
