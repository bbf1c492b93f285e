//! What the bars of the scores should look like on a page.

use std::ops::Range;

use crate::score::{JumpKind, Score};
use crate::time::Quarters;

/// The length from which a note has a white head.
const WHITE: Quarters = Quarters(1.9);
/// The distance within which notes of a played MIDI file stand in one column.
const TOGETHER: Quarters = Quarters(0.06);

/// One bar of a score.
#[derive(Debug, Clone)]
pub struct Written {
    pub score: usize,
    pub span: Range<Quarters>,
    pub number: String,
    /// The positions at which a black note begins, and the number at which any note does.
    pub black: Vec<Quarters>,
    pub onsets: usize,
    /// The number of bars of rest from this one on, within its movement.
    pub rests: usize,
    /// Whether it is the first bar of a movement, and whether the last.
    pub opens: bool,
    pub closes: bool,
    /// Whether a repeat ends with it. A score with no jumps can't tell.
    pub ends_repeat: Option<bool>,
    /// Whether a long rest would be broken after it, by a sign, a mark or a new metre.
    pub breaks_rest: bool,
    /// Whether it and the next are the halves of one bar.
    pub is_half: bool,
    /// Whether its notes were heard in a recording, so that their number says less.
    pub is_heard: bool,
}

impl Written {
    /// The bars of all the scores end to end, with the notes of one part or of all.
    pub fn all(scores: &[(usize, &Score)], part: Option<usize>) -> Vec<Self> {
        scores.iter().flat_map(|&(id, score)| Self::of(id, score, part)).collect()
    }

    fn of(id: usize, score: &Score, part: Option<usize>) -> Vec<Self> {
        let is_at = |a: Quarters, b: Quarters| a.distance(b) <= Score::SAME_POSITION;
        let mut bars = Vec::new();
        for (index, bar) in score.bars.iter().enumerate() {
            let next = score.bars.get(index + 1);
            let is_seam = |at: Quarters| score.movements.iter().any(|it| is_at(it.start, at));
            let closes = next.is_none() || is_seam(bar.end());
            let mut repeats = score.jumps.iter().filter(|jump| jump.kind == JumpKind::Repeat);
            let is_marked =
                next.is_some_and(|it| it.rehearsal_mark.is_some() || it.metre != bar.metre);
            bars.push(Self {
                score: id,
                span: bar.start..bar.end(),
                number: bar.number.clone(),
                black: Vec::new(),
                onsets: 0,
                rests: 1,
                opens: index == 0 || is_seam(bar.start),
                closes,
                ends_repeat: (!score.jumps.is_empty())
                    .then(|| repeats.any(|jump| is_at(jump.from, bar.end()))),
                breaks_rest: is_marked
                    || score
                        .jumps
                        .iter()
                        .any(|it| is_at(it.from, bar.end()) || is_at(it.to, bar.end())),
                is_half: !closes
                    && next.is_some_and(|it| is_at(bar.length + it.length, bar.metre.length())),
                is_heard: score.stand_in,
            });
        }
        let mut last = Quarters(f64::MIN);
        for note in score.notes.iter().filter(|note| part.is_none_or(|part| note.part == part)) {
            let sounding = score.bars_in(note.start + TOGETHER..note.end() - TOGETHER);
            let Written { onsets, black, .. } = &mut bars[sounding.start];
            if note.grace == 0 && note.start - last > TOGETHER {
                (*onsets, last) = (*onsets + 1, note.start);
            }
            let is_black = note.grace == 0 && note.length < WHITE;
            if is_black && black.last().is_none_or(|last| note.start - *last > TOGETHER) {
                black.push(note.start);
            }
            bars[sounding].iter_mut().for_each(|bar| bar.rests = 0);
        }
        for index in (1..bars.len()).rev() {
            if bars[index - 1].rests > 0 && !bars[index - 1].closes {
                bars[index - 1].rests += bars[index].rests;
            }
        }
        bars
    }
}
