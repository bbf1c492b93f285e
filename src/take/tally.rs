//! A stretch of a checked pass summed up, in counts, states and words.

use super::check::BarCheck;
use super::{Slip, Verdict};
use crate::text::count;

/// What Attacca's own check found, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Finding {
    NoneFound,
    PossibleSlip,
    NotChecked,
    Slip,
}

impl Finding {
    pub fn of(has_sure: bool, has_possible: bool, is_checked: bool) -> Self {
        match (has_sure, is_checked, has_possible) {
            (true, ..) => Self::Slip,
            (_, false, _) => Self::NotChecked,
            (.., true) => Self::PossibleSlip,
            _ => Self::NoneFound,
        }
    }

    /// Its name in tables.
    pub fn key(self) -> &'static str {
        match self {
            Self::NoneFound => "none_found",
            Self::PossibleSlip => "possible_slip",
            Self::NotChecked => "not_checked",
            Self::Slip => "slip",
        }
    }
}

/// How a pass stands as the source of some bars, with the user's marks. From best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    MarkedGood,
    NoneFound,
    PossibleSlip,
    NotChecked,
    /// The pass lacks some of the notes.
    Partial,
    Slip,
    MarkedBad,
}

impl Standing {
    pub const ALL: [Self; 7] = {
        use Standing::*;
        [MarkedGood, NoneFound, PossibleSlip, NotChecked, Partial, Slip, MarkedBad]
    };

    /// Whether the pass is a clean one: whole, and marked good or checked with no slip found.
    pub fn is_clean(self) -> bool {
        self <= Self::NoneFound
    }

    /// Whether it is certain that the pass will not do.
    pub fn is_faulty(self) -> bool {
        self >= Self::Partial
    }
}

/// The slips and the bars of a stretch of a pass, counted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tally {
    /// The sure slips and the possible ones, flaws included.
    pub sure: usize,
    pub possible: usize,
    /// The sure slips that are wrong or missed notes.
    pub sure_notes: usize,
    /// All the bars, and those not checked, marked good and marked bad.
    pub bars: usize,
    pub unchecked: usize,
    pub good: usize,
    pub bad: usize,
    /// The pass holds every note of the stretch.
    pub is_whole: bool,
}

impl Tally {
    pub(super) fn of(slips: &[Slip], bars: &[BarCheck], is_whole: bool) -> Self {
        let sure = slips.iter().filter(|slip| slip.is_sure()).count();
        let marked = |verdict| bars.iter().filter(|bar| bar.verdict == Some(verdict)).count();
        Self {
            sure,
            possible: slips.len() - sure,
            sure_notes: slips.iter().filter(|slip| slip.is_sure() && slip.note.is_some()).count(),
            bars: bars.len(),
            unchecked: bars.iter().filter(|bar| bar.obstacle.is_some()).count(),
            good: marked(Verdict::Good),
            bad: marked(Verdict::Bad),
            is_whole,
        }
    }

    /// The worst that was found in any of the bars.
    pub fn finding(&self) -> Finding {
        Finding::of(self.sure > 0, self.possible > 0, self.bars > 0 && self.unchecked == 0)
    }

    /// How the stretch stands. The user's word counts before Attacca's.
    pub fn standing(&self) -> Standing {
        match self.finding() {
            _ if self.bad > 0 => Standing::MarkedBad,
            _ if self.is_whole && self.bars > 0 && self.good == self.bars => Standing::MarkedGood,
            Finding::Slip => Standing::Slip,
            _ if !self.is_whole => Standing::Partial,
            Finding::NotChecked => Standing::NotChecked,
            Finding::PossibleSlip => Standing::PossibleSlip,
            Finding::NoneFound => Standing::NoneFound,
        }
    }

    /// Each thing that there is to say, the worst first, as in "2 slips" and "1 bar not checked".
    pub fn phrases(&self) -> Vec<(Finding, String)> {
        let unchecked = match self.unchecked {
            all if all == self.bars => Some("not checked".into()),
            0 => None,
            some => Some(format!("{} not checked", count(some, "bar", "bars"))),
        };
        let some = |number, one, many| (number > 0).then(|| count(number, one, many));
        let is_clear = self.finding() == Finding::NoneFound;
        let phrases = [
            (Finding::Slip, some(self.sure, "slip", "slips")),
            (Finding::NotChecked, unchecked),
            (Finding::PossibleSlip, some(self.possible, "possible slip", "possible slips")),
            (Finding::NoneFound, is_clear.then(|| "no slip found".into())),
        ];
        phrases.into_iter().filter_map(|(finding, words)| Some((finding, words?))).collect()
    }

    /// All the phrases on one line.
    pub fn words(&self) -> String {
        self.phrases().into_iter().map(|phrase| phrase.1).collect::<Vec<_>>().join(", ")
    }
}
