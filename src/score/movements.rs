//! The movements of a file: finding where they begin, and naming them.

use std::ops::Range;

use super::titles::{Title, TitleKind, leading_numeral, numeral};
use super::{Heading, Score};
use crate::time::{Quarters, Seconds};

/// A silence between notes that is long for a rest, at the marked tempo.
const PAUSE: Seconds = Seconds(1.5);
/// A silence that few movements have within them.
const LONG_PAUSE: Seconds = Seconds(4.0);
/// The most by which a release in a MIDI file overlaps what follows.
const OVERLAP: Quarters = Quarters(0.1);

/// The fewest bars of a first movement. A title after one bar stands after a pickup.
const FEWEST_BARS: usize = 2;

/// What a file shows at the start of a bar, beyond its notes, number and metre.
#[derive(Debug, Clone, Default)]
pub struct Seam {
    pub titles: Vec<Title>,
    pub has_final_bar_line: bool,
    /// Whether it has a thin double bar line, which says that the music goes on.
    pub has_double_bar_line: bool,
    pub ends_repeat: bool,
    /// Whether a MIDI file sets another tempo here, as it does for want of words.
    pub changes_tempo: bool,
}

/// A bar with which a movement seems to begin.
#[derive(Debug, Clone)]
pub struct Opening {
    pub heading: Heading,
    pub certainty: Certainty,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// It has the title of a trio or the like, and only its bar numbers start afresh.
    Section,
    /// One sign, or several that a change within a movement may have too.
    Likely,
    Clear,
    Titled,
}

impl Seam {
    fn has(&self, kind: TitleKind) -> bool {
        self.titles.iter().any(|title| title.kind == kind)
    }

    /// Whether a movement begins with the bar at `index`. The last note before it began at `struck`,
    /// those notes sound until `released`, and the first note from there on begins at `next`.
    fn certainty(
        &self,
        score: &Score,
        index: usize,
        (struck, released, next): (Quarters, Quarters, Quarters),
    ) -> Option<Certainty> {
        let (before, bar) = (&score.bars[index - 1], &score.bars[index]);
        let restarts = restarts(score, index);
        if self.titles.iter().any(Title::is_of_section) && !self.has(TitleKind::Movement) {
            return restarts.then_some(Certainty::Section);
        }
        let is_held_over = released > bar.start + OVERLAP;
        let stops = !is_held_over
            && (self.ends_repeat
                || released < bar.start - OVERLAP
                || struck <= before.start + before.length * 0.5);
        let pause = score.marked_duration(released.min(next)..next);
        let (has_tempo, changes_metre) = (self.has(TitleKind::Tempo), bar.metre != before.metre);
        let is_closed = self.has_final_bar_line || restarts;
        let is_titled = self.has(TitleKind::Movement)
            || self.has(TitleKind::Numeral) && (has_tempo || is_closed);
        let is_parted = self.has_double_bar_line || changes_metre || stops;
        if is_titled && (is_closed || is_parted && !is_held_over) {
            return Some(Certainty::Titled);
        }
        if restarts || self.has_final_bar_line && has_tempo {
            return Some(Certainty::Clear);
        }
        let is_new_music = has_tempo && changes_metre && stops && !self.has_double_bar_line
            || self.changes_tempo && pause >= if changes_metre { PAUSE } else { LONG_PAUSE };
        (self.has_final_bar_line || is_new_music).then_some(Certainty::Likely)
    }

    fn name(&self) -> String {
        let mut titles: Vec<&Title> = self.titles.iter().collect();
        titles.sort_by_key(|title| title.kind);
        titles.dedup_by_key(|title| title.kind);
        // A numeral wants a name beside it.
        let count = 1 + usize::from(self.has(TitleKind::Numeral));
        let texts: Vec<&str> = titles.iter().take(count).map(|it| it.text.as_str()).collect();
        texts.join(". ")
    }
}

/// Whether the bars are counted afresh from the one at `index`.
fn restarts(score: &Score, index: usize) -> bool {
    let count = |index: usize| score.bars.get(index)?.number.parse::<u32>().ok();
    let last_count = index.checked_sub(1).and_then(|last| {
        score.bars[last].number.trim_end_matches(char::is_alphabetic).parse::<u32>().ok()
    });
    // Some programs number every uncounted bar 0, so the bar after it has a say.
    count(index).is_some_and(|it| it <= 1) && last_count > Some(1) && count(index + 1) <= Some(2)
}

