//! From true and reported onsets to errors, and from errors to figures.

use std::collections::BTreeMap;

use serde::Serialize;

use super::cases::Onset;
use crate::dsp::stats::{mean, percentile};
use crate::time::Quarters;

/// Positions rounded to two decimals still name their note.
const SAME_QUARTER: Quarters = Quarters(0.01);
/// The error beyond which an onset is lost, in milliseconds.
const LOST_MS: u32 = 1000;
/// The most that an error counts in a mean, in milliseconds (Raffel and Ellis, section 4).
pub const CAP_MS: f64 = 500.0;
/// The curve's step in milliseconds.
const TOLERANCE_STEP: usize = 5;
const PERCENTILES: [u8; 8] = [5, 10, 25, 50, 75, 90, 95, 99];

/// For each true onset, the milliseconds by which its nearest report is late; infinite if it has
/// none. One with no pitch is set against the median of each pass's notes at its position, grace
/// notes aside.
pub fn errors(truth: &[Onset], passes: &[Vec<Onset>]) -> Vec<f64> {
    let error = |real: &Onset| {
        let reports = passes.iter().flat_map(|pass| {
            let first = pass.partition_point(|note| note.position < real.position - SAME_QUARTER);
            let near = pass[first..].iter();
            let near = near.take_while(|note| note.position < real.position + SAME_QUARTER);
            let own = near
                .filter(|note| note.pitch == real.pitch || real.pitch.is_none() && !note.is_grace);
            let mut lags: Vec<_> = own.map(|note| 1000.0 * (note.time - real.time).0).collect();
            if real.pitch.is_none() {
                lags.sort_by(f64::total_cmp);
                lags = Vec::from_iter(percentile(&lags, 50.0));
            }
            lags
        });
        reports.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(f64::INFINITY)
    };
    truth.iter().map(error).collect()
}

/// How near a method came to the truth. Its fields are keys of the JSON output. Shares and means
/// are means over the cases, so that a long one does not outweigh a short one; percentiles are of
/// all their onsets together.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Accuracy {
    pub onsets: usize,
    /// Percent of the onsets, for each tolerance in milliseconds.
    pub within: BTreeMap<u32, f64>,
    pub lost_percent: f64,
    /// How many of the lost onsets were not reported at all.
    pub unreported: usize,
    /// The absolute errors of all onsets.
    pub absolute_ms: Spread,
    /// The errors of the onsets that are not lost; late is positive.
    pub signed_ms: Spread,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Spread {
    pub mean: Option<f64>,
    /// The errors at some percentiles; none where one falls among the unreported onsets.
    pub percentiles: BTreeMap<u8, Option<f64>>,
}

impl Accuracy {
    /// Sums up each case's `errors`.
    pub fn of(cases: &[&[f64]]) -> Self {
        let share = |limit: u32| {
            let is_within = |error: &f64| f64::from(error.abs() <= f64::from(limit));
            100.0 * mean(cases.iter().map(|errors| mean(errors.iter().map(is_within))))
        };
        let all = || cases.iter().copied().flatten();
        let tolerances = (0..=LOST_MS).step_by(TOLERANCE_STEP).skip(1);
        let unless_lost = |error: f64| (error.abs() <= f64::from(LOST_MS)).then_some(error);
        Self {
            onsets: all().count(),
            within: tolerances.map(|ms| (ms, share(ms))).collect(),
            lost_percent: 100.0 - share(LOST_MS),
            unreported: all().filter(|error| error.is_infinite()).count(),
            absolute_ms: Spread::of(cases, |error| Some(error.abs()), CAP_MS),
            signed_ms: Spread::of(cases, unless_lost, f64::INFINITY),
        }
    }
}

impl Spread {
    /// The mean and percentiles of each error's `value`. `cap` holds in the mean only.
    fn of(cases: &[&[f64]], value: impl Fn(f64) -> Option<f64>, cap: f64) -> Self {
        let values =
            |errors: &&[f64]| errors.iter().copied().filter_map(&value).collect::<Vec<_>>();
        let cases: Vec<_> = cases.iter().map(values).filter(|own| !own.is_empty()).collect();
        let means = cases.iter().map(|own| mean(own.iter().map(|value| value.min(cap))));
        let mut all = cases.concat();
        all.sort_by(f64::total_cmp);
        Self {
            mean: Some(mean(means)).filter(|mean| mean.is_finite()),
            percentiles: PERCENTILES.map(|rank| (rank, percentile(&all, rank.into()))).into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Seconds;

    fn onsets<const N: usize>(rows: [(f64, u8, f64); N]) -> Vec<Onset> {
        let onset = |(position, pitch, time)| Onset {
            position: Quarters(position),
            pitch: Some(pitch).filter(|&pitch| pitch > 0),
            time: Seconds(time),
            is_grace: false,
        };
        rows.map(onset).into()
    }

    #[test]
    fn each_onset_is_set_against_its_own_note_in_the_nearest_pass() {
        let passes = [
            onsets([(0.0, 60, 1.0), (0.0, 64, 1.125), (0.0, 67, 2.0), (1.0 / 3.0, 62, 3.0)]),
            onsets([(0.0, 60, 9.0)]),
        ];
        let truth = onsets([
            (0.0, 60, 9.25),
            (0.0, 64, 1.0),
            (0.0, 0, 1.0),
            (0.33, 62, 3.0),
            (0.0, 62, 1.0),
        ]);
        assert_eq!(errors(&truth, &passes), [-250.0, 125.0, 125.0, 0.0, f64::INFINITY]);
    }

    #[test]
    fn a_beat_is_not_set_against_the_grace_notes_before_it() {
        let mut pass = onsets([(0.0, 64, 0.75), (0.0, 62, 0.875), (0.0, 60, 1.0)]);
        pass[..2].iter_mut().for_each(|note| note.is_grace = true);
        assert_eq!(errors(&onsets([(0.0, 0, 1.0), (0.0, 64, 0.75)]), &[pass]), [0.0; 2]);
    }

    #[test]
    fn a_short_case_weighs_as_much_as_a_long_one() {
        let figures = Accuracy::of(&[&[-10.0, 30.0, 2000.0, f64::INFINITY], &[50.0]]);
        assert_eq!([5, 10, 30, 50].map(|ms| figures.within[&ms]), [0.0, 12.5, 25.0, 75.0]);
        assert_eq!((figures.onsets, figures.lost_percent, figures.unreported), (5, 25.0, 1));
        let Accuracy { absolute_ms, signed_ms, .. } = figures;
        assert_eq!(absolute_ms.mean, Some((1040.0 / 4.0 + 50.0) / 2.0));
        assert_eq!([50, 90].map(|rank| absolute_ms.percentiles[&rank]), [Some(50.0), None]);
        assert_eq!((signed_ms.mean, signed_ms.percentiles[&25]), (Some(30.0), Some(10.0)));
    }
}
