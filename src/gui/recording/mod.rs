//! The strip of the open input, and what else the window shows of recording and watching.

mod meter;

use eframe::egui::{
    Align, Button, Color32, ComboBox, Frame, Label, Layout, Margin, Panel, RichText, Ui, vec2,
};

use super::commands::actions::Action;
use super::draw::widgets;
use super::{Outbox, Scene, words};
use crate::audio::Spec;
use crate::device::{InputChoice, Offer};
use crate::editor::{Input, Recording};
use crate::follow::State;

pub fn show_strip(ui: &mut Ui, scene: Scene, outbox: &mut Outbox) {
    let editor = scene.editor;
    if *editor.input() == Input::Closed {
        return;
    }
    let frame = Frame::NONE.fill(scene.colours.panel).inner_margin(Margin::symmetric(10, 4));
    Panel::top("input").frame(frame).show(ui, |ui| {
        let row = vec2(ui.available_width(), 28.0);
        ui.allocate_ui_with_layout(row, Layout::left_to_right(Align::Center), |ui| {
            ui.add_enabled_ui(!editor.is_recording(), |ui| choices(ui, scene, outbox));
            if matches!(editor.input(), Input::Open(..)) {
                meter::show(ui, scene, outbox);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if !editor.is_recording() {
                    if ui.button("Close").on_hover_text(Action::Arm.tooltip(ui)).clicked() {
                        outbox.act(Action::Arm);
                    }
                    widgets::button(ui, scene, Action::RecordFrom, "From a bar…", outbox);
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    status(ui, scene, outbox)
                });
            });
        });
    });
}

pub fn button(ui: &mut Ui, scene: Scene, outbox: &mut Outbox) {
    let (colours, is_on) = (scene.colours, scene.editor.is_rolling());
    let button = match is_on {
        true => Button::new(RichText::new("■  Stop").color(colours.canvas)).fill(colours.bad),
        false => Button::new((RichText::new("●").color(colours.bad), "Record")),
    };
    let response = ui.add(button.min_size(vec2(76.0, 22.0))).accessible_name(Action::Record.name());
    if response.on_hover_text(Action::Record.tooltip(ui)).clicked() {
        outbox.act(Action::Record);
    }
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

/// For a row that runs from right to left.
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

fn choices(ui: &mut Ui, scene: Scene, outbox: &mut Outbox) {
    let (editor, chosen) = (scene.editor, &scene.editor.settings().input);
    let text = |name: &Option<String>| name.clone().unwrap_or("The system's input".into());
    let names = [None].into_iter().chain(editor.inputs().iter().cloned().map(Some));
    let (name, is_opened) = choose(ui, "Input", 190.0, &chosen.name, names, text);
    if is_opened {
        outbox.send(Recording::ListInputs);
    }
    let mut choice = name.map(|name| InputChoice { name, ..InputChoice::default() });
    if let Input::Open(Spec { rate, channels, .. }, Offer { channels: counts, rates, .. }) =
        editor.input()
    {
        let text = |count: &usize| words::count(*count, "channel", "channels");
        let (channels, _) = choose(ui, "Channels", 106.0, channels, counts.iter().copied(), text);
        let text = |rate: &u32| format!("{} kHz", f64::from(*rate) / 1000.0);
        let (rate, _) = choose(ui, "Sample rate", 92.0, rate, rates.iter().copied(), text);
        choice = choice
            .or(channels.map(|_| InputChoice { channels, ..chosen.clone() }))
            .or(rate.map(|_| InputChoice { rate, ..chosen.clone() }));
    }
    choice.into_iter().for_each(|choice| outbox.send(Recording::Input(choice)));
}

/// Gives what was picked, and whether the list has just been opened.
fn choose<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    chosen: &T,
    mut all: impl Iterator<Item = T>,
    text: impl Fn(&T) -> String,
) -> (Option<T>, bool) {
    let list = ComboBox::from_id_salt(name).width(width).truncate().selected_text(text(chosen));
    let shown = ui.allocate_ui(vec2(width, 22.0), |ui| {
        list.show_ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Extend);
            all.find(|one| ui.selectable_label(one == chosen, text(one)).clicked())
        })
    });
    let response = shown.inner.response.accessible_name(name).on_hover_text(name);
    (shown.inner.inner.flatten(), response.clicked())
}

fn status(ui: &mut Ui, scene: Scene, outbox: &mut Outbox) {
    let (editor, colours) = (scene.editor, scene.colours);
    let (text, colour) = match (editor.input(), editor.dropped()) {
        (Input::Failed(cause), _) => {
            if ui.button("Try again").clicked() {
                outbox.send(Recording::Arm(true));
            }
            (cause.clone(), colours.bad)
        }
        (Input::Opening, _) => ("Opening…".into(), colours.weak_text),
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
            if button.accessible_name(Action::RecordInto.name()).on_hover_text(about).clicked() {
                outbox.act(Action::RecordInto);
            }
            return;
        }
    };
    ui.add(Label::new(RichText::new(text).color(colour)).truncate());
}
