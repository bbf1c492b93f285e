//! The ways in which people name a place: by a time, by bars, or by a rehearsal mark.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use crate::time::Seconds;

/// Makes a pattern that is compiled once, and that ignores case.
macro_rules! pattern {
    ($($part:expr),+) => {{
        static PATTERN: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(&["(?i)", $($part),+].concat()).expect("a valid pattern"));
        &*PATTERN
    }};
}
pub(super) use pattern;

/// What stands between the two ends of a range.
const TO: &str = r"\s*(?:-+|to\b|till\b|until\b|bis\b|à)\s*";
const BAR_WORDS: &str = "bars?|measures?|meas|takte?|mesures?|mes|battuta|battute|batt|mm|bb";
/// The number of a bar, perhaps with a letter or a beat.
const BAR: &str = r"(\d{1,4}[a-c]?)(?:[./](\d)|,?\s*beat\s*(\d{1,2}))?\b";

/// A place as a line names it.
#[derive(Debug, Clone, PartialEq)]
pub enum Cue {
    Time {
        from: Seconds,
        to: Option<Seconds>,
        /// Whether it is written with hours, and no seconds.
        is_in_minutes: bool,
    },
    /// Bars as `Score::find` reads them, such as "45" or "45.3".
    Bars {
        from: String,
        to: Option<String>,
    },
    /// A rehearsal mark, and so many bars after it or before it.
    Mark {
        name: String,
        bars_after: isize,
    },
    Opening,
    Ending,
}

/// What a bare number or a time with a full stop would be, where the text has got to.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Expecting {
    Nothing,
    /// A place: the line has just begun.
    Place,
    /// A time: a word such as "at" came before.
    Time,
    /// One more bar, later than this one.
    BarAfter(u32),
}

/// The first place that `text` names, with those that are listed straight after it, and the index
/// at which they begin. Later ones are mostly comparisons: "as good as at 0:45".
pub fn cues(text: &str) -> Option<(usize, Vec<Cue>)> {
    let first = text.find(char::is_alphanumeric)?;
    let found = word_starts(text).find_map(|at| {
        let lead =
            pattern!(r"(?:^|\W)(?:at|around|about|from|near|ca?\.?|circa|bei|ab|vers|@|~)\s*$");
        let expecting = match at == first {
            true => Expecting::Place,
            false if lead.is_match(&text[text.floor_char_boundary(at.saturating_sub(12))..at]) => {
                Expecting::Time
            }
            false => Expecting::Nothing,
        };
        Some((at, cue(&text[at..], expecting)?))
    });
    let Some((start, (cue_, length))) = found else { return outer_end(text) };
    let is_plural = pattern!(r"^(?:bars|measures|takte|mesures|mm|bb)").is_match(&text[start..]);
    let (mut all, mut at) = (vec![cue_], start + length);
    let joint = pattern!(r"^[\s,;/()\[\]=·]*((?:and|also|und|et|&|\+)\s*)?(?:(?:again|at|in)\s+)*");
    while let Some(joint) = joint.captures(&text[at..]) {
        let is_listed = is_plural || joint.get(1).is_some();
        let expecting = match all.last() {
            Some(Cue::Bars { from, .. }) if is_listed => {
                Expecting::BarAfter(from.parse().unwrap_or(0))
            }
            _ => Expecting::Time,
        };
        let Some((next, length)) = cue(&text[at + joint[0].len()..], expecting) else { break };
        all.push(next);
        at += joint[0].len() + length;
    }
    Some((start, all))
}

/// The time through a repeat that `text` names, from 0.
pub fn time_through(text: &str) -> Option<usize> {
    let nth =
        pattern!(r"\b(1st|first|2nd|second|3rd|third)[ -]time\b|\b([123])\.? ?(?:mal|volta|x)\b");
    let said = nth.captures(text).and_then(|found| {
        let word = found.get(1).or(found.get(2))?.as_str().to_lowercase();
        [["1", "f"], ["2", "s"], ["3", "t"]]
            .iter()
            .position(|it| it.iter().any(|it| word.starts_with(it)))
    });
    said.or(pattern!(r"\b(?:in|on) (?:the )?repeat\b|\(repeat\)|\bwdh\b")
        .is_match(text)
        .then_some(1))
}

