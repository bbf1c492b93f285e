//! What comps are made from: the takes, and what the user thinks of them.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Clip, Habits, TakeId};
use crate::align::Alignment;
use crate::audio::Source;
use crate::error::{Error, Result};
use crate::score::Score;
use crate::time::{Samples, Seconds};

/// A snapshot of a project's scores and takes. Cheap to build, since the large parts are shared.
#[derive(Debug, Clone, Default)]
pub struct Material {
    pub scores: Vec<Arc<Score>>,
    pub takes: Vec<Recording>,
}

/// One take, as comping and playback see it.
#[derive(Debug, Clone)]
pub struct Recording {
    pub id: TakeId,
    pub name: String,
    pub source: Source,
    pub rate: u32,
    pub length: Samples,
    /// With no pass while the take is not aligned.
    pub alignment: Arc<Alignment>,
    pub opinion: Opinion,
    /// Of all the project's takes.
    pub habits: Arc<Habits>,
}

/// The user's judgement of a take, tied to take time so that it outlives any alignment.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Opinion {
    /// From 1 to 5 stars.
    pub rating: Option<u8>,
    pub marks: Vec<Mark>,
    pub dismissed_slips: Vec<DismissedSlip>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub times: Range<Seconds>,
    pub verdict: Verdict,
    pub note: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Good,
    Bad,
}

/// A false alarm.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct DismissedSlip {
    pub onset: Seconds,
    /// The written MIDI pitch. 0 for a noise or clipping.
    pub pitch: u8,
}

impl Mark {
    /// What the note on a stretch of dropped input begins with.
    pub const DROPOUT: &str = "Input dropped";

    /// No judgement of the playing overrules such a mark.
    pub fn is_dropout(&self) -> bool {
        self.verdict == Verdict::Bad && self.note.starts_with(Self::DROPOUT)
    }
}

impl Opinion {
    /// For ranking: an unrated take is a middling one.
    pub fn stars(&self) -> u8 {
        self.rating.unwrap_or(3)
    }
}

impl Material {
    pub fn take(&self, id: TakeId) -> Result<&Recording> {
        let found = self.takes.iter().find(|take| take.id == id);
        found.ok_or_else(|| Error::Refused("a clip's take is no longer in the project".into()))
    }

    pub fn score(&self, index: usize) -> Result<&Score> {
        let found = self.scores.get(index).map(Arc::as_ref);
        found.ok_or_else(|| Error::Refused("the comp's score is no longer in the project".into()))
    }
}

impl Recording {
    pub fn duration(&self) -> Seconds {
        self.length.seconds(self.rate)
    }

    /// As much of `times` as the take holds.
    pub fn clip(&self, times: Range<Seconds>) -> Clip {
        let end = self.duration();
        Clip::of(self.id, self.rate, times.start.min(end)..times.end.min(end))
    }
}
