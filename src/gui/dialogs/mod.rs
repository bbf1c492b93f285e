//! Questions, settings and the shortcut sheet.

mod file_browser;
mod file_chooser;
mod prompt;

use std::ops::Range;

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{
    Align, Button, Context, Frame, Grid, Id, Key, Label, Layout, Modal, Response, RichText, Slider,
    TextEdit, Ui,
};

pub use file_chooser::{FileChooser, FileRequest};
pub use prompt::Prompt;

use super::commands::palette::{self, Palette};
use super::draw::{theme, widgets};
use super::{Action, Request, Scene, comp, words};
use crate::editor::{Delivery, FileCommand, Leaving, PlayCommand, RecordCommand, WorkAtRisk};
use crate::time::Seconds;

/// A dialog that the user has opened.
pub enum Dialog {
    Ask(Prompt),
    Palette(Palette),
    Shortcuts,
    Sound,
    Deliver(Delivery),
    Album(crate::ops::AlbumOptions),
    Log,
}

impl Dialog {
    /// Shows the dialog, and returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: Scene) -> bool {
        match self {
            Self::Ask(prompt) => prompt.show(context, scene),
            Self::Palette(palette) => {
                modal(context, "Find a command", 480.0, |ui| palette.show(ui, scene))
            }
            Self::Shortcuts => {
                let width = (context.content_rect().width() - 80.0).min(1180.0);
                modal(context, Action::Shortcuts.name(), width, palette::shortcut_sheet)
            }
            Self::Deliver(delivery) => comp::ask_about_delivery(context, scene, delivery),
            Self::Album(options) => super::album::ask_about_writing(context, scene, options),
            Self::Sound => modal(context, "Sound settings", 440.0, |ui| sound(ui, scene)),
            Self::Log => modal(context, "The log", 440.0, log),
        }
    }
}

/// Shows a dialog that stays open while `content` returns true, until Escape or a click outside.
pub fn modal(
    context: &Context,
    title: &str,
    width: f32,
    content: impl FnOnce(&mut Ui) -> bool,
) -> bool {
    show_modal(context, Modal::new(Id::unique(title)), title, width, content)
}

fn show_modal(
    context: &Context,
    modal: Modal,
    title: &str,
    width: f32,
    content: impl FnOnce(&mut Ui) -> bool,
) -> bool {
    let frame = Frame::popup(&context.global_style()).inner_margin(16);
    let shown = modal.frame(frame).show(context, |ui| {
        ui.set_width(width);
        ui.label(RichText::new(title).font(theme::strong(15.0)));
        ui.add_space(6.0);
        content(ui)
    });
    shown.inner && !shown.should_close()
}

/// A row of buttons at the right, the usual answer first. Enter gives it too, unless Tab has
/// reached another. Returns the index of the answer.
pub fn answers(ui: &mut Ui, names: &[&str]) -> Option<usize> {
    ui.add_space(10.0);
    let row = eframe::egui::vec2(ui.available_width(), 24.0);
    let clicked = ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().button_padding.x = 14.0;
        let button = |(index, name): (usize, &&str)| {
            let (button, fill) = (Button::new(*name), ui.visuals().selection.bg_fill);
            ui.add(if index == 0 { button.fill(fill) } else { button }).clicked()
        };
        names.iter().enumerate().map(button).collect::<Vec<_>>()
    });
    let entered = ui.input(|input| input.key_pressed(Key::Enter)) && !ui.any_popup_open();
    clicked.inner.iter().position(|clicked| *clicked).or(entered.then_some(0))
}

