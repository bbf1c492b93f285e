//! The order in which the finished piece goes through the written bars.

pub mod played;
pub mod row;
mod sections;
mod text;

use std::ops::Range;

use crate::score::{Jump, JumpKind, Score};
use crate::time::Quarters;

/// Forward stretches of a score, with a jump between each and the next.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Route {
    pub legs: Vec<Range<Quarters>>,
}

pub(super) fn same(a: Quarters, b: Quarters) -> bool {
    a.distance(b) <= Score::SAME_POSITION
}

impl Route {
    /// Follows the signs, taking each repeat for which `wanted` holds.
    pub fn written(score: &Score, wanted: impl Fn(&Jump) -> bool) -> Self {
        let (mut legs, mut start) = (Vec::<Range<Quarters>>::new(), Quarters(0.0));
        // The legs before the last da capo or dal segno, which no repeat goes back over.
        let mut settled = 0;
        for jump in score.jumps_in_order().iter() {
            if jump.kind == JumpKind::Repeat && !wanted(jump) {
                // The time through that ends here goes, with its first ending and inner repeats.
                while start > jump.to && legs.len() > settled {
                    start = legs.pop().map_or(start, |leg| leg.start);
                }
                continue;
            }
            legs.push(start..jump.from);
            start = jump.to;
            if jump.is_return() {
                settled = legs.len();
            }
        }
        legs.push(start..score.end());
        Self::through(legs)
    }

    /// The route through `spans`, of which those that follow straight on make one leg.
    fn through(spans: impl IntoIterator<Item = Range<Quarters>>) -> Self {
        let mut route = Self::default();
        for span in spans {
            route.push(span);
        }
        route
    }

    /// The part of the route that lies in `span`.
    fn within(&self, span: &Range<Quarters>) -> Self {
        Self::through(self.legs.iter().map(|leg| leg.start.max(span.start)..leg.end.min(span.end)))
    }

    /// Goes on through `span`: in the last leg if it follows straight on, or else after a jump.
    pub(super) fn push(&mut self, span: Range<Quarters>) {
        match self.legs.last_mut() {
            _ if span.end <= span.start + Score::SAME_POSITION => {}
            Some(last) if same(last.end, span.start) => last.end = span.end,
            _ => self.legs.push(span),
        }
    }

    /// Each jump that the score has no sign for: the leg that it ends, and from where to where.
    pub(super) fn unwritten_jumps<'a>(
        &'a self,
        score: &'a Score,
    ) -> impl Iterator<Item = (usize, Quarters, Quarters)> + 'a {
        let jumps =
            self.legs.windows(2).enumerate().map(|(leg, two)| (leg, two[0].end, two[1].start));
        jumps.filter(|&(_, from, to)| {
            !score.jumps.iter().any(|jump| same(jump.from, from) && same(jump.to, to))
        })
    }

    /// How far along the route `position` of a leg is.
    pub fn along(&self, leg: usize, position: Quarters) -> Quarters {
        let before = self.legs[..leg].iter().fold(0.0, |sum, leg| sum + (leg.end - leg.start).0);
        Quarters(before) + (position.within(&self.legs[leg]) - self.legs[leg].start)
    }

    /// Whether the route makes this jump.
    pub fn takes(&self, jump: &Jump) -> bool {
        self.legs
            .windows(2)
            .any(|pair| same(pair[0].end, jump.from) && same(pair[1].start, jump.to))
    }

    /// How often the route has been through `position` before `leg`.
    pub fn times_before(&self, leg: usize, position: Quarters) -> usize {
        self.legs_through(position).filter(|earlier| *earlier < leg).count()
    }

    /// The legs that go through `position`: the first time, the second, and so on.
    pub fn legs_through(&self, position: Quarters) -> impl Iterator<Item = usize> + '_ {
        (0..self.legs.len()).filter(move |&leg| self.legs[leg].contains(&position))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::comp::fixture;

    fn legs(jumps: &[(u32, u32, JumpKind)], repeats: bool) -> Vec<(u32, u32)> {
        let mut score = fixture::score(8);
        let line = |bar: u32| Quarters(f64::from(bar) * 4.0);
        score.jumps = (jumps.iter())
            .map(|&(from, to, kind)| Jump { from: line(from), to: line(to), kind })
            .collect();
        let bar = |position: Quarters| (position.0 / 4.0) as u32;
        Route::written(&score, |_| repeats)
            .legs
            .iter()
            .map(|l| (bar(l.start), bar(l.end)))
            .collect()
    }

    #[test]
    fn a_first_ending_is_played_only_before_its_repeat() {
        let signs = [(3, 4, JumpKind::Ending), (4, 0, JumpKind::Repeat)];
        assert_eq!(legs(&signs, true), [(0, 4), (0, 3), (4, 8)]);
        assert_eq!(legs(&signs, false), [(0, 3), (4, 8)]);
    }

    #[test]
    fn a_da_capo_follows_the_repeats_and_stops_at_fine() {
        use JumpKind::{DaCapo, Fine, Repeat};
        let signs = [(4, 8, Fine), (4, 0, Repeat), (8, 0, DaCapo), (8, 4, Repeat)];
        assert_eq!(legs(&signs, true), [(0, 4), (0, 8), (4, 8), (0, 4)]);
        assert_eq!(legs(&signs, false), [(0, 8), (0, 4)]);
    }

    #[test]
    fn a_coda_is_taken_the_second_time() {
        let signs = [(3, 6, JumpKind::ToCoda), (6, 1, JumpKind::DalSegno)];
        assert_eq!(legs(&signs, true), [(0, 6), (1, 3), (6, 8)]);
    }
}
