//! The parts of a score and their measures, from either of MusicXML's two layouts.

use std::collections::HashMap;

use roxmltree::Node;

use super::bar_repeats::BarRepeats;
use super::measure::{Measure, PartReader};
use super::xml::Element;
use crate::score::build::tidy_text;
use crate::score::{Parsed, Part, limits};
use crate::time::Quarters;

/// A measure's heading and one part's music in it.
type MeasureNodes<'a> = (Node<'a, 'a>, Node<'a, 'a>);

/// Each part with its measures, one for every bar.
pub fn read(root: Node, warnings: &mut Vec<String>) -> Parsed<Vec<(Part, Vec<Measure>)>> {
    let entries = root.all("part-list").flat_map(|list| list.all("score-part"));
    let listed: HashMap<_, _> = entries.map(|entry| (entry.attribute("id"), entry)).collect();
    let (mut parts, mut out_of_range, mut measure_count) = (Vec::new(), 0, 0);
    let (mut head_count, mut alternatives, mut blank) = (0, 0, None);
    for (index, (id, cells)) in cells(root)?.into_iter().enumerate() {
        let part = describe(listed.get(&id).copied(), index);
        let mut reader = PartReader::new(index, part.program);
        let (mut measures, mut bar_repeats) = (Vec::new(), BarRepeats::default());
        for (heading, music) in cells {
            let measure = reader.read(heading, music);
            let mut measure =
                measure.map_err(|cause| format!("{}: {cause}", place(heading, &part)))?;
            fill_multi_bar_rest(&mut measures, &measure);
            bar_repeats.fill(&measures, &mut measure);
            let follows_notes = measures.last().is_some_and(|last| !last.notes.is_empty());
            if follows_notes
                && measure.notes.is_empty()
                && music.has("forward")
                && !music.has("note")
            {
                blank.get_or_insert_with(|| place(heading, &part));
            }
            head_count += measure.notes.len();
            limits::NOTES.check(head_count)?;
            measures.push(measure);
            limits::BARS.check(measures.len())?;
        }
        measure_count += measures.len();
        limits::MEASURES.check(measure_count)?;
        out_of_range += reader.out_of_range;
        alternatives += reader.alternatives;
        parts.push((part, measures));
    }
    if out_of_range > 0 {
        warnings.push(format!("notes beyond the piano's range, left out: {out_of_range}"));
    }
    if alternatives > 0 {
        warnings
            .push(format!("notes on ossia, cue and alternate staves, left out: {alternatives}"));
    }
    warnings.extend(blank.map(|place| {
        format!(
            "{place} has neither notes nor rests. If it is a bar-repeat sign, write its notes out"
        )
    }));
    Ok(parts)
}

fn place(heading: Node, part: &Part) -> String {
    format!("bar {} of {}", tidy_text(heading.attribute("number").unwrap_or("?")), part.name)
}

/// Each part's id, and the nodes of its measures.
fn cells<'a>(root: Node<'a, 'a>) -> Parsed<Vec<(Option<&'a str>, Vec<MeasureNodes<'a>>)>> {
    let mut parts = Vec::new();
    match root.name() {
        "score-partwise" => {
            for part in root.all("part") {
                parts.push((part.attribute("id"), part.all("measure").map(|m| (m, m)).collect()));
                limits::PARTS.check(parts.len())?;
            }
        }
        "score-timewise" => {
            let mut indices = HashMap::new();
            for (measure, part) in
                root.all("measure").flat_map(|m| m.all("part").map(move |p| (m, p)))
            {
                let id = part.attribute("id");
                let index = *indices.entry(id).or_insert_with(|| {
                    parts.push((id, Vec::new()));
                    parts.len() - 1
                });
                limits::PARTS.check(parts.len())?;
                parts[index].1.push((measure, part));
            }
        }
        _ => return Err("this is XML, but not a MusicXML score".into()),
    }
    Ok(parts)
}

fn describe(entry: Option<Node>, index: usize) -> Part {
    let field = |name: &str| {
        let mut found = entry?.descendants().filter(|node| node.name() == name);
        found.next().map(|node| tidy_text(node.words())).filter(|words| !words.is_empty())
    };
    let name = field("part-name").or_else(|| field("instrument-name"));
    let program = field("midi-program").and_then(|number| number.parse::<u8>().ok());
    Part {
        name: name.unwrap_or_else(|| format!("Part {}", index + 1)),
        // MusicXML counts programs from 1.
        program: program.filter(|program| (1..=128).contains(program)).map_or(0, |p| p - 1),
        absent: false,
    }
}

/// Puts in the measures of a multi-bar rest, where the numbers show that the file left them out
/// before `next`.
fn fill_multi_bar_rest(measures: &mut Vec<Measure>, next: &Measure) {
    let count = |measure: &Measure| measure.number.as_ref()?.parse::<usize>().ok();
    let Some(rest) = measures.last_mut().filter(|last| last.notes.is_empty()) else { return };
    let (Some(first), Some(after)) = (count(rest), count(next)) else { return };
    if rest.rest_bars < 2 || after.checked_sub(first) != Some(rest.rest_bars) {
        return;
    }
    (rest.filled, rest.whole_rest) = (Quarters(0.0), Quarters(0.0));
    let closing = rest.signs.extract_if(.., |sign| sign.0.is_none()).collect();
    let numbers = (first + 1..after).take(limits::BARS.most);
    measures.extend(numbers.map(|n| Measure { number: Some(n.to_string()), ..Measure::default() }));
    if let Some(last) = measures.last_mut() {
        last.signs = closing;
    }
}
