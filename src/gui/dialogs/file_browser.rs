//! A plain file dialog, for desktops that have none.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;

use eframe::egui::{Atom, Button, Context, Label, RichText, ScrollArea, Ui, vec2};

use super::file_chooser::Purpose;
use crate::gui::{dialogs, words};

const ROW_HEIGHT: f32 = 22.0;
const LIST_HEIGHT: f32 = 260.0;

pub enum Outcome {
    Undecided,
    Cancelled,
    Chosen(Vec<PathBuf>),
}

pub struct FileBrowser {
    pub purpose: Purpose,
    folder: PathBuf,
    /// Whether each is a file, so that folders sort first; read when first shown.
    entries: Option<io::Result<Vec<(bool, PathBuf)>>>,
    picked: BTreeSet<PathBuf>,
    /// A name in the folder, or a whole path.
    typed: String,
    is_new: bool,
    /// The file that the user was warned would be replaced.
    warned_of: Option<PathBuf>,
}

impl FileBrowser {
    pub fn new(purpose: Purpose, folder: PathBuf, name_to_save: &str) -> Self {
        let typed = if purpose.extension().is_some() { name_to_save.into() } else { String::new() };
        let (entries, picked, warned_of) = Default::default();
        Self { purpose, folder, entries, picked, typed, is_new: true, warned_of }
    }

    pub fn show(&mut self, context: &Context) -> Outcome {
        let mut outcome = Outcome::Undecided;
        let stays = dialogs::modal(context, self.purpose.title(), 560.0, |ui| {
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
                let name = words::file_name(path);
                ui.colored_label(
                    ui.visuals().warn_fg_color,
                    format!("{name} exists. Save again to replace it."),
                );
            }
            ui.label(
                RichText::new(
                    "For your desktop's own dialog, install xdg-desktop-portal or zenity.",
                )
                .small()
                .weak(),
            );
            let verb = if self.purpose.extension().is_some() { "Save" } else { "Choose" };
            match dialogs::answers(ui, &[verb, "Cancel"]).or(double_clicked.then_some(0)) {
                Some(0) => outcome = self.confirm(),
                answer => return answer.is_none(),
            }
            true
        });
        if stays { outcome } else { Outcome::Cancelled }
    }

    fn enter(&mut self, folder: PathBuf) {
        (self.folder, self.entries) = (folder, None);
        self.picked.clear();
    }

    fn read(&self) -> io::Result<Vec<(bool, PathBuf)>> {
        let paths = std::fs::read_dir(&self.folder)?.flatten().map(|entry| entry.path());
        let shown = paths.filter(|path| !words::file_name(path).starts_with('.'));
        let mut entries: Vec<_> = shown.map(|path| (!path.is_dir(), path)).collect();
        entries.sort();
        Ok(entries)
    }

    /// Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui) -> bool {
        let entries = self.entries.take().unwrap_or_else(|| self.read());
        if let Err(error) = &entries {
            ui.colored_label(ui.visuals().error_fg_color, error.to_string());
        }
        let (all, mut clicked) = (entries.as_deref().unwrap_or_default(), None);
        let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        let list = list.max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.painter().rect_filled(
                eframe::egui::Rect::from_min_size(
                    ui.cursor().min,
                    vec2(ui.available_width(), LIST_HEIGHT),
                ),
                4,
                ui.visuals().extreme_bg_color,
            );
            list.show_rows(ui, ROW_HEIGHT, all.len(), |ui, rows| {
                for (is_file, path) in &all[rows] {
                    let name = words::file_name(path) + if *is_file { "" } else { "/" };
                    let row = Button::selectable(self.picked.contains(path), name)
                        .right_text(Atom::default());
                    let row = row.truncate().min_size(vec2(ui.available_width(), ROW_HEIGHT));
                    let response = ui.add_enabled(!(*is_file && self.purpose.wants_folder()), row);
                    if response.clicked() {
                        clicked = Some((*is_file, path.clone(), response.double_clicked()));
                    }
                }
            });
        });
        self.entries = Some(entries);
        match clicked {
            Some((false, folder, _)) => self.enter(folder),
            Some((true, file, twice)) => {
                if self.purpose != Purpose::Open {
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

    fn confirm(&mut self) -> Outcome {
        let path = self.folder.join(self.typed.trim());
        if self.typed.trim().is_empty() && !self.picked.is_empty() {
            return Outcome::Chosen(self.picked.iter().cloned().collect());
        }
        if path.is_dir() && !self.purpose.wants_folder() {
            self.typed.clear();
            self.enter(path);
            return Outcome::Undecided;
        }
        if self.purpose.extension().is_some()
            && path.exists()
            && self.warned_of.as_ref() != Some(&path)
        {
            self.warned_of = Some(path);
            return Outcome::Undecided;
        }
        Outcome::Chosen(vec![path])
    }
}
