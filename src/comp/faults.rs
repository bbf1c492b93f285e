//! Where a comp is not clean.

use std::ops::Range;

use super::lane::{Chords, Lane, Stroke};
use super::{Comp, Material, Route, Verdict, layout};
use crate::score::Score;

/// Bars in which a comp is not clean.
#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    /// Indices into the score's bars.
    pub bars: Range<usize>,
    pub leg: usize,
    pub kind: FaultKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultKind {
    Slip,
    MarkedBad,
    Missing,
}

impl Fault {
    /// As in "bars 5–8, time 2: no take".
    pub fn words(&self, score: &Score, route: &Route) -> String {
        let span = score.bars[self.bars.start].start..score.bars[self.bars.end - 1].end();
        let legs: Vec<usize> = route.legs_through(span.start).collect();
        let time = legs.iter().position(|&leg| leg == self.leg).filter(|_| legs.len() > 1);
        let time = time.map(|time| format!(", time {}", time + 1)).unwrap_or_default();
        let what = match self.kind {
            FaultKind::Slip if self.bars.len() == 1 => "a slip",
            FaultKind::Slip => "slips",
            FaultKind::MarkedBad => "marked bad",
            FaultKind::Missing => "no take",
        };
        let noun = if self.bars.len() == 1 { "bar" } else { "bars" };
        format!("{noun} {}{time}: {what}", score.bars_label(span))
    }
}

/// Checks any comp, suggested or made by hand, chord by chord along its route.
pub fn faults(comp: &Comp, material: &Material) -> Vec<Fault> {
    let Ok(score) = material.score(comp.score) else { return Vec::new() };
    let (chords, stretches) = (Chords::of(score), layout(comp, material));
    let used = material.takes.iter().filter(|take| stretches.iter().any(|s| s.take == take.id));
    let lanes: Vec<Lane> =
        used.flat_map(|take| Lane::along(&comp.route, take, score, comp.score, &chords)).collect();
    let mut faults: Vec<Fault> = Vec::new();
    for (leg, span) in comp.route.legs.iter().enumerate() {
        let mut heard: Vec<Option<&Stroke>> = vec![None; chords.list.len()];
        for stretch in stretches.iter().filter(|stretch| stretch.leg == leg) {
            let times = comp.clips[stretch.clip].times();
            for lane in
                lanes.iter().filter(|l| l.take.id == stretch.take && l.number == stretch.pass)
            {
                for chord in lane.chords.clone() {
                    let stroke = lane.stroke(chord).filter(|stroke| times.contains(&stroke.first));
                    heard[chord] = heard[chord].or(stroke);
                }
            }
        }
        for chord in chords.within(span) {
            let kind = match heard[chord] {
                None => FaultKind::Missing,
                Some(stroke) if stroke.verdict == Some(Verdict::Bad) => FaultKind::MarkedBad,
                Some(stroke) if !stroke.is_clean() => FaultKind::Slip,
                Some(_) => continue,
            };
            let bar = chords.list[chord].bar;
            match faults.last_mut() {
                Some(last) if (last.leg, last.kind) == (leg, kind) && bar <= last.bars.end => {
                    last.bars.end = bar + 1;
                }
                _ => faults.push(Fault { bars: bar..bar + 1, leg, kind }),
            }
        }
    }
    faults
}
