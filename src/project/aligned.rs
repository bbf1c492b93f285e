//! An alignment together with what it was made from, so that a stale one is known.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::score::MusicKey;
use super::{Contents, Decisions, ScoreId, ScoreOrigin, Take};
use crate::align::Method;
use crate::audio::Source;
use crate::take::{Alignment, Corrections};
use crate::time::Seconds;

/// All that a take's alignment depends on: the key of the job that makes it.
#[derive(Debug, Clone, PartialEq)]
pub struct AlignInputs {
    pub source: Source,
    pub corrections: Corrections,
    pub method: Method,
    pub music: BTreeMap<ScoreId, MusicKey>,
    /// The score that this take stands in for, with its tapped bars.
    pub stands_in: Option<(ScoreId, Vec<Seconds>)>,
}

/// What aligning one take of a project gives.
#[derive(Debug, Clone, PartialEq)]
pub struct Aligned {
    pub inputs: AlignInputs,
    pub alignment: Arc<Alignment>,
    /// What was wrong with the take's files.
    pub warnings: Vec<String>,
    /// What those files held when they were aligned.
    pub contents: Contents,
}

impl Decisions {
    pub fn align_inputs(&self, take: &Take) -> AlignInputs {
        let stands_in = self.listed_scores().find_map(|(id, _)| match &self.scores[id].origin {
            ScoreOrigin::Recording { take: recording, bar_starts } if *recording == take.id => {
                Some((id, bar_starts.clone()))
            }
            _ => None,
        });
        AlignInputs {
            source: take.source.clone(),
            corrections: take.corrections.clone(),
            // A take that is the score has nothing to be aligned to.
            method: if stands_in.is_some() { Method::default() } else { take.method.clone() },
            music: self
                .listed_scores()
                .filter_map(|(id, _)| Some((id, self.scores[id].music()?)))
                .collect(),
            stands_in,
        }
    }
}

impl Aligned {
    /// Whether the take was searched for this score's music as it now stands.
    pub(super) fn searched(&self, decisions: &Decisions, id: ScoreId) -> bool {
        let now = decisions.scores.get(id).and_then(|entry| entry.music());
        now.is_some() && self.inputs.music.get(&id) == now.as_ref()
    }

    /// Whether it is of this take's sound, and its indices mean the same in these scores.
    pub(super) fn fits(&self, decisions: &Decisions, take: &Take) -> bool {
        let unchanged = |id| self.searched(decisions, id);
        self.inputs.source == take.source
            && self.alignment.passes.iter().all(|pass| {
                unchanged(pass.score)
                    && pass.alternatives.iter().all(|place| unchanged(place.score))
            })
    }
}
