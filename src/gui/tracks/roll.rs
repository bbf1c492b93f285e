//! The piano roll, coloured by part, with the active pass's slips.

use eframe::egui::{
    Align2, Button, Id, Mesh, Rangef, Rect, RichText, ScrollArea, StrokeKind, Ui, UiBuilder, pos2,
    vec2,
};

use super::{ruler, slips};
use crate::editor::ScoreCommand;
use crate::gui::draw::{Axis, Grid, theme, widgets};
use crate::gui::{Action, Scene, words};
use crate::score::{JumpKind, Note, Score};

/// The room beside the roll for the names of the octaves, in points.
const KEYS_WIDTH: f32 = 26.0;

/// Shows the notes of all parts but the `hidden`.
pub fn show(ui: &Ui, scene: Scene, score: &Score, rect: Rect, grid: &Grid, hidden: &[usize]) {
    let (painter, colours, axis) = (ui.painter_at(rect), scene.colours, grid.axis);
    let pitches = Axis::of_pitches(score, rect.bottom(), rect.top());
    let row =
        |pitch: u8| Rangef::new(pitches.point(f64::from(pitch) + 1.0), pitches.point(pitch.into()));
    let keys = ui.painter_at(rect.with_min_x(rect.left() - KEYS_WIDTH));
    for pitch in pitches.visible().start.max(0.0) as u8..pitches.visible().end as u8 {
        if matches!(pitch % 12, 1 | 3 | 6 | 8 | 10) && row(pitch).span() >= 2.5 {
            painter.rect_filled(Rect::from_x_y_ranges(rect.x_range(), row(pitch)), 0, colours.band);
        }
        let name = pos2(rect.left() - 4.0, row(pitch).center());
        if pitch % 12 == 0
            && row(pitch).span() >= 1.1
            && rect.y_range().shrink(6.0).contains(name.y)
        {
            let text = words::pitch(pitch);
            keys.text(name, Align2::RIGHT_CENTER, text, theme::small(), colours.weak_text);
        }
    }
    grid.paint(&painter, scene, rect.y_range());

    let rect_of = |note: &Note| {
        let (left, right) =
            (axis.point(note.start.0) - 3.0 * f32::from(note.grace), axis.point(note.end().0));
        let (x, y) = (Rangef::new(left, (right - 1.0).max(left + 1.0)), row(note.pitch));
        let y = Rangef::new(y.min.round(), y.min.round() + y.span().round().max(1.0));
        Rect::from_x_y_ranges(x.intersection(rect.x_range().expand(8.0)), y)
    };
    let is_visible = |note: &&Note| {
        note.end().0 >= axis.visible().start
            && note.start.0 <= axis.visible().end
            && !hidden.contains(&note.part)
    };
    let mut mesh = Mesh::default();
    for note in score.notes.iter().filter(is_visible) {
        let is_absent = score.parts.get(note.part).is_some_and(|part| part.absent);
        let colour = if is_absent { colours.bar_line } else { colours.part(note.part) };
        mesh.add_colored_rect(rect_of(note), colour);
    }
    painter.add(mesh);
    paint_jumps(ui, scene, score, rect, axis);

    let response = widgets::canvas(ui, rect, Id::unique("roll"), "Piano roll");
    ruler::choose_bars(ui, scene, &response, score, axis);
    slips::in_roll(ui, scene, rect, axis, pitches);
    let Some(pointer) = response.hover_pos() else { return };
    let mut notes = score.notes.iter().filter(is_visible);
    if let Some(note) = notes.find(|note| rect_of(note).expand(1.0).contains(pointer)) {
        painter.rect_stroke(rect_of(note), 0, (1.0, colours.text), StrokeKind::Outside);
        let part = score.parts.get(note.part).map_or("", |part| &part.name);
        let text = format!("{} at {} · {part}", words::pitch(note.pitch), score.label(note.start));
        response.on_hover_text_at_pointer(text);
    }
}

/// Offers, in the roll's corner, to zoom in until the notation can be read.
pub fn offer_notation(ui: &mut Ui, scene: Scene, rect: Rect) {
    let corner = Rect::from_min_max(rect.right_bottom() - vec2(140.0, 24.0), rect.right_bottom());
    let ui = &mut widgets::row_in(ui, "offer", corner);
    let button = Button::new(RichText::new("Zoom in for notation").font(theme::small()));
    widgets::control(ui, scene, Action::ZoomToRead, button);
}

/// Paints the titles of movements and sections, the repeat signs, and the words for other jumps.
fn paint_jumps(ui: &Ui, scene: Scene, score: &Score, rect: Rect, axis: Axis) {
    let (painter, colour) = (ui.painter_at(rect), scene.colours.weak_text);
    let movements = score.movements.iter().enumerate();
    let titles = movements.map(|(index, movement)| (movement.start, score.movement_title(index)));
    for (start, title) in titles.chain(score.headings.iter().map(|it| (it.start, it.name.clone())))
    {
        let corner = pos2(axis.point(start.0) + 12.0, rect.top() + 3.0);
        painter.text(corner, Align2::LEFT_TOP, title, theme::small(), scene.colours.text);
    }
    for jump in &score.jumps {
        let (from, to) = (axis.point(jump.from.0), axis.point(jump.to.0));
        let word = match jump.kind {
            JumpKind::Repeat => {
                for (x, inward) in [(from, -6.0), (to, 6.0)] {
                    painter.vline(x, rect.y_range(), (2.0, colour));
                    painter.circle_filled(pos2(x + inward, rect.top() + 7.0), 1.7, colour);
                    painter.circle_filled(pos2(x + inward, rect.top() + 14.0), 1.7, colour);
                }
                continue;
            }
            JumpKind::Ending => continue,
            JumpKind::DaCapo => "D.C.",
            JumpKind::DalSegno => "D.S.",
            JumpKind::ToCoda => "To Coda",
            JumpKind::Fine => "Fine",
        };
        let corner = pos2(from - 12.0, rect.top() + 3.0);
        painter.text(corner, Align2::RIGHT_TOP, word, theme::small(), colour);
    }
}

/// Lists the parts in their colours, each ticked while somebody plays it.
pub fn parts(ui: &mut Ui, scene: Scene, score: &Score, rect: Rect) {
    let rect = rect.with_max_x(rect.right() - KEYS_WIDTH + 8.0).shrink2(vec2(10.0, 4.0));
    let mut ui = ui.new_child(UiBuilder::new().id_salt("parts").max_rect(rect));
    ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Truncate);
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = 19.0;
    if score.stand_in {
        ui.weak("Notes as heard");
        return;
    }
    let list = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0);
    list.show_rows(&mut ui, 19.0, score.parts.len(), |ui, shown| {
        for part in shown {
            let mut plays = !score.parts[part].absent;
            let name =
                RichText::new(&score.parts[part].name).size(12.0).color(scene.colours.part(part));
            let tick = ui.checkbox(&mut plays, name);
            if tick.on_hover_text("Untick a part that nobody plays").changed() {
                scene.send(ScoreCommand::Absent { part, absent: !plays });
            }
        }
    });
}
