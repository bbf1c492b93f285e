//! The comp's route in the inspector, as a row of sections to hear, repeat, remove and move.

use std::ops::Range;

use eframe::egui::{Button, Response, RichText, ScrollArea, Sense, Ui, vec2};

use crate::comp::{Row, RowEdit};
use crate::editor::{CompCommand, GoCommand};
use crate::gui::draw::theme;
use crate::gui::panels::inspector::notice;
use crate::gui::{Scene, words};
use crate::score::Score;
use crate::take::nth_time;
use crate::time::Quarters;

/// The least size of a chip, and the gap between two, in points.
const CHIP: [f32; 2] = [22.0, 22.0];
const GAP: f32 = 3.0;
/// The room on either side of a name, in points: little, so that a minuet fits on one line.
const CHIP_PADDING: f32 = 5.0;
/// The height from which the list of sections to add scrolls, in points.
const MENU_HEIGHT: f32 = 360.0;

/// The index of the item that is being dragged.
struct Dragged(usize);

struct RouteRow<'a> {
    scene: Scene<'a>,
    score: &'a Score,
    row: &'a Row,
    /// Index of the item whose bars and time through are selected.
    chosen: Option<usize>,
}

pub fn show(ui: &mut Ui, scene: Scene, score: &Score, row: &Row) {
    let is_chosen = |&index: &usize| {
        scene.editor.selection().span == Some(row.section(index).span())
            && scene.editor.chosen_time_through().unwrap_or(0) == row.times_before(index)
    };
    let view = RouteRow { scene, score, row, chosen: (0..row.items.len()).find(is_chosen) };
    for (movement, items) in row.by_movement() {
        if !score.movements.is_empty() {
            notice(ui, scene.colours.weak_text, &score.movement_title(movement));
        }
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = vec2(GAP, GAP);
            ui.spacing_mut().button_padding.x = CHIP_PADDING;
            items.for_each(|index| view.chip(ui, index));
        });
    }
    ui.add_space(GAP);
    ui.horizontal(|ui| {
        view.add_menu(ui);
        for (label, name, edit) in view.edits(view.chosen) {
            let button = ui.add_enabled(edit.is_some(), Button::new(label)).accessible_name(name);
            let hint = if view.chosen.is_some() {
                name.into()
            } else {
                format!("{name}: click one first")
            };
            view.on_click(&button.on_hover_text(name).on_disabled_hover_text(hint), edit);
        }
    });
}

impl RouteRow<'_> {
    fn on_click(&self, response: &Response, edit: Option<RowEdit>) {
        if let Some(edit) = edit.filter(|_| response.clicked()) {
            self.scene.send(CompCommand::EditRoute(edit));
        }
    }

    /// What can be done to the item at `index`: a short label, a name, and the edit if it is on offer.
    fn edits(&self, index: Option<usize>) -> [(&'static str, &'static str, Option<RowEdit>); 4] {
        let items = &self.row.items;
        let moved = |by: isize| {
            let (from, to) = (index?, index?.checked_add_signed(by)?);
            // To change places with its own repeat changes nothing.
            (items.get(to)?.section != items[from].section).then_some(RowEdit::Move { from, to })
        };
        [
            ("Repeat", "Repeat the section", index.map(RowEdit::Repeat)),
            (
                "Remove",
                "Remove the section",
                index.filter(|_| items.len() > 1).map(RowEdit::Remove),
            ),
            ("←", "Move the section earlier", moved(-1)),
            ("→", "Move the section later", moved(1)),
        ]
    }

    fn bars(&self, span: Range<Quarters>) -> String {
        words::bars(self.score.bars_label(span))
    }

    fn chip(&self, ui: &mut Ui, index: usize) {
        let (name, section) = (self.row.name(index), self.row.section(index));
        let time = self.row.times_before(index);
        let about = format!("{name}, {}, {}", self.bars(section.span()), nth_time(time + 1));
        // An outline tells a section from the buttons that change it.
        let (colours, is_chosen) = (self.scene.colours, self.chosen == Some(index));
        let (fill, outline) = match is_chosen {
            true => (ui.visuals().selection.bg_fill, colours.accent),
            false => (colours.canvas, colours.bar_line),
        };
        let chip = Button::new(RichText::new(name).font(theme::strong(12.0)))
            .selected(is_chosen)
            .fill(fill)
            .stroke((1.0, outline))
            .min_size(CHIP.into())
            .sense(Sense::click_and_drag());
        let hint = format!("{about}\nClick to select it, or drag it to another place.");
        let response = ui.add(chip).accessible_name(about).on_hover_text(hint);
        if response.clicked() {
            self.scene.send(CompCommand::Enter(time));
            self.scene.send(GoCommand::Span(section.span()));
        }
        response.context_menu(|ui| {
            for (_, name, edit) in self.edits(Some(index)) {
                self.on_click(&ui.add_enabled(edit.is_some(), Button::new(name)), edit);
            }
        });
        response.dnd_set_drag_payload(Dragged(index));
        if let Some(from) =
            response.dnd_hover_payload::<Dragged>().map(|it| it.0).filter(|it| *it != index)
        {
            let side = response.rect.expand(GAP / 2.0);
            let x = if from < index { side.right() } else { side.left() };
            ui.painter().vline(x, side.y_range(), (2.0, self.scene.colours.accent));
            if response.dnd_release_payload::<Dragged>().is_some() {
                self.scene.send(CompCommand::EditRoute(RowEdit::Move { from, to: index }));
            }
        }
    }

    /// The list of what can be added: after the chosen item, or else where the score has it.
    fn add_menu(&self, ui: &mut Ui) {
        let offer = |ui: &mut Ui, name: &str, span: Range<Quarters>| {
            let bars = self.bars(span.clone());
            let item = Button::new(name).right_text(RichText::new(&bars).weak());
            let item = ui.add(item).accessible_name(format!("Add {name}, {bars}"));
            self.on_click(&item, Some(RowEdit::Insert { span, after: self.chosen }));
        };
        let selected = self.scene.editor.selection().span.clone().filter(|_| self.chosen.is_none());
        let menu = ui.menu_button("+", |ui| {
            ScrollArea::vertical().max_height(MENU_HEIGHT).show(ui, |ui| {
                if let Some(span) = selected {
                    offer(ui, "The selection", span);
                }
                for sections in self.row.sections.chunk_by(|a, b| a.movement == b.movement) {
                    if !self.score.movements.is_empty() {
                        ui.weak(self.score.movement_title(sections[0].movement));
                    }
                    for section in sections {
                        offer(ui, &section.name, section.span());
                    }
                }
            });
        });
        let hint = "Add a section, or the selected bars, after the chosen section or else in the score's order";
        menu.response.accessible_name("Add a section").on_hover_text(hint);
    }
}
