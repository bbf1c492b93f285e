//! The window. Each view reads the [`Editor`] and asks for changes through its [`Scene`].

mod album;
mod chrome;
mod commands;
mod comp;
mod dialogs;
mod draw;
mod launch;
mod layout;
mod pages;
mod panels;
mod recording;
mod revise;
#[cfg(test)]
mod tests;
mod tracks;
mod words;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use eframe::egui::{
    CentralPanel, Context, Event, FocusDirection, Frame, Key, Margin, Panel, Popup, Response,
    Theme, Ui, ViewportCommand,
};

pub use launch::{has_display, run};

use crate::device::Player;
use chrome::{banners, toolbar, welcome};
use commands::actions::Action;
use dialogs::{Dialog, FileChooser, FileRequest, Prompt};
use draw::theme::{self, Colours};
use layout::WindowLayout;
use panels::details::{self, TabView};
use panels::inspector;

use crate::editor::{Command, Delivery, Editor, FileCommand, Leaving, ListCommand, Stored};

/// The time between frames while a progress bar shows.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// The time between frames while playing: smooth enough, at half the work of a screen's usual rate.
const PLAYHEAD_INTERVAL: Duration = Duration::from_millis(30);
/// The time between frames while an input is open, which brings sound as often.
const INPUT_INTERVAL: Duration = Duration::from_millis(50);

/// The least height of the panel beneath the tracks, in points.
const LEAST_DETAILS: f32 = 190.0;

/// Something that a view asks for.
enum Request {
    Command(Command),
    Action(Action),
    Dialog(Dialog),
    Choose(FileRequest),
    /// A choice in a dialog that is to be offered again, by the names of both.
    Remember(String, String),
    /// A change to the window alone.
    Window(fn(&mut Window)),
}

macro_rules! requests {
    ($($from:ty => $make:expr),+) => {$(
        impl From<$from> for Request {
            fn from(request: $from) -> Self {
                $make(request)
            }
        }
    )+};
}

requests! {
    Action => Self::Action, Dialog => Self::Dialog, FileRequest => Self::Choose,
    Delivery => |delivery| Self::Dialog(Dialog::Deliver(delivery)),
    Prompt => |prompt| Self::Dialog(Dialog::Ask(prompt))
}

impl<T: Into<Command>> From<T> for Request {
    fn from(command: T) -> Self {
        Self::Command(command.into())
    }
}

/// All that a view may read, and its way to ask for a change.
#[derive(Clone, Copy)]
struct Scene<'a> {
    editor: &'a Editor,
    layout: &'a WindowLayout,
    colours: &'static Colours,
    outbox: &'a RefCell<Vec<Request>>,
}

impl Scene<'_> {
    /// Asks for a change, which is carried out in its turn once the views have been drawn.
    fn send(self, request: impl Into<Request>) {
        self.outbox.borrow_mut().push(request.into());
    }

    fn on_click(self, response: Response, request: impl Into<Request>) {
        if response.clicked() {
            self.send(request);
        }
    }
}

/// The whole window, apart from the system's frame around it.
pub struct Window {
    editor: Editor,
    layout: WindowLayout,
    stored_layout: Stored<WindowLayout>,
    tracks: tracks::Tracks,
    details: details::Details,
    pages: pages::Pages,
    dialog: Option<Dialog>,
    chooser: FileChooser,
    title: String,
}

impl Window {
    /// Makes a window that keeps its settings and autosaves in `home`.
    pub fn new(context: &Context, home: &Path, player: Player) -> Self {
        let stored_layout = WindowLayout::stored(home);
        theme::install(context);
        let waker = context.clone();
        let mut editor =
            Editor::new(home.into(), player, Arc::new(move || waker.request_repaint()));
        editor.apply(stored_layout.workspace);
        if stored_layout.details {
            editor.apply(stored_layout.tab);
        }
        Self {
            editor,
            layout: stored_layout.clone(),
            stored_layout,
            tracks: Default::default(),
            details: Default::default(),
            pages: Default::default(),
            dialog: None,
            chooser: FileChooser::default(),
            title: String::new(),
        }
    }

