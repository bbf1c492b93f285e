//! Judging and tuning the methods. `docs/evaluating.md` describes both.
//!
//! To evaluate is to `run` a method on `cases`, and `report` its `figures`. To `tune` is to align
//! `pairs` of scores and `corrupt` copies under the settings that `bayes` proposes, with a `journal`.

mod bayes;
mod cases;
mod corrupt;
mod figures;
mod journal;
mod pairs;
mod report;
mod run;

mod tune;

pub use cases::{Case, Onset, read_cases, read_onsets};
pub use report::{Evaluation, Figures, MethodFigures};
pub use run::CaseRun;
pub use tune::{Judged, Plan, Tuned, Tuning};
