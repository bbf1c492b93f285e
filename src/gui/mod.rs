//! The window. Each view reads the [`Editor`] and asks for changes through an [`Outbox`].

mod chrome;
mod commands;
mod comp;
mod dialogs;
mod draw;
mod launch;
mod layout;
mod panels;
mod recording;
#[cfg(test)]
mod tests;
mod tracks;
mod words;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use eframe::egui::{
    CentralPanel, Context, Event, FocusDirection, Frame, Key, Margin, Panel, Popup, Theme, Ui,
    ViewportCommand,
};

pub use launch::{has_display, run};

use crate::device::Player;
use chrome::{banners, toolbar, welcome};
use commands::actions::Action;
use dialogs::Dialog;
use dialogs::file_chooser::{FileChooser, Purpose};
use draw::theme;
use draw::theme::Colours;
use layout::Layout;
use panels::{details, inspector};

use crate::editor::{Command, Comparing, Editor, Filing, Leaving, Stored};

/// How often a progress bar is redrawn.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// Smooth enough for a playhead, at half the work of a screen's usual rate.
const PLAYHEAD_INTERVAL: Duration = Duration::from_millis(30);
/// As often as an input brings sound.
const INPUT_INTERVAL: Duration = Duration::from_millis(50);

/// What the views ask for during a frame, carried out in order after it.
#[derive(Default)]
struct Outbox(Vec<Request>);

enum Request {
    Command(Command),
    Action(Action),
    Dialog(Dialog),
    Choose(Purpose),
}

impl Outbox {
    fn send(&mut self, command: impl Into<Command>) {
        self.0.push(Request::Command(command.into()));
    }

    fn act(&mut self, action: Action) {
        self.0.push(Request::Action(action));
    }

    fn open(&mut self, dialog: Dialog) {
        self.0.push(Request::Dialog(dialog));
    }

    fn choose(&mut self, purpose: Purpose) {
        self.0.push(Request::Choose(purpose));
    }
}

/// All that a view may read.
#[derive(Clone, Copy)]
struct Scene<'a> {
    editor: &'a Editor,
    layout: &'a Layout,
    colours: &'static Colours,
}

/// The whole window, apart from the system's frame around it.
pub struct Window {
    editor: Editor,
    layout: Layout,
    stored_layout: Stored<Layout>,
    tracks: tracks::Tracks,
    details: details::Details,
    dialog: Option<Dialog>,
    chooser: FileChooser,
    title: String,
}

impl Window {
    /// Settings and autosaves are kept in `home`.
    pub fn new(context: &Context, home: &Path, player: Player) -> Self {
        let stored_layout = Layout::stored(home);
        theme::install(context);
        let waker = context.clone();
        Self {
            editor: Editor::new(home.to_owned(), player, Arc::new(move || waker.request_repaint())),
            layout: stored_layout.clone(),
            stored_layout,
            tracks: Default::default(),
            details: Default::default(),
            dialog: None,
            chooser: FileChooser::default(),
            title: String::new(),
        }
    }

    /// Opens scores, takes and folders, or a project, in the background.
    pub fn open(&mut self, paths: Vec<PathBuf>) {
        self.editor.apply(Filing::Open(paths));
    }

    /// Whether no background work is left.
    pub fn is_idle(&self) -> bool {
        self.editor.is_idle()
    }

    /// What must go on even while the window is hidden.
    pub fn update(&mut self, context: &Context) {
        self.editor.update();
        if context.input(|input| input.viewport().close_requested()) && !self.editor.has_quit() {
            self.editor.apply(Filing::Leave(Leaving::Quit));
            context.send_viewport_cmd(ViewportCommand::CancelClose);
        }
        if self.editor.has_quit() {
            context.send_viewport_cmd(ViewportCommand::Close);
        }
        let playing = self.editor.is_playing().then_some(PLAYHEAD_INTERVAL);
        let working = self.editor.activity().map(|_| PROGRESS_INTERVAL);
        let listening = self.editor.is_listening().then_some(INPUT_INTERVAL);
        if let Some(delay) =
            [playing, working, listening, self.editor.next_update()].into_iter().flatten().min()
        {
            context.request_repaint_after(delay);
        }
    }

