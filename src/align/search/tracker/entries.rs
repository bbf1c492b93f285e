//! Where and when a pass may begin. Keeping that to the places that the scan found is what makes
//! the tracker's work grow with the take alone, and not with the scores too.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::align::features::attacks::Onset;
use crate::align::search::scan::{Seed, Variant};
use crate::align::search::step::STEP_TICKS;

/// How many attacks before a seed its pass may have begun: for the best of a step, and the others.
const LOOK_BACK: [usize; 2] = [32, 12];
/// How many steps before a seed it may have begun, for slow attacks that the scan doesn't hear.
const SPARSE_LOOK_BACK: usize = 375;

/// The chords at which a pass may begin during some steps.
#[derive(Debug, Clone)]
pub struct Entry {
    pub steps: Range<usize>,
    pub variant: Variant,
    pub chords: Range<usize>,
}

/// An entry for each seed, reaching back to where its pass may have begun.
pub fn behind_seeds(seeds: &[Seed], attacks: &[&[Onset]]) -> Vec<Entry> {
    let step_of = |attack: usize| attacks[attack][0].tick / STEP_TICKS;
    let ranked =
        seeds.chunk_by(|a, b| a.attack == b.attack).flat_map(|step| step.iter().enumerate());
    let entries = ranked.map(|(rank, seed)| {
        let back = LOOK_BACK[rank.min(1)];
        let opens = step_of(seed.attack.saturating_sub(back)).saturating_sub(8);
        let is_sparse = rank == 0 && attacks[seed.attack].iter().all(|onset| onset.strength < 0.7);
        let closes = step_of(seed.attack) + 2;
        let opens =
            if is_sparse { opens.min(closes.saturating_sub(SPARSE_LOOK_BACK)) } else { opens };
        let chords = seed.chord.saturating_sub(back + back / 2)..seed.chord + 1;
        Entry { steps: opens..closes, variant: seed.variant, chords }
    });
    entries.collect()
}

/// The entries of a search, which open and close as it goes through the steps.
pub struct Entries {
    /// The entries still to open, with the next one last.
    waiting: Vec<Entry>,
    open: Vec<Entry>,
    /// The chords that are open in every variant that has an entry.
    always: Vec<Range<usize>>,
}

impl Entries {
    pub fn new(mut entries: Vec<Entry>, opens_first_chord: bool) -> Self {
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.steps.start));
        let always = Vec::from_iter(opens_first_chord.then_some(0..1));
        Self { waiting: entries, open: Vec::new(), always }
    }

    /// For each variant, the chords that are open at `step`: in order, and each once.
    pub fn open_at(
        &mut self,
        step: usize,
        also: Vec<Entry>,
    ) -> BTreeMap<Variant, Vec<Range<usize>>> {
        while let Some(entry) = self.waiting.pop_if(|entry| entry.steps.start <= step) {
            self.open.push(entry);
        }
        self.open.retain(|entry| step < entry.steps.end);
        let mut entries: Vec<&Entry> = self.open.iter().chain(&also).collect();
        entries.sort_unstable_by_key(|entry| entry.chords.start);
        let mut variants = BTreeMap::<Variant, Vec<Range<usize>>>::new();
        for entry in entries {
            let ranges = variants.entry(entry.variant).or_insert_with(|| self.always.clone());
            match ranges.last_mut().filter(|last| entry.chords.start <= last.end) {
                Some(last) => last.end = last.end.max(entry.chords.end),
                None => ranges.push(entry.chords.clone()),
            }
        }
        variants
    }
}
