//! The fine search: the tick of each chord, from its notes' onsets and the local tempo.
//!
//! It sums over all paths (forward and backward) rather than pick the best. The median of each
//! chord's distribution is its time, and the spread says how far to trust it.

use std::ops::Range;

use rayon::prelude::*;

use super::voicing::Voicing;
use crate::align::chords::{Chord, Chords};
use crate::align::features::evidence::{Evidence, TICK, key_of};
use crate::dsp::stats::mean_f32;

use crate::dsp::{Vectors, fast_ln, smear};

/// The ticks, and the chords, that a chord may move by either way in each round.
const ROUNDS: [(f64, usize); 3] = [(40.0, 2), (30.0, 1), (20.0, 1)];
const FARTHEST: f64 = 200.0;
/// Chords that one core settles at a time, and those on either side that it sees too.
const BLOCK: usize = 200;
const OVERLAP: usize = 16;

/// How a note's onset lies around its chord's, by ticks.
const ASYNCHRONY: [f32; 13] = [0.04, 0.06, 0.1, 0.2, 0.4, 0.8, 1.0, 0.8, 0.4, 0.2, 0.1, 0.06, 0.04];
/// The evidence that a note is taken to have anywhere, as it may be missed or covered.
const FLOOR: f32 = 0.011;
/// Notes of one chord are not independent witnesses: `n` count as `n` to this power.
const WITNESSES: f32 = 0.8;
/// What a pitch that sounds, or doesn't, says at each tick about the chord having changed.
const SUSTAIN: f32 = 0.05;
/// Gaps are compared after adding this many ticks, so that short ones may vary more.
const SLACK: f32 = 6.0;
/// The usual logarithm of a gap's ratio to the expected one, and that beside a grace note.
const SPREAD: f32 = 0.28;
const GRACE_SPREAD: f32 = 0.4;
/// Ticks within which one pitch can hardly be struck twice.
const QUICKEST_REPEAT: f32 = 8.0;
/// Gaps on either side that tell the local tempo.
const TEMPO_REACH: usize = 6;
/// A chord whose notes all have less evidence than this is unheard. Over more than so many of
/// those, the harmony that the coarse search followed is a better guide than the tempo.
const FAINT: f32 = 0.08;
const LONGEST_UNHEARD: usize = 8;
/// Ticks within which a time counts as right.
const TOLERANCE: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ChordTime {
    pub tick: f64,
    /// The chance that the true time is within 100 ms, if the chord is played near here at all.
    pub certainty: f32,
}

/// The fine search over some chords in a row.
pub struct FineSearch<'a> {
    pub evidence: &'a Evidence,
    pub chords: &'a Chords<'a>,
    pub shift: i32,
    pub voicing: Voicing,
    pub first: usize,
    /// For each chord, the earliest and latest tick allowed; neither ever falls.
    pub bounds: Vec<(f64, f64)>,
    /// For each chord, whether it may be far from where it is thought to be.
    pub unsure: Vec<bool>,
}

