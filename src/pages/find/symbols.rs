//! The few symbols that help to tell bars: black note heads, repeat dots, long rests and clefs.
//!
//! Lengths are in staff spaces, unless they say otherwise.

use std::ops::Range;

use super::ink::Ink;
use super::staves::Staff;

/// The width that a clef takes at the start of a staff.
pub const CLEF: f32 = 3.8;
/// The furthest from its staff that a note head is looked for.
const LEDGERS: i32 = 4;
/// The shortest stem, from the middle of its head.
const STEM: f32 = 2.0;
/// The shortest stroke of a rest of several bars.
const LONG_REST: f32 = 3.0;

/// The stretches of `columns` for which `holds` is true.
fn stretches(columns: Range<i32>, holds: impl Fn(i32) -> bool) -> Vec<Range<i32>> {
    let mut found: Vec<Range<i32>> = Vec::new();
    for x in columns.filter(|&x| holds(x)) {
        match found.last_mut() {
            Some(last) if last.end == x => last.end += 1,
            _ => found.push(x..x + 1),
        }
    }
    found
}

/// Whether a column is all ink for `half` to either side of a step of the staff.
fn is_solid(ink: &Ink, staff: &Staff, x: i32, steps: f32, half: f32) -> bool {
    (staff.y(x, steps - half)..=staff.y(x, steps + half)).all(|y| ink.at(x, y))
}

/// The middle columns of the black note heads that have a stem, in no order.
pub fn heads(ink: &Ink, staff: &Staff) -> Vec<i32> {
    let (columns, mut found) = (staff.left + staff.pixels(CLEF)..staff.right, Vec::new());
    for steps in (-2 * LEDGERS..=2 * (staff.spaces + LEDGERS)).map(|half| half as f32 / 2.0) {
        for blob in stretches(columns.clone(), |x| is_solid(ink, staff, x, steps, 0.18)) {
            let (x, width) = ((blob.start + blob.end) / 2, blob.len() as f32 / staff.space);
            let has_stem = |(edge, way): (i32, i32)| {
                let (y, length) = (staff.y(x, steps), staff.pixels(STEM));
                let mut near = edge - staff.pixels(0.3)..=edge + staff.pixels(0.3);
                near.any(|x| (0..length).all(|off| ink.any(x, x + 1, y + way * off)))
            };
            if (0.85..1.65).contains(&width)
                && is_solid(ink, staff, x, steps, 0.32)
                && [(blob.start, 1), (blob.end, -1)].into_iter().any(has_stem)
            {
                found.push(x);
            }
        }
    }
    found
}

/// The thick strokes along the middle line that may stand for several bars of rest.
pub fn long_rests(ink: &Ink, staff: &Staff) -> Vec<Range<i32>> {
    let is_stroke = |x: i32| {
        is_solid(ink, staff, x, 2.0, 0.2)
            && [0.5, 1.25, 2.75, 3.5].iter().all(|&steps| !ink.at(x, staff.y(x, steps)))
    };
    let mut found = stretches(staff.left..staff.right, is_stroke);
    found.retain(|stroke| stroke.len() as i32 >= staff.pixels(LONG_REST));
    found
}

/// Whether a repeat's two dots stand beside a line's `edge`: before it for a `way` of -1.
pub fn has_dots(ink: &Ink, staff: &Staff, edge: i32, way: i32) -> bool {
    let is_inked = |x: i32, steps: f32| ink.at(x, staff.y(x, steps));
    let are_dots = |x: i32| {
        [1.5, 2.5].iter().all(|&steps| is_solid(ink, staff, x, steps, 0.07))
            && !(is_inked(x, 0.5) && is_inked(x, 3.5))
            && !(is_inked(x, 1.8) && is_inked(x, 2.2) && is_inked(x, 1.2) && is_inked(x, 2.8))
    };
    let ends = [edge, edge + way * staff.pixels(1.4)];
    let found = stretches(ends[0].min(ends[1])..ends[0].max(ends[1]), are_dots);
    found.iter().any(|dots| {
        let outside = if way < 0 { dots.start - 1 } else { dots.end } + way * staff.pixels(0.2);
        (0.15..0.75).contains(&(dots.len() as f32 / staff.space))
            && !(is_inked(outside, 1.5) && is_inked(outside, 2.5))
    })
}

/// Whether a column has ink in any of a staff's spaces.
pub fn is_marked(ink: &Ink, staff: &Staff, x: i32) -> bool {
    let inked = |steps: f32| ink.at(x, staff.y(x, steps));
    (0..staff.spaces).any(|nth| inked(nth as f32 + 0.35) || inked(nth as f32 + 0.65))
}

/// Whether there is ink enough for a clef at the left end of a staff, and at its right end.
pub fn may_have_clef(ink: &Ink, staff: &Staff) -> [bool; 2] {
    let (near, far) = (staff.pixels(0.6), staff.pixels(CLEF));
    [staff.left + near..staff.left + far, staff.right - far..staff.right - near].map(|columns| {
        columns.filter(|&x| is_marked(ink, staff, x)).count() as i32 >= staff.pixels(1.5)
    })
}
