//! Questions, settings and the shortcut sheet.

pub mod file_browser;
pub mod file_chooser;

use std::ops::Range;

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{
    Align, Align2, Color32, ComboBox, Context, Frame, Grid, Id, Key, Layout, Modal, Response,
    RichText, Slider, TextEdit, Ui,
};

use super::commands::actions::Action;
use super::commands::palette::{self, Palette};
use super::draw::theme;
use super::{Outbox, Scene, words};
use crate::editor::{
    Audition, Command, Comping, Correction, Cutting, Delivery, Editor, Filing, Go, Marking, Mend,
    Recording, TakeEdit,
};
use crate::error::{Error, Result};
use crate::take::{Place, TakeId};
use crate::time::Seconds;
use file_chooser::Purpose;

pub enum Dialog {
    Ask(Prompt),
    Palette(Palette),
    Shortcuts,
    Sound,
    Deliver(Delivery),
}

/// A question that a line of text answers.
pub enum Question {
    GoTo,
    TakeName,
    /// On the mark over these times.
    Note(Range<Seconds>),
    /// On the bar played at this moment of a take that is being recorded.
    NoteAt(TakeId, Seconds),
    RecordFrom,
    MovePass,
    AddPass,
    BarNumber,
    Pickup,
    CompName,
    Pause,
}

pub struct Prompt {
    question: Question,
    text: String,
    /// The characters to select when the prompt first shows.
    select: Option<Range<usize>>,
    problem: Option<Error>,
}

impl Dialog {
    /// Typing replaces `text`.
    pub fn ask(question: Question, text: String) -> Self {
        Self::Ask(Prompt { question, select: Some(0..text.chars().count()), text, problem: None })
    }

    /// Typing goes on after `typed`.
    pub fn go_to(typed: String) -> Self {
        let select = Some(typed.chars().count()..typed.chars().count());
        Self::Ask(Prompt { question: Question::GoTo, text: typed, select, problem: None })
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: Scene, outbox: &mut Outbox) -> bool {
        match self {
            // Out of the way of the take that is being recorded.
            Self::Ask(prompt @ Prompt { question: Question::NoteAt(..), .. }) => {
                let (title, id) = (prompt.question.title(), Id::unique("corner"));
                let corner = Modal::default_area(id).anchor(Align2::RIGHT_BOTTOM, [-12.0, -12.0]);
                let modal = Modal::new(id).area(corner).backdrop_color(Color32::TRANSPARENT);
                let (is_cancelled, stops) = context.input(|input| {
                    let is_stop = |event| Action::of_event(event) == Some(Action::Record);
                    (input.key_pressed(Key::Escape), input.events.iter().any(is_stop))
                });
                let mut is_unanswered = true;
                let stays = show_modal(context, modal, title, 360.0, |ui| {
                    is_unanswered = prompt.show(ui, scene, outbox);
                    is_unanswered && !stops
                });
                // The window looks live, so a click on it must not cost the note.
                if !stays && is_unanswered && !is_cancelled {
                    prompt.submit(scene, outbox);
                }
                if stops {
                    outbox.send(Recording::Stop);
                }
                stays
            }
            Self::Ask(prompt) => {
                modal(context, prompt.question.title(), 360.0, |ui| prompt.show(ui, scene, outbox))
            }
            Self::Palette(palette) => {
                modal(context, "Find a command", 480.0, |ui| palette.show(ui, scene, outbox))
            }
            Self::Shortcuts => {
                let width = (context.content_rect().width() - 80.0).min(1180.0);
                modal(context, Action::Shortcuts.name(), width, palette::shortcut_sheet)
            }
            Self::Deliver(delivery) => {
                modal(context, Purpose::Deliver(*delivery).title(), 360.0, |ui| {
                    super::comp::ask_about_delivery(ui, scene, delivery, outbox)
                })
            }
            Self::Sound => modal(context, "Sound settings", 440.0, |ui| sound(ui, scene, outbox)),
        }
    }
}

