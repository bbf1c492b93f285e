//! Along the matrix's axes: the piano roll and bars; the confidence, waveform and clock.

use eframe::egui::{Align2, Button, Mesh, Rangef, Rect, Ui, pos2, vec2};

use super::Plane;
use crate::gui::Scene;
use crate::gui::draw::{Axis, Grid, paint, theme, widgets};
use crate::project::Take;
use crate::score::Score;
use crate::time::Seconds;

/// The left margin, which is that of the tracks. Lengths here are in points.
pub const LEFT: f32 = crate::gui::tracks::HEADER_WIDTH;
pub const BOTTOM: f32 = CONFIDENCE_HEIGHT + WAVEFORM_HEIGHT + CLOCK_HEIGHT;
const CONFIDENCE_HEIGHT: f32 = 6.0;
const WAVEFORM_HEIGHT: f32 = 34.0;
const CLOCK_HEIGHT: f32 = 16.0;
const BAR_NUMBER_SIZE: eframe::egui::Vec2 = vec2(36.0, 16.0);

/// Shows the corner, with the tab's name and its one button. Returns whether that was clicked.
pub fn wants_whole_take(ui: &mut Ui, scene: Scene, all: Rect) -> bool {
    let corner = pos2(all.left() + 10.0, all.bottom() - BOTTOM + 14.0);
    let colour = ui.visuals().text_color();
    let method = scene.editor.active_method().filter(|method| method.is_published());
    let name = method.map_or("Cost matrix".into(), |method| format!("Costs of {}", method.name()));
    widgets::line(ui.painter(), corner, LEFT, name, theme::strong(13.0), colour);
    let button = Rect::from_min_size(corner + vec2(0.0, 12.0), vec2(88.0, 22.0));
    ui.place(button, Button::new("Whole take"))
        .on_hover_text("Ctrl+wheel zooms; dragging pans")
        .clicked()
}

pub fn show(ui: &Ui, scene: Scene, take: &Take, score: &Score, all: Rect, plane: Plane) {
    bars(ui, scene, score, plane.rect.with_max_x(plane.rect.left()).with_min_x(all.left()), plane);
    let foot = plane.rect.with_min_y(plane.rect.bottom()).with_max_y(all.bottom());
    times(ui, scene, take, foot, plane);
}

fn bars(ui: &Ui, scene: Scene, score: &Score, rect: Rect, plane: Plane) {
    let (painter, colours, axis) =
        (ui.painter_at(rect.union(plane.rect)), scene.colours, plane.positions);
    let roll = rect.with_max_x(rect.right() - BAR_NUMBER_SIZE.x);
    painter.rect_filled(roll, 0, colours.canvas);
    for tick in Grid::of_bars(score, axis, BAR_NUMBER_SIZE.y).ticks {
        if tick.is_strong {
            let x = Rangef::new(rect.left(), plane.rect.right());
            painter.hline(x, tick.point, (1.0, colours.text.gamma_multiply(0.08)));
        }
        if let Some(label) = tick.label.filter(|_| tick.point > rect.top() + 12.0) {
            let at = pos2(rect.right() - 4.0, tick.point);
            painter.text(at, Align2::RIGHT_BOTTOM, label, theme::small(), colours.weak_text);
        }
    }
    let (pitches, mut mesh) = (Axis::of_pitches(score, roll.left(), roll.right()), Mesh::default());
    for note in &score.notes {
        if let Some(y) = axis.span(note.start.0, note.end().0) {
            let pitch = f64::from(note.pitch);
            let x = Rangef::new(pitches.point(pitch), pitches.point(pitch + 1.0));
            let y = Rangef::new((y.min + 1.0).min(y.max - 1.0), y.max);
            mesh.add_colored_rect(Rect::from_x_y_ranges(x, y), colours.part(note.part));
        }
    }
    painter.add(mesh);
}

fn times(ui: &Ui, scene: Scene, take: &Take, rect: Rect, plane: Plane) {
    let (painter, colours, axis) = (ui.painter_at(rect), scene.colours, plane.times);
    let (confidence, rest) = rect.split_top_bottom_at_y(rect.top() + CONFIDENCE_HEIGHT);
    let (waveform, clock) = rest.split_top_bottom_at_y(rest.top() + WAVEFORM_HEIGHT);
    painter.rect_filled(waveform, 0, colours.canvas);
    if let Some(peaks) = scene.editor.peaks(take) {
        let (rect, colour) = (waveform.shrink2(vec2(0.0, 2.0)), colours.take(take.colour));
        paint::waveform(&painter, rect, peaks, colour, |x| Seconds(axis.value(x)));
    }
    let mut mesh = Mesh::default();
    for lane in scene.editor.lanes_of_active_take() {
        let bars = &lane.score.bars[lane.score.bars_in(lane.positions())];
        for (bar, sure) in bars.iter().zip(&lane.pass().bar_confidence) {
            if let Some(x) = axis.span(lane.time_at(bar.start).0, lane.time_at(bar.end()).0) {
                let colour = colours.doubt.lerp_to_gamma(colours.good.gamma_multiply(0.6), *sure);
                let cell = Rect::from_x_y_ranges(x, confidence.y_range().shrink(1.0));
                mesh.add_colored_rect(cell, colour);
            }
        }
    }
    painter.add(mesh);
    for tick in Grid::of_seconds(axis).ticks.into_iter().filter(|tick| tick.point >= rect.left()) {
        painter.vline(tick.point, clock.y_range(), (1.0, colours.bar_line));
        let (at, label) =
            (pos2(tick.point + 4.0, clock.center().y), tick.label.unwrap_or_default());
        painter.text(at, Align2::LEFT_CENTER, label, theme::small(), colours.weak_text);
    }
}
