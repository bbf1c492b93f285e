//! Which steps of an old route live on in a new one.

use std::collections::BTreeSet;

use super::path::RouteStep;

/// The new step of each old one, where it has any. The two routes keep as much in common as they
/// can, in order. Where one of two times through must go, the one with fewer `edited` steps does,
/// and otherwise the later.
pub fn moved_steps(old: &[RouteStep], new: &[RouteStep], edited: &[bool]) -> Vec<Option<usize>> {
    // Cut at every jump of either route, two sections are either the same music or share none.
    let jumps = |steps: &[RouteStep]| -> Vec<usize> {
        let legs = steps.chunk_by(|a, b| a.leg == b.leg);
        legs.flat_map(|leg| [leg[0].chord, leg[leg.len() - 1].chord + 1]).collect()
    };
    let cuts: BTreeSet<usize> = jumps(old).into_iter().chain(jumps(new)).collect();
    let [ours, theirs] = [old, new].map(|steps| {
        let starts = (0..steps.len()).filter(|&at| cuts.contains(&steps[at].chord));
        starts.chain([steps.len()]).collect::<Vec<_>>()
    });
    let worth = |a: usize, b: usize| {
        let steps = ours[a]..ours[a + 1];
        let edits = edited[steps.clone()].iter().filter(|edited| **edited).count();
        (old[ours[a]].chord == new[theirs[b]].chord).then_some(steps.len() + edits)
    };
    // The most that the sections from each two on can have in common.
    let mut most = vec![vec![0; theirs.len()]; ours.len()];
    for a in (0..ours.len() - 1).rev() {
        for b in (0..theirs.len() - 1).rev() {
            let paired = worth(a, b).map_or(0, |worth| worth + most[a + 1][b + 1]);
            most[a][b] = paired.max(most[a + 1][b]).max(most[a][b + 1]);
        }
    }
    let (mut moved, mut a, mut b) = (vec![None; old.len()], 0, 0);
    while a + 1 < ours.len() && b + 1 < theirs.len() {
        if worth(a, b).is_some_and(|worth| worth + most[a + 1][b + 1] == most[a][b]) {
            for (step, to) in moved[ours[a]..ours[a + 1]].iter_mut().zip(theirs[b]..) {
                *step = Some(to);
            }
            (a, b) = (a + 1, b + 1);
        } else if most[a + 1][b] == most[a][b] {
            a += 1;
        } else {
            b += 1;
        }
    }
    moved
}
