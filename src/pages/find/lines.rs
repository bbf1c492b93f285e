//! The bar lines of a system: strokes on which its staves agree.
//!
//! Lengths are in staff spaces, unless they say otherwise.

use super::ink::Ink;
use super::staves::Staff;
use super::strokes::{Stroke, bridge, ramp, slack};
use super::symbols::{CLEF, has_dots, is_marked};
use crate::pages::Sign;

/// The most by which a bar line may shift from one staff to the next.
const SHIFT: f32 = 0.45;
/// The widest gap between the strokes of one double bar line or repeat sign.
const DOUBLE: f32 = 1.3;
/// The least width of the thick stroke of a final bar line.
const THICK: f32 = 0.33;
/// The odds that a staff with no stroke gives. These and all other odds are logarithms.
const ABSENT: f32 = -5.0;
/// The odds below which a stroke is not worth a second thought.
const HOPELESS: f32 = -4.5;
/// The odds of a line that is surely drawn, but has only signatures before it.
const AFTER_SIGNATURES: f32 = -3.0;
/// The most blank staff between a signature and a repeat sign. A white note or a rest has more.
const SIGNATURE_GAP: f32 = 2.1;
/// The most blank staff between a clef and its signatures. A note or a rest stands further off.
const CLOSE_SET: f32 = 1.6;
/// The widest that a change of clef, key and metre is, at the end of a system.
const WIDEST_SIGNATURES: f32 = 16.0;

/// A staff with its strokes, and the columns of its black note heads.
pub type Ruled = (Staff, Vec<Stroke>, Vec<i32>);

/// A bar line, or something like one. Its columns are in pixels.
#[derive(Debug, Clone, Copy)]
pub struct Upright {
    pub left: i32,
    pub right: i32,
    pub odds: f32,
    pub sign: Sign,
    /// Whether its first stroke is thick, and its last.
    thick: [bool; 2],
}

/// The stroke that each staff has at one place, if any.
type Stack = Vec<Option<Stroke>>;

/// Whether two staves, one above the other, belong to one system.
pub fn are_joined(ink: &Ink, (upper, above, _): &Ruled, (lower, below, _): &Ruled) -> bool {
    let opening = |left: i32| left - upper.pixels(1.5)..left + upper.pixels(1.5);
    let opening = opening(upper.left).chain(opening(lower.left));
    let opening = opening.map(|x| bridge(ink, (upper, x), (lower, x))).fold(0.0, f32::max);
    let clean = |strokes: &[Stroke]| -> Vec<i32> {
        let inner = strokes.iter().filter(|it| it.x() > upper.left + upper.pixels(CLEF));
        inner.filter(|it| it.odds([true; 2]) > 1.0).map(Stroke::x).collect()
    };
    let (above, below) = (clean(above), clean(below));
    let partner =
        |&x: &i32| Some((x, *below.iter().find(|it| (x - *it).abs() <= upper.pixels(SHIFT))?));
    let pairs: Vec<_> = above.iter().filter_map(partner).collect();
    let agree = pairs.len() >= 2 && 4 * pairs.len() >= 3 * above.len().min(below.len());
    opening > 0.9
        || agree && opening > 0.55
        || pairs.iter().any(|&(from, to)| bridge(ink, (upper, from), (lower, to)) > 0.9)
}

