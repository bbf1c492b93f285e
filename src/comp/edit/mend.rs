//! The ways to replace a few notes or bars of a comp, with nothing else changed.

use std::ops::Range;

use super::swipe::{Around, Patch, REACH};
use crate::comp::suggest::chords::CutChords;
use crate::comp::suggest::cut_analysis::CutAnalysis;
use crate::comp::suggest::path::{RouteStep, steps};
use crate::comp::suggest::source::SourcePass;
use crate::comp::{Comp, FaultKind, Splice, layout};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::take::{Material, PassId, Verdict};
use crate::time::{Quarters, Seconds};

/// The most passes whose splices are listened to. Nobody tries more for one place.
const MOST_TRIED: usize = 12;
/// What a star of a take's rating is worth, and a good mark, in the units of `Splice::cost`.
const STAR: f64 = 1.5;
const GOOD_MARK: f64 = 6.0;

/// The comp as it would be with one place taken from another pass.
#[derive(Debug, Clone)]
pub struct Alternative {
    pub pass: PassId,
    pub comp: Comp,
    /// Where the patch lies in that comp.
    pub times: Range<Seconds>,
    /// The positions that the patch supplies, from its first chord to its last.
    pub span: Range<Quarters>,
    /// The splices into the patch and out of it. It has fewer at an end of the comp, or where it
    /// lengthens a clip of its own pass.
    pub splices: Vec<Splice>,
    /// The worst that is wrong with the patch itself, or may be.
    pub fault: Option<FaultKind>,
    /// Whether the slip that it was to remove still sounds after it.
    pub keeps_slip: bool,
    merit: f64,
}

impl Alternative {
    /// The cost of the more audible of its splices.
    pub fn cost(&self) -> f64 {
        self.splices.iter().map(|splice| splice.cost).fold(0.0, f64::max)
    }

    /// A key that sorts the best first. No splice is good enough to make up for a fault.
    fn rank(&self) -> (bool, u8, f64) {
        let splices: f64 = self.splices.iter().map(|splice| splice.cost).sum();
        let is_faulty = self.keeps_slip || self.fault.is_some_and(FaultKind::is_sure);
        (is_faulty, gravity(self.fault), splices - self.merit)
    }
}

fn gravity(fault: Option<FaultKind>) -> u8 {
    match fault {
        None => 0,
        Some(FaultKind::NotChecked) => 1,
        Some(FaultKind::PossibleSlip) => 2,
        Some(FaultKind::Slip) => 3,
        Some(_) => 4,
    }
}

/// The worst fault that `source` has in these chords.
fn fault_in(source: &SourcePass, chords: impl Iterator<Item = usize>) -> Option<FaultKind> {
    let faults = chords.map(|chord| FaultKind::of(source.played(chord)));
    faults.max_by_key(|fault| gravity(*fault)).flatten()
}

/// Each way to take `span` of one leg from another pass, the best first. The chord that is sounding
/// as the span begins is replaced too, since the fault may lie between two attacks.
pub fn alternatives(
    comp: &Comp,
    material: &Material,
    (leg, span): (usize, &Range<Quarters>),
    progress: &Progress,
) -> Result<Vec<Alternative>> {
    let score = material.score(comp.score)?;
    let chords = CutChords::of(score);
    let (steps, stretches) = (steps(&comp.route, &chords), layout(comp, material));
    let sounding = chords.before(span.start + crate::score::Score::SAME_POSITION * 2.0);
    let wanted = sounding.saturating_sub(1)..chords.before(span.end).max(sounding);
    let inside = |step: &RouteStep| step.leg == leg && wanted.contains(&step.chord);
    let (Some(first), Some(last)) = (steps.iter().position(inside), steps.iter().rposition(inside))
    else {
        return Err(Error::Refused("The comp's route has no note there".into()));
    };
    let around = Around::new(comp, material, (&chords, &steps, &stretches), REACH);
    let own = || steps[first..=last].iter().map(|step| step.chord);

    let takes = material.takes.iter().filter(|take| !take.hidden);
    let mut sources: Vec<_> = takes
        .flat_map(|take| SourcePass::along(&comp.route, take, score, comp.score, &chords))
        .filter(|source| own().all(|chord| source.played(chord).is_some()))
        .filter(|source| {
            let is_it = |old: &SourcePass| old.id() == source.id();
            !(first..=last).all(|step| around.heard(step).is_some_and(|(_, old)| is_it(old)))
        })
        .collect();
    let merit = |source: &SourcePass| {
        let is_good = |at| source.played(at).is_some_and(|it| it.verdict == Some(Verdict::Good));
        STAR * f64::from(source.take.review.stars()) + GOOD_MARK * f64::from(own().all(is_good))
    };
    let promise = |source: &SourcePass| {
        let pace = around.heard(first).map(|(_, old)| old.pace_at(span.start));
        let lurch = pace.map_or(0.0, |pace| (source.pace_at(span.start) / pace).ln().abs());
        (gravity(fault_in(source, own())), 10.0 * lurch - merit(source))
    };
    sources.sort_by(|a, b| {
        let (a, b) = (promise(a), promise(b));
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
    });
    sources.truncate(MOST_TRIED);

    // A wrong note goes on sounding after its chord, so the patch must outlast it.
    let rings_at = |step: usize| {
        let played = around.heard(step).and_then(|(_, old)| old.played(steps[step].chord));
        played.is_some_and(|played| played.tainted && steps[step].leg == leg)
    };
    let has_slip = (first..=last).any(|step| {
        let played = around.heard(step).and_then(|(_, old)| old.played(steps[step].chord));
        played.is_some_and(|played| played.faults() > 0)
    });
    let ringing = (last + 1..).take_while(|&step| has_slip && rings_at(step)).count();

    let (mut found, mut analysis) = (Vec::new(), CutAnalysis::default());
    for (index, source) in sources.iter().enumerate() {
        progress.report(index as f32 / sources.len() as f32)?;
        let has = |step: &usize| source.played(steps[*step].chord).is_some();
        let outlasted = (last + 1..=last + ringing).take_while(has).count();
        let Patch { comp, times, take_times, splices } =
            around.patch(source, first..=last + outlasted, &mut analysis)?;
        let is_used =
            |at: &usize| source.played(*at).is_some_and(|it| take_times.contains(&it.first));
        let used: Vec<usize> = source.chords.clone().filter(is_used).collect();
        let Some((&from, &to)) = used.first().zip(used.last()) else { continue };
        let end = chords.list.get(to + 1).map_or(score.end(), |chord| chord.position);
        found.push(Alternative {
            pass: source.id(),
            comp,
            times,
            span: chords.list[from].position..end,
            splices,
            fault: fault_in(source, used.into_iter()),
            keeps_slip: outlasted < ringing,
            merit: merit(source),
        });
    }
    found.sort_by(|a, b| {
        let (a, b) = (a.rank(), b.rank());
        (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2))
    });
    Ok(found)
}
