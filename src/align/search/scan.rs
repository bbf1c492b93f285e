//! A quick local alignment of heard attacks against every chord of a score (Smith and Waterman's,
//! forgetful, in 16-bit vectors). It tells the tracker where a pass may be.

use fearless_simd::{Level, dispatch, i16x32, prelude::*};
use rayon::prelude::*;

use crate::align::chords::Chords;
use crate::align::features::attacks::Onset;
use crate::align::features::evidence::LOWEST_PITCH;
use crate::error::Result;
use crate::progress::Progress;

/// Transpositions that are looked for: up to a fifth, and the octave of a man singing a song.
pub const SHIFTS: [i32; 16] = [0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6, -7, 7, -12];

/// What a chord gains for holding a heard pitch, and what each heard pitch costs, by its weight.
const HOLDS: i16 = 9;
const HEARD: i16 = 4;
/// What a chord gains for holding a heard pitch in another octave.
const HOLDS_OCTAVE: i16 = 6;
/// The penalty for passing over a chord, and of a second attack on one.
const SKIP: i16 = 7;
const STAY: i16 = 6;
/// Zeros before the first chord, for the steps that look back.
const BACK: usize = 3;
/// Chords that are scored at a time, in registers. Tables are padded to whole runs.
const RUN: usize = 2 * HALF;
const HALF: usize = 32;
/// The penalty of the padding, which no attack outweighs.
const NO_CHORD: i16 = 8000;
/// Seeds are picked at every few attacks.
const SEED_STEP: usize = 4;
/// The least score of a seed: about three notes in a row.
const LEAST_SEED: i16 = 30;
const SEEDS_A_STEP: usize = 10;
/// Attacks that one core scans at a time, and those before them that it needs to warm up.
const BLOCK: usize = 512;
const WARM_UP: usize = 32;

type Run = [i16; RUN];

/// An index from each pitch to the chords that strike it.
pub struct PitchTable {
    rows: Vec<Vec<i16>>,
    /// Each chord's penalty for its size, since large chords hold a pitch by chance more often.
    penalties: Vec<i16>,
}

impl PitchTable {
    pub fn new(chords: impl ExactSizeIterator<Item = impl Iterator<Item = u8>>) -> Self {
        let count = chords.len().next_multiple_of(RUN);
        let mut table = Self { rows: vec![Vec::new(); 256], penalties: vec![0; chords.len()] };
        table.penalties.resize(count, NO_CHORD);
        for (index, pitches) in chords.enumerate() {
            for pitch in pitches.map(usize::from) {
                for octave in (pitch % 12..128).step_by(12) {
                    let row = &mut table.rows[octave];
                    row.resize(count, 0);
                    row[index] = row[index].max(if octave == pitch { HOLDS } else { HOLDS_OCTAVE });
                }
                table.penalties[index] = (table.penalties[index] + 2).min(16);
            }
        }
        table
    }

    pub fn of(chords: &Chords) -> Self {
        Self::new(chords.list.iter().map(|chord| chord.struck.iter().copied()))
    }

    /// A table for harmonies, in which a held note counts as much as a struck one.
    pub fn of_sounding(chords: &Chords) -> Self {
        Self::new(chords.list.iter().map(|chord| chord.sounding.iter().copied()))
    }

    /// Calls `look` at every few attacks with the attack's index, the best score of an alignment
    /// that ends there, and that score for each chord and for the padding.
    pub fn scan(&self, attacks: &[&[Onset]], shift: i32, mut look: impl FnMut(usize, i16, &[i16])) {
        let (mut scores, mut heard) = (vec![0_i16; BACK + self.penalties.len()], Vec::new());
        for (index, attack) in attacks.iter().enumerate() {
            // At most 16 notes count, which keeps every sum far from overflowing.
            heard.clear();
            heard.extend(attack.iter().take(16).map(|onset| {
                let row = &self.rows[((onset.key + LOWEST_PITCH) as i32 - shift) as usize];
                (1 + (2.9 * onset.strength) as i16, row.as_chunks().0)
            }));
            let best = dispatch!(Level::new(), simd => self.step(simd, &heard, &mut scores));
            if index % SEED_STEP == SEED_STEP - 1 || index + 1 == attacks.len() {
                look(index, best, &scores[BACK..]);
            }
        }
    }

    /// Moves `scores` on by an attack, and gives the highest. `heard` has each note's weight and row.
    #[inline(always)]
    fn step<S: Simd>(&self, simd: S, heard: &[(i16, &[Run])], scores: &mut [i16]) -> i16 {
        let base = i16x32::splat(simd, 2 - HEARD * heard.iter().map(|note| note.0).sum::<i16>());
        let zero = i16x32::splat(simd, 0);
        let mut tops = zero;
        macro_rules! load {
            ($values:expr, $from:expr) => {
                i16x32::from_slice(simd, &$values[$from..][..HALF])
            };
        }
        // From the last chord back, so that each still finds the old scores of those before it.
        for (run, penalties) in self.penalties.as_chunks::<RUN>().0.iter().enumerate().rev() {
            let (mut early, mut late) = (base - load!(penalties, 0), base - load!(penalties, HALF));
            for &(weight, row) in heard {
                if let Some(holds) = row.get(run) {
                    early += load!(holds, 0) * weight;
                    late += load!(holds, HALF) * weight;
                }
            }
            let scores = &mut scores[run * RUN..][..BACK + RUN];
            for (at, gains) in [(HALF, late), (0, early)] {
                let skipping = load!(scores, at + 1).max(load!(scores, at) - SKIP) - SKIP;
                let moving = load!(scores, at + 2).max(skipping) + gains;
                let best = moving.max(load!(scores, at + BACK) + (gains >> 1) - STAY).max(zero);
                let faded = best - (best >> 4);
                faded.store_slice(&mut scores[at + BACK..][..HALF]);
                tops = tops.max(faded);
            }
        }
        tops.reduce_max()
    }
}

