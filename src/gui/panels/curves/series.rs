//! What the plot and the trace share: each curve's style and pass, and the answer to the pointer.

use std::sync::Arc;

use eframe::egui::{Color32, Painter, Pos2, Response, RichText};

use super::{Style, play};
use crate::analysis::{Chart, Curve, Point, Quantity};
use crate::editor::{Compared, Lane};
use crate::gui::Scene;
use crate::gui::draw::widgets;
use crate::time::Quarters;

/// The radius of a marked point, and the spacing of a doubtful line's dots, in points.
pub const DOT_RADIUS: f32 = 3.5;
pub const DOT_SPACING: f32 = 5.0;

/// A chart's curves, together with the passes that they measure.
#[derive(Clone, Copy)]
pub struct Series<'a> {
    pub scene: Scene<'a>,
    pub quantity: Quantity,
    pub compared: &'a Compared,
    pub chart: &'a Chart,
}

impl Series<'_> {
    pub fn style(&self, index: usize) -> Style {
        Style::of(self.scene, self.quantity, self.chart, index)
    }

    /// The lane that a curve measures. The parts' curves are all of the active pass.
    pub fn lane(&self, curve: &Curve) -> Option<&Arc<Lane>> {
        match self.quantity {
            Quantity::Lead => self.scene.editor.active_lane(),
            _ => self.compared.lanes.get(curve.subject),
        }
    }

    pub fn is_active(&self, curve: &Curve) -> bool {
        let both = self.lane(curve).zip(self.scene.editor.active_lane());
        both.is_some_and(|(own, active)| active.holds(own.middle()))
    }

    /// Each curve's index and line width. The active pass is bold, and the comp lies over all.
    pub fn back_to_front(&self) -> Vec<(usize, f32)> {
        let width = |curve: &Curve| match self.is_active(curve) {
            _ if curve.is_of_comp => 2.6,
            true => 2.2,
            false => 1.2,
        };
        let mut widths: Vec<(_, f32)> = self.chart.curves.iter().map(width).enumerate().collect();
        widths.sort_by(|a, b| a.1.total_cmp(&b.1));
        widths
    }

    /// Lists the values of the points `near` the pointer, marks the first, and plays it on a click.
    pub fn point_at(
        &self,
        painter: &Painter,
        response: Response,
        mut near: Vec<(usize, &Point)>,
        place: impl Fn(&Point) -> Pos2,
    ) {
        let Some((&(index, point), score)) = near.first().zip(self.scene.editor.score()) else {
            return;
        };
        if let Some(lane) = self.lane(&self.chart.curves[index]).filter(|_| response.clicked()) {
            play(self.scene, lane, point.position);
        }
        painter.circle_filled(place(point), DOT_RADIUS, self.style(index).colour);
        near.sort_by(|a, b| b.1.y.total_cmp(&a.1.y));
        response.on_hover_ui_at_pointer(|ui| {
            widgets::heading(ui, format!("Bar {}", score.label(point.position)));
            for (index, point) in near {
                let across = self.chart.across.as_ref().map(|scale| scale.text(point.x) + ", ");
                let doubt = if point.is_doubtful { " (doubtful)" } else { "" };
                let value = across.unwrap_or_default() + &self.chart.up.text(point.y);
                let text = format!("{value}   {}{doubt}", self.chart.curves[index].name);
                ui.label(RichText::new(text).color(self.style(index).colour));
            }
        });
    }
}

/// The colour of a curve's doubtful stretches.
pub fn doubtful(style: Style) -> Color32 {
    style.colour.gamma_multiply(0.7)
}

/// The curve's last point that starts at or before `position`.
pub fn point_reached(curve: &Curve, position: Quarters) -> Option<&Point> {
    curve.points[..curve.points.partition_point(|point| point.position <= position)].last()
}
