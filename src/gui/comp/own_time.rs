//! The comp in its own time, which is that of its file: every clip, pause and cadenza at its true width.

use eframe::egui::{Align2, Id, Painter, Rect, StrokeKind, Ui, pos2, vec2};

use super::lane::{LABEL_HEIGHT, MENU, paint_bow_tie, paint_label, paint_remark, splice_handle};
use super::overlay;
use crate::comp::Edge;
use crate::editor::{CompCommand, CompView, PlayCommand};
use crate::gui::Scene;
use crate::gui::draw::{Axis, paint, theme, widgets};
use crate::gui::tracks::{header, ruler};
use crate::time::Seconds;

/// The least distance between two bar numbers, in points.
const NUMBER_WIDTH: f32 = 34.0;

pub fn show(ui: &Ui, scene: Scene, view: &CompView, rect: Rect, axis: Axis) {
    let (editor, painter, row) = (scene.editor, ui.painter_at(rect), rect.shrink2(vec2(0.0, 3.0)));
    let ends = view.comp.clips.iter().scan(Seconds(0.0), |end, clip| {
        *end += clip.duration();
        Some(*end)
    });
    let cuts: Vec<_> = [Seconds(0.0)].into_iter().chain(ends).collect();
    for (index, ends) in cuts.windows(2).enumerate() {
        if let Some(part) = axis.cut(row, ends[0].0, ends[1].0) {
            paint_clip(&painter, scene, view, index, part, |x| Seconds(axis.value(x)) - ends[0]);
        }
    }
    paint_bars(&painter, scene, view, row, axis);
    for (_, music) in &view.unwritten {
        let stretch = view
            .stretches
            .iter()
            .find(|it| view.comp.clips[it.clip].times().contains(&music.times.start));
        let times =
            stretch.map(|it| [music.times.start, music.times.end].map(|time| it.comp_time(time).0));
        if let Some(x) = times.and_then(|[start, end]| axis.span(start, end)) {
            painter.hline(x, row.bottom(), (3.0, scene.colours.unwritten));
        }
    }
    for time in editor.open_passages().into_iter().filter_map(|passage| passage.time_in(view)) {
        paint_remark(&painter, scene, pos2(axis.point(time.0), row.bottom()));
    }
    let destination = editor.points().destination;
    for (edge, time) in [(Edge::In, destination.start), (Edge::Out, destination.end)] {
        if let Some(time) = time {
            overlay::point(&painter, scene, axis.point(time.0), rect.y_range(), edge);
        }
    }
    if let Some(cursor) = editor.comp_cursor().filter(|_| editor.is_in_comp()) {
        let selected =
            editor.comp_times().filter(|it| !it.is_empty()).map(|it| it.start.0..it.end.0);
        let playhead = editor.edit_clock().filter(|_| editor.is_playing()).map(|(_, time)| time.0);
        paint::cursors(&painter, scene, rect, axis, selected, cursor.0, playhead);
    }

    let response = widgets::canvas(ui, rect, Id::unique("comp in time"), "Comp in its own time");
    let within = |time: Seconds| time.min(view.comp.duration());
    if let Some(times) = ruler::dragged_times(ui, scene, &response, axis) {
        scene.send(CompCommand::Times(within(times.start)..times.end));
    }
    if let Some(time) = response.interact_pointer_pos().map(|at| within(Seconds(axis.value(at.x))))
    {
        let is_selected = editor.comp_times().is_some_and(|times| times.contains(&time));
        if response.clicked() || response.secondary_clicked() && !is_selected {
            scene.send(PlayCommand::Stop);
            scene.send(CompCommand::Times(time..time));
        }
        scene.on_click(response.clone(), CompCommand::Play);
    }
    header::menu(&response, scene, MENU);
    for (splice, cut) in cuts.iter().enumerate().take(view.comp.clips.len()).skip(1) {
        if axis.visible().contains(&cut.0) {
            let grip = paint_bow_tie(&painter, scene, splice, axis.point(cut.0), row.y_range());
            splice_handle(ui, scene, splice, grip, &format!("Splice {splice}"));
        }
    }
}

/// Paints a clip. `time_into` gives the time since the clip's start at a point.
fn paint_clip(
    painter: &Painter,
    scene: Scene,
    view: &CompView,
    index: usize,
    rect: Rect,
    time_into: impl Fn(f32) -> Seconds,
) {
    let (editor, clip) = (scene.editor, &view.comp.clips[index]);
    let colour = scene.clip_colour(clip);
    painter.rect_filled(rect, 3, scene.colours.canvas.lerp_to_gamma(colour, 0.2));
    let take = clip.take.and_then(|id| editor.decisions().take(id));
    if let Some(peaks) = take.and_then(|take| editor.peaks(take)) {
        let below = rect.with_min_y(rect.top() + LABEL_HEIGHT + 1.0);
        paint::waveform(painter, below, peaks, colour, |x| clip.take_time_at(time_into(x)));
    }
    paint_label(painter, scene, clip, scene.clip_name(clip), rect);
    if editor.is_in_comp() && editor.clip_here() == Some(index) {
        painter.rect_stroke(rect, 3, (1.0, colour), StrokeKind::Inside);
    }
}

/// Paints as many of the bars' numbers as there is room for.
fn paint_bars(painter: &Painter, scene: Scene, view: &CompView, row: Rect, axis: Axis) {
    let mut free_from = f32::MIN;
    for line in &view.bar_lines {
        // Those out of sight count too, so that the numbers stay as they are while scrolling.
        let x = axis.point(line.time.0);
        if x < free_from {
            continue;
        }
        free_from = x + NUMBER_WIDTH;
        if x >= row.left() && free_from <= row.right() {
            let (colours, number) = (scene.colours, &view.score().bars[line.bar].number);
            painter.vline(
                x,
                row.top() + LABEL_HEIGHT..=row.bottom(),
                (1.0, colours.weak_text.gamma_multiply(0.5)),
            );
            let at = pos2(x + 3.0, row.top() + LABEL_HEIGHT);
            painter.text(at, Align2::LEFT_TOP, number, theme::small(), colours.text);
        }
    }
}
