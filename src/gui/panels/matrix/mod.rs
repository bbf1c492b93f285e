//! The active take's cost matrix, time against bars, with its passes as paths to drag.

mod heat;
mod margins;

use std::ops::Range;

use eframe::egui::{CursorIcon, Id, Painter, Pos2, Rect, Response, Shape, Ui, pos2, vec2};

use crate::editor::{CorrectCommand, GoCommand, Lane, PlayCommand};
use crate::gui::draw::{Axis, Viewport, paint, widgets};
use crate::gui::{Scene, TabView};
use crate::project::{ScoreId, Take};
use crate::take::TakeId;
use crate::time::{Quarters, Seconds};

/// The distance from a path, in points, within which a drag takes hold of it.
const GRIP: f32 = 7.0;

/// The Alignment tab.
#[derive(Default)]
pub struct MatrixTab {
    view: Option<MatrixView>,
    heat: heat::Heat,
}

struct MatrixView {
    times: Viewport,
    positions: Viewport,
    /// What the view was last fitted to: it follows the tracks until it is moved itself.
    subject: MatrixSubject,
}

#[derive(PartialEq)]
struct MatrixSubject {
    take: TakeId,
    score: ScoreId,
    pass: Option<usize>,
    bars: Range<Quarters>,
    duration: Seconds,
}

/// The rectangle and axes of the matrix. Time runs to the right, and the score upward.
#[derive(Clone, Copy)]
struct Plane {
    rect: Rect,
    times: Axis,
    positions: Axis,
}

impl Plane {
    fn point(&self, time: Seconds, position: Quarters) -> Pos2 {
        pos2(self.times.point(time.0), self.positions.point(position.0))
    }
}

impl MatrixTab {
    pub fn show(&mut self, TabView { ui, scene, tracks, .. }: TabView) {
        let (editor, all, bars) = (scene.editor, ui.max_rect(), tracks.visible_bars());
        let aligned =
            editor.active_take().filter(|take| editor.project().alignment(take.id).is_some());
        let Some((take, score)) = aligned.zip(editor.score()) else {
            return widgets::explain(ui, all, "Choose an aligned take to see its cost matrix");
        };
        let (left, bottom) = (vec2(margins::LEFT, 1.0), vec2(0.0, margins::BOTTOM));
        let rect = Rect::from_min_max(all.min + left, all.max - bottom);
        let response = widgets::canvas(ui, rect, Id::unique("matrix"), "Cost matrix of the take");
        let view = self.fitted(scene, take, bars);
        view.scroll_and_zoom(ui, &response);
        let plane = view.plane(rect);

        let painter = ui.painter_at(rect);
        let (take_end, score_end) = (editor.duration(take), score.end());
        let held = widgets::drag(&response).map(|(from, _)| from).or(response.hover_pos());
        let grip = held.and_then(|at| grip(scene, plane, at));
        if grip.is_none() && response.dragged() {
            view.pan(rect, response.drag_delta());
        }
        if margins::wants_whole_take(ui, scene, all) {
            (view.times, view.positions) = (Viewport::of(take_end.0), Viewport::of(score_end.0));
        }
        self.heat.show(ui, scene, plane, (take_end, score_end));
        margins::show(ui, scene, take, score, all, plane);
        paint_paths(&painter, scene, plane);
        let selection = editor.selection().times.as_ref().map(|times| times.start.0..times.end.0);
        let playhead = editor.hearing().map(|heard| heard.time.0);
        let (reach, cursor) = (rect.with_max_y(all.bottom()), editor.time_here().0);
        let painter = ui.painter_at(reach);
        paint::cursors(&painter, scene, reach, plane.times, selection, cursor, playhead);

        if let Some((lane, position)) = grip {
            drag_path(ui, scene, &response, plane, lane, position);
        }
        if let Some(at) = widgets::click(&response) {
            scene.send(PlayCommand::Stop);
            scene.send(GoCommand::Time(take.id, Seconds(plane.times.value(at.x)).min(take_end)));
            scene.send(PlayCommand::PlayTake);
        }
    }

    fn fitted(&mut self, scene: Scene, take: &Take, bars: Range<Quarters>) -> &mut MatrixView {
        let (editor, lane) = (scene.editor, scene.editor.active_lane());
        let subject = MatrixSubject {
            take: take.id,
            score: editor.selection().score,
            pass: lane.and_then(|lane| lane.number()),
            bars,
            duration: editor.duration(take),
        };
        self.view.take_if(|view| view.subject != subject);
        self.view.get_or_insert_with(|| {
            let mut times = Viewport::of(subject.duration.0);
            let mut positions = Viewport::of(editor.score().map_or(0.0, |score| score.end().0));
            if let Some(lane) = lane.filter(|_| !editor.is_in_own_time()) {
                let own = lane.positions();
                let both = own.start.max(subject.bars.start)..own.end.min(subject.bars.end);
                let span = if both.is_empty() { own } else { both };
                positions.show(span.start.0..span.end.0);
                times.show(lane.time_at(span.start).0..lane.time_at(span.end).0);
            }
            MatrixView { times, positions, subject }
        })
    }
}

