//! The sections of a score: the stretches between the places where a route may jump, with names.

use std::ops::Range;

use super::{Route, same};
use crate::score::{JumpKind, Score};
use crate::time::Quarters;

/// The most bars by which a last ending outlasts the others. More make a section of their own.
const LONGER_BARS: usize = 2;
/// The most bars that one of three or more endings has.
const EPISODE_BARS: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub struct Section {
    /// A name with no space in it that no other section of the movement has: "A", "Trio-B".
    pub name: String,
    /// Index into the score's movements.
    pub movement: usize,
    /// Its positions, without its endings.
    pub body: Range<Quarters>,
    /// Its first, second and later endings, if it has any. The last may be empty.
    pub endings: Vec<Range<Quarters>>,
    /// Where its earlier endings go back to.
    pub repeats_from: Quarters,
}

impl Section {
    /// Its positions, with all its endings.
    pub fn span(&self) -> Range<Quarters> {
        self.body.start..self.endings.last().map_or(self.body.end, |ending| ending.end)
    }
}

/// The places at which sections meet, in order, from the score's start to its end.
pub struct Cuts<'a> {
    score: &'a Score,
    list: Vec<Quarters>,
}

impl<'a> Cuts<'a> {
    /// The cuts of the score's signs and titles, and those that `routes` need besides.
    pub fn of(score: &'a Score, routes: &[&Route]) -> Self {
        let titles = score.movements.iter().chain(&score.headings).map(|heading| heading.start);
        let jumps = score.jumps.iter().flat_map(|jump| [jump.from, jump.to]);
        let written = [Quarters(0.0), score.end()].into_iter().chain(titles).chain(jumps);
        let mut list: Vec<Quarters> =
            written.filter(|at| *at <= score.end() + Score::SAME_POSITION).collect();
        list.sort_by(Quarters::total_cmp);
        list.dedup_by(|a, b| same(*a, *b));
        let mut cuts = Self { score, list };
        for leg in routes.iter().flat_map(|route| &route.legs) {
            for position in [leg.start, leg.end] {
                if cuts.index(position).is_none() {
                    cuts.list.insert(cuts.list.partition_point(|cut| *cut < position), position);
                }
            }
        }
        cuts
    }

