//! Tempo, loudness and timing of passes, and how they compare. `docs/analysis.md` has the method.

mod chart;
mod labels;
mod lead;
mod levels;
mod measures;
mod performance;
mod scale;
mod sound;
mod summary;
#[cfg(test)]
pub mod tests;

pub use chart::{Against, Chart, Comparison, Curve, Detail, Point, Quantity};
pub use labels::{Label, beats_as_anchors, carry};
pub use lead::leads;
pub use levels::note_levels;
pub use performance::Performance;
pub use scale::Scale;
pub use sound::Sound;
pub use summary::{Summary, likeness, summaries};

fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.into_iter().fold((0.0, 0.0), |(n, sum), x| (n + 1.0, sum + x));
    (count > 0.0).then(|| sum / count)
}

fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    Some(values.get(values.len() / 2)?.midpoint(values[(values.len() - 1) / 2]))
}
