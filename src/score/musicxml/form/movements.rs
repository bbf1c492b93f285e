//! Dividing a file into movements, so that no sign is parted from the one that it needs.

use super::page::{Page, between, stands, within};
use crate::score::Score;
use crate::score::movements::{self, Certainty, Opening, Seam};
use crate::score::musicxml::signs::{Goal, ReturnSign};
use crate::time::Quarters;

/// What stands at the start of each bar.
pub fn seams(page: &Page, score: &Score) -> Vec<Seam> {
    let seams = score.bars.iter().map(|bar| Seam {
        titles: (within(&page.titles, bar.start..bar.end() - Score::SAME_POSITION).iter())
            .map(|title| title.1.clone())
            .collect(),
        has_final_bar_line: stands(&page.final_lines, bar.start),
        has_double_bar_line: stands(&page.double_lines, bar.start),
        ends_repeat: stands(&page.repeat_ends, bar.start),
        changes_tempo: false,
    });
    seams.collect()
}

/// The openings of the movements, without those that a repeat or a return reaches across.
pub fn openings(page: &Page, score: &Score, seams: &[Seam]) -> Vec<Opening> {
    let mut openings = movements::openings(score, seams);
    openings.retain(|it| it.certainty > Certainty::Likely || !is_in_repeat(page, it.heading.start));
    for (from, sign) in &page.returns {
        let mut own = openings.partition_point(|opening| opening.heading.start < *from) - 1;
        while own > 0 && reaches_before(page, (*from, sign), &openings[own]) {
            openings.remove(own);
            own -= 1;
        }
    }
    openings
}

/// Whether `position` lies between two repeat signs that belong together, or between two endings.
fn is_in_repeat(page: &Page, position: Quarters) -> bool {
    let opened = within(&page.repeat_starts, page.span.start..position).last();
    let is_closed_later = opened.is_some_and(|&(start, ())| {
        let close = page.repeat_ends.iter().find(|end| end.0 > start);
        close.is_some_and(|it| {
            it.0 > position && between(&page.repeat_starts, start..it.0).is_empty()
        })
    });
    // After a da capo, a sign that was left open is only a misprint.
    let has_ended = opened.is_some_and(|it| {
        !between(&page.returns, it.0..position + Score::SAME_POSITION).is_empty()
    });
    is_closed_later && !has_ended || stands(&page.ending_starts, position)
}

/// Whether the return at `from` goes back further than `opening`, which is the last before it.
fn reaches_before(page: &Page, (from, sign): (Quarters, &ReturnSign), opening: &Opening) -> bool {
    let start = opening.heading.start;
    let (own, earlier) = (start..from, page.span.start..start);
    // What stands before an earlier return has served its turn.
    let spent = page.returns.iter().rfind(|it| it.0 <= start).map_or(page.span.start, |it| it.0);
    if sign.is_to_segno {
        let waits = !within(&page.segnos, spent..start).is_empty();
        let is_untitled = opening.certainty < Certainty::Titled;
        return within(&page.segnos, own).is_empty()
            && (waits || is_untitled && !within(&page.segnos, earlier).is_empty());
    }
    let marks = [&page.fines, &page.leaps, &page.codas];
    if marks.iter().any(|marks| !between(marks, own.clone()).is_empty()) {
        return false;
    }
    let names_dance = |span| {
        let mut titles = within(&page.titles, span).iter().map(|title| &title.1);
        titles.any(|it| it.is_of_dance(sign.dance))
    };
    // A minuet and trio have four strains, and so three repeat signs within them.
    let has_two_halves = page.trio_between(own.clone()).is_some()
        || !between(&page.final_lines, own.clone()).is_empty()
        || between(&page.repeat_ends, own.clone()).len() >= 3;
    let is_awaited = page.fines.iter().chain(&page.leaps).any(|it| spent < it.0 && it.0 <= start);
    let is_bare = sign.goal.is_none() && sign.dance.is_none();
    match opening.certainty {
        Certainty::Section => true,
        Certainty::Likely if is_awaited => true,
        _ if has_two_halves || names_dance(own) => false,
        Certainty::Likely => true,
        Certainty::Clear => is_awaited || !is_bare,
        Certainty::Titled => {
            is_awaited && sign.goal == Some(Goal::Fine) || names_dance(spent..start)
        }
    }
}
