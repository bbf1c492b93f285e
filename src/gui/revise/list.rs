//! The dialog that a listener's list is pasted into, which shows where each line will go.

use eframe::egui::{
    Align, Button, Context, Id, Key, Layout, Modifiers, Rect, ScrollArea, TextEdit, Ui, vec2,
};

use super::sent_name;
use crate::editor::{ListCommand, ListDraft};
use crate::gui::draw::{rows, widgets};
use crate::gui::{FileRequest, Scene, dialogs, words};

const EXAMPLE: &str =
    "2:31 wrong note LH\nII, bar 45 rushed\n1.05-1.12 noise?\n\nOr paste a spreadsheet's columns.";
/// The greatest size of the dialog's two halves together, in points.
const LARGEST: [f32; 2] = [860.0, 360.0];

pub fn ask(context: &Context, scene: Scene, old: &ListDraft) {
    let room = context.content_rect().size() - vec2(80.0, 230.0);
    let size = room.min(LARGEST.into());
    let adds = context.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Enter));
    let mut draft = old.clone();
    let stays = dialogs::modal(context, "A listener's list", size.x, |ui| {
        ui.horizontal(|ui| choices(ui, scene, &mut draft));
        let (_, rect) = ui.allocate_space(size);
        let (left, right) = rect.split_left_right_at_fraction(0.42);
        text(ui, left, &mut draft.text);
        preview(ui, scene, right.with_min_x(right.left() + 8.0));
        if draft != *old {
            scene.send(ListCommand::Change(draft.clone()));
        }
        ui.add_space(6.0);
        let row = vec2(ui.available_width(), 24.0);
        ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
            answers(ui, scene, adds)
        })
        .inner
    });
    // A stray click beside the dialog must not cost what was typed.
    let is_left = context.input(|input| input.pointer.any_click())
        && !context.input(|input| input.key_pressed(Key::Escape));
    if !stays && !is_left {
        scene.send(ListCommand::Discard);
    }
}

fn choices(ui: &mut Ui, scene: Scene, draft: &mut ListDraft) {
    ui.label("It is about");
    let numbers =
        scene.editor.decisions().revisions.iter().rev().map(|revision| Some(revision.number));
    let (picked, _) =
        widgets::choice(ui, "Revision", 130.0, &draft.revision, numbers.chain([None]), sent_name);
    draft.revision = picked.unwrap_or(draft.revision);
    if let Some(preview) = scene.editor.list_preview().filter(|it| it.movements.len() > 1) {
        ui.label("and begins with");
        let (all, name) = (0..preview.movements.len(), |at: &usize| preview.movements[*at].name());
        let (picked, list) =
            widgets::choice(ui, "First movement", 220.0, &preview.first_movement, all, name);
        list.on_hover_text("The movement of the lines above the first that names one");
        draft.first_movement = picked.or(draft.first_movement);
    }
}

fn text(ui: &mut Ui, rect: Rect, text: &mut String) {
    let (id, ui) =
        (Id::unique("list text"), &mut ui.new_child(eframe::egui::UiBuilder::new().max_rect(rect)));
    if ui.memory(|memory| memory.focused().is_none()) && !ui.any_popup_open() {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    ScrollArea::vertical().id_salt("list text").auto_shrink(false).show(ui, |ui| {
        let edit = TextEdit::multiline(text)
            .id(id)
            .hint_text(EXAMPLE)
            .margin(6)
            .desired_width(f32::INFINITY);
        ui.add(edit.min_size(rect.size() - vec2(0.0, 1.0))).accessible_name("The list");
    });
}

fn preview(ui: &mut Ui, scene: Scene, rect: Rect) {
    let (colours, Some(preview)) = (scene.colours, scene.editor.list_preview()) else { return };
    if preview.remarks.is_empty() {
        return widgets::explain(
            ui,
            rect,
            preview.refusal.as_deref().unwrap_or("Each line's place shows here"),
        );
    }
    rows::list(ui, ("list preview", rect), preview.remarks.len(), None, |ui, index| {
        let (remark, place) = &preview.remarks[index];
        let (place, colour) = match remark.passage {
            Some(_) => (place.clone(), colours.text),
            None => (format!("not placed: {}", remark.obstacle), colours.doubt),
        };
        let about = format!("{}\n{}", remark.text, words::sentence(&place));
        rows::row(
            ui,
            scene,
            false,
            &[(remark.text.clone(), colours.weak_text, None), (place, colour, None)],
        )
        .on_hover_text(about);
    });
}

/// Shows the buttons, and returns whether the dialog stays open.
fn answers(ui: &mut Ui, scene: Scene, adds: bool) -> bool {
    ui.spacing_mut().button_padding.x = 14.0;
    let count = scene.editor.list_preview().map_or(0, |preview| preview.remarks.len());
    let add = Button::new(format!("Add {}", words::count(count, "remark", "remarks")));
    let add = ui.add_enabled(count > 0, add.fill(ui.visuals().selection.bg_fill));
    let keys =
        ui.format_shortcut(&eframe::egui::KeyboardShortcut::new(Modifiers::COMMAND, Key::Enter));
    if add.clicked() || adds {
        scene.send(ListCommand::Add);
    }
    scene.on_click(ui.button("Cancel"), ListCommand::Discard);
    ui.weak(format!("{keys} adds them"));
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        scene.on_click(
            ui.button("From a file…"),
            FileRequest::file("Choose the list (text or CSV)", ListCommand::Read),
        );
    });
    true
}
