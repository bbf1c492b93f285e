//! Writing a PDF page by page. Measures are points from a page's top left.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use zeno::{Command, Point};

use super::fonts::Fonts;
use super::{Art, Sheet};
use crate::pages::Picture;

/// Red, green and blue, each from 0 to 1.
pub type Colour = [f32; 3];
pub const BLACK: Colour = [0.0; 3];
/// The most by which a pixel's colours differ if it is only the tint of paper.
const NEARLY_GREY: u8 = 48;

/// A PDF that is being written.
pub struct Document {
    pdf: Pdf,
    next: Ref,
    /// The tree of pages, and the list of fonts that they share.
    tree: Ref,
    font_list: Ref,
    pages: Vec<Ref>,
    pub(super) fonts: Fonts,
    /// What is drawn on the present page, and its picture.
    content: Content,
    picture: Option<Ref>,
}

pub(super) fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("writing to memory can't fail")
}

/// Adds a shape to the path that is being made.
pub(super) fn trace(content: &mut Content, shape: &[Command]) {
    let mut at = Point::ZERO;
    for command in shape {
        match *command {
            Command::MoveTo(to) => (_, at) = (content.move_to(to.x, to.y), to),
            Command::LineTo(to) => (_, at) = (content.line_to(to.x, to.y), to),
            Command::CurveTo(a, b, to) => {
                (_, at) = (content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y), to)
            }
            Command::QuadTo(control, to) => {
                let [a, b] = [at, to].map(|end| end + (control - end) * (2.0 / 3.0));
                (_, at) = (content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y), to);
            }
            Command::Close => _ = content.close_path(),
        }
    }
}

impl Document {
    pub fn new(title: &str) -> Self {
        let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
        let (tree, font_list) = (next.bump(), next.bump());
        pdf.catalog(next.bump()).pages(tree);
        pdf.document_info(next.bump()).title(TextStr(title)).creator(TextStr("Attacca"));
        let (pages, fonts, content) = (Vec::new(), Fonts::default(), Content::new());
        Self { pdf, next, tree, font_list, pages, fonts, content, picture: None }
    }

    /// Adds a page, which `draw` fills.
    pub fn page(&mut self, [width, height]: [f32; 2], draw: impl FnOnce(&mut Self)) {
        self.content.transform([1.0, 0.0, 0.0, -1.0, 0.0, height]);
        draw(self);
        let (id, stream) = (*self.pages.push_mut(self.next.bump()), self.next.bump());
        let content = std::mem::replace(&mut self.content, Content::new()).finish();
        self.pdf.stream(stream, &deflated(&content)).filter(Filter::FlateDecode);
        let mut page = self.pdf.page(id);
        page.parent(self.tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(stream);
        let mut resources = page.resources();
        resources.pair(Name(b"Font"), self.font_list);
        if let Some(picture) = self.picture.take() {
            resources.x_objects().pair(Name(b"Music"), picture);
        }
    }

    /// Draws a sheet's music on the present page, scaled, with its corner at a point.
    pub fn music(&mut self, sheet: &Sheet, scale: f32, [x, y]: [f32; 2]) {
        self.content.save_state().transform([scale, 0.0, 0.0, scale, x, y]);
        match &sheet.art {
            Art::Picture(picture) => {
                let [width, height] = sheet.size;
                self.add_picture(picture);
                self.content.transform([width, 0.0, 0.0, -height, 0.0, height]);
                self.content.x_object(Name(b"Music"));
            }
            Art::Shapes(shapes) => {
                self.content.set_fill_gray(0.0);
                for shape in shapes {
                    trace(&mut self.content, shape);
                    self.content.fill_nonzero();
                }
            }
        }
        self.content.restore_state();
    }

    /// Stores a picture with 16 levels, and in grey unless someone has written on it in colour.
    fn add_picture(&mut self, Picture { width, height, pixels }: &Picture) {
        let is_grey = |[red, green, blue]: &[u8; 3]| {
            red.abs_diff(*green).max(green.abs_diff(*blue)) < NEARLY_GREY
        };
        let (is_grey, mut packed) = (pixels.iter().all(is_grey), Vec::new());
        let level = |sample: &u8| ((u16::from(*sample) + 8) / 17) as u8;
        for row in pixels.chunks(*width) {
            let levels: Vec<u8> = match is_grey {
                true => row.iter().map(|pixel| level(&pixel[1])).collect(),
                false => row.as_flattened().iter().map(level).collect(),
            };
            packed.extend(levels.chunks(2).map(|two| two[0] << 4 | two[two.len() - 1]));
        }
        let packed = deflated(&packed);
        let mut image = self.pdf.image_xobject(*self.picture.insert(self.next.bump()), &packed);
        image.filter(Filter::FlateDecode);
        image.width(*width as i32).height(*height as i32).bits_per_component(4);
        image.color_space_name(Name(if is_grey { b"DeviceGray" } else { b"DeviceRGB" }));
    }

    pub(super) fn line(&mut self, points: &[[f32; 2]], [red, green, blue]: Colour, width: f32) {
        self.content.set_stroke_rgb(red, green, blue).set_line_width(width);
        self.content.move_to(points[0][0], points[0][1]);
        for [x, y] in &points[1..] {
            self.content.line_to(*x, *y);
        }
        self.content.stroke();
    }

    pub(super) fn plate(&mut self, [x, y]: [f32; 2], size: [f32; 2], [red, green, blue]: Colour) {
        self.content.set_fill_rgb(red, green, blue).rect(x, y, size[0], size[1]).fill_nonzero();
    }

    /// Writes one line of text from a point on its baseline.
    pub(super) fn text(&mut self, [x, y]: [f32; 2], text: &str, size: f32, colour: Colour) {
        self.content.set_fill_rgb(colour[0], colour[1], colour[2]).begin_text();
        let mut font = None;
        for glyph in self.fonts.set(text).0 {
            let (own, code) = self.fonts.code(&glyph);
            if font.as_ref() != Some(&own) {
                self.content.set_font(Name(font.insert(own).as_bytes()), size);
            }
            let [x, y] = [x + size * glyph.at[0], y - size * glyph.at[1]];
            self.content.set_text_matrix([1.0, 0.0, 0.0, -1.0, x, y]).show(Str(&[code]));
        }
        self.content.end_text();
    }

    pub fn finish(mut self) -> Vec<u8> {
        let fonts = self.fonts.write(&mut self.pdf, &mut self.next);
        let mut list = self.pdf.indirect(self.font_list).dict();
        list.pairs(fonts.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
        list.finish();
        self.pdf.pages(self.tree).kids(self.pages.iter().copied()).count(self.pages.len() as i32);
        self.pdf.finish()
    }
}
