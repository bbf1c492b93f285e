//! Playing a movement through, with every repeat.

use super::endings::{Ending, Group};
use super::repeats::Repeat;
use super::returns::Return;
use crate::score::{Jump, JumpKind, Parsed, Times, limits};
use crate::time::Quarters;

/// A player's way through the signs, with all that the player has to remember.
pub struct Walk<'a> {
    groups: &'a [Group],
    repeats: &'a [Repeat],
    returns: &'a [Return],
    leaps: &'a [(Jump, Times)],
    /// How often each group or leap has been reached, and each repeat or return taken.
    group_visits: Vec<usize>,
    leap_visits: Vec<usize>,
    repeats_taken: Vec<usize>,
    returns_taken: Vec<usize>,
    /// Index of the return that is being played.
    returning: Option<usize>,
}

impl<'a> Walk<'a> {
    pub fn new(
        groups: &'a [Group],
        repeats: &'a [Repeat],
        returns: &'a [Return],
        leaps: &'a [(Jump, Times)],
    ) -> Self {
        Self {
            groups,
            repeats,
            returns,
            leaps,
            group_visits: vec![0; groups.len()],
            leap_visits: vec![0; leaps.len()],
            repeats_taken: vec![0; repeats.len()],
            returns_taken: vec![0; returns.len()],
            returning: None,
        }
    }

    /// Adds the jumps that are taken from `start` on to `order`.
    pub fn run(mut self, start: Quarters, order: &mut Vec<Jump>) -> Parsed<()> {
        let endings = self.groups.iter().flat_map(|group| &group.endings);
        let mut places: Vec<Quarters> = (endings.flat_map(|it| [it.span.start, it.span.end]))
            .chain(self.repeats.iter().map(|repeat| repeat.jump.from))
            .chain(
                self.returns
                    .iter()
                    .flat_map(|it| [it.jump].into_iter().chain(it.exit))
                    .map(|it| it.from),
            )
            .chain(self.leaps.iter().map(|leap| leap.0.from))
            .collect();
        places.sort_by(Quarters::total_cmp);
        // The signs that close a bar are read only by a player who has played that bar.
        let (mut position, mut has_played_up) = (start, false);
        loop {
            let closing = if has_played_up { self.close(position) } else { None };
            if let Some(jump) = closing.or_else(|| self.choose_ending(position)) {
                order.push(jump);
                limits::JUMPS_TAKEN.check(order.len())?;
                (position, has_played_up) = (jump.to, false);
            } else {
                let next = places.get(places.partition_point(|place| *place <= position));
                let Some(&next) = next else { return Ok(()) };
                (position, has_played_up) = (next, true);
            }
            // A jump that lands on the return's own bar line has passed its sign.
            self.returning.take_if(|index| {
                let sign = self.returns[*index].jump.from;
                position > sign || position == sign && !has_played_up
            });
        }
    }

    /// The jump that the signs at the end of a bar ask for.
    fn close(&mut self, position: Quarters) -> Option<Jump> {
        (self.exit(position))
            .or_else(|| self.leap(position))
            .or_else(|| self.repeat(position))
            .or_else(|| self.go_back(position))
            .or_else(|| self.leave_ending(position))
    }

    fn is_in_force(&self, repeat: &Repeat) -> bool {
        self.returning
            .is_none_or(|index| self.returns[index].with_repeats || repeat.sign.after_jump)
    }

    fn is_due(&self, index: usize) -> bool {
        let repeat = &self.repeats[index];
        self.is_in_force(repeat)
            && (repeat.group.is_some() || self.repeats_taken[index] + 1 < repeat.sign.count)
    }

    /// The way out of the return, once every repeat around it is done.
    fn exit(&mut self, position: Quarters) -> Option<Jump> {
        let exit = self.returns[self.returning?].exit.filter(|exit| exit.from == position)?;
        let holds_it = |(index, repeat): (usize, &Repeat)| {
            let is_around = repeat.jump.to < position && position <= repeat.jump.from;
            is_around && repeat.group.is_none() && self.is_due(index)
        };
        if self.repeats.iter().enumerate().any(holds_it) {
            return None;
        }
        // One that is taken twice first plays on through the trio.
        self.returning.take_if(|index| self.returns_taken[*index] == self.returns[*index].count)?;
        Some(exit)
    }

