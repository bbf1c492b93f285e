//! Where nearly every pass departs from the score in the same way.
//!
//! That may be a misprint, an added note or a creaking pedal, or a mistake that the player always
//! makes. One pass that plays what is written shows it to be a mistake. Otherwise only the user
//! can tell, and is asked once.

use std::collections::{BTreeMap, BTreeSet};

use super::usual_traces::UsualTraces;
use super::{FlawKind, Pass, PlacedNote, SURE_SLIP, Slip, SlipKind, Status, is_doubtful};
use crate::time::{Quarters, Seconds};

/// The fewest performances that share a deviation. Two may fail alike at a hard place by chance.
const FEWEST_ALIKE: usize = 3;
/// The share of the performances through a place that is "nearly every" one.
const NEARLY_ALL: f64 = 0.8;
/// How far apart two flaws may lie and be the same: a semiquaver, as they have no written place.
pub const SAME_PLACE: Quarters = Quarters(0.3);
/// The tenths of a sure onset from which a note was clearly played, and not merely unsuspected.
const CLEARLY_HEARD: u8 = 5;
/// The most by which the onsets of two copies of a take differ. No player repeats a time so well.
const SAME_ONSET: Seconds = Seconds(0.012);
/// The notes whose onsets are compared, and how many of those may differ between copies.
const SAMPLED_NOTES: usize = 24;
const ODD_NOTES: usize = 3;

/// What the passes through a place say of a deviation that nearly all of them have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Agreement {
    /// One of them plays what is written.
    Contradicted,
    /// All have it, and it is sure in at least half.
    Sure,
    /// All have it faintly, as when the hall or the instrument hides a note.
    Faint,
}

/// The positions of flaws, in order, by score and extra pitch, or no pitch for noises.
type SharedFlaws = BTreeMap<(usize, Option<u8>), Vec<(Quarters, Agreement)>>;

/// The deviations that nearly every pass of a project has, and what is usually heard of each note.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SharedDeviations {
    /// Wrong and missed notes, by score and index of the note.
    notes: BTreeMap<(usize, usize), Agreement>,
    flaws: SharedFlaws,
    pub(super) traces: UsualTraces,
}

impl SharedDeviations {
    pub fn of(passes: &[&Pass]) -> Self {
        let passes = without_copies(passes);
        let traces = UsualTraces::of(&passes);
        Self { notes: shared_notes(&passes), flaws: shared_flaws(&passes), traces }
    }

    /// What the passes say of a slip; none unless nearly all of them have it.
    pub(super) fn agreement(&self, score: usize, slip: &Slip) -> Option<Agreement> {
        if let Some(note) = slip.note {
            return self.notes.get(&(score, note)).copied();
        }
        let places = self.flaws.get(&(score, slip.pitch))?;
        let next = places.partition_point(|place| place.0 < slip.position - SAME_PLACE);
        let (position, agreement) = *places.get(next)?;
        // Clipping is measured, not guessed, and is no better for being in every take.
        (slip.kind != SlipKind::Clipping && position <= slip.position + SAME_PLACE)
            .then_some(agreement)
    }
}

/// How the passes agree, if the `chances` of a deviation come from nearly all `through` its place.
fn agreement(chances: &[f32], through: usize, is_contradicted: bool) -> Option<Agreement> {
    let sure = chances.iter().filter(|chance| **chance >= SURE_SLIP).count();
    let is_shared =
        chances.len() >= FEWEST_ALIKE && chances.len() as f64 >= NEARLY_ALL * through as f64;
    is_shared.then_some(match is_contradicted {
        true => Agreement::Contradicted,
        false if 2 * sure >= chances.len() => Agreement::Sure,
        false => Agreement::Faint,
    })
}

fn shared_notes(passes: &[&Pass]) -> BTreeMap<(usize, usize), Agreement> {
    let mut slips: BTreeMap<_, Vec<f32>> = BTreeMap::new();
    for pass in passes {
        for placed in pass.notes.iter().filter(|placed| is_slip(placed)) {
            slips.entry((pass.score, placed.note)).or_default().push(placed.slip_chance);
        }
    }
    let shared = slips.into_iter().filter(|(_, chances)| chances.len() >= FEWEST_ALIKE);
    let shared = shared.filter_map(|((score, note), chances)| {
        let played = passes.iter().filter(|pass| pass.score == score).filter_map(|pass| {
            Some(&pass.notes[pass.notes.binary_search_by_key(&note, |it| it.note).ok()?])
        });
        // A pass in which the note was not checked says nothing either way.
        let checked: Vec<_> = played.filter(|placed| placed.status != Status::Unchecked).collect();
        let is_contradicted = checked.iter().any(|placed| is_clearly_played(placed));
        Some(((score, note), agreement(&chances, checked.len(), is_contradicted)?))
    });
    shared.collect()
}

