//! The movements of a project, by the names that a listener has for them.

use std::ops::Range;

use super::Passage;
use crate::score::Score;
use crate::score::titles::{dance, leading_numeral, numeral, plain_words};
use crate::time::Quarters;

/// A score of one movement, or one of the movements that a score holds.
#[derive(Debug, Clone, PartialEq)]
pub struct Movement {
    /// Index into the project's scores.
    pub score: usize,
    pub span: Range<Quarters>,
    /// Its Roman numeral: that of its title if all have their own, or else its place.
    pub numeral: String,
    /// Its title, without the numeral.
    pub title: String,
}

impl Movement {
    /// The movements of `scores`, which are in their order.
    pub fn all_of<'a>(scores: impl Iterator<Item = (usize, &'a Score)>) -> Vec<Self> {
        let mut all = Vec::new();
        for (id, score) in scores {
            for (index, span) in score.movement_spans().into_iter().enumerate() {
                let name = score.movements.get(index).map_or(&score.name, |it| &it.name);
                // A file's title may come before the movement's: "Sonata: II. Andante".
                let own = name.split([':', ',', '–']).find_map(|part| {
                    let numeral = leading_numeral(part)?;
                    let rest = part.trim_start().strip_prefix(numeral)?;
                    (rest.is_empty() || rest.starts_with('.') || numeral != "I").then_some(numeral)
                });
                let title = name.trim_start_matches(own.unwrap_or_default());
                let title = title.trim_start_matches(|c: char| !c.is_alphanumeric()).to_owned();
                all.push(Self { score: id, span, numeral: own.unwrap_or_default().into(), title });
            }
        }
        let is_own =
            |it: &Self| all.iter().filter(|other| other.numeral == it.numeral).count() == 1;
        if !all.iter().all(|it| !it.numeral.is_empty() && is_own(it)) {
            all.iter_mut().enumerate().for_each(|(index, it)| it.numeral = numeral(index));
        }
        all
    }

    /// The numeral and the title, as in "II. Andante".
    pub fn name(&self) -> String {
        match self.title.as_str() {
            "" => self.numeral.clone(),
            title => format!("{}. {title}", self.numeral),
        }
    }

    /// Whether a passage begins in this movement.
    pub(super) fn holds(&self, passage: &Passage) -> bool {
        self.score == passage.score && self.span.contains(&passage.position)
    }

    /// The `bars` of a passage after the numeral of its movement, if there are several.
    pub fn prefixed(all: &[Self], passage: &Passage, bars: String) -> String {
        match all.iter().find(|it| it.holds(passage) && all.len() > 1) {
            Some(own) => {
                format!("{}, {}", own.numeral, bars.replace(&format!(" ({})", own.numeral), ""))
            }
            None => bars,
        }
    }

    /// Whether it is the movement with this number, from 1.
    pub(super) fn has_number(&self, number: usize) -> bool {
        number.checked_sub(1).is_some_and(|index| self.numeral == numeral(index))
    }

    /// Whether each of `words` is in the title, in any spelling of a dance.
    pub(super) fn has_words(&self, words: &[String]) -> bool {
        let own = plain_words(&self.title);
        let is_same = |a: &String, b: &String| a == b || dance(a).is_some() && dance(a) == dance(b);
        words.iter().all(|word| own.iter().any(|other| is_same(word, other)))
    }
}
