//! The fonts that music is set in: Leland for the signs and Edwin for the words.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};
use zeno::{Command, Point};

/// The size of the signs' font in staff spaces, as SMuFL fixes it.
pub const SIGN_SIZE: f64 = 4.0;
/// The height of a capital and the depth of a tail, as shares of a text's size.
pub const ASCENT: f64 = 0.74;
pub const DESCENT: f64 = 0.2;

/// The part of Unicode's private area in which SMuFL's signs lie.
const SIGNS: std::ops::Range<u32> = 0xE000..0xEE00;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Style {
    Sign,
    Roman,
    Italic,
    Bold,
}

/// One glyph of one of the fonts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Letter {
    style: Style,
    id: u16,
}

/// A rectangle in staff spaces, with y downward.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Bounds {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

static FACES: LazyLock<[Face; 4]> = LazyLock::new(|| {
    let files: [&[u8]; 4] = [
        include_bytes!("../../assets/fonts/Leland.otf"),
        include_bytes!("../../assets/fonts/Edwin-Roman.otf"),
        include_bytes!("../../assets/fonts/Edwin-Italic.otf"),
        include_bytes!("../../assets/fonts/Edwin-Bold.otf"),
    ];
    files.map(|bytes| Face::parse(bytes, 0).expect("our own fonts are sound"))
});

/// Each sign with its ink. The font tells the ink only by tracing the outline, which is slow.
static SIGN_TABLE: LazyLock<Vec<Option<(Letter, Bounds)>>> = LazyLock::new(|| {
    let face = &FACES[Style::Sign as usize];
    let spaces = |units: i16| f64::from(units) * SIGN_SIZE / f64::from(face.units_per_em());
    let entry = |code| {
        let id = face.glyph_index(char::from_u32(code)?)?;
        let ink = face.glyph_bounding_box(id)?;
        let (left, right) = (spaces(ink.x_min), spaces(ink.x_max));
        let bounds = Bounds { left, right, top: -spaces(ink.y_max), bottom: -spaces(ink.y_min) };
        Some((Letter { style: Style::Sign, id: id.0 }, bounds))
    };
    SIGNS.map(entry).collect()
});

fn sign_entry(sign: char) -> Option<(Letter, Bounds)> {
    *SIGN_TABLE.get(u32::from(sign).checked_sub(SIGNS.start)? as usize)?
}

/// The ink of a sign at full size, from its origin.
pub fn ink(sign: char) -> Bounds {
    sign_entry(sign).map(|entry| entry.1).unwrap_or_default()
}

/// The width of `text` at a size of 1. A letter that the fonts lack counts as a square.
pub fn width(text: &str, style: Style) -> f64 {
    text.chars().map(|letter| Letter::of(letter, style).map_or(1.0, Letter::advance)).sum()
}

impl Letter {
    /// The glyph for `letter`. Words may have signs among them, as a metronome mark does.
    pub fn of(letter: char, style: Style) -> Option<Self> {
        if SIGNS.contains(&u32::from(letter)) {
            return sign_entry(letter).map(|entry| entry.0);
        }
        FACES[style as usize].glyph_index(letter).map(|id| Self { style, id: id.0 })
    }

    pub fn is_sign(self) -> bool {
        self.style == Style::Sign
    }

    /// The distance to the next letter, at a size of 1.
    pub fn advance(self) -> f64 {
        let units = FACES[self.style as usize].glyph_hor_advance(GlyphId(self.id));
        f64::from(units.unwrap_or(0)) * self.unit()
    }

    /// The length of one of the font's own units, at a size of 1.
    fn unit(self) -> f64 {
        1.0 / f64::from(FACES[self.style as usize].units_per_em())
    }

    /// The glyph's outline in a font of `size`, with its origin at `at` and y downward.
    pub fn outline(self, at: [f64; 2], size: f64) -> Vec<Command> {
        let origin = Point::new(at[0] as f32, at[1] as f32);
        let mut pen = Pen { origin, scale: (size * self.unit()) as f32, path: Vec::new() };
        FACES[self.style as usize].outline_glyph(GlyphId(self.id), &mut pen);
        pen.path
    }
}

struct Pen {
    origin: Point,
    scale: f32,
    path: Vec<Command>,
}

impl Pen {
    fn point(&self, x: f32, y: f32) -> Point {
        self.origin + Point::new(x, -y) * self.scale
    }
}

impl OutlineBuilder for Pen {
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

impl Bounds {
    /// These bounds at `size`, with their origin at `x` and `y`.
    pub fn placed(self, x: f64, y: f64, size: f64) -> Self {
        Self {
            left: x + self.left * size,
            right: x + self.right * size,
            top: y + self.top * size,
            bottom: y + self.bottom * size,
        }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    /// Whether the two share some height, by more than `slack`.
    pub fn is_level_with(self, other: Self, slack: f64) -> bool {
        self.top + slack < other.bottom && other.top + slack < self.bottom
    }
}
