//! A score made of what was heard in a recording, for players who have none to load.

use super::features::attacks::{Onset, attacks, onsets};
use super::features::evidence::{Evidence, LOWEST_PITCH, TICK};
use super::timing::{bare_pass, pitch};
use crate::error::{Error, Result};
use crate::score::{Bar, Metre, Note, Score};
use crate::take::{Alignment, Pass, PlacedNote, Timing};
use crate::time::{Quarters, Seconds, TimeMap};

/// Notes are kept down to this share of the strength that the take's clear notes have.
const FAINTEST: f32 = 0.4;
/// With no bars tapped, a bar is drawn every two seconds.
const UNTAPPED_BAR: Seconds = Seconds(2.0);
/// Playback begins with the first note, so a tap for it can come this late.
const REACTION: Seconds = Seconds(0.35);
/// A tap this near to an attack was meant for it.
const ON_ATTACK: Seconds = Seconds(0.03);
/// The limits on a note's length, in ticks.
const SHORTEST_NOTE: usize = 8;
const LONGEST_NOTE: usize = 800;

/// A score of the notes heard in a recording, for other takes to align to, with the recording's
/// own alignment to it (as score 0). `bar_starts` are the tapped bars, if any.
pub fn stand_in(
    evidence: &Evidence,
    name: &str,
    bar_starts: &[Seconds],
) -> Result<(Score, Alignment)> {
    let refusal = || {
        Error::Refused(format!("{name}: too few notes were heard for it to stand in as a score"))
    };
    let mut heard = onsets(evidence, 0..evidence.ticks());
    let squares: f32 = heard.iter().map(|onset| onset.strength.powi(2)).sum();
    let clear = squares / heard.iter().map(|onset| onset.strength).sum::<f32>();
    heard.retain(|onset| onset.strength >= FAINTEST * clear);
    let attacks = attacks(&heard);
    let start =
        TICK * attacks.first().filter(|_| attacks.len() >= 8).ok_or_else(refusal)?[0].tick as f64;
    let is_late = |tap: Seconds| {
        let is_on = |attack: &[Onset]| tap.distance(TICK * attack[0].tick as f64) < ON_ATTACK;
        (start..start + REACTION).contains(&tap) && !attacks.iter().any(|attack| is_on(attack))
    };
    let taps: Vec<_> =
        bar_starts.iter().map(|&tap| if is_late(tap) { start } else { tap }).collect();
    let (grid, bars) = grid(start, &taps);

    let mut notes = Vec::new();
    for attack in &attacks {
        let position = grid.position_at(TICK * attack[0].tick as f64).max(Quarters(0.0));
        notes.extend(attack.iter().map(|onset| {
            let end = grid.position_at(TICK * end_of(evidence, onset) as f64);
            Note::new(position, end - position, (onset.key + LOWEST_PITCH) as u8)
        }));
    }
    let end = notes.iter().map(Note::end).fold(Quarters(0.0), Quarters::max);
    let origin = grid.time_at(Quarters(0.0));
    let tempo =
        TimeMap::through(grid.points().iter().map(|&(time, position)| (time - origin, position)));
    let mut score = Score::from_notes(name, notes, bars, tempo.ok_or_else(refusal)?);
    score.stand_in = true;

    let span = score.notes[0].start..end.min(score.end()).min(grid.position_at(evidence.duration));
    let inner =
        grid.points().iter().map(|point| point.1).filter(|position| span.contains(position));
    let positions = [span.start].into_iter().chain(inner).chain([span.end]);
    let map = TimeMap::through(positions.map(|position| (grid.time_at(position), position)))
        .ok_or_else(refusal)?;
    let placed = score.notes.iter().enumerate().map(|(note, written)| {
        let end = map.time_at(written.end().min(span.end));
        PlacedNote::unchecked(note, map.time_at(written.start), end, Timing::Heard)
    });
    let (notes, sure) = (placed.collect(), vec![1.0; score.bars_in(map.positions()).len()]);
    let pitch = pitch(evidence, 0, map.times());
    let pass =
        Pass { pitch, pace: 1.0, confidence: 1.0, ..bare_pass((0, &score), map, notes, sure) };
    Ok((score, Alignment { passes: vec![pass], duration: evidence.duration }))
}

/// The map from the take's time to positions, and the first bars. Each tapped bar has four
/// quarters, and what is heard before the first tap has as many more bars as it needs.
fn grid(start: Seconds, bar_starts: &[Seconds]) -> (TimeMap, Vec<Bar>) {
    let mut taps: Vec<Seconds> =
        bar_starts.iter().copied().filter(|tap| tap.0.is_finite()).collect();
    taps.sort_by(Seconds::total_cmp);
    taps.dedup_by(|next, last| *next - *last < Seconds(0.1));
    if taps.is_empty() {
        taps.push(start);
    }
    if taps.len() == 1 {
        taps.push(taps[0] + UNTAPPED_BAR);
    }
    let length = taps[1] - taps[0];
    // A first tap that comes a moment after its note is no pickup.
    if (taps[0] - start) / length < 0.05 {
        taps[0] = taps[0].min(start);
    }
    let earlier = ((taps[0] - start) / length).ceil().max(0.0) as usize;
    let before = (1..=earlier).rev().map(|count| taps[0] - length * count as f64);
    let lines = before.chain(taps.iter().copied());
    let points = lines.enumerate().map(|(bar, time)| (time, Metre::COMMON.length() * bar as f64));
    let first = Bar::new(Quarters(0.0), Metre::COMMON, usize::from(earlier != 1));
    (TimeMap::through(points).expect("two or more taps that rise"), vec![first])
}

/// The tick at which a note stops sounding or is struck again.
fn end_of(evidence: &Evidence, onset: &Onset) -> usize {
    let from = onset.tick + SHORTEST_NOTE;
    let again = evidence.onsets(onset.key, from as isize..(onset.tick + LONGEST_NOTE) as isize);
    let held = again
        .into_iter()
        .zip(from..)
        .take_while(|&(again, tick)| again < 0.1 && evidence.sounding(onset.key, tick) > 0.3);
    from + held.count()
}