/// A field that has the keyboard unless Tab has taken it elsewhere.
pub fn field(ui: &mut Ui, name: &str, text: &mut String, select: Option<Range<usize>>) -> Response {
    let id = Id::unique(("field", name));
    if let Some(select) = &select {
        let mut state = TextEdit::load_state(ui, id).unwrap_or_default();
        let range = CCursorRange::two(CCursor::new(select.start), CCursor::new(select.end));
        state.cursor.set_char_range(Some(range));
        TextEdit::store_state(ui, id, state);
    }
    if select.is_some() || ui.memory(|memory| memory.focused().is_none()) {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let edit = TextEdit::singleline(text).id(id).desired_width(f32::INFINITY).margin(5);
    ui.add(edit.return_key(None)).accessible_name(name)
}

fn sound(ui: &mut Ui, scene: Scene) -> bool {
    let settings = scene.editor.settings();
    Grid::new("sound").num_columns(2).spacing([16.0, 10.0]).show(ui, |ui| {
        ui.label("Output");
        let names =
            [None].into_iter().chain(scene.editor.transport().outputs.iter().cloned().map(Some));
        let text = |name: &Option<String>| name.clone().unwrap_or("The system's choice".into());
        if let (Some(name), _) = widgets::choice(ui, "Output", 320.0, &settings.output, names, text)
        {
            scene.send(PlayCommand::Output(name));
        }
        ui.end_row();

        ui.label("Pre-roll");
        ui.spacing_mut().slider_width = 250.0;
        let slider = |ui: &mut Ui, value: &mut f64| {
            ui.add(Slider::new(value, 0.0..=8.0).step_by(0.25).suffix(" s"))
        };
        if let Some(length) = widgets::settled(ui, "Pre-roll", settings.pre_roll.0, slider) {
            scene.send(PlayCommand::PreRoll(Seconds(length)));
        }
        ui.end_row();

        ui.label("Synthesizer");
        ui.horizontal(|ui| {
            let font = settings.sound_font.as_deref();
            scene.on_click(ui.radio(font.is_none(), "Built in"), PlayCommand::SoundFont(None));
            let own =
                ui.radio(font.is_some(), font.map_or("A SoundFont…".into(), words::file_name));
            let choose = |path| PlayCommand::SoundFont(Some(path));
            scene.on_click(own, FileRequest::file("Choose a SoundFont (.sf2)", choose));
        });
    });
    answers(ui, &["Done"]).is_none()
}

fn log(ui: &mut Ui) -> bool {
    let path = crate::logging::log_file().display().to_string();
    ui.label("Errors are written to this file, which exists only once something has gone wrong.");
    ui.add(Label::new(RichText::new(&path).strong()).selectable(true));
    let answer = answers(ui, &["Close", "Copy the path"]);
    if answer == Some(1) {
        ui.copy_text(path);
    }
    answer != Some(0)
}

/// Asks what becomes of work that would be lost.
pub fn ask_about_work(context: &Context, scene: Scene, work: WorkAtRisk) {
    use FileCommand::{
        DiscardAbandoned, KeepAbandoned, Leave, LeaveUnsaved, Replace, Stay, StopWriting,
    };
    let escape = if matches!(work, WorkAtRisk::Abandoned(_)) { KeepAbandoned } else { Stay };
    let (title, text, mut choices): (_, String, Vec<(_, Request)>) = match work {
        WorkAtRisk::Take => (
            "Stop recording?",
            "A take is being recorded. If you stop, all of it so far is kept.".into(),
            vec![("Keep recording", Stay.into()), ("Stop and close", RecordCommand::Stop.into())],
        ),
        WorkAtRisk::Writing => (
            "Files are being written",
            "The project closes as soon as the render or export is done.".into(),
            vec![("Don't close", Stay.into()), ("Stop writing and close", StopWriting.into())],
        ),
        WorkAtRisk::Unsaved => (
            "Save your work?",
            format!("“{}” has changes that are not saved.", words::project_name(scene.editor)),
            vec![
                ("Save", Action::Save.into()),
                ("Cancel", Stay.into()),
                ("Don't save", LeaveUnsaved.into()),
            ],
        ),
        WorkAtRisk::NotOurs(paths) => {
            const MOST_NAMED: usize = 6;
            let mut lines: Vec<_> =
                paths.iter().take(MOST_NAMED).map(|it| words::file_name(it)).collect();
            lines.extend(
                (paths.len() > MOST_NAMED)
                    .then(|| format!("and {} more", paths.len() - MOST_NAMED)),
            );
            let (title, them) = if paths.len() > 1 {
                ("Replace these files?", "them")
            } else {
                ("Replace this file?", "it")
            };
            let why = format!("Attacca did not write {them}, or someone has changed {them} since.");
            let choices = vec![("Cancel", Stay.into()), ("Replace", Replace.into())];
            (title, format!("{}\n\n{why} Replacing can't be undone.", lines.join("\n")), choices)
        }
        WorkAtRisk::SavedElsewhere => (
            "The project was changed elsewhere",
            format!(
                "Another program has saved “{}” since you opened it. Saving over it would lose those changes.",
                words::project_name(scene.editor)
            ),
            vec![
                ("Save as…", Action::SaveAs.into()),
                ("Cancel", Stay.into()),
                ("Save over it", Replace.into()),
            ],
        ),
        WorkAtRisk::Abandoned(origin) => {
            let name = origin.map_or("an untitled project".into(), |path| words::file_name(&path));
            let text = format!("Attacca stopped with unsaved changes to {name}. They were kept.");
            let choices = [
                ("Recover", Leave(Leaving::Recover)),
                ("Later", KeepAbandoned),
                ("Discard", DiscardAbandoned),
            ];
            ("Recover your work?", text, choices.map(|(name, it)| (name, it.into())).into())
        }
    };
    let stays = modal(context, title, 400.0, |ui| {
        ui.label(text);
        if let Some(answer) = answers(ui, &choices.iter().map(|it| it.0).collect::<Vec<_>>()) {
            scene.send(choices.remove(answer).1);
        }
        true
    });
    if !stays {
        scene.send(escape);
    }
}
