//! The edit: routes, clips and splices, and the sound that they make.

mod adopt;
mod check;
mod chords;
mod compare;
mod costs;
mod decay;
mod edit;
mod ends;
mod faults;
#[cfg(test)]
pub mod fixture;
mod lane;
mod layout;
mod listen;
mod material;
mod model;
mod path;
mod played;
mod render;
mod route;
mod seam;
mod slips;
mod splice;
mod stream;
mod stroke;
mod suggest;
mod swipe;
mod tally;
#[cfg(test)]
mod tests;
mod turn;
mod unwritten;

pub use adopt::adopt;
pub use check::{Check, DOUBTFUL, Obstacle, marked_span};
pub use edit::Edge;
pub use faults::{Fault, FaultKind, NO_FAULT, faults};
pub use layout::{Stretch, bar_lines, held_positions, layout};
pub use material::{DismissedSlip, Mark, Material, Opinion, Recording, Verdict};
pub use model::{Clip, Comp, Fade, FadeShape, TakeId};
pub use render::Renderer;
pub use route::Route;
pub use seam::LEAD;
pub use slips::{Habits, Slip, SlipKind};
pub use splice::{PassId, Splice, suggest_splices};
pub use stream::Mix;
pub use suggest::suggest_comp;
pub use swipe::swipe;
pub use tally::{Finding, Standing, Tally};
pub use unwritten::{Placing, Unwritten};
