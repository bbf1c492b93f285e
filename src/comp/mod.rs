//! The edit: routes, clips and splices, and the sound that they make.

mod material;
mod model;
mod route;

pub use material::{DismissedSlip, Mark, Material, Opinion, Recording, Verdict};
pub use model::{Clip, Comp, Fade, FadeShape, TakeId};
pub use route::Route;
