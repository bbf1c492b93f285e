//! What lies over the music: the active pass's slips and marks, and the comp's splices.

use eframe::egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Ui, pos2, vec2};

use super::ink::{Ink, pos};
use super::view::View;
use crate::editor::Lane;
use crate::gui::Scene;
use crate::gui::draw::{Axis, paint, theme};
use crate::gui::tracks::slips;
use crate::notation::{Engraving, Frame};
use crate::score::Score;
use crate::take::{Slip, SlipKind};
use crate::time::Quarters;

/// The size of a note that was heard and is not written, where a written one's is 1.
const HEARD_SIZE: f64 = 0.8;
/// The room that a head takes, in staff spaces.
const HEAD_ROOM: f64 = 1.3;
/// The most slips in sight that are named in words.
const MOST_NAMED: usize = 8;

/// A slip in sight, with the row and the place of its written head once that has been drawn.
pub struct SlipInSight<'a> {
    pub slip: &'a Slip,
    pub head: Option<(usize, Rect)>,
    /// The name of the pitch that was heard, as its staff spells it.
    pub heard: Option<String>,
}

/// Draws the notes that were heard instead of, or besides, the written ones. Gives each slip that
/// lacks a head of its own the place of its heard note.
pub fn heard_notes(
    ink: &mut Ink,
    scene: Scene,
    engraving: &Engraving,
    frame: &Frame,
    slips: &mut [SlipInSight],
) {
    let all: Vec<usize> = frame.staves.iter().map(|staff| staff.0).collect();
    for it in slips {
        let (rows, pitch) = match (it.slip.kind, &it.head) {
            (SlipKind::Extra, _) => (&all[..], it.slip.pitch),
            (SlipKind::Wrong, Some((row, _))) => (std::slice::from_ref(row), it.slip.heard),
            _ => continue,
        };
        let position = it.slip.position;
        let Some(note) = pitch.and_then(|pitch| engraving.heard_head(rows, position, pitch)) else {
            continue;
        };
        let ([mut x, y], space) = (frame.spot(note.at), frame.space);
        it.heard = Some(note.name);
        if let Some((_, head)) = it.head {
            let gap = if note.accidental.is_some() { 1.8 } else { 0.9 };
            // In a crowded bar the name alone tells it.
            if note.room < gap + 2.0 * HEAD_ROOM {
                continue;
            }
            x = f64::from(head.right()) + gap * space;
        }
        ink.colour = scene.colours.slip(it.slip);
        frame.sign(ink, note.head, [x, y], HEARD_SIZE);
        if let Some(sign) = note.accidental {
            frame.sign(ink, sign, [x - 0.9 * space, y], HEARD_SIZE);
        }
        for line in (note.at.y.ceil() as i32..0).chain(5..=note.at.y as i32) {
            let y = frame.top(note.at.row) + f64::from(line) * space;
            frame.line(ink, [[x - 0.3 * space, y], [x + 1.35 * space, y]], 0.16);
        }
        let head = Rect::from_two_pos(pos([x, y - space / 2.0]), pos([x + space, y + space / 2.0]));
        it.head.get_or_insert((note.at.row, head));
    }
}

/// Rings each slip's head, names the pitch that was heard, and lets a click play it.
pub fn slips(ui: &Ui, scene: Scene, lane: &Lane, rect: Rect, axis: Axis, all: &[SlipInSight]) {
    let painter = ui.painter_at(rect);
    for &SlipInSight { slip, head, ref heard } in all {
        let colour = scene.colours.slip(slip);
        let place = match head {
            Some((_, head)) => {
                let radius = 0.5 * head.width() + 4.0;
                let fill = colour.gamma_multiply(if slip.is_sure() { 0.2 } else { 0.0 });
                painter.circle(head.center(), radius, fill, (1.0, colour));
                let word = match (slip.kind, heard) {
                    (SlipKind::Wrong, Some(name)) => format!("heard {name}"),
                    (SlipKind::Extra, Some(name)) => format!("extra {name}"),
                    (SlipKind::Missed, _) => "missed".into(),
                    _ => "wrong".into(),
                };
                // With many in sight their words would hide the music.
                if slip.is_sure() && all.len() <= MOST_NAMED {
                    plate(&painter, scene, head.center() + vec2(0.0, radius + 2.0), word, colour);
                }
                Rect::from_center_size(head.center(), vec2(2.0, 2.0) * radius)
            }
            None => {
                slips::sign_at(ui, scene, rect, pos2(axis.point(slip.position.0), rect.top()), slip)
            }
        };
        if place.intersects(painter.clip_rect()) {
            slips::play_at_click(
                ui,
                scene,
                lane,
                &[*slip],
                place.intersect(painter.clip_rect()),
                "the notation",
            );
        }
    }
}

/// Paints a few words on a plate that hangs from `top`, if all of it can be seen.
fn plate(painter: &Painter, scene: Scene, top: Pos2, text: String, colour: Color32) {
    let text = painter.layout_no_wrap(text, theme::strong(10.0), scene.colours.canvas);
    let rect = Align2::CENTER_TOP.anchor_size(top, text.size() + vec2(6.0, 0.0));
    if painter.clip_rect().contains_rect(rect) {
        painter.rect_filled(rect, 2, colour);
        painter.galley(rect.min + vec2(3.0, 0.0), text, scene.colours.canvas);
    }
}

/// Tints the bars that the active pass has marked, with each mark's note at the foot.
pub fn marks(painter: &Painter, scene: Scene, rect: Rect, axis: Axis) {
    for (mark, span) in scene.editor.active_lane().into_iter().flat_map(|lane| lane.marks()) {
        if let Some(rect) = axis.cut(rect, span.start.0, span.end.0) {
            painter.rect_filled(
                rect,
                0,
                paint::verdict(scene, mark.verdict).1.gamma_multiply(0.07),
            );
            paint::mark(painter, scene, rect, mark);
        }
    }
}

/// Paints a broken line at each splice of the comp, under the name of the take that comes in.
pub fn splices(painter: &Painter, view: &View) {
    /// The most by which a cut comes before the note that it is shown at.
    const LEAD: Quarters = Quarters(0.5);
    /// The least distance between two splices that are both named, in points.
    const NAME_ROOM: f32 = 56.0;
    let View { scene, score, engraving, ref frame, canvas: rect, axis, .. } = *view;
    let Some(comp) = scene.editor.comp() else { return };
    let clips = comp.comp.clips.iter().zip(&comp.splices).skip(1);
    let mut named = Vec::<f32>::new();
    for (clip, spot) in clips.filter(|(_, spot)| axis.visible().contains(&spot.position.0)) {
        let Some(take) = clip.take.and_then(|take| scene.editor.decisions().take(take)) else {
            continue;
        };
        // Heads stand a little after their times, so the line goes by them and not by the axis.
        let next =
            score.notes.partition_point(|it| it.start < spot.position - Score::SAME_POSITION);
        let next =
            score.notes.get(next).map(|note| note.start).filter(|at| *at - spot.position < LEAD);
        let x = frame.x(engraving.x_before(next.unwrap_or(spot.position))) as f32;
        let colour = scene.colours.take(take.colour);
        let ends = [pos2(x, rect.top()), pos2(x, rect.bottom())];
        painter.extend(Shape::dashed_line(&ends, (1.5, colour), 5.0, 3.0));
        if named.iter().all(|other| (other - x).abs() > NAME_ROOM) {
            named.push(x);
            plate(painter, scene, pos2(x, rect.top() + 1.0), take.name.clone(), colour);
        }
    }
}
