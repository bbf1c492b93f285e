//! A chart on the tracks' own axis, which scrolls, zooms and selects with them.

use std::ops::Range;

use eframe::egui::{Align2, Id, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::Style;
use super::series::{DOT_RADIUS, DOT_SPACING, Series, doubtful, point_reached};
use crate::analysis::{Curve, Point};
use crate::editor::GoCommand;
use crate::gui::Action;
use crate::gui::draw::axis::Axis;
use crate::gui::draw::grid::Grid;
use crate::gui::draw::{paint, theme, widgets};
use crate::gui::tracks::{dragged_bars, header};
use crate::score::Score;
use crate::time::Quarters;

/// The room for the bar numbers along the foot, and for each number, in points.
const FOOT: f32 = 24.0;
const NUMBER_WIDTH: f32 = 34.0;
const NUMBER_HEIGHT: f32 = 26.0;
/// More values than this would make a tooltip taller than the panel.
const MOST_VALUES: usize = 8;

pub struct Plot<'a> {
    series: Series<'a>,
    rect: Rect,
    across: Axis,
    up: Axis,
}

impl<'a> Plot<'a> {
    pub fn new(series: Series<'a>, rect: Rect, bars: Range<Quarters>) -> Self {
        // The height fits the whole score, so that it stands still while the bars scroll.
        let up = Axis::new(series.chart.extent(), rect.bottom() - FOOT, rect.top() + NUMBER_HEIGHT);
        let across = Axis::new(bars.start.0..bars.end.0, rect.left(), rect.right());
        Self { series, rect, across, up }
    }

