//! Ranking the places to cut from one pass to another.

use std::ops::Range;

use super::lane::{Chords, Lane};
use super::listen::Ears;
use super::seam::{Factor, Seam, Side};
use super::{Comp, Material, TakeId};
use crate::error::{Error, Result};
use crate::time::{Quarters, Seconds};

/// The score and alignments choose this many places for the sound to rank.
const SHORTLIST: usize = 8;

/// A pass, for as long as its take is not aligned again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PassId {
    pub take: TakeId,
    /// Index into the take's passes.
    pub pass: usize,
}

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
    pub(super) fn measure(seam: &Seam, ears: &mut Ears) -> Result<Self> {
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
            enter: (to.0.id, ears.refine(from, to)?),
            cost,
            merits: words(merits),
            faults: words(faults),
        })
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
        Ok(Comp::of_clips(vec![from.clip(leave - around..leave), to.clip(enter..enter + around)]))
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
    rank(seams.map(|seam| (seam, 0.0)), SHORTLIST, &mut Ears::default())
}

/// Listens to the `count` most promising seams, each with a cost of its own added, and returns them
/// best first.
pub(super) fn rank<'a>(
    seams: impl Iterator<Item = (Seam<'a>, f64)>,
    count: usize,
    ears: &mut Ears,
) -> Result<Vec<Splice>> {
    let mut shortlist: Vec<_> =
        seams.map(|(seam, extra)| (seam.cost() + extra, seam, extra)).collect();
    shortlist.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut heard = Vec::new();
    for (_, seam, extra) in shortlist.into_iter().take(count) {
        let splice = Splice::measure(&seam, ears)?;
        heard.push((splice.cost + extra, splice));
    }
    heard.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(heard.into_iter().map(|(_, splice)| splice).collect())
}

fn gone() -> Error {
    Error::Refused("that pass is gone, or has no notes".into())
}

pub(super) fn score_of(material: &Material, id: PassId) -> Result<usize> {
    Ok(material.take(id.take)?.alignment.passes.get(id.pass).ok_or_else(gone)?.score)
}

pub(super) fn lane_of<'a>(material: &'a Material, chords: &Chords, id: PassId) -> Result<Lane<'a>> {
    let score = score_of(material, id)?;
    let lanes = Lane::all(material.take(id.take)?, material.score(score)?, score, chords);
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
