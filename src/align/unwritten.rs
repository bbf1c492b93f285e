//! Finding the music in and around a pass that its score lacks.

use std::ops::Range;

use super::attacks::{Onset, attacks, onsets};
use super::chords::{Chord, Chords};
use super::earnings::class_of;
use super::evidence::{Evidence, TICK, key_of, tick_at};
use super::model::Pass;
use crate::time::Seconds;

/// Rests of this many ticks part a pass from what is played before it, and after it.
const STOP_BEFORE: usize = 150;
const STOP_AFTER: usize = 200;
/// A chord hides a cadenza only if it lasts twice as long as the tempo says, and this much more.
const OVERDUE: Seconds = Seconds(2.0);
/// The sum of the strengths of unexplained attacks that makes a cadenza, and that makes a lead-in
/// or an ending. Little is asked of those, as a comp is cut where the playing seems to end.
const CADENZA: f32 = 4.0;
const LEAD_IN: f32 = 1.6;
/// A hall keeps notes alive this long, and they can seem to start again.
const RINGING: Seconds = Seconds(1.5);
/// Fainter onsets are mostly noise.
const FAINTEST: f32 = 0.3;
/// Ticks around a chord within which an onset is the chord's own.
const OWN: usize = 25;

/// The unwritten stretches of `pass`, whose keys lie `shift` from the written ones. No other pass
/// has the times of `room`.
pub fn find(
    evidence: &Evidence,
    chords: &Chords,
    shift: i32,
    pass: &Pass,
    room: Range<Seconds>,
) -> Vec<Range<Seconds>> {
    let time = |tick: usize| TICK * tick as f64;
    // The first of the attacks in `ticks` that `chord` does not explain, if they add up to `least`.
    let strange = |ticks: Range<usize>, ringing: &[Chord], least: f32| {
        let allowed = ringing.iter().flat_map(|chord| &chord.allowed);
        let allowed: Vec<usize> =
            allowed.filter_map(|&pitch| key_of(pitch, shift)).map(class_of).collect();
        let mut heard = onsets(evidence, ticks);
        heard.retain(|onset| onset.strength > FAINTEST && !allowed.contains(&class_of(onset.key)));
        let strength = |attack: &&[Onset]| attack.iter().map(|it| it.strength).fold(0.0, f32::max);
        let sum: f32 = attacks(&heard).iter().map(strength).sum();
        heard.first().filter(|_| sum >= least).map(|first| time(first.tick))
    };
    let (points, times) = (pass.map.points(), pass.map.times());
    let mut found: Vec<Range<Seconds>> = Vec::new();

    let first = tick_at(times.start);
    let began = evidence.flow.start_of_playing(tick_at(room.start).min(first)..first, STOP_BEFORE);
    if strange(began..first.saturating_sub(OWN), &[], LEAD_IN).is_some() {
        found.push(time(began).max(room.start)..times.start);
    }
    for (index, pair) in points[..points.len() - 1].windows(2).enumerate() {
        let [(from, position), (to, next)] = [pair[0], pair[1]];
        let due = chords.score.marked_duration(position..next)
            * pace_around(chords, pass, index, to - from);
        let chord = chords.at(position);
        if to - from > due * 2.0 + OVERDUE
            && let Some(start) = strange(
                tick_at(from) + OWN..tick_at(to) - OWN,
                &chords.list[chord..=chord],
                CADENZA,
            )
        {
            let goes_on = found.pop_if(|last| from - last.end < OVERDUE);
            found.push(goes_on.map_or(start, |last| last.start)..to);
        }
    }
    let (last, position) = points[points.len() - 2];
    let (last, end) = (tick_at(last) + OWN, tick_at(times.end));
    let ended = evidence.flow.end_of_playing(end..tick_at(room.end).max(end), STOP_AFTER);
    let ringing = &chords.list[chords
        .at(pass.map.position_at(time(last) - RINGING))
        .min(chords.at(position))..=chords.at(position)];
    if time(ended) > times.end + TICK * OWN as f64
        && let Some(start) = strange(last..ended.saturating_sub(OWN / 2), ringing, LEAD_IN)
    {
        found.push(start.min(times.end)..time(ended).min(room.end));
    }
    found
}

/// Played over marked time around the piece `index` of a pass's map: a median, which the cadenza
/// itself does not move. Pieces too short to hold one are not worth the work.
fn pace_around(chords: &Chords, pass: &Pass, index: usize, length: Seconds) -> f64 {
    /// Pieces on either side that count.
    const REACH: usize = 12;
    if length < OVERDUE {
        return 1.0;
    }
    let points = pass.map.points();
    let near = points[index.saturating_sub(REACH)..points.len().min(index + REACH)].windows(2);
    let mut paces: Vec<f64> = near
        .map(|it| (it[1].0 - it[0].0) / chords.score.marked_duration(it[0].1..it[1].1))
        .collect();
    paces.sort_by(f64::total_cmp);
    paces[paces.len() / 2]
}