/// One of the scores, in one transposition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variant {
    pub score: usize,
    pub shift: i32,
}

/// A place to search from: the attacks up to `attack` are like the chords up to `chord`.
#[derive(Debug, Clone, Copy)]
pub struct Seed {
    pub attack: usize,
    pub variant: Variant,
    pub chord: usize,
    pub likeness: i16,
}

/// The likeliest few places for every few attacks, in order of attack and then of likeness.
pub fn seeds(
    attacks: &[&[Onset]],
    tables: &[PitchTable],
    progress: &Progress,
) -> Result<Vec<Seed>> {
    let blocks = (0..attacks.len()).into_par_iter().step_by(BLOCK).map(|first| {
        let from = first.saturating_sub(WARM_UP);
        let block = &attacks[from..attacks.len().min(first + BLOCK)];
        let (mut found, mut bests) = (Vec::new(), vec![0_i16; block.len()]);
        let near_best = |best: i16| LEAST_SEED.max(best - best / 4);
        for (score, table) in tables.iter().enumerate() {
            for shift in SHIFTS {
                progress.check()?;
                table.scan(block, shift, |index, best, scores| {
                    bests[index] = bests[index].max(best);
                    let least = near_best(bests[index]);
                    if from + index >= first && best >= least {
                        let (attack, variant) = (from + index, Variant { score, shift });
                        let seed = |(chord, likeness)| Seed { attack, variant, chord, likeness };
                        found.extend(peaks(scores, least).into_iter().map(seed));
                    }
                });
            }
        }
        found.retain(|seed| seed.likeness >= near_best(bests[seed.attack - from]));
        found.sort_by_key(|seed| (seed.attack, -seed.likeness));
        let steps = found.chunk_by(|a, b| a.attack == b.attack);
        Ok(steps.flat_map(|seeds| seeds.iter().take(SEEDS_A_STEP)).copied().collect())
    });
    Ok(blocks.collect::<Result<Vec<Vec<Seed>>>>()?.concat())
}

#[inline(always)]
fn highest(scores: &[i16]) -> i16 {
    scores.iter().fold(0, |best, score| best.max(*score))
}

/// The highest few scores of at least `least`, one from any 16 chords.
fn peaks(scores: &[i16], least: i16) -> Vec<(usize, i16)> {
    let mut found = Vec::new();
    for (group, scores) in scores.as_chunks::<16>().0.iter().enumerate() {
        let top = highest(scores);
        if top >= least {
            let at = scores.iter().position(|score| *score == top);
            found.extend(at.map(|at| (16 * group + at, top)));
        }
    }
    found.sort_by_key(|(_, score)| -score);
    found.truncate(SEEDS_A_STEP);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scores_match_the_textbook_recurrence_across_runs() {
        let mut random = fastrand::Rng::with_seed(2);
        let tune: Vec<u8> = (0..2 * RUN + 9).map(|_| random.u8(60..66)).collect();
        let table = PitchTable::new(tune.iter().map(|pitch| [*pitch].into_iter()));
        let key = |chord: usize| {
            usize::from(tune[chord] + u8::from(chord.is_multiple_of(7))) - LOWEST_PITCH
        };
        let onset = |chord| Onset { tick: 0, key: key(chord), strength: 0.5 };
        let heard: Vec<Onset> = (RUN - 30..RUN + 10).map(onset).collect();
        let mut wanted = vec![0; BACK + tune.len()];
        for onset in &heard {
            let next = wanted.windows(BACK + 1).zip(&tune).map(|(old, &pitch)| {
                let holds = i16::from(usize::from(pitch) == onset.key + LOWEST_PITCH) * HOLDS;
                let gain = 2 * (holds - HEARD);
                let moving = old[2].max(old[1] - SKIP).max(old[0] - 2 * SKIP) + gain;
                let best = moving.max(old[3] + gain / 2 - STAY).max(0);
                best - best / 16
            });
            wanted = [0; BACK].into_iter().chain(next).collect();
        }
        let mut last = (0, Vec::new());
        table.scan(&Vec::from_iter(heard.chunks(1)), 0, |_, best, all| last = (best, all.to_vec()));
        wanted.resize(BACK + 3 * RUN, 0);
        assert_eq!(last, (highest(&wanted), wanted[BACK..].to_vec()));
        assert!(last.0 > LEAST_SEED);
    }

    #[test]
    fn a_transposed_excerpt_with_a_note_missing_is_found_among_scores() {
        let mut random = fastrand::Rng::with_seed(1);
        let tunes: Vec<Vec<u8>> =
            (0..3).map(|_| (0..500).map(|_| random.u8(55..75)).collect()).collect();
        let tables: Vec<PitchTable> = tunes
            .iter()
            .map(|tune| PitchTable::new(tune.iter().map(|pitch| [*pitch].into_iter())))
            .collect();
        let heard = (200..221).filter(|index| *index != 212).map(|index| Onset {
            tick: 20 * index,
            key: usize::from(tunes[1][index]) - LOWEST_PITCH - 3,
            strength: 1.0,
        });
        let heard: Vec<Onset> = heard.collect();
        let found =
            seeds(&heard.chunks(1).collect::<Vec<_>>(), &tables, &Progress::default()).unwrap();
        let best = found.iter().find(|seed| seed.attack == 19).unwrap();
        assert_eq!((best.variant, best.chord), (Variant { score: 1, shift: -3 }, 220));
    }
}
