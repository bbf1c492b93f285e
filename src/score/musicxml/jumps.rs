//! Making jumps of signs, and forgiving those that are unbalanced.

use super::signs::Sign;
use crate::score::{Jump, JumpKind, Score};
use crate::time::Quarters;

/// The jumps that `signs` mean, which are those of all parts, merged in order of position.
pub fn resolve(signs: &[(Quarters, Sign)], score: &Score, warnings: &mut Vec<String>) -> Vec<Jump> {
    let mut jumps = repeats(signs, score);
    jumps.extend(returns(signs, score, warnings));
    if let Some(at) = places(signs, Sign::Interleaved).next() {
        let bar = &score.bar_at(at).number;
        warnings.push(format!("the endings from bar {bar} take turns, but are read one by one"));
    }
    jumps.retain(|jump| jump.from != jump.to);
    jumps.sort_by(|a, b| a.from.total_cmp(&b.from));
    jumps
}

fn places(signs: &[(Quarters, Sign)], wanted: Sign) -> impl DoubleEndedIterator<Item = Quarters> {
    signs.iter().filter(move |sign| sign.1 == wanted).map(|sign| sign.0)
}

fn repeats(signs: &[(Quarters, Sign)], score: &Score) -> Vec<Jump> {
    let mut jumps = Vec::new();
    // Where a repeat with no opening sign goes back to.
    let mut section = Quarters(0.0);
    // The last repeat, and the start of its first ending if it was in one.
    let mut last: Option<(Jump, Option<Quarters>)> = None;
    // Opening signs that a later repeat may still close, the innermost last.
    let mut outer: Vec<Quarters> = Vec::new();
    for (from, sign) in signs {
        let (from, &Sign::RepeatEnd { times }) = (*from, sign) else { continue };
        let since = last.map_or(Quarters(0.0), |last| last.0.from);
        if last.is_some() && from == since {
            continue;
        }
        let within = |at: &Quarters| since <= *at && *at < from;
        let mut openings: Vec<_> = places(signs, Sign::RepeatStart).filter(within).collect();
        let opened = openings.pop();
        outer.extend(openings);
        let ending = signs.iter().rev().find_map(|(at, sign)| match *sign {
            Sign::EndingStart { times } if within(at) && opened.is_none_or(|open| open < *at) => {
                Some((*at, times))
            }
            _ => None,
        });
        let (to, first_ending, ending) = match (last, ending) {
            // A later ending of the last repeat, which goes back once more.
            (Some((repeat, Some(first))), Some((start, _))) if start == since => {
                if ending_stop(signs, start, score) >= from {
                    (repeat.to, Some(first), ending)
                } else {
                    (opened.unwrap_or(section), None, None)
                }
            }
            _ => {
                let movement = places(signs, Sign::FinalBarLine).rfind(within);
                outer.retain(|&at| movement.is_none_or(|movement| movement <= at));
                let to = opened.or(movement).or_else(|| outer.pop()).unwrap_or(section);
                (to, ending.map(|ending| ending.0), ending)
            }
        };
        let repeat = Jump { from, to: to.min(from), kind: JumpKind::Repeat };
        let returns = ending.map_or(times - 1, |ending| ending.1);
        jumps.extend(std::iter::repeat_n(repeat, returns));
        jumps.extend(first_ending.map(|first| Jump {
            from: first,
            to: from,
            kind: JumpKind::Ending,
        }));
        section = if ending.is_some() { ending_stop(signs, from, score) } else { from };
        last = Some((repeat, first_ending));
    }
    jumps
}

/// Where the ending that begins at `start` is over: after one bar if nothing closes it, and at once
/// if none begins there.
fn ending_stop(signs: &[(Quarters, Sign)], start: Quarters, score: &Score) -> Quarters {
    let opens = |sign: &Sign| matches!(sign, Sign::EndingStart { .. });
    if !signs.iter().any(|(at, sign)| *at == start && opens(sign)) {
        return start;
    }
    let next =
        signs.iter().find(|(at, sign)| *at > start && (opens(sign) || *sign == Sign::EndingStop));
    match next {
        Some(&(at, _)) if places(signs, Sign::EndingStop).any(|stop| stop == at) => at,
        _ => score.bar_at(start).end(),
    }
}

/// The double bar that words at `from` mean: "Menuetto da capo" begins a bar or two before it.
fn close_of_section(signs: &[(Quarters, Sign)], from: Quarters, score: &Score) -> Quarters {
    let closes = |sign: &Sign| matches!(sign, Sign::RepeatEnd { .. } | Sign::FinalBarLine);
    let close = signs.iter().find(|(at, sign)| *at >= from && closes(sign));
    let close = close.map_or(score.end(), |sign| sign.0);
    if score.bars_in(from..close).len() <= 2 { close } else { from }
}

/// Da capo and dal segno, each with the fine or the leap to the coda that it passes.
fn returns(signs: &[(Quarters, Sign)], score: &Score, warnings: &mut Vec<String>) -> Vec<Jump> {
    let mut jumps = Vec::new();
    for &(from, ref sign) in signs {
        let (to, kind) = match sign {
            Sign::DaCapo => (Some(Quarters(0.0)), JumpKind::DaCapo),
            Sign::DalSegno => {
                (places(signs, Sign::Segno).rfind(|&at| at < from), JumpKind::DalSegno)
            }
            _ => continue,
        };
        let Some(to) = to else {
            let bar = &score.bar_at(from - Score::SAME_POSITION * 2.0).number;
            warnings.push(format!("the dal segno in bar {bar} has no segno, and is left out"));
            continue;
        };
        let has_coda =
            places(signs, Sign::Coda).chain(places(signs, Sign::ToCoda)).next().is_some();
        let from = if has_coda { from } else { close_of_section(signs, from, score) };
        let passed = |sign| places(signs, sign).rfind(|&at| to < at && at < from);
        let coda = places(signs, Sign::Coda).find(|&at| at >= from).unwrap_or(from);
        let leap = passed(Sign::ToCoda).or_else(|| passed(Sign::Coda));
        let found = [
            Some(Jump { from, to, kind }),
            leap.map(|from| Jump { from, to: coda, kind: JumpKind::ToCoda }),
            passed(Sign::Fine).map(|from| Jump { from, to: score.end(), kind: JumpKind::Fine }),
        ];
        for jump in found.into_iter().flatten() {
            if !jumps.contains(&jump) {
                jumps.push(jump);
            }
        }
    }
    jumps
}
