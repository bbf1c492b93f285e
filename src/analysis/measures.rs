//! A quantity of one pass in each beat or bar of the score, so that passes can be set side by side.

use std::ops::Range;

use super::lead::leads;
use super::performance::Beat;
use super::{Detail, Performance};
use crate::dsp::stats::try_mean;
use crate::score::Score;
use crate::time::Quarters;

/// The standard deviation of the smoothing bell, in beats: it evens out a bar and keeps a phrase.
const SMOOTHING: f64 = 2.0;
const SMOOTHING_REACH: usize = 3 * SMOOTHING as usize;

/// A value for each cell.
pub type CellValues = Vec<Option<f64>>;

/// The beats or bars of a whole score.
pub struct Cells {
    pub spans: Vec<Range<Quarters>>,
    is_smooth: bool,
}

impl Cells {
    pub fn of(score: &Score, detail: Detail) -> Self {
        let mut lines: Vec<_> = match detail {
            Detail::Bar => score.bars.iter().map(|bar| bar.start).collect(),
            _ => score.beats(Quarters(0.0)..score.end()).map(|beat| beat.0).collect(),
        };
        lines.push(score.end());
        let spans = lines.windows(2).map(|pair| pair[0]..pair[1]).collect();
        Self { spans, is_smooth: detail == Detail::Smooth }
    }

    /// The logarithm of the tempo, so that twice as fast and half as fast are equally far.
    pub fn tempo(&self, performance: &Performance) -> CellValues {
        let tempo = |span| flowing_tempo(performance.beats_in(span)).map(f64::ln);
        self.smoothed(self.spans.iter().map(tempo).collect())
    }

    /// The seconds that each cell lasts, holds and all.
    pub fn duration(&self, performance: &Performance) -> CellValues {
        let duration = |span| {
            let beat = performance.beats_in(span).first().filter(|beat| beat.tempo.is_some())?;
            Some((beat.times.end - beat.times.start).0)
        };
        self.spans.iter().map(duration).collect()
    }

    /// What `measure` gives wherever the pass has a beat.
    pub fn sound(
        &self,
        performance: &Performance,
        measure: fn(&Performance, &Range<Quarters>) -> Option<f64>,
    ) -> CellValues {
        let value =
            |span| performance.beats_in(span).first().and_then(|_| measure(performance, span));
        self.smoothed(self.spans.iter().map(value).collect())
    }

    /// For each voice, its mean lead in milliseconds over all of `performances`.
    pub fn leads(&self, performances: &[&Performance], voices: usize) -> Vec<CellValues> {
        let mut found = vec![vec![Vec::new(); self.spans.len()]; voices];
        for performance in performances {
            for lead in leads(performance) {
                let start = performance.score.notes[performance.pass().notes[lead.note].note].start;
                let begun = self.spans.partition_point(|s| s.start <= start + Score::SAME_POSITION);
                if let Some(cell) = begun.checked_sub(1) {
                    found[lead.voice][cell].push(1000.0 * lead.ahead.0);
                }
            }
        }
        found
            .into_iter()
            .map(|cells| self.smoothed(cells.into_iter().map(try_mean).collect()))
            .collect()
    }

    fn smoothed(&self, row: CellValues) -> CellValues {
        if !self.is_smooth {
            return row;
        }
        let around = |centre: usize| {
            row[centre]?;
            let near = centre.saturating_sub(SMOOTHING_REACH)..=centre + SMOOTHING_REACH;
            let (sum, weights) = near.fold((0.0, 0.0), |(sum, weights), cell| {
                let Some(Some(value)) = row.get(cell) else { return (sum, weights) };
                let weight = (-0.5 * (cell.abs_diff(centre) as f64 / SMOOTHING).powi(2)).exp();
                (sum + weight * value, weights + weight)
            });
            Some(sum / weights)
        };
        (0..row.len()).map(around).collect()
    }
}

/// The mean tempo of the beats that are not held: their number over their time.
pub fn flowing_tempo(beats: &[Beat]) -> Option<f64> {
    try_mean(beats.iter().filter_map(Beat::flowing_tempo).map(f64::recip)).map(f64::recip)
}
