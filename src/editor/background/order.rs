//! The order in which takes are worked on: those of the shown score first.

use crate::project::{Project, ScoreId, Take};
use crate::take::TakeId;
use crate::time::Seconds;

/// The longest take that is aligned soon enough to be the first lane.
const LONGEST_FIRST: Seconds = Seconds(360.0);

/// The project's takes, the most wanted first.
pub fn order_of_work(project: &Project, shown: ScoreId) -> Vec<TakeId> {
    let takes = &project.decisions.takes;
    let plays_shown = |take: &Take| {
        let passes = &project.last_found(take.id)?.passes;
        (!passes.is_empty()).then(|| passes.iter().any(|pass| pass.score == shown))
    };
    let known: Vec<_> = takes.iter().map(|take| plays_shown(take)).collect();
    let is_long = |at: usize| takes[at].length.seconds(takes[at].rate) > LONGEST_FIRST;
    order(&known, is_long).into_iter().map(|at| takes[at].id).collect()
}

/// Orders takes of which it may be `known` whether they play the shown score. Musicians stay with a
/// movement for many takes, so an unknown take is judged by its nearest known neighbours. While
/// none of them promises anything, the widest gap is tried, which soon hits the movement.
fn order(known: &[Option<bool>], is_long: impl Fn(usize) -> bool) -> Vec<usize> {
    let places: Vec<_> = (0..known.len()).filter(|&at| known[at].is_some()).collect();
    let mut all = Vec::from_iter(0..known.len());
    all.sort_by_cached_key(|&at| {
        let next = places.partition_point(|&place| place < at);
        let neighbours = &places[next.saturating_sub(1)..places.len().min(next + 1)];
        let distance = |place: &usize| place.abs_diff(at).cast_signed();
        let promising = neighbours.iter().filter(|&&place| known[place] == Some(true));
        match (known[at], promising.map(distance).min(), neighbours.iter().map(distance).min()) {
            (Some(true), ..) => (0, 0),
            (Some(false), ..) => (3, 0),
            (None, Some(nearest), _) => (1, nearest),
            (None, None, Some(nearest)) => (2, -nearest),
            (None, None, None) => (2, is_long(at).into()),
        }
    });
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The takes in the order in which they are aligned, if `shown` are those of the shown score.
    fn aligned(count: usize, shown: std::ops::Range<usize>, long: &[usize]) -> Vec<usize> {
        let mut known = vec![None; count];
        let next = |_| {
            let all = order(&known, |at| long.contains(&at));
            let at = all.into_iter().find(|&at| known[at].is_none()).unwrap();
            known[at] = Some(shown.contains(&at));
            at
        };
        (0..count).map(next).collect()
    }

    #[test]
    fn one_movement_is_aligned_from_the_top_but_never_from_a_long_take() {
        assert_eq!(aligned(5, 0..5, &[]), [0, 1, 2, 3, 4]);
        assert_eq!(aligned(5, 0..5, &[0, 1])[0], 2);
    }

    #[test]
    fn the_shown_movement_is_done_after_few_other_takes_wherever_it_lies() {
        for first in 0..=160 {
            let order = aligned(200, first..first + 40, &[]);
            let last = order.iter().rposition(|at| (first..first + 40).contains(at)).unwrap();
            assert!(last < 40 + 12, "from {first}, the last was number {last}");
        }
    }
}
