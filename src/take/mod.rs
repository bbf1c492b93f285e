//! A take, and how well it was played. The window, the comp, the analysis, the exports and the
//! command line all ask here, so each question has one answer.

mod alignment;
mod check;
mod corrections;
mod coverage;
mod deviations;
mod id;
mod playing;
mod review;
mod slips;
mod snapshot;
mod tally;
mod usual_traces;

pub use alignment::{
    Alignment, Flaw, FlawKind, POSSIBLE_SLIP, Pass, Pitch, Place, PlacedNote, SURE_SLIP, Status,
    Timing, Trace,
};
pub use check::{Check, DOUBTFUL, Obstacle, is_doubtful, joined, marked_span};
pub use corrections::{Anchor, Corrections, Placement};
pub use coverage::{BarCoverage, Coverage};
pub use deviations::SharedDeviations;
pub use id::{PassId, TakeId};
pub use playing::nth_time;
pub use review::{DismissedSlip, Mark, MarkKind, Review, Verdict};
pub use slips::{Slip, SlipKind};
pub use snapshot::{Material, TakeSnapshot};
pub use tally::{Finding, Standing, Tally};
