//! A take, and what the user said about it. All of it is tied to take time, never to a pass.

use std::path::PathBuf;
use std::sync::Arc;

use super::Contents;
use crate::align::Method;
use crate::audio::Source;
use crate::take::{Alignment, Corrections, Review, SharedDeviations, TakeId, TakeSnapshot};
use crate::time::{Samples, Seconds};

/// One recording of a project.
#[derive(Debug, Clone, PartialEq)]
pub struct Take {
    pub id: TakeId,
    pub name: String,
    pub source: Source,
    /// What its files held when it was added.
    pub contents: Contents,
    pub rate: u32,
    /// Its length as the headers told when it was added; zero if they did not.
    pub length: Samples,
    /// The recorder's clock at the first sample, from midnight.
    pub time_of_day: Option<Seconds>,
    pub slate: Slate,
    /// Index into the palette, which repeats.
    pub colour: usize,
    pub hidden: bool,
    pub review: Review,
    pub corrections: Corrections,
    pub method: Method,
}

/// A recording whose headers were read, ready to be added to a project.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct NewTake {
    pub name: String,
    pub source: Source,
    pub contents: Contents,
    pub rate: u32,
    pub length: Samples,
    pub time_of_day: Option<Seconds>,
    pub slate: Slate,
}

/// What a take keeps of a recorder's names.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Slate {
    /// What its files are called, where the take is named by scene and take instead.
    pub file_stem: Option<String>,
    /// The name of each channel, some perhaps empty; none if the files name none.
    pub track_names: Vec<String>,
}

impl NewTake {
    pub fn holds_all_of(&self, take: &Take) -> bool {
        take.files().all(|file| self.source.files().any(|own| own == file))
    }
}

impl Take {
    pub(super) fn new(id: TakeId, new: NewTake) -> Self {
        let NewTake { name, source, contents, rate, length, time_of_day, slate } = new;
        Self {
            id,
            name,
            source,
            contents,
            rate,
            length,
            time_of_day,
            slate,
            colour: id.0 as usize,
            hidden: false,
            review: Review::default(),
            corrections: Corrections::default(),
            method: Method::default(),
        }
    }

    pub fn snapshot(
        &self,
        alignment: Option<Arc<Alignment>>,
        deviations: Arc<SharedDeviations>,
    ) -> TakeSnapshot {
        // An aligned take was read to its end, whatever its headers said.
        let heard = alignment.as_ref().map(|found| Samples::at(found.duration, self.rate));
        TakeSnapshot {
            id: self.id,
            name: self.name.clone(),
            source: self.source.clone(),
            rate: self.rate,
            length: heard.unwrap_or(self.length),
            alignment: alignment.unwrap_or_default(),
            review: self.review.clone(),
            hidden: self.hidden,
            deviations,
        }
    }

    /// Whether the user has decided anything about a moment of it.
    pub fn has_timed_decisions(&self) -> bool {
        let Review { marks, dismissed_slips, .. } = &self.review;
        !marks.is_empty()
            || !dismissed_slips.is_empty()
            || self.corrections != Corrections::default()
    }

    /// Takes on what was decided about `other`, which begins at the same moment. Its own comes first.
    pub fn inherit(&mut self, other: &Self) {
        self.review.rating = self.review.rating.or(other.review.rating);
        self.review.marks.splice(..0, other.review.marks.iter().cloned());
        self.review.dismissed_slips.extend(&other.review.dismissed_slips);
        if self.corrections == Corrections::default() {
            self.corrections.clone_from(&other.corrections);
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.source.segments.iter().flatten()
    }
}
