//! Lines, areas and text on a white page, measured in points from its top left.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use super::{FAINT, INK, LINE_HEIGHT, TEXT};

/// A colour as 0xRRGGBB.
pub type Colour = u32;

const MARKER_RADIUS: f32 = 2.2;

pub struct Drawing {
    pub(super) width: f32,
    pub(super) height: f32,
    pub(super) shapes: Vec<Shape>,
}

/// One thing on the page. A text is in `INK`, and its `at` lies on the baseline.
pub enum Shape {
    Line { points: Vec<[f32; 2]>, colour: Colour, width: f32, dashes: &'static [f32] },
    Area { points: Vec<[f32; 2]>, colour: Colour },
    Text { at: [f32; 2], text: String, align: Align },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Start,
    Middle,
    End,
    /// Text that is centred, and reads up the page.
    Upward,
}

impl Drawing {
    pub(super) fn line(
        &mut self,
        points: Vec<[f32; 2]>,
        colour: Colour,
        width: f32,
        dashes: &'static [f32],
    ) {
        self.shapes.push(Shape::Line { points, colour, width, dashes });
    }

    pub(super) fn text(&mut self, at: [f32; 2], text: &str, align: Align) {
        let text = text.replace(char::is_control, " ");
        self.shapes.push(Shape::Text { at, text, align });
    }

    /// Draws a level grid line, with its tick and number at the left.
    pub(super) fn level(&mut self, y: f32, xs: Range<f32>, number: &str) {
        self.line(vec![[xs.start, y], [xs.end, y]], FAINT, 0.4, &[]);
        self.line(vec![[xs.start - 3.0, y], [xs.start, y]], INK, 0.6, &[]);
        self.text([xs.start - 5.0, y + 0.35 * TEXT], number, Align::End);
    }

    /// Draws an upright grid line, with its tick and number below.
    pub(super) fn upright(&mut self, x: f32, ys: Range<f32>, number: &str) {
        self.line(vec![[x, ys.start], [x, ys.end]], FAINT, 0.4, &[]);
        self.line(vec![[x, ys.end], [x, ys.end + 3.0]], INK, 0.6, &[]);
        self.text([x, ys.end + LINE_HEIGHT], number, Align::Middle);
    }

    pub(super) fn dot(&mut self, centre: [f32; 2], colour: Colour) {
        self.shapes.push(Shape::Area { points: circle(centre), colour });
    }

    pub(super) fn ring(&mut self, centre: [f32; 2], colour: Colour) {
        self.dot(centre, 0xffffff);
        self.line(circle(centre), colour, 0.8, &[]);
    }
}

fn circle([x, y]: [f32; 2]) -> Vec<[f32; 2]> {
    let turns = (0..=20).map(|step| (TAU * step as f32 / 20.0).sin_cos());
    turns.map(|(sin, cos)| [x + MARKER_RADIUS * cos, y + MARKER_RADIUS * sin]).collect()
}

static FACES: LazyLock<[Face; 2]> = LazyLock::new(|| {
    let files: [&[u8]; 2] = [
        include_bytes!("../../../assets/fonts/Inter-Regular.otf"),
        include_bytes!("../../../assets/fonts/DejaVuSans-Music.ttf"),
    ];
    files.map(|bytes| Face::parse(bytes, 0).expect("our own fonts are sound"))
});

pub struct Glyph {
    pub face: &'static Face<'static>,
    pub id: GlyphId,
    /// Points for each of the face's units.
    pub scale: f32,
    pub advance: f32,
}

/// A letter's glyph. One that our fonts lack is a question mark, as wide as any font's letter.
pub fn glyph(letter: char) -> Glyph {
    let find = |letter| FACES.iter().find_map(|face| Some((face, face.glyph_index(letter)?)));
    let found = find(letter);
    let (face, id) = found.or_else(|| find('?')).unwrap_or((&FACES[0], GlyphId(0)));
    let scale = TEXT / f32::from(face.units_per_em());
    let advance =
        found.and(face.glyph_hor_advance(id)).map_or(TEXT, |units| f32::from(units) * scale);
    Glyph { face, id, scale, advance }
}

pub fn text_width(text: &str) -> f32 {
    text.chars().map(|letter| glyph(letter).advance).sum()
}
