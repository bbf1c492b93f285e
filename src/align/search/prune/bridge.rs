//! Making passes as long as the playing: through weak evidence, and out to both ends.

use std::ops::Range;

use crate::align::chords::Chords;
use crate::align::features::evidence::{Evidence, TICK};
use crate::align::search::step::{STEP_TICKS, step_of};
use crate::align::search::tracker::{Entry, Goal, RoughPass, carry};

/// Chords at the edge of a pass that are searched again with what lies beyond it.
const RUN_UP: usize = 6;
/// A silence this many ticks longer than twice its written length is a break between passes.
const LONGEST_PAUSE: f64 = 800.0;
/// The longest such silence where chords went unheard, and beyond the ends of a pass.
const LONGEST_BREATH: f64 = 300.0;
/// Unheard chords were skipped if they would have gone by this many times faster than the rest.
const RUSHED: f64 = 2.5;
/// A pass may seem to go back by this many chords if the ones before were a chance likeness: by a
/// few anywhere, and by more after unwritten music of `UNWRITTEN` ticks.
const OVERLAP: [usize; 2] = [3, 16];
const UNWRITTEN: f64 = 300.0;
/// The shortest rest, in ticks, that parts two passes.
const SHORTEST_STOP: usize = 50;
/// The most ticks before its first chord in which a pass is looked for.
const LONGEST_LEAD: usize = 9000;

impl RoughPass {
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

    /// An entry at one of its last chords.
    pub fn run_up(&self) -> Entry {
        self.entry_at(self.ticks.len().saturating_sub(RUN_UP))
    }

    /// An entry at its `nth` chord.
    pub fn entry_at(&self, nth: usize) -> Entry {
        let (step, chord) = (step_of(self.ticks[nth]), self.first + nth);
        Entry { steps: step..step + 1, variant: self.variant, chords: chord..chord + 1 }
    }

    /// The arrival at one of its first chords, and that chord.
    pub fn arrival(&self) -> (Goal, usize) {
        let nth = RUN_UP.min(self.ticks.len() - 1);
        let chord = self.first + nth;
        (Goal::At(step_of(self.ticks[nth]) + 1, chord..chord + 1), chord)
    }

