//! What the score itself says of the form: its bars, repeats, titles and rehearsal marks.

use super::model::{BarLine, Direction, DirectionKind, Music, WrittenBar};
use super::rhythm::{QUARTER, Ticks, pulse, quarters, ticks};
use super::signs;
use crate::score::{JumpKind, Score};

/// The music of `score` before any note is written: plain bars, movements and rehearsal marks.
pub fn outline(score: &Score) -> Music {
    let later = score.movements.iter().skip(1).map(|movement| ticks(movement.start));
    let movements: Vec<Ticks> = [0].into_iter().chain(later).collect();
    let (mut bars, mut directions) = (Vec::new(), Vec::new());
    for (index, bar) in score.bars.iter().enumerate() {
        let next = score.bars.get(index + 1).map_or(bar.end(), |next| next.start);
        let span = ticks(bar.start)..ticks(next);
        let changes_metre = index > 0 && score.bars[index - 1].metre != bar.metre;
        let is_last = index + 1 == score.bars.len() || movements.contains(&span.end);
        let mark = bar.rehearsal_mark.clone().map(DirectionKind::Rehearsal);
        directions.extend(mark.map(|mark| Direction::at(span.start, mark)));
        bars.push(WrittenBar {
            downbeat: ticks(score.downbeat(index)),
            index,
            metre: bar.metre,
            metre_sign: None,
            shows_metre: changes_metre || movements.contains(&span.start),
            opens_repeat: false,
            closing: if is_last { BarLine::Final } else { BarLine::Plain },
            span,
        });
    }
    Music { bars, directions, movements, ..Music::default() }
}

/// Writes the score's repeats and endings, where no source shows them.
pub fn add_repeats(music: &mut Music, score: &Score) {
    for jump in &score.jumps {
        let (from, to) = (ticks(jump.from), ticks(jump.to));
        match jump.kind {
            JumpKind::Repeat => {
                if let Some(before) = bar_line_at(music, from).checked_sub(1) {
                    music.bars[before].closing = BarLine::Repeat;
                }
                let first = bar_line_at(music, to);
                if let Some(bar) = music.bars.get_mut(first) {
                    bar.opens_repeat = !music.movements.contains(&to);
                }
            }
            JumpKind::Ending => {
                let is_fork = |other: &&crate::score::Jump| {
                    other.kind == JumpKind::Ending && other.from == jump.from
                };
                let landings = || score.jumps.iter().filter(is_fork).map(|it| ticks(it.to));
                let earlier = landings().filter(|&landing| landing < to);
                let (number, start) = (earlier.clone().count() + 1, earlier.max().unwrap_or(from));
                let mut add = |span, number: usize, is_closed| {
                    let kind = DirectionKind::Ending { label: format!("{number}."), is_closed };
                    music.directions.push(Direction { span, ..Direction::at(0, kind) });
                };
                add(start..to, number, true);
                if landings().all(|landing| landing <= to) {
                    add(to..ticks(score.bar_at(jump.to).end()), number + 1, false);
                }
            }
            _ => {}
        }
    }
}

/// Index of the bar that begins at `position`. A bar that holds it is divided there.
fn bar_line_at(music: &mut Music, position: Ticks) -> usize {
    let index = music.bar_index(position);
    let bar = &mut music.bars[index];
    if position <= bar.span.start {
        return index;
    }
    if position < bar.span.end {
        let (span, whole) = (position..bar.span.end, bar.clone());
        (bar.span.end, bar.closing) = (position, BarLine::Plain);
        let second = WrittenBar { span, shows_metre: false, opens_repeat: false, ..whole };
        music.bars.insert(index + 1, second);
    }
    index + 1
}

/// Writes the words and signs of the score's other jumps, its titles, and each movement's tempo.
pub fn add_words(music: &mut Music, score: &Score) {
    let mut add = |position, kind| music.directions.push(Direction::at(position, kind));
    for jump in &score.jumps {
        let (words, sign) = match jump.kind {
            JumpKind::Repeat | JumpKind::Ending => continue,
            JumpKind::DaCapo => ("D.C.", None),
            JumpKind::DalSegno => ("D.S.", Some(signs::SEGNO)),
            JumpKind::ToCoda => ("To Coda", Some(signs::CODA)),
            JumpKind::Fine => ("Fine", None),
        };
        add(ticks(jump.from), DirectionKind::Jump(words.into()));
        if let Some(sign) = sign {
            add(ticks(jump.to), DirectionKind::Sign(sign));
        }
    }
    for heading in score.movements.iter().chain(&score.headings) {
        let is_marked = score.bar_at(heading.start).rehearsal_mark.as_ref() == Some(&heading.name);
        if !heading.name.is_empty() && !is_marked {
            add(ticks(heading.start), DirectionKind::Tempo(heading.name.clone()));
        }
    }
    // A stand-in has only the tempo of one take.
    for &start in music.movements.iter().filter(|_| !score.stand_in) {
        let first = score.notes.partition_point(|note| note.start < quarters(start));
        let bar = score.bar_at(score.notes.get(first).map_or(quarters(start), |note| note.start));
        let is_dotted = pulse(bar.metre) == 3 * QUARTER / 2;
        let beats = bar.length.0 / if is_dotted { 1.5 } else { 1.0 };
        let count = 60.0 * beats / score.marked_duration(bar.start..bar.end()).0;
        let dot = if is_dotted { format!(" {}", signs::METRONOME_DOT) } else { String::new() };
        let mark = format!("{}{dot} = {count:.0}", signs::metronome_note(2));
        music.directions.push(Direction::at(start, DirectionKind::Tempo(mark)));
    }
}
