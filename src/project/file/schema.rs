//! What a project file holds. `docs/projects.md` describes it; any change needs a new `VERSION`.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::location::Location;
use super::pass::StoredPass;
use crate::align::Method;
use crate::comp::Comp;
use crate::project::{ScoreId, Slate};
use crate::score::Score;
use crate::take::{Corrections, Review, TakeId};
use crate::time::{Samples, Seconds};

pub const FORMAT: &str = "attacca-project";
pub const VERSION: u32 = 3;

/// What every version begins with.
#[derive(Deserialize)]
pub struct Header {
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
    pub comps: Vec<Arc<Comp>>,
    pub scores: Vec<StoredScore>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredScore {
    pub origin: StoredOrigin,
    pub removed: bool,
    pub score: Arc<Score>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum StoredOrigin {
    File(Location),
    Recording { take: TakeId, bar_starts: Vec<Seconds> },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredTake {
    pub id: TakeId,
    pub name: String,
    pub segments: Vec<Vec<Location>>,
    pub rate: u32,
    pub length: Samples,
    pub time_of_day: Option<Seconds>,
    #[serde(default)]
    pub slate: Slate,
    pub colour: usize,
    pub hidden: bool,
    pub opinion: Review,
    pub corrections: Corrections,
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
    pub earlier_corrections: Option<Corrections>,
    /// The method that made it, if the take's has changed since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub earlier_method: Option<Method>,
    pub warnings: Vec<String>,
    pub passes: Vec<StoredPass>,
}