/// The bars with which movements seem to begin, the first bar among them. `seams` has one for each
/// bar. Every movement has notes.
pub fn openings(score: &Score, seams: &[Seam]) -> Vec<Opening> {
    let opening = |index: usize, certainty| Opening {
        heading: Heading { start: score.bars[index].start, name: seams[index].name() },
        certainty,
    };
    let mut openings = vec![opening(0, Certainty::Titled)];
    let mut notes = score.notes.iter().peekable();
    let (mut struck, mut released) = (None, Quarters(0.0));
    for (index, bar) in score.bars.iter().enumerate().skip(FEWEST_BARS) {
        while let Some(note) = notes.next_if(|it| it.start < bar.start - Score::SAME_POSITION) {
            (struck, released) = (Some(note.start), released.max(note.end()));
        }
        let (Some(last), Some(next)) = (struck, notes.peek()) else { continue };
        if let Some(certainty) = seams[index].certainty(score, index, (last, released, next.start))
        {
            openings.push(opening(index, certainty));
            struck = None;
        }
    }
    // A file that counts the bars of its movements afresh does so for all of them.
    let restarts = |it: &Opening| restarts(score, score.bar_index(it.heading.start));
    if openings.iter().any(|it| it.certainty > Certainty::Section && restarts(it)) {
        openings.retain(|it| it.certainty == Certainty::Titled || restarts(it));
    }
    openings
}

impl Score {
    /// Keeps the movements that begin at `openings`, and the titles of sections among `seams`.
    pub(super) fn set_form(&mut self, openings: Vec<Opening>, seams: &[Seam]) {
        self.movements = openings.into_iter().map(|opening| opening.heading).collect();
        if self.movements.len() < 2 {
            self.movements.clear();
        }
        let headings = self.bars.iter().zip(seams).filter_map(|(bar, seam)| {
            let title = seam.titles.iter().find(|title| title.is_of_section())?;
            Some(Heading { start: bar.start, name: title.text.clone() })
        });
        self.headings = headings.collect();
    }

    /// The positions of each movement. A score of one movement has one span.
    pub(crate) fn movement_spans(&self) -> Vec<Range<Quarters>> {
        let later = self.movements.iter().skip(1).map(|movement| movement.start);
        let bounds: Vec<_> = [Quarters(0.0)].into_iter().chain(later).chain([self.end()]).collect();
        bounds.windows(2).map(|two| two[0]..two[1]).collect()
    }

    /// Index of the movement that holds `position`.
    pub(crate) fn movement_index(&self, position: Quarters) -> usize {
        let begun = |movement: &Heading| movement.start <= position + Self::SAME_POSITION;
        self.movements.partition_point(begun).saturating_sub(1)
    }

    /// The numeral of the movement at `index`: its title's, if all have their own, or else its place.
    pub(crate) fn movement_numeral(&self, index: usize) -> String {
        let own = |at: usize| leading_numeral(&self.movements.get(at)?.name);
        let is_distinct = |at: usize| own(at).is_some() && (0..at).all(|it| own(it) != own(at));
        let is_numbered = (0..self.movements.len()).all(is_distinct);
        own(index).filter(|_| is_numbered).map_or_else(|| numeral(index), String::from)
    }

    /// The numeral and the title of the movement at `index`, as in "III. Menuetto".
    pub(crate) fn movement_title(&self, index: usize) -> String {
        let name = self.movements.get(index).map_or("", |movement| &movement.name);
        let bare = name.trim_start_matches(leading_numeral(name).unwrap_or_default());
        match bare.trim_start_matches(|c: char| !c.is_alphanumeric()) {
            "" => self.movement_numeral(index),
            bare => format!("{}. {bare}", self.movement_numeral(index)),
        }
    }

    /// Whether a later movement counts its bars afresh, so that a number alone names no bar.
    pub(crate) fn numbers_restart(&self) -> bool {
        let is_first = |it: &Heading| matches!(&*self.bar_at(it.start).number, "0" | "1");
        self.movements.iter().skip(1).any(is_first)
    }
}