impl FineSearch<'_> {
    /// The chord that is `index` after the first.
    pub fn chord(&self, index: usize) -> &Chord {
        &self.chords.list[self.first + index]
    }

    /// Refines `ticks`, which has a guess for each chord.
    pub fn time(&self, ticks: &[f64]) -> Vec<ChordTime> {
        let mut timed: Vec<ChordTime> =
            ticks.iter().map(|&tick| ChordTime { tick, certainty: 0.0 }).collect();
        self.space_unheard(&mut timed);
        self.put_in_order(&mut timed);
        for reach in ROUNDS {
            let ticks: Vec<f64> = timed.iter().map(|timed| timed.tick).collect();
            let blocks = timed.par_chunks_mut(BLOCK).enumerate();
            blocks.for_each(|(block, out)| {
                let own = block * BLOCK..block * BLOCK + out.len();
                let seen = own.start.saturating_sub(OVERLAP)..ticks.len().min(own.end + OVERLAP);
                let settled = self.settle(&ticks, seen.clone(), reach);
                out.copy_from_slice(&settled[own.start - seen.start..][..own.len()]);
            });
            self.put_in_order(&mut timed);
        }
        timed
    }

    /// The expected number of onsets for `pitch` of `chord` at each of `ticks`, in whichever
    /// octaves its voice sounds.
    pub fn onsets(&self, chord: &Chord, pitch: u8, ticks: Range<isize>) -> Vec<f32> {
        let mut sums = vec![0.0; ticks.len()];
        for (key, weight) in self.voicing.of(self.chords, chord, pitch).keys(pitch, self.shift) {
            self.evidence.add_onsets(key, ticks.start, weight, &mut sums);
        }
        sums
    }

    /// Spaces the chords that are not heard as they are written. The coarse search leaves them
    /// anywhere, and they would tell a false tempo.
    fn space_unheard(&self, timed: &mut [ChordTime]) {
        let list = &self.chords.list[self.first..][..timed.len()];
        let is_heard = |index: &usize| {
            let (chord, tick) = (&list[*index], timed[*index].tick as isize);
            let strength =
                |&pitch: &u8| self.onsets(chord, pitch, tick - 6..tick + 7).iter().sum::<f32>();
            chord.struck.iter().any(|pitch| strength(pitch) > FAINT)
        };
        let heard: Vec<usize> = (0..timed.len()).filter(is_heard).collect();
        for pair in heard.windows(2).filter(|pair| pair[1] - pair[0] <= LONGEST_UNHEARD) {
            let (from, to) = (pair[0], pair[1]);
            let pace = (timed[to].tick - timed[from].tick)
                / (list[to].marked - list[from].marked).max(1e-6);
            for index in from + 1..to {
                timed[index].tick =
                    timed[from].tick + pace * (list[index].marked - list[from].marked);
            }
        }
    }

    fn put_in_order(&self, timed: &mut [ChordTime]) {
        let mut earliest = f64::NEG_INFINITY;
        for (timed, (from, to)) in timed.iter_mut().zip(&self.bounds) {
            timed.tick = timed.tick.max(earliest).max(*from).min(*to);
            earliest = timed.tick + 0.1;
        }
    }

    fn window(
        &self,
        ticks: &[f64],
        index: usize,
        (reach, neighbours): (f64, usize),
    ) -> Range<isize> {
        let (tick, (from, to)) = (ticks[index], self.bounds[index]);
        let reach = if self.unsure[index] { FARTHEST } else { reach };
        let early = ticks[index.saturating_sub(neighbours)].clamp(tick - FARTHEST, tick - reach);
        let late =
            ticks[(index + neighbours).min(ticks.len() - 1)].clamp(tick + reach, tick + FARTHEST);
        let first = early.max(from).min(to).round() as isize;
        first..first.max(late.min(to).round() as isize) + 1
    }

    fn settle(&self, ticks: &[f64], indices: Range<usize>, reach: (f64, usize)) -> Vec<ChordTime> {
        let vectors = Vectors::best();
        let windows: Vec<Range<isize>> =
            indices.clone().map(|i| self.window(ticks, i, reach)).collect();
        let fits: Vec<Vec<f64>> =
            indices.clone().zip(&windows).map(|(i, window)| self.fit(i, window)).collect();
        let kernels: Vec<Vec<f64>> = (1..windows.len())
            .map(|i| {
                let (before, after) = (&windows[i - 1], &windows[i]);
                let gaps = after.start - (before.end - 1)..after.end - before.start;
                self.gap_odds(ticks, indices.start + i, gaps)
            })
            .collect();
        let carried = |from: &[f64], kernel: &[f64], count: usize| {
            let mut to = vec![1e-100; count];
            smear(vectors, from, kernel, &mut to);
            to
        };
        let mut forward = vec![weighed(vec![1.0; fits[0].len()], &fits[0])];
        for (i, kernel) in kernels.iter().enumerate() {
            forward.push(weighed(carried(&forward[i], kernel, fits[i + 1].len()), &fits[i + 1]));
        }
        let mut backward = vec![1.0; fits[fits.len() - 1].len()];
        let mut settled = Vec::with_capacity(windows.len());
        for i in (0..windows.len()).rev() {
            settled.push(median(&weighed(backward.clone(), &forward[i]), windows[i].start));
            if i > 0 {
                let kernel: Vec<f64> = kernels[i - 1].iter().rev().copied().collect();
                backward = carried(&weighed(backward, &fits[i]), &kernel, fits[i - 1].len());
            }
        }
        settled.reverse();
        settled
    }

    /// How well each tick of `window` suits the chord at `index`.
    fn fit(&self, index: usize, window: &Range<isize>) -> Vec<f64> {
        let chord = self.chord(index);
        let mut log_odds = vec![0.0_f32; window.len()];
        let mut spread = vec![0.0; window.len()];
        let weight = (chord.struck.len() as f32).powf(WITNESSES - 1.0);
        let reach = (ASYNCHRONY.len() / 2) as isize;
        for &pitch in &chord.struck {
            let near = self.onsets(chord, pitch, window.start - reach..window.end + reach);
            spread.fill(FLOOR);
            for (offset, share) in ASYNCHRONY.iter().enumerate() {
                for (sum, onset) in spread.iter_mut().zip(&near[offset..]) {
                    *sum += share * onset;
                }
            }
            for (sum, odds) in log_odds.iter_mut().zip(&spread) {
                *sum += weight * fast_ln(*odds);
            }
        }
        if index > 0 {
            self.add_sustain(index, window, &mut log_odds);
        }
        let best = log_odds.iter().fold(f32::NEG_INFINITY, |best, odds| best.max(*odds));
        log_odds.iter().map(|odds| f64::from((odds - best).max(-60.0).exp())).collect()
    }

    /// Adds what the sounding notes say. A later time suits better while the pitches that end are
    /// heard, and not those that begin.
    fn add_sustain(&self, index: usize, window: &Range<isize>, log_odds: &mut [f32]) {
        let (before, chord) = (self.chord(index - 1), self.chord(index));
        let only_in = |one: &Chord, other: &Chord| -> Vec<usize> {
            let own = one.sounding.iter().filter(|pitch| !other.sounding.contains(pitch));
            own.filter_map(|&pitch| key_of(pitch, self.shift)).collect()
        };
        let (ending, beginning) = (only_in(before, chord), only_in(chord, before));
        if ending.is_empty() || beginning.is_empty() {
            return;
        }
        let (mut sum, mut change) = (0.0, 0.0);
        for (tick, odds) in window.clone().zip(log_odds) {
            let mean = |keys: &[usize]| {
                mean_f32(keys.iter().map(|&key| self.evidence.sounding(key, tick as usize)))
            };
            // Both ticks of a frame sound alike.
            if tick % 2 == 0 || tick == window.start {
                change = SUSTAIN * (mean(&ending) - mean(&beginning));
            }
            *odds += sum;
            sum += change;
        }
    }

    /// The odds of each of `gaps` between the chord at `index` and the one before.
    fn gap_odds(&self, ticks: &[f64], index: usize, gaps: Range<isize>) -> Vec<f64> {
        let (before, chord) = (self.chord(index - 1), self.chord(index));
        let expected =
            (self.chords.gap_before(self.first + index) * self.pace(ticks, index)) as f32;
        let spread = if chord.is_grace || before.is_grace { GRACE_SPREAD } else { SPREAD };
        let repeated = chord.struck.iter().filter(|pitch| before.struck.contains(pitch)).count();
        let too_quick = QUICKEST_REPEAT.min(0.7 * expected);
        let stutter = 0.03_f32.powf((repeated as f32).powf(WITNESSES)).max(1e-12);
        let mut odds = vec![0.0; gaps.len()];
        // No chord comes before the one before it.
        let first = gaps.start.max(0);
        let forward = &mut odds[gaps.len().min((first - gaps.start) as usize)..];
        let (scale, stiffness) = (1.0 / (expected + SLACK), 1.0 / spread);
        for (nth, out) in forward.iter_mut().enumerate() {
            let gap = (first as i32 + nth as i32) as f32;
            let surprise = fast_ln((gap + SLACK) * scale) * stiffness;
            let (root, allowed) =
                (1.0 + surprise * surprise, if gap < too_quick { stutter } else { 1.0 });
            *out = f64::from(allowed / (root * root));
        }
        odds
    }

    /// The greater `surprise` of the gaps on either side of the chord at `index`.
    pub fn unevenness(&self, ticks: &[f64], index: usize) -> f32 {
        self.surprise(ticks, index).max(self.surprise(ticks, index + 1))
    }

    /// How far the gap before `index` is from what the tempo suggests, as a logarithm.
    fn surprise(&self, ticks: &[f64], index: usize) -> f32 {
        if index == 0 || index == ticks.len() {
            return 0.0;
        }
        let expected = self.chords.gap_before(self.first + index) * self.pace(ticks, index);
        (((ticks[index] - ticks[index - 1]) as f32 + SLACK) / (expected as f32 + SLACK)).ln().abs()
    }

    /// Ticks for each marked second around the gap before `index`: a trimmed mean, which a
    /// fermata or a misplaced chord doesn't move.
    pub fn pace(&self, ticks: &[f64], index: usize) -> f64 {
        let near =
            index.saturating_sub(TEMPO_REACH).max(1)..ticks.len().min(index + TEMPO_REACH + 1);
        let paces = near.filter(|&other| other != index).filter_map(|other| {
            let marked = self.chords.gap_before(self.first + other);
            let nearness = (TEMPO_REACH + 1 - other.abs_diff(index)) as f64;
            (marked > 0.0)
                .then(|| ((ticks[other] - ticks[other - 1]) / marked, nearness * marked.min(0.5)))
        });
        let mut paces: Vec<(f64, f64)> = paces.collect();
        paces.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = paces.iter().map(|pace| pace.1).sum();
        // The mean of the middle half, which is steadier than the median when times are in steps.
        let (mut below, mut sum) = (0.0, 0.0);
        for (pace, weight) in paces {
            sum += pace
                * ((below + weight).min(0.75 * total) - f64::max(below, 0.25 * total)).max(0.0);
            below += weight;
        }
        if total > 0.0 { sum / (0.5 * total) } else { 1.0 / TICK.0 }
    }
}

/// The product of two sets of odds, with the largest at 1 and the negligible at 0.
fn weighed(mut odds: Vec<f64>, weights: &[f64]) -> Vec<f64> {
    odds.iter_mut().zip(weights).for_each(|(odds, weight)| *odds *= weight);
    let scale = 1.0 / odds.iter().fold(1e-300, |most, &odds| if odds > most { odds } else { most });
    odds.iter_mut()
        .for_each(|odds| *odds = if *odds * scale > 1e-14 { *odds * scale } else { 0.0 });
    odds
}

fn median(odds: &[f64], first_tick: isize) -> ChordTime {
    let total: f64 = odds.iter().sum();
    let (mut index, mut rest) = (0, total / 2.0);
    while index + 1 < odds.len() && rest > odds[index] {
        rest -= odds[index];
        index += 1;
    }
    let near: f64 =
        odds[index.saturating_sub(TOLERANCE)..odds.len().min(index + TOLERANCE + 1)].iter().sum();
    let within = (rest / odds[index].max(1e-300)).min(1.0) - 0.5;
    ChordTime {
        tick: (first_tick + index as isize) as f64 + within,
        certainty: (near / total.max(1e-300)) as f32,
    }
}
