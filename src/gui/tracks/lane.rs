//! One pass, its waveform warped so that bar lines run straight down.

use std::ops::Range;

use eframe::egui::{Align2, CursorIcon, Id, Painter, Rect, Response, StrokeKind, Ui, pos2, vec2};

use super::{header, ruler, slips};
use crate::comp::Unwritten;
use crate::editor::{CorrectCommand, GoCommand, Lane, PlayCommand};
use crate::gui::draw::{Axis, paint, theme, widgets};
use crate::gui::{Action, Scene, words};
use crate::take::Obstacle;
use crate::time::Quarters;

/// The distance within which the pointer takes hold of something. Lengths here are in points.
const GRIP: f32 = 4.0;
/// The narrowest bar whose lines can be dragged. Less would leave no room to start a selection.
const LEAST_BAR_TO_DRAG: f32 = 24.0;

pub fn show(ui: &Ui, scene: Scene, lane: &Lane, rect: Rect, axis: Axis, is_active: bool) {
    let (painter, clip) = (ui.painter_at(rect), rect.shrink2(vec2(0.0, 3.0)));
    paint_pass(&painter, scene, lane, clip, axis, is_active);

    // The plates stand clear of the marks' notes.
    let foot = if lane.marks().next().is_some() { paint::MARK_HEIGHT } else { 0.0 };
    let above_marks = clip.with_max_y(clip.bottom() - foot);
    let unwritten: Vec<_> = Unwritten::of(lane.pass())
        .map(|music| (paint::unwritten(&painter, scene, above_marks, axis, &music), music))
        .collect();

    let id = Id::unique(("lane", lane.take.id, lane.number()));
    let response = widgets::canvas(ui, rect, id, &format!("Waveform of {}", lane.name()));
    slips::in_lane(ui, scene, lane, clip, axis);

    let held = widgets::drag(&response).map(|(from, _)| from).or(response.hover_pos());
    let swipes = ui.input(|input| input.modifiers.shift);
    let line = held
        .filter(|_| is_active && !swipes && !lane.is_live)
        .and_then(|at| line_near(lane, axis, at.x));
    if let Some(position) = line {
        drag_line(ui, scene, lane, &response, axis, position);
    } else if let Some(span) = ruler::dragged_bars(ui, scene, &response, &lane.score, axis) {
        scene.send(GoCommand::to(lane));
        scene.send(GoCommand::Span(span));
        if swipes {
            scene.send(Action::Swipe);
        }
    }

    use Action::*;
    let marking = [
        Swipe,
        Mend,
        SuggestSplices,
        InPoint,
        OutPoint,
        CutIn,
        DismissSlip,
        MarkGood,
        MarkBad,
        Annotate,
        Unmark,
    ];
    let correcting = [DeleteAnchors, SplitPass, OtherPlace, MovePass, NotMusic, DeletePass];
    header::menu(&response, scene, &[&marking[..], &correcting].concat());
    let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
    // A click on a bar line means the bar that it begins.
    let position = ruler::bar_under(ui, &lane.score, axis, pointer.x).start;
    let position = line.filter(|line| *line < lane.positions().end).unwrap_or(position);
    if response.clicked() && lane.covers(&(position..position)) {
        scene.play_in(lane, position, PlayCommand::Play);
    } else if response.clicked() || response.secondary_clicked() {
        scene.send(GoCommand::to(lane));
        if response.secondary_clicked() && !scene.editor.selection().spans(position) {
            scene.send(GoCommand::Position(position));
        }
    }
    let hint = line.map(|_| "Drag to where this beat really sounds".into());
    let music = unwritten.iter().find(|(place, _)| place.contains(pointer));
    let music = music.map(|(_, music)| music.words(&lane.score));
    if let Some(text) = music.or_else(|| tooltip(lane, axis, pointer.x)).or(hint) {
        response.on_hover_text_at_pointer(text);
    }
}

