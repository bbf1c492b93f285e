//! Finishing one rough pass: its map, notes, confidence, pitch and pace.

use std::ops::Range;

use rayon::prelude::*;

use super::anchors::bend_through;
use super::chord_times::{ChordTime, FineSearch};
use super::notes::HEARD;
use super::voicing::Voicing;
use super::{confidence, notes};
use crate::align::chords::Chords;
use crate::align::features::evidence::{Evidence, TICK, key_of};
use crate::align::search::RoughPass;
use crate::dsp::stats::mean_f32;

use crate::align::slips;

use crate::score::Score;
use crate::take::{Anchor, Pass, Pitch, PlacedNote, Timing};
use crate::time::{Quarters, Seconds, TimeMap};

/// A last chord lasts as long as it sounds, up to this many times its written length.
const LONGEST_FERMATA: f64 = 3.0;
/// Seconds at either end of a pass whose tunings are compared.
const DRIFT_SECONDS: usize = 8;

/// A pass of which only the times are known: at the written pitch, with no flaws and no run.
/// `score` comes with its index.
pub fn bare_pass(
    (index, score): (usize, &Score),
    map: TimeMap,
    notes: Vec<PlacedNote>,
    bar_confidence: Vec<f32>,
) -> Pass {
    let (marked, times) = (score.marked_duration(map.positions()), map.times());
    Pass {
        notes,
        confidence: mean_f32(&bar_confidence),
        bar_confidence,
        pace: (marked / (times.end - times.start)) as f32,
        ..Pass::along(index, map)
    }
}

/// Times a rough pass within the ticks of `room`, and checks its notes. Runs and alternatives are left for the caller.
pub fn finish_pass(
    evidence: &Evidence,
    chords: &Chords,
    mut rough: RoughPass,
    room: Range<f64>,
    anchors: &[Anchor],
) -> Option<Pass> {
    let (fine, timed) = timed(evidence, chords, &mut rough, &room, anchors);
    let placed = notes::place(&fine, &timed);
    let map = map(&fine, &rough, room.end, anchors)?;
    let (around, trust) = rayon::join(
        || slips::HeardNotes::of(&fine, &rough.ticks, &placed),
        || confidence::of_chords(&fine, &timed, &placed),
    );
    let found = chords.list[rough.chords()].par_iter().enumerate().map(|(index, chord)| {
        let anchor = anchors.iter().find(|anchor| chord.is_at(anchor.position));
        let trusted = confidence::around(&trust, index);
        let notes = chord.notes.iter().map(|&note| {
            let written = &chords.score.notes[note];
            let at = placed[index].iter().position(|placed| placed.pitch == written.pitch)?;
            let heard = placed[index][at];
            let (status, slip_chance) = slips::check(&around, index, &heard, trusted);
            let trace = slips::trace(&around, index, &heard, trusted);
            let time = TICK * heard.hidden_at.unwrap_or(heard.tick);
            let (onset, timing) = match anchor {
                Some(anchor) => (anchor.time, Timing::User),
                None if heard.strength >= HEARD => (time, Timing::Heard),
                None => (time, Timing::Interpolated),
            };
            let onset = onset.max(TICK * room.start).min(map.times().end);
            let end = map.time_at(written.end()).min(map.times().end).max(onset + TICK);
            Some(PlacedNote { note, onset, end, timing, status, slip_chance, trace })
        });
        notes.collect()
    });
    let (found, flaws): (Option<Vec<Vec<PlacedNote>>>, _) =
        rayon::join(|| found.collect(), || slips::extra_notes(&around));
    let bar_confidence = confidence::of_bars(chords, rough.chords(), &trust, &map, anchors);
    let mut pass = Pass {
        pitch: pitch(evidence, rough.variant.shift, map.times()),
        flaws,
        ..bare_pass((rough.variant.score, chords.score), map, found?.concat(), bar_confidence)
    };
    pass.flaws.extend(slips::noises(evidence, &pass));
    pass.flaws.sort_by(|a, b| a.time.total_cmp(&b.time));
    Some(pass)
}

