//! Where a comp has a fault, and where it may have one.

use std::ops::Range;

use super::suggest::chords::CutChords;
use super::suggest::played_chord::PlayedChord;
use super::suggest::source::SourcePass;
use super::{Comp, Route, layout};
use crate::score::Score;
use crate::take::{Finding, Material, Verdict, nth_time};
use crate::text::bars;

/// Bars of a comp in which something is wrong, or of which Attacca can't say.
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
    /// The route has these bars, and the comp does not.
    Missing,
    /// The route leaps over these bars after its leg, as the players did, with no sign to allow it.
    Skipped,
    PossibleSlip,
    NotChecked,
}

impl FaultKind {
    /// Whether there certainly is a fault. The other kinds are for the user's ears to decide.
    pub fn is_sure(self) -> bool {
        !matches!(self, Self::PossibleSlip | Self::NotChecked)
    }

    pub(super) fn of(played: Option<&PlayedChord>) -> Option<Self> {
        let Some(played) = played else { return Some(Self::Missing) };
        match (played.verdict, played.finding()) {
            (Some(Verdict::Bad), _) => Some(Self::MarkedBad),
            (Some(Verdict::Good), _) | (None, Finding::NoneFound) => None,
            (None, Finding::Slip) => Some(Self::Slip),
            (None, Finding::PossibleSlip) => Some(Self::PossibleSlip),
            (None, Finding::NotChecked) => Some(Self::NotChecked),
        }
    }
}

/// What to say of a comp that has no fault of any kind.
pub const NO_FAULT: &str = "No slip was found.";

impl Fault {
    /// The fault in words, as in "bars 5–8, second time: no take".
    pub fn words(&self, score: &Score, route: &Route) -> String {
        let span = score.bars[self.bars.start].start..score.bars[self.bars.end - 1].end();
        let legs: Vec<usize> = route.legs_through(span.start).collect();
        let time = legs.iter().position(|&leg| leg == self.leg).filter(|_| legs.len() > 1);
        let time = time.map(|time| format!(", {}", nth_time(time + 1))).unwrap_or_default();
        let what = match self.kind {
            FaultKind::Slip if self.bars.len() == 1 => "a slip",
            FaultKind::Slip => "slips",
            FaultKind::MarkedBad => "marked bad",
            FaultKind::Missing => "no take",
            FaultKind::Skipped => "skipped",
            FaultKind::PossibleSlip if self.bars.len() == 1 => "a possible slip",
            FaultKind::PossibleSlip => "possible slips",
            FaultKind::NotChecked => "not checked",
        };
        format!("{}{time}: {what}", bars(score.bars_label(span)))
    }
}

/// Checks any comp, suggested or made by hand, chord by chord along its route. The sure faults come
/// first, and each lot is in playing order.
pub fn faults(comp: &Comp, material: &Material) -> Vec<Fault> {
    let Ok(score) = material.score(comp.score) else { return Vec::new() };
    let (chords, stretches) = (CutChords::of(score), layout(comp, material));
    let used = material.takes.iter().filter(|take| stretches.iter().any(|s| s.take == take.id));
    let sources: Vec<SourcePass> = used
        .flat_map(|take| SourcePass::along(&comp.route, take, score, comp.score, &chords))
        .collect();
    let mut faults: Vec<Fault> = Vec::new();
    for (leg, span) in comp.route.legs.iter().enumerate() {
        let mut heard: Vec<Option<&PlayedChord>> = vec![None; chords.list.len()];
        for stretch in stretches.iter().filter(|stretch| stretch.leg == leg) {
            let times = comp.clips[stretch.clip].times();
            for source in
                sources.iter().filter(|l| l.take.id == stretch.take && l.number == stretch.pass)
            {
                for chord in source.chords.clone() {
                    let played =
                        source.played(chord).filter(|played| times.contains(&played.first));
                    heard[chord] = heard[chord].or(played);
                }
            }
        }
        let skip = comp.route.unwritten_jumps(score).find(|jump| jump.0 == leg);
        let skipped = skip.map_or(0..0, |(_, from, to)| chords.within(&(from..to)));
        let skipped = skipped
            .filter(|&at| comp.route.legs_through(chords.list[at].position).next().is_none());
        let found = chords.within(span).filter_map(|at| Some((at, FaultKind::of(heard[at])?)));
        for (chord, kind) in found.chain(skipped.map(|at| (at, FaultKind::Skipped))) {
            let (bar, before) = (chords.list[chord].bar, chords.list[chord.saturating_sub(1)].bar);
            match faults.iter_mut().rfind(|last| (last.leg, last.kind) == (leg, kind)) {
                Some(last)
                    if bar <= last.bars.end || is_lasting(kind) && before < last.bars.end =>
                {
                    last.bars.end = bar + 1;
                }
                _ => faults.push(Fault { bars: bar..bar + 1, leg, kind }),
            }
        }
    }
    faults.sort_by_key(|fault| !fault.kind.is_sure());
    faults
}

/// Whether a kind holds for the rests and held notes between two chords too.
fn is_lasting(kind: FaultKind) -> bool {
    !matches!(kind, FaultKind::Slip | FaultKind::PossibleSlip)
}