fn shared_flaws(passes: &[&Pass]) -> SharedFlaws {
    let mut flaws: BTreeMap<_, Vec<(Slip, usize)>> = BTreeMap::new();
    for (index, pass) in passes.iter().enumerate() {
        for flaw in pass.flaws.iter().filter(|flaw| flaw.kind != FlawKind::Clipping) {
            let slip = Slip::of_flaw(pass, flaw);
            flaws.entry((pass.score, slip.pitch)).or_default().push((slip, index));
        }
    }
    let is_checked = |pass: &&Pass| {
        !is_doubtful(pass.confidence) && pass.notes.iter().any(|it| it.status != Status::Unchecked)
    };
    let checked: BTreeSet<usize> =
        (0..passes.len()).filter(|&at| is_checked(&passes[at])).collect();
    let shared = flaws.into_iter().filter_map(|(key, mut found)| {
        found.sort_by(|a, b| a.0.position.total_cmp(&b.0.position));
        let judged = |&(Slip { position, .. }, _): &(Slip, usize)| {
            let near = &found[found.partition_point(|it| it.0.position < position - SAME_PLACE)..];
            let near = near.iter().take_while(|it| it.0.position <= position + SAME_PLACE);
            let alike: BTreeMap<usize, f32> = near.map(|it| (it.1, it.0.chance)).collect();
            let lacks = |at: &&usize| {
                let pass = passes[**at];
                pass.score == key.0
                    && pass.map.positions().contains(&position)
                    && !alike.contains_key(at)
            };
            let lacking =
                (alike.len() >= FEWEST_ALIKE).then(|| checked.iter().filter(lacks).count())?;
            let chances = Vec::from_iter(alike.values().copied());
            Some((position, agreement(&chances, alike.len() + lacking, lacking > 0)?))
        };
        let shared: Vec<_> = found.iter().filter_map(judged).collect();
        (!shared.is_empty()).then_some((key, shared))
    });
    shared.collect()
}

fn is_slip(placed: &PlacedNote) -> bool {
    matches!(placed.status, Status::Wrong | Status::Missed)
}

fn is_clearly_played(placed: &PlacedNote) -> bool {
    placed.status == Status::Played && placed.trace.is_none_or(|it| it.own >= CLEARLY_HEARD)
}

/// One pass for each performance. A backup, another microphone or a denoised copy of a take is no
/// second witness.
fn without_copies<'a>(passes: &[&'a Pass]) -> Vec<&'a Pass> {
    let mut longest_first = passes.to_vec();
    longest_first.sort_by_key(|pass| std::cmp::Reverse(pass.notes.len()));
    let mut originals: Vec<&Pass> = Vec::new();
    for pass in longest_first {
        if !originals.iter().any(|original| is_copy(pass, original)) {
            originals.push(pass);
        }
    }
    originals
}

/// Whether `pass` has the timing and the slips of `longer`, wherever both play.
fn is_copy(pass: &Pass, longer: &Pass) -> bool {
    let other = |own: &PlacedNote| {
        Some(longer.notes[longer.notes.binary_search_by_key(&own.note, |it| it.note).ok()?])
    };
    if pass.score != longer.score || pass.notes.is_empty() {
        return false;
    }
    let sampled = pass.notes.iter().step_by(pass.notes.len().div_ceil(SAMPLED_NOTES));
    let mut lags: Vec<_> =
        sampled.clone().filter_map(|own| Some(other(own)?.onset - own.onset)).collect();
    lags.sort_by(Seconds::total_cmp);
    let alike = lags.iter().filter(|lag| lag.distance(lags[lags.len() / 2]) <= SAME_ONSET).count();
    let mends = |a: &PlacedNote, b: &PlacedNote| a.slip_chance >= SURE_SLIP && is_clearly_played(b);
    (sampled.len() - alike) * SAMPLED_NOTES <= ODD_NOTES * sampled.len()
        && !pass
            .notes
            .iter()
            .any(|own| other(own).is_some_and(|it| mends(own, &it) || mends(&it, own)))
}