impl MatrixView {
    fn plane(&self, rect: Rect) -> Plane {
        let positions = Axis::new(self.positions.range(), rect.bottom(), rect.top());
        Plane { rect, times: self.times.along(rect.x_range()), positions }
    }

    fn pan(&mut self, rect: Rect, by: eframe::egui::Vec2) {
        self.times.scroll(-f64::from(by.x / rect.width()) * self.times.length());
        self.positions.scroll(f64::from(by.y / rect.height()) * self.positions.length());
    }

    fn scroll_and_zoom(&mut self, ui: &Ui, response: &Response) {
        let Some(pointer) = response.hover_pos() else { return };
        let (zoom, wheel) =
            ui.input(|input| (f64::from(input.zoom_delta()), input.smooth_scroll_delta()));
        if zoom != 1.0 {
            let plane = self.plane(response.rect);
            self.times.zoom(zoom, plane.times.value(pointer.x));
            self.positions.zoom(zoom, plane.positions.value(pointer.y));
        }
        if wheel != eframe::egui::Vec2::ZERO {
            self.pan(response.rect, wheel);
        }
    }
}

fn paint_paths(painter: &Painter, scene: Scene, plane: Plane) {
    let (colours, visible) = (scene.colours, plane.times.visible());
    for lane in scene.editor.lanes_of_active_take() {
        let points = lane.pass().map.points();
        let first = points.partition_point(|point| point.0.0 < visible.start).saturating_sub(1);
        let last = points.partition_point(|point| point.0.0 <= visible.end).min(points.len() - 1);
        let mut path: Vec<_> =
            points[first..=last].iter().map(|at| plane.point(at.0, at.1)).collect();
        let end = path[path.len() - 1];
        path.dedup_by(|next, kept| *next != end && next.distance_sq(*kept) < 4.0);
        painter.add(Shape::line(path.clone(), (3.5, colours.canvas)));
        painter.add(Shape::line(path, (1.7, colours.take(lane.take.colour))));
        for at in lane.anchors().map(|anchor| plane.point(anchor.time, anchor.position)) {
            if plane.rect.expand(GRIP).contains(at) {
                paint::diamond(painter, scene, at.x, at.y);
            }
        }
    }
}

/// The anchor, or else the start of a note on a path, that the pointer would take hold of.
fn grip<'a>(scene: Scene<'a>, plane: Plane, at: Pos2) -> Option<(&'a Lane, Quarters)> {
    let time = Seconds(plane.times.value(at.x));
    let lane = scene.editor.lane_near(scene.editor.selection().take?, time)?;
    let distance = |position: Quarters| plane.point(lane.time_at(position), position).distance(at);
    if let Some(anchor) = lane.anchors().find(|anchor| distance(anchor.position) <= GRIP) {
        return Some((lane, anchor.position));
    }
    let (notes, on_path) = (&lane.pass().notes, lane.position_at(time));
    let next = notes.partition_point(|note| lane.position_of(note) < on_path);
    let around = notes[next.saturating_sub(1)..].iter().take(2).map(|note| lane.position_of(note));
    let nearest = around.min_by(|a, b| distance(*a).total_cmp(&distance(*b)))?;
    let is_on_path = distance(on_path).min(distance(Quarters(plane.positions.value(at.y)))) <= GRIP;
    is_on_path.then_some((lane, nearest))
}

/// Lets a note of the path be dragged: sideways to the time when it sounds, or up or down to give
/// its time to another note.
fn drag_path(
    ui: &Ui,
    scene: Scene,
    response: &Response,
    plane: Plane,
    lane: &Lane,
    held: Quarters,
) {
    ui.set_cursor_icon(CursorIcon::Move);
    let mut position = held;
    let (painter, from) =
        (ui.painter_at(plane.rect), plane.point(lane.time_at(position), position));
    let dragged = widgets::drag(response).map(|(start, to)| {
        if (to - start).x.abs() >= (to - start).y.abs() {
            return pos2(to.x, from.y);
        }
        let (notes, wanted) = (&lane.score.notes, Quarters(plane.positions.value(to.y)));
        let next = notes.partition_point(|note| note.start < wanted);
        let around = notes[next.saturating_sub(1)..].iter().take(2).map(|note| note.start);
        let distance = |start: &Quarters| start.distance(wanted).0;
        position = around.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(position);
        pos2(from.x, plane.positions.point(position.0))
    });
    let to = dragged.unwrap_or(from);
    painter.line_segment([from, to], (1.0, scene.colours.text));
    paint::diamond(&painter, scene, to.x, to.y);
    widgets::tag(&painter, scene, to + vec2(8.0, 12.0), lane.score.label(position));
    if dragged.is_some() && response.drag_stopped() {
        let time_at = |x| Seconds(plane.times.value(x));
        let reach = widgets::snapping_reach(ui, |points| time_at(to.x + points) - time_at(to.x));
        scene.send(GoCommand::to(lane));
        scene.send(match position == held {
            true => CorrectCommand::SetAnchor { position, time: time_at(to.x), reach },
            false => CorrectCommand::Mistaken { old: held, new: position },
        });
    }
}
