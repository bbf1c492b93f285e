//! Making passes as long as the playing: through weak evidence, and out to both ends.

use std::ops::Range;

use crate::align::chords::Chords;
use crate::align::features::evidence::{Evidence, TICK};
use crate::align::search::step::{STEP_TICKS, step_of};
use crate::align::search::tracker::{Door, End, Sketch, carry};

/// Chords at the edge of a pass that are searched again with what lies beyond it.
const RUN_UP: usize = 6;
/// A silence this many ticks longer than twice its written length is a break between passes.
const LONGEST_PAUSE: f64 = 800.0;
/// The same where chords went unheard, and beyond the ends of a pass.
const LONGEST_BREATH: f64 = 300.0;
/// Unheard chords were skipped if they would have gone by this many times faster than the rest.
const RUSHED: f64 = 2.5;
/// A pass may seem to go back by this many chords if the ones before were a chance likeness: by a
/// few anywhere, and by more after unwritten music of `UNWRITTEN` ticks.
const OVERLAP: [usize; 2] = [3, 16];
const UNWRITTEN: f64 = 300.0;
/// The shortest rest, in ticks, that parts two passes.
const STOP: usize = 50;
/// The most ticks before its first chord in which a pass is looked for.
const LONGEST_LEAD: usize = 9000;

impl Sketch {
    /// Ticks for each marked second over the chords `within` it.
    pub fn pace(&self, chords: &Chords, within: Range<usize>) -> Option<f64> {
        let last = within.end.min(self.ticks.len()).checked_sub(1)?;
        let marked = |nth: usize| chords.list[self.first + nth].marked;
        let length = marked(last) - marked(within.start);
        (length > 0.0).then(|| (self.ticks[last] - self.ticks[within.start]) / length)
    }

    fn opening_pace(&self, chords: &Chords) -> f64 {
        self.pace(chords, 0..24).unwrap_or(1.0 / TICK.0)
    }

    fn closing_pace(&self, chords: &Chords) -> f64 {
        self.pace(chords, self.ticks.len().saturating_sub(24)..usize::MAX).unwrap_or(1.0 / TICK.0)
    }

    /// A door at one of its last chords.
    pub fn run_up(&self) -> Door {
        self.door_at(self.ticks.len().saturating_sub(RUN_UP))
    }

    /// A door at its `nth` chord.
    pub fn door_at(&self, nth: usize) -> Door {
        let (step, chord) = (step_of(self.ticks[nth]), self.first + nth);
        Door { steps: step..step + 1, lane: self.lane, chords: chord..chord + 1 }
    }

    /// The arrival at one of its first chords, and that chord.
    pub fn arrival(&self) -> (End, usize) {
        let nth = RUN_UP.min(self.ticks.len() - 1);
        let chord = self.first + nth;
        (End::At(step_of(self.ticks[nth]) + 1, chord..chord + 1), chord)
    }

    /// Goes on as `next` does, from where that begins.
    pub fn go_on_as(&mut self, next: &[f64], first: usize) {
        self.ticks.truncate(first - self.first);
        self.ticks.extend(next);
    }
}

/// The ticks that the longest of `range` lasts at `pace`, twice over.
fn longest_wait(chords: &Chords, range: Range<usize>, pace: f64) -> f64 {
    2.0 * pace * range.map(|chord| chords.length_of(chord)).fold(0.0, f64::max)
}

/// Joins passes where the second simply carries on, after a tremolo, a cough or a cadenza.
pub fn bridged(evidence: &Evidence, scores: &[Chords], sketches: Vec<Sketch>) -> Vec<Sketch> {
    let mut joined: Vec<Sketch> = Vec::new();
    for next in sketches {
        let chords = &scores[next.lane.score];
        match joined.last_mut().filter(|last| carries_on(evidence, chords, last, &next)) {
            Some(last) => join(evidence, chords, last, next),
            None => joined.push(next),
        }
    }
    joined
}

fn carries_on(evidence: &Evidence, chords: &Chords, last: &Sketch, next: &Sketch) -> bool {
    let end = last.chords().end;
    if last.lane != next.lane || next.first <= last.first || chords.jumps_near(end - 1, next.first)
    {
        return false;
    }
    let from = end.min(next.first) - 1;
    let paces = [last.closing_pace(chords), next.opening_pace(chords)];
    let (fastest, slowest) = (paces[0].min(paces[1]), paces[0].max(paces[1]));
    let marked = chords.list[next.first].marked - chords.list[from].marked;
    let played = next.ticks[0] - last.ticks[from - last.first];
    let rest = evidence.flow.longest_rest(last.last_tick() as usize..next.ticks[0] as usize) as f64;
    let wait = longest_wait(chords, from..next.first, slowest);
    match next.first.checked_sub(end) {
        Some(0..=2) => rest < wait + LONGEST_PAUSE,
        Some(_) => {
            RUSHED * (played + 50.0) > marked * fastest
                && rest < (wait + LONGEST_BREATH).min(wait.max(0.5 * played))
        }
        None if next.ticks[0] - last.last_tick() > UNWRITTEN + rest => {
            end - next.first <= OVERLAP[1] && rest < UNWRITTEN / 2.0
        }
        None => end - next.first <= OVERLAP[0] && played < wait + 100.0,
    }
}

