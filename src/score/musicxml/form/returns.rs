//! Da capo and dal segno: where each leaves from, where it goes back to, and where it is over.

use std::ops::Range;

use super::endings::Group;
use super::page::{Page, between, stands, within};
use super::repeats::Repeat;
use crate::score::musicxml::rounded;
use crate::score::musicxml::signs::{Goal, Mark, ReturnSign};
use crate::score::{Jump, JumpKind, Score, Times};
use crate::time::Quarters;

/// The most bars by which words such as "Menuetto da capo" begin before their double bar.
const EARLY_BARS: usize = 2;

pub struct Return {
    pub jump: Jump,
    /// The jump with which it is over. With none, it is played on to its own sign.
    pub exit: Option<Jump>,
    pub with_repeats: bool,
    /// How often it is taken.
    pub count: usize,
}

/// The signs and the repeats of one movement.
struct Movement<'a> {
    page: &'a Page,
    score: &'a Score,
    groups: &'a [Group],
    repeats: &'a [Repeat],
    /// The signs that say to go back, one for each place.
    signs: Vec<(Quarters, ReturnSign)>,
}

/// The returns of one movement, in order.
pub fn settle(
    page: &Page,
    score: &Score,
    groups: &[Group],
    repeats: &[Repeat],
    warnings: &mut Vec<String>,
) -> Vec<Return> {
    let mut movement = Movement { page, score, groups, repeats, signs: Vec::new() };
    movement.signs = movement.merged_signs();
    let mut returns: Vec<Return> = Vec::new();
    let bar = |end: Quarters| score.bars_label(end - Score::SAME_POSITION * 2.0..end);
    for (from, sign) in &movement.signs {
        let Some(jump) = movement.jump(*from, sign) else {
            warnings
                .push(format!("the dal segno in bar {} has no segno, and is left out", bar(*from)));
            continue;
        };
        let exit = movement.marked_exit(jump, sign, &returns).or_else(|| {
            let (end, is_guess) = movement.unmarked_end(jump, sign)?;
            if is_guess {
                let (from, end) = (bar(*from), bar(end));
                warnings.push(format!(
                    "the da capo in bar {from} has no Fine, and is taken to end with bar {end}"
                ));
            }
            Some(movement.exit(end, *from))
        });
        let count = (sign.mark.times.0.count_ones() as usize).max(1 + usize::from(sign.is_twice));
        returns.push(Return { jump, exit, with_repeats: sign.with_repeats, count });
    }
    returns
}

/// The leaps to a coda that no return uses, with the times through at which they are taken.
pub fn lone_leaps(page: &Page, returns: &[Return]) -> Vec<(Jump, Times)> {
    let is_passed = |at: Quarters| returns.iter().any(|it| it.jump.to < at && at <= it.jump.from);
    let lone = page.leaps.iter().filter(|leap| !is_passed(leap.0)).filter_map(|(from, mark)| {
        let later = between(&page.codas, *from..page.span.end);
        let to = named(later, mark).or(later.first().map(|coda| coda.0))?;
        let times = if mark.times.is_empty() { Times::default().with(2) } else { mark.times };
        Some((Jump { from: *from, to, kind: JumpKind::ToCoda }, times))
    });
    lone.collect()
}

/// The last of `marks` that has the name of `wanted`.
fn named(marks: &[(Quarters, Mark)], wanted: &Mark) -> Option<Quarters> {
    marks.iter().rfind(|it| it.1.name.is_some() && it.1.name == wanted.name).map(|it| it.0)
}

