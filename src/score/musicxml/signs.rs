//! What bar lines and directions say: repeats, jumps, titles, rehearsal marks and tempi.

use roxmltree::Node;

use super::words;
use super::xml::Element;
use crate::score::Times;
use crate::score::build::tidy_text;
use crate::score::titles::Title;
use crate::text::number;

/// The most characters of a direction that are read for signs. Longer ones are prose.
const LONGEST_WORDS: usize = 400;

#[derive(Debug, Clone, PartialEq)]
pub enum Sign {
    RepeatStart,
    RepeatEnd(RepeatSign),
    /// The start of an ending's bracket, with the times through that it names.
    EndingStart(Times),
    EndingStop(Times),
    FinalBarLine,
    DoubleBarLine,
    /// A fermata over a bar line, which is the old way to write *Fine*.
    Fermata,
    Segno(Mark),
    /// Either the place to leave from or the coda itself: only the order tells.
    Coda(Mark),
    ToCoda(Mark),
    Fine(Mark),
    Return(ReturnSign),
    /// Words beside a da capo that ask for the trio and the da capo once more.
    TrioAgain,
    Title(Title),
    /// A key signature, in sharps.
    Key(i8),
    Rehearsal(String),
    /// A tempo in quarter notes a minute.
    Tempo(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RepeatSign {
    /// How often the passage is played.
    pub count: usize,
    /// Whether it is repeated after a da capo or dal segno too.
    pub after_jump: bool,
}

/// What a file's playback says of a sign.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mark {
    /// The name that pairs it with another sign. None for a sign that is only printed.
    pub name: Option<String>,
    pub times: Times,
}

/// A da capo or a dal segno.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReturnSign {
    pub is_to_segno: bool,
    pub mark: Mark,
    pub goal: Option<Goal>,
    /// The dance that it names, as in "Menuetto da capo".
    pub dance: Option<usize>,
    pub with_repeats: bool,
    pub is_twice: bool,
}

/// The sign up to which a return says to play.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Fine,
    Coda,
    Segno,
}

pub fn of_barline(barline: Node) -> Vec<Sign> {
    let mut signs = Vec::new();
    if let Some(ending) = barline.child("ending") {
        let stated = times(ending.attribute("number").unwrap_or_default());
        // A program that can't tell the number still has what is printed.
        let times = if stated.is_empty() { times(ending.words()) } else { stated };
        let opens = ending.attribute("type") == Some("start");
        signs.push(if opens { Sign::EndingStart(times) } else { Sign::EndingStop(times) });
    }
    signs.extend(match (barline.child("repeat"), barline.words_of("bar-style")) {
        (Some(repeat), _) if repeat.attribute("direction") == Some("forward") => {
            Some(Sign::RepeatStart)
        }
        (Some(repeat), _) => {
            let count = repeat.attribute("times").and_then(number).unwrap_or(2.0) as usize;
            let after_jump = repeat.attribute("after-jump") == Some("yes");
            Some(Sign::RepeatEnd(RepeatSign { count: count.clamp(2, Times::MOST), after_jump }))
        }
        (None, Some("light-heavy")) => Some(Sign::FinalBarLine),
        (None, Some("light-light" | "heavy-heavy")) => Some(Sign::DoubleBarLine),
        _ => None,
    });
    signs.extend(barline.has("fermata").then_some(Sign::Fermata));
    let mark = |kind| {
        let name = barline.attribute(kind).map(String::from);
        (name.is_some() || barline.has(kind)).then(|| Mark { name, ..Mark::default() })
    };
    signs.extend(mark("segno").map(Sign::Segno));
    signs.extend(mark("coda").map(Sign::Coda));
    signs
}

/// The times through in "1, 2" or "1.-3.".
pub fn times(numbers: &str) -> Times {
    let (mut times, mut last) = (Times::default(), None);
    for stretch in numbers.split(['-', '–']) {
        let named = stretch.split(|c: char| !c.is_ascii_digit()).filter_map(|n| n.parse().ok());
        let mut from = last;
        for time in named.map(|time: usize| time.min(Times::MOST)) {
            times = (from.take().unwrap_or(time).min(time)..=time).fold(times, Times::with);
            last = Some(time);
        }
    }
    times
}

/// The signs of a `direction` or a bare `sound`. What is played counts before what is printed.
pub fn of_direction(direction: Node) -> Vec<Sign> {
    let played = |name| direction.descendants().find_map(|node| sound(node, name));
    let printed = || direction.all("direction-type").flat_map(|kind| kind.children());
    let texts = printed().filter(|node| matches!(node.name(), "words" | "symbol"));
    let text = texts.map(Element::words).collect::<Vec<_>>().join(" ");
    let text = if text.len() <= LONGEST_WORDS { text.as_str() } else { "" };
    let mark = |name| {
        let name = played(name).filter(|value| *value != "no")?.to_owned();
        Some(Mark { name: Some(name), times: times(played("time-only").unwrap_or_default()) })
    };
    let back = |is_to_segno: bool| {
        move |mark| Sign::Return(ReturnSign { is_to_segno, mark, ..words::details(text) })
    };
    let sounded = [
        mark("segno").map(Sign::Segno),
        mark("coda").map(Sign::Coda),
        mark("tocoda").map(Sign::ToCoda),
        mark("fine").map(Sign::Fine),
        mark("dacapo").map(back(false)),
        mark("dalsegno").map(back(true)),
    ];
    let mut signs: Vec<Sign> = sounded.into_iter().flatten().collect();
    if signs.is_empty() {
        signs.extend(words::sign(text).or_else(|| printed().find_map(of_symbol)));
    }
    let rehearsal = printed().find(|node| node.name() == "rehearsal").map(Element::words);
    if signs.iter().all(|sign| matches!(sign, Sign::Segno(_) | Sign::Coda(_))) {
        // Titles are often typed as rehearsal marks, but a mark of one letter is none.
        let texts = [Some(text), rehearsal.filter(|mark| mark.len() > 1)];
        signs.extend(texts.into_iter().flatten().filter_map(Title::read).map(Sign::Title));
    }
    signs.extend(mark("forward-repeat").map(|_| Sign::RepeatStart));
    let tempo = played("tempo").and_then(number).or_else(|| printed().find_map(metronome));
    signs.extend(tempo.filter(|&tempo| tempo > 0.0).map(Sign::Tempo));
    signs.extend(rehearsal.map(tidy_text).filter(|mark| !mark.is_empty()).map(Sign::Rehearsal));
    signs
}

fn sound<'a>(node: Node<'a, 'a>, attribute: &str) -> Option<&'a str> {
    node.attribute(attribute).filter(|_| node.name() == "sound")
}

fn of_symbol(node: Node) -> Option<Sign> {
    match node.name() {
        "segno" => Some(Sign::Segno(Mark::default())),
        "coda" => Some(Sign::Coda(Mark::default())),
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
