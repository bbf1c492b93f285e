//! A snapshot of the scores and takes, which comping, playback, analysis and exports work from.

use std::sync::Arc;

use super::{Alignment, Review, SharedDeviations, TakeId};
use crate::audio::{Microphone, Mixer, Source, is_recorder_format};
use crate::error::{Error, Result};
use crate::score::Score;
use crate::time::{Samples, Seconds};

/// A snapshot of a project's scores and takes. Cheap to build, since the large parts are shared.
#[derive(Debug, Clone, Default)]
pub struct Material {
    pub scores: Vec<Arc<Score>>,
    pub takes: Vec<TakeSnapshot>,
    pub mixer: Arc<Mixer>,
}

/// One take, as comping and playback see it.
#[derive(Debug, Clone)]
pub struct TakeSnapshot {
    pub id: TakeId,
    pub name: String,
    pub source: Source,
    pub rate: u32,
    pub length: Samples,
    /// The alignment, which has no pass while the take is not aligned.
    pub alignment: Arc<Alignment>,
    pub review: Review,
    /// Whether the user has set it aside, so that it is neither counted nor suggested.
    pub hidden: bool,
    /// The deviations that all the project's takes share.
    pub deviations: Arc<SharedDeviations>,
}

impl Material {
    pub fn take(&self, id: TakeId) -> Result<&TakeSnapshot> {
        let found = self.takes.iter().find(|take| take.id == id);
        found.ok_or_else(|| Error::Refused("a clip's take is no longer in the project".into()))
    }

    /// The mixer, with strips for the microphones of the `chosen` takes too, so that none changes
    /// sides from one take to the next. It opens their files.
    pub fn mixer_for(&self, chosen: impl Fn(TakeId) -> bool) -> Arc<Mixer> {
        // Other files name no microphone, and may be slow to open.
        let can_name = |take: &&TakeSnapshot| take.source.files().any(is_recorder_format);
        let takes = self.takes.iter().filter(|take| chosen(take.id)).filter(can_name);
        // A take that can't be read is reported when it is to be heard.
        let all = takes.filter_map(|take| Microphone::of_music(&take.source, &take.name).ok());
        let mut mixer = Mixer::clone(&self.mixer);
        mixer.include(Vec::from_iter(all).iter().map(Vec::as_slice));
        Arc::new(mixer)
    }

    pub fn score(&self, index: usize) -> Result<&Score> {
        let found = self.scores.get(index).map(Arc::as_ref);
        found.ok_or_else(|| Error::Refused("the comp's score is no longer in the project".into()))
    }
}

impl TakeSnapshot {
    pub fn duration(&self) -> Seconds {
        self.length.seconds(self.rate)
    }
}
