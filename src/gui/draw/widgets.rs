//! Controls and bits of painting that several views share.

use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{
    Align, Button, Color32, ComboBox, CursorIcon, Direction, FontId, Id, Layout, Painter, Pos2,
    Rect, Response, RichText, Role, Sense, TextWrapMode, Ui, UiBuilder, WidgetInfo, vec2,
};

use super::theme;
use crate::gui::{Action, Scene};
use crate::time::Seconds;

/// Shows a button for `action` under a short `label`, lit while the action's switch is on.
pub fn button(ui: &mut Ui, scene: Scene, action: Action, label: &str) {
    control(ui, scene, action, Button::new(label).selected(action.is_on(scene)));
}

/// Shows any button for `action`, with its name and key, and if it is not on offer the reason.
pub fn control(ui: &mut Ui, scene: Scene, action: Action, button: Button) {
    let (tooltip, refusal) = (action.tooltip(ui), action.request(scene.editor, scene.layout).err());
    let mut response = ui.add_enabled(refusal.is_none(), button).accessible_name(action.name());
    if let Some(reason) = refusal {
        response = response.on_disabled_hover_text(format!("{tooltip}\n{reason}"));
    }
    scene.on_click(response.on_hover_text(tooltip), action);
}

pub fn menu_item(ui: &mut Ui, scene: Scene, action: Action) {
    let edit = match action {
        Action::Undo => scene.editor.need_undo().ok(),
        Action::Redo => scene.editor.need_redo().ok(),
        _ => None,
    };
    let name = edit.map_or(action.name().into(), |edit| format!("{} {edit}", action.name()));
    let tick = if action.is_on(scene) { scene.colours.accent } else { Color32::TRANSPARENT };
    let button = Button::new((RichText::new("✓").color(tick), name.as_str()));
    let button = button.shortcut_text(action.shortcut_text(ui));
    let refusal = action.request(scene.editor, scene.layout).err().map(|reason| reason.to_string());
    let item = ui.add_enabled(refusal.is_none(), button).accessible_name(name);
    scene.on_click(item.on_disabled_hover_text(refusal.unwrap_or_default()), action);
}

/// Shows a list to choose from. Gives what was picked, and the response of the closed list.
pub fn choice<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    chosen: &T,
    all: impl IntoIterator<Item = T>,
    text: impl Fn(&T) -> String,
) -> (Option<T>, Response) {
    let list = ComboBox::from_id_salt(name).width(width).truncate().selected_text(text(chosen));
    let shown = ui.allocate_ui(vec2(width, 22.0), |ui| {
        let parent = ui.layer_id();
        list.show_ui(ui, |ui| {
            // A dialog and its list are layers of one order, and a dialog that opens again rises.
            if parent.order == ui.layer_id().order {
                ui.ctx().set_sublayer(parent, ui.layer_id());
            }
            ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
            all.into_iter().find(|one| ui.selectable_label(one == chosen, text(one)).clicked())
        })
    });
    (shown.inner.inner.flatten(), shown.inner.response.accessible_name(name))
}

/// Shows a control for a number, and gives the new value once, when a drag ends or it is typed.
pub fn settled(
    ui: &mut Ui,
    name: &str,
    value: f64,
    control: impl FnOnce(&mut Ui, &mut f64) -> Response,
) -> Option<f64> {
    let id = Id::unique(("number", name));
    let held = ui.data_mut(|data| data.remove_temp::<f64>(id));
    let mut shown = held.unwrap_or(value);
    let response = control(ui, &mut shown).accessible_name(name);
    if response.dragged() {
        ui.data_mut(|data| data.insert_temp(id, shown));
        return None;
    }
    (response.changed() || response.drag_stopped()).then_some(shown)
}

/// Makes a row of controls within `rect`, which runs from left to right.
pub fn row_in(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    let builder = UiBuilder::new().id_salt(name).max_rect(rect);
    ui.new_child(builder.layout(Layout::left_to_right(Align::Center)))
}

/// Says in the middle of `rect` why it is empty.
pub fn explain(ui: &mut Ui, rect: Rect, text: &str) {
    let centred =
        Layout::centered_and_justified(Direction::TopDown).with_cross_align(Align::Center);
    ui.new_child(UiBuilder::new().max_rect(rect).layout(centred)).weak(text);
}

pub fn heading(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).font(theme::strong(13.0)))
}

/// Makes a painted area take the mouse and have a name. Its keys are in the command table, so Tab
/// passes it by.
pub fn canvas(ui: &Ui, rect: Rect, id: Id, name: &str) -> Response {
    let response = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    response
}

/// Makes something that is painted in `rect` a button with a name.
pub fn hotspot(ui: &Ui, rect: Rect, id: Id, name: &str, is_chosen: bool) -> Response {
    let response = ui.interact(rect, id, Sense::CLICK);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));
    response.on_hover_cursor(CursorIcon::PointingHand)
}

/// Paints one line of text from `left_centre`, cut short with an ellipsis. Returns where it lies.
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

/// The points at which a drag began and is now, while it lasts and as it ends.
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

/// Paints a few words on a plate, legible over anything.
pub fn tag(painter: &Painter, scene: Scene, left_centre: Pos2, text: String) {
    let text = painter.layout_no_wrap(text, theme::small(), scene.colours.text);
    let rect = Rect::from_min_size(left_centre + vec2(3.0, -text.size().y / 2.0), text.size());
    painter.rect_filled(rect.expand2(vec2(3.0, 1.0)), 2, scene.colours.panel);
    painter.galley(rect.min, text, scene.colours.text);
}

/// Whether a key is held that turns snapping off: Ctrl, or Alt where the desktop leaves it free.
pub fn is_snapping_off(ui: &Ui) -> bool {
    ui.input(|input| input.modifiers.command || input.modifiers.alt)
}

/// The furthest that a dropped anchor moves to an attack, given how long some points last.
pub fn snapping_reach(ui: &Ui, lasting: impl FnOnce(f32) -> Seconds) -> Seconds {
    const POINTS: f32 = 8.0;
    const LONGEST: Seconds = Seconds(0.25);
    if is_snapping_off(ui) { Seconds(0.0) } else { lasting(POINTS).min(LONGEST) }
}
