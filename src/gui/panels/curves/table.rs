//! The passes through the selected bars, in numbers.

use std::cmp::Ordering;

use eframe::egui::{
    Align2, Id, Rangef, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, pos2, vec2,
};

use super::play;
use crate::analysis::Summary;
use crate::editor::{Compared, GoCommand};
use crate::gui::draw::{theme, widgets};
use crate::gui::tracks::HEADER_WIDTH;
use crate::gui::{Scene, TabView, words};
use crate::text::clock;

/// The height of a row in points, and the margin of a cell.
const ROW_HEIGHT: f32 = 22.0;
const PADDING: f32 = 10.0;
/// The width below which a cell at the window's edge is left empty.
const LEAST_CELL: f32 = 60.0;

/// The columns, each with its name, width in points and meaning. The inner ones hold numbers.
const COLUMNS: [(&str, f32, &str); 8] = [
    ("Pass", HEADER_WIDTH, "In the order of the tracks"),
    ("Bars", 70.0, "As much of the selection as the pass plays"),
    ("Duration", 90.0, "Minutes and seconds"),
    ("Mean tempo", 108.0, "Beats a minute, without fermatas"),
    ("Variability", 98.0, "How far the beats' tempo strays from its mean"),
    ("Mean loudness", 126.0, "Integrated loudness, after EBU R 128"),
    ("Slips", 130.0, "The sure ones that were not dismissed, or else what is known"),
    ("Most alike in timing", 400.0, "By the correlation of the beats' tempo; 1 is the same shape"),
];

/// The Table tab, and how it is sorted.
#[derive(Default)]
pub struct SummaryTable {
    sorted_by: usize,
    is_descending: bool,
}

impl SummaryTable {
    pub fn show(&mut self, TabView { ui, scene, .. }: TabView) {
        let (all, Some(compared)) = (ui.max_rect(), scene.editor.compared()) else { return };
        if compared.summaries.is_empty() {
            return widgets::explain(ui, all, "No pass plays these bars");
        }
        let (head, body) = all.split_top_bottom_at_y(all.top() + ROW_HEIGHT + 4.0);
        self.show_head(ui, scene, head);
        let mut rows: Vec<_> = compared.summaries.iter().collect();
        rows.sort_by(|a, b| self.order(a, b));

        ui.painter().rect_filled(body, 0, scene.colours.canvas);
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(body));
        ui.set_clip_rect(body);
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0);
        area.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, seen| {
            rows[seen].iter().for_each(|summary| show_row(ui, scene, compared, summary));
        });
    }

    /// Orders two rows. What is not known comes last, either way.
    fn order(&self, a: &Summary, b: &Summary) -> Ordering {
        match [a, b].map(|summary| values(summary)[self.sorted_by]) {
            [Some(a), Some(b)] if self.is_descending => b.total_cmp(&a),
            [Some(a), Some(b)] => a.total_cmp(&b),
            [a, b] => b.is_some().cmp(&a.is_some()),
        }
    }

    fn show_head(&mut self, ui: &Ui, scene: Scene, row: Rect) {
        for (column, (name, _, meaning)) in COLUMNS.into_iter().enumerate() {
            let id = Id::unique("column").with(column);
            let response = ui.interact(cell(row, column), id, Sense::click());
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
            let is_lit = response.hovered() || response.has_focus();
            if response.on_hover_text(format!("{meaning}. Click to sort.")).clicked() {
                self.is_descending = column == self.sorted_by && !self.is_descending;
                self.sorted_by = column;
            }
            let arrow = if self.is_descending { " ↓" } else { " ↑" };
            let is_sorted = column == self.sorted_by;
            let text = format!("{name}{}", if is_sorted { arrow } else { "" });
            write(ui, scene, row, column, text, is_sorted || is_lit);
        }
    }
}

fn values(summary: &Summary) -> [Option<f64>; COLUMNS.len()] {
    [
        Some(summary.subject as f64),
        Some(summary.span.start.0),
        Some((summary.times.end - summary.times.start).0),
        summary.tempo,
        summary.variability,
        summary.loudness,
        Some(summary.tally.sure as f64),
        summary.most_alike.map(|(_, correlation)| correlation),
    ]
}

fn show_row(ui: &mut Ui, scene: Scene, compared: &Compared, summary: &Summary) {
    let lane = &compared.lanes[summary.subject];
    let number =
        |value: Option<f64>, unit| value.map(|x| format!("{x:.1}{unit}").replace('-', "−"));
    let texts = [
        Some(lane.name()),
        Some(lane.score.bars_label(summary.span.clone())),
        Some(clock(summary.times.end - summary.times.start, 2)),
        number(summary.tempo, ""),
        number(summary.variability, " %"),
        number(summary.loudness, " LUFS"),
        Some(words::worst(&summary.tally).1),
        summary.most_alike.map(|(other, r)| format!("{r:.2}   {}", compared.lanes[other].name())),
    ]
    .map(|text| text.unwrap_or("–".into()));
    let (row, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Row, true, texts.join(", ")));
    if scene.editor.active_lane().is_some_and(|active| active.holds(lane.middle())) {
        ui.painter().rect_filled(row, 0, scene.colours.selection());
    } else if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(row, 0, scene.colours.band);
    }
    let stripe = row.with_max_x(row.left() + 4.0).shrink2(vec2(0.0, 1.0));
    ui.painter().rect_filled(stripe, 0, scene.colours.take(lane.take.colour));
    for (column, text) in texts.into_iter().enumerate() {
        write(ui, scene, row, column, text, true);
    }
    if response.double_clicked() {
        play(scene, lane, summary.span.start);
    } else if response.on_hover_text("Click to choose the pass, or twice to play it").clicked() {
        scene.send(GoCommand::to(lane));
    }
}

fn cell(row: Rect, column: usize) -> Rect {
    // In a narrow window the names give way, so that all the numbers are seen.
    let before = |column: usize| COLUMNS[..column].iter().map(|column| column.1).sum::<f32>();
    let lack = (before(COLUMNS.len() - 1) - row.width()).clamp(0.0, HEADER_WIDTH / 2.0);
    let edge = |column| row.left() + (before(column) - lack).max(0.0);
    let (left, right) = (edge(column), edge(column + 1).min(row.right()));
    Rect::from_x_y_ranges(Rangef::new(left.min(right), right), row.y_range())
}

fn write(ui: &Ui, scene: Scene, row: Rect, column: usize, text: String, is_strong: bool) {
    let colour = if is_strong { scene.colours.text } else { scene.colours.weak_text };
    let cell = cell(row, column);
    if cell.width() < LEAST_CELL {
        return;
    }
    let (painter, y) = (ui.painter_at(cell), cell.center().y);
    if (1..COLUMNS.len() - 1).contains(&column) {
        let end = pos2(cell.right() - PADDING, y);
        painter.text(end, Align2::RIGHT_CENTER, text, theme::body(), colour);
    } else {
        let (start, width) = (pos2(cell.left() + PADDING, y), cell.width() - 2.0 * PADDING);
        widgets::line(&painter, start, width, text, theme::body(), colour);
    }
}
