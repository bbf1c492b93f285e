//! Making a comp cut at a splice that the user has picked.

use std::ops::Range;

use super::swipe::swipe;
use crate::comp::{Comp, Edge, Splice, Stretch, layout};
use crate::error::{Error, Result};
use crate::take::{Material, PassId};
use crate::time::Quarters;

/// The comp, going from one pass to the other at exactly `splice`. A splice between the two is moved
/// there; with none, each pass is first swiped in on its side of `region`.
pub fn adopt(
    comp: &Comp,
    material: &Material,
    splice: &Splice,
    [from, to]: [PassId; 2],
    region: Range<Quarters>,
    leg: Option<usize>,
) -> Result<Comp> {
    let joining = |comp: &Comp| {
        let is_of =
            |stretch: &Stretch, id: PassId| (stretch.take, stretch.pass) == (id.take, id.pass);
        let fits = |pair: &&[Stretch]| {
            let (before, after) = (&pair[0], &pair[1]);
            (before.clip + 1, before.leg) == (after.clip, after.leg)
                && leg.is_none_or(|leg| leg == after.leg)
                && is_of(before, from)
                && is_of(after, to)
                && before.take_times.start < splice.leave.1
                && splice.enter.1 < after.take_times.end
        };
        layout(comp, material).windows(2).find(fits).map(|pair| pair[1].clip)
    };
    let mut comp = comp.clone();
    // A quarter before the cut at least, so that some of the outgoing pass is left.
    let before = region.start.min(splice.position - Quarters(1.0))..splice.position;
    for (pass, span) in [(to, splice.position..region.end), (from, before)] {
        if joining(&comp).is_none() {
            comp = swipe(&comp, material, pass, span, leg)?;
        }
    }
    let Some(clip) = joining(&comp) else {
        return Err(Error::Refused("select more bars on both sides of that splice".into()));
    };
    let (end, start) = (comp.clips[clip - 1].times().end, comp.clips[clip].times().start);
    comp.shift(material, clip - 1, Edge::Out, splice.leave.1 - end);
    comp.shift(material, clip, Edge::In, splice.enter.1 - start);
    Ok(comp)
}
