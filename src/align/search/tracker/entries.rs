//! Where and when a pass may begin. Keeping that to the places that the scan found is what makes
//! the tracker's work grow with the take alone, and not with the scores too.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::align::features::attacks::Onset;
use crate::align::search::scan::{Lane, Seed};
use crate::align::search::step::STEP_TICKS;

/// How many attacks before a seed its pass may have begun: for the best of a step, and the others.
const LOOK_BACK: [usize; 2] = [32, 12];
/// The same in steps, for slow attacks that the scan doesn't hear.
const SPARSE_LOOK_BACK: usize = 375;

#[derive(Debug, Clone)]
pub struct Door {
    pub steps: Range<usize>,
    pub lane: Lane,
    pub chords: Range<usize>,
}

pub fn behind_seeds(seeds: &[Seed], attacks: &[&[Onset]]) -> Vec<Door> {
    let step_of = |attack: usize| attacks[attack][0].tick / STEP_TICKS;
    let ranked =
        seeds.chunk_by(|a, b| a.attack == b.attack).flat_map(|step| step.iter().enumerate());
    let doors = ranked.map(|(rank, seed)| {
        let back = LOOK_BACK[rank.min(1)];
        let opens = step_of(seed.attack.saturating_sub(back)).saturating_sub(8);
        let is_sparse = rank == 0 && attacks[seed.attack].iter().all(|onset| onset.strength < 0.7);
        let closes = step_of(seed.attack) + 2;
        Door {
            steps: if is_sparse {
                opens.min(closes.saturating_sub(SPARSE_LOOK_BACK))
            } else {
                opens
            }..closes,
            lane: seed.lane,
            chords: seed.chord.saturating_sub(back + back / 2)..seed.chord + 1,
        }
    });
    doors.collect()
}

/// Goes through doors in order of time.
pub struct Doors {
    /// The next to open is last.
    waiting: Vec<Door>,
    open: Vec<Door>,
    /// The chords that are open in every lane that has a door.
    always: Vec<Range<usize>>,
}

impl Doors {
    pub fn new(mut doors: Vec<Door>, opens_first_chord: bool) -> Self {
        doors.sort_by_key(|door| std::cmp::Reverse(door.steps.start));
        Self {
            waiting: doors,
            open: Vec::new(),
            always: opens_first_chord.then_some(0..1).into_iter().collect(),
        }
    }

    /// For each lane, the chords that are open at `step`: in order, and each once.
    pub fn open_at(&mut self, step: usize, also: Vec<Door>) -> BTreeMap<Lane, Vec<Range<usize>>> {
        while let Some(door) = self.waiting.pop_if(|door| door.steps.start <= step) {
            self.open.push(door);
        }
        self.open.retain(|door| step < door.steps.end);
        let mut doors: Vec<&Door> = self.open.iter().chain(&also).collect();
        doors.sort_unstable_by_key(|door| door.chords.start);
        let mut lanes = BTreeMap::<Lane, Vec<Range<usize>>>::new();
        for door in doors {
            let ranges = lanes.entry(door.lane).or_insert_with(|| self.always.clone());
            match ranges.last_mut().filter(|last| door.chords.start <= last.end) {
                Some(last) => last.end = last.end.max(door.chords.end),
                None => ranges.push(door.chords.clone()),
            }
        }
        lanes
    }
}
