//! Reading how a MusicXML source writes its music. A detail that makes no sense is left out.

mod directions;
mod link;
mod marks;
mod notes;
mod part;
mod rebar;

use std::collections::HashMap;
use std::ops::Range;

use roxmltree::Node;

use super::form;
use super::model::{BarLine, DirectionKind, Group, Music};
use super::pitch::ClefKind;
use super::rhythm::{Ticks, ticks};
use crate::score::{Element, Score, WrittenScore};
use crate::time::Quarters;
use part::PartReader;

/// The music of `score`, which begins at `start` in its `source`. None if the two don't agree.
pub fn read(score: &Score, source: &WrittenScore, start: Quarters, in_c: bool) -> Option<Music> {
    let mut music = form::outline(score);
    let end = ticks(score.end());
    let spans = source.bars.iter().map(|bar| ticks(bar.start - start)..ticks(bar.end() - start));
    let spans: Vec<Range<Ticks>> = spans.collect();
    let own = spans.iter().filter(|span| span.end > 1 && span.start < end - 1);
    let has_own_bars = own.clone().count() == music.bars.len()
        && own.zip(&music.bars).all(|(own, bar)| own.start.abs_diff(bar.span.start) <= 1);

    let (mut next_part, mut transposing) = (0, Vec::new());
    for written in &source.parts {
        let is_next = score.parts.get(next_part).is_some_and(|it| it.name == written.name);
        let part = (written.has_notes && is_next).then_some(next_part);
        next_part += usize::from(part.is_some());
        let mut reader = PartReader::new(&mut music, end, in_c, has_own_bars);
        for (measure, span) in written.measures.iter().zip(&spans) {
            if let Some(measure) = measure.filter(|_| span.start < end) {
                reader.measure(measure, span.clone());
            }
        }
        transposing.push(reader.has_transposed);
        let mut instrument = reader.finish();
        instrument.name.clone_from(&written.name);
        for staff in &mut instrument.staves {
            staff.part = part;
        }
        music.instruments.push(instrument);
    }
    take_concert_keys(&mut music, &transposing);
    music.groups = groups(source.root, music.instruments.len());
    music.groups.extend(single_staves(&music));
    if !has_own_bars {
        music.directions.retain(|it| !matches!(it.kind, DirectionKind::Ending { .. }));
        form::add_repeats(&mut music, score);
        rebar::rebar(&mut music);
    }
    link::link(&mut music, score).then_some(music)
}

/// Gives the parts that were put into C the key of one that already was. Horns have none of their own.
fn take_concert_keys(music: &mut Music, transposing: &[bool]) {
    let plain = music.instruments.iter().zip(transposing).rev().filter(|it| !it.1);
    let mut staves = plain.flat_map(|(instrument, _)| &instrument.staves);
    let pitched = staves.find(|it| it.part.is_some() && it.clef_at(0).kind != ClefKind::Percussion);
    let Some(keys) = pitched.map(|staff| staff.keys.clone()) else { return };
    for (instrument, _) in music.instruments.iter_mut().zip(transposing).filter(|it| *it.1) {
        for staff in &mut instrument.staves {
            staff.keys.clone_from(&keys);
        }
    }
}

/// The brackets and braces of the list of parts. Of those within each other, the outer is kept.
fn groups(root: Node, instruments: usize) -> Vec<Group> {
    let (mut open, mut groups, mut count) = (HashMap::new(), Vec::<Group>::new(), 0);
    for node in root.all("part-list").flat_map(|list| list.children()) {
        let number = node.attribute("number");
        match (node.name(), node.attribute("type")) {
            ("score-part", _) => count = instruments.min(count + 1),
            ("part-group", Some("start")) => {
                open.insert(number, (count, node.words_of("group-symbol")));
            }
            ("part-group", _) => {
                let Some((first, symbol)) = open.remove(&number) else { continue };
                if count > first + 1 && symbol.is_some_and(|symbol| symbol != "none") {
                    let is_braced = symbol == Some("brace");
                    groups.push(Group { instruments: first..count, is_braced });
                }
            }
            _ => {}
        }
    }
    groups.sort_by_key(|it| (it.instruments.start, std::cmp::Reverse(it.instruments.end)));
    groups.dedup_by(|later, earlier| later.instruments.start < earlier.instruments.end);
    groups
}

/// A bracket around each run of three or more single staves that the file leaves in no group.
fn single_staves(music: &Music) -> Vec<Group> {
    let all: Vec<usize> = (0..music.instruments.len()).collect();
    let is_single = |at: &usize| {
        music.instruments[*at].staves.len() == 1
            && music.groups.iter().all(|group| !group.instruments.contains(at))
    };
    let runs = all.chunk_by(|a, b| is_single(a) && is_single(b)).filter(|run| run.len() > 2);
    runs.map(|run| Group { instruments: run[0]..run[0] + run.len(), is_braced: false }).collect()
}

/// The bar line that a `barline` element closes its bar with.
fn closing(barline: Node) -> BarLine {
    let repeat = barline.child("repeat").and_then(|repeat| repeat.attribute("direction"));
    match (repeat, barline.words_of("bar-style")) {
        (Some("backward"), _) => BarLine::Repeat,
        (None, Some("light-heavy" | "heavy" | "heavy-heavy")) => BarLine::Final,
        (None, Some("light-light")) => BarLine::Double,
        _ => BarLine::Plain,
    }
}

fn is_printed(node: Node) -> bool {
    node.attribute("print-object") != Some("no")
}

/// Whether an element asks to stand above or below, if it asks.
fn placement(node: Node) -> Option<bool> {
    match node.attribute("placement").or(node.attribute("orientation"))? {
        "above" | "over" => Some(true),
        "below" | "under" => Some(false),
        _ => None,
    }
}
