//! Second thoughts on the tracker's passes, with their neighbours in view.

use std::ops::Range;

use super::attacks::onsets;
use super::chords::Chords;
use super::evidence::{Evidence, TICK};
use super::step::{STEP_TICKS, Step};
use super::tracker::Sketch;

/// What a pass must earn beyond its prices, in nats: about four more clear notes. A false start
/// needs nothing more, as the next try vouches for it.
const LEAST_LEAD: f32 = 12.0;
/// It must earn this too if other music goes on after it, for this many ticks.
const LEAD_AMID_MUSIC: f32 = 25.0;
const AFTERMATH: Range<usize> = 30..300;
/// The number of onsets in that time which is music.
const MUSIC_GOES_ON: f32 = 2.0;
/// The most ticks of music that may go unrecognized within a pass.
const LONGEST_BLUR: f64 = 2000.0;
/// Chords within which two passes start at the same place.
const SAME_START: usize = 8;
/// A pass of more chords than this is no false start.
const LONGEST_FALSE_START: usize = 400;
/// The share of its earnings that a false start may lose by moving to the place of the next try.
const AS_GOOD: f32 = 0.93;
/// A silence this many ticks longer than twice its written length is a break between passes.
const LONGEST_PAUSE: f64 = 800.0;
/// The share of a gap in which notes must sound for the skipped chords to have been played there.
const BUSY: f32 = 0.7;

/// Passes that hold one of the `forced` ticks are kept whatever they earn.
pub fn tidied(
    evidence: &Evidence,
    scores: &[Chords],
    sketches: Vec<Sketch>,
    forced: &[f64],
) -> Vec<Sketch> {
    let mut sketches = healed(evidence, scores, sketches);
    for tick in forced {
        if let Some(sketch) = sketches.iter_mut().rfind(|sketch| sketch.ticks[0] <= *tick) {
            sketch.lead = f32::INFINITY;
        }
    }
    let mut kept: Vec<Sketch> = Vec::new();
    for mut sketch in sketches.into_iter().rev() {
        let next = kept.last().filter(|next| next.lane == sketch.lane);
        let is_false_start = next.is_some_and(|next| {
            join_next_try(evidence, &scores[next.lane.score], &mut sketch, next)
        });
        let end = sketch.ticks[sketch.ticks.len() - 1] as usize;
        let next_start = kept.last().map_or(usize::MAX, |next| next.ticks[0] as usize);
        let after = onsets(
            evidence,
            end + AFTERMATH.start
                ..next_start.saturating_sub(AFTERMATH.start).min(end + AFTERMATH.end),
        );
        let is_amid_music = after.iter().map(|onset| onset.strength).sum::<f32>() > MUSIC_GOES_ON;
        let least = if is_amid_music {
            LEAD_AMID_MUSIC
        } else if is_false_start {
            0.0
        } else {
            LEAST_LEAD
        };
        if sketch.lead >= least {
            kept.push(sketch);
        }
    }
    kept.reverse();
    let sketches = healed(evidence, scores, kept).into_iter();
    sketches.flat_map(|sketch| cut_at_breaks(&scores[sketch.lane.score], sketch)).collect()
}

/// Whether `sketch` starts where `next` does, after moving it there if it fits as well.
fn join_next_try(evidence: &Evidence, chords: &Chords, sketch: &mut Sketch, next: &Sketch) -> bool {
    if sketch.first.abs_diff(next.first) <= SAME_START {
        return true;
    }
    // A pass that runs straight into the next is part of a repeat.
    let pause = next.ticks[0] - sketch.ticks[sketch.ticks.len() - 1];
    if sketch.ticks.len() > LONGEST_FALSE_START || sketch.lead.is_infinite() || pause < 100.0 {
        return false;
    }
    let steps: Vec<Step> =
        sketch.ticks.iter().map(|tick| Step::at(evidence, *tick as usize / STEP_TICKS)).collect();
    let earned = |first: usize| -> f32 {
        steps
            .iter()
            .zip(&chords.list[first..])
            .map(|(step, chord)| step.strike(chord, sketch.lane.shift, 0))
            .sum()
    };
    let firsts = next.first.saturating_sub(SAME_START)..=next.first + SAME_START;
    let firsts = firsts.filter(|first| first + steps.len() <= chords.list.len());
    let best = firsts.map(|first| (earned(first), first)).max_by(|a, b| a.0.total_cmp(&b.0));
    let fitting = best.filter(|best| best.0 >= AS_GOOD * earned(sketch.first));
    fitting.map(|(_, first)| sketch.first = first).is_some()
}

