//! The order in which a performance takes a score's jumps.

use std::borrow::Cow;

use super::{Jump, JumpKind, Score};
use crate::time::Quarters;

impl Score {
    /// The jumps of a performance with every repeat, in order, each as often as it is taken.
    pub(crate) fn jumps_in_order(&self) -> Cow<'_, [Jump]> {
        if self.order.is_empty() { plain_order(&self.jumps).into() } else { (&self.order).into() }
    }
}

/// The order for a score that has only its jumps, as in a project before version 3. A repeat is
/// taken as often as it is listed, and never after a da capo or dal segno.
fn plain_order(jumps: &[Jump]) -> Vec<Jump> {
    let mut spent = vec![false; jumps.len()];
    let (mut order, mut position, mut has_returned) = (Vec::new(), Quarters(0.0), false);
    loop {
        let has_repeat_left = |ending: &Jump| {
            jumps.iter().zip(&spent).any(|(jump, spent)| {
                let is_within = ending.from < jump.from && jump.from <= ending.to;
                jump.kind == JumpKind::Repeat && is_within && !spent
            })
        };
        let is_open = |&(index, jump): &(usize, &Jump)| match jump.kind {
            JumpKind::Repeat => !spent[index] && !has_returned,
            JumpKind::DaCapo | JumpKind::DalSegno => !spent[index],
            JumpKind::Ending => jump.to > jump.from && (has_returned || !has_repeat_left(jump)),
            JumpKind::ToCoda | JumpKind::Fine => jump.to > jump.from && has_returned,
        };
        // At one bar line a repeat comes first, and of two ways forward the longer.
        let rank = |jump: &Jump| (jump.from, jump.kind != JumpKind::Repeat, -jump.to.0);
        let next = (jumps.iter().enumerate().filter(|(_, jump)| jump.from >= position))
            .filter(is_open)
            .reduce(|best, other| if rank(other.1) < rank(best.1) { other } else { best });
        let Some((index, &jump)) = next else { return order };
        spent[index] = true;
        has_returned |= jump.is_return();
        position = jump.to;
        order.push(jump);
    }
}
