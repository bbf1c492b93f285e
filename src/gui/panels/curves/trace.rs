//! Loudness against tempo, on axes of its own, which egui_plot draws, pans and zooms.

use std::ops::RangeInclusive;

use eframe::egui::{Align2, Rect, RichText, Role, Ui, UiBuilder, WidgetInfo, vec2};
use egui_plot::{Axis, AxisHints, GridInput, GridMark, Line, LineStyle, Plot, Points};

use super::series::{DOT_RADIUS, DOT_SPACING, Series, doubtful, point_reached};
use crate::analysis::{Curve, Point, Scale};
use crate::gui::draw::theme;

/// The most numbers along the tempo's axis, and along the loudness's.
const MOST_NUMBERS: [f64; 2] = [12.0, 7.0];
/// An axis that is zoomed to less than this has no round numbers that `f64` can step through.
const LEAST_SPAN: f64 = 1e-6;
const HINT: &str = "Ctrl+wheel zooms; a double click fits";

pub fn show(ui: &mut Ui, series: Series, across: &Scale, rect: Rect) {
    let Series { scene, chart, .. } = series;
    let heights = |point: &Point| [across.height(point.x), chart.up.height(point.y)];
    let points = chart.curves.iter().enumerate();
    let points = points.flat_map(|(index, curve)| curve.points.iter().map(move |at| (index, at)));
    let (x, y) = (across.fit(points.clone().map(|(_, point)| point.x)), chart.extent());
    let hints = |axis, scale| {
        AxisHints::new(axis)
            .label(RichText::new(Scale::title(scale)).font(theme::small()))
            .formatter(move |mark, shown| number(scale, axis, mark, shown))
            .label_spacing(1.0..=2.0)
            .tick_label_font(theme::small())
            .tick_label_color(scene.colours.weak_text)
    };
    // Other curves make another plot, which starts unzoomed.
    let plot = Plot::new([x.start, x.end, y.start, y.end].map(f64::to_bits))
        .default_x_bounds(x.start, x.end)
        .default_y_bounds(y.start, y.end)
        .custom_x_axes(vec![hints(Axis::X, across)])
        .custom_y_axes(vec![hints(Axis::Y, &chart.up).min_thickness(32.0)])
        .x_grid_spacer(|input| marks(across, Axis::X, input))
        .y_grid_spacer(|input| marks(&chart.up, Axis::Y, input))
        .grid_color(scene.colours.line)
        .grid_fade(0.0)
        .show_x(false)
        .show_y(false);
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect.shrink2(vec2(10.0, 8.0))));
    let shown = plot.show(ui, |plot| {
        for (index, width) in series.back_to_front() {
            let (curve, style) = (&chart.curves[index], series.style(index));
            for (points, is_doubtful) in Curve::stretches(&curve.points) {
                let line = Line::new("", points.iter().map(heights).collect::<Vec<_>>());
                let line = line.stroke((width, style.colour));
                plot.line(match style.dashes {
                    _ if is_doubtful => line
                        .stroke((1.0, doubtful(style)))
                        .style(LineStyle::Dotted { spacing: DOT_SPACING }),
                    Some((length, _)) => line.style(LineStyle::Dashed { length }),
                    None => line,
                });
            }
            let dot = |point| Points::new("", heights(point));
            plot.points(dot(&curve.points[0]).radius(DOT_RADIUS).color(style.colour));
            let reached = point_reached(curve, scene.editor.position_here());
            if let Some(point) = reached.filter(|_| series.is_active(curve)) {
                plot.points(dot(point).radius(6.0).filled(false).color(scene.colours.playhead));
            }
        }
    });

    let (response, painter) = (shown.response, ui.painter_at(*shown.transform.frame()));
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Curves"));
    let corner = ui.max_rect().right_bottom();
    ui.painter().text(corner, Align2::RIGHT_BOTTOM, HINT, theme::small(), scene.colours.weak_text);
    if let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) {
        let place = |point: &Point| shown.transform.position_from_point(&heights(point).into());
        let distance = |point| place(point).distance(pointer);
        let nearest = points.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        series.point_at(&painter, response, Vec::from_iter(nearest), place);
    }
}

/// The heights and texts of the round values between two heights. The scale knows them, since the
/// tempo's is logarithmic.
fn ticks(scale: &Scale, axis: Axis, (low, high): (f64, f64)) -> Vec<(f64, String)> {
    let most = MOST_NUMBERS[usize::from(axis)];
    if high - low < LEAST_SPAN { Vec::new() } else { scale.ticks(&(low..high), most) }
}

fn marks(scale: &Scale, axis: Axis, input: GridInput) -> Vec<GridMark> {
    let step_size = (input.bounds.1 - input.bounds.0) / MOST_NUMBERS[usize::from(axis)];
    let mark = |(value, _)| GridMark { value, step_size };
    ticks(scale, axis, input.bounds).into_iter().map(mark).collect()
}

fn number(scale: &Scale, axis: Axis, mark: GridMark, shown: &RangeInclusive<f64>) -> String {
    let mut ticks = ticks(scale, axis, (*shown.start(), *shown.end())).into_iter();
    ticks.find(|tick| tick.0 == mark.value).unwrap_or_default().1
}