/// Ticks for each marked second over the chords `within` a sketch.
pub fn pace(chords: &Chords, sketch: &Sketch, within: Range<usize>) -> Option<f64> {
    let last = within.end.min(sketch.ticks.len()).checked_sub(1)?;
    let marked =
        chords.list[sketch.first + last].marked - chords.list[sketch.first + within.start].marked;
    (marked > 0.0).then(|| (sketch.ticks[last] - sketch.ticks[within.start]) / marked)
}

/// Joins passes where the second simply carries on, after a trill, a cough or a blurred run.
fn healed(evidence: &Evidence, scores: &[Chords], sketches: Vec<Sketch>) -> Vec<Sketch> {
    let mut joined: Vec<Sketch> = Vec::new();
    for next in sketches {
        let chords = &scores[next.lane.score];
        let Some(last) = joined.last_mut().filter(|last| carries_on(evidence, chords, last, &next))
        else {
            joined.push(next);
            continue;
        };
        last.ticks.truncate(next.first - last.first);
        let (from, tick) = (last.chords().end - 1, last.ticks[last.ticks.len() - 1]);
        let marked = |chord: usize| chords.list[chord].marked - chords.list[from].marked;
        let share = |chord: usize| marked(chord) / marked(next.first).max(1e-9);
        last.ticks.extend(
            (from + 1..next.first).map(|chord| tick + share(chord) * (next.ticks[0] - tick)),
        );
        last.ticks.extend(next.ticks);
        last.lead += next.lead.max(0.0);
    }
    joined
}

fn carries_on(evidence: &Evidence, chords: &Chords, last: &Sketch, next: &Sketch) -> bool {
    if last.lane != next.lane || next.first <= last.first {
        return false;
    }
    let end = last.chords().end;
    if chords.jumps.contains(&(end - 1, next.first)) {
        return false;
    }
    let from = end.min(next.first) - 1;
    let paces = [
        pace(chords, last, last.ticks.len().saturating_sub(16)..usize::MAX),
        pace(chords, next, 0..16),
    ];
    let (slowest, fastest) = paces
        .into_iter()
        .flatten()
        .fold((0.0_f64, f64::MAX), |(a, b), pace| (a.max(pace), b.min(pace)));
    let marked = chords.list[next.first].marked - chords.list[from].marked;
    let played = next.ticks[0] - last.ticks[from - last.first];
    match next.first.checked_sub(end) {
        Some(0..=2) => played < 2.0 * marked * slowest + LONGEST_PAUSE,
        Some(_) => {
            let gap = (last.ticks[from - last.first] as usize..next.ticks[0] as usize).step_by(10);
            let busy = gap
                .clone()
                .filter(|&tick| evidence.all_sounding(tick).iter().any(|chance| *chance > 0.3));
            (0.5 * marked * fastest..LONGEST_BLUR.min(2.0 * marked * slowest + 100.0))
                .contains(&played)
                && busy.count() as f32 >= BUSY * gap.len() as f32
        }
        None => end - next.first <= 3 && played < 2.0 * marked * slowest + 100.0,
    }
}

fn cut_at_breaks(chords: &Chords, mut sketch: Sketch) -> Vec<Sketch> {
    let mut pieces = Vec::new();
    for index in (4..sketch.ticks.len().saturating_sub(4)).rev() {
        let pace = pace(chords, &sketch, index.saturating_sub(16)..index).unwrap_or(1.0 / TICK.0);
        let longest = 2.0 * pace * chords.gap_before(sketch.first + index) + LONGEST_PAUSE;
        if index + 4 <= sketch.ticks.len()
            && sketch.ticks[index] - sketch.ticks[index - 1] > longest
        {
            let ticks = sketch.ticks.split_off(index);
            pieces.push(Sketch { first: sketch.first + index, ticks, ..sketch });
        }
    }
    pieces.push(sketch);
    pieces.reverse();
    pieces
}
