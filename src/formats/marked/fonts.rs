//! Text in a PDF, in any script: our own fonts first, and then the system's.
//!
//! Only the glyphs that were used are stored, as outlines in fonts of the PDF's own kind (type 3),
//! each with the letters that it stands for. So the text can be searched and copied, even where no
//! font has a shape for it. Lengths are in ems.

use std::collections::HashMap;
use std::sync::Arc;

use fontique::{Collection, CollectionOptions};
use pdf_writer::types::{SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use ttf_parser::{Face, GlyphId};
use zeno::{Command, PathBuilder};

use super::document::{deflated, trace};

const OWN: [&[u8]; 2] = [
    include_bytes!("../../../assets/fonts/Inter-Regular.otf"),
    include_bytes!("../../../assets/fonts/DejaVuSans-Music.ttf"),
];
/// The glyphs that one font of a PDF can have.
const CODES: usize = 256;
/// The units of an em in the stored outlines, which is what readers expect.
const EM: f32 = 1000.0;
const BOUNDS: Rect = Rect { x1: -EM, y1: -EM, x2: 3.0 * EM, y2: 2.0 * EM };

/// A font file, and the index of one of its faces.
type Source = (Arc<dyn AsRef<[u8]> + Send + Sync>, u32);

/// A glyph in a line of text.
pub struct Glyph {
    shape: Shape,
    pub at: [f32; 2],
}

/// A glyph of one of the sources, and the letters that it stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Shape {
    source: usize,
    id: GlyphId,
    letters: String,
}

/// The fonts at hand, and the glyphs that a document has used.
pub struct Fonts {
    sources: Vec<Source>,
    /// The source that has each letter that was asked for. With none it is the first, for its box.
    found: HashMap<char, usize>,
    system: Option<Collection>,
    used: Vec<Shape>,
    places: HashMap<Shape, usize>,
}

impl Default for Fonts {
    fn default() -> Self {
        let sources = OWN.map(|file| -> Source { (Arc::new(file), 0) }).into();
        Self {
            sources,
            found: HashMap::new(),
            system: None,
            used: Vec::new(),
            places: HashMap::new(),
        }
    }
}

fn face((file, index): &Source) -> Option<Face<'_>> {
    Face::parse((**file).as_ref(), *index).ok()
}

/// Whether a source has an outline for a letter. A font of coloured pictures has none.
fn has(source: &Source, letter: char) -> bool {
    let is_drawn = |face: &Face, id| letter == ' ' || face.glyph_bounding_box(id).is_some();
    face(source).is_some_and(|face| face.glyph_index(letter).is_some_and(|id| is_drawn(&face, id)))
}

impl Fonts {
    fn source_of(&mut self, letter: char) -> usize {
        if let Some(known) = self.found.get(&letter) {
            return *known;
        }
        let known = self.sources.iter().position(|source| has(source, letter));
        let source = known.or_else(|| {
            let system =
                self.system.get_or_insert_with(|| Collection::new(CollectionOptions::default()));
            let mut names: Vec<String> = system.family_names().map(String::from).collect();
            names.sort_by_key(|name| (!name.contains("Sans"), name.clone()));
            self.sources.push(names.iter().find_map(|name| {
                let font = system.family_by_name(name)?.default_font()?.clone();
                Some((font.load(None)?.into_raw_parts().0, font.index()))
                    .filter(|it| has(it, letter))
            })?);
            Some(self.sources.len() - 1)
        });
        *self.found.entry(letter).or_insert(source.unwrap_or(0))
    }

    /// The glyphs of a line from left to right, and its width.
    pub fn set(&mut self, text: &str) -> (Vec<Glyph>, f32) {
        let mut runs: Vec<(usize, String)> = Vec::new();
        for letter in text.chars().map(|letter| if letter.is_control() { ' ' } else { letter }) {
            // Spaces and accents stay with their words, which may be read from the right.
            let is_neutral = letter == ' ' || !letter.is_ascii() && !letter.is_alphanumeric();
            let last = runs.last().map(|run| run.0);
            let stays = last.filter(|last| is_neutral && has(&self.sources[*last], letter));
            let source = stays.unwrap_or_else(|| self.source_of(letter));
            match runs.last_mut() {
                Some(run) if run.0 == source => run.1.push(letter),
                _ => runs.push((source, letter.into())),
            }
        }
        let (mut glyphs, mut x) = (Vec::new(), 0.0);
        for (source, run) in runs {
            let words = run.trim_end();
            for part in [words, &run[words.len()..]].into_iter().filter(|part| !part.is_empty()) {
                self.shape(source, part, &mut x, &mut glyphs);
            }
        }
        (glyphs, x)
    }

