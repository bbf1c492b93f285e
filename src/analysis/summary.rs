//! A stretch of a pass in a few numbers, and how alike two passes are.

use std::ops::Range;

use super::Performance;
use super::measures::flowing_tempo;
use super::performance::Beat;
use crate::dsp::stats::try_mean;
use crate::score::Score;
use crate::take::Tally;
use crate::time::{Quarters, Seconds};

/// Fewer beats than this correlate by chance.
const FEWEST_BEATS: usize = 8;
/// A standard deviation of log tempo below this is a metronome's, and like nothing.
const STEADY: f64 = 1e-4;

#[derive(Debug, Clone, PartialEq)]
pub struct Summary {
    /// Index into the performances.
    pub subject: usize,
    /// The part of the stretch that the pass holds.
    pub span: Range<Quarters>,
    pub times: Range<Seconds>,
    /// The mean tempo, without held beats.
    pub tempo: Option<f64>,
    /// The standard deviation of the logarithm of the beats' tempo, in per cent.
    pub variability: Option<f64>,
    /// The integrated loudness, in LUFS.
    pub loudness: Option<f64>,
    /// Its slips, and how much of it was checked.
    pub tally: Tally,
    /// The performance that is most alike in timing, with its [`likeness`].
    pub most_alike: Option<(usize, f64)>,
}

impl Summary {
    /// The summary of one pass on its own; none if it plays nothing of `span`.
    pub fn of(performance: &Performance, span: &Range<Quarters>) -> Option<Self> {
        let (own, beats) = (performance.pass().map.positions(), performance.beats_in(span));
        let span = span.start.max(own.start)..span.end.min(own.end);
        let times = performance.times_of(&span);
        let logs = beats.iter().filter_map(Beat::flowing_tempo).map(f64::ln);
        (span.end - span.start > Score::SAME_POSITION).then(|| Self {
            subject: 0,
            tempo: flowing_tempo(beats),
            variability: deviations(logs.collect()).map(|(_, deviation)| 100.0 * deviation),
            loudness: performance.sound.as_ref().and_then(|sound| sound.integrated(times.clone())),
            tally: performance.check.tally(&span),
            most_alike: None,
            span,
            times,
        })
    }
}

/// The summary of each performance that plays in `span`.
pub fn summaries(performances: &[Performance], span: &Range<Quarters>) -> Vec<Summary> {
    let each = performances.iter().enumerate().filter_map(|(subject, own)| {
        let summary = Summary::of(own, span)?;
        let others = performances.iter().enumerate().filter(|(other, _)| *other != subject);
        let alike =
            others.filter_map(|(index, other)| Some((index, likeness(own, other, span)?.0)));
        Some(Summary { subject, most_alike: alike.max_by(|a, b| a.1.total_cmp(&b.1)), ..summary })
    });
    each.collect()
}

/// The correlation of two passes' log tempo, from −1 to 1, and the number of beats that it rests
/// on: those in `span` that both play, and that are neither held nor doubtful.
pub fn likeness(a: &Performance, b: &Performance, span: &Range<Quarters>) -> Option<(f64, usize)> {
    let start = span.start.max(a.timed.start).max(b.timed.start);
    let log = |beat: &Beat| Some(beat.flowing_tempo().filter(|_| !beat.is_doubtful())?.ln());
    let pairs = a.beats_in(&(start..span.end)).iter().zip(b.beats_in(&(start..span.end)));
    let (a, b): (Vec<_>, Vec<_>) = pairs.filter_map(|(a, b)| log(a).zip(log(b))).unzip();
    let ((a, spread_a), (b, spread_b)) = (deviations(a)?, deviations(b)?);
    let covariance = try_mean(a.iter().zip(&b).map(|(a, b)| a * b))?;
    (a.len() >= FEWEST_BEATS && spread_a.min(spread_b) > STEADY)
        .then(|| (covariance / (spread_a * spread_b), a.len()))
}

/// The values less their mean, and their standard deviation. None for fewer than two.
fn deviations(mut values: Vec<f64>) -> Option<(Vec<f64>, f64)> {
    let centre = try_mean(values.iter().copied()).filter(|_| values.len() > 1)?;
    values.iter_mut().for_each(|value| *value -= centre);
    let variance = try_mean(values.iter().map(|value| value * value))?;
    Some((values, variance.sqrt()))
}
