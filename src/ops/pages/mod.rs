//! The user's edition: finding its bars, drawing its pages, and marking an edit on them.

mod engraved;
mod reader;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use engraved::printed_edition;
pub use reader::serve_pdf;
use reader::{Task, ask};

use super::cache::cached;
use crate::audio::Source;
use crate::comp::Comp;
use crate::error::{Error, Result};
use crate::files::{has_extension, read_start};
use crate::formats::marked::{self, Art, Sheet, SheetBar};
use crate::pages::{self, Page, PageBar, Picture, Stops};
use crate::progress::Progress;
use crate::project::{Edition, Project};

/// The pixels along the longer side of a page of the marked score: 350 to the inch on A4.
const PRINTED_PIXELS: usize = 3400;

/// Whether a file is meant as an edition, be it sound or damaged.
pub fn looks_like_edition(path: &Path) -> bool {
    has_extension(path, &["pdf"])
        || read_start(path, pages::HEAD_BYTES)
            .is_ok_and(|head| head.trim_ascii_start().starts_with(b"%PDF"))
}

/// Refuses a PDF that can't be opened, without drawing it.
pub fn check_edition(path: &Path, progress: &Progress) -> Result<()> {
    ask(path, Task::Check, progress, |_| Some(()))
}

/// The systems and bar lines on each page of a PDF.
pub fn find_pages(path: &Path, progress: &Progress) -> Result<Vec<Page>> {
    let from_bytes = |bytes: &[u8]| serde_json::from_slice(bytes).ok();
    let to_bytes = |pages: &Vec<Page>| serde_json::to_vec(pages).unwrap_or_default();
    cached(&Source::file(path), "pages", from_bytes, to_bytes, || {
        let mut pages = Vec::new();
        ask(path, Task::Find, progress, |answer| {
            let (page, count): (Page, usize) = serde_json::from_slice(answer).ok()?;
            pages.push(page);
            progress.report(pages.len() as f32 / count as f32).ok()
        })?;
        let has_no_music = pages.iter().all(|page| page.systems.is_empty());
        match pages.iter().position(|page| page.is_damaged).filter(|_| has_no_music) {
            Some(at) => Err(Error::file(
                path,
                format!("the PDF is damaged: page {} can't be drawn", at + 1),
            )),
            None => Ok(pages),
        }
    })
}

/// Draws a page upright, given its `turns`, with `pixels` along its longer side.
pub fn draw_page(
    path: &Path,
    page: usize,
    turns: u8,
    pixels: usize,
    progress: &Progress,
) -> Result<Picture> {
    let mut picture = Picture::default();
    ask(path, Task::Draw { page, pixels }, progress, |answer| {
        Picture::from_bytes(answer).map(|drawn| picture = drawn)
    })?;
    Ok(picture.turned(turns))
}

/// The PDF of a comp's marked score, on the edition that shows the most of its score, or else on
/// pages of our own.
pub fn marked_score(project: &Project, comp: &Comp, progress: &Progress) -> Result<Vec<u8>> {
    let scores = project.decisions.barred_scores();
    let scores: Vec<_> = scores.iter().map(|(id, score)| (*id, &**score)).collect();
    let mut best: Option<(&Edition, Vec<Page>, Vec<PageBar>)> = None;
    for edition in &project.decisions.editions {
        if !edition.path.is_file() {
            return Err(Error::file(&edition.path, "is missing; relink it, or remove the edition"));
        }
        let found = find_pages(&edition.path, &progress.step(0.0..0.5))?;
        let mut bars = pages::number(&found, &edition.corrections, &scores, progress)?;
        bars.iter_mut().for_each(|bar| bar.held.retain(|held| held.score == comp.score));
        bars.retain(|bar| !bar.held.is_empty());
        if bars.len() > best.as_ref().map_or(0, |best| best.2.len()) {
            best = Some((edition, found, bars));
        }
    }
    let Some((edition, found, bars)) = best else {
        let score = project.decisions.scores.get(comp.score);
        let sheets = score.map(|it| engraved::sheets(it.score(), comp, progress)).transpose()?;
        let sheets = sheets.into_iter().flatten().map(Ok);
        return marked::marked_score(comp, &project.material(), sheets);
    };
    let pages: Vec<_> = bars.chunk_by(|a, b| a.page == b.page).collect();
    let sheets = pages.iter().enumerate().map(|(done, bars)| {
        progress.step(0.5..1.0).report(done as f32 / pages.len() as f32)?;
        let (index, page) = (bars[0].page, &found[bars[0].page]);
        let picture = draw_page(&edition.path, index, page.turns, PRINTED_PIXELS, progress)?;
        let bars = bars.iter().flat_map(|bar| sheet_bars(page, bar)).collect();
        Ok(Sheet { size: page.size, art: Art::Picture(picture), bars })
    });
    marked::marked_score(comp, &project.material(), sheets)
}

fn sheet_bars(page: &Page, bar: &PageBar) -> Vec<SheetBar> {
    let (system, [width, height]) = (&page.systems[bar.system], page.size);
    let sheet_bar = |(times_before, held): (usize, &pages::Held)| SheetBar {
        system: bar.system,
        stops: Stops(held.stops.0.iter().map(|&(position, x)| (position, x * width)).collect()),
        heights: bar.area.top * height..bar.area.bottom * height,
        marks_foot: (system.top[0].min(system.top[1]) - system.headroom) * height,
        times_before,
    };
    bar.held.iter().enumerate().map(sheet_bar).collect()
}
