//! A chart on the tracks' own axis, or a trace on axes of its own.

use std::ops::Range;
use std::sync::Arc;

use eframe::egui::{
    Align2, Id, Mesh, Painter, Pos2, Rect, RichText, Shape, Stroke, Ui, pos2, vec2,
};

use super::{Style, play};
use crate::analysis::{Chart, Curve, Point, Quantity};
use crate::editor::{Compared, GoCommand, Lane};
use crate::gui::Scene;
use crate::gui::draw::axis::Axis;
use crate::gui::draw::grid::Grid;
use crate::gui::draw::{paint, theme, widgets};
use crate::gui::tracks::dragged_bars;
use crate::time::Quarters;

/// In points: the row of numbers along the foot, and the room that each number needs.
const FOOT: f32 = 16.0;
const NUMBER_WIDTH: f32 = 34.0;
const NUMBER_HEIGHT: f32 = 26.0;
/// More values than this would make a tooltip taller than the panel.
const MOST_VALUES: usize = 8;

pub struct Plot<'a> {
    scene: Scene<'a>,
    quantity: Quantity,
    compared: &'a Compared,
    chart: &'a Chart,
    rect: Rect,
    across: Axis,
    up: Axis,
}

impl<'a> Plot<'a> {
    pub fn new(
        scene: Scene<'a>,
        quantity: Quantity,
        compared: &'a Compared,
        chart: &'a Chart,
        rect: Rect,
        bars: Range<Quarters>,
    ) -> Self {
        let xs = chart.curves.iter().flat_map(|curve| &curve.points).map(|point| point.x);
        let across = chart.across.as_ref().map_or(bars.start.0..bars.end.0, |scale| scale.fit(xs));
        // The height fits the whole score, so that it stands still while the bars scroll.
        let up = Axis::new(chart.extent(), rect.bottom() - FOOT, rect.top() + NUMBER_HEIGHT);
        let across = Axis::new(across, rect.left(), rect.right());
        Self { scene, quantity, compared, chart, rect, across, up }
    }

    pub fn show(&self, ui: &mut Ui) {
        let painter = ui.painter_at(self.rect);
        self.paint_band(&painter);
        self.paint_grid(&painter);
        let is_active = |index: &usize| self.is_active(&self.chart.curves[*index]);
        let (active, others): (Vec<_>, Vec<_>) = (0..self.chart.curves.len()).partition(is_active);
        others.into_iter().for_each(|index| self.paint_curve(&painter, index, 1.2));
        active.into_iter().for_each(|index| self.paint_curve(&painter, index, 2.2));
        self.paint_cursors(&painter);
        self.paint_numbers(&painter);

        let response = widgets::canvas(ui, self.rect, Id::unique("curves"), "Curves");
        let score = self.scene.editor.score().filter(|_| self.chart.across.is_none());
        if let Some(span) =
            score.and_then(|s| dragged_bars(ui, self.scene, &response, s, self.across))
        {
            return self.scene.send(GoCommand::Span(span));
        }
        let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else {
            return;
        };
        let near = self.near(pointer);
        let Some(&(index, point)) = near.first() else { return };
        if let Some(lane) = self.lane(&self.chart.curves[index]).filter(|_| response.clicked()) {
            play(self.scene, lane, point.position);
        }
        painter.circle_filled(self.place(point), 3.5, self.style(index).colour);
        response.on_hover_ui_at_pointer(|ui| self.tell_values(ui, near));
    }

    fn style(&self, index: usize) -> Style {
        Style::of(self.scene, self.quantity, self.chart, index)
    }

    /// The parts' curves are all of the active pass.
    fn lane(&self, curve: &Curve) -> Option<&Arc<Lane>> {
        match self.quantity {
            Quantity::Lead => self.scene.editor.active_lane(),
            _ => self.compared.lanes.get(curve.subject),
        }
    }

    fn is_active(&self, curve: &Curve) -> bool {
        let both = self.lane(curve).zip(self.scene.editor.active_lane());
        both.is_some_and(|(own, active)| active.holds(own.middle()))
    }

    fn at(&self, x: f64, y: f64) -> Pos2 {
        let x = self.chart.across.as_ref().map_or(x, |scale| scale.height(x));
        let y = self.up.point(self.chart.up.height(y));
        pos2(self.across.point(x), y.clamp(self.rect.top(), self.rect.bottom()))
    }

    fn place(&self, point: &Point) -> Pos2 {
        self.at(point.x, point.y)
    }

