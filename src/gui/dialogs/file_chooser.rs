//! Asking for files: through the system's dialog, or our own where there is none.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use eframe::egui::Context;

use super::file_browser::{FileBrowser, Outcome};
use crate::editor::{
    Audition, Choosing, Command, Comparing, Comping, Delivery, Editor, Filing, Mend, Recording,
};
use crate::gui::{Outbox, dialogs};
use crate::project;

/// rfd gives the same answer for "cancelled" and "there is no dialog", but nobody cancels so soon.
const TOO_SOON_TO_CANCEL: Duration = Duration::from_millis(600);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Open,
    OpenFolder,
    Save,
    Export,
    Relink,
    RecordInto,
    Watch,
    ReplaceScore,
    SoundFont,
    /// For this key of the take's method.
    MethodFile(&'static str),
    ImportBeats,
    CarryLabels,
    ExportAnalysis,
    Deliver(Delivery),
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open scores, takes or a project",
            Self::OpenFolder => "Open a folder",
            Self::Save => "Save the project",
            Self::Export => "Export the alignments to a folder",
            Self::Relink => "Look for the missing files in a folder",
            Self::RecordInto => "Record new takes into a folder",
            Self::Watch => "Watch a folder for new takes",
            Self::ReplaceScore => "Choose the corrected score",
            Self::SoundFont => "Choose a SoundFont (.sf2)",
            Self::MethodFile(_) => "Choose a file for the method",
            Self::ImportBeats => "Choose beats from Sonic Visualiser or Audacity",
            Self::CarryLabels => "Choose labels from Sonic Visualiser or Audacity",
            Self::ExportAnalysis => "Export the analysis to a folder",
            Self::Deliver(Delivery { render: Some(_), .. }) => "Render the comp",
            Self::Deliver(_) => "Export the comp",
        }
    }

    pub fn wants_folder(self) -> bool {
        matches!(self, Self::OpenFolder | Self::Export | Self::ExportAnalysis | Self::Relink)
            || matches!(self, Self::RecordInto | Self::Watch)
    }

    /// For a file that is to be written.
    pub fn extension(self) -> Option<&'static str> {
        match self {
            Self::Save => Some(project::EXTENSION),
            Self::Deliver(delivery) => Some(delivery.extension),
            _ => None,
        }
    }

    fn command(self, paths: Vec<PathBuf>) -> Option<Command> {
        let path = paths.first()?.clone();
        Some(match self {
            Self::Open | Self::OpenFolder => Filing::Open(paths).into(),
            Self::Save => Filing::Save(path).into(),
            Self::Export => Filing::Export(path).into(),
            Self::Relink => Filing::Relink(path).into(),
            Self::RecordInto => Recording::Folder(path).into(),
            Self::Watch => Command::Watch(Some(path)),
            Self::ReplaceScore => Mend::Replace(path).into(),
            Self::Deliver(delivery) => Comping::Deliver(delivery, path).into(),
            Self::ImportBeats => Comparing::ImportBeats(path).into(),
            Self::CarryLabels => Comparing::CarryLabels(path).into(),
            Self::ExportAnalysis => Comparing::Export(path).into(),
            Self::MethodFile(key) => Choosing::File(key, path).into(),
            Self::SoundFont => Audition::SoundFont(Some(path)).into(),
        })
    }

    fn ask_system(self, folder: &Path, name: &str) -> Option<Vec<PathBuf>> {
        let dialog = rfd::FileDialog::new().set_title(self.title()).set_directory(folder);
        let path = match self {
            Self::Open => return dialog.pick_files(),
            Self::Deliver(_) => dialog.set_file_name(name).save_file(),
            Self::Save => dialog
                .add_filter("Attacca project", &[project::EXTENSION])
                .set_file_name(name)
                .save_file(),
            _ if self.wants_folder() => dialog.pick_folder(),
            _ => dialog.pick_file(),
        };
        Some(vec![path?])
    }
}

#[derive(Default)]
pub struct FileChooser {
    /// With the system's answer, while its dialog is up.
    open: Option<(FileBrowser, Option<Receiver<Outcome>>)>,
    pub lacks_system_dialog: bool,
}

impl FileChooser {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn open(&mut self, context: &Context, purpose: Purpose, editor: &Editor) {
        let near = editor.path().or(editor.decisions().input_files().next().map(PathBuf::as_path));
        let folder = near.and_then(Path::parent).map(Path::to_owned);
        let folder = folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let stem = match editor.score().filter(|_| editor.path().is_none()) {
            Some(score) => score.name.replace(std::path::is_separator, "-"),
            None => crate::gui::words::project_name(editor),
        };
        let name = format!("{stem}.{}", purpose.extension().unwrap_or_default());
        let browser = FileBrowser::new(purpose, folder.clone(), &name);
        let answer = (!self.lacks_system_dialog).then(|| {
            let (context, (sender, answer)) = (context.clone(), channel());
            std::thread::spawn(move || {
                let asked = Instant::now();
                let outcome = match purpose.ask_system(&folder, &name) {
                    Some(paths) => Outcome::Chosen(paths),
                    None if asked.elapsed() < TOO_SOON_TO_CANCEL => Outcome::Undecided,
                    None => Outcome::Cancelled,
                };
                sender.send(outcome).ok();
                context.request_repaint();
            });
            answer
        });
        self.open = Some((browser, answer));
    }

    pub fn show(&mut self, context: &Context, outbox: &mut Outbox) {
        let Some((browser, system)) = &mut self.open else { return };
        let outcome = match system.as_ref().map(Receiver::try_recv) {
            None => browser.show(context),
            Some(Err(TryRecvError::Empty)) => {
                dialogs::modal(context, "Waiting for the file dialog", 360.0, |ui| {
                    ui.weak("If none has appeared, Attacca has a simple one of its own.");
                    if dialogs::answers(ui, &["Use that instead"]).is_some() {
                        *system = None;
                    }
                    true
                });
                Outcome::Undecided
            }
            Some(Ok(Outcome::Undecided) | Err(TryRecvError::Disconnected)) => {
                (*system, self.lacks_system_dialog) = (None, true);
                context.request_repaint();
                Outcome::Undecided
            }
            Some(Ok(outcome)) => outcome,
        };
        match outcome {
            Outcome::Undecided => return,
            Outcome::Chosen(paths) => {
                browser.purpose.command(paths).into_iter().for_each(|c| outbox.send(c))
            }
            Outcome::Cancelled => outbox.send(Filing::Stay),
        }
        self.open = None;
    }
}