impl Movement<'_> {
    /// The signs at the bar lines that they mean. Of several there, what is played counts first.
    fn merged_signs(&self) -> Vec<(Quarters, ReturnSign)> {
        let mut signs = self.page.returns.clone();
        signs.iter_mut().for_each(|sign| sign.0 = self.close_after(sign.0));
        let is_printed = |sign: &ReturnSign| sign.mark.name.is_none();
        signs.sort_by(|a, b| a.0.total_cmp(&b.0).then(is_printed(&a.1).cmp(&is_printed(&b.1))));
        signs.dedup_by(|(at, other), (own, kept)| {
            if at == own {
                (kept.goal, kept.dance) = (kept.goal.or(other.goal), kept.dance.or(other.dance));
                kept.with_repeats |= other.with_repeats;
                kept.is_twice |= other.is_twice;
            }
            at == own
        });
        signs
    }

    /// The close of the section in whose last bars words end at `position`.
    fn close_after(&self, position: Quarters) -> Quarters {
        let later = self.score.bars[self.score.bar_index(position)..].iter().take(EARLY_BARS);
        let mut lines = [position].into_iter().chain(later.map(|bar| rounded(bar.end())));
        let is_close = |at: &Quarters| {
            // A first ending that repeats never reaches the words.
            match self.groups.iter().any(|group| group.is_inner_close(*at)) {
                true => !stands(&self.page.repeat_ends, *at),
                false => self.page.is_close(*at) || stands(&self.page.codas, *at),
            }
        };
        lines.find(is_close).unwrap_or(position)
    }

    fn jump(&self, from: Quarters, sign: &ReturnSign) -> Option<Jump> {
        let (page, before) = (self.page, self.page.span.start..from);
        let segnos = within(&page.segnos, before.clone());
        let segno = named(segnos, &sign.mark).or(segnos.last().map(|segno| segno.0));
        // In older music "da capo al segno" means to go back to the sign, and a Fine follows it.
        let means_segno = sign.goal == Some(Goal::Segno)
            && sign.mark.name.is_none()
            && segno.is_some_and(|at| !between(&page.fines, at..from).is_empty());
        if sign.is_to_segno || means_segno {
            return Some(Jump { from, to: segno?, kind: JumpKind::DalSegno });
        }
        // "Menuetto da capo" leaves out an introduction.
        let title = within(&page.titles, before).iter().rfind(|it| it.1.is_of_dance(sign.dance));
        let to = title.map(|it| it.0).filter(|&at| page.is_line(at)).unwrap_or(page.span.start);
        Some(Jump { from, to, kind: JumpKind::DaCapo })
    }

    /// The music from the sign at `from` to the next such sign.
    fn sequel(&self, from: Quarters) -> Range<Quarters> {
        let next = self.signs.iter().find(|sign| sign.0 > from);
        from..next.map_or(self.page.span.end, |sign| sign.0)
    }

    /// The jump from `end` to what follows the sign at `from`: a coda, a second trio or nothing.
    fn exit(&self, end: Quarters, from: Quarters) -> Jump {
        let has_coda = from < self.page.span.end && stands(&self.page.codas, from);
        Jump { from: end, to: from, kind: if has_coda { JumpKind::ToCoda } else { JumpKind::Fine } }
    }

    /// The way out at a *Fine* or a coda sign that the return passes.
    fn marked_exit(&self, jump: Jump, sign: &ReturnSign, earlier: &[Return]) -> Option<Jump> {
        let (page, passed) = (self.page, jump.to..jump.from);
        let fine = between(&page.fines, passed.clone()).last().map(|fine| fine.0);
        let fine = fine.map(|at| self.exit(self.before_upbeat(at, jump.to), jump.from));
        let leap = self.leap(jump, sign, earlier);
        let segno = between(&page.segnos, passed).last().map(|it| self.exit(it.0, jump.from));
        match (sign.goal, fine, leap) {
            (Some(Goal::Fine), Some(fine), _) => Some(fine),
            (Some(Goal::Coda), _, Some(leap)) => Some(leap),
            (_, Some(fine), Some(leap)) => {
                let has_coda = !within(&page.codas, self.sequel(jump.from)).is_empty();
                Some(if has_coda && leap.from <= fine.from { leap } else { fine })
            }
            _ => fine.or(leap).or(segno.filter(|_| sign.goal == Some(Goal::Segno))),
        }
    }

    /// A *Fine* at `end`, less the upbeat to the next section, if the music from `start` has one
    /// and the last bar is not divided.
    fn before_upbeat(&self, end: Quarters, start: Quarters) -> Quarters {
        let (first, last) =
            (self.score.bar_at(start), self.score.bar_at(end - Score::SAME_POSITION * 2.0));
        let upbeat = first.end() - start;
        let is_undivided = rounded(last.end()) == end && last.length == last.metre.length();
        let is_only_printed = self.page.fines.iter().all(|it| it.0 != end || it.1.name.is_none());
        let cut = rounded(end - upbeat);
        let next = self.score.notes.partition_point(|note| note.start < cut);
        let has_upbeat = upbeat <= last.length * 0.5
            && self.score.notes.get(next).is_some_and(|note| note.start < end);
        let is_open = is_undivided && is_only_printed && !self.page.is_close(end);
        if is_open && has_upbeat { cut } else { end }
    }

    fn leap(&self, jump: Jump, sign: &ReturnSign, earlier: &[Return]) -> Option<Jump> {
        let (page, passed) = (self.page, jump.to..jump.from);
        let codas = within(&page.codas, self.sequel(jump.from));
        let leaps = between(&page.leaps, passed.clone());
        let is_used =
            |at: Quarters| earlier.iter().any(|it| it.exit.is_some_and(|it| it.from == at));
        // The first of two coda signs is the place to leave from.
        let last_bar = self.score.bar_at(jump.from - Score::SAME_POSITION * 2.0).start;
        let symbol =
            between(&page.codas, jump.to..last_bar + Score::SAME_POSITION).iter().rfind(|it| {
                let is_expected = !codas.is_empty() || sign.goal == Some(Goal::Coda);
                is_expected && !stands(&self.signs, it.0)
            });
        let (from, mark) =
            (leaps.iter().find(|leap| named(codas, &leap.1).is_some() && !is_used(leap.0)))
                .or_else(|| leaps.iter().find(|leap| !is_used(leap.0)))
                .or(leaps.last())
                .or(symbol)?;
        let to = named(codas, mark).or(codas.first().map(|coda| coda.0)).unwrap_or(jump.from);
        Some(Jump { from: *from, to, kind: JumpKind::ToCoda })
    }

    /// Where the first half ends for a return that passes no *Fine*, and whether that is a guess.
    fn unmarked_end(&self, jump: Jump, sign: &ReturnSign) -> Option<(Quarters, bool)> {
        let (page, passed) = (self.page, jump.to..jump.from);
        let closes_ending = self.groups.iter().any(|group| group.is_inner_close(jump.from));
        if closes_ending || stands(&page.fines, jump.from) {
            return None;
        }
        let first = |lines| between(lines, passed.clone()).first().map(|line: &(_, ())| line.0);
        let printed = page.trio_between(passed.clone()).or(first(&page.final_lines));
        if let Some(end) = printed.or(first(&page.fermatas)) {
            return Some((end, false));
        }
        if jump.kind != JumpKind::DaCapo {
            return None;
        }
        // No piece ends in its trio's key.
        let key = |at: Quarters| page.keys.iter().rfind(|key| key.0 <= at).map(|key| key.1);
        let is_away = key(jump.from - Score::SAME_POSITION) != key(jump.to);
        let mut changes = between(&page.keys, passed.clone()).iter().map(|key| key.0);
        let change = changes.find(|&at| is_away && page.is_close(at));
        // Otherwise the first half has half of the strains.
        let close = |repeat: &Repeat| {
            repeat.group.map_or(repeat.jump.from, |it| self.groups[it].span().end)
        };
        let mut closes: Vec<Quarters> = self.repeats.iter().map(close).collect();
        closes.retain(|&at| jump.to < at && at < jump.from);
        closes.dedup();
        let must_end = sign.dance.is_some() || sign.goal == Some(Goal::Fine);
        let middle = closes.get(closes.len() / 2).filter(|_| must_end || closes.len() >= 3);
        let double = first(&page.double_lines).filter(|_| must_end);
        change.or(middle.copied()).or(double).map(|end| (end, true))
    }
}
