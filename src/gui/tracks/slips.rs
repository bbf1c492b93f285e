//! Slips and flaws, as signs in a lane and as notes in the piano roll. A click plays one.

use eframe::egui::{Id, Pos2, Rangef, Rect, StrokeKind, Ui, pos2, vec2};

use crate::editor::{Lane, PlayCommand};
use crate::gui::draw::{Axis, widgets};
use crate::gui::{Action, Scene, words};
use crate::take::{Slip, SlipKind};

/// The radius of a sign, in points.
const RADIUS: f32 = 6.5;

/// Shows a lane's slips. Those too near each other share a sign, a sure one's if any is sure.
pub fn in_lane(ui: &Ui, scene: Scene, lane: &Lane, rect: Rect, axis: Axis) {
    let x = |slip: &Slip| axis.point(slip.position.0);
    let mut rest =
        &lane.check.slips[lane.check.slips.partition_point(|slip| x(slip) < rect.left())..];
    while let Some(first) = rest.first().filter(|first| x(first) <= rect.right()) {
        let slips;
        (slips, rest) = rest.split_at(rest.partition_point(|s| x(s) < x(first) + 2.0 * RADIUS));
        let centre = pos2(x(first), rect.top() + RADIUS + 1.0);
        let sign = Rect::from_center_size(centre, vec2(2.0, 2.0) * RADIUS);
        let worst = slips.iter().find(|slip| slip.is_sure()).unwrap_or(first);
        paint_sign(ui, scene, rect, sign, worst);
        play_at_click(ui, scene, lane, slips, sign, &lane.name());
    }
}

/// Shows the active pass's slips in the piano roll. A wrong note is filled and a missed one hollow;
/// a possible slip is only ringed. What is not written gets its sign.
pub fn in_roll(ui: &Ui, scene: Scene, rect: Rect, axis: Axis, pitches: Axis) {
    let Some(lane) = scene.editor.active_lane() else { return };
    let (painter, colours) = (ui.painter_at(rect), scene.colours);
    for slip in lane.check.slips.iter().filter(|slip| axis.visible().contains(&slip.position.0)) {
        let x = axis.point(slip.position.0);
        let y = slip.pitch.map_or(rect.top(), |pitch| pitches.point(f64::from(pitch) + 0.5));
        let place = match slip.note.and_then(|note| lane.score.notes.get(note)) {
            Some(note) => {
                let x = Rangef::new(x, (axis.point(note.end().0) - 1.0).max(x + 1.0));
                let y = Rangef::point(y).expand(pitches.points(0.5).max(0.5));
                let note = Rect::from_x_y_ranges(x, y);
                if slip.is_sure() {
                    let fill =
                        if slip.kind == SlipKind::Missed { colours.canvas } else { colours.bad };
                    painter.rect_filled(note.expand(1.5), 0, colours.bad);
                    painter.rect_filled(note, 0, fill);
                } else {
                    let ring = note.expand(2.0);
                    painter.rect_stroke(ring, 3, (1.0, colours.doubt), StrokeKind::Outside);
                }
                note.expand(3.0)
            }
            None => sign_at(ui, scene, rect, pos2(x, y), slip),
        };
        play_at_click(ui, scene, lane, &[*slip], place.intersect(rect), "the piano roll");
    }
}

/// Paints a slip's sign as near to `at` as `rect` allows, and gives its place.
pub fn sign_at(ui: &Ui, scene: Scene, rect: Rect, at: Pos2, slip: &Slip) -> Rect {
    let centre = pos2(at.x, rect.y_range().shrink(RADIUS + 2.0).clamp(at.y));
    let sign = Rect::from_center_size(centre, vec2(2.0, 2.0) * RADIUS);
    paint_sign(ui, scene, rect, sign, slip);
    sign
}

/// Paints a cross for a written note, a plus for an extra one, and an exclamation mark for the
/// rest: on a solid disc if it is sure, and in a thin ring if it is only possible.
fn paint_sign(ui: &Ui, scene: Scene, clip: Rect, sign: Rect, slip: &Slip) {
    let strokes = match slip.kind {
        SlipKind::Wrong | SlipKind::Missed => [[-2.6, -2.6, 2.6, 2.6], [-2.6, 2.6, 2.6, -2.6]],
        SlipKind::Extra => [[-3.5, 0.0, 3.5, 0.0], [0.0, -3.5, 0.0, 3.5]],
        SlipKind::Noise | SlipKind::Clipping => [[0.0, -4.0, 0.0, 1.0], [0.0, 2.2, 0.0, 4.0]],
    };
    let (painter, centre, colours) = (ui.painter_at(clip), sign.center(), scene.colours);
    let ink = if slip.is_sure() {
        painter.circle(centre, RADIUS, colours.bad, (1.0, colours.canvas));
        (1.8, colours.canvas)
    } else {
        painter.circle(centre, RADIUS - 1.0, colours.canvas, (1.0, colours.doubt));
        (1.1, colours.doubt)
    };
    for [x, y, to_x, to_y] in strokes {
        painter.line_segment([centre + vec2(x, y), centre + vec2(to_x, to_y)], ink);
    }
}

pub fn play_at_click(ui: &Ui, scene: Scene, lane: &Lane, slips: &[Slip], at: Rect, view: &str) {
    const MOST_LINES: usize = 6;
    let first = &slips[0];
    let which = (first.time.0.to_bits(), first.dismissal().pitch, first.kind as u8);
    let id = Id::unique((view, lane.id(), which));
    let name = format!("{} in {view}", words::slip(lane, first));
    let response = widgets::hotspot(ui, at, id, &name, false);
    if response.clicked() {
        scene.play_in(lane, first.position, PlayCommand::Around(first.time));
    }
    if response.secondary_clicked() {
        scene.play_in(lane, first.position, PlayCommand::Stop);
    }
    let actions =
        [Action::Mend, Action::DismissSlip, Action::Misprint, Action::Mistake, Action::MarkBad];
    super::header::menu(&response, scene, &actions);
    response.on_hover_ui(|ui| {
        for slip in slips.iter().take(MOST_LINES) {
            let heard =
                slip.heard.map(|it| format!(", heard as {}", words::pitch(it))).unwrap_or_default();
            ui.label(format!("{}{heard} ({})", words::slip(lane, slip), words::chance(slip)));
        }
        let key = Action::DismissSlip.shortcut_text(ui);
        ui.weak(format!("Click to hear it. {key} then dismisses a false alarm."));
    });
}
