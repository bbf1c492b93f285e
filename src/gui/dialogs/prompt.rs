//! A question that a line of text answers.

use std::ops::Range;
use std::str::FromStr;

use eframe::egui::{Align2, Color32, Context, Id, Key, Modal, Ui};

use super::{answers, field, modal, show_modal};
use crate::editor::{Command, Editor, MarkCommand, RecordCommand, need, require};
use crate::error::{Error, Result};
use crate::gui::{Action, Scene};
use crate::take::Place;

type Parse = Box<dyn Fn(&Editor, &str) -> Result<Command>>;

/// A question, the answer so far, and the function that makes a command of it.
pub struct Prompt {
    title: String,
    hint: Option<&'static str>,
    parse: Parse,
    text: String,
    /// The characters to select when the prompt first shows.
    select: Option<Range<usize>>,
    problem: Option<Error>,
    /// Whether it keeps out of the way of the music, which goes on.
    is_in_corner: bool,
}

impl Prompt {
    fn new(title: &'static str, parse: Parse) -> Self {
        let (text, select) = (String::new(), Some(0..0));
        Self {
            title: title.into(),
            hint: None,
            parse,
            text,
            select,
            problem: None,
            is_in_corner: false,
        }
    }

    pub fn text<C: Into<Command>>(title: &'static str, to: impl Fn(String) -> C + 'static) -> Self {
        Self::new(title, Box::new(move |_, text| Ok(to(text.into()).into())))
    }

    pub fn number<N: FromStr + 'static, C: Into<Command> + 'static>(
        title: &'static str,
        to: fn(N) -> C,
    ) -> Self {
        let parse = move |_: &Editor, text: &str| {
            let number = text.replace(',', ".").replace('−', "-").parse().ok();
            Ok(to(need(number, &format!("“{text}” is not a number that fits here"))?).into())
        };
        Self::new(title, Box::new(parse))
    }

    /// Asks for a place in the shown score.
    pub fn place<C: Into<Command> + 'static>(title: &'static str, to: fn(Place) -> C) -> Self {
        let parse = move |editor: &Editor, text: &str| {
            Ok(to(Place { score: editor.selection().score, position: editor.find(text)? }).into())
        };
        let hint = "A bar (23), a bar and beat (23.2), or a rehearsal mark (B)";
        Self::new(title, Box::new(parse)).hint(hint)
    }

    /// Asks for a place to go to. Typing goes on after `text`.
    pub fn go_to(text: String) -> Self {
        let select = Some(text.chars().count()..text.chars().count());
        let hint = "A bar (23), a beat (23.2), a mark (B), a time (0:40), or a range (13-16)";
        Self { text, select, ..Self::new("Go to", Box::new(Editor::go_to_typed)).hint(hint) }
    }

    /// Asks for a note on the place that is meant now, whatever plays by the time it is typed.
    pub fn note(editor: &Editor) -> Result<Self> {
        let (place, prompt) = if let Some((take, moment)) = editor.moment_to_annotate() {
            let annotate = move |note| MarkCommand::AnnotateMoment(take, moment, note);
            (editor.place_words(take, &(moment..moment)), Self::text("", annotate))
        } else {
            require(!editor.is_recording(), "The take has not begun yet")?;
            let (take, times, note) = editor.need_note_place()?;
            let place = editor.place_words(take, &times);
            let annotate = move |note| MarkCommand::Annotate(take, times.clone(), note);
            (place, Self::text("", annotate).offering(&note))
        };
        let prompt = Self { title: format!("Note on {place}"), is_in_corner: true, ..prompt };
        Ok(prompt.hint("It marks the place as bad, unless you marked it good"))
    }

    pub fn hint(self, hint: &'static str) -> Self {
        Self { hint: Some(hint), ..self }
    }

    /// Offers an answer, which typing replaces.
    pub fn offering(self, text: &str) -> Self {
        Self { text: text.into(), select: Some(0..text.chars().count()), ..self }
    }

    /// Shows the prompt, and returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: Scene) -> bool {
        if !self.is_in_corner {
            return modal(context, &self.title.clone(), 360.0, |ui| self.show_field(ui, scene));
        }
        let id = Id::unique("corner");
        let corner = Modal::default_area(id).anchor(Align2::RIGHT_BOTTOM, [-12.0, -12.0]);
        let modal = Modal::new(id).area(corner).backdrop_color(Color32::TRANSPARENT);
        let (is_cancelled, stops) = context.input(|input| {
            let is_stop = |event| Action::of_event(event) == Some(Action::Record);
            (
                input.key_pressed(Key::Escape),
                scene.editor.is_recording() && input.events.iter().any(is_stop),
            )
        });
        let mut is_unanswered = true;
        let stays = show_modal(context, modal, &self.title.clone(), 360.0, |ui| {
            is_unanswered = self.show_field(ui, scene);
            is_unanswered && !stops
        });
        // The window looks usable, so a click on it must not cost the note.
        if !stays && is_unanswered && !is_cancelled {
            self.submit(scene);
        }
        if stops {
            scene.send(RecordCommand::Stop);
        }
        stays
    }

    fn show_field(&mut self, ui: &mut Ui, scene: Scene) -> bool {
        let select = if ui.is_sizing_pass() { self.select.clone() } else { self.select.take() };
        if field(ui, "Answer", &mut self.text, select).changed() {
            self.problem = None;
        }
        if let Some(problem) = &self.problem {
            ui.colored_label(scene.colours.bad, problem.to_string());
        } else if let Some(hint) = self.hint {
            ui.weak(hint);
        }
        let answer = answers(ui, &["OK", "Cancel"]);
        if answer == Some(0) {
            self.submit(scene);
            return self.problem.is_some();
        }
        answer.is_none()
    }

    fn submit(&mut self, scene: Scene) {
        let command = (self.parse)(scene.editor, self.text.trim());
        self.problem = command.map(|command| scene.send(command)).err();
    }
}
