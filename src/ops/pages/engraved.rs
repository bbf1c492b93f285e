//! Our own engraving of a score, as an edition or as the sheets of a marked score.

use crate::comp::Comp;
use crate::error::Result;
use crate::formats::marked::{Art, Sheet, SheetBar, unmarked_score};
use crate::notation::{PAPER, paper_pages};
use crate::pages::Stops;
use crate::progress::Progress;
use crate::score::Score;

/// The room above a line for the brackets of one time through, in points.
const ROW: f64 = 13.0;

/// The sheets of `score`, with room above each line for the marks of `comp`.
pub fn sheets(score: &Score, comp: &Comp, progress: &Progress) -> Result<Vec<Sheet>> {
    let times = score.bars.iter().map(|bar| comp.route.legs_through(bar.start).count());
    with_rows(score, times.max().unwrap_or(0).clamp(1, 8), progress)
}

/// The PDF of `score` with no marks.
pub fn printed_edition(score: &Score, progress: &Progress) -> Result<Vec<u8>> {
    Ok(unmarked_score(&score.name, &with_rows(score, 1, progress)?))
}

fn with_rows(score: &Score, rows: usize, progress: &Progress) -> Result<Vec<Sheet>> {
    let headroom = ROW * (rows as f64 + 0.5);
    let sheets = paper_pages(score, headroom, progress)?.into_iter().map(|page| {
        let bars = page.bars.into_iter().map(|bar| SheetBar {
            system: bar.line,
            stops: Stops(bar.stops.into_iter().map(|(at, x)| (at, x as f32)).collect()),
            heights: bar.heights.start as f32..bar.heights.end as f32,
            marks_foot: bar.ceiling as f32,
            times_before: 0,
        });
        let (size, art) = (PAPER.map(|side| side as f32), Art::Shapes(page.shapes));
        Sheet { size, art, bars: bars.collect() }
    });
    Ok(sheets.collect())
}
