//! Notes that not every performance has: small notes, and those for one time through.

use std::sync::Arc;

use crate::score::Score;
use crate::take::{Pass, PlacedNote, Status, Timing};

/// Takes the notes that were not due and not heard out of each pass of `run`, and makes sure that
/// the others among those not due are no slips.
pub fn settle(run: &mut [Pass], scores: &[Arc<Score>]) {
    let spans: Vec<_> = run.iter().map(|pass| pass.map.positions()).collect();
    for (index, pass) in run.iter_mut().enumerate() {
        let score = &scores[pass.score];
        let is_due = |placed: &PlacedNote| {
            let note = &score.notes[placed.note];
            let count = |passes: usize| {
                let position = note.start + Score::SAME_POSITION;
                spans[..passes].iter().filter(|span| span.contains(&position)).count()
            };
            // A take that goes through a passage only once may mean either time.
            note.is_always_played()
                || !note.is_optional
                    && count(spans.len()) > 1
                    && note.times.contains(count(index) + 1)
        };
        let has_listened = pass.notes.iter().any(|placed| placed.status != Status::Unchecked);
        let is_left_out = |placed: &PlacedNote| match placed.status {
            Status::Wrong | Status::Missed => true,
            Status::Unchecked => has_listened && placed.timing == Timing::Interpolated,
            // Its pitch sounds, but for a note that is marked silent this time that is too little.
            Status::Played => {
                !score.notes[placed.note].is_optional && placed.timing == Timing::Interpolated
            }
        };
        if pass.notes.iter().any(|placed| is_due(placed) || !is_left_out(placed)) {
            pass.notes.retain(|placed| is_due(placed) || !is_left_out(placed));
        }
        for placed in pass.notes.iter_mut().filter(|placed| !is_due(placed)) {
            let status = if is_left_out(placed) { Status::Unchecked } else { placed.status };
            *placed = PlacedNote { status, slip_chance: 0.0, trace: None, ..*placed };
        }
    }
}
