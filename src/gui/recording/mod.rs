//! The strip of the open input, and what else the window shows of recording and watching.

mod meter;

use eframe::egui::{
    Align, Button, Color32, Frame, Label, Layout, Margin, Panel, RichText, Ui, vec2,
};

use super::draw::widgets;
use super::{Action, Scene, words};
use crate::device::InputChoice;
use crate::editor::{InputState, RecordCommand};
use crate::follow::State;

pub fn show_strip(ui: &mut Ui, scene: Scene) {
    let editor = scene.editor;
    if *editor.input() == InputState::Closed {
        return;
    }
    let frame = Frame::NONE.fill(scene.colours.panel).inner_margin(Margin::symmetric(10, 4));
    Panel::top("input").frame(frame).show(ui, |ui| {
        let row = vec2(ui.available_width(), 28.0);
        ui.allocate_ui_with_layout(row, Layout::left_to_right(Align::Center), |ui| {
            ui.add_enabled_ui(!editor.is_recording(), |ui| choices(ui, scene));
            if matches!(editor.input(), InputState::Open(..)) {
                meter::show(ui, scene);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if !editor.is_recording() {
                    widgets::control(ui, scene, Action::Arm, Button::new("Close"));
                    widgets::button(ui, scene, Action::RecordFrom, "From a bar…");
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| status(ui, scene));
            });
        });
    });
}

pub fn button(ui: &mut Ui, scene: Scene) {
    let (colours, is_on) = (scene.colours, scene.editor.is_rolling());
    let button = match is_on {
        true => Button::new(RichText::new("■  Stop").color(colours.canvas)).fill(colours.bad),
        false => Button::new((RichText::new("●").color(colours.bad), "Record")),
    };
    widgets::control(ui, scene, Action::Record, button.min_size(vec2(76.0, 22.0)));
}

/// What the follower makes of the take being recorded.
pub fn following(scene: Scene) -> (&'static str, Color32) {
    match scene.editor.following() {
        Some(State::Following) => ("Following", scene.colours.good),
        Some(State::Waiting) => ("Waiting for music", scene.colours.weak_text),
        Some(State::Lost) => ("Lost: searching", scene.colours.doubt),
        None => ("Recording", scene.colours.bad),
    }
}

/// Shows the watched folder, in a row that runs from right to left.
pub fn show_watch(ui: &mut Ui, scene: Scene) {
    let Some(watch) = scene.editor.watch() else { return };
    let (name, colours) = (words::file_name(watch.folder()), scene.colours);
    let (text, colour) = match (&watch.fault, watch.growing) {
        (Some(_), _) => (format!("Can't read the watched folder “{name}”"), colours.bad),
        (None, 0) => (format!("Watching “{name}”"), colours.weak_text),
        (None, count) => {
            (format!("{} growing in “{name}”", words::count(count, "file", "files")), colours.text)
        }
    };
    let about = watch.fault.clone().unwrap_or(watch.folder().display().to_string());
    let label = Label::new(RichText::new(text).color(colour)).truncate();
    ui.add(label.show_tooltip_when_elided(false)).on_hover_text(about);
}

fn choices(ui: &mut Ui, scene: Scene) {
    let (editor, chosen) = (scene.editor, &scene.editor.settings().input);
    let text = |name: &Option<String>| name.clone().unwrap_or("The system's input".into());
    let names = [None].into_iter().chain(editor.inputs().iter().cloned().map(Some));
    let (name, list) = widgets::choice(ui, "Input", 190.0, &chosen.name, names, text);
    scene.on_click(list.on_hover_text("Input"), RecordCommand::ListInputs);
    if let Some(name) = name {
        scene.send(RecordCommand::Input(InputChoice { name, ..InputChoice::default() }));
    }
    let InputState::Open(spec, offer, _) = editor.input() else { return };
    let text = |count: &usize| words::count(*count, "channel", "channels");
    let counts = offer.channels.clone();
    let (channels, list) = widgets::choice(ui, "Channels", 106.0, &spec.channels, counts, text);
    list.on_hover_text("Channels");
    let text = |rate: &u32| format!("{} kHz", f64::from(*rate) / 1000.0);
    let (rate, list) =
        widgets::choice(ui, "Sample rate", 92.0, &spec.rate, offer.rates.clone(), text);
    list.on_hover_text("Sample rate");
    if channels.is_some() || rate.is_some() {
        let (channels, rate) = (channels.or(chosen.channels), rate.or(chosen.rate));
        scene.send(RecordCommand::Input(InputChoice { channels, rate, ..chosen.clone() }));
    }
}

fn status(ui: &mut Ui, scene: Scene) {
    let (editor, colours) = (scene.editor, scene.colours);
    let (text, colour) = match (editor.input(), editor.dropped()) {
        (InputState::Failed(cause), _) => {
            scene.on_click(ui.button("Try again"), RecordCommand::Arm(true));
            (cause.clone(), colours.bad)
        }
        (InputState::Opening(_), _) => ("Opening…".into(), colours.weak_text),
        (_, Some((0, _))) => ("No input dropped".into(), colours.weak_text),
        (_, Some((count, lost))) => {
            let places = words::count(count, "place", "places");
            (format!("Input dropped in {places}: {lost}, marked in the take"), colours.bad)
        }
        (_, None) => {
            let folder = editor.recording_folder();
            let name = RichText::new(format!("Into “{}”", words::file_name(&folder))).weak();
            let button = ui.add(Button::new(name).truncate().frame_when_inactive(false));
            let about = format!("New takes go to {}. Click to change.", folder.display());
            let button = button.accessible_name(Action::RecordInto.name());
            return scene.on_click(button.on_hover_text(about), Action::RecordInto);
        }
    };
    ui.add(Label::new(RichText::new(text).color(colour)).truncate());
}
