//! Ranking the places to cut from one pass to another.

use std::ops::Range;

use super::candidate::{Candidate, Factor, Side};
use super::chords::CutChords;
use super::cut_analysis::CutAnalysis;
use super::source::SourcePass;
use crate::comp::{Clip, Comp, Route};
use crate::error::{Error, Result};
use crate::take::{Material, PassId, TakeId};
use crate::time::{Quarters, Seconds};

/// The score and alignments choose this many places for the sound to rank.
const SHORTLIST: usize = 8;
/// The same where only the best is wanted.
const HEARINGS: usize = 4;

/// A place to cut.
#[derive(Debug, Clone, PartialEq)]
pub struct Splice {
    /// The position of the first chord after the cut.
    pub position: Quarters,
    /// Where to leave the outgoing take.
    pub leave: (TakeId, Seconds),
    /// Where to enter the incoming take.
    pub enter: (TakeId, Seconds),
    /// How much a listener would notice: under 3 is good, over 8 is poor.
    pub cost: f64,
    /// What speaks for the place.
    pub merits: Vec<String>,
    /// What speaks against it, the worst first.
    pub faults: Vec<String>,
}

impl Splice {
    fn measure(candidate: &Candidate, analysis: &mut CutAnalysis) -> Result<Self> {
        let (leave, enter) = candidate.cuts();
        let (from, to) = ((candidate.from.source.take, leave), (candidate.to.source.take, enter));
        let mut factors = Vec::new();
        candidate.factors(|factor| factors.push(factor));
        factors.extend(analysis.compare(from, to)?);
        let cost = factors.iter().map(|factor| factor.cost()).sum();
        let (mut faults, merits): (Vec<_>, _) = factors.into_iter().partition(|f| f.is_fault());
        faults.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
        let words = |factors: Vec<Factor>| factors.into_iter().filter_map(Factor::words).collect();
        Ok(Self {
            position: candidate.chord.position,
            leave: (from.0.id, leave),
            enter: (to.0.id, enter),
            cost,
            merits: words(merits),
            faults: words(faults),
        })
    }

    fn refined(self, candidate: &Candidate, analysis: &mut CutAnalysis) -> Result<Self> {
        let (from, to) = (candidate.from.source.take, candidate.to.source.take);
        let enter = analysis.refine((from, self.leave.1), (to, self.enter.1))?;
        Ok(Self { enter: (to.id, enter), ..self })
    }

    /// The reasons as one line.
    pub fn reasons(&self) -> String {
        let merits = self.merits.join(", ");
        if self.faults.is_empty() {
            merits
        } else {
            format!("{merits}; but {}", self.faults.join(", "))
        }
    }

    /// The join with `around` on either side, to listen to.
    pub fn audition(&self, material: &Material, around: Seconds) -> Result<Comp> {
        let ((from, leave), (to, enter)) = (self.leave, self.enter);
        let (from, to) = (material.take(from)?, material.take(to)?);
        Ok(Comp::of_clips(vec![
            Clip::within(from, leave - around..leave),
            Clip::within(to, enter..enter + around),
        ]))
    }
}

/// The best few places within `region` to cut from one pass to another, best first.
pub fn suggest_splices(
    material: &Material,
    from: PassId,
    to: PassId,
    region: Range<Quarters>,
) -> Result<Vec<Splice>> {
    let score = score_of(material, from)?;
    if score != score_of(material, to)? {
        return Err(Error::Refused("the two passes are of different scores".into()));
    }
    let chords = CutChords::of(material.score(score)?);
    let (from, to) = (source_pass(material, &chords, from)?, source_pass(material, &chords, to)?);
    let candidates = chords.within(&region).filter_map(|chord| {
        Candidate::between(&chords, (&from, chord.checked_sub(1)?), (&to, chord))
    });
    let (candidates, mut analysis): (Vec<_>, _) =
        (candidates.map(|candidate| (candidate, 0.0)).collect(), CutAnalysis::default());
    let ranked = rank(&candidates, SHORTLIST, &mut analysis)?;
    ranked
        .into_iter()
        .map(|(index, splice)| splice.refined(&candidates[index].0, &mut analysis))
        .collect()
}

/// The best of `candidates`, each with a cost of its own added, and its index.
pub fn best_splice(
    candidates: &[(Candidate, f64)],
    analysis: &mut CutAnalysis,
) -> Result<Option<(usize, Splice)>> {
    let best = rank(candidates, HEARINGS, analysis)?.into_iter().next();
    best.map(|(index, splice)| Ok((index, splice.refined(&candidates[index].0, analysis)?)))
        .transpose()
}

/// Listens to the `count` most promising candidates, and returns them best first.
fn rank(
    candidates: &[(Candidate, f64)],
    count: usize,
    analysis: &mut CutAnalysis,
) -> Result<Vec<(usize, Splice)>> {
    let mut shortlist: Vec<_> =
        candidates.iter().map(|(candidate, extra)| candidate.cost() + extra).zip(0..).collect();
    shortlist.sort_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0));
    let mut heard = Vec::new();
    for (_, index) in shortlist.into_iter().take(count) {
        heard.push((index, Splice::measure(&candidates[index].0, analysis)?));
    }
    let cost = |(index, splice): &(usize, Splice)| splice.cost + candidates[*index].1;
    heard.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    Ok(heard)
}

fn gone() -> Error {
    Error::Refused("that pass is gone, or has no notes".into())
}

pub fn score_of(material: &Material, id: PassId) -> Result<usize> {
    Ok(material.take(id.take)?.alignment.passes.get(id.pass).ok_or_else(gone)?.score)
}

pub fn source_pass<'a>(
    material: &'a Material,
    chords: &CutChords,
    id: PassId,
) -> Result<SourcePass<'a>> {
    let score = score_of(material, id)?;
    let sources = SourcePass::along(
        &Route::default(),
        material.take(id.take)?,
        material.score(score)?,
        score,
        chords,
    );
    sources.into_iter().find(|source| source.number == id.pass).ok_or_else(gone)
}

impl<'a> Candidate<'a> {
    /// The splice from a source after one chord to a source at another, if each has its chord.
    pub fn between(
        chords: &CutChords,
        from: (&'a SourcePass, usize),
        to: (&'a SourcePass, usize),
    ) -> Option<Self> {
        let (exit, entry) = (Side::exit(from.0, chords, from.1)?, Side::entry(to.0, chords, to.1)?);
        Some(Self { from: exit, to: entry, chord: chords.list[to.1] })
    }
}
