//! The part of the active take's cost matrix that is in sight.

use std::sync::Arc;

use super::aligning::TakeFiles;
use crate::align::methods::Matrix;
use crate::align::{self, Evidence, Method, Tile};
use crate::editor::derived::{Inputs, Same};
use crate::editor::{Editor, JobKey, Lane, Tab};
use crate::ops;
use crate::project::ScoreId;
use crate::score::Score;

/// A part of a take's cost matrix.
#[derive(Debug)]
pub struct CostTile {
    pub tile: Tile,
    /// The costs, as a row of positions for each time.
    pub cells: Vec<f32>,
}

/// The key of a published method's matrix. Corrections are left out: they move the path, and leave
/// the costs as they are or nearly so.
#[derive(Clone, PartialEq)]
pub(super) struct MatrixInputs(TakeFiles, Method, ScoreId, Same<Score>);

impl Inputs for MatrixInputs {}

/// The key of a tile: what gives its costs, the pass that gives their transposition, and its place.
#[derive(Clone, PartialEq)]
pub(super) struct TileInputs(CostSource, Option<Same<Lane>>, Tile);

#[derive(Clone, PartialEq)]
enum CostSource {
    Published(Same<Matrix>),
    Default(Same<Evidence>, Same<Score>),
}

impl Inputs for TileInputs {
    fn resembles(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Editor {
    /// The part of the active take's matrix that was last worked out.
    pub fn costs(&self) -> Option<&Arc<CostTile>> {
        self.background.costs.get()
    }

    pub(in crate::editor) fn refresh_costs(&mut self) {
        self.background.matrix.set_key(self.matrix_inputs());
        if self.tab() == Some(Tab::Alignment) {
            self.background.matrix.ask(&mut self.jobs, JobKey::Matrix, |inputs, progress| {
                let MatrixInputs(files, _, id, score) = inputs;
                ops::cost_matrix(&files.0, (*id, score), progress).map(Arc::new)
            });
        }
        self.background.costs.set_key(self.tile_inputs());
        self.background.costs.ask(&mut self.jobs, JobKey::Costs, |inputs, _| {
            let TileInputs(source, lane, tile) = inputs;
            let cells = match source {
                CostSource::Published(matrix) => matrix.tile(tile),
                CostSource::Default(evidence, score) => {
                    let shift = lane.as_ref().map(|lane| align::shift_of(evidence, lane.pass()));
                    align::cost_tile(evidence, score, shift.unwrap_or(0), tile)
                }
            };
            Ok(Arc::new(CostTile { tile: tile.clone(), cells }))
        });
    }

    fn matrix_inputs(&self) -> Option<MatrixInputs> {
        let take = self.active_take().filter(|take| take.method.is_published())?;
        let (method, score) = (self.active_method()?.clone(), Same(self.score()?.clone()));
        Some(MatrixInputs(self.files_of(take)?, method, self.selection.score, score))
    }

    fn tile_inputs(&self) -> Option<TileInputs> {
        let tile = self.background.tile.clone().filter(|_| self.tab() == Some(Tab::Alignment))?;
        let (score, matrix) = (self.score()?, &self.background.matrix);
        let source = match matrix.key() {
            Some(_) => CostSource::Published(Same(matrix.get()?.clone())),
            None => CostSource::Default(Same(self.active_evidence()?.clone()), Same(score.clone())),
        };
        // The tile may still be that of a longer take or score.
        (tile.times.end <= self.duration(self.active_take()?) && tile.positions.end <= score.end())
            .then(|| TileInputs(source, self.active_lane().cloned().map(Same), tile))
    }
}
