//! The edit: routes, clips and splices, and the sound that they make.

mod as_take;
mod audit;
mod clip;
mod difference;
mod edit;
mod faults;
mod fit;
#[cfg(test)]
pub mod fixture;
mod layout;
mod model;
mod render;
mod room_tone;
mod route;
mod suggest;
#[cfg(test)]
mod tests;
mod timeline;
mod unwritten;

pub use audit::{Attention, Checkpoint, Listened, Moment, Subject};
pub use clip::{Clip, GainRamp};
pub use difference::{Difference, differences};
pub use edit::Edge;
pub use edit::adopt::adopt;
pub use edit::by_hand::HandEdit;
pub use edit::mend::{Alternative, alternatives};
pub use edit::swipe::{swipe, swipe_notes};
pub use faults::{Fault, FaultKind, NO_FAULT, faults};
pub use fit::{Fit, mixed};
pub use layout::{BarLine, Stretch, bar_lines, held_positions, layout};
pub use model::{Comp, Fade, FadeShape};
pub use render::Renderer;
pub use render::stream::Mix;
pub use render::wiring::Wiring;
pub use room_tone::room_tone_after;
pub use route::Route;
pub use route::row::{Row, RowEdit};
pub use suggest::candidate::LEAD;
pub use suggest::splice::{Splice, suggest_splices};
pub use suggest::{reroute, suggest_comp};
pub use timeline::{Piece, Spot, Timeline};
pub use unwritten::{Placing, Unwritten};
