//! Making groups of first, second and later endings from their brackets, which may be incomplete.

use std::ops::Range;

use super::page::{Page, Placed, between, stands, within};
use crate::score::musicxml::rounded;
use crate::score::{Score, Times};
use crate::time::Quarters;

pub struct Ending {
    pub span: Range<Quarters>,
    pub times: Times,
    /// Whether a repeat sign closes it, printed or not.
    pub repeats: bool,
}

/// Endings that follow each other, of which each time through plays one.
pub struct Group {
    pub endings: Vec<Ending>,
}

impl Group {
    pub fn span(&self) -> Range<Quarters> {
        self.endings[0].span.start..self.endings[self.endings.len() - 1].span.end
    }

    /// Whether `position` closes one of its endings other than the last.
    pub fn is_inner_close(&self, position: Quarters) -> bool {
        self.endings[1..].iter().any(|ending| ending.span.start == position)
    }

    /// Gives each ending times of its own, and leaves none out before the last.
    fn renumber(&mut self) {
        let mut used = Times::default();
        for ending in &mut self.endings {
            ending.times = Times(ending.times.0 & !used.0);
            if ending.times.is_empty() {
                let latest = Times::MOST - used.0.leading_zeros() as usize;
                ending.times = ending.times.with(latest + 1);
            }
            used.0 |= ending.times.0;
        }
        let named: Vec<usize> = (1..=Times::MOST).filter(|&time| used.contains(time)).collect();
        for ending in &mut self.endings {
            let own = (1..).zip(&named).filter(|(_, time)| ending.times.contains(**time));
            ending.times = own.fold(Times::default(), |times, (rank, _)| times.with(rank));
        }
    }
}

/// The groups of one movement, in order.
pub fn groups(page: &Page, score: &Score) -> Vec<Group> {
    let starts = starts(page, score);
    let mut groups: Vec<Group> = Vec::new();
    let mut goes_on = false;
    for (index, &(start, times)) in starts.iter().enumerate() {
        let next = starts.get(index + 1);
        let limit = next.map_or(page.span.end, |next| next.0);
        let is_within = |at: &Quarters| start < *at && *at <= limit;
        let stop = page.ending_stops.iter().map(|stop| stop.0).find(is_within);
        let repeat = page.repeat_ends.iter().map(|end| end.0).find(is_within);
        let repeat = repeat.filter(|&at| within(&page.repeat_starts, start..at).is_empty());
        let back = repeat.or(page.returns.iter().map(|sign| sign.0).find(is_within));
        // A bracket is often drawn over the first bar only, and the ending runs on to its repeat.
        let is_first = !goes_on && (times.contains(1) || times.is_empty());
        let has_next = next.is_some_and(|next| {
            let meets = [stop, back].contains(&Some(next.0));
            meets && (!next.1.contains(1) || next.1 == times && stop == Some(next.0))
        });
        let one_bar = rounded(score.bar_at(start).end()).min(limit);
        let end = match repeat {
            _ if has_next => limit,
            Some(repeat) if is_first => repeat,
            _ => stop.unwrap_or(one_bar),
        };
        let ending = Ending { span: start..end, times, repeats: repeat == Some(end) };
        match groups.last_mut().filter(|_| goes_on) {
            Some(group) => group.endings.push(ending),
            None => groups.push(Group { endings: vec![ending] }),
        }
        goes_on = has_next;
    }
    groups.iter_mut().for_each(Group::renumber);
    groups
}

/// The starts of the endings, with one for each bracket that the file only closes, as Finale does.
fn starts(page: &Page, score: &Score) -> Placed<Times> {
    let mut starts = page.ending_starts.clone();
    for &(stop, times) in &page.ending_stops {
        let earlier = starts.partition_point(|start| start.0 < stop);
        let last = starts[..earlier].last().copied();
        let is_opened = last.is_some_and(|(start, own)| {
            let is_open = between(&page.ending_stops, start..stop).is_empty()
                && (times.is_empty() || own.0 & times.0 != 0);
            is_open || own.contains(1) && between(&page.repeat_ends, start..stop).is_empty()
        });
        let goes_back = stands(&page.repeat_ends, stop) || stands(&page.returns, stop);
        let last_repeat = between(&page.repeat_ends, page.span.start..stop).last().map(|it| it.0);
        // A later ending begins where the one before it repeats.
        let after_ending = last_repeat.filter(|&at| {
            stands(&page.ending_stops, at)
                && !times.contains(1)
                && last.is_some_and(|last| last.0 < at)
                && within(&page.repeat_starts, at..stop).is_empty()
        });
        let last_bar = score.bar_at(stop - Score::SAME_POSITION * 2.0).start;
        let start = match after_ending {
            _ if is_opened => continue,
            Some(start) => (start, times),
            // Its number is not to be trusted either.
            None if goes_back => (last_bar, if times.contains(1) { times } else { Times(1) }),
            None => continue,
        };
        if last.is_none_or(|last| last.0 < start.0) && start.0 > page.span.start {
            starts.insert(earlier, start);
        }
    }
    starts
}
