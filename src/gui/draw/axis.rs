//! The one geometry that every view draws through: positions or seconds against screen points.

use std::ops::Range;

use eframe::egui::{Rangef, Rect};

use crate::score::Score;

/// The visible part of a score or a take, in quarters or seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Viewport {
    start: f64,
    length: f64,
    whole: f64,
}

impl Viewport {
    /// The shortest view, in quarters or seconds: as close as a waveform's peaks are worth seeing.
    const SHORTEST: f64 = 0.25;
    /// The share of the view that is left clear beside whatever is shown.
    const MARGIN: f64 = 0.02;

    /// Shows all of `0..whole`.
    pub fn of(whole: f64) -> Self {
        let mut viewport = Self { start: 0.0, length: 1.0, whole: whole.max(Self::SHORTEST) };
        viewport.show(0.0..viewport.whole);
        viewport
    }

    pub fn range(&self) -> Range<f64> {
        self.start..self.start + self.length
    }

    pub fn length(&self) -> f64 {
        self.length
    }

    pub fn show(&mut self, range: Range<f64>) {
        let length = range.end - range.start;
        self.set(range.start - length * Self::MARGIN, length * (1.0 + 2.0 * Self::MARGIN));
    }

    /// Shows exactly `range`, with no margin.
    pub fn keep(&mut self, range: Range<f64>) {
        self.set(range.start, range.end - range.start);
    }

    /// Magnifies by `factor`, leaving `fixed` where it is on the screen.
    pub fn zoom(&mut self, factor: f64, fixed: f64) {
        let length = self.allowed(self.length / factor);
        self.set(fixed - (fixed - self.start) * length / self.length, length);
    }

    /// Shows `length` from where the view begins.
    pub fn resize(&mut self, length: f64) {
        self.set(self.start, length);
    }

    pub fn scroll(&mut self, by: f64) {
        self.set(self.start + by, self.length);
    }

    pub fn centre(&mut self, on: f64) {
        self.set(on - self.length / 2.0, self.length);
    }

    /// Turns the page if `value` is out of sight.
    pub fn reveal(&mut self, value: f64) {
        if !self.range().contains(&value) {
            self.set(value - self.length * 5.0 * Self::MARGIN, self.length);
        }
    }

    /// Scrolls on with `value`, so that what comes next is always in sight.
    pub fn lead(&mut self, value: f64) {
        /// The share of the view that lies behind it.
        const BEHIND: f64 = 0.6;
        self.reveal(value);
        self.scroll((value - self.start - self.length * BEHIND).max(0.0));
    }

    /// This view laid along `points`.
    pub fn along(&self, points: Rangef) -> Axis {
        Axis::new(self.range(), points.min, points.max)
    }

    fn allowed(&self, length: f64) -> f64 {
        length.clamp(Self::SHORTEST, self.whole * (1.0 + 2.0 * Self::MARGIN))
    }

    fn set(&mut self, start: f64, length: f64) {
        self.length = self.allowed(length);
        let margin = self.length * Self::MARGIN / (1.0 + 2.0 * Self::MARGIN);
        self.start = start.min(self.whole + margin - self.length).max(-margin);
    }
}

/// A linear map from values to screen points, in f64 so that an hour's take stays exact.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Axis {
    start: f64,
    end: f64,
    origin: f64,
    points_per_unit: f64,
}

impl Axis {
    /// Lays `values` between two points. `to` may lie before `from`, for an axis that runs upward.
    pub fn new(values: Range<f64>, from: f32, to: f32) -> Self {
        let points = if from == to { 1.0 } else { f64::from(to - from) };
        let points_per_unit = points / (values.end - values.start);
        Self { start: values.start, end: values.end, origin: from.into(), points_per_unit }
    }

    /// The score's compass, with a little room on either side. A pitch spans `pitch..pitch + 1`.
    pub fn of_pitches(score: &Score, from: f32, to: f32) -> Self {
        let pitches = || score.notes.iter().map(|note| note.pitch);
        let [low, high] =
            [pitches().min(), pitches().max()].map(|end| f64::from(end.unwrap_or(60)));
        Self::new(low - 2.0..high + 3.0, from, to)
    }

    pub fn point(&self, value: f64) -> f32 {
        self.exact_point(value) as f32
    }

    /// The point of a value that may lie too far out of sight for an f32 to be exact.
    pub fn exact_point(&self, value: f64) -> f64 {
        self.origin + (value - self.start) * self.points_per_unit
    }

    pub fn value(&self, point: f32) -> f64 {
        self.start + (f64::from(point) - self.origin) / self.points_per_unit
    }

    pub fn visible(&self) -> Range<f64> {
        self.start..self.end
    }

    /// How many points `length` takes up.
    pub fn points(&self, length: f64) -> f32 {
        (length * self.points_per_unit).abs() as f32
    }

    /// The points between which the visible part of `from..to` lies.
    pub fn span(&self, from: f64, to: f64) -> Option<Rangef> {
        let (from, to) = (from.max(self.start), to.min(self.end));
        (from < to).then(|| Rangef::new(self.point(from), self.point(to)).as_positive())
    }

    /// The part of `row` in which the visible part of `from..to` lies.
    pub fn cut(&self, row: Rect, from: f64, to: f64) -> Option<Rect> {
        self.span(from, to).map(|x| Rect::from_x_y_ranges(x, row.y_range()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zooming_keeps_the_value_under_the_pointer() {
        let (mut viewport, points) = (Viewport::of(7200.0), Rangef::new(200.0, 1200.0));
        let under = viewport.along(points).value(900.0);
        for _ in 0..40 {
            viewport.zoom(1.5, under);
        }
        assert_eq!(viewport.length(), Viewport::SHORTEST);
        assert!((viewport.along(points).point(under) - 900.0).abs() < 0.01);
    }

    #[test]
    fn scrolling_stops_at_the_ends() {
        let mut viewport = Viewport::of(100.0);
        viewport.show(10.0..20.0);
        viewport.scroll(-1e9);
        assert!((-0.5..0.0).contains(&viewport.range().start));
        viewport.scroll(1e9);
        assert!((100.0..100.5).contains(&viewport.range().end));
    }
}