    fn leap(&mut self, position: Quarters) -> Option<Jump> {
        let index = self.leaps.iter().position(|leap| leap.0.from == position)?;
        self.leap_visits[index] += 1;
        let (jump, times) = self.leaps[index];
        times.contains(self.leap_visits[index]).then_some(jump)
    }

    fn repeat(&mut self, position: Quarters) -> Option<Jump> {
        let index = self.repeats.iter().position(|repeat| repeat.jump.from == position)?;
        if !self.is_due(index) {
            return None;
        }
        let Repeat { jump, group, .. } = self.repeats[index];
        let (taken, visits) = (self.repeats_taken[index], group.map(|it| self.group_visits[it]));
        self.forget(jump);
        self.repeats_taken[index] = taken + 1;
        if let Some((group, visits)) = group.zip(visits) {
            self.group_visits[group] = visits;
        }
        Some(jump)
    }

    fn go_back(&mut self, position: Quarters) -> Option<Jump> {
        let index = self.returns.iter().position(|it| it.jump.from == position)?;
        let Return { jump, count, .. } = self.returns[index];
        if self.returns_taken[index] == count {
            self.returning.take_if(|own| *own == index);
            return None;
        }
        self.returns_taken[index] += 1;
        self.returning = Some(index);
        self.forget(jump);
        Some(jump)
    }

    /// Makes the repeats and endings that `jump` goes back over as new.
    fn forget(&mut self, jump: Jump) {
        for (repeat, taken) in self.repeats.iter().zip(&mut self.repeats_taken) {
            if jump.to <= repeat.jump.to && repeat.jump.from <= jump.from {
                *taken = 0;
            }
        }
        for (group, visits) in self.groups.iter().zip(&mut self.group_visits) {
            if jump.to < group.span().start && group.span().end <= jump.from {
                *visits = 0;
            }
        }
    }

    /// The jump over the later endings, from one that did not go back.
    fn leave_ending(&self, position: Quarters) -> Option<Jump> {
        let group = self.groups.iter().find(|group| group.is_inner_close(position))?;
        Some(Jump { from: position, to: group.span().end, kind: JumpKind::Ending })
    }

    /// The jump to the ending that this time through plays, unless that is the first.
    fn choose_ending(&mut self, position: Quarters) -> Option<Jump> {
        let index = self.groups.iter().position(|group| group.span().start == position)?;
        self.group_visits[index] += 1;
        let (group, time) = (&self.groups[index], self.group_visits[index]);
        let holds = |ending: &Ending, at: Quarters| ending.span.start < at && at <= ending.span.end;
        let exit = self.returning.and_then(|index| self.returns[index].exit);
        let has_exit = |ending: &&Ending| exit.is_some_and(|exit| holds(ending, exit.from));
        let has_new_return = |ending: &&Ending| {
            let mut returns = self.returns.iter().zip(&self.returns_taken);
            !ending.repeats && returns.any(|(it, taken)| holds(ending, it.jump.from) && *taken == 0)
        };
        let repeats = self.repeats.iter().any(|it| it.group == Some(index) && self.is_in_force(it));
        let endings = || group.endings.iter();
        let chosen = if self.returning.is_none() || repeats {
            endings().find(|ending| ending.times.contains(time))
        } else {
            endings().find(has_exit).or_else(|| endings().find(has_new_return))
        };
        // A lone first ending has the music after it for a second.
        let last = &group.endings[group.endings.len() - 1];
        let is_spent = |it: &Return| holds(last, it.jump.from);
        let goes_back =
            last.repeats || group.endings.len() == 1 && self.returns.iter().any(is_spent);
        let to = match chosen {
            Some(ending) => ending.span.start,
            None if goes_back => last.span.end,
            None => last.span.start,
        };
        (to != position).then_some(Jump { from: position, to, kind: JumpKind::Ending })
    }
}
