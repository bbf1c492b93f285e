//! The menus, the transport and the readout.

use eframe::egui::{
    Align, Button, Frame, Label, Layout, Margin, MenuBar, ProgressBar, RichText, Sense, Ui, vec2,
};

use crate::device::Speed;
use crate::editor::{FileCommand, GoCommand, Workspace};
use crate::gui::commands::actions::{Action, Menu};
use crate::gui::draw::{theme, widgets};
use crate::gui::{Scene, recording, words};
use crate::text::clock;

/// The widths, in points, below which the aids to listening and then the ways to arrange the rows
/// are left to the menus, so that the readout has room.
const WIDE: f32 = 1140.0;
const NARROW: f32 = 960.0;
/// Where the switch between workspaces begins: beyond the widest menus, so that it never moves.
const WORKSPACES_AT: f32 = 420.0;

pub fn show(ui: &mut Ui, scene: Scene) {
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        ui.spacing_mut().item_spacing.x = 2.0;
        for menu in Menu::bar(scene.editor.workspace()) {
            ui.menu_button(menu.name, |ui| items(ui, scene, menu));
        }
        ui.add_space((ui.max_rect().left() + WORKSPACES_AT - ui.cursor().left()).max(12.0));
        workspaces(ui, scene);
        ui.spacing_mut().item_spacing.x = 6.0;
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            activity(ui, scene);
            recording::show_watch(ui, scene);
        });
    });
    if scene.editor.is_empty() {
        return;
    }
    let row = vec2(ui.available_width(), 30.0);
    ui.allocate_ui_with_layout(row, Layout::left_to_right(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        transport(ui, scene);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            widgets::button(ui, scene, Action::Inspector, "Inspector");
            widgets::button(ui, scene, Action::TempoTab, "Tempo");
            widgets::button(ui, scene, Action::Matrix, "Matrix");
            if ui.content_rect().width() >= NARROW {
                widgets::button(ui, scene, Action::OwnTime, "Own time");
                widgets::button(ui, scene, Action::OnlyCovering, "Covering");
            }
            ui.add_space(8.0);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| readout(ui, scene));
        });
    });
}

fn items(ui: &mut Ui, scene: Scene, menu: &Menu) {
    ui.spacing_mut().item_spacing.y = 1.0;
    for (index, group) in menu.groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        for action in *group {
            widgets::menu_item(ui, scene, *action);
        }
        let recent = &scene.editor.settings().recent;
        if group.contains(&Action::Open) && !recent.is_empty() {
            submenu(ui, "Recent projects", |ui| recent_projects(ui, scene));
        }
    }
    for (index, menu) in menu.submenus().enumerate() {
        if index == 0 {
            ui.separator();
        }
        submenu(ui, menu.name, |ui| items(ui, scene, menu));
    }
}

fn submenu(ui: &mut Ui, name: &str, content: impl FnOnce(&mut Ui)) {
    let indent = RichText::new("✓").color(eframe::egui::Color32::TRANSPARENT);
    ui.menu_button((indent, name), content).response.accessible_name(format!("{name} submenu"));
}

/// Shows the switch between the workspaces.
fn workspaces(ui: &mut Ui, scene: Scene) {
    Frame::NONE.fill(scene.colours.canvas).corner_radius(4).show(ui, |ui| {
        ui.spacing_mut().button_padding.x = 12.0;
        for (action, name) in [
            (Action::RecordingWorkspace, "Recording"),
            (Action::EditingWorkspace, "Editing"),
            (Action::StudyWorkspace, "Study"),
        ] {
            widgets::control(ui, scene, action, Button::selectable(action.is_on(scene), name));
        }
    });
}

pub fn recent_projects(ui: &mut Ui, scene: Scene) {
    for path in &scene.editor.settings().recent {
        let button = Button::new(words::file_name(path)).frame_when_inactive(false);
        let button = ui.add(button).on_hover_text(path.display().to_string());
        scene.on_click(button, FileCommand::Open(vec![path.clone()]));
    }
}

fn activity(ui: &mut Ui, scene: Scene) {
    let Some((name, fraction)) = scene.editor.activity() else { return };
    if scene.editor.is_delivering() {
        widgets::button(ui, scene, Action::CancelDelivery, "Cancel");
    } else if scene.editor.is_aligning() {
        widgets::button(ui, scene, Action::CancelAligning, "Cancel");
    }
    let bar = ProgressBar::new(fraction).desired_width(130.0).desired_height(6.0);
    ui.add(bar.fill(scene.colours.accent)).accessible_name("Progress");
    ui.weak(name);
}

