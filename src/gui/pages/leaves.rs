//! The pages in rows that scroll, and that turn with the music.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{
    Align, Color32, ColorImage, Id, Rect, ScrollArea, TextureHandle, TextureOptions, Ui, Vec2,
    pos2, vec2,
};

use super::bars::{self, on_page};
use crate::editor::{EditionView, PageCommand};
use crate::gui::Scene;
use crate::gui::draw::widgets;
use crate::pages::{MOST_PIXELS, Page, PageBar, Picture};

/// The gap around a page, and the room kept around the system that is played, in points.
const GAP: f32 = 6.0;
const AROUND: f32 = 28.0;
/// The range of sizes, where 1 fills the view's width or shows whole pages side by side.
const ZOOMS: (f32, f32) = (0.4, 4.0);
/// The step between the sizes that pages are drawn at, in pixels, so that a drag asks for few.
const PIXEL_STEP: usize = 128;

/// The state of the scrolling pages.
pub struct Leaves {
    zoom: f32,
    /// The edition that was shown, and the picture of each page that is a texture.
    edition: PathBuf,
    textures: HashMap<usize, (Arc<Picture>, TextureHandle)>,
    /// The bar that was played or at the cursor, and the size of a page then.
    followed: Option<(usize, Vec2)>,
    /// A bar to bring into sight.
    pub sought: Option<usize>,
}

/// The places of the pages, each of which is fitted into a cell of one size.
struct Grid {
    columns: usize,
    cell: Vec2,
    corner: Vec2,
}

impl Default for Leaves {
    fn default() -> Self {
        Self {
            zoom: 1.0,
            edition: PathBuf::new(),
            textures: HashMap::new(),
            followed: None,
            sought: None,
        }
    }
}

impl Grid {
    fn of(pages: &[Page], room: Vec2, zoom: f32) -> Self {
        let mut shapes: Vec<f32> = pages.iter().map(|page| page.size[0] / page.size[1]).collect();
        shapes.sort_by(f32::total_cmp);
        let (shape, room) =
            (shapes[shapes.len() / 2], (room - Vec2::splat(GAP)).max(Vec2::splat(AROUND)));
        // A view that is wider than a page shows whole ones, and two if they nearly fit.
        let whole = room.y * shape;
        let fitted = if room.x > 1.7 * whole { whole.min(room.x / 2.0) } else { room.x };
        let width = (zoom * fitted - GAP).max(GAP).floor();
        let columns = ((room.x / (width + GAP)) as usize).clamp(1, pages.len());
        let spare = (room.x - columns as f32 * (width + GAP)).max(0.0);
        Self {
            columns,
            cell: vec2(width, (width / shape).floor()),
            corner: vec2(GAP + spare / 2.0, GAP),
        }
    }

    fn size(&self, pages: usize) -> Vec2 {
        let count = vec2(self.columns as f32, pages.div_ceil(self.columns) as f32);
        self.corner + count * (self.cell + Vec2::splat(GAP))
    }

    fn rect(&self, index: usize, page: &Page) -> Rect {
        let place = vec2((index % self.columns) as f32, (index / self.columns) as f32);
        let middle = self.corner + place * (self.cell + Vec2::splat(GAP)) + self.cell / 2.0;
        let size = Vec2::from(page.size);
        Rect::from_center_size(middle.to_pos2(), size * (self.cell / size).min_elem())
    }
}