    pub fn show(&self, ui: &mut Ui) {
        let (scene, painter) = (self.series.scene, ui.painter_at(self.rect));
        let Some(score) = scene.editor.score() else { return };
        self.paint_band(&painter);
        self.paint_grid(&painter, score);
        for (index, width) in self.series.back_to_front() {
            self.paint_curve(&painter, index, width);
        }
        self.paint_splices(&painter);
        self.paint_cursors(&painter);
        self.paint_numbers(&painter);

        let response = widgets::canvas(ui, self.rect, Id::unique("curves"), "Curves");
        header::menu(
            &response,
            scene,
            &[Action::Mend, Action::ExportFigure, Action::ExportAnalysis],
        );
        if let Some(span) = dragged_bars(ui, scene, &response, score, self.across) {
            scene.send(GoCommand::Span(span));
        } else if let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) {
            let place = |point: &Point| self.place(point);
            self.series.point_at(&painter, response, self.near(pointer), place);
        }
    }

    fn at(&self, x: f64, y: f64) -> Pos2 {
        let y = self.up.point(self.series.chart.up.height(y));
        pos2(self.across.point(x), y.clamp(self.rect.top(), self.rect.bottom()))
    }

    fn place(&self, point: &Point) -> Pos2 {
        self.at(point.x, point.y)
    }

    /// The items in view, and one more on either side, so that the line runs to the edges.
    fn visible<'p, T>(&self, all: &'p [T], x: impl Fn(&T) -> f64) -> &'p [T] {
        let before = |end: f64| all.partition_point(|item| x(item) < end);
        let Range { start, end } = self.across.visible();
        &all[before(start).saturating_sub(1)..all.len().min(before(end) + 1)]
    }

    fn paint_band(&self, painter: &Painter) {
        let (colour, mut mesh) =
            (self.series.scene.colours.text.gamma_multiply(0.07), Mesh::default());
        for stretch in &self.series.chart.band {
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
        self.series
            .chart
            .up
            .ticks(&self.up.visible(), f64::from(self.rect.height() / NUMBER_HEIGHT))
    }

    fn paint_grid(&self, painter: &Painter, score: &Score) {
        let (colours, rect) = (self.series.scene.colours, self.rect);
        for tick in Grid::of_bars(score, self.across, NUMBER_WIDTH).ticks {
            let colour = if tick.is_strong { colours.line } else { colours.beat_line };
            painter.vline(tick.point, rect.y_range(), (1.0, colour));
            if let Some(text) = tick.label {
                let at = pos2(tick.point + 3.0, rect.bottom() - 2.0);
                painter.text(at, Align2::LEFT_BOTTOM, text, theme::small(), colours.weak_text);
            }
        }
        for (height, _) in self.levels() {
            painter.hline(rect.x_range(), self.up.point(height), (1.0, colours.line));
        }
    }

    fn paint_numbers(&self, painter: &Painter) {
        let (scene, corner) = (self.series.scene, self.rect.left_top() + vec2(2.0, 9.0));
        for (height, text) in self.levels() {
            widgets::tag(painter, scene, pos2(corner.x, self.up.point(height)), text);
        }
        widgets::tag(painter, scene, corner, self.series.chart.up.title());
    }

    fn paint_curve(&self, painter: &Painter, index: usize, width: f32) {
        let (curve, style) = (&self.series.chart.curves[index], self.series.style(index));
        let visible = self.visible(&curve.points, |point| point.x);
        for (points, is_doubtful) in Curve::stretches(visible) {
            let points: Vec<_> = points.iter().map(|point| self.place(point)).collect();
            if is_doubtful {
                painter.extend(Shape::dotted_line(&points, doubtful(style), DOT_SPACING, 1.0));
            } else {
                line(painter, points, width, style);
            }
        }
        for &[x, y] in &curve.holds {
            painter.circle(
                self.at(x, y),
                DOT_RADIUS,
                self.series.scene.colours.canvas,
                (1.2, style.colour),
            );
        }
        if curve.points.len() == 1 {
            painter.circle_filled(self.place(&curve.points[0]), DOT_RADIUS, style.colour);
        }
    }

    /// Marks the comp's splices along the foot, so that a lurch can be traced to one.
    fn paint_splices(&self, painter: &Painter) {
        let (scene, has_comp) =
            (self.series.scene, self.series.chart.curves.iter().any(|it| it.is_of_comp));
        let Some(view) = scene.editor.comp().filter(|_| has_comp) else { return };
        for spot in view.splices.iter().take(view.comp.clips.len()).skip(1) {
            let x = self.across.point(spot.position.0);
            let ends = [pos2(x, self.rect.top()), pos2(x, self.rect.bottom() - FOOT)];
            painter.extend(Shape::dashed_line(&ends, (1.0, scene.colours.weak_text), 3.0, 3.0));
            paint::diamond(painter, scene, x, ends[1].y);
        }
    }

    fn paint_cursors(&self, painter: &Painter) {
        let (scene, selection) = (self.series.scene, self.series.scene.editor.selection());
        let selected = selection.span.as_ref().map(|span| span.start.0..span.end.0);
        let playhead = scene.editor.hearing().and_then(|heard| heard.position).map(|at| at.0);
        let cursor = selection.cursor.0;
        paint::cursors(painter, scene, self.rect, self.across, selected, cursor, playhead);
    }

    /// The curves' points at the pointer's place in the score, nearest first.
    fn near(&self, pointer: Pos2) -> Vec<(usize, &'a Point)> {
        let distance = |point: &Point| self.place(point).distance(pointer);
        let position = Quarters(self.across.value(pointer.x));
        let each = self.series.chart.curves.iter().enumerate().filter_map(|(index, curve)| {
            let plays = match curve.is_of_comp {
                true => position.0 <= curve.points.last()?.x + 1.0,
                false => self.series.lane(curve)?.positions().contains(&position),
            };
            Some((index, point_reached(curve, position).filter(|_| plays)?))
        });
        let mut near: Vec<_> = each.collect();
        near.sort_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        near.truncate(MOST_VALUES);
        near
    }
}

pub(super) fn line(painter: &Painter, points: Vec<Pos2>, width: f32, style: Style) {
    let stroke = Stroke::new(width, style.colour);
    match style.dashes {
        Some((dash, gap)) => painter.extend(Shape::dashed_line(&points, stroke, dash, gap)),
        None => painter.extend([Shape::line(points, stroke)]),
    }
}