/// All that may end a bar of a system, from left to right. `notes` are the columns of its heads.
pub fn lines(ink: &Ink, system: &[Ruled], notes: &[i32]) -> Vec<Upright> {
    let staff = &system[0].0;
    let (left, right) = ends(system);
    let stacks = stacks(system);
    let bridges: Vec<Vec<f32>> = stacks.iter().map(|stack| bridges(ink, system, stack)).collect();
    let inner =
        || stacks.iter().zip(&bridges).filter(|it| middle(it.0) > left + staff.pixels(CLEF));
    // Bar lines cross the same gaps all along a system.
    let is_crossed = |gap: usize| {
        let is_clean = |stroke: &Option<Stroke>| stroke.is_some_and(|it| it.odds([true; 2]) > 1.0);
        let clean = inner().filter(|(stack, _)| stack[gap..gap + 2].iter().all(is_clean));
        let crossing: Vec<bool> = clean.map(|(_, bridges)| bridges[gap] > 0.75).collect();
        2 * crossing.iter().filter(|it| **it).count() >= crossing.len().max(1)
    };
    let crossed: Vec<bool> = (0..system.len() - 1).map(is_crossed).collect();
    let judged = inner().map(|(stack, bridges)| judge(system, stack, bridges, &crossed));
    let mut lines = grouped(staff, judged.filter(|line| line.odds > HOPELESS).collect());
    // A lone staff has no second witness. Where its bar lines are flawless, a flaw counts for more.
    let best = lines.iter().map(|line| line.odds).fold(0.0, f32::max);
    let likely = || lines.iter().filter(|line| line.odds > 0.0);
    let flawless = likely().filter(|line| line.odds > best - 0.1).count();
    if system.len() == 1 && 2 * flawless > likely().count() {
        lines.iter_mut().for_each(|line| line.odds -= (best - line.odds).min(1.5));
    }

    let mut last = left;
    for line in &mut lines {
        let most_have = |edge: i32, way: i32| {
            2 * system.iter().filter(|it| has_dots(ink, &it.0, edge, way)).count() >= system.len()
        };
        if line.sign.is_double || line.sign.is_thick {
            // A repeat's thin stroke is on the side of its dots.
            line.sign.ends_repeat = line.thick != [true, false] && most_have(line.left, -1);
            line.sign.starts_repeat = line.thick != [false, true] && most_have(line.right, 1);
        }
        if line.odds <= 0.0 {
            continue;
        }
        let has_notes = notes.iter().any(|x| (last..line.left).contains(x));
        let is_near_ink = |(staff, ..): &Ruled| {
            let before = last + staff.pixels(0.5)..line.left - staff.pixels(0.3);
            let marks: Vec<i32> = before.filter(|&x| is_marked(ink, staff, x)).collect();
            let is_close_set =
                marks.windows(2).all(|two| two[1] - two[0] < staff.pixels(CLOSE_SET));
            let gap =
                if is_close_set && last == left { 2.0 * SIGNATURE_GAP } else { SIGNATURE_GAP };
            marks.last().is_some_and(|x| line.left - x <= staff.pixels(gap))
        };
        // So early in a system, a thick line starts a repeat even if its dots are blurred.
        let opens = line.sign.is_thick && last == left && line.left < (left + right) / 2;
        let may_follow_signatures = (line.sign.starts_repeat || opens) && !line.sign.ends_repeat
            || line.left - last < staff.pixels(if last == left { CLEF + 2.0 } else { 2.5 });
        let is_blank = |(staff, ..): &Ruled| staff.inked(ink, 2.0, last..line.left) < 0.4;
        if !has_notes && may_follow_signatures && system.iter().all(is_near_ink)
            || system.iter().all(is_blank)
        {
            line.odds = AFTER_SIGNATURES;
        }
        last = line.right;
    }
    let rest = (right - last) as f32 / staff.space;
    if rest > 3.0 {
        let has_notes = notes.iter().any(|x| *x > last);
        let is_written = system.iter().any(|(staff, ..)| {
            (last + staff.pixels(2.0)..right).filter(|&x| is_marked(ink, staff, x)).count() as i32
                > staff.pixels(1.0)
        });
        let is_bar = has_notes || is_written && last > left && rest > WIDEST_SIGNATURES;
        let odds = if is_bar { 2.5 } else { AFTER_SIGNATURES };
        // A faint line at the very end is the same doubt.
        let faint = lines.pop_if(|line| right - line.right < staff.pixels(DOUBLE));
        let is_open = right + staff.pixels(1.0) < ink.width as i32;
        let sign = faint.map_or(Sign { is_open, ..Sign::default() }, |line| line.sign);
        lines.push(Upright { left: right, right, odds, sign, thick: [false; 2] });
    }
    lines
}

/// The columns at which a system begins and ends, which most of its staves reach.
pub fn ends(system: &[Ruled]) -> (i32, i32) {
    let sorted = |end: fn(&Staff) -> i32| {
        let mut ends: Vec<i32> = system.iter().map(|it| end(&it.0)).collect();
        ends.sort();
        ends
    };
    (sorted(|it| it.left)[(system.len() - 1) / 2], sorted(|it| it.right)[system.len() / 2])
}

fn middle(stack: &Stack) -> i32 {
    let own = || stack.iter().flatten();
    own().map(Stroke::x).sum::<i32>() / own().count().max(1) as i32
}