/// Stays open while `content` returns true, until Escape or a click outside.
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
            let fill = (index == 0).then(|| ui.visuals().selection.bg_fill);
            let button = eframe::egui::Button::new(*name);
            ui.add(fill.into_iter().fold(button, |button, fill| button.fill(fill))).clicked()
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

impl Question {
    fn title(&self) -> &'static str {
        match self {
            Self::GoTo => "Go to",
            Self::TakeName => "Name of the take",
            Self::Note(_) => "Note on the mark",
            Self::NoteAt(..) => "Note on the bar",
            Self::RecordFrom => "Record a take that starts at",
            Self::MovePass => "Move the pass to start at",
            Self::AddPass => "The new pass starts at",
            Self::BarNumber => "Number of this bar",
            Self::Pickup => "Beats in the pickup",
            Self::CompName => "Name of the comp",
            Self::Pause => "Seconds to add to the pause",
        }
    }

    fn hint(&self) -> Option<&'static str> {
        match self {
            Self::GoTo | Self::RecordFrom | Self::MovePass | Self::AddPass => {
                Some("A bar (23), a bar and beat (23.2), or a rehearsal mark (B)")
            }
            Self::NoteAt(..) => Some("It marks the bar as bad, unless you marked it good"),
            Self::BarNumber => Some("The bars after it count on from here"),
            Self::Pickup => {
                Some("Such as 1 or 0.5; 0 for none. The bar lines move, the notes stay.")
            }
            Self::Pause => Some("Below 0 shortens it. Source points, if set, give the room tone."),
            Self::TakeName | Self::CompName | Self::Note(_) => None,
        }
    }

    fn command(&self, editor: &Editor, text: &str) -> Result<Command> {
        let no_number = || Error::Refused(format!("“{text}” is not a number that fits here"));
        Ok(match self {
            Self::GoTo => Go::Position(editor.find(text)?).into(),
            Self::TakeName => TakeEdit::Rename(text.into()).into(),
            Self::Note(times) => Marking::Annotate(times.clone(), text.into()).into(),
            Self::NoteAt(take, moment) => {
                Marking::AnnotateMoment(*take, *moment, text.into()).into()
            }
            Self::RecordFrom => Recording::Start(Some(editor.find(text)?)).into(),
            Self::MovePass => {
                let place = Place { score: editor.selection().score, position: editor.find(text)? };
                Correction::MovePass(place).into()
            }
            Self::AddPass => Correction::AddPass(editor.find(text)?).into(),
            Self::BarNumber => Mend::Renumber(text.parse().map_err(|_| no_number())?).into(),
            Self::CompName => Comping::Rename(text.into()).into(),
            Self::Pause => {
                let seconds = text.replace(',', ".").replace('−', "-").parse();
                Cutting::Pause(Seconds(seconds.map_err(|_| no_number())?)).into()
            }
            Self::Pickup => {
                Mend::Pickup(text.replace(',', ".").parse().map_err(|_| no_number())?).into()
            }
        })
    }
}

impl Prompt {
    fn show(&mut self, ui: &mut Ui, scene: Scene, outbox: &mut Outbox) -> bool {
        let select = if ui.is_sizing_pass() { self.select.clone() } else { self.select.take() };
        if field(ui, "Answer", &mut self.text, select).changed() {
            self.problem = None;
        }
        if let Some(problem) = &self.problem {
            ui.colored_label(scene.colours.bad, problem.to_string());
        } else if let Some(hint) = self.question.hint() {
            ui.weak(hint);
        }
        let answer = answers(ui, &["OK", "Cancel"]);
        if answer == Some(0) {
            self.submit(scene, outbox);
            return self.problem.is_some();
        }
        answer.is_none()
    }

    fn submit(&mut self, scene: Scene, outbox: &mut Outbox) {
        let command = self.question.command(scene.editor, self.text.trim());
        self.problem = command.map(|command| outbox.send(command)).err();
    }
}

