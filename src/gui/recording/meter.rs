//! A peak meter for each channel.

use eframe::egui::{
    Align2, Painter, Rangef, Rect, RichText, Role, Sense, Ui, WidgetInfo, pos2, vec2,
};

use crate::device::Level;
use crate::editor::RecordCommand;
use crate::gui::Scene;
use crate::gui::draw::{Axis, theme};

/// The foot of the scale: the noise of a quiet hall. Levels here are decibels from full scale.
const FLOOR_DB: f32 = -60.0;
/// The level above which there is little room left for a louder passage.
const HOT_DB: f32 = -6.0;
const TICK_DB: f32 = 12.0;
/// The room for a channel's number, in points.
const NUMBER_WIDTH: f32 = 14.0;
/// The most channels that lie in two rows, with numbers. More lie in four, with none.
const NUMBERED: usize = 16;

pub fn show(ui: &mut Ui, scene: Scene) {
    let levels = scene.editor.meter().levels;
    let size = vec2((ui.available_width() * 0.4).min(360.0), 26.0);
    let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(Role::Meter, true, "Input level"));
    let is_numbered = levels.len() <= NUMBERED;
    let rows = if is_numbered { 2 } else { 4 }.min(levels.len().max(1));
    let cell = rect.size() / vec2(levels.len().div_ceil(rows) as f32, rows as f32);
    let mut about = "The highest peak. Click to clear.".to_owned();
    for (index, level) in levels.iter().enumerate() {
        let corner = rect.min + cell * vec2((index / rows) as f32, (index % rows) as f32);
        let mut cell = Rect::from_min_size(corner, cell);
        if response.hover_pos().is_some_and(|at| cell.contains(at)) {
            about = format!("Channel {}: peak {}. Click to clear.", index + 1, told(*level));
        }
        if is_numbered {
            cell.min.x += NUMBER_WIDTH;
            let (at, colour) = (pos2(cell.left() - 2.0, cell.center().y), scene.colours.weak_text);
            ui.painter().text(at, Align2::RIGHT_CENTER, index + 1, theme::small(), colour);
        }
        bar(ui.painter(), scene, cell.shrink(1.0), *level);
    }
    scene.on_click(response.on_hover_text(about), RecordCommand::ClearPeaks);

    let loudest = levels.into_iter().max_by(|a, b| a.highest.total_cmp(&b.highest));
    let loudest = loudest.unwrap_or_default();
    let colour = if loudest.has_clipped() { scene.colours.bad } else { scene.colours.text };
    let figure = eframe::egui::Label::new(RichText::new(told(loudest)).color(colour));
    ui.add_sized([58.0, 22.0], figure).on_hover_text("The highest peak of any channel");
}

fn bar(painter: &Painter, scene: Scene, rect: Rect, level: Level) {
    let (colours, y) = (scene.colours, rect.y_range());
    let axis = Axis::new(FLOOR_DB.into()..0.0, rect.left(), rect.right());
    let x = |db: f32| axis.point(db.clamp(FLOOR_DB, 0.0).into());
    let part = |from, to| Rect::from_x_y_ranges(Rangef::new(x(from), x(to)), y);
    let (now, highest) = (decibels(level.now), decibels(level.highest));
    painter.rect_filled(rect, 0, colours.control);
    painter.rect_filled(part(FLOOR_DB, now.min(HOT_DB)), 0, colours.good);
    painter.rect_filled(part(HOT_DB, now.max(HOT_DB)), 0, colours.doubt);
    for tick in (1..(-FLOOR_DB / TICK_DB) as u8).filter(|_| axis.points(TICK_DB.into()) > 12.0) {
        painter.vline(x(-TICK_DB * f32::from(tick)), y, (1.0, colours.panel));
    }
    if level.has_clipped() {
        painter.rect_filled(part(HOT_DB, 0.0), 0, colours.bad);
    } else if highest > FLOOR_DB {
        painter.vline(x(highest), y, (1.5, colours.text));
    }
}

fn decibels(amplitude: f32) -> f32 {
    20.0 * amplitude.log10()
}

fn told(level: Level) -> String {
    match decibels(level.highest) {
        _ if level.has_clipped() => "Clipped".into(),
        f32::NEG_INFINITY => "−∞ dB".into(),
        db => format!("−{:.1} dB", -db),
    }
}
