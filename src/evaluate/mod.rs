//! Judging and tuning the methods. `docs/evaluating.md` describes both.

mod bayes;
mod cases;
mod corrupt;
mod figures;
mod journal;
mod pairs;
mod report;
mod run;
mod statistics;
mod tune;

pub use cases::{Case, Onset, read_cases, read_onsets};
pub use report::{Evaluation, Figures, MethodFigures};
pub use run::Run;
pub use tune::{Judged, Plan, Tuned, Tuning};