    /// Builds one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        let mut outbox = Outbox::default();
        self.read_input(ui, &mut outbox);
        self.carry_out(ui, &mut outbox);
        self.show_panels(ui, &mut outbox);
        let was_asking = self.is_asking();
        self.show_dialogs(ui, &mut outbox);
        self.carry_out(ui, &mut outbox);
        if was_asking && !self.is_asking() {
            // Or the closed dialog's field would swallow the next key.
            ui.memory_mut(|memory| memory.stop_text_input());
        }
        self.dress(ui);
    }

    fn is_asking(&self) -> bool {
        self.dialog.is_some()
            || self.chooser.is_open()
            || self.editor.asks_about_recording()
            || self.editor.asks_about_unsaved_work()
            || self.editor.abandoned_work().is_some()
    }

    fn read_input(&self, context: &Context, outbox: &mut Outbox) {
        let dropped: Vec<_> = context.input(|input| {
            input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect()
        });
        if !dropped.is_empty() {
            outbox.send(Filing::Open(dropped));
        }
        if self.is_asking() || context.text_edit_focused() || Popup::is_any_open(context) {
            return;
        }
        // A control reached by Tab keeps the keys that work it, until Escape.
        let is_on_control = context.memory(|memory| memory.focused().is_some());
        let works_control = |event: &Event| {
            use Key::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp, Space};
            matches!(
                event,
                Event::Key { key: Space | ArrowDown | ArrowLeft | ArrowRight | ArrowUp, .. }
            )
        };
        let mut typed = String::new();
        context.input_mut(|input| {
            input.events.retain(|event| match (event, Action::of_event(event)) {
                _ if is_on_control && works_control(event) => true,
                (Event::Text(text), _) => {
                    if !typed.is_empty() || text.starts_with(|first: char| first.is_ascii_digit()) {
                        typed.push_str(text);
                    }
                    false
                }
                // The rest of a bar number, typed within one frame.
                _ if !typed.is_empty() => true,
                (_, action) => action.map(|action| outbox.act(action)).is_none(),
            });
        });
        if !typed.is_empty() && self.editor.score().is_some() {
            outbox.open(Dialog::go_to(typed));
        }
        if !is_on_control && !outbox.0.is_empty() {
            context.memory_mut(|memory| memory.move_focus(FocusDirection::None));
        }
    }

    fn show_panels(&mut self, ui: &mut Ui, outbox: &mut Outbox) {
        let (colours, mut layout) = (Colours::of(ui), self.layout.clone());
        let scene = Scene { editor: &self.editor, layout: &self.layout, colours };
        let bare = Frame::NONE.fill(colours.panel);
        let padded = bare.inner_margin(Margin::symmetric(10, 4));
        Panel::top("toolbar").frame(padded).show(ui, |ui| toolbar::show(ui, scene, outbox));
        recording::show_strip(ui, scene, outbox);
        banners::show(ui, scene, outbox);
        if self.editor.is_empty() {
            let canvas = Frame::NONE.fill(colours.canvas);
            CentralPanel::default().frame(canvas).show(ui, |ui| welcome::show(ui, scene, outbox));
        } else {
            if layout.inspector {
                let panel = Panel::right("inspector").frame(padded).size_range(230.0..=480.0);
                let panel = panel.resizable(true).default_size(layout.inspector_width);
                let shown = panel.show(ui, |ui| inspector::show(ui, scene, outbox));
                layout.inspector_width = shown.response.rect.width();
            }
            if let Some(tab) = scene.tab() {
                let tallest = (ui.available_height() - tracks::LEAST_HEIGHT).max(190.0);
                let panel = Panel::bottom("details").frame(bare).size_range(190.0..=tallest);
                let panel = panel.resizable(true).default_size(layout.details_height);
                let shown = panel
                    .show(ui, |ui| self.details.show(ui, scene, tab, &mut self.tracks, outbox));
                layout.details_height = shown.response.rect.height();
            }
            CentralPanel::default().frame(bare).show(ui, |ui| {
                self.tracks.show(ui, scene, &mut layout.roll_height, outbox);
            });
        }
        banners::show_reply(ui, scene, self.tracks.active_row_rect());
        banners::show_drop_target(ui, scene);
        let view = scene.tab().and_then(details::Tab::view);
        if view != self.editor.compared_view() {
            outbox.send(Comparing::Show(view));
        }
        self.layout = layout;
    }

    fn show_dialogs(&mut self, ui: &mut Ui, outbox: &mut Outbox) {
        let scene = Scene { editor: &self.editor, layout: &self.layout, colours: Colours::of(ui) };
        if self.chooser.is_open() {
            self.chooser.show(ui, outbox);
        } else if !dialogs::ask_about_work(ui, scene, outbox) {
            self.dialog.take_if(|dialog| !dialog.show(ui, scene, outbox));
        }
    }

    fn carry_out(&mut self, context: &Context, outbox: &mut Outbox) {
        for request in outbox.0.drain(..) {
            // Asking for costs changes nothing yet, and the job wakes the window.
            if !matches!(request, Request::Command(Command::FindCosts(_))) {
                context.request_repaint();
            }
            match request {
                Request::Command(command) => self.editor.apply(command),
                Request::Action(action) => self.perform(context, action),
                Request::Dialog(dialog) => self.dialog = Some(dialog),
                Request::Choose(purpose) => self.chooser.open(context, purpose, &self.editor),
            }
        }
    }

    /// Keeps the title, the theme and the remembered layout in step.
    fn dress(&mut self, context: &Context) {
        let unsaved = if self.editor.has_unsaved_work() { " •" } else { "" };
        let title = format!("{}{unsaved} – Attacca", words::project_name(&self.editor));
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        context.set_theme(if self.layout.light { Theme::Light } else { Theme::Dark });
        self.layout.size = (context.viewport_rect().size() * context.zoom_factor()).into();
        if !context.input(|input| input.pointer.any_down()) {
            // A layout that can't be remembered is not worth an alarm.
            self.stored_layout.change(|stored| stored.clone_from(&self.layout)).ok();
        }
    }
}
