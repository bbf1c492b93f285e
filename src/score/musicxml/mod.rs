//! Reading MusicXML.

mod bar_repeats;
mod credits;
mod form;
mod harmonics;
mod heads;
mod measure;
#[cfg(test)]
mod note_tests;
mod parts;
mod signs;
#[cfg(test)]
pub(super) mod tests;
mod ties;
mod words;
mod written;
mod xml;

use form::Page;
use heads::NoteHead;
use measure::Measure;
use signs::Sign;
pub use written::{Address, WrittenScore, with_written};
pub use xml::{Element, unpack};

use super::build::Draft;
use super::{Bar, Metre, Parsed, Score};
use crate::time::Quarters;

/// The steps in a quarter to which positions are rounded, so that sums of tuplets meet exactly. It
/// divides by 1024, 27, 25, 7, 11 and 13.
const STEPS: f64 = 691_891_200.0;

pub fn parse(bytes: &[u8], name: &str) -> Parsed<Score> {
    let text = xml::decode(bytes);
    let mut warnings = Vec::new();
    let tree = xml::tree(&text)?;
    let credits = credits::read(tree.root_element());
    let (parts, measures): (Vec<_>, Vec<_>) =
        parts::read(tree.root_element(), &mut warnings)?.into_iter().unzip();
    drop(tree);
    let mut bars = lay_out(&measures);
    if measures.iter().any(|part| part.len() != bars.len()) {
        warnings.push("the parts have different numbers of bars, and may be out of step".into());
    }

    let (mut heads, mut tempi, mut signs) = (Vec::new(), Vec::new(), Vec::new());
    for (index, measure) in measures.into_iter().flat_map(|part| part.into_iter().enumerate()) {
        let bar = &mut bars[index];
        heads.extend(measure.notes.into_iter().map(|head| (index, head)));
        for (offset, sign) in measure.signs {
            let position = rounded(bar.start + offset.unwrap_or(bar.length).min(bar.length));
            match sign {
                Sign::Tempo(tempo) => tempi.push((position, tempo)),
                Sign::Rehearsal(mark) => _ = bar.rehearsal_mark.get_or_insert(mark),
                sign => signs.push((index, position, sign)),
            }
        }
    }
    let page = Page::new(&bars, signs)?;
    let mut heads = heads.into_iter().map(|(bar, head)| placed(head, &bars[bar], &page)).collect();
    heads::drop_doubled_cues(&mut heads);
    let notes = ties::join(heads, &page);

    let mut score = Draft { parts, notes, bars, tempi, warnings }.finish(name)?;
    form::resolve(&page, &mut score)?;
    Ok(Score { credits, ..score })
}

/// The head at its position in the score. A grace note at the end of `bar` that leads to no note
/// becomes a short one before the bar line.
fn placed(mut head: NoteHead, bar: &Bar, page: &Page) -> NoteHead {
    /// The length of such a note: a thirty-second.
    const AFTER_GRACE: Quarters = Quarters(0.125);
    let (note, end) = (&mut head.note, rounded(bar.end()));
    note.start = rounded(bar.start + note.start);
    let leads_nowhere = head.follows_note || page.is_turn(end) || page.is_landing(end);
    if note.grace > 0 && note.start >= end && leads_nowhere {
        note.start = rounded((end - AFTER_GRACE * f64::from(note.grace)).max(bar.start));
        (note.length, note.grace, note.is_optional) = (AFTER_GRACE, 0, true);
    }
    head
}

/// The bars, each as long as its longest part whatever the metre says, as in a pickup or cadenza.
fn lay_out(parts: &[Vec<Measure>]) -> Vec<Bar> {
    let mut bars: Vec<Bar> = Vec::new();
    for index in 0..parts.iter().map(Vec::len).max().unwrap_or(0) {
        let measures = || parts.iter().filter_map(|part| part.get(index));
        let before = bars.last();
        let stated = measures().find_map(|measure| measure.metre);
        let metre = stated.or(before.map(|bar| bar.metre)).unwrap_or(Metre::COMMON);
        let longest = |reach: fn(&Measure) -> Quarters| {
            let longest = measures().map(reach).fold(Quarters(0.0), Quarters::max);
            Some(rounded(longest)).filter(|&length| length > Score::SAME_POSITION * 10.0)
        };
        let rest = longest(|measure| measure.whole_rest).map(|rest| rest.min(metre.length()));
        let length = longest(|measure| measure.filled).or(rest).unwrap_or(metre.length());
        // Tuplets that the file's divisions can't express add up to a little more or less.
        let is_full = length.distance(metre.length()).0 < 0.05;
        let length = if is_full { metre.length() } else { length };
        let printed = measures().next().and_then(|measure| measure.number.clone());
        let number = printed.or(before.map(|bar| bar.number.clone())).unwrap_or_else(|| "0".into());
        let start = before.map_or(Quarters(0.0), |bar| rounded(bar.end()));
        bars.push(Bar { length, ..Bar::new(start, metre, number) });
    }
    bars
}

fn rounded(position: Quarters) -> Quarters {
    Quarters((position.0 * STEPS).round() / STEPS)
}
