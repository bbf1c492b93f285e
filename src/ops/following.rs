//! A finished take through the live follower.

use std::sync::Arc;

use crate::audio::{Reader, Source};
use crate::error::Result;
use crate::follow::Follower;
use crate::progress::Progress;
use crate::score::Score;
use crate::take::{Alignment, Corrections};

const BLOCK_FRAMES: usize = 16_384;

/// Feeds a take to the follower, and gives what it announces, with any warnings.
pub fn follow_take(
    source: &Source,
    scores: &[Arc<Score>],
    corrections: &Corrections,
    progress: &Progress,
) -> Result<(Alignment, Vec<String>)> {
    let mut reader = Reader::of_music(source)?;
    let channels = reader.channels();
    let expected = reader.length().0.max(1) as f32;
    let mut follower = Follower::new(scores, None, reader.rate(), channels)?;
    let (mut block, mut done) = (vec![0.0; BLOCK_FRAMES * channels], 0);
    while let frames @ 1.. = reader.read(&mut block)? {
        follower.push(&block[..frames * channels], &mut Vec::new());
        done += frames;
        progress.report(done as f32 / expected)?;
    }
    let mut warnings = reader.warnings().to_vec();
    if *corrections != Corrections::default() {
        warnings.push("the live method knows only the sound, so corrections are not used".into());
    }
    Ok((follower.alignment(), warnings))
}
