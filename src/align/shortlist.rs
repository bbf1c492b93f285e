//! Picking the few scores of a large library that a take may hold.

use rayon::prelude::*;

use super::chords::Chords;
use super::features::attacks::{attacks, harmonies, onsets};
use super::features::evidence::Evidence;
use super::search::scan::{PitchTable, SHIFTS};
use crate::score::Score;

/// The tag before a stored fingerprint, which changes when the meaning of the bytes does.
const FORM: &[u8] = b"chords 3\n";
/// The byte that ends a chord; no pitch is this high.
const END: u8 = 255;
/// Attacks in one excerpt that is looked up, and the least between the starts of two.
const EXCERPT: usize = 64;
const EXCERPT_STEP: usize = 96;
const MOST_EXCERPTS: usize = 64;
/// Scores kept for each excerpt: the best, and others nearly as like.
const RIVALS: usize = 4;

/// What the index of a library keeps of one score: the pitches of its chords.
#[derive(Debug, Clone, PartialEq)]
pub struct Fingerprint {
    pitches: Vec<u8>,
}

impl Fingerprint {
    pub fn of(score: &Score) -> Self {
        let chords = Chords::of(score).list;
        let pitches = chords.iter().flat_map(|chord| chord.struck.iter().copied().chain([END]));
        Self { pitches: pitches.collect() }
    }

    /// The fingerprint as the cache keeps it.
    pub fn to_bytes(&self) -> Vec<u8> {
        [FORM, &self.pitches].concat()
    }

    /// Reads what `to_bytes` gave, unless another version wrote it. The cache checks for damage.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        Some(Self { pitches: bytes.strip_prefix(FORM)?.to_vec() })
    }

    fn table(&self) -> PitchTable {
        let chords: Vec<&[u8]> = self.pitches.split(|pitch| *pitch == END).collect();
        PitchTable::new(chords.into_iter().map(|chord| chord.iter().copied()))
    }
}

/// Indices of the few scores of `library` that the take may hold, likeliest first. Only aligning
/// tells whether it does.
pub fn shortlist(evidence: &Evidence, library: &[Fingerprint]) -> Vec<usize> {
    let onsets = onsets(evidence, 0..evidence.ticks());
    let harmonies = harmonies(evidence, 0..evidence.ticks(), &onsets);
    let attacks = [attacks(&onsets), attacks(&harmonies)].concat();
    let step = EXCERPT_STEP.max(attacks.len().div_ceil(MOST_EXCERPTS));
    let excerpts: Vec<_> =
        attacks.chunks(step).map(|chunk| &chunk[..chunk.len().min(EXCERPT)]).collect();
    let likenesses = library.par_iter().map(|fingerprint| {
        let table = fingerprint.table();
        let likeness = |excerpt, shift| {
            let mut sum = 0;
            table.scan(excerpt, shift, |_, best, _| sum += i32::from(best));
            sum
        };
        let best =
            |excerpt| SHIFTS.iter().map(|&shift| likeness(excerpt, shift)).max().unwrap_or(0);
        excerpts.iter().copied().map(best).collect()
    });
    let likenesses: Vec<Vec<i32>> = likenesses.collect();
    let mut kept = Vec::new();
    for excerpt in 0..excerpts.len() {
        let mut ranked: Vec<(i32, usize)> =
            likenesses.iter().map(|each| -each[excerpt]).zip(0..).collect();
        ranked.sort_unstable();
        let is_close = |rival: &&(i32, usize)| rival.0 < 0 && 4 * rival.0 <= 3 * ranked[0].0;
        kept.extend(ranked.iter().take(RIVALS).filter(is_close));
    }
    kept.sort_unstable();
    let mut listed = vec![false; library.len()];
    let scores = kept.into_iter().map(|(_, score): (i32, usize)| score);
    scores.filter(|&score| !std::mem::replace(&mut listed[score], true)).collect()
}
