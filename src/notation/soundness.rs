//! The engraver's promises, as a check for the tests and the fuzzer.

use std::sync::Arc;

use super::{Music, System, infer, paper_pages};
use crate::progress::Progress;
use crate::score::Score;

/// The most bars of all parts that are checked, which keeps the fuzzer quick.
const MOST_BARS: usize = 2_000;

/// Checks that `score` is engraved without a panic and with finite places, from its source and from
/// its notes alone, as written and in C.
pub fn assert_engraves(score: &Score) {
    if score.bars.len() * score.parts.len() > MOST_BARS {
        return;
    }
    let inferred = infer::infer(score, &[], false).settled();
    for music in [false, true]
        .into_iter()
        .filter_map(|in_c| Music::from_source(score, in_c))
        .chain([inferred])
    {
        let instruments = (0..music.instruments.len()).collect();
        let system = System::new(Arc::new(music), instruments, &Progress::default()).unwrap();
        assert!(system.usual.height().is_finite());
        for item in system.plain.engraving.rows.iter().flat_map(|row| &row.items) {
            assert!(item.bounds.width().is_finite() && item.bounds.height() < 1e4, "{item:?}");
        }
    }
    assert!(!paper_pages(score, 0.0, &Progress::default()).unwrap().is_empty());
}