    /// Index of the nearest cut that no note parts from `position`.
    fn index(&self, position: Quarters) -> Option<usize> {
        let notes_before = |at: Quarters| {
            self.score.notes.partition_point(|note| note.start < at - Score::SAME_POSITION)
        };
        let next = self.list.partition_point(|cut| *cut < position);
        let distance = |index: &usize| self.list[*index].distance(position);
        (next.saturating_sub(1)..self.list.len().min(next + 1))
            .filter(|&index| notes_before(self.list[index]) == notes_before(position))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The pieces that `route` goes through, each as the index of the cut that it begins at.
    pub fn pieces(&self, route: &Route) -> Vec<usize> {
        let legs = route.legs.iter();
        legs.filter_map(|leg| Some(self.index(leg.start)?..self.index(leg.end)?))
            .flatten()
            .collect()
    }

    pub fn piece(&self, index: usize) -> Range<Quarters> {
        self.list[index]..self.list[index + 1]
    }

    /// The sections, in the score's order. Endings go with the section before them, unless the route
    /// that goes through `pieces` plays one without the other.
    pub fn sections(&self, pieces: &[usize]) -> Vec<Section> {
        let (mut sections, mut index) = (Vec::new(), 0);
        while index + 1 < self.list.len() {
            let body = self.piece(index);
            let (endings, repeats_from) =
                self.endings(index, pieces).unwrap_or((Vec::new(), body.start));
            index += 1 + endings.iter().filter(|ending| ending.start < ending.end).count();
            let movement = self.score.movement_index(body.start);
            sections.push(Section { name: String::new(), movement, body, endings, repeats_from });
        }
        for movement in sections.chunk_by_mut(|a, b| a.movement == b.movement) {
            name(movement, self.score);
        }
        sections
    }

    /// The endings after the piece at `body`, and where they go back to.
    fn endings(&self, body: usize, pieces: &[usize]) -> Option<(Vec<Range<Quarters>>, Quarters)> {
        let (score, first) = (self.score, body + 1);
        let leaving = |kind, index: usize| {
            let from = self.list.get(index).copied();
            score
                .jumps
                .iter()
                .filter(move |it| it.kind == kind && from.is_some_and(|at| same(at, it.from)))
        };
        let repeat = leaving(JumpKind::Repeat, first + 1).next()?;
        let targets: Vec<_> =
            leaving(JumpKind::Ending, first).map(|jump| self.index(jump.to)).collect();
        let last = first + targets.len();
        if targets.is_empty() || !(first + 1..=last).all(|cut| targets.contains(&Some(cut))) {
            return None;
        }
        let mut endings: Vec<_> = (first..last).map(|index| self.piece(index)).collect();
        let longest = endings.iter().map(|ending| score.bars_in(ending.clone()).len()).max()?;
        // The episodes of a rondo are sometimes written as endings.
        if targets.len() > 1 && longest > score.bars_in(self.piece(body)).len().min(EPISODE_BARS) {
            return None;
        }
        // What others jump to, or has a title, is no part of this section.
        let start = self.list[last];
        let is_entered =
            score.jumps.iter().any(|it| it.kind != JumpKind::Ending && same(it.to, start))
                || score.movements.iter().chain(&score.headings).any(|it| same(it.start, start));
        let is_short = last + 1 < self.list.len()
            && !is_entered
            && score.bars_in(self.piece(last)).len() <= longest + LONGER_BARS;
        endings.push(if is_short { self.piece(last) } else { start..start });
        let own = first..last + usize::from(is_short);
        let is_kept_together = pieces.iter().enumerate().all(|(at, piece)| {
            let has_ending = !is_short || pieces.get(at + 1).is_some_and(|next| own.contains(next));
            let has_body = at > 0 && pieces[at - 1] == body;
            (*piece != body || has_ending) && (!own.contains(piece) || has_body)
        });
        is_kept_together.then_some((endings, repeat.to))
    }
}

/// Names the sections of one movement: by letters, and under a heading by that.
fn name(sections: &mut [Section], score: &Score) {
    let start = sections[0].body.start - Score::SAME_POSITION;
    // A leap to the very start of a movement is the way out of the one before.
    let earliest_coda = sections[0].body.start + Score::SAME_POSITION;
    let heading = |section: &Section| {
        let begun = |at: Quarters| start < at && at < section.body.start + Score::SAME_POSITION;
        let leap = score
            .jumps
            .iter()
            .filter(|it| it.kind == JumpKind::ToCoda && it.to > earliest_coda)
            .map(|it| (it.to, "Coda"));
        let titles = score.headings.iter().map(|it| (it.start, it.name.as_str()));
        leap.chain(titles).filter(|it| begun(it.0)).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let mut stems: Vec<String> = Vec::new();
    for run in sections.chunk_by_mut(|a, b| heading(a) == heading(b)) {
        let title = heading(&run[0]).map(|heading| short_name(heading.1));
        let stem = title.map(|title| {
            let mut stems_to_try = (2..).map(|nth| format!("{title}{nth}"));
            let is_free = |stem: &String| !stems.iter().any(|it| it.eq_ignore_ascii_case(stem));
            if is_free(&title) {
                title.clone()
            } else {
                stems_to_try.find(is_free).unwrap_or_default()
            }
        });
        let is_alone = run.len() == 1;
        for (index, section) in run.iter_mut().enumerate() {
            section.name = match &stem {
                Some(stem) if is_alone => stem.clone(),
                Some(stem) => format!("{stem}-{}", letters(index)),
                None => letters(index),
            };
        }
        stems.extend(stem);
    }
}

/// A heading as one word: "Trio II" gives "Trio2", and "Var. 3: Adagio" gives "Var3".
fn short_name(heading: &str) -> String {
    const NUMERALS: [&str; 5] = ["I", "II", "III", "IV", "V"];
    let mut words = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    // A title may begin with "Quasi" or the like, but its name has at least three letters.
    let first = words.find(|word| word.chars().count() > 2 && !word.eq_ignore_ascii_case("quasi"));
    let count =
        words.next().map(|word| match NUMERALS.iter().position(|numeral| *numeral == word) {
            Some(index) => (index + 1).to_string(),
            None => word.chars().take_while(char::is_ascii_digit).collect(),
        });
    format!("{}{}", first.unwrap_or("Part"), count.unwrap_or_default())
}

/// "A" to "Z", and then "AA", "AB" and so on.
fn letters(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 { last.into() } else { format!("{}{last}", letters(index / 26 - 1)) }
}
