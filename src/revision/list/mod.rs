//! Reading a listener's list as people write it: what each line says of its movement and place.

mod columns;
mod cues;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

pub use cues::Cue;
use cues::{cues, pattern, time_through};
use regex_lite::Regex;

use super::Movement;
use crate::score::titles::{is_among, numeral, plain_words};

const MOVEMENT: &str = r"(?:movement|mvmt|movt|mvt|mov|satz|mouvement|movimento)\b\.?";
const ORDINALS: [&str; 8] =
    ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"];
/// The highest Roman numeral that is looked for.
const MOST_MOVEMENTS: usize = 20;

/// A movement as a line names it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Named {
    /// By its number, from 1.
    Number(usize),
    /// By the number of its file, from 1.
    Track(usize),
    /// By its title, which gave this index into the movements.
    Title(usize),
    Last,
}

/// A line that is a remark.
#[derive(Debug, Clone, PartialEq)]
pub struct Line {
    pub written: String,
    /// The movement that it names, or that was last named above it.
    pub movement: Option<Named>,
    /// Whether it names the movement itself.
    pub names_movement: bool,
    pub cues: Vec<Cue>,
    pub time_through: Option<usize>,
}

/// The remarks of a list. A line that only names a movement heads those below it.
pub fn lines(text: &str, movements: &[Movement]) -> Vec<Line> {
    let rows = columns::rows(text);
    let numbers: Vec<_> = rows.iter().map(|row| leading_number(&row.plain)).collect();
    let numbering = Numbering::of(&numbers, movements.len());
    let (mut lines, mut current, mut count) = (Vec::<Line>::new(), None, 0);
    // Whether the last row was a remark, and whether that was a place with no words.
    let (mut follows_remark, mut follows_bare_place) = (false, false);
    for (row, number) in rows.iter().zip(numbers) {
        let (mut named, mut rest) = named_movement(&row.plain, movements, current);
        if let Some(Leading { number, rest: after, is_item }) = number {
            let (own, left) = named_movement(after, movements, current);
            let is_next = number == count + 1 || number == 1;
            let has_place = cues(&left).is_some();
            match numbering {
                _ if own.is_none() && !has_words(after) && number <= movements.len() => {
                    (named, rest) = (Some(Named::Number(number)), left);
                }
                Numbering::Movements if own.is_none() && has_place => {
                    (named, rest) = (Some(Named::Number(number)), left);
                }
                _ if own.is_some()
                    || is_item
                    || is_next && numbering == Numbering::Items
                    || has_place =>
                {
                    (named, rest, count) = (own, left, number);
                }
                _ => {}
            }
        }
        current = named.or(current);
        let found = cues(&rest).map(|(_, cues)| cues).unwrap_or_default();
        if named.is_some() && !has_words(&rest) {
            (follows_remark, follows_bare_place) = (false, false);
            continue;
        }
        let goes_on = follows_bare_place || follows_remark && row.is_indented;
        match lines
            .last_mut()
            .filter(|_| goes_on && found.is_empty() && named.is_none() && number.is_none())
        {
            Some(last) => {
                last.written = format!("{} {}", last.written, row.written);
                last.time_through = last.time_through.or(time_through(&rest));
                follows_bare_place = false;
            }
            None => {
                follows_bare_place = !found.is_empty()
                    && !pattern!("[a-z]{5}").is_match(&rest)
                    && rest.split_whitespace().count() <= 2
                    && rest.ends_with(|c: char| !c.is_alphabetic());
                lines.push(Line {
                    written: row.written.clone(),
                    movement: current,
                    names_movement: named.is_some(),
                    cues: found,
                    time_through: time_through(&rest),
                });
            }
        }
        follows_remark = true;
    }
    lines
}

fn has_words(text: &str) -> bool {
    text.contains(char::is_alphanumeric)
}

/// A number by itself at the start of a line.
#[derive(Clone, Copy)]
struct Leading<'a> {
    number: usize,
    rest: &'a str,
    /// Whether it is written as in a numbered list: "3." or "3)".
    is_item: bool,
}

fn leading_number(line: &str) -> Option<Leading<'_>> {
    let found =
        pattern!(r"^[(#]?(\d{1,3})(?:([.)]+)(?: |$)|\)|[,;/]\s*|: | [·|-] | )").captures(line)?;
    let rest = &line[found[0].len()..];
    // "2 bars before A" and "2 min 31" are places.
    let is_place = cues(line)
        .is_some_and(|(at, all)| at == 0 && !matches!(all[0], Cue::Bars { to: None, .. }));
    let is_ordinal = pattern!(r"^\d+\. ?", MOVEMENT).is_match(line);
    let number = found[1].parse().ok().filter(|_| !is_place && !is_ordinal)?;
    Some(Leading { number, rest, is_item: found.get(2).is_some() })
}

/// What the numbers at the starts of a list's lines are.
#[derive(Clone, Copy, PartialEq)]
enum Numbering {
    Items,
    Movements,
    Bars,
}

