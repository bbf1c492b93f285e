//! The canvas that notation is drawn on in the window: one mesh, with its glyphs from an atlas.

use std::collections::HashMap;

use eframe::egui::epaint::Vertex;
use eframe::egui::{
    Align2, Color32, ColorImage, FontId, Mesh, Painter, Pos2, Rect, TextureHandle, TextureOptions,
    Vec2, pos2, vec2,
};
use zeno::Mask;

use crate::notation::{Bounds, Canvas, Letter, Spot};

/// The atlas's width, and the height at which it is begun afresh, in pixels.
const WIDTH: usize = 1024;
const MOST_HEIGHT: usize = 1536;
/// The places within a pixel at which a glyph is drawn, across and down.
const PHASES: [f64; 2] = [4.0, 2.0];
/// The side of the white square in the atlas's corner that plain shapes are filled from.
const WHITE: usize = 4;
const WHITE_UV: Pos2 = pos2(2.0, 2.0);

/// The glyphs that have been drawn, each at a size and a place within its pixel.
pub struct Atlas {
    image: ColorImage,
    /// Each glyph's place in the image, and its corner's offset from its origin.
    glyphs: HashMap<(Letter, u32, [u8; 2]), (Rect, Vec2)>,
    /// The corner of the free room on the lowest shelf.
    free: [usize; 2],
    texture: Option<TextureHandle>,
    is_uploaded: bool,
}

impl Default for Atlas {
    fn default() -> Self {
        let mut image = ColorImage::filled([WIDTH, WHITE + 1], Color32::TRANSPARENT);
        for row in image.pixels_mut().chunks_mut(WIDTH).take(WHITE) {
            row[..WHITE].fill(Color32::WHITE);
        }
        Self {
            image,
            glyphs: HashMap::new(),
            free: [WHITE + 1, 0],
            texture: None,
            is_uploaded: false,
        }
    }
}

impl Atlas {
    fn add(&mut self, letter: Letter, size: f64, offset: Spot) -> (Rect, Vec2) {
        let outline = letter.outline(offset, size);
        let (cover, place) =
            if outline.is_empty() { Default::default() } else { Mask::new(&outline).render() };
        let (width, height) = (place.width as usize, place.height as usize);
        if width == 0 || width >= WIDTH {
            return (Rect::ZERO, Vec2::ZERO);
        }
        if self.free[0] + width >= WIDTH {
            self.free = [0, self.image.height()];
        }
        let [left, top] = self.free;
        self.free[0] += width + 1;
        if top + height >= self.image.height() {
            let mut pixels = self.image.pixels().to_vec();
            pixels.resize(WIDTH * (top + height + 1), Color32::TRANSPARENT);
            self.image = ColorImage::new([WIDTH, top + height + 1], pixels);
        }
        for (row, cover) in
            self.image.pixels_mut().chunks_mut(WIDTH).skip(top).zip(cover.chunks(width))
        {
            for (pixel, &alpha) in row[left..].iter_mut().zip(cover) {
                *pixel = Color32::from_white_alpha(alpha);
            }
        }
        self.is_uploaded = false;
        let corner = pos2(left as f32, top as f32);
        (
            Rect::from_min_size(corner, vec2(width as f32, height as f32)),
            vec2(place.left as f32, place.top as f32),
        )
    }
}

/// A canvas in points, whose drawing reaches the painter when it is finished. An atlas serves one
/// in each frame, since it may grow.
pub struct Ink<'a> {
    atlas: &'a mut Atlas,
    painter: &'a Painter,
    /// The shapes so far, with their places in the atlas in pixels.
    mesh: Mesh,
    pixels_per_point: f32,
    pub colour: Color32,
}

pub fn pos([x, y]: Spot) -> Pos2 {
    pos2(x as f32, y as f32)
}

