//! Controls and bits of painting that several views share.

use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{
    Button, Color32, FontId, Id, Painter, Pos2, Rect, Response, RichText, Role, Sense, Ui,
    WidgetInfo, vec2,
};

use super::theme;
use crate::gui::commands::actions::Action;
use crate::gui::{Outbox, Scene};
use crate::time::Seconds;

/// A button for `action` under a short `label`, lit while the action's switch is on.
pub fn button(ui: &mut Ui, scene: Scene, action: Action, label: &str, outbox: &mut Outbox) {
    let button = Button::new(label).selected(scene.is_on(action) == Some(true));
    let tooltip = action.tooltip(ui);
    let response = ui.add_enabled(scene.offers(action), button).accessible_name(action.name());
    if response.on_hover_text(&tooltip).on_disabled_hover_text(tooltip).clicked() {
        outbox.act(action);
    }
}

pub fn menu_item(ui: &mut Ui, scene: Scene, action: Action, outbox: &mut Outbox) {
    let edit = match action {
        Action::Undo => scene.editor.undo_name(),
        Action::Redo => scene.editor.redo_name(),
        _ => None,
    };
    let name = edit.map_or(action.name().into(), |edit| format!("{} {edit}", action.name()));
    let tick =
        if scene.is_on(action) == Some(true) { scene.colours.accent } else { Color32::TRANSPARENT };
    let button = Button::new((RichText::new("✓").color(tick), name.as_str()));
    let button = button.shortcut_text(action.shortcut_text(ui));
    if ui.add_enabled(scene.offers(action), button).accessible_name(name).clicked() {
        outbox.act(action);
    }
}

pub fn heading(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).font(theme::strong(13.0)))
}

/// A painted area that takes the mouse and has a name. Its keys are in the command table, so Tab
/// passes it by.
pub fn canvas(ui: &Ui, rect: Rect, id: Id, name: &str) -> Response {
    let response = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    response
}

/// One line of text from `left_centre`, cut short with an ellipsis. Returns where it lies.
pub fn line(
    painter: &Painter,
    left_centre: Pos2,
    width: f32,
    text: impl Into<String>,
    font: FontId,
    colour: Color32,
) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(width.max(0.0));
    let galley = painter.layout_job(job);
    let rect = Rect::from_min_size(left_centre - vec2(0.0, galley.size().y / 2.0), galley.size());
    painter.galley(rect.min, galley, colour);
    rect
}

/// Where a drag began and where it is now, while it lasts and as it ends.
pub fn drag(response: &Response) -> Option<(Pos2, Pos2)> {
    use eframe::egui::PointerButton::Primary;
    let context = &response.ctx;
    if response.drag_started_by(Primary) {
        let origin = context.input(|input| input.pointer.press_origin());
        context.data_mut(|data| data.insert_temp(response.id, origin));
    }
    if !response.dragged_by(Primary) && !response.drag_stopped_by(Primary) {
        return None;
    }
    let origin = context.data(|data| data.get_temp::<Option<Pos2>>(response.id))??;
    Some((origin, response.interact_pointer_pos()?))
}

pub fn click(response: &Response) -> Option<Pos2> {
    response.interact_pointer_pos().filter(|_| response.clicked())
}

/// A few words on a plate, legible over anything.
pub fn tag(painter: &Painter, scene: Scene, left_centre: Pos2, text: String) {
    let text = painter.layout_no_wrap(text, theme::small(), scene.colours.text);
    let rect = Rect::from_min_size(left_centre + vec2(3.0, -text.size().y / 2.0), text.size());
    painter.rect_filled(rect.expand2(vec2(3.0, 1.0)), 2, scene.colours.panel);
    painter.galley(rect.min, text, scene.colours.text);
}

/// How far a dropped anchor may move to an attack, given how long some points last. Alt says not at all.
pub fn snapping_reach(ui: &Ui, lasting: impl FnOnce(f32) -> Seconds) -> Seconds {
    const POINTS: f32 = 8.0;
    const LONGEST: Seconds = Seconds(0.25);
    if ui.input(|input| input.modifiers.alt) { Seconds(0.0) } else { lasting(POINTS).min(LONGEST) }
}