fn sound(ui: &mut Ui, scene: Scene, outbox: &mut Outbox) -> bool {
    const SYSTEM: &str = "The system's choice";
    let settings = scene.editor.settings();
    Grid::new("sound").num_columns(2).spacing([16.0, 10.0]).show(ui, |ui| {
        let label = ui.label("Output");
        let choice = ComboBox::from_id_salt("output").width(320.0).truncate();
        let choice = choice.selected_text(settings.output.as_deref().unwrap_or(SYSTEM));
        let choice = choice.show_ui(ui, |ui| {
            for name in [None].into_iter().chain(scene.editor.outputs().iter().cloned().map(Some)) {
                let text = name.as_deref().unwrap_or(SYSTEM);
                if ui.selectable_label(name == settings.output, text).clicked() {
                    outbox.send(Audition::Output(name));
                }
            }
        });
        choice.response.labelled_by(label.id);
        ui.end_row();

        let (label, mut pre_roll) = (ui.label("Pre-roll"), settings.pre_roll);
        let slider = Slider::new(&mut pre_roll.0, 0.0..=8.0).step_by(0.25).suffix(" s");
        ui.spacing_mut().slider_width = 250.0;
        if ui.label_inputs_by(label.id, |ui| ui.add(slider)).changed() {
            outbox.send(Audition::PreRoll(pre_roll));
        }
        ui.end_row();

        ui.label("Synthesizer");
        ui.horizontal(|ui| {
            if ui.radio(settings.sound_font.is_none(), "Built in").clicked() {
                outbox.send(Audition::SoundFont(None));
            }
            let name =
                settings.sound_font.as_deref().map_or("A SoundFont…".into(), words::file_name);
            if ui.radio(settings.sound_font.is_some(), name).clicked() {
                outbox.choose(Purpose::SoundFont);
            }
        });
    });
    answers(ui, &["Done"]).is_none()
}

/// Asks what becomes of a running take, or of unsaved or abandoned work. Returns whether there is
/// a question.
pub fn ask_about_work(context: &Context, scene: Scene, outbox: &mut Outbox) -> bool {
    if scene.editor.asks_about_recording() {
        let stays = modal(context, "Stop recording?", 400.0, |ui| {
            ui.label("A take is being recorded. If you stop, all of it so far is kept.");
            let answer = answers(ui, &["Keep recording", "Stop and close"]);
            if answer == Some(1) {
                outbox.send(Recording::Stop);
            }
            answer != Some(0)
        });
        if !stays {
            outbox.send(Filing::Stay);
        }
    } else if scene.editor.asks_about_unsaved_work() {
        let stays = modal(context, "Save your work?", 400.0, |ui| {
            ui.label(format!(
                "“{}” has changes that are not saved.",
                words::project_name(scene.editor)
            ));
            match answers(ui, &["Save", "Cancel", "Don't save"]) {
                Some(0) => outbox.act(Action::Save),
                Some(1) => return false,
                Some(_) => outbox.send(Filing::LeaveUnsaved),
                None => {}
            }
            true
        });
        if !stays {
            outbox.send(Filing::Stay);
        }
    } else if let Some(origin) = scene.editor.abandoned_work() {
        let stays = modal(context, "Recover your work?", 400.0, |ui| {
            let name = origin.map_or("an untitled project".into(), |path| words::file_name(&path));
            ui.label(format!("Attacca stopped with unsaved changes to {name}. They were kept."));
            match answers(ui, &["Recover", "Later", "Discard"]) {
                Some(0) => outbox.send(Filing::Leave(crate::editor::Leaving::Recover)),
                Some(1) => return false,
                Some(_) => outbox.send(Filing::DiscardAbandoned),
                None => {}
            }
            true
        });
        if !stays {
            outbox.send(Filing::KeepAbandoned);
        }
    } else {
        return false;
    }
    true
}
