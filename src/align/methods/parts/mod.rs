//! What the published methods are made of: features, costs and path searches.

mod beats;
mod corridor;
mod costs;
mod features;
mod hmm;
mod online;
mod path;
mod search;
mod sound;
mod spectra;
mod states;
mod timeline;
mod warping;

pub use beats::track_beats;
pub use corridor::Corridor;
pub use costs::{Costs, Distance, Euclidean, HalfSquare, Pairwise};
pub use features::{Axis, Features, standardize};
pub use hmm::{posteriors, viterbi_steps};
pub use path::{Cell, Confidence, PathCosts, crossings, distinctness};
pub use search::{Bounds, Search, Strategy};
pub use sound::{Framing, RATE, Sound, Take};
pub use states::{States, Voice};
pub use timeline::Timeline;
pub use warping::Step;
