//! What jobs work out for the editor: waveforms, alignments, cost matrices and curves.

mod aligning;
mod costs;
mod curves;
mod deviations;
mod methods;
mod notation;
mod order;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

pub use aligning::TakeState;
pub use costs::CostTile;
pub use curves::{CompareCommand, Compared};
pub use methods::MethodCommand;
pub(super) use methods::PresetList;
pub use notation::NotationView;

use super::derived::Derived;
use crate::align::methods::Matrix;
use crate::align::{Evidence, Tile};
use crate::audio::Source;
use crate::ops::Viewpoint;
use crate::project::ScoreId;
use crate::take::TakeId;

/// The answers of the background jobs, and the few choices that steer them.
#[derive(Default)]
pub(super) struct Background {
    takes: HashMap<TakeId, aligning::TakeWork>,
    /// The files that were not found when the project was opened.
    pub missing: HashSet<Source>,
    /// The number of takes aligned since there was last none to align.
    aligned_in_batch: usize,
    /// The score whose takes were last put first.
    favoured: Option<ScoreId>,
    /// The evidence of the active take alone, since it is large.
    evidence: Derived<aligning::TakeFiles, Arc<Evidence>>,
    deviations: Derived<deviations::Alignments, deviations::Judged>,
    /// The whole cost matrix of the active take, if its method is a published one.
    matrix: Derived<costs::MatrixInputs, Arc<Matrix>>,
    /// The part of the cost matrix that is in sight.
    pub tile: Option<Tile>,
    costs: Derived<costs::TileInputs, Arc<CostTile>>,
    viewpoint: Viewpoint,
    comparison: Derived<curves::ComparisonInputs, Compared>,
    pub notation: notation::NotationWork,
}
