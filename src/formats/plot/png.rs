//! A drawing as a PNG at a printer's resolution.

use std::io::{Result, Write};

use zeno::{Cap, Command, Fill, Join, Mask, Point, Stroke, Style};

use super::INK;
use super::drawing::{Align, Colour, Drawing, Shape, glyph, text_width};

const DOTS_AN_INCH: f32 = 300.0;
const DOTS_A_POINT: f32 = DOTS_AN_INCH / 72.0;
const INCHES_A_METRE: f32 = 39.37;

impl Drawing {
    pub fn write_png(&self, out: &mut dyn Write) -> Result<()> {
        let [width, height] = [self.width, self.height].map(|x| (x * DOTS_A_POINT).round() as u32);
        let mut canvas = Canvas { width, pixels: vec![[255; 3]; (width * height) as usize] };
        self.shapes.iter().for_each(|shape| canvas.draw(shape));
        let mut encoder = png::Encoder::new(out, width, height);
        let dots = (DOTS_AN_INCH * INCHES_A_METRE).round() as u32;
        let unit = png::Unit::Meter;
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: dots, yppu: dots, unit }));
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(canvas.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}

struct Canvas {
    width: u32,
    pixels: Vec<[u8; 3]>,
}

fn dots([x, y]: [f32; 2]) -> Point {
    Point::new(x * DOTS_A_POINT, y * DOTS_A_POINT)
}

fn path(points: &[[f32; 2]]) -> Vec<Command> {
    let mut points = points.iter().copied().map(dots);
    points.next().map(Command::MoveTo).into_iter().chain(points.map(Command::LineTo)).collect()
}

impl Canvas {
    fn draw(&mut self, shape: &Shape) {
        match shape {
            Shape::Line { points, colour, width, dashes } => {
                let dashes: Vec<_> = dashes.iter().map(|length| length * DOTS_A_POINT).collect();
                let mut stroke = Stroke::new(width * DOTS_A_POINT);
                stroke.cap(Cap::Round).join(Join::Round).dash(&dashes, 0.0);
                self.paint(&path(points), stroke.into(), *colour);
            }
            Shape::Area { points, colour } => {
                let outline = [path(points), vec![Command::Close]].concat();
                self.paint(&outline, Fill::NonZero.into(), *colour);
            }
            Shape::Text { at, text, align } => {
                let before = match align {
                    Align::Start => 0.0,
                    Align::Middle | Align::Upward => text_width(text) / 2.0,
                    Align::End => text_width(text),
                };
                let is_upward = *align == Align::Upward;
                let mut pen =
                    Pen { at: *at, is_upward, along: -before, scale: 0.0, path: Vec::new() };
                for glyph in text.chars().map(glyph) {
                    pen.scale = glyph.scale;
                    glyph.face.outline_glyph(glyph.id, &mut pen);
                    pen.along += glyph.advance;
                }
                self.paint(&pen.path, Fill::NonZero.into(), INK);
            }
        }
    }

    fn paint(&mut self, path: &[Command], style: Style, colour: Colour) {
        if path.len() < 2 {
            return;
        }
        let (mask, place) = Mask::new(path).style(style).render();
        let [_, colour @ ..] = colour.to_be_bytes();
        for (index, &cover) in mask.iter().enumerate().filter(|(_, cover)| **cover > 0) {
            let (row, column) = (index as u32 / place.width, index as u32 % place.width);
            let x = column.checked_add_signed(place.left).filter(|x| *x < self.width);
            let at = x.zip(row.checked_add_signed(place.top)).map(|(x, y)| y * self.width + x);
            let Some(pixel) = at.and_then(|at| self.pixels.get_mut(at as usize)) else { continue };
            for (old, new) in pixel.iter_mut().zip(colour) {
                let mixed =
                    u16::from(*old) * u16::from(255 - cover) + u16::from(new) * u16::from(cover);
                *old = (mixed / 255) as u8;
            }
        }
    }
}

/// Collects the outlines of a line of text.
struct Pen {
    at: [f32; 2],
    is_upward: bool,
    /// Points from `at` to the present letter.
    along: f32,
    scale: f32,
    path: Vec<Command>,
}

impl Pen {
    fn point(&self, x: f32, y: f32) -> Point {
        let (along, up, [x, y]) = (self.along + x * self.scale, y * self.scale, self.at);
        dots(if self.is_upward { [x - up, y - along] } else { [x + along, y - up] })
    }
}

impl ttf_parser::OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.push(Command::MoveTo(self.point(x, y)));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.push(Command::LineTo(self.point(x, y)));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.push(Command::QuadTo(self.point(x1, y1), self.point(x, y)));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.push(Command::CurveTo(self.point(x1, y1), self.point(x2, y2), self.point(x, y)));
    }

    fn close(&mut self) {
        self.path.push(Command::Close);
    }
}
