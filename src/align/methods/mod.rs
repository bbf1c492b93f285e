//! The choice of method, and the published systems. `docs/methods.md` sets each beside its paper.
//!
//! A [`Method`] is a row of [`KINDS`] with a value for each `setting`, and a `preset` keeps one in a
//! file. Each of the `papers` builds a cost `matrix` from the shared `parts`. [`align_by`] cuts the
//! take where the corrections say (`region`), and makes a pass of the path through each region.

mod matrix;
mod method;
mod papers;
mod parts;
mod preset;
mod region;
mod setting;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use matrix::Matrix;
pub use method::Method;
pub use papers::cqt;
pub use papers::symbolic::Transcription;
pub use papers::tones::{KEYS, Tones};
pub use parts::{Confidence, Signal, TimedScore};
pub use preset::Presets;
pub use setting::{Allowed, Setting};

use super::timing::link;
use crate::error::Result;
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Alignment, Corrections, Pass};
use matrix::{CostModel, MethodInput};
use setting::{NO_OR_YES, SOUND_FONT};

/// The share of the work that goes on features and costs, before the path is searched.
const COMPARING_SHARE: f32 = 0.7;
/// Below this confidence, what is left of a take beside the user's corrections is not a pass.
const LEAST_CONFIDENCE: f32 = 0.5;

const LIVE: &str = "live";

/// A row of the table of methods.
#[derive(Debug)]
pub struct Kind {
    pub name: &'static str,
    pub about: &'static str,
    pub settings: &'static [Setting],
    /// How it builds its costs; none for Attacca's own methods, which `ops` runs.
    compare: Option<Compare>,
}

type Compare = fn(&Method, &MethodInput, &Progress) -> Result<CostModel>;

/// All the methods. The first is the default.
pub static KINDS: &[Kind] = &[
    Kind {
        name: "default",
        about: "Attacca's own: finds any number of passes, repeats, other tunings and slips",
        settings: &[],
        compare: None,
    },
    papers::chroma::KIND,
    papers::nmf::KIND,
    papers::symbolic::KIND,
    papers::patterns::KIND,
    papers::adaptive::KIND,
    cqt::KIND,
    Kind {
        name: LIVE,
        about: "Attacca's follower: each note's time is when it was announced, from the past alone",
        settings: &[],
        compare: None,
    },
];

/// Aligns a take by a published method, and tells what was wrong with its files or corrections.
///
/// Each region that the corrections leave becomes one pass, in the score that it fits best.
pub fn align_by(
    method: &Method,
    sound: Signal,
    scores: &[Arc<Score>],
    corrections: &Corrections,
    progress: &Progress,
) -> Result<(Alignment, Vec<String>)> {
    let (mut alignment, mut warnings) = (Alignment::default(), Vec::new());
    let (mut regions, mut best) = (Vec::new(), Vec::<Option<Pass>>::new());
    for (index, score) in scores.iter().enumerate() {
        let share = |index: usize| index as f32 / scores.len() as f32;
        let progress = progress.step(share(index)..share(index + 1));
        let comparing = progress.step(0.0..COMPARING_SHARE);
        let matrix = Matrix::of(method, sound, (index, score), corrections, &comparing)?;
        let take = matrix.take();
        regions = region::all(corrections, take.duration);
        best.resize(regions.len(), None);
        for (region, best) in regions.iter().zip(&mut best).filter(|(own, _)| own.allows(index)) {
            let share = |time| (time / take.duration) as f32;
            let searching = progress.step(COMPARING_SHARE..1.0);
            let searching = searching.step(share(region.times.start)..share(region.times.end));
            let found = matrix.pass(region, (index, score), &searching)?;
            let least = if region.is_leftover() { LEAST_CONFIDENCE } else { 0.0 };
            let least = best.as_ref().map_or(least, |best| best.confidence);
            *best = found.filter(|pass| pass.confidence >= least).or(best.take());
        }
        alignment.duration = take.duration;
        warnings = take.warnings.clone();
    }
    for (region, pass) in regions.iter().zip(&best) {
        warnings.extend(region.complaint(method.name()));
        let [start, end] = [region.times.start.0, region.times.end.0];
        if pass.is_none() && region.is_leftover() {
            let name = method.name();
            warnings.push(format!(
                "`{name}` finds no pass from {start:.1} to {end:.1} s; if there is one, place it"
            ));
        }
    }
    alignment.passes = best.into_iter().flatten().collect();
    link(&mut alignment.passes, scores, corrections);
    Ok((alignment, warnings))
}
