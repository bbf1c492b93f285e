//! How a clip begins and ends where there is nothing to splice it to.

use super::candidate::LEAD;
use super::cut_analysis::Ears;
use super::decay::{end_of_decay, start_of_music};
use super::lane::Lane;
use crate::comp::Fade;
use crate::error::Result;
use crate::take::Verdict;
use crate::time::Seconds;

/// Room for the breath before the first note.
const LEAD_IN: Seconds = Seconds(0.5);
/// The fade out runs under the room's noise, after the decay.
const FADE_OUT: Seconds = Seconds(0.3);
/// A shorter run may be a few of the last notes of the run before it, found in the wrong place.
const SCRAP: Seconds = Seconds(2.0);

/// Where to begin so that `chord` is the first thing heard. A run's first chord brings its
/// unwritten lead-in.
pub fn opening(lane: &Lane, chord: usize) -> Seconds {
    let attack = lane.stroke(chord).map_or(lane.pass.map.times().start, |stroke| stroke.first);
    if let Some(before) = lane.before(chord) {
        return attack - LEAD.min((attack - before.stroke.last) * 0.4);
    }
    let first = attack.min(lane.playing.start);
    let quiet_from = earlier_playing(lane).unwrap_or(Seconds(0.0));
    (first - LEAD_IN).max(quiet_from.min(first - LEAD)).max(Seconds(0.0))
}

/// As `opening`, but before any music that leads up to a take's first pass and was not aligned.
pub fn beginning(lane: &Lane, chord: usize, ears: &mut Ears) -> Result<Seconds> {
    let opening = opening(lane, chord);
    let has_bad_mark = lane
        .take
        .review
        .marks
        .iter()
        .any(|mark| mark.verdict == Verdict::Bad && mark.times.start < opening);
    // After an earlier pass, what sounds is that pass's decay.
    if lane.before(chord).is_some() || earlier_playing(lane).is_some() || has_bad_mark {
        return Ok(opening);
    }
    let first = start_of_music(ears, lane.take, lane.playing.start)?;
    Ok(opening.min(first - LEAD_IN).max(Seconds(0.0)))
}

/// When the take last played before the lane's run.
fn earlier_playing(lane: &Lane) -> Option<Seconds> {
    let mut earlier = lane.take.alignment.passes[..lane.number].iter();
    earlier.rfind(|pass| pass.map.times().start < lane.playing.start).map(|pass| pass.playing().end)
}

/// When the take next plays after the lane's run, other than a scrap.
fn later_playing(lane: &Lane) -> Option<Seconds> {
    let later = &lane.take.alignment.passes[lane.number + 1..];
    let own = later.iter().take_while(|pass| pass.map.times().end <= lane.playing.end).count();
    later[own..].chunk_by(|a, b| a.run == b.run).find_map(|run| {
        let (start, end) = (run[0].playing().start, run[run.len() - 1].playing().end);
        (end - start >= SCRAP || run[0].run == lane.pass.run).then_some(start)
    })
}

/// Where to end, and with what fade, so that `chord` is the last thing heard, with its decay. A
/// run's last chord brings its unwritten ending.
pub fn closing(lane: &Lane, chord: usize, ears: &mut Ears) -> Result<(Seconds, Fade)> {
    let (take, release) = (lane.take, lane.playing.end);
    let attack = lane.stroke(chord).map_or(release, |stroke| stroke.last);
    let end = match lane.after(chord) {
        Some(next) => next.stroke.first - LEAD.min((next.stroke.first - attack) * 0.4),
        None => {
            let bad = take.review.marks.iter().filter(|mark| mark.verdict == Verdict::Bad);
            let unwanted = bad.filter(|mark| mark.times.start > attack && mark.times.end > release);
            let limits = unwanted.map(|mark| mark.times.start.max(release));
            let limits = limits.chain(later_playing(lane).map(|time| time - LEAD));
            end_of_decay(ears, take, attack..release, limits.fold(take.duration(), Seconds::min))?
        }
    };
    Ok((end, Fade::lasting(FADE_OUT.min((end - attack) * 0.25).max(Seconds(0.0)))))
}