    fn shape(&self, source: usize, text: &str, x: &mut f32, glyphs: &mut Vec<Glyph>) -> Option<()> {
        let (file, index) = &self.sources[source];
        let font = harfrust::Font::new(harfrust::font::Blob::from(file.clone()), *index)?;
        let em = f32::from(face(&self.sources[source])?.units_per_em());
        let mut buffer = harfrust::Buffer::new();
        buffer.push_str(text);
        buffer.guess_segment_properties();
        harfrust::shape(&harfrust::ShaperFont::new(&font), &mut buffer, Default::default()).ok()?;
        let starts = buffer.glyph_infos().iter().map(|glyph| glyph.cluster as usize);
        let mut last = None;
        for (glyph, place) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            let start = glyph.cluster as usize;
            let end = starts.clone().filter(|other| *other > start).min().unwrap_or(text.len());
            let letters = if last.replace(start) == Some(start) { "" } else { &text[start..end] };
            let shape =
                Shape { source, id: GlyphId(glyph.glyph_id as u16), letters: letters.into() };
            glyphs.push(Glyph {
                shape,
                at: [*x + place.x_offset as f32 / em, place.y_offset as f32 / em],
            });
            *x += place.x_advance as f32 / em;
        }
        Some(())
    }

    pub fn width(&mut self, text: &str, size: f32) -> f32 {
        self.set(text).1 * size
    }

    /// Breaks a text into lines of at most `width`: at spaces, or else between letters.
    pub fn wrapped(&mut self, text: &str, size: f32, width: f32) -> Vec<String> {
        let (mut lines, mut line) = (Vec::new(), String::new());
        for word in text.split_whitespace() {
            if !line.is_empty() {
                line.push(' ');
                if self.width(&format!("{line}{word}"), size) > width {
                    lines.push(std::mem::take(&mut line).trim_end().into());
                }
            }
            let fits = self.width(word, size) <= width;
            for letter in word.chars() {
                if !fits && !line.is_empty() && self.width(&format!("{line}{letter}"), size) > width
                {
                    lines.push(std::mem::take(&mut line));
                }
                line.push(letter);
            }
        }
        lines.extend(Some(line).filter(|line| !line.is_empty()));
        lines
    }

    /// The name of the PDF's font that has a glyph, and its code there.
    pub fn code(&mut self, Glyph { shape, .. }: &Glyph) -> (String, u8) {
        let place = *self.places.entry(shape.clone()).or_insert_with(|| {
            self.used.push(shape.clone());
            self.used.len() - 1
        });
        (format!("F{}", place / CODES), (place % CODES) as u8)
    }

    /// Writes the fonts, and gives their names.
    pub fn write(&self, pdf: &mut Pdf, next: &mut Ref) -> Vec<(String, Ref)> {
        let fonts = self.used.chunks(CODES).enumerate();
        fonts.map(|(nth, shapes)| (format!("F{nth}"), self.write_font(shapes, pdf, next))).collect()
    }

    fn write_font(&self, shapes: &[Shape], pdf: &mut Pdf, next: &mut Ref) -> Ref {
        let system = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"UCS"), supplement: 0 };
        let mut letters = UnicodeCmap::<u8>::new(Name(b"Letters"), system);
        let (mut drawings, mut widths) = (Vec::new(), Vec::new());
        for (code, shape) in (0..=u8::MAX).zip(shapes) {
            let face = face(&self.sources[shape.source]).expect("it was read when it was chosen");
            let mut pen = Pen(Vec::new(), EM / f32::from(face.units_per_em()));
            let width = f32::from(face.glyph_hor_advance(shape.id).unwrap_or(0)) * pen.1;
            let mut content = Content::new();
            content.start_shape_glyph(width, BOUNDS.x1, BOUNDS.y1, BOUNDS.x2, BOUNDS.y2);
            if face.outline_glyph(shape.id, &mut pen).is_some() {
                trace(&mut content, &pen.0);
                content.fill_nonzero();
            }
            let id = next.bump();
            pdf.stream(id, &deflated(&content.finish())).filter(Filter::FlateDecode);
            drawings.push((format!("g{code}"), id));
            widths.push(width);
            // A further glyph of the same letters joins nothing to the text.
            let own = if shape.letters.is_empty() { "\u{2060}" } else { &shape.letters };
            letters.pair_with_multiple(code, own.chars());
        }
        let (id, letters_id) = (next.bump(), next.bump());
        pdf.cmap(letters_id, &letters.finish());
        let names = || drawings.iter().map(|(name, _)| Name(name.as_bytes()));
        let mut font = pdf.type3_font(id);
        font.bbox(BOUNDS).matrix([1.0 / EM, 0.0, 0.0, 1.0 / EM, 0.0, 0.0]).to_unicode(letters_id);
        font.first_char(0).last_char((shapes.len() - 1) as u8).widths(widths);
        font.char_procs().pairs(names().zip(drawings.iter().map(|drawing| drawing.1)));
        font.encoding_custom().differences().consecutive(0, names());
        font.finish();
        id
    }
}

/// An outline that is being taken down, and the scale of its units.
struct Pen(Vec<Command>, f32);

impl Pen {
    fn at(&self, x: f32, y: f32) -> [f32; 2] {
        [x, y].map(|it| (it * self.1).round())
    }
}

impl ttf_parser::OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        let to = self.at(x, y);
        self.0.move_to(to);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let to = self.at(x, y);
        self.0.line_to(to);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let (control, to) = (self.at(x1, y1), self.at(x, y));
        self.0.quad_to(control, to);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let (first, second, to) = (self.at(x1, y1), self.at(x2, y2), self.at(x, y));
        self.0.curve_to(first, second, to);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