fn join(evidence: &Evidence, chords: &Chords, last: &mut Sketch, next: Sketch) {
    last.ticks.truncate(next.first - last.first);
    last.lead += next.lead.max(0.0);
    last.bridged +=
        next.bridged + evidence.flow.playing(last.last_tick() as usize..next.ticks[0] as usize);
    last.rivals.clear();
    let (arrival, goal) = next.arrival();
    let is_missing = last.chords().end < next.first;
    if let Some(way) =
        is_missing.then(|| carry(evidence, chords, &last.run_up(), &arrival, 1.0)).flatten()
    {
        last.go_on_as(&way.ticks, way.first);
        return last.go_on_as(&next.ticks[goal - next.first..], goal);
    }
    let (from, tick) = (last.chords().end - 1, last.last_tick());
    let marked = |chord: usize| chords.list[chord].marked - chords.list[from].marked;
    let share = |chord: usize| marked(chord) / marked(next.first).max(1e-9);
    last.ticks.extend((from + 1..next.first).map(|it| tick + share(it) * (next.ticks[0] - tick)));
    last.ticks.extend(next.ticks);
}

/// Carries each pass out to where the playing begins and ends, within `ticks`, as far as the score
/// may still be what is played.
pub fn reach_out(
    evidence: &Evidence,
    scores: &[Chords],
    sketches: &mut [Sketch],
    ticks: Range<usize>,
) {
    let mut earliest = ticks.start;
    for index in 0..sketches.len() {
        let latest = sketches.get(index + 1).map_or(ticks.end, |next| next.ticks[0] as usize);
        // Neither of two passes reaches across a stop between them.
        let gap = sketches[index].last_tick() as usize..latest;
        let stop = evidence
            .flow
            .rests(gap)
            .max_by_key(Range::len)
            .filter(|rest| rest.len() >= STOP && index + 1 < sketches.len());
        let sketch = &mut sketches[index];
        let chords = &scores[sketch.lane.score];
        reach_back(evidence, chords, sketch, earliest);
        reach_on(evidence, chords, sketch, stop.as_ref().map_or(latest, |stop| stop.start));
        let length = chords.length_of(sketch.chords().end - 1) * sketch.closing_pace(chords);
        earliest =
            stop.map_or((sketch.last_tick() + length) as usize, |stop| stop.start).min(latest);
    }
}

fn reach_back(evidence: &Evidence, chords: &Chords, sketch: &mut Sketch, earliest: usize) {
    let (start, pace) = (sketch.ticks[0] as usize, sketch.opening_pace(chords));
    let stop = LONGEST_BREATH
        + longest_wait(chords, sketch.first.saturating_sub(1)..sketch.first, pace) / 2.0;
    let from = evidence.flow.start_of_playing(earliest.min(start)..start, stop as usize);
    let from = from.max(start.saturating_sub(LONGEST_LEAD));
    if sketch.first == 0 || from + 2 * STEP_TICKS > start {
        return;
    }
    let marked = chords.list[sketch.first].marked - RUSHED * (start - from) as f64 / pace;
    let first = chords.list.partition_point(|chord| chord.marked < marked);
    let steps =
        (from / STEP_TICKS).max(earliest.div_ceil(STEP_TICKS))..step_of(sketch.ticks[0]) + 1;
    let door = Door { steps, lane: sketch.lane, chords: first..sketch.first + 1 };
    let (arrival, goal) = sketch.arrival();
    if let Some(mut way) =
        carry(evidence, chords, &door, &arrival, 1.0).filter(|way| way.first < sketch.first)
    {
        way.go_on_as(&sketch.ticks[goal - sketch.first..], goal);
        (sketch.first, sketch.ticks) = (way.first, way.ticks);
    }
}

fn reach_on(evidence: &Evidence, chords: &Chords, sketch: &mut Sketch, latest: usize) {
    let (end, last) = (sketch.chords().end, sketch.last_tick() as usize);
    let pace = sketch.closing_pace(chords);
    let due = chords.length_of(end - 1) * pace;
    let wait = longest_wait(chords, end - 1..chords.list.len().min(end + RUN_UP), pace);
    let to = evidence.flow.end_of_playing(last..latest.max(last), (LONGEST_BREATH + wait) as usize);
    if (to as f64) < last as f64 + due + 30.0 {
        return;
    }
    let way = carry(
        evidence,
        chords,
        &sketch.run_up(),
        &End::Before((to / STEP_TICKS).saturating_sub(2)),
        1.0,
    );
    if let Some(way) = way.filter(|way| way.chords().end >= end) {
        sketch.go_on_as(&way.ticks, way.first);
    }
}

/// A pass in pieces, if the players stopped within it for longer than any pause in the music.
pub fn cut_at_breaks(evidence: &Evidence, chords: &Chords, mut sketch: Sketch) -> Vec<Sketch> {
    let mut pieces = Vec::new();
    for index in (4..sketch.ticks.len().saturating_sub(4)).rev() {
        let gap = sketch.ticks[index - 1] as usize..sketch.ticks[index] as usize;
        if index + 4 > sketch.ticks.len() || (gap.len() as f64) < LONGEST_PAUSE {
            continue;
        }
        let pace = sketch.pace(chords, index.saturating_sub(16)..index).unwrap_or(1.0 / TICK.0);
        let longest = 2.0 * pace * chords.gap_before(sketch.first + index) + LONGEST_PAUSE;
        let rest = evidence.flow.longest_rest(gap.clone()) as f64;
        if gap.len() as f64 > longest && rest > LONGEST_PAUSE / 2.0 {
            let ticks = sketch.ticks.split_off(index);
            pieces.push(Sketch {
                first: sketch.first + index,
                ticks,
                rivals: Vec::new(),
                ..sketch
            });
        }
    }
    pieces.push(sketch);
    pieces.reverse();
    pieces
}
