//! What bar lines and directions say: repeats, jumps, rehearsal marks and tempi.

use roxmltree::Node;

use super::xml::Element;
use crate::score::build::tidy_text;
use crate::text::number;

/// The most times through that count. More are taken as this many.
const MOST_TIMES: usize = 16;

#[derive(Debug, Clone, PartialEq)]
pub enum Sign {
    RepeatStart,
    RepeatEnd {
        times: usize,
    },
    /// The start of a bracket that names `times` times through.
    EndingStart {
        times: usize,
    },
    EndingStop,
    /// An ending such as "1, 3", which takes turns with another.
    Interleaved,
    FinalBarLine,
    Segno,
    /// Either the place to leave from or the coda itself: only the order tells.
    Coda,
    ToCoda,
    DaCapo,
    DalSegno,
    Fine,
    Rehearsal(String),
    /// A tempo in quarter notes a minute.
    Tempo(f64),
}

pub fn of_barline(barline: Node) -> Vec<Sign> {
    let mut signs = Vec::new();
    if let Some(ending) = barline.child("ending") {
        let numbers = ending.attribute("number").unwrap_or_default();
        let times = times_named(numbers);
        if ending.attribute("type") == Some("start") {
            signs.push(Sign::EndingStart { times: times.len().max(1) });
            let has_gap = times.windows(2).any(|pair| pair[1] > pair[0] + 1);
            signs.extend(has_gap.then_some(Sign::Interleaved));
        } else {
            signs.push(Sign::EndingStop);
        }
    }
    match barline.child("repeat") {
        Some(repeat) if repeat.attribute("direction") == Some("forward") => {
            signs.push(Sign::RepeatStart);
        }
        Some(repeat) => {
            let times = repeat.attribute("times").and_then(number).unwrap_or(2.0) as usize;
            signs.push(Sign::RepeatEnd { times: times.clamp(2, MOST_TIMES) });
        }
        None if barline.words_of("bar-style") == Some("light-heavy") => {
            signs.push(Sign::FinalBarLine);
        }
        None => {}
    }
    signs.extend(barline.children().filter_map(of_symbol));
    signs
}

/// The times through in "1, 2" or "1.-3.".
fn times_named(numbers: &str) -> Vec<usize> {
    let mut times: Vec<usize> = Vec::new();
    for (index, stretch) in numbers.split(['-', '–']).enumerate() {
        let named = stretch.split(|c: char| !c.is_ascii_digit()).filter_map(|n| n.parse().ok());
        let mut named = named.map(|time: usize| time.min(MOST_TIMES)).peekable();
        if let (1.., Some(&first), Some(&last)) = (index, times.last(), named.peek()) {
            times.extend(first + 1..last);
        }
        times.extend(named);
        times.truncate(MOST_TIMES);
    }
    times
}

/// The signs of a `direction` or a bare `sound`. What is played counts before what is printed.
pub fn of_direction(direction: Node) -> Vec<Sign> {
    let played = |name| direction.descendants().find_map(|node| sound(node, name));
    let printed = || direction.all("direction-type").flat_map(|kind| kind.children());
    let jumps = [
        ("segno", Sign::Segno),
        ("coda", Sign::Coda),
        ("tocoda", Sign::ToCoda),
        ("dacapo", Sign::DaCapo),
        ("dalsegno", Sign::DalSegno),
        ("fine", Sign::Fine),
    ];
    let mut signs: Vec<Sign> = jumps
        .into_iter()
        .filter(|(name, _)| played(*name).is_some_and(|value| value != "no"))
        .map(|(_, sign)| sign)
        .collect();
    if signs.is_empty() {
        let words: String = printed().filter(|n| n.name() == "words").map(Element::words).collect();
        signs.extend(of_words(&words).or_else(|| printed().find_map(of_symbol)));
    }
    let tempo = played("tempo").and_then(number).or_else(|| printed().find_map(metronome));
    signs.extend(tempo.filter(|&tempo| tempo > 0.0).map(Sign::Tempo));
    let mark = printed().find(|node| node.name() == "rehearsal").map(|n| tidy_text(n.words()));
    signs.extend(mark.filter(|mark| !mark.is_empty()).map(Sign::Rehearsal));
    signs
}

fn sound<'a>(node: Node<'a, 'a>, attribute: &str) -> Option<&'a str> {
    node.attribute(attribute).filter(|_| node.name() == "sound")
}

fn of_symbol(node: Node) -> Option<Sign> {
    match node.name() {
        "segno" => Some(Sign::Segno),
        "coda" => Some(Sign::Coda),
        _ => None,
    }
}

/// The jump that words mean. Sibelius and Dorico often write one as words alone.
fn of_words(words: &str) -> Option<Sign> {
    let words = words.to_lowercase().replace("d. ", "d.");
    let letters: String = words.chars().filter(char::is_ascii_alphabetic).collect();
    let says = |short: &str, long: &str| {
        let bare = short.replace('.', "");
        let abbreviated = words.split([' ', '(']).any(|word| {
            word == bare
                || word
                    .strip_prefix(short)
                    .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
        });
        abbreviated || letters.contains(long)
    };
    match letters.as_str() {
        "fine" => Some(Sign::Fine),
        "coda" => Some(Sign::Coda),
        "tocoda" | "alcoda" | "allacoda" => Some(Sign::ToCoda),
        _ if says("d.c", "dacapo") => Some(Sign::DaCapo),
        _ if says("d.s", "dalsegno") => Some(Sign::DalSegno),
        _ => None,
    }
}

fn metronome(node: Node) -> Option<f64> {
    const UNITS: [&str; 7] = ["breve", "whole", "half", "quarter", "eighth", "16th", "32nd"];
    let unit = node.words_of("beat-unit")?;
    let halvings = UNITS.iter().position(|&name| name == unit)?;
    let dots = node.all("beat-unit-dot").count() as f64;
    let quarters = 8.0 * (-(halvings as f64)).exp2() * (2.0 - (-dots).exp2());
    // As in "c. 60" or "60-66".
    let mut numbers = node.words_of("per-minute")?.split(|c: char| !c.is_ascii_digit() && c != '.');
    Some(quarters * numbers.find_map(number)?)
}
