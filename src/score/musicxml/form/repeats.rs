//! Finding where each repeat sign goes back to, whether or not a sign opens it.

use super::endings::Group;
use super::page::{Page, between, stands, within};
use crate::score::musicxml::signs::RepeatSign;
use crate::score::titles::TitleKind;
use crate::score::{Jump, JumpKind};
use crate::time::Quarters;

pub struct Repeat {
    pub jump: Jump,
    pub sign: RepeatSign,
    /// Index of the group, if it closes one of its endings. The endings then say how often.
    pub group: Option<usize>,
}

/// The repeats of one movement, in order of their closing signs.
pub fn pair(page: &Page, groups: &mut [Group]) -> Vec<Repeat> {
    let mut ends = page.repeat_ends.clone();
    for group in &mut *groups {
        ends.extend(imply_repeats(page, group));
    }
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut repeats: Vec<Repeat> = Vec::new();
    // Where a repeat with no opening sign goes back to, if no section has begun since.
    let mut section = page.span.start;
    // Opening signs that a later repeat may still close, the innermost last.
    let mut outer: Vec<Quarters> = Vec::new();
    let mut since = page.span.start;
    for (from, sign) in ends {
        let closes =
            |group: &Group| group.endings.iter().any(|it| it.repeats && it.span.end == from);
        let group = groups.iter().position(closes);
        let sibling = repeats.iter().rfind(|other| group.is_some() && other.group == group);
        let body_end = group.map_or(from, |group| groups[group].span().start);
        let to = sibling.map(|sibling| sibling.jump.to).unwrap_or_else(|| {
            let mut opened: Vec<Quarters> =
                within(&page.repeat_starts, since..body_end).iter().map(|it| it.0).collect();
            let fresh = last_section(page, since, body_end);
            // No repeat reaches out of a trio, whatever was left open before it.
            let mut titles = within(&page.titles, since..body_end).iter();
            let trio = titles.rfind(|it| it.1.kind == TitleKind::Trio).map(|it| it.0);
            opened.retain(|&at| trio.is_none_or(|trio| trio <= at));
            let own = opened.pop();
            outer.extend(opened);
            outer.retain(|&at| fresh.is_none_or(|fresh| fresh <= at));
            own.or(fresh.filter(|&at| at >= section)).or_else(|| outer.pop()).unwrap_or(section)
        });
        if to < body_end {
            repeats.push(Repeat { jump: Jump { from, to, kind: JumpKind::Repeat }, sign, group });
        } else if let Some(group) = group {
            groups[group].endings.iter_mut().for_each(|ending| ending.repeats = false);
        }
        section = group.map_or(from, |group| groups[group].span().end);
        since = from;
    }
    repeats
}

/// The last place in `since..until` at which the music plainly starts afresh.
fn last_section(page: &Page, since: Quarters, until: Quarters) -> Option<Quarters> {
    let span = || since..until;
    let lines = within(&page.final_lines, span()).iter().map(|line| line.0);
    let fines = within(&page.fines, span()).iter().map(|fine| fine.0);
    let titles = within(&page.titles, span()).iter().filter(|title| title.1.is_of_section());
    let returns = within(&page.returns, span()).iter().map(|sign| sign.0);
    // Words may begin before the repeat sign that they follow.
    let returns = returns.filter(|&at| page.is_close(at) || stands(&page.codas, at));
    (lines.chain(fines.filter(|&at| page.is_line(at))))
        .chain(titles.map(|title| title.0))
        .chain(returns.filter(|&at| !stands(&page.ending_starts, at)))
        .reduce(Quarters::max)
}

/// The repeat signs that a group's earlier endings lack. Endings that a return closes need none, nor
/// do those that a later return comes back to.
fn imply_repeats(page: &Page, group: &mut Group) -> Vec<(Quarters, RepeatSign)> {
    let end = group.span().end;
    let is_returned_to = !group.endings.iter().any(|ending| ending.repeats)
        && page.returns.iter().any(|sign| sign.0 > end);
    let earlier = group.endings.split_last_mut().map_or(&mut [][..], |split| split.1);
    let mut signs = Vec::new();
    for ending in earlier.iter_mut().filter(|ending| !ending.repeats && !is_returned_to) {
        let span = ending.span.clone();
        let has_return =
            stands(&page.returns, span.end) || !between(&page.returns, span).is_empty();
        if !has_return {
            ending.repeats = true;
            if !stands(&page.repeat_ends, ending.span.end) {
                signs.push((ending.span.end, RepeatSign { count: 2, after_jump: false }));
            }
        }
    }
    signs
}