impl Leaves {
    pub fn zoom_by(&mut self, factor: f32) {
        self.zoom = (self.zoom * factor).clamp(ZOOMS.0, ZOOMS.1);
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene, view: EditionView) {
        if self.edition != view.edition.path {
            *self = Self { edition: view.edition.path.clone(), zoom: self.zoom, ..Self::default() };
        }
        if ui.rect_contains_pointer(ui.available_rect_before_wrap()) {
            self.zoom_by(ui.input(|input| input.zoom_delta()));
        }
        let grid = Grid::of(view.pages, ui.available_size(), self.zoom);
        // A fade at the edges would look like a shadow on the paper.
        ui.spacing_mut().scroll.fade.strength = 0.0;
        let area = ScrollArea::both().id_salt(("pages", &self.edition)).auto_shrink(false);
        area.animated(false).show(ui, |ui| {
            let (whole, sight) = (ui.allocate_space(grid.size(view.pages.len())).1, ui.clip_rect());
            let rect =
                |index: usize| grid.rect(index, &view.pages[index]).translate(whole.min.to_vec2());
            self.turn(ui, scene, view, grid.cell, rect);
            let seen: Vec<_> =
                (0..view.pages.len()).filter(|&at| rect(at).intersects(sight)).collect();
            for &index in &seen {
                ui.painter().rect_filled(rect(index), 0, Color32::WHITE);
                if let Some(texture) = self.texture(ui, scene, index) {
                    let all = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
                    ui.painter().image(texture.id(), rect(index), all, Color32::WHITE);
                }
                let name = format!("Page {}", index + 1);
                let response = widgets::canvas(ui, rect(index), Id::unique(&name), &name);
                bars::show(ui, scene, view, index, &response);
            }

            // The pages on either side are ready before they are turned to.
            let first = seen.first().map_or(0, |first| first.saturating_sub(1));
            let end = seen.last().map_or(0, |last| (last + 1 + grid.columns).min(view.pages.len()));
            let pixels = (grid.cell.max_elem() * ui.pixels_per_point()) as usize;
            let most = ui.input(|input| input.max_texture_side).min(MOST_PIXELS);
            let (wanted, pixels) =
                (Vec::from_iter(first..end), pixels.next_multiple_of(PIXEL_STEP).min(most));
            self.textures.retain(|page, _| wanted.contains(page));
            if !scene.editor.wants_pages(&wanted, pixels) {
                scene.send(PageCommand::Show(wanted, pixels));
            }
        });
    }

    fn texture(&mut self, ui: &Ui, scene: Scene, page: usize) -> Option<&TextureHandle> {
        if let Some(picture) = scene.editor.page_picture(page)
            && self.textures.get(&page).is_none_or(|(old, _)| !Arc::ptr_eq(old, picture))
        {
            let image = ColorImage::from_rgb(
                [picture.width, picture.height],
                picture.pixels.as_flattened(),
            );
            let texture = ui.load_texture("page", image, TextureOptions::LINEAR);
            self.textures.insert(page, (picture.clone(), texture));
        }
        self.textures.get(&page).map(|(_, texture)| texture)
    }

    /// Scrolls when the music comes to another bar, so that it and the next are in sight.
    fn turn(
        &mut self,
        ui: &Ui,
        scene: Scene,
        view: EditionView,
        size: Vec2,
        page: impl Fn(usize) -> Rect,
    ) {
        let editor = scene.editor;
        let heard = editor.hearing().map(|hearing| hearing.position);
        let position = heard.unwrap_or(Some(editor.selection().cursor));
        let holds = |bar: &PageBar| bar.holding(editor.selection().score, position?).map(drop);
        let here = view.bars.iter().position(|bar| holds(bar).is_some());
        let follows = heard.is_none() || scene.layout.follow_playhead;
        let moved =
            here.filter(|&bar| follows && self.followed.replace((bar, size)) != Some((bar, size)));
        let Some(index) = self.sought.take().or(moved).filter(|index| *index < view.bars.len())
        else {
            return;
        };
        let rect = |index: usize| on_page(page(view.bars[index].page), view.bars[index].area);
        let (own, sight) = (rect(index), ui.clip_rect());
        let next =
            if heard.is_some() && index + 1 < view.bars.len() { rect(index + 1) } else { own };
        let both = own.union(next).expand2(vec2(0.0, AROUND));
        let is_in_sight = |rect: Rect| sight.expand(1.0).contains_rect(rect);
        if is_in_sight(own) && (is_in_sight(next) || both.height() > sight.height()) {
            return;
        }
        // A whole page if that shows both bars, and otherwise as much as there is room for ahead.
        let leaf = page(view.bars[index].page).expand(GAP);
        let shows_both =
            leaf.height() <= sight.height() + 1.0 && leaf.contains_rect(own.union(next));
        let top = if shows_both { leaf.top() } else { own.top() - AROUND };
        let left = if sight.x_range().contains(own.left()) && sight.x_range().contains(own.right())
        {
            sight.left()
        } else {
            own.left() - AROUND
        };
        ui.scroll_to_rect(Rect::from_min_size(pos2(left, top), sight.size()), Some(Align::Center));
    }
}
