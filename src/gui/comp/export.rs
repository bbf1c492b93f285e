//! The part of the delivery dialog that is about an export.

use eframe::egui::Ui;

use super::delivery::choice;
use crate::editor::Delivery;
use crate::formats::daw::{DawFormat, ExportOptions, SOUND_FOLDER};
use crate::gui::Scene;

const HANDLES: [(u16, &str); 5] = [(1, "1 s"), (2, "2 s"), (5, "5 s"), (10, "10 s"), (30, "30 s")];

/// The rows of the dialog's grid.
pub fn choices(ui: &mut Ui, scene: Scene, delivery: &mut Delivery) {
    let dialog = (scene, delivery.title);
    let formats = DawFormat::ALL.map(|(_, name, extension)| (extension, name));
    choice(ui, dialog, "Format", &mut delivery.extension, &formats);
    if scene.editor.decisions().movements().len() > 1 {
        let scopes = [(true, "The whole album"), (false, "This comp alone")];
        choice(ui, dialog, "Music", &mut delivery.every_score, &scopes);
    }
    let (format, options) = (format_of(delivery), &mut delivery.export);
    if format.is_project() {
        let sounds = [(false, "Leave it where it is"), (true, "Collect it, to be sent")];
        choice(ui, dialog, "Sound", &mut options.collects, &sounds);
        if options.collects {
            choice(ui, dialog, "Handles", &mut options.handle_seconds, &HANDLES);
        }
    }
    if format == DawFormat::OpenTimeline {
        let names =
            ExportOptions::FRAME_RATES.map(|it| (it, format!("{it} frames a second, for FCP XML")));
        let mut rates = vec![(None, "Samples, for AAF")];
        rates.extend(names.iter().map(|(rate, name)| (Some(*rate), name.as_str())));
        choice(ui, dialog, "Count in", &mut options.frame_rate, &rates);
    }
}

/// Says what the choices come to.
pub fn explain(ui: &mut Ui, delivery: &Delivery, is_album: bool) {
    let format = format_of(delivery);
    let purpose = match format {
        DawFormat::DawProject => "For Cubase, Studio One and Bitwig Studio. ",
        DawFormat::OpenTimeline => "Convert it with otioconvert, as to AAF for Pro Tools. ",
        DawFormat::Ardour => "Give it a folder of its own, which Ardour fills. ",
        _ => "",
    };
    let outcome = match format {
        _ if format.is_printed() && is_album => "Each score gets a file.".into(),
        _ if format.is_printed() => return,
        DawFormat::AudacityLabels if is_album => "They fit the album's continuous file.".into(),
        DawFormat::AudacityLabels => "They fit the comp's render.".into(),
        _ if delivery.export.collects => format!(
            "The sound that the edit uses is copied to “{SOUND_FOLDER}” beside the project. \
             Send both. The other takes stay here."
        ),
        _ => format!(
            "The project points at your recordings. Any sound that it can't play from them is \
             copied to “{SOUND_FOLDER}” beside it."
        ),
    };
    ui.add_space(6.0);
    ui.weak(format!("{purpose}{outcome}"));
}

fn format_of(delivery: &Delivery) -> DawFormat {
    let chosen = DawFormat::ALL.iter().find(|format| format.2 == delivery.extension);
    chosen.map_or(DawFormat::Reaper, |format| format.0)
}
