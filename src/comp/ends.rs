//! How a clip begins and ends where there is nothing to splice it to.

use super::Fade;
use super::lane::Lane;
use super::listen::Ears;
use super::seam::LEAD;
use crate::error::Result;
use crate::time::Seconds;

/// Room for the breath before the first note.
const LEAD_IN: Seconds = Seconds(0.5);
/// The fade out runs under the room's noise, after the decay.
const FADE_OUT: Seconds = Seconds(0.3);

/// Where to begin so that `chord` is the first thing heard.
pub fn opening(lane: &Lane, chord: usize) -> Seconds {
    let attack = lane.stroke(chord).map_or(lane.pass.map.times().start, |stroke| stroke.first);
    if let Some(before) = lane.before(chord) {
        return attack - LEAD.min((attack - before.stroke.last) * 0.4);
    }
    let earlier = lane.take.alignment.passes[..lane.number].last();
    let quiet_from = earlier.map_or(Seconds(0.0), |pass| pass.map.times().end);
    (attack - LEAD_IN).max(quiet_from.min(attack - LEAD)).max(Seconds(0.0))
}

/// Where to end, and with what fade, so that `chord` is the last thing heard, with its decay.
pub fn closing(lane: &Lane, chord: usize, ears: &mut Ears) -> Result<(Seconds, Fade)> {
    let release = lane.pass.map.times().end;
    let attack = lane.stroke(chord).map_or(release, |stroke| stroke.last);
    let end = match lane.after(chord) {
        Some(next) => next.stroke.first - LEAD.min((next.stroke.first - attack) * 0.4),
        None => {
            let later = lane.take.alignment.passes.get(lane.number + 1);
            let limit = later.map_or(lane.take.duration(), |pass| pass.map.times().start - LEAD);
            ears.end_of_decay(lane.take, release, limit)?
        }
    };
    Ok((end, Fade::lasting(FADE_OUT.min((end - attack) * 0.25).max(Seconds(0.0)))))
}
