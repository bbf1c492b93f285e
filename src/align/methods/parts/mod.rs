//! What the published methods are made of: features, costs and path searches.
//!
//! A `signal` becomes `features` through `spectra`, and a `timed_score` through its `states` or by
//! synthesis. `costs` sets the two against each other, and `search` finds a `path` within a
//! `corridor`, by `warping`, by an `hmm` or `online`.

mod beats;
mod corridor;
mod costs;
mod features;
mod hmm;
mod online;
mod path;
mod search;
mod signal;
mod spectra;
mod states;
mod timed_score;
mod warping;

pub use beats::track_beats;
pub use corridor::Corridor;
pub use costs::{Costs, Distance, Euclidean, HalfSquare, Pairwise};
pub use features::{Features, FrameAxis, standardize};
pub use hmm::{posteriors, viterbi_steps};
pub use path::{Cell, Confidence, PathCosts, crossings, distinctness};
pub use search::{Bounds, PathSearch, Strategy};
pub use signal::{Framed, Framing, RATE, Signal};
pub use states::{PitchAndProgram, States};
pub use timed_score::TimedScore;
pub use warping::WarpStep;
