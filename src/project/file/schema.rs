//! What a project file holds. `docs/projects.md` describes it; any change needs a new `VERSION`.

use serde::{Deserialize, Serialize};

use super::album::StoredAlbum;
use super::autosave::StoredParts;
use super::edition::StoredEdition;
use super::location::Location;
use super::parts::{
    StoredComp, StoredCorrections, StoredReview, StoredScore, StoredSetup, StoredSlate,
};
use super::pass::StoredPass;
use super::revisions::{StoredListened, StoredRevision};
use super::sources::{StoredExcerpt, StoredSource};
use crate::align::Method;
use crate::project::ScoreId;
use crate::time::{Samples, Seconds};

pub const FORMAT: &str = "attacca-project";
pub const VERSION: u32 = 3;
/// The version of the first release.
pub const OLDEST_VERSION: u32 = 2;

/// What every version begins with.
#[derive(Deserialize)]
pub struct StoredHeader {
    pub format: String,
    pub version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredProject {
    pub format: String,
    pub version: u32,
    pub written_by: String,
    pub takes_added: u32,
    pub takes: Vec<StoredTake>,
    pub comps: Vec<StoredComp>,
    #[serde(default)]
    pub mixer: Vec<StoredSetup>,
    #[serde(default)]
    pub revisions: Vec<StoredRevision>,
    #[serde(default)]
    pub listened: Vec<StoredListened>,
    #[serde(default)]
    pub album: StoredAlbum,
    pub scores: Vec<StoredScoreEntry>,
    #[serde(default)]
    pub score_order: Vec<ScoreId>,
    #[serde(default)]
    pub editions: Vec<StoredEdition>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<StoredSource>,
    /// In an autosave, where the long lists are instead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parts: Option<StoredParts>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredScoreEntry {
    pub origin: StoredOrigin,
    pub removed: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub excerpt: Option<StoredExcerpt>,
    pub score: StoredScore,
    /// The score's notes, in place of its own list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub packed_notes: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum StoredOrigin {
    File(Location),
    Recording { take: u32, bar_starts: Vec<Seconds> },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredTake {
    pub id: u32,
    pub name: String,
    pub segments: Vec<Vec<Location>>,
    pub rate: u32,
    pub length: Samples,
    pub time_of_day: Option<Seconds>,
    pub slate: StoredSlate,
    pub colour: usize,
    pub hidden: bool,
    pub opinion: StoredReview,
    pub corrections: StoredCorrections,
    /// The method, in the form that a preset has too.
    #[serde(default, skip_serializing_if = "Method::is_default")]
    pub method: Method,
    pub alignment: Option<StoredAlignment>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredAlignment {
    pub duration: Seconds,
    /// The scores that were looked for in the take, as they now stand.
    pub searched: Vec<ScoreId>,
    /// The corrections that it obeys, if the take's have changed since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub earlier_corrections: Option<StoredCorrections>,
    /// The method that made it, if the take's has changed since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub earlier_method: Option<Method>,
    pub warnings: Vec<String>,
    pub passes: Vec<StoredPass>,
    /// In an autosave, the number of the file that holds the passes instead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub passes_stamp: Option<u64>,
}