fn paint_pass(painter: &Painter, scene: Scene, lane: &Lane, clip: Rect, axis: Axis, is_lit: bool) {
    let (colours, colour) = (scene.colours, scene.colours.take(lane.take.colour));
    let part = |span: &Range<Quarters>| axis.cut(clip, span.start.0, span.end.0);
    let Some(whole) = part(&lane.positions()) else {
        let label = words::bars(lane.score.bars_label(lane.positions()));
        let (left, right) =
            (clip.left_center() + vec2(8.0, 0.0), clip.right_center() - vec2(14.0, 0.0));
        let (at, anchor, text) = match lane.positions().start.0 < axis.visible().start {
            true => (left, Align2::LEFT_CENTER, format!("← {label}")),
            false => (right, Align2::RIGHT_CENTER, format!("{label} →")),
        };
        painter.text(at, anchor, text, theme::small(), colours.weak_text);
        return;
    };
    painter.rect_filled(whole, 3, colour.gamma_multiply(if is_lit { 0.17 } else { 0.09 }));
    if let Some(peaks) = scene.editor.peaks(&lane.take) {
        let colour = if is_lit { colour } else { colour.gamma_multiply(0.7) };
        let mut walker = lane.walker();
        let time_at = |x| walker(Quarters(axis.value(x)));
        paint::waveform(painter, whole.shrink2(vec2(0.0, 2.0)), peaks, colour, time_at);
    }
    paint::doubts(painter, scene, lane.doubts.iter().filter_map(part));
    for rect in lane.unheard.iter().filter_map(part) {
        paint::unchecked(painter, scene, rect.x_range(), rect.top() + 2.0);
    }
    if is_lit {
        painter.rect_stroke(whole, 3, (1.0, colour.gamma_multiply(0.8)), StrokeKind::Inside);
    }
    for (mark, rect) in lane.marks().filter_map(|(mark, span)| Some((mark, part(&span)?))) {
        paint::mark(painter, scene, rect, mark);
    }
    for anchor in lane.anchors().filter(|anchor| axis.visible().contains(&anchor.position.0)) {
        paint::anchor(painter, scene, axis.point(anchor.position.0), clip.y_range());
    }
}

/// The anchor or bar line that the pointer would take hold of at `x`.
fn line_near(lane: &Lane, axis: Axis, x: f32) -> Option<Quarters> {
    let (bar, own) = (lane.score.bar_at(Quarters(axis.value(x))), lane.positions());
    let lines = [bar.start.max(own.start), bar.end()].into_iter();
    let lines =
        lines.filter(|line| *line < own.end && axis.points(bar.length.0) >= LEAST_BAR_TO_DRAG);
    let mut all = lane.anchors().map(|anchor| anchor.position).chain(lines);
    all.find(|line| *line >= own.start && (axis.point(line.0) - x).abs() <= GRIP)
}

/// Lets a bar line or an anchor be dragged on to the sound that belongs at it.
fn drag_line(
    ui: &Ui,
    scene: Scene,
    lane: &Lane,
    response: &Response,
    axis: Axis,
    position: Quarters,
) {
    ui.set_cursor_icon(CursorIcon::ResizeHorizontal);
    let painter = ui.painter_at(response.rect);
    let x = widgets::drag(response).map_or(axis.point(position.0), |(_, to)| to.x);
    painter.vline(x, response.rect.y_range(), (2.0, scene.colours.text));
    let time_at = |x| lane.pass().map.time_at(Quarters(axis.value(x)));
    if response.dragged() {
        let text = format!("{:+.0} ms", (time_at(x) - lane.time_at(position)).0 * 1000.0);
        widgets::tag(&painter, scene, pos2(x + 6.0, response.rect.top() + 12.0), text);
    }
    if response.drag_stopped() && widgets::drag(response).is_some() {
        let reach = widgets::snapping_reach(ui, |points| time_at(x + points) - time_at(x));
        scene.send(CorrectCommand::SetAnchor { position, time: time_at(x), reach });
    }
}

fn tooltip(lane: &Lane, axis: Axis, x: f32) -> Option<String> {
    let position = Quarters(axis.value(x));
    let marks =
        lane.marks().filter(|(mark, span)| span.contains(&position) && !mark.note.is_empty());
    let bar = lane.check.bar_at(position).filter(|_| lane.positions().contains(&position));
    let unchecked = bar.and_then(|bar| bar.obstacle).and_then(|obstacle| match obstacle {
        Obstacle::Doubt => Some("Not checked: the alignment is doubtful here. Try it with clicks."),
        Obstacle::Unheard => Some("Not checked: no single notes were heard."),
        // It holds for every bar, and is said beside the ruler.
        Obstacle::StandIn => None,
    });
    let lines: Vec<_> =
        (marks.map(|(mark, _)| mark.note.clone())).chain(unchecked.map(String::from)).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

impl Scene<'_> {
    /// Stops what is playing, and starts `sound` with the cursor at `position` of `lane`.
    pub fn play_in(self, lane: &Lane, position: Quarters, sound: PlayCommand) {
        self.send(PlayCommand::Stop);
        self.send(GoCommand::to(lane));
        self.send(GoCommand::Position(position));
        self.send(sound);
    }
}
