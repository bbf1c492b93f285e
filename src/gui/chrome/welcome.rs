//! The empty window, which says what to do next.

use eframe::egui::{Align, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use super::toolbar;
use crate::gui::draw::{theme, widgets};
use crate::gui::{Action, Scene, launch};

pub fn show(ui: &mut Ui, scene: Scene) {
    let column = Rect::from_center_size(ui.max_rect().center(), vec2(480.0, 380.0));
    let ui =
        &mut ui.new_child(UiBuilder::new().max_rect(column).layout(Layout::top_down(Align::Min)));
    let verb = if launch::takes_drops() { "Drop" } else { "Open" };
    ui.label(RichText::new(format!("{verb} a score and its takes")).font(theme::strong(24.0)));
    ui.add_space(6.0);
    ui.weak(
        "A score is a MIDI or MusicXML file. Takes are sound files, or a whole day's folder. \
         Attacca finds every pass and lays it under the bars that it plays.",
    );
    ui.weak("No score? Open the takes, and let one of them stand in for it.");
    ui.weak("To record, open the score and press F9, or watch another program's folder.");
    if !launch::takes_drops() {
        ui.weak("Dropping files needs XWayland, which is not running.");
    }
    ui.add_space(14.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().button_padding = vec2(14.0, 7.0);
        widgets::button(ui, scene, Action::Open, "Open files…");
        widgets::button(ui, scene, Action::OpenFolder, "Open a folder…");
        widgets::button(ui, scene, Action::Shortcuts, "Keys and mouse");
    });
    ui.add_space(22.0);
    if scene.editor.settings().recent.is_empty() {
        ui.weak("To look around first, run “attacca demo”.");
    } else {
        widgets::heading(ui, "Recent projects");
        ui.spacing_mut().item_spacing.y = 0.0;
        toolbar::recent_projects(ui, scene);
    }
}
