//! The ruler, and choosing bars with the mouse.

use std::ops::Range;

use eframe::egui::{Align2, Id, Rangef, Rect, Response, Ui, pos2, vec2};

use super::header;
use crate::editor::{CompCommand, GoCommand};
use crate::gui::draw::{Axis, Grid, theme, widgets};
use crate::gui::{Action, Scene};
use crate::score::Score;
use crate::time::{Quarters, Seconds};

/// The width of a bar, in points, from which the pointer takes its single notes.
const BAR_FOR_NOTES: f32 = 120.0;

pub fn show(ui: &Ui, scene: Scene, rect: Rect, grid: &Grid) {
    let (painter, colours, axis) = (ui.painter_at(rect), scene.colours, grid.axis);
    for tick in &grid.ticks {
        let height = if tick.label.is_some() { rect.height() - 5.0 } else { 5.0 };
        let y = Rangef::new(rect.bottom() - height, rect.bottom());
        painter.vline(tick.point, y, (1.0, colours.bar_line));
        if let Some(label) = &tick.label {
            let colour = if tick.is_strong { colours.text } else { colours.weak_text };
            let start = pos2(tick.point + 4.0, rect.center().y);
            let text = painter.layout_no_wrap(label.clone(), theme::small(), colour);
            let place = Align2::LEFT_CENTER.anchor_size(start, text.size());
            if rect.contains_rect(place) {
                painter.galley(place.min, text, colour);
            }
        }
    }
    let response = widgets::canvas(ui, rect, Id::unique("ruler"), "Ruler");
    match (scene.editor.score(), scene.editor.selection().take) {
        (Some(score), _) if !scene.editor.is_in_own_time() => {
            paint_rehearsal_marks(ui, scene, score, rect, axis);
            choose_bars(ui, scene, &response, score, axis);
            let under = response.interact_pointer_pos().filter(|_| response.secondary_clicked());
            let under = under.map(|at| bar_under(ui, score, axis, at.x).start);
            if let Some(position) = under.filter(|at| !scene.editor.selection().spans(*at)) {
                scene.send(GoCommand::Position(position));
            }
            use Action::*;
            header::menu(
                &response,
                scene,
                &[
                    PlayInTurn,
                    Loop,
                    ZoomToSelection,
                    RecordFrom,
                    Mend,
                    PlaceRemark,
                    Renumber,
                    SplitScore,
                ],
            );
        }
        _ if scene.editor.is_in_comp() => {
            let clicked = widgets::click(&response).map(|at| Seconds(axis.value(at.x)));
            let dragged = dragged_times(ui, scene, &response, axis);
            if let Some(times) = dragged.or(clicked.map(|time| time..time)) {
                scene.send(CompCommand::Times(times));
            }
        }
        (_, Some(take)) => {
            if let Some(time) = widgets::click(&response).map(|at| Seconds(axis.value(at.x))) {
                scene.send(GoCommand::Time(take, time));
            }
            if let Some(times) = dragged_times(ui, scene, &response, axis) {
                scene.send(GoCommand::Times(take, times));
            }
        }
        _ => {}
    }
}

/// Paints the rehearsal marks. Each covers its bar's number, as in a printed part.
fn paint_rehearsal_marks(ui: &Ui, scene: Scene, score: &Score, rect: Rect, axis: Axis) {
    let (painter, mut free_from) = (ui.painter_at(rect), f32::MIN);
    let visible = Quarters(axis.visible().start)..Quarters(axis.visible().end);
    for bar in &score.bars[score.bars_in(visible)] {
        let x = axis.point(bar.start.0);
        if let Some(mark) = bar.rehearsal_mark.as_ref().filter(|_| x >= free_from) {
            let text =
                painter.layout_no_wrap(mark.clone(), theme::strong(11.0), scene.colours.canvas);
            let size = vec2((text.size().x + 8.0).max(24.0), 16.0);
            let frame = Rect::from_min_size(pos2(x, rect.top() + 3.0), size);
            painter.rect_filled(frame, 2, scene.colours.weak_text);
            painter.galley(frame.center() - text.size() / 2.0, text, scene.colours.canvas);
            free_from = frame.right();
        }
    }
}

/// Lets a click put the cursor at a bar, and a drag select bars.
pub fn choose_bars(ui: &Ui, scene: Scene, response: &Response, score: &Score, axis: Axis) {
    if let Some(at) = widgets::click(response) {
        scene.send(GoCommand::Position(bar_under(ui, score, axis, at.x).start));
    }
    if let Some(span) = dragged_bars(ui, scene, response, score, axis) {
        scene.send(GoCommand::Span(span));
    }
}

/// The bar under the pointer; zoomed in, the note; or with snapping off, the very point.
pub fn bar_under(ui: &Ui, score: &Score, axis: Axis, x: f32) -> Range<Quarters> {
    let position = Quarters(axis.value(x).clamp(0.0, score.end().0));
    let bar = score.bar_at(position);
    if widgets::is_snapping_off(ui) {
        position..position
    } else if axis.points(bar.metre.length().0) < BAR_FOR_NOTES {
        bar.start..bar.end()
    } else {
        // A note that is held over a bar line counts in each bar.
        let chord = score.chord_span(position);
        chord.start.max(bar.start)..chord.end.min(bar.end())
    }
}

/// Shows the bars while they are dragged over, and gives them once, at the end.
pub fn dragged_bars(
    ui: &Ui,
    scene: Scene,
    response: &Response,
    score: &Score,
    axis: Axis,
) -> Option<Range<Quarters>> {
    let (from, to) = widgets::drag(response)?;
    let [first, last] = [from.x.min(to.x), from.x.max(to.x)].map(|x| bar_under(ui, score, axis, x));
    preview(ui, scene, axis.cut(response.rect, first.start.0, last.end.0));
    response.drag_stopped().then_some(first.start..last.end)
}

/// Shows the times while they are dragged over, and gives them once, at the end.
pub fn dragged_times(ui: &Ui, scene: Scene, area: &Response, axis: Axis) -> Option<Range<Seconds>> {
    let (from, to) = widgets::drag(area)?;
    let [start, end] = [from.x.min(to.x), from.x.max(to.x)].map(|x| axis.value(x));
    preview(ui, scene, axis.cut(area.rect, start, end));
    area.drag_stopped().then_some(Seconds(start)..Seconds(end))
}

fn preview(ui: &Ui, scene: Scene, rect: Option<Rect>) {
    if let Some(rect) = rect {
        ui.painter().rect_filled(rect, 0, scene.colours.accent.gamma_multiply(0.3));
    }
}
