//! Corrupted copies of scores, each beside the sound of its original, and how well they align.

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::corrupt::{Corrupted, Corruption, corrupt};
use super::figures::CAP_MS;
use crate::align::Method;
use crate::align::methods::cqt::{Spectra, warp};
use crate::align::methods::{Signal, TimedScore};
use crate::dsp::stats::mean;
use crate::error::{Error, Result};
use crate::ops::in_parallel;
use crate::progress::Progress;
use crate::score::Score;
use crate::synth::SoundFont;
use crate::time::Seconds;

pub struct Pair {
    original: Arc<Original>,
    spectra: Spectra,
    timed_score: TimedScore,
    copy: Corrupted,
}

struct Original {
    score: Score,
    spectra: Spectra,
    timed_score: TimedScore,
}

pub struct PairResult {
    pub error_ms: f64,
    /// The match scores, in the order of `Confidence::all`.
    pub confidences: [f64; 8],
}

/// For each of `harms`, a set with `copies` of each score.
pub fn sets<const N: usize>(
    scores: &[Score],
    harms: [Corruption; N],
    copies: usize,
    font: Option<&SoundFont>,
    random: &mut Rng,
    progress: &Progress,
) -> Result<[Vec<Pair>; N]> {
    let seeds: Vec<_> = scores.iter().map(|_| random.u64(..)).collect();
    let made = in_parallel(scores, |index, score| {
        let quiet = progress.step(0.0..0.0);
        let heard = |timed_score: &TimedScore, beats: &[Seconds]| {
            Spectra::of(Signal::Notes(&timed_score.notes, font), beats, &quiet)
        };
        let timed_score = TimedScore::of(score)?;
        // It stands for a recording, whose beats are not known.
        let spectra = heard(&timed_score, &[])?;
        let original = Arc::new(Original { score: score.clone(), spectra, timed_score });
        let (mut random, mut pairs) = (Rng::with_seed(seeds[index]), Vec::new());
        for (set, &harm) in harms.iter().enumerate() {
            for copy in (0..copies).filter_map(|_| corrupt(score, harm, &mut random)) {
                let timed_score = TimedScore::of(&copy.score)?;
                let spectra = heard(&timed_score, &timed_score.beats)?;
                pairs.push((set, Pair { original: original.clone(), spectra, timed_score, copy }));
            }
        }
        progress.report((index + 1) as f32 / scores.len() as f32).map(|()| pairs)
    });
    let mut sets = harms.map(|_| Vec::new());
    for pairs in made {
        for (set, pair) in pairs? {
            sets[set].push(pair);
        }
    }
    if sets.iter().any(Vec::is_empty) {
        return Err(Error::Refused("the scores have too few notes to tune on".into()));
    }
    Ok(sets)
}

pub fn align_all(method: &Method, pairs: &[Pair], progress: &Progress) -> Result<Vec<PairResult>> {
    let outcomes = in_parallel(pairs, |index, pair| {
        let found = warp(method, &pair.original.spectra, &pair.spectra, &progress.step(0.0..0.0))?;
        progress.report(index as f32 / pairs.len() as f32)?;
        let music = pair.timed_score.notes[0].start..pair.timed_score.end();
        let error_ms = path_error(&found.points, music, |time| pair.true_time(time));
        Ok(PairResult { error_ms, confidences: found.scores })
    });
    outcomes.into_iter().collect()
}

impl Pair {
    /// When the original sounds what the copy sounds at `time`.
    fn true_time(&self, time: Seconds) -> Seconds {
        let Original { score, timed_score, .. } = &*self.original;
        let marked = self.copy.truth.time_at(self.timed_score.position_at(time));
        timed_score.time_at(score.tempo.position_at(marked))
    }
}

/// The measure of Raffel and Ellis, section 4, over the points of a path that lie in the copy's
/// `music`. The silence around it has no true time.
fn path_error(
    points: &[(Seconds, Seconds)],
    music: Range<Seconds>,
    true_time: impl Fn(Seconds) -> Seconds,
) -> f64 {
    let errors = points
        .iter()
        .filter(|(_, in_copy)| music.contains(in_copy))
        .map(|&(found, in_copy)| (1000.0 * found.distance(true_time(in_copy)).0).min(CAP_MS));
    // With no such point, the mean is no number, and `min` gives the cap.
    mean(errors).min(CAP_MS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_counts_up_to_half_a_second_and_only_within_the_music() {
        let points = [(0.0, 0.0), (2.125, 1.0), (3.875, 2.0), (9.0, 3.0)];
        let points = points.map(|(found, in_copy)| (Seconds(found), Seconds(in_copy)));
        let error = |from| path_error(&points, Seconds(from)..Seconds(9.0), |time| time * 2.0);
        assert_eq!(error(0.5), (125.0 + 125.0 + 500.0) / 3.0);
        assert_eq!(error(4.0), 500.0);
    }
}
