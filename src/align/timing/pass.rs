//! From a rough pass to a finished one: its map, notes, confidence, pitch and pace.

use std::ops::Range;

use super::anchors::{Pin, obey};
use super::chord_times::{Stretch, Timed};
use super::{confidence, notes};
use crate::align::chords::Chords;
use crate::align::features::evidence::{Evidence, TICK, key_of};
use crate::align::search::tracker::Sketch;
use crate::align::search::voicing::Voicing;
use crate::align::slips;
use crate::align::slips::noises;
use crate::score::Score;
use crate::take::{Pass, Pitch, PlacedNote, Timing};
use crate::time::{Quarters, Seconds, TimeMap};

/// A note with less evidence than this takes its time from its chord and the tempo.
const HEARD: f32 = 0.15;
/// A last chord lasts as long as it sounds, up to this many times its written length.
const LONGEST_FERMATA: f64 = 3.0;
/// Seconds at either end of a pass whose tunings are compared.
const DRIFT_SECONDS: usize = 8;

/// `room` is in ticks. Runs and alternatives are left for the caller.
pub fn finish(
    evidence: &Evidence,
    chords: &Chords,
    mut sketch: Sketch,
    room: Range<f64>,
    pins: &[Pin],
) -> Option<Pass> {
    let (stretch, timed) = timed(evidence, chords, &mut sketch, &room, pins);
    let placed = notes::place(&stretch, &timed);
    let map = map(&stretch, &sketch, room.end, pins)?;
    let around = slips::Heard::of(&stretch, &sketch.ticks, &placed);
    let trust = confidence::of_chords(&stretch, &timed, &placed);
    let mut found = Vec::new();
    for (index, chord) in chords.list[sketch.chords()].iter().enumerate() {
        let pin = pins.iter().find(|pin| pin.holds(chord));
        let trusted = confidence::around(&trust, index);
        for &note in &chord.notes {
            let written = &chords.score.notes[note];
            let at = placed[index].iter().position(|placed| placed.pitch == written.pitch)?;
            let heard = placed[index][at];
            let (status, slip_chance) = slips::check(&around, index, &heard, trusted);
            let trace = slips::trace(&around, index, &heard, trusted);
            let (onset, timing) = match pin {
                Some(pin) => (pin.time, Timing::User),
                None if heard.strength >= HEARD => (TICK * heard.tick, Timing::Heard),
                None => (TICK * heard.tick, Timing::Interpolated),
            };
            let onset = onset.max(TICK * room.start).min(map.times().end);
            let end = map.time_at(written.end()).min(map.times().end).max(onset + TICK);
            found.push(PlacedNote { note, onset, end, timing, status, slip_chance, trace });
        }
    }
    let bar_confidence = confidence::of_bars(chords, sketch.chords(), &trust, &map, pins);
    let marked = chords.score.marked_duration(map.positions());
    let mut pass = Pass {
        score: sketch.lane.score,
        notes: found,
        confidence: confidence::of_pass(&bar_confidence),
        bar_confidence,
        run: 0,
        time_through: None,
        pitch: pitch(evidence, sketch.lane.shift, map.times()),
        pace: (marked / (map.times().end - map.times().start)) as f32,
        alternatives: Vec::new(),
        match_scores: Default::default(),
        flaws: slips::extra_notes(&around),
        unwritten: Vec::new(),
        map,
    };
    pass.flaws.extend(noises::noises(evidence, &pass));
    pass.flaws.sort_by(|a, b| a.time.total_cmp(&b.time));
    Some(pass)
}

/// Runs the fine search through `pins`, and leaves its times in `sketch`.
pub fn timed<'a>(
    evidence: &'a Evidence,
    chords: &'a Chords,
    sketch: &mut Sketch,
    room: &Range<f64>,
    pins: &[Pin],
) -> (Stretch<'a>, Vec<Timed>) {
    let (bounds, unsure) = obey(chords, sketch, room, pins);
    let (shift, voicing) = (sketch.lane.shift, Voicing::learn(evidence, chords, sketch));
    let stretch = Stretch { evidence, chords, shift, voicing, first: sketch.first, bounds, unsure };
    let timed = stretch.time(&sketch.ticks);
    sketch.ticks = timed.iter().map(|timed| timed.tick).collect();
    (stretch, timed)
}

fn map(stretch: &Stretch, sketch: &Sketch, latest: f64, pins: &[Pin]) -> Option<TimeMap> {
    let chords = stretch.chords.list[sketch.chords()].iter().zip(&sketch.ticks);
    let main =
        chords.filter(|(chord, _)| !chord.is_grace && !pins.iter().any(|pin| pin.holds(chord)));
    let mut points: Vec<(Seconds, Quarters)> =
        main.map(|(chord, tick)| (TICK * *tick, chord.position)).collect();
    points.extend(pins.iter().map(|pin| (pin.time, pin.position)));
    points.sort_by(|a, b| a.1.total_cmp(&b.1));
    let &(time, position) = points.last()?;
    let end =
        stretch.chords.end_of(sketch.chords().end - 1).max(position + Score::SAME_POSITION * 100.0);
    let length = last_length(stretch, sketch, position..end, time / TICK);
    points.push(((time + TICK * length).min(TICK * latest).max(time + TICK * 0.01), end));
    TimeMap::through(points)
}

/// Ticks that the last chord lasts.
fn last_length(stretch: &Stretch, sketch: &Sketch, span: Range<Quarters>, tick: f64) -> f64 {
    let pace = sketch.pace(stretch.chords, sketch.ticks.len().saturating_sub(6)..usize::MAX);
    let written =
        stretch.chords.score.marked_duration(span.clone()).0 * pace.unwrap_or(1.0 / TICK.0);
    // Only where a section may end is a chord that sounds on a fermata, and not a breakdown.
    let bar = &stretch.chords.score.bars[stretch.chords.score.bar_index(span.end)];
    if !stretch.chords.is_an_end(sketch.chords().end - 1) && (span.end - bar.start).0 > 0.01 {
        return written;
    }
    let pitches = &stretch.chords.list[sketch.chords().end - 1].sounding;
    let sounds = |length: &usize| {
        let mut keys = pitches.iter().filter_map(|&pitch| key_of(pitch, stretch.shift));
        stretch.evidence.flow.rest_at(tick as usize + length) == 0
            && keys.any(|key| stretch.evidence.sounding(key, tick as usize + length) > 0.5)
    };
    written
        + (written as usize..(LONGEST_FERMATA * written) as usize).take_while(sounds).count() as f64
}

pub fn pitch(evidence: &Evidence, shift: i32, times: Range<Seconds>) -> Pitch {
    let first = (times.start.0 as usize).min(evidence.cents.len() - 1);
    let cents = &evidence.cents[first..evidence.cents.len().min(times.end.0 as usize + 1)];
    let mean = |cents: &[f32]| cents.iter().sum::<f32>() / cents.len() as f32;
    let edge = DRIFT_SECONDS.min(cents.len().div_ceil(4));
    Pitch {
        cents: 100.0 * shift as f32 + mean(cents),
        drift_cents: mean(&cents[cents.len() - edge..]) - mean(&cents[..edge]),
    }
}

/// The semitones between the written pitches of `pass` and the keys that were heard.
pub fn shift_of(evidence: &Evidence, pass: &Pass) -> i32 {
    ((pass.pitch.cents - pitch(evidence, 0, pass.map.times()).cents) / 100.0).round() as i32
}
