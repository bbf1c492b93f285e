//! Music that the score lacks: where it stands, and what to call it.

use std::ops::Range;

use super::{Comp, Stretch};
use crate::score::Score;
use crate::take::{Material, Pass};
use crate::time::{Quarters, Seconds};

/// A cadenza, a lead-in or an ending that is not in the score.
#[derive(Debug, Clone, PartialEq)]
pub struct Unwritten {
    pub times: Range<Seconds>,
    /// Where the pass has it; empty for music before or after all of the pass.
    pub span: Range<Quarters>,
    pub place: Placing,
}

/// Where unwritten music lies against its pass's chords.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Placing {
    Before,
    Within,
    After,
}

pub(super) fn middle(times: &Range<Seconds>) -> Seconds {
    (times.start + times.end) * 0.5
}

impl Unwritten {
    pub fn of(pass: &Pass) -> impl Iterator<Item = Self> + '_ {
        let (own, covered) = (pass.map.times(), pass.map.positions());
        pass.unwritten.iter().map(move |times| {
            let at = |time| pass.map.position_at(time).within(&covered);
            let (place, span) = match middle(times) {
                time if time < own.start => (Placing::Before, covered.start..covered.start),
                time if time >= own.end => (Placing::After, covered.end..covered.end),
                _ => (Placing::Within, at(times.start)..at(times.end)),
            };
            Self { times: times.clone(), span, place }
        })
    }

    /// The unwritten music that a comp holds, each with the stretch that it belongs to.
    pub fn in_comp(
        comp: &Comp,
        material: &Material,
        stretches: &[Stretch],
    ) -> Vec<(Stretch, Self)> {
        let held = stretches.iter().filter_map(|stretch| {
            let pass = material.take(stretch.take).ok()?.alignment.passes.get(stretch.pass)?;
            let times = comp.clips[stretch.clip].times();
            let heard = Self::of(pass).filter(move |music| times.contains(&middle(&music.times)));
            Some(heard.map(|music| (stretch.clone(), music)))
        });
        held.flatten().collect()
    }

    pub fn duration(&self) -> Seconds {
        self.times.end - self.times.start
    }

    /// A position in the bar that it is named after.
    pub fn position(&self) -> Quarters {
        match self.place {
            Placing::After => self.span.end - Score::SAME_POSITION * 2.0,
            _ => (self.span.start + self.span.end) * 0.5,
        }
    }

    /// Its length and place, as in "12 s of unwritten music in bar 23".
    pub fn words(&self, score: &Score) -> String {
        format!("{} of unwritten music {}", self.length_words(), self.place_words(score))
    }

    /// Its length, as in "12 s".
    pub fn length_words(&self) -> String {
        format!("{:.0} s", self.duration().0.max(1.0))
    }

    /// Its place, as in "in bar 23".
    pub fn place_words(&self, score: &Score) -> String {
        let word = match self.place {
            Placing::Before => "before",
            Placing::Within => "in",
            Placing::After => "after",
        };
        format!("{word} bar {}", score.bar_at(self.position()).number)
    }
}
