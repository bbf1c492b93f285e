//! How well the passes cover each bar of the shown score.

use std::ops::Range;

use super::lanes::joined;
use crate::editor::Editor;
use crate::take::Standing;
use crate::time::Quarters;

/// The passes through one bar.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Coverage {
    pub passes: u32,
    /// Those that hold all of it, and are marked good or were checked with no slip found.
    pub clean: u32,
    /// How the best of them stands.
    pub best: Option<Standing>,
}

impl Coverage {
    pub(in crate::editor) fn add(&mut self, standing: Standing) {
        self.passes += 1;
        self.clean += u32::from(standing.is_clean());
        self.best = Some(self.best.map_or(standing, |best| best.min(standing)));
    }

    /// Whether the bar must be played again: it has no pass, or only faulty ones.
    pub fn is_gap(&self) -> bool {
        self.best.is_none_or(Standing::is_faulty)
    }

    /// Whether only the user's ears can tell if a pass of it will do.
    pub fn needs_hearing(&self) -> bool {
        self.clean == 0 && !self.is_gap()
    }
}

impl Editor {
    /// One for each bar of the shown score.
    pub fn coverage(&self) -> &[Coverage] {
        &self.lanes.coverage
    }

    /// The stretches that must be played again, or with none, those that need hearing.
    pub fn gaps(&self) -> Vec<Range<Quarters>> {
        let gaps = self.bars_where(Coverage::is_gap);
        if gaps.is_empty() { self.bars_where(Coverage::needs_hearing) } else { gaps }
    }

    /// As in "No clean pass yet in bars 7, 21–32. Not checked: bar 9".
    pub fn gaps_told(&self) -> String {
        /// More would not fit a line.
        const NAMED: usize = 12;
        let Some(score) = self.score() else { return String::new() };
        let tell = |opening: &str, spans: Vec<Range<Quarters>>| {
            let named = spans.iter().take(NAMED).map(|span| score.bars_label(span.clone()));
            let named = named.collect::<Vec<_>>().join(", ");
            let bars = if named.contains(['–', ',']) { "bars" } else { "bar" };
            (!spans.is_empty()).then(|| match spans.len().saturating_sub(NAMED) {
                0 => format!("{opening} {bars} {named}"),
                more => format!("{opening} {bars} {named} and {more} more"),
            })
        };
        let at_best = |standing| self.bars_where(|bar| bar.best == Some(standing));
        let unchecked = tell("Not checked:", at_best(Standing::NotChecked));
        let sentences = [
            tell("No clean pass yet in", self.bars_where(Coverage::is_gap)),
            match unchecked {
                Some(_) if score.stand_in => Some(
                    "With no written score, wrong notes go unnoticed: mark them yourself".into(),
                ),
                told => told,
            },
            tell("Possible slips:", at_best(Standing::PossibleSlip)),
        ];
        match sentences.into_iter().flatten().collect::<Vec<_>>().join(". ") {
            told if !told.is_empty() => told,
            _ if self.is_all_marked_good() => "Every bar is marked good".into(),
            _ => "Every bar has a pass in which no slip was found, or one marked good".into(),
        }
    }

    pub fn is_all_marked_good(&self) -> bool {
        self.coverage().iter().all(|bar| bar.best == Some(Standing::MarkedGood))
    }

    fn bars_where(&self, holds: impl Fn(&Coverage) -> bool) -> Vec<Range<Quarters>> {
        let bars = self.score().into_iter().flat_map(|score| &score.bars).zip(self.coverage());
        joined(bars.filter(|(_, coverage)| holds(coverage)).map(|(bar, _)| bar.start..bar.end()))
    }
}