/// Runs the fine search through `anchors`, and leaves its times in `rough`.
pub fn timed<'a>(
    evidence: &'a Evidence,
    chords: &'a Chords,
    rough: &mut RoughPass,
    room: &Range<f64>,
    anchors: &[Anchor],
) -> (FineSearch<'a>, Vec<ChordTime>) {
    let (bounds, unsure) = bend_through(chords, rough, room, anchors);
    let (shift, voicing) = (rough.variant.shift, Voicing::learn(evidence, chords, rough));
    let fine = FineSearch { evidence, chords, shift, voicing, first: rough.first, bounds, unsure };
    let timed = fine.time(&rough.ticks);
    rough.ticks = timed.iter().map(|timed| timed.tick).collect();
    (fine, timed)
}

fn map(fine: &FineSearch, rough: &RoughPass, latest: f64, anchors: &[Anchor]) -> Option<TimeMap> {
    let chords = fine.chords.list[rough.chords()].iter().zip(&rough.ticks);
    let main = chords.filter(|(chord, _)| {
        !chord.is_grace && !anchors.iter().any(|anchor| chord.is_at(anchor.position))
    });
    let mut points: Vec<(Seconds, Quarters)> =
        main.map(|(chord, tick)| (TICK * *tick, chord.position)).collect();
    points.extend(anchors.iter().map(|anchor| (anchor.time, anchor.position)));
    points.sort_by(|a, b| a.1.total_cmp(&b.1));
    let &(time, position) = points.last()?;
    let end =
        fine.chords.end_of(rough.chords().end - 1).max(position + Score::SAME_POSITION * 100.0);
    let length = last_length(fine, rough, position..end, time / TICK);
    points.push(((time + TICK * length).min(TICK * latest).max(time + TICK * 0.01), end));
    TimeMap::through(points)
}

/// Ticks that the last chord lasts.
fn last_length(fine: &FineSearch, rough: &RoughPass, span: Range<Quarters>, tick: f64) -> f64 {
    let pace = rough.pace(fine.chords, rough.ticks.len().saturating_sub(6)..usize::MAX);
    let written = fine.chords.score.marked_duration(span.clone()).0 * pace.unwrap_or(1.0 / TICK.0);
    // Only where a section may end is a chord that sounds on a fermata, and not a breakdown.
    let bar = &fine.chords.score.bars[fine.chords.score.bar_index(span.end)];
    if !fine.chords.is_an_end(rough.chords().end - 1) && (span.end - bar.start).0 > 0.01 {
        return written;
    }
    let pitches = &fine.chords.list[rough.chords().end - 1].sounding;
    let sounds = |length: &usize| {
        let mut keys = pitches.iter().filter_map(|&pitch| key_of(pitch, fine.shift));
        fine.evidence.flow.rest_at(tick as usize + length) == 0
            && keys.any(|key| fine.evidence.sounding(key, tick as usize + length) > 0.5)
    };
    written
        + (written as usize..(LONGEST_FERMATA * written) as usize).take_while(sounds).count() as f64
}

/// The tuning of a take over `times`, whose keys lie `shift` semitones from the written ones.
pub fn pitch(evidence: &Evidence, shift: i32, times: Range<Seconds>) -> Pitch {
    let first = (times.start.0 as usize).min(evidence.cents.len() - 1);
    let cents = &evidence.cents[first..evidence.cents.len().min(times.end.0 as usize + 1)];

    let edge = DRIFT_SECONDS.min(cents.len().div_ceil(4));
    Pitch {
        cents: 100.0 * shift as f32 + mean_f32(cents),
        drift_cents: mean_f32(&cents[cents.len() - edge..]) - mean_f32(&cents[..edge]),
    }
}

/// The semitones between the written pitches of `pass` and the keys that were heard.
pub fn shift_of(evidence: &Evidence, pass: &Pass) -> i32 {
    ((pass.pitch.cents - pitch(evidence, 0, pass.map.times()).cents) / 100.0).round() as i32
}
