//! Opening a PDF and drawing its pages.
//!
//! A PDF is a program, which may never end or may ask for any amount of memory. The limits here
//! catch what can be seen beforehand, and `ops` runs all of this in a process that it can stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hayro::hayro_interpret::{InterpreterSettings, InterpreterWarning};
use hayro::hayro_syntax::object::Object;
use hayro::hayro_syntax::{DecryptionError, LoadPdfError};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::{PixmapSettings, RenderCache, RenderSettings};

use super::{Page, Picture, find};
use crate::error::Parsed;

/// The largest file, in bytes: a scan of a whole opera in colour is about half of it.
pub const MOST_BYTES: u64 = 500_000_000;
/// The most pages: more than any opera's full score has.
const MOST_PAGES: usize = 2000;
/// The longest side of a page, in points: the PDF standard's own limit of 200 inches.
const LONGEST_SIDE: f32 = 14_400.0;
/// The most pixels of an image: an A3 page that was scanned at 1,200 dots an inch.
const MOST_IMAGE_PIXELS: f64 = 300e6;
/// The longest side that a page is drawn with, in pixels.
pub const MOST_PIXELS: usize = 5000;
/// The bytes within which readers look for the start of a PDF.
pub const HEAD_BYTES: usize = 1024;

/// An open PDF that has at least one page.
pub struct Pdf(hayro::hayro_syntax::Pdf);

/// Whether a file that begins with `head` is a PDF.
fn is_pdf(head: &[u8]) -> bool {
    head[..head.len().min(HEAD_BYTES)].windows(5).any(|word| word == b"%PDF-")
}

impl Pdf {
    /// Opens a PDF. One that has only an owner's password opens, as it does in every reader.
    pub fn open(bytes: Vec<u8>) -> Parsed<Self> {
        if !is_pdf(&bytes) {
            return Err(if bytes.is_empty() { "is empty" } else { "is not a PDF" }.into());
        }
        // What is left of such a file may open, and would lack pages without a word.
        let last = |word: &[u8]| bytes.windows(word.len()).rposition(|own| own == word);
        if last(b"%%EOF").max(last(b"startxref")) <= last(b"endobj") {
            return Err("the PDF is damaged: its end is missing. Copy or download it again".into());
        }
        let pdf = hayro::hayro_syntax::Pdf::new(bytes).map_err(|fault| match fault {
            LoadPdfError::Decryption(DecryptionError::PasswordProtected) => {
                "the PDF is encrypted, and needs a password. Save a copy without one, and open that"
            }
            LoadPdfError::Decryption(_) => {
                "the PDF is encrypted in a way that Attacca can't read. Print it to a new PDF"
            }
            LoadPdfError::Invalid => "the PDF is damaged, and can't be read",
        })?;
        let pdf = Self(pdf);
        pdf.check_limits().map(|()| pdf)
    }

    fn check_limits(&self) -> Parsed<()> {
        match self.page_count() {
            0 => return Err("the PDF is damaged: it has no page".into()),
            count if count > MOST_PAGES => {
                return Err(format!(
                    "the PDF is too large: it has {count} pages, and the limit is {MOST_PAGES}"
                ));
            }
            _ => {}
        }
        let fits = |page: &usize| self.size(*page).iter().all(|side| *side <= LONGEST_SIDE);
        if let Some(page) = (0..self.page_count()).find(|page| !fits(page)) {
            return Err(format!("page {} is too large: the limit is 5 m a side", page + 1));
        }
        for object in self.0.objects() {
            let Object::Stream(stream) = object else { continue };
            let side = |name: &[u8]| stream.dict().get::<f64>(name).unwrap_or(0.0);
            let (width, height) = (side(b"Width"), side(b"Height"));
            if width * height > MOST_IMAGE_PIXELS {
                return Err(format!(
                    "an image in the PDF is too large: it has {width} by {height} pixels, and \
                     the limit is {} million",
                    MOST_IMAGE_PIXELS / 1e6
                ));
            }
        }
        Ok(())
    }

    pub fn page_count(&self) -> usize {
        self.0.pages().len()
    }

    fn size(&self, page: usize) -> [f32; 2] {
        self.0.pages()[page].render_dimensions().into()
    }

    /// Draws a page, as its file turns it, with `pixels` along its longer side.
    pub fn draw(&self, page: usize, pixels: usize) -> Parsed<Picture> {
        if page >= self.page_count() {
            return Err(format!("the PDF has no page {}", page + 1));
        }
        Ok(self.draw_checked(page, pixels).0)
    }

    /// Finds the systems and bar lines of a page.
    pub fn find(&self, page: usize) -> Page {
        let mut is_whole = true;
        let found = find::find(self.size(page), |pixels| {
            let picture;
            (picture, is_whole) = self.draw_checked(page, pixels);
            picture
        });
        Page { is_damaged: !is_whole, ..found }
    }

    fn draw_checked(&self, index: usize, pixels: usize) -> (Picture, bool) {
        let (page, [width, height]) = (&self.0.pages()[index], self.size(index));
        let scale = pixels.min(MOST_PIXELS) as f32 / width.max(height);
        // The renderer rounds sizes down.
        let [x_scale, y_scale] =
            [width, height].map(|side| ((side * scale).round().max(1.0) + 0.01) / side);
        let is_unread = page.raw().contains_key(&b"Contents"[..]) && page.page_stream().is_none();
        let is_whole = Arc::new(AtomicBool::new(!is_unread));
        let flag = is_whole.clone();
        let warning_sink = Arc::new(move |warning| {
            if matches!(warning, InterpreterWarning::ImageDecodeFailure) {
                flag.store(false, Relaxed);
            }
        });
        let drawn = hayro::render(
            page,
            &RenderCache::new(),
            &InterpreterSettings { warning_sink, ..Default::default() },
            // Hinting would move note heads off their stems.
            &RenderSettings { hinting: false, glyph_caching: false, ..Default::default() },
            &PixmapSettings { x_scale, y_scale, bg_color: WHITE },
        );
        let pixels = drawn.data().iter().map(|pixel| [pixel.r, pixel.g, pixel.b]).collect();
        let picture =
            Picture { width: drawn.width().into(), height: drawn.height().into(), pixels };
        (picture, is_whole.load(Relaxed))
    }
}
