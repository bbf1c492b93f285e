//! Ranking the places to cut from one pass to another.

use std::ops::Range;

use super::candidate::{Factor, Seam, Side};
use super::chords::Chords;
use super::cut_analysis::Ears;
use super::lane::Lane;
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
    /// Of the first chord after the cut.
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
    fn measure(seam: &Seam, ears: &mut Ears) -> Result<Self> {
        let (leave, enter) = seam.cuts();
        let (from, to) = ((seam.from.lane.take, leave), (seam.to.lane.take, enter));
        let mut factors = Vec::new();
        seam.factors(|factor| factors.push(factor));
        factors.extend(ears.compare(from, to)?);
        let cost = factors.iter().map(|factor| factor.cost()).sum();
        let (mut faults, merits): (Vec<_>, _) = factors.into_iter().partition(|f| f.is_fault());
        faults.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
        let words = |factors: Vec<Factor>| factors.into_iter().filter_map(Factor::words).collect();
        Ok(Self {
            position: seam.chord.position,
            leave: (from.0.id, leave),
            enter: (to.0.id, enter),
            cost,
            merits: words(merits),
            faults: words(faults),
        })
    }

    fn refined(self, seam: &Seam, ears: &mut Ears) -> Result<Self> {
        let (from, to) = (seam.from.lane.take, seam.to.lane.take);
        let enter = ears.refine((from, self.leave.1), (to, self.enter.1))?;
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
    let chords = Chords::of(material.score(score)?);
    let (from, to) = (lane_of(material, &chords, from)?, lane_of(material, &chords, to)?);
    let seams = chords
        .within(&region)
        .filter_map(|chord| Seam::between(&chords, (&from, chord.checked_sub(1)?), (&to, chord)));
    let (seams, mut ears): (Vec<_>, _) = (seams.map(|seam| (seam, 0.0)).collect(), Ears::default());
    let ranked = rank(&seams, SHORTLIST, &mut ears)?;
    ranked.into_iter().map(|(index, splice)| splice.refined(&seams[index].0, &mut ears)).collect()
}

/// The best of `seams`, each with a cost of its own added, and its index.
pub fn best_splice(seams: &[(Seam, f64)], ears: &mut Ears) -> Result<Option<(usize, Splice)>> {
    let best = rank(seams, HEARINGS, ears)?.into_iter().next();
    best.map(|(index, splice)| Ok((index, splice.refined(&seams[index].0, ears)?))).transpose()
}

/// Listens to the `count` most promising seams, and returns them best first.
fn rank(seams: &[(Seam, f64)], count: usize, ears: &mut Ears) -> Result<Vec<(usize, Splice)>> {
    let mut shortlist: Vec<_> =
        seams.iter().map(|(seam, extra)| seam.cost() + extra).zip(0..).collect();
    shortlist.sort_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0));
    let mut heard = Vec::new();
    for (_, index) in shortlist.into_iter().take(count) {
        heard.push((index, Splice::measure(&seams[index].0, ears)?));
    }
    let cost = |(index, splice): &(usize, Splice)| splice.cost + seams[*index].1;
    heard.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    Ok(heard)
}

fn gone() -> Error {
    Error::Refused("that pass is gone, or has no notes".into())
}

pub fn score_of(material: &Material, id: PassId) -> Result<usize> {
    Ok(material.take(id.take)?.alignment.passes.get(id.pass).ok_or_else(gone)?.score)
}

pub fn lane_of<'a>(material: &'a Material, chords: &Chords, id: PassId) -> Result<Lane<'a>> {
    let score = score_of(material, id)?;
    let lanes = Lane::along(
        &Route::default(),
        material.take(id.take)?,
        material.score(score)?,
        score,
        chords,
    );
    lanes.into_iter().find(|lane| lane.number == id.pass).ok_or_else(gone)
}

impl<'a> Seam<'a> {
    /// From a lane after one chord to a lane at another, if each has its chord.
    pub fn between(
        chords: &Chords,
        from: (&'a Lane, usize),
        to: (&'a Lane, usize),
    ) -> Option<Self> {
        let (exit, entry) = (Side::exit(from.0, chords, from.1)?, Side::entry(to.0, chords, to.1)?);
        Some(Self { from: exit, to: entry, chord: chords.list[to.1] })
    }
}
