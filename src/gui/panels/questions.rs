//! The places at which every pass departs from the score, listed until the user answers.

use eframe::egui::{Align, Layout, RichText, Ui};

use super::inspector::{list, notice, row, section};
use crate::editor::{GoCommand, ScoreCommand};
use crate::gui::{Scene, words};
use crate::take::SlipKind;

/// The answers: whether each says that the score is wrong, its name, and its tooltip.
const ANSWERS: [(bool, &str, &str); 2] = [
    (false, "Mistake", "The score is right: count it as a slip in every pass"),
    (true, "Misprint", "The players are right: no pass has a slip here"),
];

pub fn inspect(ui: &mut Ui, scene: Scene) {
    let questions = &scene.editor.coverage().questions;
    let Some(score) = scene.editor.score().filter(|_| !questions.is_empty()) else { return };
    section(ui, "Misprint or mistake?", |ui| {
        notice(ui, scene.colours.doubt, "Every pass departs from the score here.");
        list(ui, "questions", questions, |ui, slip| {
            let (place, pitch) = (score.label(slip.position), slip.pitch.map(words::pitch));
            let added = if slip.kind == SlipKind::Extra { "+" } else { "" };
            let text = format!("{place}  {added}{}", pitch.unwrap_or_default());
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    for (is_misprint, name, about) in ANSWERS {
                        let button =
                            ui.small_button(name).accessible_name(format!("{name} at {place}"));
                        let answer = ScoreCommand::Answer(vec![*slip], is_misprint);
                        scene.on_click(button.on_hover_text(about), answer);
                    }
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        let sign = RichText::new("?").color(scene.colours.doubt);
                        let response = row(ui, false, sign, text, RichText::new(""));
                        if response.on_hover_text("Go there").clicked() {
                            scene.send(GoCommand::Position(slip.position));
                        }
                    });
                });
            });
        });
    });
}
