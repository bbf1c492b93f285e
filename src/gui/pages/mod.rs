//! The user's edition, beside the takes or in a window of its own.

mod bars;
mod leaves;

use eframe::egui::{
    CentralPanel, Context, Frame, Margin, Panel, RichText, Ui, ViewportBuilder, ViewportClass,
    ViewportId,
};
use serde::{Deserialize, Serialize};

use super::draw::widgets;
use super::{Action, Scene, words};
use crate::editor::{EditionView, PageCommand};
use crate::files::file_name;
use leaves::Leaves;

/// The width that the pages leave to the takes, and the least that they get themselves, in points.
const LEAST_FOR_TRACKS: f32 = 470.0;
const NARROWEST: f32 = 200.0;
const ZOOM_STEP: f32 = 1.25;

/// Where the pages show, as it is remembered from one start to the next.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PagesLayout {
    pub is_shown: bool,
    /// Whether they have a window of their own.
    pub is_apart: bool,
    pub width: f32,
    /// Whether a click corrects the bars, and does not play them.
    #[serde(skip)]
    pub is_correcting: bool,
}

/// The page view.
#[derive(Default)]
pub struct Pages {
    leaves: Leaves,
    /// The number of editions in the last frame.
    editions: usize,
    /// The unsure bar that was gone to last, as an index into the edition's bars.
    last_doubt: Option<usize>,
}

impl Default for PagesLayout {
    fn default() -> Self {
        Self { is_shown: true, is_apart: false, width: 400.0, is_correcting: false }
    }
}

impl Pages {
    /// Shows the pages at the right of `ui` or in their own window, whose keys go to `read_keys`.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        scene: Scene,
        layout: &mut PagesLayout,
        read_keys: impl Fn(&Context),
    ) {
        let count = scene.editor.decisions().editions.len();
        layout.is_shown |= std::mem::replace(&mut self.editions, count) < count;
        let Some(view) = scene.editor.edition().filter(|_| layout.is_shown) else {
            self.leaves = Leaves::default();
            if !scene.editor.wants_pages(&[], 0) {
                scene.send(PageCommand::Show(Vec::new(), 0));
            }
            return;
        };
        let frame = Frame::NONE.fill(scene.colours.canvas);
        if layout.is_apart {
            let title = format!("{} – Attacca", file_name(&view.edition.path));
            let window = ViewportBuilder::default().with_title(title).with_app_id("attacca");
            let window = window.with_inner_size([720.0, 960.0]).with_min_inner_size([NARROWEST; 2]);
            ui.ctx().clone().show_viewport_immediate(
                ViewportId::from_hash_of("pages"),
                window,
                |ui, class| {
                    if class == ViewportClass::Immediate {
                        read_keys(ui);
                        layout.is_apart &= !ui.input(|input| input.viewport().close_requested());
                    }
                    CentralPanel::default()
                        .frame(frame)
                        .show(ui, |ui| self.contents(ui, scene, view));
                },
            );
        } else {
            let widest = (ui.available_width() - LEAST_FOR_TRACKS).max(NARROWEST);
            let panel = Panel::right("pages").frame(frame).size_range(NARROWEST..=widest);
            let shown = panel
                .resizable(true)
                .default_size(layout.width.min(widest))
                .show(ui, |ui| self.contents(ui, scene, view));
            layout.width = shown.response.rect.width();
        }
    }

    fn contents(&mut self, ui: &mut Ui, scene: Scene, view: EditionView) {
        let frame = Frame::NONE.fill(scene.colours.panel).inner_margin(Margin::symmetric(6, 4));
        frame.show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.horizontal_wrapped(|ui| self.controls(ui, scene, view));
            if let Some(advice) = Self::advice(scene, view) {
                ui.label(RichText::new(advice).size(12.0).color(scene.colours.weak_text));
            }
            if view.failure.is_some() {
                ui.horizontal_wrapped(|ui| {
                    widgets::button(ui, scene, Action::Relink, Action::Relink.name());
                    widgets::button(ui, scene, Action::RemoveEdition, Action::RemoveEdition.name());
                });
            }
        });
        if !view.pages.is_empty() {
            self.leaves.show(ui, scene, view);
        } else {
            ui.take_available_space();
        }
    }

    fn controls(&mut self, ui: &mut Ui, scene: Scene, view: EditionView) {
        ui.spacing_mut().item_spacing.x = 4.0;
        let editions = &scene.editor.decisions().editions;
        if editions.len() > 1 {
            let name = |index: &usize| file_name(&editions[*index].path);
            let (picked, _) =
                widgets::choice(ui, "Edition", 150.0, &view.index, 0..editions.len(), name);
            if let Some(index) = picked {
                scene.send(PageCommand::Choose(index));
            }
        }
        for (sign, name, factor) in
            [("−", "Smaller pages", 1.0 / ZOOM_STEP), ("+", "Larger pages", ZOOM_STEP)]
        {
            if ui.button(sign).accessible_name(name).on_hover_text(name).clicked() {
                self.leaves.zoom_by(factor);
            }
        }
        widgets::button(ui, scene, Action::CorrectPages, "Correct");
        widgets::button(ui, scene, Action::PagesApart, "Own window");

        let begins = |at: &usize| {
            view.bars[*at].doubt.is_some() && (*at == 0 || view.bars[at - 1].doubt.is_none())
        };
        let doubts: Vec<usize> = (0..view.bars.len()).filter(begins).collect();
        if let Some(&first) = doubts.first() {
            let text = words::count(doubts.len(), "doubt", "doubts");
            let button = ui.button(RichText::new(text).color(scene.colours.doubt));
            if button.on_hover_text("Go to the next place where the numbers are unsure").clicked() {
                let next =
                    doubts.into_iter().find(|at| Some(*at) > self.last_doubt).unwrap_or(first);
                (self.last_doubt, self.leaves.sought) = (Some(next), Some(next));
            }
        }
    }

    /// What keeps the pages from following the takes, or how to correct them.
    fn advice(scene: Scene, view: EditionView) -> Option<String> {
        let editor = scene.editor;
        let advice = match view.failure {
            Some(failure) => return Some(failure.to_string()),
            None if view.pages.is_empty() => "Finding the bars…",
            None if view.pages.iter().all(|page| page.systems.is_empty()) => {
                "No staves were found."
            }
            None if view.pages.iter().any(|page| page.is_damaged)
                && !scene.layout.pages.is_correcting =>
            {
                "Some pages of this PDF are damaged, and may lack bars."
            }
            None if scene.layout.pages.is_correcting => {
                "Click a bar line to remove it, the staves to add one, or a number to change it."
            }
            None if editor.score().is_none() => {
                "To play from the page, open a score, or let a take stand in and tap its bars."
            }
            None if editor.decisions().barred_scores().is_empty() => {
                "Play the take that stands in, and tap its bars. They are then the page's bars."
            }
            None => return None,
        };
        Some(advice.into())
    }
}
