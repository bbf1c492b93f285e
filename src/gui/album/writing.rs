//! The choices before writing the album.

use eframe::egui::{Context, Grid};

use crate::editor::AlbumCommand;
use crate::gui::comp::{RATES, choice};
use crate::gui::{FileRequest, Scene, dialogs};
use crate::ops::AlbumOptions;

const TITLE: &str = "Write the album";

/// Shows the dialog, and returns whether it stays open.
pub fn ask(context: &Context, scene: Scene, options: &mut AlbumOptions) -> bool {
    dialogs::modal(context, TITLE, 360.0, |ui| {
        ui.weak("A file for each track, one for all with its cue sheet, and a report.");
        ui.add_space(4.0);
        Grid::new("album options").num_columns(2).spacing([16.0, 8.0]).show(ui, |ui| {
            let uses =
                [(false, "Download or streaming"), (true, "CD: 44.1 kHz, 16 bits, with DDP")];
            choice(ui, (scene, TITLE), "For", &mut options.is_cd, &uses);
            choice(
                ui,
                (scene, TITLE),
                "Format",
                &mut options.is_flac,
                &[(false, "Broadcast WAV"), (true, "FLAC")],
            );
            if !options.is_cd {
                choice(ui, (scene, TITLE), "Rate", &mut options.rate, &RATES);
                choice(
                    ui,
                    (scene, TITLE),
                    "Depth",
                    &mut options.has_16_bits,
                    &[(false, "24 bits"), (true, "16 bits")],
                );
            }
        });
        let answer = dialogs::answers(ui, &["Choose a folder…", "Cancel"]);
        if answer == Some(0) {
            let chosen = *options;
            scene.send(FileRequest::folder(TITLE, move |folder| {
                AlbumCommand::Write(chosen, folder)
            }));
        }
        answer.is_none()
    })
}