/// Puts each stroke, the likeliest first, with those that stand above and below it.
fn stacks(system: &[Ruled]) -> Vec<Stack> {
    let mut free: Vec<Vec<Stroke>> = system.iter().map(|it| it.1.clone()).collect();
    let mut seeds: Vec<(usize, Stroke)> =
        free.iter().enumerate().flat_map(|(at, own)| own.iter().map(move |it| (at, *it))).collect();
    seeds.sort_by(|a, b| b.1.odds([true; 2]).total_cmp(&a.1.odds([true; 2])));
    let mut stacks = Vec::new();
    for (home, seed) in seeds {
        if !free[home].iter().any(|it| it.left == seed.left) {
            continue;
        }
        let mut stack = vec![None; system.len()];
        for way in [Vec::from_iter(home..system.len()), Vec::from_iter((0..home).rev())] {
            let mut x = seed.x();
            for at in way {
                let near = free[at].iter().enumerate().map(|(nth, it)| ((it.x() - x).abs(), nth));
                if let Some((_, nth)) = near.min().filter(|it| it.0 <= system[at].0.pixels(SHIFT)) {
                    x = stack[at].insert(free[at].remove(nth)).x();
                }
            }
        }
        stacks.push(stack);
    }
    stacks.sort_by_key(middle);
    stacks
}

/// The share of each gap between staves that a stack's line covers.
fn bridges(ink: &Ink, system: &[Ruled], stack: &Stack) -> Vec<f32> {
    let end = |at: usize| (&system[at].0, stack[at].map_or_else(|| middle(stack), |it| it.x()));
    (1..system.len()).map(|lower| bridge(ink, end(lower - 1), end(lower))).collect()
}

fn judge(system: &[Ruled], stack: &Stack, bridges: &[f32], crossed: &[bool]) -> Upright {
    let (x, staff) = (middle(stack), &system[0].0);
    let is_crossed = |gap: usize| gap < crossed.len() && (crossed[gap] || bridges[gap] > 0.9);
    // An ossia, or a staff that is cut away, has no say where it is not.
    let is_there = |at: &usize| {
        let own = &system[*at].0;
        stack[*at].is_some() || (own.left..own.right).contains(&x)
    };
    let own = |at: usize| {
        let is_joined = [is_crossed(at.wrapping_sub(1)), is_crossed(at)];
        let leniently = |it: Stroke| match system.len() {
            // In a large score, lines also run on to staves of one line, which are not found.
            4.. => it.odds(is_joined).max(it.odds([true; 2]) - 1.5),
            _ => it.odds(is_joined),
        };
        stack[at].map_or(ABSENT, leniently)
    };
    let mean = |all: Vec<f32>| all.iter().sum::<f32>() / all.len().max(1) as f32;
    let staves = mean((0..system.len()).filter(is_there).map(own).collect());
    let gaps = bridges.iter().zip(crossed).filter(|gap| *gap.1);
    let gaps = mean(gaps.map(|gap| 7.5 * ramp(*gap.0, 0.45, 0.95) - 3.0).collect());
    let width = mean(stack.iter().flatten().map(|it| (it.right - it.left + 1) as f32).collect());
    let width = (width - 2.0 * slack(staff) as f32).max(1.0);
    let sign = Sign { is_thick: width >= THICK * staff.space + 0.5, ..Sign::default() };
    let odds = staves * (system.len() as f32).sqrt().min(2.5) + gaps;
    Upright {
        left: x - width as i32 / 2,
        right: x + width as i32 / 2,
        odds,
        sign,
        thick: [sign.is_thick; 2],
    }
}

/// Makes one line of the strokes of a double bar line, and drops lesser ones beside a better.
fn grouped(staff: &Staff, mut lines: Vec<Upright>) -> Vec<Upright> {
    lines.sort_by(|a, b| b.odds.total_cmp(&a.odds));
    let mut groups: Vec<Upright> = Vec::new();
    for line in lines {
        let gap = |group: &Upright| (line.left - group.right).max(group.left - line.right);
        // The outer strokes of a sign that ends one repeat and starts another are this far apart.
        match groups.iter_mut().find(|group| gap(group) <= staff.pixels(1.6 * DOUBLE)) {
            Some(group) if line.odds > 0.0 => {
                if line.left < group.left {
                    group.thick[0] = line.sign.is_thick;
                } else if line.right > group.right {
                    group.thick[1] = line.sign.is_thick;
                }
                (group.left, group.right) =
                    (group.left.min(line.left), group.right.max(line.right));
                group.sign.is_double = true;
                group.sign.is_thick |= line.sign.is_thick;
            }
            Some(_) => {}
            None => groups.push(line),
        }
    }
    groups.sort_by_key(|group| group.left);
    groups
}
