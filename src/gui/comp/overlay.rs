//! What comping lays over the takes: the parts in use, source points and suggested splices.

use eframe::egui::{Align2, Id, Painter, Rangef, Rect, Shape, Ui, pos2, vec2};

use crate::comp::Edge;
use crate::editor::{SuggestCommand, TrackRow, Workspace};
use crate::gui::Scene;
use crate::gui::draw::{Axis, theme, widgets};

/// The radius of a suggestion's mark, in points.
const DIAMOND: f32 = 9.0;

/// Paints over the rows. `rect_of` gives the rectangle of any row, in sight or not.
pub fn show(ui: &Ui, scene: Scene, canvas: Rect, axis: Axis, rect_of: impl Fn(usize) -> Rect) {
    let (editor, painter, points) = (scene.editor, ui.painter_at(canvas), scene.editor.points());
    if editor.workspace() != Workspace::Editing {
        return;
    }
    let pass_of = |row: &TrackRow| row.lane().map(|lane| lane.id());
    let rows = editor.rows().iter().enumerate().map(|(index, row)| (row, rect_of(index).y_range()));
    for (row, y) in rows.clone().filter(|(_, y)| y.intersects(canvas.y_range())) {
        let pieces = editor.comp().into_iter().flat_map(|view| &view.pieces);
        let used =
            pieces.filter(|piece| pass_of(row) == Some(piece.pass())).map(|piece| &piece.positions);
        for x in used.filter_map(|span| axis.span(span.start.0, span.end.0)) {
            painter.hline(x, y.max - 3.5, (3.0, scene.colours.take(row.take().colour)));
        }
        for (edge, time) in [(Edge::In, points.source.start), (Edge::Out, points.source.end)] {
            let Some(time) = time.filter(|_| points.take == Some(row.take().id)) else { continue };
            let value = match row {
                TrackRow::Take(_) => editor.is_in_own_time().then_some(time.0),
                TrackRow::Pass(lane) => (editor.lane_near(lane.take.id, time))
                    .filter(|near| near.id() == lane.id())
                    .map(|lane| lane.position_at(time).0),
            };
            if let Some(value) = value {
                point(&painter, scene, axis.point(value), y, edge);
            }
        }
    }

    let Some(found) = editor.suggestions() else { return };
    let row_of = |pass| rows.clone().find(|(row, _)| pass_of(row) == Some(pass)).map(|(_, y)| y);
    let Some((from, to)) = row_of(found.from.id()).zip(row_of(found.to.id())) else { return };
    let border = if from.min < to.min { to.min } else { to.max };
    // Where marks would overlap, the chosen and then the better one is drawn.
    let mut ranked: Vec<_> = found.splices.iter().enumerate().collect();
    ranked.sort_by_key(|(index, _)| *index != found.chosen);
    let mut drawn: Vec<f32> = Vec::new();
    for (index, splice) in ranked {
        let (centre, colours) = (pos2(axis.point(splice.position.0), border), scene.colours);
        if drawn.iter().any(|x| (x - centre.x).abs() < 1.5 * DIAMOND) {
            continue;
        }
        drawn.push(centre.x);
        let is_chosen = index == found.chosen;
        let fill = if is_chosen { colours.accent } else { colours.text };
        let stroke = (1.0, fill.gamma_multiply(if is_chosen { 1.0 } else { 0.4 }));
        for y in [from, to] {
            painter.vline(centre.x, y, stroke);
        }
        let corners = [(0.0, -1.0), (1.0, 0.0), (0.0, 1.0), (-1.0, 0.0)];
        let corners = corners.map(|(x, y)| centre + vec2(x, y) * DIAMOND).into();
        painter.add(Shape::convex_polygon(corners, fill, (1.0, colours.canvas)));
        // The cursor runs through the chosen one, and would hide its number.
        if !is_chosen {
            let font = theme::strong(10.0);
            painter.text(centre, Align2::CENTER_CENTER, index + 1, font, colours.canvas);
        }

        let grip = Rect::from_center_size(centre, vec2(2.0, 2.0) * DIAMOND).intersect(canvas);
        let name = format!("Mark of suggestion {}", index + 1);
        let response =
            widgets::hotspot(ui, grip, Id::unique(("suggestion", index)), &name, is_chosen);
        scene.on_click(response.on_hover_text(splice.reasons()), SuggestCommand::Hear(index));
    }
}

/// A bracket that opens toward what lies between the in point and the out point.
pub fn point(painter: &Painter, scene: Scene, x: f32, y: Rangef, edge: Edge) {
    let (tip, y) = (x + if edge == Edge::In { 7.0 } else { -7.0 }, y.shrink(2.0));
    let bracket = vec![pos2(tip, y.min), pos2(x, y.min), pos2(x, y.max), pos2(tip, y.max)];
    painter.add(Shape::line(bracket.clone(), (4.0, scene.colours.canvas)));
    painter.add(Shape::line(bracket, (2.0, scene.colours.playhead)));
}
