//! What counts as a slip. Everything else takes its kind and its chance from here.

use std::ops::Range;

use super::deviations::{Agreement, SAME_PLACE, SharedDeviations};
use super::{DismissedSlip, Flaw, FlawKind, POSSIBLE_SLIP, Pass, Review, SURE_SLIP};
use crate::score::{Answer, Score};
use crate::time::{Quarters, Seconds};

/// How far realigning may move a dismissed slip.
const SAME_SLIP: Seconds = Seconds(0.15);

/// A written note that went wrong, or a flaw.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Slip {
    pub kind: SlipKind,
    pub time: Seconds,
    pub position: Quarters,
    /// The pitch as it is written, or as it would be. None for a noise or clipping.
    pub pitch: Option<u8>,
    /// The pitch that was heard instead of a wrong note, if it was clear.
    pub heard: Option<u8>,
    /// Index into the score's notes. None for a flaw.
    pub note: Option<usize>,
    /// The chance that it is really there; at least `POSSIBLE_SLIP`.
    pub chance: f32,
    /// Whether every pass has it, and the user has yet to say if it is a misprint or a mistake.
    pub is_open: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SlipKind {
    Wrong,
    Missed,
    Extra,
    Noise,
    Clipping,
}

impl Slip {
    pub(super) fn of_flaw(pass: &Pass, flaw: &Flaw) -> Self {
        let (kind, pitch) = match flaw.kind {
            FlawKind::ExtraNote { pitch } => (SlipKind::Extra, Some(pitch)),
            FlawKind::Noise => (SlipKind::Noise, None),
            FlawKind::Clipping => (SlipKind::Clipping, None),
        };
        // One in a lead-in or after the last chord belongs to the nearest bar.
        let Range { start, end } = pass.map.positions();
        let position =
            pass.map.position_at(flaw.time).min(end - Score::SAME_POSITION * 2.0).max(start);
        Self {
            kind,
            time: flaw.time,
            position,
            pitch,
            heard: None,
            note: None,
            chance: flaw.chance,
            is_open: false,
        }
    }

    /// Whether it is sure, and not merely possible. Only a sure slip is counted or worth a splice.
    pub fn is_sure(&self) -> bool {
        self.chance >= SURE_SLIP && !self.is_open
    }

    /// What to keep in the score to settle it for every pass; none for a noise or clipping.
    pub fn answer(&self, is_misprint: bool) -> Option<Answer> {
        Some(Answer { position: self.position, pitch: self.pitch?, is_misprint })
    }

    /// Whether it is the same deviation from the score as one at this place and pitch.
    pub fn is_at(&self, position: Quarters, pitch: Option<u8>) -> bool {
        let reach = if self.note.is_some() { Score::SAME_POSITION } else { SAME_PLACE };
        self.pitch == pitch && self.position.distance(position) <= reach
    }

    /// The slip as it stands beside the other passes, and by the user's answer; none if it is meant.
    fn weighed(self, score: &Score, agreement: Option<Agreement>) -> Option<Self> {
        let answer = score.answers.iter().rfind(|it| self.is_at(it.position, Some(it.pitch)));
        match (answer, agreement) {
            (Some(answer), _) => (!answer.is_misprint).then_some(self),
            (None, None) => Some(self),
            // A faint flaw may have been in the one pass too, and gone unheard.
            (None, Some(Agreement::Contradicted)) => {
                (self.note.is_some() || self.is_sure()).then_some(self)
            }
            (None, Some(Agreement::Sure)) => self.pitch.map(|_| Self { is_open: true, ..self }),
            (None, Some(Agreement::Faint)) => None,
        }
    }

    /// What to keep in the take's opinion to be rid of it.
    pub fn dismissal(&self) -> DismissedSlip {
        DismissedSlip { onset: self.time, pitch: self.pitch.unwrap_or(0) }
    }
}

/// The slips and flaws of `pass` in the score's order, less those dismissed and those that are
/// meant. A stand-in's notes were only heard, so against one no note is wrong, missed or extra.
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
        let interval = placed.trace.map(|trace| trace.rival_interval);
        let interval = interval.filter(|interval| *interval != 0 && kind == SlipKind::Wrong);
        let heard = interval.map(|interval| note.pitch.saturating_add_signed(interval));
        Some(Slip {
            kind,
            time,
            position,
            pitch,
            heard,
            note: Some(placed.note),
            chance,
            is_open: false,
        })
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
        .filter(|slip| !is_dismissed(slip))
        .filter_map(|slip| slip.weighed(score, deviations.agreement(pass.score, &slip)))
        .collect();
    slips.sort_by(|a, b| a.position.total_cmp(&b.position));
    slips
}
