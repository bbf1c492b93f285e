//! What counts as a slip. Everything else takes its kind and its chance from here.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::usual_traces::UsualTraces;
use super::{DismissedSlip, Flaw, FlawKind, POSSIBLE_SLIP, Pass, Review, SURE_SLIP, Status};
use crate::score::Score;
use crate::time::{Quarters, Seconds};

/// How far realigning may move a dismissed slip.
const SAME_SLIP: Seconds = Seconds(0.15);
/// The fewest passes that share a deviation. Two may fail alike at a hard place by chance.
const FEWEST_ALIKE: usize = 3;
/// The share of the passes through a place that is "nearly every" one.
const NEARLY_ALL: f64 = 0.8;
/// What is not written has no exact place: this allows for a semiquaver on either side.
const SAME_PLACE: Quarters = Quarters(0.3);

/// A written note that went wrong, or a flaw.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Slip {
    pub kind: SlipKind,
    pub time: Seconds,
    pub position: Quarters,
    /// The pitch as it is written, or as it would be. None for a noise or clipping.
    pub pitch: Option<u8>,
    /// Index into the score's notes. None for a flaw.
    pub note: Option<usize>,
    /// The chance that it is really there; at least `POSSIBLE_SLIP`.
    pub chance: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SlipKind {
    Wrong,
    Missed,
    Extra,
    Noise,
    Clipping,
}

/// What nearly every pass does alike, and so means: a misprint, an added note, a creaking pedal.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SharedDeviations {
    /// Scores, and indices of their notes.
    notes: BTreeSet<(usize, usize)>,
    /// The positions of shared flaws, in order, by score and extra pitch, or no pitch for noises.
    places: BTreeMap<(usize, Option<u8>), Vec<Quarters>>,
    traces: UsualTraces,
}

impl SharedDeviations {
    pub fn of(passes: &[&Pass]) -> Self {
        let mut notes: BTreeMap<_, usize> = BTreeMap::new();
        let mut places: BTreeMap<_, Vec<(Quarters, usize)>> = BTreeMap::new();
        for (index, pass) in passes.iter().enumerate() {
            for placed in pass
                .notes
                .iter()
                .filter(|placed| matches!(placed.status, Status::Wrong | Status::Missed))
            {
                *notes.entry((pass.score, placed.note)).or_default() += 1;
            }
            // Clipping is measured, not guessed, and is no better for being in every take.
            for flaw in pass.flaws.iter().filter(|flaw| flaw.kind != FlawKind::Clipping) {
                let Slip { pitch, position, .. } = Slip::of_flaw(pass, flaw);
                places.entry((pass.score, pitch)).or_default().push((position, index));
            }
        }
        let is_habit = |alike: usize, score: usize, reaches: &dyn Fn(&Pass) -> bool| {
            let through = passes.iter().filter(|pass| pass.score == score && reaches(pass));
            alike >= FEWEST_ALIKE && alike as f64 >= NEARLY_ALL * through.count() as f64
        };
        notes.retain(|&(score, note), alike| {
            is_habit(*alike, score, &|pass| {
                // A pass in which the note was not checked says nothing either way.
                let found = pass.notes.binary_search_by_key(&note, |placed| placed.note);
                found.is_ok_and(|at| pass.notes[at].status != Status::Unchecked)
            })
        });
        let places = places.into_iter().filter_map(|(key, mut found)| {
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
            let is_shared = |place: &Quarters| {
                let near = found[found.partition_point(|at| at.0 < *place - SAME_PLACE)..].iter();
                let near = near.take_while(|at| at.0 <= *place + SAME_PLACE);
                let alike: BTreeSet<usize> = near.map(|at| at.1).collect();
                is_habit(alike.len(), key.0, &|pass| pass.map.positions().contains(place))
            };
            let shared: Vec<_> = found.iter().map(|at| at.0).filter(is_shared).collect();
            (!shared.is_empty()).then_some((key, shared))
        });
        Self {
            notes: notes.into_keys().collect(),
            places: places.collect(),
            traces: UsualTraces::of(passes),
        }
    }

    fn hold(&self, score: usize, slip: &Slip) -> bool {
        match slip.note {
            Some(note) => self.notes.contains(&(score, note)),
            None if slip.kind == SlipKind::Clipping => false,
            None => self.places.get(&(score, slip.pitch)).is_some_and(|places| {
                let next = places.partition_point(|place| *place < slip.position - SAME_PLACE);
                places.get(next).is_some_and(|place| *place <= slip.position + SAME_PLACE)
            }),
        }
    }
}

impl Slip {
    fn of_flaw(pass: &Pass, flaw: &Flaw) -> Self {
        let (kind, pitch) = match flaw.kind {
            FlawKind::ExtraNote { pitch } => (SlipKind::Extra, Some(pitch)),
            FlawKind::Noise => (SlipKind::Noise, None),
            FlawKind::Clipping => (SlipKind::Clipping, None),
        };
        // One in a lead-in or after the last chord belongs to the nearest bar.
        let Range { start, end } = pass.map.positions();
        let position =
            pass.map.position_at(flaw.time).min(end - Score::SAME_POSITION * 2.0).max(start);
        Self { kind, time: flaw.time, position, pitch, note: None, chance: flaw.chance }
    }

    /// Whether it is sure, and not merely possible. Only a sure slip is counted or worth a splice.
    pub fn is_sure(&self) -> bool {
        self.chance >= SURE_SLIP
    }

    /// What to keep in the take's opinion to be rid of it.
    pub fn dismissal(&self) -> DismissedSlip {
        DismissedSlip { onset: self.time, pitch: self.pitch.unwrap_or(0) }
    }
}

/// The slips and flaws of `pass` in the score's order, less those dismissed and those that are
/// habits. A stand-in's notes were only heard, so against one no note is wrong, missed or extra.
/// Nor is any note of unwritten music extra.
pub fn slips(
    score: &Score,
    pass: &Pass,
    review: &Review,
    deviations: &SharedDeviations,
) -> Vec<Slip> {
    let written = pass.notes.iter().filter_map(|placed| {
        let (kind, chance) = deviations.traces.judge(pass.score, placed);
        let note = score.notes.get(placed.note)?;
        let (time, position, pitch) = (placed.onset, note.start, Some(note.pitch));
        Some(Slip { kind, time, position, pitch, note: Some(placed.note), chance })
    });
    let is_dismissed = |slip: &Slip| {
        review.dismissed_slips.iter().any(|dismissed| {
            dismissed.pitch == slip.dismissal().pitch
                && dismissed.onset.distance(slip.time) <= SAME_SLIP
        })
    };
    let is_unwritten = |slip: &Slip| {
        slip.kind == SlipKind::Extra
            && pass.unwritten.iter().any(|times| times.contains(&slip.time))
    };
    let mut slips: Vec<Slip> = written
        .chain(pass.flaws.iter().map(|flaw| Slip::of_flaw(pass, flaw)))
        .filter(|slip| !(is_unwritten(slip) || score.stand_in && slip.pitch.is_some()))
        .filter(|slip| slip.chance >= POSSIBLE_SLIP)
        .filter(|slip| !is_dismissed(slip) && !deviations.hold(pass.score, slip))
        .collect();
    slips.sort_by(|a, b| a.position.total_cmp(&b.position));
    slips
}
