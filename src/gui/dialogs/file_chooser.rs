//! Asking for files: through the system's dialog, or our own where there is none.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use eframe::egui::Context;

use super::file_browser::{FileAnswer, FileBrowser};
use crate::editor::{Command, Editor, FileCommand};
use crate::gui::{Scene, dialogs};
use crate::project;

/// The time within which nobody cancels. rfd answers alike for "cancelled" and "no dialog".
const TOO_SOON_TO_CANCEL: Duration = Duration::from_millis(600);

/// A request for paths, with the function that makes a command of them. It is given at least one.
pub struct FileRequest {
    pub(super) title: &'static str,
    pub(super) kind: PathKind,
    /// What follows the project's name in the name that is offered for a new file.
    suffix: String,
    command: Box<dyn Fn(Vec<PathBuf>) -> Command>,
}

/// What a [`FileRequest`] asks for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PathKind {
    Files,
    File,
    Folder,
    /// A file to be written, with its usual extension.
    NewFile(&'static str),
}

impl FileRequest {
    pub fn files(title: &'static str, to: fn(Vec<PathBuf>) -> FileCommand) -> Self {
        let command = Box::new(move |paths| to(paths).into());
        Self { title, kind: PathKind::Files, suffix: String::new(), command }
    }

    pub fn file<C: Into<Command>>(
        title: &'static str,
        to: impl Fn(PathBuf) -> C + 'static,
    ) -> Self {
        let command = Box::new(move |mut paths: Vec<_>| to(paths.remove(0)).into());
        Self { title, kind: PathKind::File, suffix: String::new(), command }
    }

    pub fn folder<C: Into<Command>>(
        title: &'static str,
        to: impl Fn(PathBuf) -> C + 'static,
    ) -> Self {
        Self { kind: PathKind::Folder, ..Self::file(title, to) }
    }

    /// Makes a request for a file into one for a file to be written.
    pub fn for_writing(self, extension: &'static str) -> Self {
        Self { kind: PathKind::NewFile(extension), ..self }
    }

    pub fn named_with(self, suffix: String) -> Self {
        Self { suffix, ..self }
    }
}

fn ask_system(title: &str, kind: PathKind, folder: &Path, name: &str) -> FileAnswer {
    let asked = Instant::now();
    let mut dialog = rfd::FileDialog::new().set_title(title).set_directory(folder);
    if kind == PathKind::NewFile(project::EXTENSION) {
        dialog = dialog.add_filter("Attacca project", &[project::EXTENSION]);
    }
    let paths = match kind {
        PathKind::Files => dialog.pick_files().unwrap_or_default(),
        PathKind::File => Vec::from_iter(dialog.pick_file()),
        PathKind::Folder => Vec::from_iter(dialog.pick_folder()),
        PathKind::NewFile(_) => Vec::from_iter(dialog.set_file_name(name).save_file()),
    };
    match paths[..] {
        [] if asked.elapsed() < TOO_SOON_TO_CANCEL => FileAnswer::Undecided,
        [] => FileAnswer::Cancelled,
        _ => FileAnswer::Chosen(paths),
    }
}

/// Runs `work` on a thread of its own, which wakes the window when the answer is there.
pub(super) fn in_thread<T: Send + 'static>(
    context: &Context,
    work: impl FnOnce() -> T + Send + 'static,
) -> Receiver<T> {
    let (context, (sender, answer)) = (context.clone(), channel());
    std::thread::spawn(move || sender.send(work()).map(|()| context.request_repaint()).ok());
    answer
}

/// The request for files that is being answered, if any.
#[derive(Default)]
pub struct FileChooser {
    /// Our own dialog, and the system's answer while its dialog is up instead.
    open: Option<(FileBrowser, Option<Receiver<FileAnswer>>)>,
    pub lacks_system_dialog: bool,
}

impl FileChooser {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_listing(&self) -> bool {
        self.open.as_ref().is_some_and(|(browser, _)| browser.listing.is_some())
    }

    pub fn open(&mut self, context: &Context, request: FileRequest, editor: &Editor) {
        let near = editor.path().or(editor.decisions().input_files().next().map(PathBuf::as_path));
        let folder = near.and_then(Path::parent).map(Path::to_owned);
        let folder = folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        // One of several movements would be a wrong name for the files of them all.
        let is_only_score = editor.decisions().listed_scores().count() == 1;
        let stem = match editor.score().filter(|_| is_only_score && editor.path().is_none()) {
            Some(score) => score.name.replace(std::path::is_separator, "-"),
            None => crate::gui::words::project_name(editor),
        };
        let FileRequest { title, kind, .. } = request;
        let name = if let PathKind::NewFile(ending) = kind {
            format!("{stem}{}.{ending}", request.suffix)
        } else {
            String::new()
        };
        let browser = FileBrowser::new(request, folder.clone(), name.clone());
        let ask = move || ask_system(title, kind, &folder, &name);
        self.open = Some((browser, (!self.lacks_system_dialog).then(|| in_thread(context, ask))));
    }

    pub fn show(&mut self, context: &Context, scene: Scene) {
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
                FileAnswer::Undecided
            }
            Some(Ok(FileAnswer::Undecided) | Err(TryRecvError::Disconnected)) => {
                (*system, self.lacks_system_dialog) = (None, true);
                context.request_repaint();
                FileAnswer::Undecided
            }
            Some(Ok(outcome)) => outcome,
        };
        match outcome {
            FileAnswer::Undecided => return,
            FileAnswer::Chosen(paths) => scene.send((browser.request.command)(paths)),
            FileAnswer::Cancelled => scene.send(FileCommand::Stay),
        }
        self.open = None;
    }
}