fn transport(ui: &mut Ui, scene: Scene) {
    let playing = scene.editor.is_playing();
    let play = Button::new(if playing { "■  Stop" } else { "▶  Play" }).min_size(vec2(72.0, 22.0));
    ui.add_enabled_ui(!scene.editor.is_recording(), |ui| {
        widgets::control(ui, scene, Action::PlayOrStop, play.selected(playing));
    });
    let workspace = scene.editor.workspace();
    if workspace == Workspace::Recording || scene.editor.is_recording() {
        recording::button(ui, scene);
    }
    widgets::button(ui, scene, Action::PlayInTurn, "In turn");
    widgets::button(ui, scene, Action::Loop, "Loop");
    // These change all that is heard, so they show for as long as they are on.
    match scene.editor.transport().speed {
        Speed::Full => {}
        Speed::ThreeQuarters => widgets::button(ui, scene, Action::Slow, "¾ speed"),
        Speed::Half => widgets::button(ui, scene, Action::Slow, "½ speed"),
    }
    if scene.editor.has_solo() {
        widgets::button(ui, scene, Action::EndSolo, "Solo");
    }
    ui.add_space(8.0);
    if ui.content_rect().width() < WIDE || workspace == Workspace::Recording {
        return;
    }
    widgets::button(ui, scene, Action::MatchLoudness, "Match");
    if workspace == Workspace::Study {
        widgets::button(ui, scene, Action::HearScore, "Synth");
        widgets::button(ui, scene, Action::HearClicks, "Clicks");
    }
    ui.add_space(8.0);
}

fn readout(ui: &mut Ui, scene: Scene) {
    let (editor, colours) = (scene.editor, scene.colours);
    let frame =
        Frame::NONE.fill(colours.canvas).corner_radius(4).inner_margin(Margin::symmetric(10, 2));
    frame.show(ui, |ui| {
        ui.set_width(ui.available_width().min(440.0));
        ui.spacing_mut().item_spacing.x = 8.0;
        let figure = |ui: &mut Ui, text: String, width: f32| {
            let layout = Layout::left_to_right(Align::Center);
            ui.allocate_ui_with_layout(vec2(width, 22.0), layout, |ui| {
                ui.set_min_width(width);
                ui.label(RichText::new(text).font(theme::strong(16.0)));
            });
        };
        if let Some(score) = editor.score() {
            let is_between_passes = editor.hearing().is_some_and(|heard| heard.position.is_none());
            let bar =
                if is_between_passes { "–".into() } else { score.label(editor.position_here()) };
            ui.weak("bar");
            figure(ui, bar, 48.0);
        }
        let edit = editor.edit_clock();
        if let Some((name, time)) = edit {
            figure(ui, clock(time, 3), 84.0);
            ui.add(Label::new(name).truncate())
                .on_hover_text("The clock shows the time in its file");
        }
        // In an edit, the take matters only while it sounds.
        let is_meant = edit.is_none() || editor.hearing().is_some() && ui.available_width() > 80.0;
        let Some(take) = editor.active_take().filter(|_| is_meant) else { return };
        if edit.is_none() {
            figure(ui, clock(editor.time_here(), 3), 84.0);
        }
        let (dot, _) = ui.allocate_exact_size(vec2(8.0, 8.0), Sense::hover());
        ui.painter().circle_filled(dot.center(), 4.0, colours.take(take.colour));
        let name = editor.active_lane().map_or(take.name.clone(), |lane| lane.name());
        ui.add(Label::new(name).truncate());
        if editor.is_recording() {
            let (state, colour) = recording::following(scene);
            let state = RichText::new(state).font(theme::strong(13.0)).color(colour);
            ui.add(Label::new(state).truncate());
        }
    });
}

/// Shows the score's name, as a choice if there are several.
pub fn score_choice(ui: &mut Ui, scene: Scene) {
    let (editor, Some(shown)) = (scene.editor, scene.editor.score()) else { return };
    if editor.decisions().listed_scores().count() == 1 {
        ui.add(Label::new(RichText::new(&shown.name).font(theme::strong(13.0))).truncate());
        return;
    }
    let (all, width) = (editor.decisions().listed_scores().map(|(id, _)| id), ui.available_width());
    let name = |id: &usize| editor.decisions().scores[*id].score().name.clone();
    let (picked, list) =
        widgets::choice(ui, "Shown score", width, &editor.selection().score, all, name);
    list.on_hover_text(Action::NextScore.tooltip(ui));
    if let Some(id) = picked {
        scene.send(GoCommand::Score(id));
    }
}
