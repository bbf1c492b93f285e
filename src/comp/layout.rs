//! Where a comp's clips lie along its route. Never stored: it follows from the alignments.

use std::ops::{Range, RangeInclusive};

use super::Comp;
use super::suggest::turn::{STRAY_LENGTH, own_notes};
use crate::take::{Material, Pass, TakeId, TakeSnapshot};
use crate::time::{Quarters, Seconds};

/// The part of a clip that lies in one pass.
#[derive(Debug, Clone, PartialEq)]
pub struct Stretch {
    pub clip: usize,
    pub take: TakeId,
    /// Index into the take's passes.
    pub pass: usize,
    /// Index into the route's legs.
    pub leg: usize,
    pub positions: Range<Quarters>,
    pub take_times: Range<Seconds>,
    /// The time of the comp at which the take would begin, if the clip reached back so far.
    origin: Seconds,
    /// The clip's speed.
    speed: f64,
}

/// The comp's stretches in playing order. Pauses, and sound that is off the route, have none.
pub fn layout(comp: &Comp, material: &Material) -> Vec<Stretch> {
    let (mut stretches, route) = (Vec::new(), &comp.route);
    let (mut clip_start, mut reached) = (Seconds(0.0), Quarters(0.0));
    for (index, clip) in comp.clips.iter().enumerate() {
        let (times, speed) = (clip.times(), clip.speed());
        let origin = clip_start + clip.time_into(Seconds(0.0));
        clip_start += clip.duration();
        let Some(take) = clip.take.and_then(|id| material.take(id).ok()) else { continue };
        let passes = passes_heard(take, comp.score, &times);
        for &(number, pass) in &passes {
            let whole = pass.map.times();
            let heard = times.start.max(whole.start)..times.end.min(whole.end);
            let (from, to) = (pass.map.position_at(heard.start), pass.map.position_at(heard.end));
            let distance = |leg: &usize| route.along(*leg, from).distance(reached).0;
            let legs = route.legs_through((from + to) * 0.5).filter(|&leg| leg >= clip.leg);
            let Some(leg) = legs.min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
                continue;
            };
            // A scrap of a pass that does not follow on is the far side of a misplaced turn.
            if passes.len() > 1 && to - from <= STRAY_LENGTH && distance(&leg) > STRAY_LENGTH.0 {
                continue;
            }
            reached = route.along(leg, to);
            let positions = from.max(route.legs[leg].start)..to.min(route.legs[leg].end);
            let take_times = pass.map.time_at(positions.start)..pass.map.time_at(positions.end);
            let (clip, take, pass) = (index, take.id, number);
            stretches.push(Stretch { clip, take, pass, leg, positions, take_times, origin, speed });
        }
    }
    stretches
}

/// A cut just before a repeat takes in a moment of the pass before. Counted, that moment would put
/// the clip on the wrong leg.
fn passes_heard<'a>(
    take: &'a TakeSnapshot,
    score: usize,
    times: &Range<Seconds>,
) -> Vec<(usize, &'a Pass)> {
    let touched =
        |pass: &Pass| pass.map.times().start < times.end && times.start < pass.map.times().end;
    let has_notes = |number: usize| {
        own_notes(&take.alignment.passes, number).iter().any(|placed| times.contains(&placed.onset))
    };
    let passes = take.alignment.passes.iter().enumerate();
    let mut heard: Vec<_> =
        passes.filter(|(_, pass)| pass.score == score && touched(pass)).collect();
    if heard.len() > 1 {
        heard.retain(|&(number, _)| has_notes(number));
    }
    heard
}

impl Stretch {
    /// When a time of the stretch's take comes in the comp.
    pub fn comp_time(&self, take_time: Seconds) -> Seconds {
        self.origin + Seconds(take_time.0 / self.speed)
    }

    /// When `position` comes in the comp, if this stretch has it.
    pub fn comp_time_at(&self, material: &Material, position: Quarters) -> Option<Seconds> {
        let pass = material.take(self.take).ok()?.alignment.passes.get(self.pass)?;
        self.positions.contains(&position).then(|| self.comp_time(pass.map.time_at(position)))
    }
}

/// The positions of the first and last notes that start within a stretch.
pub fn held_positions(
    comp: &Comp,
    material: &Material,
    stretch: &Stretch,
) -> Option<RangeInclusive<Quarters>> {
    let (score, times) = (material.score(comp.score).ok()?, comp.clips[stretch.clip].times());
    let notes = own_notes(&material.take(stretch.take).ok()?.alignment.passes, stretch.pass);
    let held = notes.iter().filter(|placed| times.contains(&placed.onset));
    let mut positions = held.filter_map(|placed| Some(score.notes.get(placed.note)?.start));
    let first = positions.next()?;
    Some(first..=positions.next_back().unwrap_or(first))
}

/// A bar line as it comes in the comp.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BarLine {
    /// Index into the score's bars.
    pub bar: usize,
    pub time: Seconds,
}

pub fn bar_lines(comp: &Comp, material: &Material) -> Vec<BarLine> {
    let Ok(score) = material.score(comp.score) else { return Vec::new() };
    let (mut lines, mut last) = (Vec::new(), None);
    for stretch in layout(comp, material) {
        for bar in score.bars_in(stretch.positions.clone()) {
            let position = score.bars[bar].start.max(stretch.positions.start);
            if let Some(time) = stretch.comp_time_at(material, position)
                && last.is_none_or(|last| last < (stretch.leg, bar))
            {
                last = Some((stretch.leg, bar));
                lines.push(BarLine { bar, time });
            }
        }
    }
    lines
}