    /// Replaces its ticks from chord `first` on with `next`.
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
pub fn bridged(evidence: &Evidence, scores: &[Chords], passes: Vec<RoughPass>) -> Vec<RoughPass> {
    let mut joined: Vec<RoughPass> = Vec::new();
    for next in passes {
        let chords = &scores[next.variant.score];
        match joined.last_mut().filter(|last| carries_on(evidence, chords, last, &next)) {
            Some(last) => join(evidence, chords, last, next),
            None => joined.push(next),
        }
    }
    joined
}

fn carries_on(evidence: &Evidence, chords: &Chords, last: &RoughPass, next: &RoughPass) -> bool {
    let end = last.chords().end;
    if last.variant != next.variant
        || next.first <= last.first
        || chords.jumps_near(end - 1, next.first)
    {
        return false;
    }
    let from = end.min(next.first) - 1;
    let paces = [last.closing_pace(chords), next.opening_pace(chords)];
    let (fastest, slowest) = (paces[0].min(paces[1]), paces[0].max(paces[1]));
    let marked = chords.list[next.first].marked - chords.list[from].marked;
    let played = next.ticks[0] - last.ticks[from - last.first];
    let rest = evidence.flow.longest_rest(last.gap_to(next)) as f64;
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

fn join(evidence: &Evidence, chords: &Chords, last: &mut RoughPass, next: RoughPass) {
    last.ticks.truncate(next.first - last.first);
    last.lead += next.lead.max(0.0);
    last.bridged += next.bridged + evidence.flow.playing(last.gap_to(&next));
    last.rivals.clear();
    let (arrival, goal) = next.arrival();
    let is_missing = last.chords().end < next.first;
    if let Some(path) =
        is_missing.then(|| carry(evidence, chords, &last.run_up(), &arrival, 1.0)).flatten()
    {
        last.go_on_as(&path.ticks, path.first);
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
    passes: &mut [RoughPass],
    ticks: Range<usize>,
) {
    let mut earliest = ticks.start;
    for index in 0..passes.len() {
        let latest = passes.get(index + 1).map_or(ticks.end, |next| next.ticks[0] as usize);
        // Neither of two passes reaches across a stop between them.
        let gap = passes[index].last_tick() as usize..latest;
        let longest = evidence.flow.rests(gap).max_by_key(Range::len);
        let stop = longest.filter(|rest| rest.len() >= SHORTEST_STOP && index + 1 < passes.len());
        let rough = &mut passes[index];
        let chords = &scores[rough.variant.score];
        reach_back(evidence, chords, rough, earliest);
        reach_on(evidence, chords, rough, stop.as_ref().map_or(latest, |stop| stop.start));
        let length = chords.length_of(rough.chords().end - 1) * rough.closing_pace(chords);
        earliest =
            stop.map_or((rough.last_tick() + length) as usize, |stop| stop.start).min(latest);
    }
}

fn reach_back(evidence: &Evidence, chords: &Chords, rough: &mut RoughPass, earliest: usize) {
    let (start, pace) = (rough.ticks[0] as usize, rough.opening_pace(chords));
    let stop = LONGEST_BREATH
        + longest_wait(chords, rough.first.saturating_sub(1)..rough.first, pace) / 2.0;
    let from = evidence.flow.start_of_playing(earliest.min(start)..start, stop as usize);
    let from = from.max(start.saturating_sub(LONGEST_LEAD));
    if rough.first == 0 || from + 2 * STEP_TICKS > start {
        return;
    }
    let marked = chords.list[rough.first].marked - RUSHED * (start - from) as f64 / pace;
    let first = chords.list.partition_point(|chord| chord.marked < marked);
    let steps = (from / STEP_TICKS).max(earliest.div_ceil(STEP_TICKS))..step_of(rough.ticks[0]) + 1;
    let entry = Entry { steps, variant: rough.variant, chords: first..rough.first + 1 };
    let (arrival, goal) = rough.arrival();
    if let Some(mut path) =
        carry(evidence, chords, &entry, &arrival, 1.0).filter(|path| path.first < rough.first)
    {
        path.go_on_as(&rough.ticks[goal - rough.first..], goal);
        (rough.first, rough.ticks) = (path.first, path.ticks);
    }
}

fn reach_on(evidence: &Evidence, chords: &Chords, rough: &mut RoughPass, latest: usize) {
    let (end, last) = (rough.chords().end, rough.last_tick() as usize);
    let pace = rough.closing_pace(chords);
    let due = chords.length_of(end - 1) * pace;
    let wait = longest_wait(chords, end - 1..chords.list.len().min(end + RUN_UP), pace);
    let to = evidence.flow.end_of_playing(last..latest.max(last), (LONGEST_BREATH + wait) as usize);
    if (to as f64) < last as f64 + due + 30.0 {
        return;
    }
    let goal = Goal::Before((to / STEP_TICKS).saturating_sub(2));
    let path = carry(evidence, chords, &rough.run_up(), &goal, 1.0);
    if let Some(path) = path.filter(|path| path.chords().end >= end) {
        rough.go_on_as(&path.ticks, path.first);
    }
}

/// A pass in pieces, if the players stopped within it for longer than any pause in the music.
pub fn cut_at_breaks(evidence: &Evidence, chords: &Chords, mut rough: RoughPass) -> Vec<RoughPass> {
    let mut pieces = Vec::new();
    for index in (4..rough.ticks.len().saturating_sub(4)).rev() {
        let gap = rough.ticks[index - 1] as usize..rough.ticks[index] as usize;
        if index + 4 > rough.ticks.len() || (gap.len() as f64) < LONGEST_PAUSE {
            continue;
        }
        let pace = rough.pace(chords, index.saturating_sub(16)..index).unwrap_or(1.0 / TICK.0);
        let longest = 2.0 * pace * chords.gap_before(rough.first + index) + LONGEST_PAUSE;
        let rest = evidence.flow.longest_rest(gap.clone()) as f64;
        if gap.len() as f64 > longest && rest > LONGEST_PAUSE / 2.0 {
            let (first, ticks) = (rough.first + index, rough.ticks.split_off(index));
            pieces.push(RoughPass { first, ticks, rivals: Vec::new(), ..rough });
        }
    }
    pieces.push(rough);
    pieces.reverse();
    pieces
}
