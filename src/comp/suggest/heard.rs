//! Which sound a comp has for each chord of its route.

use std::collections::HashMap;

use super::path::RouteStep;
use super::source::SourcePass;
use crate::comp::{Comp, layout};
use crate::take::{Material, TakeId};
use crate::time::Seconds;

/// A chord of the route as a comp plays it.
#[derive(Debug, Clone, Copy)]
pub struct HeardChord {
    /// Index into the steps of that comp's route.
    pub step: usize,
    pub clip: usize,
    pub take: TakeId,
    pub onset: Seconds,
}

/// The chords of a comp in playing order, as many as keep to the order of its route.
pub fn heard_chords(
    comp: &Comp,
    material: &Material,
    sources: &[SourcePass],
    steps: &[RouteStep],
) -> Vec<HeardChord> {
    let numbers: HashMap<_, _> =
        steps.iter().zip(0..).map(|(it, at)| ((it.leg, it.chord), at)).collect();
    let mut all = Vec::new();
    for stretch in layout(comp, material) {
        let times = comp.clips[stretch.clip].times();
        let is_own = |it: &&SourcePass| (it.take.id, it.number) == (stretch.take, stretch.pass);
        let Some(source) = sources.iter().find(is_own) else { continue };
        for (chord, played) in source.chords.clone().zip(&source.played_chords) {
            if let Some(&step) =
                numbers.get(&(stretch.leg, chord)).filter(|_| times.contains(&played.first))
            {
                all.push(HeardChord {
                    step,
                    clip: stretch.clip,
                    take: stretch.take,
                    onset: played.first,
                });
            }
        }
    }
    // The longest rising subsequence: a clip from elsewhere in the piece counts as an insertion.
    let (mut ends, mut previous) = (Vec::<usize>::new(), Vec::new());
    for (index, chord) in all.iter().enumerate() {
        let length = ends.partition_point(|&end| all[end].step < chord.step);
        previous.push(length.checked_sub(1).map(|before| ends[before]));
        match ends.get_mut(length) {
            Some(end) if all[*end].step > chord.step => *end = index,
            Some(_) => {}
            None => ends.push(index),
        }
    }
    let chain = std::iter::successors(ends.last().copied(), |&index| previous[index]);
    let mut rising: Vec<_> = chain.map(|index| all[index]).collect();
    rising.reverse();
    rising
}
