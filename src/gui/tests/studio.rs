//! A window with no screen, and a user's hands and ears.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use eframe::egui::{DroppedFile, Event, Key, Modifiers, PointerButton, Pos2, pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::day::{self, RATE};
use crate::audio::{SampleFormat, Spec};
use crate::device::{MockInput, MockOutput, Player, Recorder};
use crate::editor::{Editor, Lane, TrackRow};
use crate::gui::Window;
use crate::gui::commands::actions::Action;
use crate::gui::draw::axis::Axis;
use crate::project::Take;
use crate::take::Alignment;
use crate::time::Quarters;

/// The longest wait, apart from the time that jobs take. Only a hang takes so long.
const PATIENCE: Duration = Duration::from_secs(90);
const NAP: Duration = Duration::from_millis(5);
pub const INPUT: Spec = Spec { rate: RATE, channels: 3, format: SampleFormat::Float };

pub struct Studio {
    /// The screen, whose window is missing only in the first frame, before its fonts have arrived.
    pub screen: Harness<'static, Option<Window>>,
    pub output: MockOutput,
    pub input: MockInput,
    pub folder: Arc<tempfile::TempDir>,
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Studio {
    pub fn empty() -> Self {
        Self::start(Arc::new(tempfile::tempdir().unwrap()))
    }

    /// With the day's project open, truly aligned.
    pub fn aligned() -> Self {
        Self::aligned_but(|_, _| {})
    }

    pub fn aligned_but(alter: impl Fn(usize, &mut Alignment)) -> Self {
        let mut studio = Self::empty();
        studio.drop_files(&[day::write_project(&studio.path("day"), alter)]);
        studio
    }

    /// With the day's project open at the zoom that it opens at, which shows its notation.
    pub fn as_it_opens() -> Self {
        let mut studio = Self::empty();
        studio.let_go_of(&[day::write_project(&studio.path("day"), |_, _| {})]);
        studio.settle();
        studio
    }

    /// Ends the program with no chance to tidy up, and starts it again.
    pub fn restarted(self) -> Self {
        drop(self.screen);
        Self::start(self.folder)
    }

    fn start(folder: Arc<tempfile::TempDir>) -> Self {
        let (player, output) = Player::mock(RATE);
        let (recorder, input) = Recorder::mock(INPUT);
        let [home, music] = ["home", "music"].map(|name| folder.path().join(name));
        let mut devices = Some((player, recorder));
        let frame = move |ui: &mut eframe::egui::Ui, state: &mut Option<Window>| match state {
            Some(window) => {
                window.update(ui);
                window.show(ui);
            }
            None => {
                let (player, recorder) = devices.take().unwrap();
                ui.add_plugin(super::pictures::raster::Textures::default());
                let window = state.insert(Window::new(ui, &home, player));
                window.editor.use_mocks(recorder, music.clone());
                window.chooser.lacks_system_dialog = true;
            }
        };
        let screen = Harness::builder().with_size([1280.0, 720.0]).build_ui_state(frame, None);
        let mut studio = Self { screen, output, input, folder };
        studio.settle();
        studio
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn window(&self) -> &Window {
        self.screen.state().as_ref().unwrap()
    }

    pub fn editor(&self) -> &Editor {
        &self.window().editor
    }

    pub fn editor_mut(&mut self) -> &mut Editor {
        &mut self.screen.state_mut().as_mut().unwrap().editor
    }

    pub fn lane(&self) -> &Lane {
        self.editor().active_lane().unwrap()
    }

    pub fn take(&self) -> &Take {
        self.editor().active_take().unwrap()
    }

    pub fn rows(&self) -> Vec<String> {
        let name = |row: &TrackRow| match row {
            TrackRow::Pass(lane) => lane.name(),
            TrackRow::Take(take) => take.name.clone(),
        };
        self.editor().rows().iter().map(name).collect()
    }

    pub fn shows(&self, text: &str) -> bool {
        self.screen.query_all_by_label_contains(text).next().is_some()
    }

    /// Runs jobs and frames until `is_done`. Only the recorder, the clock of the autosave and the
    /// watch, and the listing of a folder are waited for.
    pub fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let mut waited = Duration::ZERO;
        while !is_done(self) {
            assert!(waited < PATIENCE, "the window never got there");
            if !self.editor_mut().step_any_job() {
                std::thread::sleep(NAP);
            }
            let began = Instant::now();
            self.screen.step();
            waited += NAP + began.elapsed();
        }
    }

    /// Lets dialogs appear and all jobs finish.
    pub fn settle(&mut self) {
        self.screen.run_steps(2);
        // A view may ask for more work once it has seen the last job's result.
        for _ in 0..2 {
            self.wait_until(|studio| studio.window().is_idle());
            self.screen.run_steps(2);
        }
    }

    pub fn let_go_of(&mut self, paths: &[PathBuf]) {
        let files = paths.iter().map(|path| Arc::new(Dropped(path.clone())) as _);
        self.screen.input_mut().dropped_files.extend(files);
        self.screen.step();
    }

    /// Opens files, and zooms out so that every bar can be pointed at.
    pub fn drop_files(&mut self, paths: &[PathBuf]) {
        self.let_go_of(paths);
        self.settle();
        let window = self.screen.state_mut().as_mut().unwrap();
        window.tracks.zoom(&window.editor, f64::MIN_POSITIVE);
        self.settle();
    }

    pub fn press(&mut self, keys: &[Key]) {
        keys.iter().for_each(|key| self.press_with(Modifiers::NONE, *key));
    }

    pub fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.screen.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Types `text`, then Enter.
    pub fn answer(&mut self, text: &str) {
        self.screen.event(Event::Text(text.into()));
        self.settle();
        self.press(&[Key::Enter]);
    }

    pub fn answer_path(&mut self, name: &str) {
        self.answer(&self.path(name).to_string_lossy());
    }

    /// Through the palette.
    pub fn command(&mut self, action: Action) {
        self.press_with(Modifiers::COMMAND, Key::P);
        self.answer(action.name());
    }

    pub fn click(&mut self, label: &str) {
        // A control, and not a text that says the same.
        let control = self.screen.query_all_by_label(label).find(|node| node.value().is_none());
        control.unwrap_or_else(|| panic!("no control is named {label}")).click();
        self.settle();
    }

    /// The point of a view that lies at `position`.
    pub fn point(&self, view: &str, position: Quarters) -> Pos2 {
        let (rect, bars) =
            (self.screen.get_by_label(view).rect(), self.window().tracks.visible_bars());
        let axis = Axis::new(bars.start.0..bars.end.0, rect.left(), rect.right());
        pos2(axis.point(position.0), rect.center().y)
    }

    /// The middle of a bar in a view.
    pub fn in_bar(&self, view: &str, number: usize) -> Pos2 {
        self.point(view, day::bar(number) + Quarters(1.5))
    }

    pub fn click_at(&mut self, at: Pos2) {
        self.screen.hover_at(at);
        self.screen.step();
        let events = [true, false].map(|pressed| button(at, pressed));
        self.screen.input_mut().events.extend(events);
        self.settle();
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        let moves = [from.lerp(to, 0.5), to].map(Event::PointerMoved);
        let start = [Event::PointerMoved(from), button(from, true)];
        for event in start.into_iter().chain(moves).chain([button(to, false)]) {
            self.screen.event(event);
        }
        self.settle();
    }

    pub fn select(&mut self, first: usize, last: usize) {
        self.drag(self.in_bar("Ruler", first), self.in_bar("Ruler", last));
    }

    /// The left and the right ear.
    pub fn listen(&mut self, seconds: f64) -> [Vec<f32>; 2] {
        let heard = self.output.pull((seconds * f64::from(RATE)) as usize);
        self.settle();
        [0, 1].map(|ear| heard.iter().map(|frame| frame[ear]).collect())
    }
}

fn button(pos: Pos2, pressed: bool) -> Event {
    Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    }
}
