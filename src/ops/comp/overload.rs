//! Sound beyond full scale, and the least change to a render by which none of it is clipped.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::audio::{Sample, SampleFormat, Tags};
use crate::comp::{Comp, FadeShape};
use crate::text::clock;

/// The step in which a render is turned down, in decibels: a figure that is easy to note and undo.
const STEP_DB: f64 = 0.1;
/// The highest sample of a lossy file, at -2 dB, since the decoded sound overshoots.
const LOSSY_CEILING: f64 = 0.794;

/// Where a comp's sound goes beyond full scale.
pub struct Overload {
    /// The frames of each crossfade that can be louder than its sides, by the clip that it leads to.
    swells: Vec<(usize, Range<i64>)>,
    /// The clips whose crossfades go too far.
    splices: BTreeSet<usize>,
    /// Whether any other sound does.
    is_elsewhere: bool,
    /// The highest sample that fits.
    ceiling: f64,
    /// The highest sample found, over the ceiling.
    peak: f64,
}

/// One comp of a render, with the format that is asked of its files, if any is.
#[derive(Clone)]
pub struct Movement {
    pub comp: Comp,
    pub format: Option<SampleFormat>,
    pub tags: Tags,
}

impl Overload {
    pub fn new(comp: &Comp, rate: u32, is_lossy: bool) -> Self {
        let fades = comp.placements(rate).0.into_iter().map(|clip| clip.fade).enumerate().skip(1);
        let swells = fades.filter(|&(clip, _)| comp.clips[clip].fade.shape != FadeShape::Linear);
        let ceiling = if is_lossy { LOSSY_CEILING } else { 1.0 };
        Self {
            swells: swells.collect(),
            splices: BTreeSet::new(),
            is_elsewhere: false,
            ceiling,
            peak: 1.0,
        }
    }

    /// Notes what is too loud in a block that begins at frame `start`.
    pub fn measure<S: Sample>(&mut self, start: i64, interleaved: &[S], channels: usize) {
        let scale = 1.0 / self.ceiling;
        let levels = interleaved.iter().map(|&it| scale * f64::abs(it.into())).enumerate();
        for (index, level) in levels.filter(|&(_, level)| level > 1.0) {
            let frame = start + (index / channels) as i64;
            let mut swells = self.swells.iter().filter(|swell| swell.1.contains(&frame)).peekable();
            self.is_elsewhere |= swells.peek().is_none();
            self.splices.extend(swells.map(|swell| swell.0));
            self.peak = self.peak.max(level);
        }
    }
}

/// Changes `movements` so that their next render is nearer to fitting, and says how; says nothing if
/// they fit. Each comes with its overload and the format that it had.
///
/// The crossfades give way first, since a linear one is never louder than its sides. Then the
/// format does, if it `may_float`, which loses nothing. The level is last, and is lowered in all
/// movements alike.
pub fn make_room(
    movements: &mut [Movement],
    found: &[(Overload, SampleFormat)],
    may_float: bool,
) -> Vec<String> {
    let mut changes = Vec::new();
    if found.iter().all(|(overload, _)| !overload.is_elsewhere) {
        for (Movement { comp, .. }, (overload, _)) in movements.iter_mut().zip(found) {
            for &splice in &overload.splices {
                comp.clips[splice].fade.shape = FadeShape::Linear;
                let time = clock(comp.start_of(splice), 3);
                changes.push(format!("the crossfade at {time} would clip, so it is made linear"));
            }
        }
        return changes;
    }
    let peak = found.iter().map(|(overload, _)| overload.peak).fold(1.0, f64::max);
    let over_db = (20.0 * peak.log10() / STEP_DB).ceil() * STEP_DB;
    for (movement, (_, format)) in movements.iter_mut().zip(found) {
        if may_float {
            movement.format = Some(format.and(SampleFormat::Float));
        } else {
            movement.comp.clips.iter_mut().for_each(|clip| clip.gain_db -= over_db as f32);
        }
    }
    let remedy = if may_float { "written in floating point" } else { "turned down by as much" };
    let is_lossy = found.iter().any(|(overload, _)| overload.ceiling < 1.0);
    let limit = if is_lossy { "what Opus holds without clipping" } else { "full scale" };
    vec![format!("the sound goes {over_db:.1} dB over {limit}, so it is {remedy}")]
}