fn word_starts(text: &str) -> impl Iterator<Item = usize> {
    let mut before = ' ';
    text.char_indices().filter_map(move |(at, letter)| {
        let follows = std::mem::replace(&mut before, letter);
        // What follows a number's own colon or full stop is a part of that number.
        let is_inner =
            ":.".contains(follows) && text[..at - 1].ends_with(|c: char| c.is_ascii_digit());
        (letter.is_alphanumeric() && !follows.is_alphanumeric() && !is_inner).then_some(at)
    })
}

/// The place that `text` begins with, and its length in bytes.
fn cue(text: &str, expecting: Expecting) -> Option<(Cue, usize)> {
    times(text, expecting).or_else(|| mark(text)).or_else(|| bars(text, expecting))
}

fn outer_end(text: &str) -> Option<(usize, Vec<Cue>)> {
    let opening = pattern!(
        r"\b(?:(?:first|opening) (?:note|chord|bar)|very (?:start|beginning))\b|^\W*(?:opening|beginning)\b"
    );
    let ending = pattern!(r"\b(?:(?:last|final) (?:note|chord|bar)|very end)\b|^\W*ending\b");
    let found = |words: &Regex, cue| words.find(text).map(|found| (found.start(), vec![cue]));
    // "The last note of the trio" is somewhere else.
    let is_of_a_part =
        pattern!(r"(?:note|chord|bar|beginning|opening|ending|end|start) (?:of|in|before|after)\b");
    found(opening, Cue::Opening)
        .or(found(ending, Cue::Ending))
        .filter(|_| !is_of_a_part.is_match(text))
}

fn number(found: &Captures, group: usize) -> f64 {
    found.get(group).and_then(|digits| digits.as_str().parse().ok()).unwrap_or(0.0)
}

