//! The user's own edition: drawing a PDF's pages, finding their bars, and numbering those.

mod corrections;
mod find;
mod model;
mod number;
mod pdf;
mod picture;
mod stops;

pub use corrections::{GivenLine, GivenNumber, PageCorrections};
pub use model::{Area, Line, Page, Place, Sign, System};
pub use number::{Held, PageBar, number};
pub use pdf::{HEAD_BYTES, MOST_BYTES, MOST_PIXELS, Pdf};
pub use picture::Picture;
pub use stops::Stops;
