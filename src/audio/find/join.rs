//! Whether one file's sound carries straight on in another.

use super::signal::{ORDER, SILENCE, error_filter, mono, power, prediction_errors};
use super::track::TrackFile;
use crate::audio::{Reader, Source};
use crate::error::Result;

/// Frames read on each side of a join.
const JOIN_FRAMES: usize = 4096;
/// The power of the prediction errors across a click, as a multiple of the usual power.
const CLICK: f64 = 10.0;
/// The multiple of the usual power that errors across a true join stay below.
const SMOOTH: f64 = 4.0;
/// The factor by which a typical cut's errors must exceed a join's for the join to be sure.
const TELLING: f64 = 30.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Join {
    Broken,
    /// Silence or noise, in which a cut would not show.
    Unclear,
    /// There is no click, where most cuts would make one.
    Smooth,
    /// The waveform carries on as only the same recording could.
    Seamless,
}

/// How well `next` joins on, judged by predicting its start from the end of `one`.
pub fn join(one: &TrackFile, next: &TrackFile) -> Result<Join> {
    let parts = Source { segments: vec![vec![one.path.clone()], vec![next.path.clone()]] };
    let Some(start) = one.header.frames.checked_sub(JOIN_FRAMES as u64) else {
        return Ok(Join::Unclear);
    };
    let sound = mono(&mut Reader::open(&parts)?, start, 2 * JOIN_FRAMES)?;
    let (before, after) = sound.split_at(JOIN_FRAMES);
    let filter = error_filter(before);
    let errors = |sound: &[f64]| prediction_errors(sound, &filter);
    // Close to the join, so that an attack there is not taken for a click.
    let near = 8 * ORDER;
    let usual = power(&errors(&before[JOIN_FRAMES - near..])).max(power(&errors(&after[..near])));
    let across = power(&errors(&sound[JOIN_FRAMES - ORDER..JOIN_FRAMES + ORDER]));
    if across > CLICK * usual + f64::MIN_POSITIVE {
        return Ok(Join::Broken);
    }
    // What a cut looks like in this sound: the same end against other starts.
    let cut =
        |start: &[f64]| power(&errors(&[&before[JOIN_FRAMES - ORDER..], &start[..ORDER]].concat()));
    let mut cuts: Vec<_> = after[near..].chunks_exact(ORDER).map(cut).collect();
    cuts.sort_by(f64::total_cmp);
    let typical = cuts[cuts.len() / 2];
    // Two fades meet smoothly too.
    let loud =
        power(&sound[JOIN_FRAMES - near..JOIN_FRAMES + near]) > 0.1 * power(&sound) + SILENCE;
    Ok(if !loud || across > SMOOTH * usual || typical < SMOOTH * across {
        Join::Unclear
    } else if typical > TELLING * across && cuts[0] > across {
        Join::Seamless
    } else {
        Join::Smooth
    })
}
