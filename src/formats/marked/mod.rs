//! The marked score: the music with the takes bracketed above it, and then the edit plan's table.
//!
//! The music comes as [`Sheet`]s, which may be the user's edition or pages that we engraved. To
//! mark other pages, make a sheet of each and give them to [`marked_score`].

mod document;
mod fonts;
mod marks;
#[cfg(test)]
pub mod printed;
mod table;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use document::Document;

use super::daw::Plan;
use crate::comp::Comp;
use crate::error::Result;
use crate::pages::{Picture, Stops};
use crate::take::Material;

/// One page of music. Its measures are points from its top left.
pub struct Sheet {
    pub size: [f32; 2],
    pub art: Art,
    /// The bars of the comp's score that the page shows, in reading order.
    pub bars: Vec<SheetBar>,
}

/// What is printed on a sheet.
pub enum Art {
    /// A picture that fills the page.
    Picture(Picture),
    /// Shapes to fill with black, each by the rule of non-zero winding.
    Shapes(Vec<Vec<zeno::Command>>),
}

/// The box of one bar on a sheet.
pub struct SheetBar {
    /// The number of its system, which the bars beside it share.
    pub system: usize,
    /// Where its music stands, from its start to its end.
    pub stops: Stops,
    /// The heights from its top staff to its bottom one.
    pub heights: Range<f32>,
    /// The height above the system from which marks may rise: 12 points for each time through.
    pub marks_foot: f32,
    /// The number of earlier stretches of the score that the same box stands for. It is 0 unless
    /// the page has a repeat that the score writes out.
    pub times_before: usize,
}

/// The PDF of a comp's marked score. With no sheet it has the table alone.
pub fn marked_score(
    comp: &Comp,
    material: &Material,
    sheets: impl IntoIterator<Item = Result<Sheet>>,
) -> Result<Vec<u8>> {
    let (plan, marks) = (Plan::of(comp, material)?, marks::Marks::of(comp, material)?);
    let mut document = Document::new(&plan.title);
    for sheet in sheets {
        marks.draw(&mut document, &sheet?, &plan.title);
    }
    table::draw(&mut document, &plan);
    Ok(document.finish())
}

/// The PDF of `sheets` with no marks.
pub fn unmarked_score(title: &str, sheets: &[Sheet]) -> Vec<u8> {
    let mut document = Document::new(title);
    for sheet in sheets {
        document.page(sheet.size, |document| document.music(sheet, 1.0, [0.0; 2]));
    }
    document.finish()
}
