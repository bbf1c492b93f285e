//! A plain file dialog, for desktops that have none.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Receiver;

use eframe::egui::{Atom, Button, Context, Label, Rect, RichText, ScrollArea, Ui, vec2};

use super::file_chooser::{FileRequest, PathKind, in_thread};
use crate::files::natural_order;
use crate::gui::{dialogs, words};

const ROW_HEIGHT: f32 = 22.0;
const LIST_HEIGHT: f32 = 260.0;

/// What a folder holds: whether each is a file, and its path.
type Entries = io::Result<Vec<(bool, PathBuf)>>;

/// What the user has made of a file dialog so far.
pub enum FileAnswer {
    Undecided,
    Cancelled,
    Chosen(Vec<PathBuf>),
}

pub struct FileBrowser {
    pub request: FileRequest,
    folder: PathBuf,
    entries: Option<Entries>,
    /// The entries on their way from another thread, since a network drive may be slow.
    pub listing: Option<Receiver<Entries>>,
    picked: BTreeSet<PathBuf>,
    /// A name in the folder, or a whole path.
    typed: String,
    is_new: bool,
    /// The file that the user was warned would be replaced.
    warned_of: Option<PathBuf>,
}

impl FileBrowser {
    pub fn new(request: FileRequest, folder: PathBuf, typed: String) -> Self {
        let (entries, listing, picked) = (None, None, BTreeSet::new());
        Self { request, folder, entries, listing, picked, typed, is_new: true, warned_of: None }
    }

    pub fn show(&mut self, context: &Context) -> FileAnswer {
        let mut outcome = FileAnswer::Undecided;
        let stays = dialogs::modal(context, self.request.title, 560.0, |ui| {
            ui.horizontal(|ui| {
                if ui.button("↑ Up").clicked() {
                    self.enter(self.folder.parent().unwrap_or(&self.folder).to_owned());
                }
                ui.add(Label::new(self.folder.display().to_string()).truncate());
            });
            let double_clicked = self.list(ui);
            ui.weak("Name or path");
            let select = self.is_new.then(|| 0..self.typed.chars().count());
            self.is_new &= ui.is_sizing_pass();
            dialogs::field(ui, "File name", &mut self.typed, select);
            if let Some(path) = &self.warned_of {
                let warning =
                    format!("{} exists. Save again to replace it.", words::file_name(path));
                ui.colored_label(ui.visuals().warn_fg_color, warning);
            }
            let advice = "For your desktop's own dialog, install xdg-desktop-portal or zenity.";
            ui.label(RichText::new(advice).small().weak());
            let verb = if self.is_saving() { "Save" } else { "Choose" };
            match dialogs::answers(ui, &[verb, "Cancel"]).or(double_clicked.then_some(0)) {
                Some(0) => outcome = self.confirm(),
                answer => return answer.is_none(),
            }
            true
        });
        if stays { outcome } else { FileAnswer::Cancelled }
    }

    fn is_saving(&self) -> bool {
        matches!(self.request.kind, PathKind::NewFile(_))
    }

    fn enter(&mut self, folder: PathBuf) {
        (self.folder, self.entries, self.listing) = (folder, None, None);
        self.picked.clear();
    }

    /// Shows the folder's entries, and returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui) -> bool {
        if self.entries.is_none() {
            let folder = self.folder.clone();
            let listing =
                self.listing.take().unwrap_or_else(|| in_thread(ui, move || list(&folder)));
            self.entries = listing.try_recv().ok();
            self.listing = self.entries.is_none().then_some(listing);
        }
        if let Some(Err(error)) = &self.entries {
            ui.colored_label(ui.visuals().error_fg_color, error.to_string());
        }
        let (all, mut clicked) =
            (if let Some(Ok(all)) = &self.entries { &all[..] } else { &[] }, None);
        let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        let list = list.max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let back =
                Rect::from_min_size(ui.cursor().min, vec2(ui.available_width(), LIST_HEIGHT));
            ui.painter().rect_filled(back, 4, ui.visuals().extreme_bg_color);
            list.show_rows(ui, ROW_HEIGHT, all.len(), |ui, rows| {
                for (is_file, path) in &all[rows] {
                    let name = words::file_name(path) + if *is_file { "" } else { "/" };
                    let row = Button::selectable(self.picked.contains(path), name)
                        .right_text(Atom::default());
                    let row = row.truncate().min_size(vec2(ui.available_width(), ROW_HEIGHT));
                    let response =
                        ui.add_enabled(!is_file || self.request.kind != PathKind::Folder, row);
                    if response.clicked() {
                        clicked = Some((*is_file, path.clone(), response.double_clicked()));
                    }
                }
            });
        });
        match clicked {
            Some((false, folder, _)) => self.enter(folder),
            Some((true, file, twice)) => {
                if self.request.kind != PathKind::Files {
                    self.typed = words::file_name(&file);
                } else if twice || !self.picked.remove(&file) {
                    self.picked.insert(file);
                }
                return twice;
            }
            None => {}
        }
        false
    }

    fn confirm(&mut self) -> FileAnswer {
        let path = self.folder.join(self.typed.trim());
        if self.typed.trim().is_empty() && !self.picked.is_empty() {
            return FileAnswer::Chosen(self.picked.iter().cloned().collect());
        }
        if path.is_dir() && self.request.kind != PathKind::Folder {
            self.typed.clear();
            self.enter(path);
            return FileAnswer::Undecided;
        }
        if self.is_saving() && path.exists() && self.warned_of.as_ref() != Some(&path) {
            self.warned_of = Some(path);
            return FileAnswer::Undecided;
        }
        FileAnswer::Chosen(vec![path])
    }
}

/// Lists what is not hidden in a folder: the folders first, and each lot in natural order.
fn list(folder: &Path) -> Entries {
    let paths = std::fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    let shown = paths.filter(|path| !words::file_name(path).starts_with('.'));
    let mut entries: Vec<_> = shown.map(|path| (!path.is_dir(), path)).collect();
    entries
        .sort_by_cached_key(|(is_file, path)| (*is_file, natural_order(&words::file_name(path))));
    Ok(entries)
}