    /// Opens scores, takes and folders, or a project, in the background.
    pub fn open(&mut self, paths: Vec<PathBuf>) {
        self.editor.apply(FileCommand::Open(paths));
    }

    /// Whether no background work is left.
    #[cfg(any(test, feature = "bench"))]
    pub fn is_idle(&self) -> bool {
        self.editor.is_idle() && !self.chooser.is_listing()
    }

    /// Whether any pass is shown.
    #[cfg(feature = "bench")]
    pub fn has_lane(&self) -> bool {
        self.editor.rows().iter().any(|row| row.lane().is_some())
    }

    /// Does what must go on even while the window is hidden.
    pub fn update(&mut self, context: &Context) {
        self.editor.update();
        // The user may be back from repairing a take in another program.
        if context.input(|input| input.events.contains(&Event::WindowFocused(true))) {
            self.editor.apply(FileCommand::CheckFiles);
        }
        if context.input(|input| input.viewport().close_requested()) && !self.editor.has_quit() {
            self.editor.apply(FileCommand::Leave(Leaving::Quit));
            context.send_viewport_cmd(ViewportCommand::CancelClose);
        }
        if self.editor.has_quit() {
            context.send_viewport_cmd(ViewportCommand::Close);
        }
        let playing = self.editor.is_playing().then_some(PLAYHEAD_INTERVAL);
        let working = self.editor.activity().map(|_| PROGRESS_INTERVAL);
        let listening = self.editor.is_listening().then_some(INPUT_INTERVAL);
        let delays = [playing, working, listening, self.editor.next_update()];
        if let Some(delay) = delays.into_iter().flatten().min() {
            context.request_repaint_after(delay);
        }
    }

