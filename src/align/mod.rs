//! Finding where in the score every moment of a take is. `docs/alignment.md` has the method.
//!
//! [`listen`] turns a take's sound into evidence of its notes (`features`). [`align`] finds rough
//! passes in that (`search`) through the scores' `chords`, times them (`timing`) and checks their
//! notes (`slips`). [`realign`] redoes one stretch. `methods` has the published alternatives.

mod chords;
mod features;
pub mod methods;
#[cfg(feature = "bench")]
pub mod planting;
mod realign;
mod search;
mod shortlist;
mod slips;
#[cfg(feature = "bench")]
pub mod stages;
mod stand_in;
#[cfg(test)]
pub mod tests;
mod tile;
mod timing;

/// What the live follower shares with the aligner.
pub mod parts {
    pub use super::chords::{Chord, Chords};
    pub use super::features::evidence::{KEYS, LOWEST_PITCH};
    pub use super::features::live::{AGES, FRAME, LiveExtractor, LiveFrame};
    pub use super::search::likelihood::{
        CLASSES, KeyLikelihoods, Likelihoods, Pitches, class_of, folded, struck_by,
    };
    pub use super::search::scan::{SHIFTS, Variant};
    pub use super::timing::{bare_pass, link};
}

use std::sync::Arc;

pub use features::attacks::nearest_attack;
pub use features::evidence::Evidence;
pub use features::listen;
pub use methods::Method;
pub use realign::realign;
pub use shortlist::{Fingerprint, shortlist};
pub use stand_in::stand_in;
pub use tile::{Tile, cost_tile};
pub use timing::{hear_slips, shift_of};

use crate::error::Result;
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Alignment, Corrections, Pass, Place};

use chords::Chords;

/// Finds every pass of a take through any of `scores`.
pub fn align(
    evidence: &Evidence,
    scores: &[Arc<Score>],
    corrections: &Corrections,
    progress: &Progress,
) -> Result<Alignment> {
    let chords: Vec<Chords> = scores.iter().map(|score| Chords::of(score)).collect();
    let found = search::find(evidence, &chords, corrections, &progress.step(0.0..0.7))?;
    let timing = progress.step(0.7..1.0);
    let passes = timing::finish_all(evidence, (scores, &chords), &found, corrections, &timing)?;
    Ok(Alignment { passes, duration: evidence.duration })
}

/// Where else the music of `pass` stands, whatever its context says.
pub fn other_places(pass: &Pass, scores: &[Arc<Score>]) -> Vec<Place> {
    timing::alternatives(pass, &scores.iter().map(|score| Chords::of(score)).collect::<Vec<_>>())
}
