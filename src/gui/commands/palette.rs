//! Two more ways into the command table: by name, and as a sheet.

use eframe::egui::{Align, Button, Key, Label, Layout, Modifiers, RichText, ScrollArea, Ui, vec2};

use super::actions::{Action, MENUS};
use crate::gui::draw::{theme, widgets};
use crate::gui::{Scene, dialogs};

const MOUSE: [(&str, &str); 12] = [
    ("Play from a bar", "Click a lane"),
    ("Play from a point", "Ctrl+click"),
    ("Select bars", "Drag"),
    ("Select notes", "Zoom in, drag"),
    ("Put them in the comp", "Shift+drag"),
    ("Set an anchor", "Zoom in, drag a bar line"),
    ("… without snapping", "Ctrl+drag"),
    ("Zoom", "Ctrl+wheel"),
    ("Scroll sideways", "Shift+wheel"),
    ("Pan", "Middle drag"),
    ("Go to a bar or a time", "Type it"),
    ("… or to a rehearsal mark", "/"),
];

/// The dialog that finds an action by its name.
#[derive(Default)]
pub struct Palette {
    query: String,
    chosen: usize,
}

impl Palette {
    /// Shows the palette, and returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, scene: Scene) -> bool {
        let [down, up, enter] = [Key::ArrowDown, Key::ArrowUp, Key::Enter]
            .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        if dialogs::field(ui, "Command", &mut self.query, None).changed() {
            self.chosen = 0;
        }
        let mut found = matching(&self.query);
        found.retain(|action| {
            action.request(scene.editor, scene.layout).is_ok() && *action != Action::Palette
        });
        let moved = (self.chosen + usize::from(down)).saturating_sub(usize::from(up));
        self.chosen = moved.min(found.len().saturating_sub(1));
        let mut picked = found.get(self.chosen).copied().filter(|_| enter);
        let list = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(300.0);
        list.max_height(300.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for (index, action) in found.iter().enumerate() {
                let button = Button::selectable(index == self.chosen, action.name())
                    .shortcut_text(action.shortcut_text(ui))
                    .min_size(vec2(ui.available_width(), 24.0));
                let response = ui.add(button);
                if index == self.chosen && (up || down) {
                    response.scroll_to_me(None);
                }
                picked = picked.or(response.clicked().then_some(*action));
            }
            if found.is_empty() {
                ui.weak("No such command can be used now");
            }
        });
        picked.map(|action| scene.send(action)).is_none()
    }
}

/// The actions whose names hold every word of `query`; first those that begin with it.
fn matching(query: &str) -> Vec<Action> {
    let query = query.trim().to_lowercase();
    let name = |action: &Action| action.name().to_lowercase();
    let holds = |action: &Action| query.split_whitespace().all(|word| name(action).contains(word));
    let mut found: Vec<_> = Action::all().filter(holds).collect();
    found.sort_by_key(|action| !name(action).starts_with(&query));
    found
}

/// Shows the sheet of keys, and returns whether it stays open.
pub fn shortcut_sheet(ui: &mut Ui) -> bool {
    const COLUMN_WIDTH: f32 = 280.0;
    let with_keys = |action: Action| {
        Some((action.name(), action.shortcut_text(ui))).filter(|row| !row.1.is_empty())
    };
    let mut sections: Vec<(&str, Vec<_>)> = MENUS
        .iter()
        .map(|menu| (menu.name, menu.actions().filter_map(with_keys).collect()))
        .collect();
    sections.push(("Mouse", MOUSE.iter().map(|(what, how)| (*what, how.to_string())).collect()));
    sections.retain(|(_, rows)| !rows.is_empty());

    let height = ui.content_rect().height() - 150.0;
    ui.spacing_mut().scroll = eframe::egui::style::ScrollStyle::solid();
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
        ui.spacing_mut().item_spacing = vec2(24.0, 1.0);
        ui.columns((ui.available_width() / COLUMN_WIDTH).max(1.0) as usize, |columns| {
            let places = evenly(sections.iter().map(|(_, rows)| rows.len() + 2), columns.len());
            for ((name, rows), place) in sections.into_iter().zip(places) {
                let ui = &mut columns[place];
                widgets::heading(ui, name);
                for (what, keys) in rows {
                    let row = vec2(ui.available_width(), 16.0);
                    ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
                        ui.spacing_mut().item_spacing.x = 6.0;
                        ui.label(RichText::new(keys).font(theme::strong(11.0)));
                        let what = RichText::new(what.trim_end_matches('…')).size(12.0).weak();
                        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                            ui.add(Label::new(what).truncate());
                        });
                    });
                }
                ui.add_space(10.0);
            }
        });
    });
    dialogs::answers(ui, &["Close"]).is_none()
}

/// Chooses a column for each of `heights`. The tallest go first, so that short ones can level them.
fn evenly(heights: impl Iterator<Item = usize>, columns: usize) -> Vec<usize> {
    let mut heights: Vec<_> = heights.enumerate().collect();
    heights.sort_by_key(|(_, height)| std::cmp::Reverse(*height));
    let (mut used, mut places) = (vec![0; columns], vec![0; heights.len()]);
    for (index, height) in heights {
        places[index] = (0..columns).min_by_key(|&column| used[column]).unwrap_or(0);
        used[places[index]] += height;
    }
    // So that the sheet begins as the menus do.
    let mut order: Vec<_> = (0..columns).collect();
    order.sort_by_key(|column| {
        places.iter().position(|place| place == column).unwrap_or(usize::MAX)
    });
    places.iter().filter_map(|place| order.iter().position(|column| column == place)).collect()
}
