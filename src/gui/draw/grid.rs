//! Bar lines or seconds along an axis, as many as can be read at its zoom.

use eframe::egui::{Painter, Rangef};

use super::axis::Axis;
use crate::gui::Scene;
use crate::score::Score;
use crate::text::clock;
use crate::time::{Quarters, Seconds};

/// The distance between lines, in points, below which they would only be noise.
const LEAST_LINE_GAP: f32 = 12.0;
/// The room that a time needs for its label, in points.
const CLOCK_WIDTH: f32 = 72.0;

pub struct Grid {
    pub axis: Axis,
    pub ticks: Vec<Tick>,
}

pub struct Tick {
    pub point: f32,
    /// Whether it is a bar line, or a labelled time.
    pub is_strong: bool,
    pub label: Option<String>,
}

impl Grid {
    /// Makes the grid of bars and beats, whose numbers are at least `label_room` points apart.
    pub fn of_bars(score: &Score, axis: Axis, label_room: f32) -> Self {
        let visible = Quarters(axis.visible().start)..Quarters(axis.visible().end);
        let bar_width = axis.points(score.end().0 / score.bars.len() as f64);
        let every = |room: f32| {
            let steps = [1, 2, 4, 8, 16, 40, 80, 200, 400, 2000];
            steps.into_iter().find(|step| *step as f32 * bar_width >= room).unwrap_or(10_000)
        };
        let (lined, labelled) = (every(LEAST_LINE_GAP), every(label_room));
        // Counting from bar 1, so that phrases of four and eight fall on the labels.
        let first = usize::from(score.bars[0].number == "0");
        let mut ticks = Vec::new();
        for index in score.bars_in(visible) {
            let bar = &score.bars[index];
            let is_every = |step: usize| (index + step - first).is_multiple_of(step);
            if is_every(lined) || is_every(labelled) {
                let has_room = index >= first || axis.points(bar.length.0) >= label_room / 2.0;
                let label = (is_every(labelled) && has_room).then(|| bar.number.clone());
                ticks.push(Tick { point: axis.point(bar.start.0), is_strong: true, label });
            }
            let beat_width = axis.points(bar.metre.beat().0);
            if beat_width >= 2.0 * LEAST_LINE_GAP {
                let beats = score.beats(bar.start..bar.end()).filter(|beat| beat.0 > bar.start);
                ticks.extend(beats.map(|(beat, _)| Tick {
                    point: axis.point(beat.0),
                    is_strong: false,
                    label: (beat_width >= 2.0 * label_room).then(|| score.label(beat)),
                }));
            }
        }
        ticks.push(Tick { point: axis.point(score.end().0), is_strong: true, label: None });
        Self { axis, ticks }
    }

    pub fn of_seconds(axis: Axis) -> Self {
        let steps = [
            0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0,
        ];
        let needed = f64::from(CLOCK_WIDTH / axis.points(1.0));
        let step = steps
            .into_iter()
            .find(|step| *step >= needed)
            .unwrap_or((needed / 3600.0).ceil() * 3600.0);
        let decimals = usize::from(step < 1.0) + usize::from(step < 0.1);
        let tick = |count: u64| {
            let time = count as f64 * step;
            let label = Some(clock(Seconds(time), decimals));
            Tick { point: axis.point(time), is_strong: true, label }
        };
        let counts = (axis.visible().start / step) as u64..=(axis.visible().end / step) as u64;
        Self { axis, ticks: counts.map(tick).collect() }
    }

    pub fn paint(&self, painter: &Painter, scene: Scene, y: Rangef) {
        for tick in &self.ticks {
            let colour =
                if tick.is_strong { scene.colours.bar_line } else { scene.colours.beat_line };
            painter.vline(tick.point, y, (1.0, colour));
        }
    }
}
