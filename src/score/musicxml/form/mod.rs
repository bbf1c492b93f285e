//! Reading the signs as a musician does.
//!
//! `page` gathers the signs of all parts, and moves each to the bar line that it means. `movements`
//! divides the file. Within a movement, `endings` and `repeats` pair the repeat signs, and `returns`
//! settles where each da capo and dal segno begins and ends. `walk` then plays the movement through.

mod endings;
mod movements;
mod page;
mod repeats;
mod returns;
#[cfg(test)]
mod tests;
mod walk;

pub use page::Page;

use crate::score::{Jump, Parsed, Score};

/// Gives `score` the movements, headings and jumps that the signs of `page` mean.
pub fn resolve(page: &Page, score: &mut Score) -> Parsed<()> {
    let seams = movements::seams(page, score);
    score.set_form(movements::openings(page, score, &seams), &seams);
    let (mut order, mut warnings) = (Vec::new(), Vec::new());
    for span in score.movement_spans() {
        let page = page.within(span.start..super::rounded(span.end));
        let mut groups = endings::groups(&page, score);
        let repeats = repeats::pair(&page, &mut groups);
        let returns = returns::settle(&page, score, &groups, &repeats, &mut warnings);
        let leaps = returns::lone_leaps(&page, &returns);
        walk::Walk::new(&groups, &repeats, &returns, &leaps).run(span.start, &mut order)?;
    }
    let mut jumps: Vec<Jump> = order.clone();
    let rank = |a: &Jump, b: &Jump| (a.kind as u8).cmp(&(b.kind as u8)).then(a.to.total_cmp(&b.to));
    jumps.sort_by(|a, b| a.from.total_cmp(&b.from).then(rank(a, b)));
    jumps.dedup();
    (score.jumps, score.order) = (jumps, order);
    score.warnings.extend(warnings);
    Ok(())
}