/// The time that `text` begins with, and its length in bytes.
fn time(text: &str, is_expected: bool) -> Option<(Seconds, usize)> {
    let clock =
        pattern!(r"^(?:(\d{1,2}):)?(\d{1,3}):([0-5]\d(?:\.\d{1,3})?)(?::\d\d)?\b(?: ?am\b)?");
    let worded = pattern!(
        r#"^()(\d{1,3}) ?(?:'|minutes?|mins?\.?|mn|m) ?([0-5]?\d(?:\.\d{1,3})?)"#,
        r#"(?: ?(?:"|''|'|seconds?\b|secs?\b|s\b)|\b)"#
    );
    let dotted = pattern!(r"^()(\d{1,2})\.([0-5]\d)\b");
    let seconds = pattern!(r#"^()()(\d{1,3}(?:\.\d{1,3})?) ?(?:"|seconds?\b|secs?\b|s\b)"#);
    let is_other_number = pattern!(r"^(?:\.\d| ?(?:db\b|%|s\b|sec|ms\b|hz\b|x\b))");
    let loose = || {
        let dotted =
            dotted.captures(text).filter(|it| !is_other_number.is_match(&text[it[0].len()..]));
        dotted.or(seconds.captures(text)).filter(|_| is_expected)
    };
    let found = clock.captures(text).or(worded.captures(text)).or_else(loose)?;
    let time = 3600.0 * number(&found, 1) + 60.0 * number(&found, 2) + number(&found, 3);
    Some((Seconds(time), found[0].len()))
}

fn times(text: &str, expecting: Expecting) -> Option<(Cue, usize)> {
    let (from, length) = time(text, expecting != Expecting::Nothing)?;
    let end = pattern!("^", TO).find(&text[length..]).and_then(|dash| {
        let (at, rest) = (length + dash.end(), &text[length + dash.end()..]);
        // "1:05-12" gives only the seconds of its end.
        let short = || {
            let digits = pattern!(r"^[0-5]\d\b").find(rest).filter(|_| dash.as_str() == "-")?;
            let minute = (from.0 / 60.0).floor() * 60.0;
            Some((Seconds(minute + digits.as_str().parse::<f64>().ok()?), 2))
        };
        time(rest, true)
            .or_else(short)
            .map(|(to, length)| (to, at + length))
            .filter(|it| it.0 > from)
    });
    let is_in_minutes = pattern!(r"^\d+:\d\d:00\b").is_match(text);
    Some((
        Cue::Time { from, to: end.map(|end| end.0), is_in_minutes },
        end.map_or(length, |end| end.1),
    ))
}

fn bars(text: &str, expecting: Expecting) -> Option<(Cue, usize)> {
    // Without its full stop, "b4" is a pitch and "m3" an interval, unless the line begins so.
    let named = pattern!(r"^(?:(?:", BAR_WORDS, r")\.?\s*(?:no\.?\s*|#)?|[bmt]\.\s*)");
    let short = pattern!(r"^[bmt] ?").find(text).filter(|_| expecting == Expecting::Place);
    let start = named.find(text).or(short).map_or(0, |word| word.end());
    let range = pattern!("^", BAR, "(?:", TO, r"(?:(?:", BAR_WORDS, r")\.?\s*)?", BAR, ")?");
    let found = range.captures(&text[start..])?;
    let length = start + found[0].len();
    let label = |group: usize| {
        let beat = found.get(group + 1).or(found.get(group + 2));
        let bar = found.get(group)?.as_str();
        Some(beat.map_or(bar.into(), |beat| format!("{bar}.{}", beat.as_str())))
    };
    // "Bar 45 - 2 wrong notes" is no range.
    let is_range = number(&found, 4) > number(&found, 1)
        || found.get(4).is_some_and(|it| it.as_str() == &found[1]);
    let is_bare_bar = match expecting {
        _ if pattern!(r"^(?:[:.]\d|,\d\d?:)").is_match(&text[length..]) && start == 0 => {
            text[length..].starts_with(',') && expecting == Expecting::Place
        }
        // "2.3" may be a beat, or what a spreadsheet made of 2.30.
        Expecting::Place if found.get(2).is_some() => false,
        Expecting::Place => is_range || pattern!(r"^\s*(?:$|[:,;·(-])").is_match(&text[length..]),
        Expecting::BarAfter(last) => number(&found, 1) > f64::from(last),
        _ => false,
    };
    let cue = Cue::Bars { from: label(1)?, to: label(4).filter(|_| is_range) };
    (start > 0 || is_bare_bar).then_some((cue, length))
}

fn mark(text: &str) -> Option<(Cue, usize)> {
    const WORD: &str =
        r"(?:letter|rehearsal(?: mark| letter| number)?|reh\.|figure|fig\.?|ziffer|buchstabe)\s*";
    let plain = pattern!("^", WORD, r"\[?([a-z]{1,2}|\d{1,3})\b\]?");
    let counted = pattern!(
        r"^(\d{1,2}) (?:(?:bars?|measures?) )?(before|after) (?:",
        WORD,
        r"(\w{1,3})|\[(\w{1,3})\]|((?-i:[A-Z]{1,2})))(?:\b|$|\s)"
    );
    if let Some(found) = counted.captures(text) {
        let name = (3..=5).find_map(|group| found.get(group))?.as_str().into();
        let sign = if found[2].eq_ignore_ascii_case("before") { -1 } else { 1 };
        return Some((
            Cue::Mark { name, bars_after: sign * number(&found, 1) as isize },
            found[0].len(),
        ));
    }
    // "The figure in the viola" names no mark.
    let found =
        plain.captures(text).filter(|it| it[1].len() == 1 || it[1].to_uppercase() == it[1])?;
    Some((Cue::Mark { name: found[1].into(), bars_after: 0 }, found[0].len()))
}
