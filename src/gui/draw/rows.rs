//! Lists whose rows have columns, and that keep the row in hand in sight.

use eframe::egui::style::ScrollStyle;
use eframe::egui::{Color32, Id, Rect, Response, ScrollArea, Sense, Ui, UiBuilder, pos2, vec2};

use super::{theme, widgets};
use crate::gui::Scene;

/// The height of a row, and of the controls above a list. Lengths here are in points.
const ROW_HEIGHT: f32 = 22.0;
const HEAD_HEIGHT: f32 = 32.0;
const MARGIN: f32 = 10.0;

/// A cell: its text, its colour, and its width, or none for a share of what the others leave.
pub type Cell = (String, Color32, Option<f32>);

/// Makes a row of controls along the top of `rect`, and gives the rest of `rect` too.
pub fn head(ui: &mut Ui, name: &str, rect: Rect) -> (Ui, Rect) {
    let (top, rest) = rect.split_top_bottom_at_y(rect.top() + HEAD_HEIGHT);
    let mut row = widgets::row_in(ui, name, top.shrink2(vec2(MARGIN, 0.0)));
    row.set_clip_rect(top.intersect(ui.clip_rect()));
    (row, rest)
}

/// Shows `count` rows in `rect`. `show` is called only for those in sight.
pub fn list(
    ui: &mut Ui,
    (name, rect): (&str, Rect),
    count: usize,
    current: Option<usize>,
    mut show: impl FnMut(&mut Ui, usize),
) {
    let ui = &mut ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
    ui.set_clip_rect(rect.intersect(ui.clip_rect()));
    (ui.spacing_mut().item_spacing.y, ui.spacing_mut().scroll) = (0.0, ScrollStyle::solid());
    let id = Id::unique(("current row", name));
    let has_moved =
        ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(id), current)) != current;
    let area = ScrollArea::vertical().auto_shrink(false).animated(false).min_scrolled_height(0.0);
    area.show_rows(ui, ROW_HEIGHT, count, |ui, seen| {
        if let Some(current) = current.filter(|_| has_moved) {
            let top = ui.max_rect().top() + (current as f32 - seen.start as f32) * ROW_HEIGHT;
            // The rows on both sides come into sight too, to show what is next.
            let rows =
                Rect::from_x_y_ranges(rect.x_range(), top - ROW_HEIGHT..=top + 2.0 * ROW_HEIGHT);
            ui.scroll_to_rect(rows, None);
        }
        seen.for_each(|index| show(ui, index));
    });
}

/// Shows a row to click, whose name is the text of all its cells.
pub fn row(ui: &mut Ui, scene: Scene, is_lit: bool, cells: &[Cell]) -> Response {
    let (id, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
    let texts = cells.iter().map(|cell| cell.0.as_str()).filter(|text| !text.is_empty());
    let response = widgets::hotspot(ui, rect, id, &Vec::from_iter(texts).join(", "), is_lit);
    if is_lit || response.hovered() {
        let fill = if is_lit { ui.visuals().selection.bg_fill } else { scene.colours.control };
        ui.painter().rect_filled(rect.shrink2(vec2(4.0, 0.0)), 4, fill);
    }
    let fixed: f32 = cells.iter().filter_map(|cell| cell.2).sum();
    let sharing = cells.iter().filter(|cell| cell.2.is_none()).count().max(1);
    let share = (rect.width() - 2.0 * MARGIN - fixed).max(0.0) / sharing as f32;
    let mut x = rect.left() + MARGIN;
    for (text, colour, width) in cells {
        let width = width.unwrap_or(share);
        // An ellipsis by itself says nothing.
        if width > MARGIN {
            widgets::line(
                ui.painter(),
                pos2(x, rect.center().y),
                width - 6.0,
                text,
                theme::body(),
                *colour,
            );
        }
        x += width;
    }
    response
}

/// Makes the first `width` points of a row a button of their own.
pub fn first_cell(ui: &Ui, row: &Response, width: f32) -> Response {
    ui.interact(
        row.rect.with_max_x(row.rect.left() + MARGIN + width),
        row.id.with("first"),
        Sense::CLICK,
    )
}
