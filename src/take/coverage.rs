//! How well the passes cover each bar of a score, and so which bars still need a take.

use std::ops::Range;

use super::{Check, Material, Slip, Standing, joined};
use crate::score::Score;
use crate::text::bars;
use crate::time::Quarters;

/// The passes through each bar of one score.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Coverage {
    pub bars: Vec<BarCoverage>,
    /// The deviations of every pass that the user has yet to answer for, each once, in order.
    pub questions: Vec<Slip>,
    /// For each bar, the number of passes of each standing.
    counts: Vec<[u32; Standing::ALL.len()]>,
}

/// The passes through one bar.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct BarCoverage {
    pub passes: u32,
    /// How many hold all of the bar, and are marked good or were checked with no slip found.
    pub clean: u32,
    /// How the best of them stands.
    pub best: Option<Standing>,
    /// Whether no note begins in the bar, so that no pass need hold it.
    pub is_rest: bool,
}

impl BarCoverage {
    /// Whether the bar must be played again: it has notes and no pass, or only faulty ones.
    pub fn needs_take(&self) -> bool {
        self.best.map_or(!self.is_rest, Standing::is_faulty)
    }

    /// Whether only the user's ears can tell if a pass of the bar will do.
    pub fn needs_hearing(&self) -> bool {
        self.clean == 0 && self.passes > 0 && !self.needs_take()
    }
}

impl Material {
    /// How well the takes that are not hidden cover a score.
    pub fn coverage(&self, id: usize) -> Coverage {
        let checks = self.takes.iter().filter(|take| !take.hidden).flat_map(|take| {
            let own = take.alignment.passes.iter().filter(|pass| pass.score == id);
            own.map(|pass| take.check(&self.scores[id], pass))
        });
        Coverage::of(&self.scores[id], &checks.collect::<Vec<_>>())
    }
}

impl Coverage {
    /// Counts the passes through `score` that `checks` are of.
    pub fn of<'a>(score: &Score, checks: impl IntoIterator<Item = &'a Check>) -> Self {
        let checks = Vec::from_iter(checks);
        let mut bars =
            vec![BarCoverage { is_rest: true, ..BarCoverage::default() }; score.bars.len()];
        let present = score.notes.iter().filter(|note| !score.parts[note.part].absent);
        for note in present.filter(|note| !note.is_optional) {
            bars[score.bar_index(note.start)].is_rest = false;
        }
        let counts = vec![Default::default(); bars.len()];
        let mut coverage = Self { bars, questions: Vec::new(), counts };
        coverage.change(&[], &checks, checks.iter().copied());
        coverage
    }

    /// Counts the `new` passes in place of those that are `gone`, which leaves `all`.
    pub fn change<'a>(
        &mut self,
        gone: &[&Check],
        new: &[&Check],
        all: impl Iterator<Item = &'a Check>,
    ) {
        for (checks, step) in [(gone, -1), (new, 1)] {
            for checked in checks.iter().flat_map(|check| &check.bars) {
                let count = &mut self.counts[checked.index][checked.standing as usize];
                *count = count.saturating_add_signed(step);
            }
        }
        for (bar, counts) in self.bars.iter_mut().zip(&self.counts) {
            let found = || Standing::ALL.into_iter().zip(counts).filter(|found| *found.1 > 0);
            bar.passes = counts.iter().sum();
            bar.clean = found().filter(|found| found.0.is_clean()).map(|found| found.1).sum();
            bar.best = found().next().map(|found| found.0);
        }
        if gone.iter().chain(new).flat_map(|check| &check.slips).any(|slip| slip.is_open) {
            self.questions.clear();
            for slip in all.flat_map(|check| &check.slips).filter(|slip| slip.is_open) {
                if !self.questions.iter().any(|asked| slip.is_at(asked.position, asked.pitch)) {
                    self.questions.push(*slip);
                }
            }
            self.questions.sort_by(|a, b| a.position.total_cmp(&b.position));
        }
    }

    /// The stretches that must be played again, or with none, those that need hearing.
    pub fn gaps(&self, score: &Score) -> Vec<Range<Quarters>> {
        let gaps = self.spans(score, BarCoverage::needs_take);
        if gaps.is_empty() { self.spans(score, BarCoverage::needs_hearing) } else { gaps }
    }

    pub fn is_all_marked_good(&self) -> bool {
        self.bars.iter().all(|bar| bar.best.map_or(bar.is_rest, |it| it == Standing::MarkedGood))
    }

    /// What is left to do, as in "No clean pass yet in bars 7, 21–32. Not checked: bar 9". Each
    /// sentence names at most `most_named` stretches.
    pub fn words(&self, score: &Score, most_named: usize) -> String {
        let tell = |opening: &str, spans: Vec<Range<Quarters>>| {
            let named = spans.iter().take(most_named).map(|span| score.bars_label(span.clone()));
            let named = bars(named.collect::<Vec<_>>().join(", "));
            (!spans.is_empty()).then(|| match spans.len().saturating_sub(most_named) {
                0 => format!("{opening} {named}"),
                more => format!("{opening} {named} and {more} more"),
            })
        };
        let at_best = |standing| self.spans(score, |bar| bar.best == Some(standing));
        let sentences = [
            tell("No clean pass yet in", self.spans(score, BarCoverage::needs_take)),
            match tell("Not checked:", at_best(Standing::NotChecked)) {
                Some(_) if score.stand_in => Some(
                    "With no written score, wrong notes go unnoticed: mark them yourself".into(),
                ),
                told => told,
            },
            tell("Possible slips:", at_best(Standing::PossibleSlip)),
            tell("Misprint or mistake? Every pass departs from the score in", self.asked(score)),
        ];
        match sentences.into_iter().flatten().collect::<Vec<_>>().join(". ") {
            told if !told.is_empty() => told,
            _ if self.is_all_marked_good() => "Every bar is marked good".into(),
            _ => "Every bar has a pass in which no slip was found, or one marked good".into(),
        }
    }

    /// The stretches of whole bars that have an open question.
    pub fn asked(&self, score: &Score) -> Vec<Range<Quarters>> {
        let bars = self.questions.iter().map(|slip| score.bar_at(slip.position));
        joined(bars.map(|bar| bar.start..bar.end()))
    }

    /// The stretches of whole bars for which `holds` is true.
    fn spans(&self, score: &Score, holds: impl Fn(&BarCoverage) -> bool) -> Vec<Range<Quarters>> {
        let bars = score.bars.iter().zip(&self.bars).filter(|(_, coverage)| holds(coverage));
        joined(bars.map(|(bar, _)| bar.start..bar.end()))
    }
}
