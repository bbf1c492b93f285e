//! The active take's method: its choice, its settings, and its own scores of the active pass.

use eframe::egui::{Button, ComboBox, DragValue, Grid, Ui};

use super::inspector::{notice, section};
use crate::align::Method;
use crate::align::methods::{Allowed, KINDS, Setting};
use crate::editor::MethodCommand;
use crate::gui::draw::widgets;
use crate::gui::{FileRequest, Scene, words};

/// The width of a setting's control, in points.
const VALUE_WIDTH: f32 = 88.0;
/// The length of a drag, in points, that goes through all of a number's range.
const DRAG_POINTS: f64 = 300.0;

pub fn inspect(ui: &mut Ui, scene: Scene) {
    let Some(method) = scene.editor.active_method().filter(|_| scene.editor.score().is_some())
    else {
        return;
    };
    section(ui, "Method", |ui| {
        chooser(ui, scene, method);
        if !method.is_default() {
            notice(ui, scene.colours.weak_text, method.kind().about);
        }
        let doubt = scene.colours.doubt;
        if method.is_published() {
            notice(ui, doubt, "It expects the whole score, once through, at A = 440 Hz.");
        } else if method.is_live() {
            notice(ui, doubt, "It listens for no slips, so its bars are not checked.");
        }
        Grid::new("method").min_row_height(15.0).spacing([12.0, 3.0]).show(ui, |ui| {
            let lane = scene.editor.active_lane();
            for (name, score) in lane.iter().flat_map(|lane| &lane.pass().match_scores) {
                ui.weak(name);
                ui.label(format!("{score:.3}"))
                    .on_hover_text("Of this pass; lower is a better match");
                ui.end_row();
            }
            for setting in method.kind().settings {
                let label = ui.weak(setting.key).on_hover_text(setting.about);
                let typed = ui.label_inputs_by(label.id, |ui| control(ui, scene, method, setting));
                let pair = typed.map(|typed| format!("{}={typed}", setting.key));
                if let Some(Ok(changed)) = pair.map(|pair| method.clone().with([pair])) {
                    scene.send(MethodCommand::Method(changed));
                }
                ui.end_row();
            }
        });
    });
}

fn chooser(ui: &mut Ui, scene: Scene, method: &Method) {
    let presets = scene.editor.presets();
    let preset = presets.iter().find(|(_, own)| own.as_ref() == Ok(method));
    let preset = preset.filter(|_| *method != Method::of(method.kind()));
    let shown =
        preset.map_or(method.name().into(), |(name, _)| format!("{name} ({})", method.name()));
    let choice =
        ComboBox::from_id_salt("method").width(ui.available_width()).height(320.0).truncate();
    let choice = choice.selected_text(shown).show_ui(ui, |ui| {
        for kind in KINDS {
            let is_chosen = preset.is_none() && kind.name == method.name();
            let item = ui.selectable_label(is_chosen, kind.name).on_hover_text(kind.about);
            scene.on_click(item, MethodCommand::Method(Method::of(kind)));
        }
        if !presets.is_empty() {
            ui.separator();
            ui.weak("Presets");
        }
        for (name, own) in presets {
            let is_chosen = preset.is_some_and(|chosen| chosen.0 == *name);
            let button = ui.add_enabled(own.is_ok(), Button::selectable(is_chosen, name));
            let about = own.as_ref().map_or_else(ToString::to_string, ToString::to_string);
            if button.on_hover_text(&about).on_disabled_hover_text(&about).clicked()
                && let Ok(own) = own
            {
                scene.send(MethodCommand::Method(own.clone()));
            }
        }
    });
    let choice = choice.response.accessible_name("Method of the take");
    // The list keeps the size that it opens with, so the presets are read as the user comes near.
    let (key, is_near) = (choice.id.with("near"), choice.hovered() || choice.has_focus());
    let was_near = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(key, false), is_near));
    choice.on_hover_text("How this take is aligned");
    if is_near && !was_near {
        scene.send(MethodCommand::ListPresets);
    }
}

/// Gives the value that the user settles on, as it would be typed.
fn control(
    ui: &mut Ui,
    scene: Scene,
    method: &Method,
    setting: &'static Setting,
) -> Option<String> {
    let Setting { key, allowed, about, .. } = *setting;
    let mut number = |low: f64, high: f64, decimals: usize| {
        let value = widgets::settled(ui, key, method.number(key), |ui, value| {
            let field = DragValue::new(value).range(low..=high).speed((high - low) / DRAG_POINTS);
            ui.add(field.max_decimals(decimals).update_while_editing(false)).on_hover_text(about)
        });
        value.map(|value| format!("{value:.decimals$}"))
    };
    match allowed {
        Allowed::OneOf(choices) => {
            let (chosen, all) =
                (method.text(key).to_owned(), choices.iter().map(|it| it.to_string()));
            let (picked, list) = widgets::choice(ui, key, VALUE_WIDTH, &chosen, all, String::clone);
            list.on_hover_text(about);
            picked
        }
        Allowed::Number(low, high) => number(low, high, 6),
        Allowed::Whole(low, high) => number(low.into(), high.into(), 0),
        Allowed::File => {
            let file = method.file(key);
            let button = Button::new(file.map_or("built in".into(), words::file_name)).truncate();
            let row = ui.horizontal(|ui| {
                ui.set_max_width(VALUE_WIDTH);
                let clear =
                    file.map(|_| ui.small_button("×").on_hover_text("Use what is built in"));
                if ui.add(button).on_hover_text(about).clicked() {
                    let choose = move |path| MethodCommand::File(key, path);
                    scene.send(FileRequest::file("Choose a file for the method", choose));
                }
                clear.is_some_and(|clear| clear.clicked())
            });
            row.inner.then(String::new)
        }
    }
}