    /// With one more on either side, so that the line runs to the edges.
    fn visible<'p, T>(&self, all: &'p [T], x: impl Fn(&T) -> f64) -> &'p [T] {
        if self.chart.across.is_some() {
            return all;
        }
        let before = |end: f64| all.partition_point(|item| x(item) < end);
        let Range { start, end } = self.across.visible();
        &all[before(start).saturating_sub(1)..all.len().min(before(end) + 1)]
    }

    fn paint_band(&self, painter: &Painter) {
        let (colour, mut mesh) = (self.scene.colours.text.gamma_multiply(0.07), Mesh::default());
        for stretch in &self.chart.band {
            for (index, &[x, low, high]) in self.visible(stretch, |at| at[0]).iter().enumerate() {
                let next = mesh.vertices.len() as u32;
                mesh.colored_vertex(self.at(x, low), colour);
                mesh.colored_vertex(self.at(x, high), colour);
                if index > 0 {
                    mesh.add_triangle(next - 2, next - 1, next);
                    mesh.add_triangle(next - 1, next, next + 1);
                }
            }
        }
        painter.add(mesh);
    }

    fn levels(&self) -> Vec<(f64, String)> {
        self.chart.up.ticks(&self.up.visible(), f64::from(self.rect.height() / NUMBER_HEIGHT))
    }

    fn paint_grid(&self, painter: &Painter) {
        let (colours, rect) = (self.scene.colours, self.rect);
        let mut numbers = Vec::new();
        if let Some(scale) = &self.chart.across {
            let most = f64::from(rect.width() / NUMBER_WIDTH / 2.0);
            for (height, text) in scale.ticks(&self.across.visible(), most) {
                painter.vline(self.across.point(height), rect.y_range(), (1.0, colours.line));
                numbers.push((self.across.point(height), text));
            }
        } else if let Some(score) = self.scene.editor.score() {
            for tick in Grid::of_bars(score, self.across, NUMBER_WIDTH).ticks {
                let colour = if tick.is_strong { colours.line } else { colours.beat_line };
                painter.vline(tick.point, rect.y_range(), (1.0, colour));
                numbers.extend(tick.label.map(|text| (tick.point, text)));
            }
        }
        for (x, text) in numbers {
            let at = pos2(x + 3.0, rect.bottom() - 2.0);
            painter.text(at, Align2::LEFT_BOTTOM, text, theme::small(), colours.weak_text);
        }
        for (height, _) in self.levels() {
            painter.hline(rect.x_range(), self.up.point(height), (1.0, colours.line));
        }
    }

    fn paint_numbers(&self, painter: &Painter) {
        for (height, text) in self.levels() {
            widgets::tag(
                painter,
                self.scene,
                pos2(self.rect.left() + 2.0, self.up.point(height)),
                text,
            );
        }
        let mut title = self.chart.up.title();
        if let Some(across) = &self.chart.across {
            title = format!("↑ {title}   → {}   ● start", across.title());
        }
        widgets::tag(painter, self.scene, self.rect.left_top() + vec2(2.0, 9.0), title);
    }

    fn paint_curve(&self, painter: &Painter, index: usize, width: f32) {
        let (curve, style) = (&self.chart.curves[index], self.style(index));
        let visible = self.visible(&curve.points, |point| point.x);
        for (points, is_doubtful) in Curve::stretches(visible) {
            let points: Vec<_> = points.iter().map(|point| self.place(point)).collect();
            if is_doubtful {
                painter.extend(Shape::dotted_line(
                    &points,
                    style.colour.gamma_multiply(0.7),
                    5.0,
                    1.0,
                ));
            } else {
                line(painter, points, width, style);
            }
        }
        for &[x, y] in &curve.holds {
            painter.circle(self.at(x, y), 3.5, self.scene.colours.canvas, (1.2, style.colour));
        }
        if self.chart.across.is_some() || curve.points.len() == 1 {
            painter.circle_filled(self.place(&curve.points[0]), 3.5, style.colour);
        }
    }

    fn paint_cursors(&self, painter: &Painter) {
        let editor = self.scene.editor;
        if self.chart.across.is_none() {
            let selected = editor.selection().span.as_ref().map(|span| span.start.0..span.end.0);
            let playhead = editor.hearing().and_then(|heard| heard.position).map(|at| at.0);
            let cursor = editor.selection().cursor.0;
            return paint::cursors(
                painter,
                self.scene,
                self.rect,
                self.across,
                selected,
                cursor,
                playhead,
            );
        }
        for curve in self.chart.curves.iter().filter(|curve| self.is_active(curve)) {
            let begun =
                curve.points.partition_point(|point| point.position <= editor.position_here());
            if let Some(point) = curve.points[..begun].last() {
                painter.circle_stroke(self.place(point), 6.0, (1.5, self.scene.colours.playhead));
            }
        }
    }

    /// The curves' points at the pointer's place in the score, nearest first. On a trace, the one
    /// nearest point.
    fn near(&self, pointer: Pos2) -> Vec<(usize, &'a Point)> {
        let is_trace = self.chart.across.is_some();
        let distance = |point: &Point| self.place(point).distance(pointer);
        let position = Quarters(self.across.value(pointer.x));
        let each = self.chart.curves.iter().enumerate().filter_map(|(index, curve)| {
            let point = if is_trace {
                curve.points.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
            } else {
                let plays = self.lane(curve)?.positions().contains(&position);
                let begun = curve.points.partition_point(|point| point.position <= position);
                curve.points[..begun].last().filter(|_| plays)
            };
            Some((index, point?))
        });
        let mut near: Vec<_> = each.collect();
        near.sort_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        near.truncate(if is_trace { 1 } else { MOST_VALUES });
        near
    }

    fn tell_values(&self, ui: &mut Ui, mut near: Vec<(usize, &Point)>) {
        let Some(score) = self.scene.editor.score() else { return };
        widgets::heading(ui, format!("Bar {}", score.label(near[0].1.position)));
        near.sort_by(|a, b| b.1.y.total_cmp(&a.1.y));
        for (index, point) in near {
            let across = self.chart.across.as_ref().map(|scale| scale.text(point.x) + ", ");
            let doubt = if point.is_doubtful { " (doubtful)" } else { "" };
            let value = across.unwrap_or_default() + &self.chart.up.text(point.y);
            let text = format!("{value}   {}{doubt}", self.chart.curves[index].name);
            ui.label(RichText::new(text).color(self.style(index).colour));
        }
    }
}

pub(super) fn line(painter: &Painter, points: Vec<Pos2>, width: f32, style: Style) {
    let stroke = Stroke::new(width, style.colour);
    match style.dashes {
        Some((dash, gap)) => painter.extend(Shape::dashed_line(&points, stroke, dash, gap)),
        None => painter.extend([Shape::line(points, stroke)]),
    }
}
