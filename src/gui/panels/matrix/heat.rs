//! The heat map. Only the visible region is worked out; the last one stands in until it arrives.

use std::sync::Arc;

use eframe::egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, pos2};

use super::Plane;
use crate::align::Tile;
use crate::editor::{Command, CostTile};
use crate::gui::Scene;
use crate::gui::draw::theme::Colours;
use crate::time::{Quarters, Seconds};

const POINTS_PER_CELL: f32 = 1.5;
/// The most cells along either side of a tile; every graphics driver takes a texture of this size.
const MOST_CELLS: usize = 2048;

#[derive(Default)]
pub struct Heat {
    /// The shown tile and its picture, with the colour of the canvas that it was painted for.
    picture: Option<(Arc<CostTile>, Color32, TextureHandle)>,
}

impl Heat {
    pub fn show(&mut self, ui: &Ui, scene: Scene, plane: Plane, ends: (Seconds, Quarters)) {
        let (take_end, score_end) = ends;
        let (times, positions) = (plane.times.visible(), plane.positions.visible());
        let cells = |points: f32| ((points / POINTS_PER_CELL) as usize).clamp(1, MOST_CELLS);
        let wanted = Tile {
            times: Seconds(times.start.max(0.0))..Seconds(times.end).min(take_end),
            positions: Quarters(positions.start.max(0.0))..Quarters(positions.end).min(score_end),
            time_cells: cells(plane.rect.width()),
            position_cells: cells(plane.rect.height()),
        };
        let (painter, colours) = (ui.painter_at(plane.rect), scene.colours);
        painter.rect_filled(plane.rect, 0, colours.canvas);
        if scene.editor.costs().is_none_or(|costs| costs.tile != wanted) {
            scene.send(Command::ShowCosts(wanted));
        }
        let Some(costs) = scene.editor.costs() else { return };
        self.picture
            .take_if(|(shown, canvas, _)| !Arc::ptr_eq(shown, costs) || *canvas != colours.canvas);
        let (_, _, texture) = self.picture.get_or_insert_with(|| {
            let texture = ui.load_texture("costs", picture(costs, colours), TextureOptions::LINEAR);
            (costs.clone(), colours.canvas, texture)
        });
        let Tile { times, positions, .. } = &costs.tile;
        let first = plane.point(times.start, positions.start);
        let rect = Rect::from_two_pos(first, plane.point(times.end, positions.end));
        let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
        painter.image(texture.id(), rect, whole, Color32::WHITE);
    }
}

/// Paints a tile. The better the match, the further from the canvas's colour.
fn picture(costs: &CostTile, colours: &Colours) -> ColorImage {
    let ramp: Vec<_> = (0..=u8::MAX)
        .map(|step| match f32::from(step) / 255.0 {
            low @ ..0.5 => colours.canvas.lerp_to_gamma(colours.heat, low * 2.0),
            high => colours.heat.lerp_to_gamma(colours.text, (high - 0.5) * 1.6),
        })
        .collect();
    let (width, height) = (costs.tile.time_cells, costs.tile.position_cells);
    let mut pixels = vec![colours.canvas; width * height];
    for (x, column) in costs.cells.chunks(height).take(width).enumerate() {
        for (y, cost) in column.iter().enumerate() {
            pixels[(height - 1 - y) * width + x] = ramp[usize::from(((1.0 - cost) * 255.0) as u8)];
        }
    }
    ColorImage::new([width, height], pixels)
}