    /// Builds one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        let (colours, outbox) = (Colours::of(ui), &RefCell::default());
        self.read_input(ui, Scene { editor: &self.editor, layout: &self.layout, colours, outbox });
        self.carry_out(ui, outbox.take());
        self.show_panels(ui, outbox);
        let was_asking = self.is_asking();
        let scene = Scene { editor: &self.editor, layout: &self.layout, colours, outbox };
        if self.chooser.is_open() {
            self.chooser.show(ui, scene);
        } else if let Some(work) = self.editor.work_at_risk() {
            dialogs::ask_about_work(ui, scene, work);
        } else if let Some(draft) = self.editor.list_draft() {
            revise::list::ask(ui, scene, draft);
        } else {
            self.dialog.take_if(|dialog| !dialog.show(ui, scene));
        }
        self.carry_out(ui, outbox.take());
        if was_asking && !self.is_asking() {
            // Or the closed dialog's field would swallow the next key.
            ui.memory_mut(|memory| memory.stop_text_input());
        }
        self.sync_chrome(ui);
    }

    fn is_asking(&self) -> bool {
        let is_editor_asking =
            self.editor.work_at_risk().is_some() || self.editor.list_draft().is_some();
        self.dialog.is_some() || self.chooser.is_open() || is_editor_asking
    }

    fn read_input(&self, context: &Context, scene: Scene) {
        let dropped: Vec<_> = context.input(|input| {
            input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect()
        });
        if !dropped.is_empty() {
            scene.send(FileCommand::Open(dropped));
        }
        if self.is_asking() || context.text_edit_focused() || Popup::is_any_open(context) {
            return;
        }
        self.details.mixer.read_keys(context, scene);
        // A control reached by Tab keeps the keys that work it, until Escape.
        let is_on_control = context.memory(|memory| memory.focused().is_some());
        let works_control = |event: &Event| {
            use Key::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp, Enter, Space};
            let keys = [Space, Enter, ArrowDown, ArrowLeft, ArrowRight, ArrowUp];
            matches!(event, Event::Key { key, .. } if keys.contains(key))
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
                (Event::Paste(text), _) => {
                    scene.send(ListCommand::Begin(text.clone()));
                    false
                }
                // The rest of a bar number, typed within one frame.
                _ if !typed.is_empty() => true,
                (_, action) => action.map(|action| scene.send(action)).is_none(),
            });
        });
        if !typed.is_empty() && !self.editor.is_empty() {
            scene.send(Prompt::go_to(typed));
        }
        if !is_on_control && !scene.outbox.borrow().is_empty() {
            context.memory_mut(|memory| memory.move_focus(FocusDirection::None));
        }
    }

    fn show_panels(&mut self, ui: &mut Ui, requests: &RefCell<Vec<Request>>) {
        let (colours, mut layout) = (Colours::of(ui), self.layout.clone());
        let scene = Scene { editor: &self.editor, layout: &self.layout, colours, outbox: requests };
        let bare = Frame::NONE.fill(colours.panel);
        let padded = bare.inner_margin(Margin::symmetric(10, 4));
        Panel::top("toolbar").frame(padded).show(ui, |ui| toolbar::show(ui, scene));
        recording::show_strip(ui, scene);
        banners::show(ui, scene);
        let mut pages = std::mem::take(&mut self.pages);
        if self.editor.is_empty() {
            pages.show(ui, scene, &mut layout.pages, |own| self.read_input(own, scene));
            let canvas = Frame::NONE.fill(colours.canvas);
            CentralPanel::default().frame(canvas).show(ui, |ui| welcome::show(ui, scene));
        } else {
            if layout.inspector {
                let panel = Panel::right("inspector").frame(padded).size_range(230.0..=480.0);
                let panel = panel.resizable(true).default_size(layout.inspector_width);
                let shown = panel.show(ui, |ui| inspector::show(ui, scene));
                layout.inspector_width = shown.response.rect.width();
            }
            pages.show(ui, scene, &mut layout.pages, |own| self.read_input(own, scene));
            if self.editor.tab().is_some() {
                let room = ui.available_height() - tracks::least_height(&self.editor);
                let panel = Panel::bottom("details").frame(bare).resizable(true);
                // The range comes last, since a default size widens it.
                let panel = (panel.default_size(layout.details_height))
                    .size_range(LEAST_DETAILS..=room.max(LEAST_DETAILS));
                let shown = panel.show(ui, |ui| self.details.show(ui, scene, &mut self.tracks));
                layout.details_height = shown.response.rect.height();
            }
            CentralPanel::default().frame(bare).show(ui, |ui| {
                self.tracks.show(ui, scene, &mut layout);
            });
        }
        banners::show_reply(ui, scene, self.tracks.active_row_rect());
        banners::show_drop_target(ui, scene);
        (self.layout, self.pages) = (layout, pages);
    }

    fn carry_out(&mut self, context: &Context, requests: Vec<Request>) {
        for request in requests {
            // Showing costs changes nothing yet, and the job wakes the window.
            if !matches!(request, Request::Command(Command::ShowCosts(_))) {
                context.request_repaint();
            }
            match request {
                Request::Command(command) => self.editor.apply(command),
                Request::Action(action) => match action.request(&self.editor, &self.layout) {
                    Ok(request) => self.carry_out(context, vec![request]),
                    Err(reason) => self.editor.tell_refusal(reason),
                },
                Request::Dialog(dialog) => self.dialog = Some(dialog),
                Request::Choose(request) => self.chooser.open(context, request, &self.editor),
                Request::Remember(name, choice) => drop(self.layout.choices.insert(name, choice)),
                Request::Window(change) => change(self),
            }
        }
    }

    /// Keeps the title, the theme and the remembered layout in step.
    fn sync_chrome(&mut self, context: &Context) {
        let unsaved = if self.editor.has_unsaved_work() { " •" } else { "" };
        let title = format!("{}{unsaved} – Attacca", words::project_name(&self.editor));
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        context.set_theme(if self.layout.light { Theme::Light } else { Theme::Dark });
        self.layout.size = (context.viewport_rect().size() * context.zoom_factor()).into();
        self.layout.workspace = self.editor.workspace();
        let tab = self.editor.lasting_tab();
        (self.layout.details, self.layout.tab) = (tab.is_some(), tab.unwrap_or_default());
        if !context.input(|input| input.pointer.any_down()) {
            // A layout that can't be remembered is not worth an alarm.
            self.stored_layout.change(|stored| stored.clone_from(&self.layout)).ok();
        }
    }
}
