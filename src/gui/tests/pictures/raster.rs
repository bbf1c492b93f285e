//! Paints egui's meshes on the processor, as a graphics card would.

use std::collections::HashMap;

use eframe::egui::epaint::{ClippedShape, Primitive, Vertex};
use eframe::egui::{
    Color32, ColorImage, Context, FullOutput, ImageData, Plugin, Pos2, Rect, TextureFilter,
    TextureId, Vec2, pos2,
};

/// Red, green, blue and alpha, premultiplied and in gamma space, from 0 to 255.
type Colour = [f32; 4];

/// Copies of the textures that the window has loaded since this plugin was added.
#[derive(Default)]
pub struct Textures(HashMap<TextureId, Texture>);

struct Texture {
    image: ColorImage,
    filter: TextureFilter,
}

impl Plugin for Textures {
    fn debug_name(&self) -> &'static str {
        "textures for pictures"
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        // The font atlas alone is changed in part, and it is read whole when a picture is taken.
        for (&id, deltas) in &output.textures_delta.set {
            if let Some(delta) = deltas.iter().rfind(|delta| delta.is_whole()) {
                let ImageData::Color(image) = &delta.image;
                let filter = delta.options.magnification;
                self.0.insert(id, Texture { image: ColorImage::clone(image), filter });
            }
        }
    }
}

/// The picture that `shapes` make, at one pixel a point.
pub fn paint(context: &Context, shapes: Vec<ClippedShape>) -> ColorImage {
    let (screen, meshes) = (context.viewport_rect(), context.tessellate(shapes, 1.0));
    let atlas = context.fonts(|fonts| fonts.image());
    let textures = context.plugin::<Textures>();
    let textures = &mut textures.lock().0;
    textures.insert(TextureId::default(), Texture { image: atlas, filter: TextureFilter::Linear });

    let size = [screen.width(), screen.height()].map(|side| side as usize);
    let mut picture = ColorImage::filled(size, Color32::BLACK);
    for clipped in meshes {
        let Primitive::Mesh(mesh) = clipped.primitive else { panic!("only meshes are painted") };
        let (clip, texture) = (clipped.clip_rect.intersect(screen), &textures[&mesh.texture_id]);
        for corners in mesh.indices.as_chunks::<3>().0 {
            fill(&mut picture, clip, corners.map(|at| mesh.vertices[at as usize]), texture);
        }
    }
    picture
}

/// Blends a triangle over the pixels whose centres it covers.
fn fill(picture: &mut ColorImage, clip: Rect, mut corners: [Vertex; 3], texture: &Texture) {
    if area(corners[0].pos, corners[1].pos, corners[2].pos) < 0.0 {
        corners.swap(1, 2);
    }
    let [a, b, c] = corners.map(|corner| corner.pos);
    let whole = area(a, b, c);
    if whole == 0.0 {
        return;
    }
    let edges = [(b, c), (c, a), (a, b)];
    // A centre on an edge that two triangles share must be blended once: the top-left rule.
    let is_own = edges.map(|(from, to)| to.y < from.y || (to.y == from.y && to.x > from.x));
    let clip = Rect::from_min_max(clip.min.round(), clip.max.round());
    let bounds = Rect::from_points(&[a, b, c]).intersect(clip);
    for y in bounds.top() as usize..bounds.bottom().ceil() as usize {
        for x in bounds.left() as usize..bounds.right().ceil() as usize {
            let centre = pos2(x as f32 + 0.5, y as f32 + 0.5);
            let shares = edges.map(|(from, to)| (area(from, to, centre) / whole) as f32);
            if (0..3).any(|edge| shares[edge] < 0.0 || (shares[edge] == 0.0 && !is_own[edge])) {
                continue;
            }
            let weighted = || corners.iter().zip(shares);
            let uv = weighted().fold(Vec2::ZERO, |sum, (at, share)| sum + at.uv.to_vec2() * share);
            let tint = mix(weighted().map(|(corner, share)| (corner.color, share)));
            let texel = texture.sample(uv);
            let source: Colour = std::array::from_fn(|at| tint[at] * texel[at] / 255.0);
            let (pixel, kept) = (&mut picture[(x, y)], 1.0 - source[3] / 255.0);
            let blend = |at: usize| (source[at] + f32::from(pixel[at]) * kept).round() as u8;
            *pixel = Color32::from_rgb(blend(0), blend(1), blend(2));
        }
    }
}

/// Twice a triangle's area, positive if its corners run clockwise on the screen.
fn area(a: Pos2, b: Pos2, c: Pos2) -> f64 {
    let [a, b, c] = [a, b, c].map(|corner| [corner.x, corner.y].map(f64::from));
    (a[0] - c[0]) * (b[1] - c[1]) - (a[1] - c[1]) * (b[0] - c[0])
}

fn mix(parts: impl IntoIterator<Item = (Color32, f32)>) -> Colour {
    parts.into_iter().fold([0.0; 4], |sum, (colour, share)| {
        std::array::from_fn(|at| sum[at] + f32::from(colour[at]) * share)
    })
}

impl Texture {
    fn sample(&self, uv: Vec2) -> Colour {
        let (width, height) = (self.image.width(), self.image.height());
        let texel = |x: f32, y: f32| {
            self.image[((x as usize).min(width - 1), (y as usize).min(height - 1))]
        };
        let (x, y) = (uv.x * width as f32, uv.y * height as f32);
        if self.filter == TextureFilter::Nearest {
            return mix([(texel(x, y), 1.0)]);
        }
        let (left, top) = ((x - 0.5).floor(), (y - 0.5).floor());
        let (across, down) = (x - 0.5 - left, y - 0.5 - top);
        mix([
            (texel(left, top), (1.0 - across) * (1.0 - down)),
            (texel(left + 1.0, top), across * (1.0 - down)),
            (texel(left, top + 1.0), (1.0 - across) * down),
            (texel(left + 1.0, top + 1.0), across * down),
        ])
    }
}
