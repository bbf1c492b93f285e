//! The choices before rendering or exporting.

use eframe::egui::{Context, Grid, Ui};

use super::export;
use crate::audio::SampleFormat::{Float, Int};
use crate::editor::{CompCommand, Delivery};
use crate::gui::draw::widgets;
use crate::gui::{FileRequest, Request, Scene, dialogs, words};
use crate::ops::Microphones::{Apart, Monitor, Together};
use crate::ops::Scope;
use crate::text::clock;

pub const RATES: [(Option<u32>, &str); 6] = [
    (None, "As recorded"),
    (Some(44_100), "44.1 kHz"),
    (Some(48_000), "48 kHz"),
    (Some(88_200), "88.2 kHz"),
    (Some(96_000), "96 kHz"),
    (Some(192_000), "192 kHz"),
];

/// Shows the dialog, and returns whether it stays open.
pub fn ask(context: &Context, scene: Scene, delivery: &mut Delivery) -> bool {
    let title = delivery.title;
    dialogs::modal(context, title, 360.0, |ui| {
        let Some(view) = scene.editor.comp() else { return false };
        let is_of_all = scene.editor.export_scope(delivery) == Scope::Album;
        let is_album = is_of_all && delivery.render.is_none();
        ui.weak(match () {
            () if is_album => "Every movement, as the Album tab arranges them".into(),
            () if is_of_all => "The chosen comp of every movement".into(),
            () => format!("“{}”, {}", view.comp.name, clock(view.comp.duration(), 0)),
        });
        ui.add_space(4.0);
        Grid::new("delivery").num_columns(2).spacing([16.0, 8.0]).show(ui, |ui| {
            if delivery.render.is_some() {
                choice(
                    ui,
                    (scene, title),
                    "Format",
                    &mut delivery.extension,
                    &[("wav", "WAV"), ("flac", "FLAC"), ("opus", "Opus: small, in stereo")],
                );
            }
            if let Some(options) = delivery.render.as_mut().filter(|_| delivery.extension != "opus")
            {
                let microphones = [
                    (Together, "All in one file"),
                    (Apart, "A file for each"),
                    (Monitor, "The mixer's stereo mix"),
                ];
                choice(ui, (scene, title), "Microphones", &mut options.microphones, &microphones);
                choice(ui, (scene, title), "Rate", &mut options.rate, &RATES);
                let depths = [
                    (None, "As recorded"),
                    (Some(Int(16)), "16 bits"),
                    (Some(Int(24)), "24 bits"),
                    (Some(Float), "32-bit float"),
                ];
                choice(ui, (scene, title), "Depth", &mut options.format, &depths);
            }
            if delivery.render.is_none() {
                export::choices(ui, scene, delivery);
            } else if scene.editor.decisions().listed_scores().count() > 1 {
                let scores = [(false, "This one"), (true, "All, a file each")];
                choice(ui, (scene, title), "Movements", &mut delivery.every_score, &scores);
            }
        });
        if delivery.render.is_none() {
            export::explain(ui, delivery, is_album);
        }
        if delivery.render.is_some() {
            let number = scene
                .editor
                .revision_for(&Delivery { is_revision: true, ..*delivery })
                .map_or(1, |it| it.number);
            let keep = ui.checkbox(
                &mut delivery.is_revision,
                format!("It is for someone: keep it as revision {number}"),
            );
            keep.on_hover_text("Remarks on a revision find their bars, whatever you edit later");
        }
        let sure = view.faults.iter().filter(|fault| fault.kind.is_sure()).count();
        let comp = if is_of_all { "The comp that shows" } else { "It" };
        if sure > 0 {
            let faults = words::count(sure, "fault", "faults");
            ui.colored_label(scene.colours.bad, format!("{comp} has {faults}: see the inspector."));
        }
        if view.faults.len() > sure {
            let places = words::count(view.faults.len() - sure, "place", "places");
            ui.colored_label(scene.colours.doubt, format!("{comp} has {places} to check by ear."));
        }
        let answer = dialogs::answers(ui, &["Choose a file…", "Cancel"]);
        if answer == Some(0) {
            let chosen = *delivery;
            let request = FileRequest::file(title, move |path| CompCommand::Deliver(chosen, path));
            let number =
                scene.editor.revision_for(delivery).map(|sent| format!(" rev {}", sent.number));
            scene
                .send(request.for_writing(chosen.extension).named_with(number.unwrap_or_default()));
        }
        answer.is_none()
    })
}

/// A list of a dialog, which starts from what was chosen in it last time.
pub fn choice<T: Copy + PartialEq>(
    ui: &mut Ui,
    (scene, dialog): (Scene, &str),
    name: &str,
    value: &mut T,
    all: &[(T, &str)],
) {
    let key = format!("{dialog}: {name}");
    let last =
        all.iter().find(|it| scene.layout.choices.get(&key).is_some_and(|last| last == it.1));
    *value = last.map_or(*value, |it| it.0);
    ui.weak(name);
    let text = |one: &T| all.iter().find(|(own, _)| own == one).map_or("", |it| it.1).to_owned();
    if let (Some(picked), _) =
        widgets::choice(ui, name, 240.0, value, all.iter().map(|it| it.0), text)
    {
        scene.send(Request::Remember(key, text(&picked)));
    }
    ui.end_row();
}