impl<'a> Ink<'a> {
    pub fn new(atlas: &'a mut Atlas, painter: &'a Painter) -> Self {
        if atlas.image.height() > MOST_HEIGHT {
            *atlas = Atlas::default();
        }
        let pixels_per_point = painter.pixels_per_point();
        Self { atlas, painter, mesh: Mesh::default(), pixels_per_point, colour: Color32::WHITE }
    }

    pub fn finish(self) {
        let Self { atlas, painter, mut mesh, .. } = self;
        let size = vec2(WIDTH as f32, atlas.image.height() as f32);
        if !std::mem::replace(&mut atlas.is_uploaded, true) {
            let (image, options) = (atlas.image.clone(), TextureOptions::NEAREST);
            match &mut atlas.texture {
                Some(texture) => texture.set(image, options),
                None => {
                    atlas.texture = Some(painter.ctx().load_texture("notation", image, options))
                }
            }
        }
        for vertex in &mut mesh.vertices {
            vertex.uv = (vertex.uv.to_vec2() / size).to_pos2();
        }
        mesh.texture_id = atlas.texture.as_ref().map(TextureHandle::id).unwrap_or_default();
        painter.add(mesh);
    }
}

impl Canvas for Ink<'_> {
    fn letter(&mut self, letter: Letter, at: Spot, size: f64) {
        let scale = f64::from(self.pixels_per_point);
        let steps = [0, 1].map(|axis| (at[axis] * scale * PHASES[axis]).round());
        let whole = [0, 1].map(|axis| steps[axis].div_euclid(PHASES[axis]));
        let phase = [0, 1].map(|axis| steps[axis].rem_euclid(PHASES[axis]));
        let key = (letter, ((size * scale) as f32).to_bits(), phase.map(|phase| phase as u8));
        let (uv, offset) = self.atlas.glyphs.get(&key).copied().unwrap_or_else(|| {
            let glyph =
                self.atlas.add(letter, size * scale, [0, 1].map(|at| phase[at] / PHASES[at]));
            *self.atlas.glyphs.entry(key).or_insert(glyph)
        });
        let rect = Rect::from_min_size(pos(whole) + offset, uv.size()) / self.pixels_per_point;
        self.mesh.add_rect_with_uv(rect, uv, self.colour);
    }

    fn foreign_letter(&mut self, letter: char, at: Spot, size: f64) {
        let (size, middle) = (size as f32, pos(at) + vec2(0.5, -0.35) * size as f32);
        self.painter.text(
            middle,
            Align2::CENTER_CENTER,
            letter,
            FontId::proportional(size),
            self.colour,
        );
    }

    fn rectangle(&mut self, it: Bounds) {
        let rect = Rect::from_min_max(pos([it.left, it.top]), pos([it.right, it.bottom]));
        self.mesh.add_rect_with_uv(rect, Rect::from_pos(WHITE_UV), self.colour);
    }

    /// Fills the band, fading out over one pixel at each edge. One thinner than a pixel is fainter.
    fn band(&mut self, sections: &[[Spot; 2]]) {
        let pixel = 1.0 / self.pixels_per_point;
        for (nth, section) in sections.iter().enumerate() {
            let [from, to] = section.map(pos);
            let (middle, across, width) =
                (from.lerp(to, 0.5), (to - from).normalized(), from.distance(to));
            let (solid, colour) = (
                (width - pixel).max(0.0) / 2.0,
                self.colour.gamma_multiply((width / pixel).min(1.0)),
            );
            let first = self.mesh.vertices.len() as u32;
            let stops = [
                (-solid - pixel, Color32::TRANSPARENT),
                (-solid, colour),
                (solid, colour),
                (solid + pixel, Color32::TRANSPARENT),
            ];
            self.mesh.vertices.extend(stops.map(|(offset, color)| Vertex {
                pos: middle + across * offset,
                uv: WHITE_UV,
                color,
            }));
            for own in (first..first + 3).filter(|_| nth > 0) {
                self.mesh.add_triangle(own - 4, own - 3, own);
                self.mesh.add_triangle(own - 3, own, own + 1);
            }
        }
    }
}