impl Numbering {
    fn of(numbers: &[Option<Leading>], movements: usize) -> Self {
        let (mut last, mut counts) = (0, true);
        for (at, Leading { number, .. }) in
            numbers.iter().enumerate().filter_map(|it| Some((it.0, (*it.1)?)))
        {
            // A count may begin again under a heading.
            let restarts = number == 1 && (at == 0 || numbers[at - 1].is_none());
            counts &= number == last + 1 || restarts;
            last = number;
        }
        let fit = numbers.iter().flatten().all(|it| (1..=movements).contains(&it.number));
        match () {
            () if counts => Self::Items,
            () if fit && movements > 1 => Self::Movements,
            () => Self::Bars,
        }
    }
}

fn roman(word: &str) -> Option<usize> {
    (0..MOST_MOVEMENTS)
        .position(|index| numeral(index).eq_ignore_ascii_case(word))
        .map(|index| index + 1)
}

/// The movement that a line names, and the rest of the line.
fn named_movement(
    line: &str,
    movements: &[Movement],
    current: Option<Named>,
) -> (Option<Named>, String) {
    let (numbered, rest) =
        numbered_movement(line).map_or((None, line.into()), |it| (Some(it.0), it.1));
    let head = cues(&rest).map_or(rest.len(), |(at, _)| at);
    let head =
        rest[..head].find([':', '·', ';']).filter(|&at| has_words(&rest[..at])).unwrap_or(head);
    let mut words = plain_words(&rest[..head]);
    words.retain(|word| !is_among(word, "the in at of wav flac opus mp3"));
    let titled = Vec::from_iter((0..movements.len()).filter(|&at| movements[at].has_words(&words)));
    if titled.is_empty()
        || !words.iter().any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2)
    {
        return (numbered, rest);
    }
    let after = match current {
        Some(Named::Title(index)) => index + 1,
        Some(Named::Number(number) | Named::Track(number)) => number,
        _ => 0,
    };
    // Of two movements with one title, a list that goes in order means the next.
    let is_whole_title = |at: &&usize| plain_words(&movements[**at].title).len() == words.len();
    let whole = || titled.iter().filter(is_whole_title);
    let chosen = match titled[..] {
        [only] => Some(only),
        _ => whole().find(|at| **at >= after).or(whole().next_back()).copied(),
    };
    match numbered.or(chosen.map(Named::Title)) {
        Some(named) => (Some(named), rest[head..].into()),
        None => (None, rest),
    }
}

/// A movement that is named by its number, and the line without that.
fn numbered_movement(line: &str) -> Option<(Named, String)> {
    let number = |word: &str| {
        let ordinal = ORDINALS.iter().position(|it| it.eq_ignore_ascii_case(word)).map(|at| at + 1);
        word.parse().ok().or(roman(word)).or(ordinal)
    };
    let before = pattern!(
        r"(?:\b(?:in )?(?:the )?)(?:\b(\d{1,2})(?:st|nd|rd|th|er|e|\.)|\b([a-z]+)\.?) ?",
        MOVEMENT
    );
    let after =
        pattern!(r"\b(?:in )?(?:", MOVEMENT, r"|(track)) ?(?:no\.? ?|#)?(\d{1,2}|[ivx]+)\b");
    let without =
        |found: regex_lite::Match| format!("{} {}", &line[..found.start()], &line[found.end()..]);
    let ordinal = before.captures_iter(line).find_map(|found| {
        let word = found.get(1).or(found.get(2))?.as_str();
        let is_last = is_among(&word.to_lowercase(), "last final");
        Some((
            number(word).map(Named::Number).or(is_last.then_some(Named::Last))?,
            without(found.get(0)?),
        ))
    });
    let cardinal = || {
        let found = after.captures(line)?;
        let is_time = pattern!(r"^[:.']\d").is_match(&line[found.get(0)?.end()..]);
        let named = if found.get(1).is_some() { Named::Track } else { Named::Number };
        Some((named(number(&found[2]).filter(|_| !is_time)?), without(found.get(0)?)))
    };
    let leading = || {
        let found = pattern!(r"^\W*([ivx]+)\b([.,:;/)]| ?[·|-])?").captures(line)?;
        let rest = &line[found[0].len()..];
        // "I think" is no first movement, and nor is "i.e.".
        let is_before_place = cues(rest).is_some_and(|(at, _)| !has_words(&rest[..at]));
        let is_word = found[1].len() == 1
            && !is_before_place
            && has_words(rest)
            && (found.get(2).is_none() || !rest.starts_with(' '));
        Some((Named::Number(roman(&found[1]).filter(|_| !is_word)?), as_place(rest)))
    };
    let bracketed = || {
        let found = pattern!(r"\(((?-i:[IVX]+))\)|\bin ((?-i:II|III|IV))\b").captures(line)?;
        Some((
            Named::Number(roman(found.get(1).or(found.get(2))?.as_str())?),
            without(found.get(0)?),
        ))
    };
    ordinal.or_else(cardinal).or_else(leading).or_else(bracketed)
}

/// What follows a movement's numeral. A bare number there is a bar: "II 45 rushed".
fn as_place(rest: &str) -> String {
    let bare =
        pattern!(r"^\W*(\d{1,4}[a-c]?) [a-z]").captures(rest).filter(|_| cues(rest).is_none());
    bare.and_then(|found| found.get(1))
        .map_or(rest.into(), |bar| format!("bar {}", &rest[bar.start()..]))
}
