//! The upright strokes through a staff, and how much each looks like a bar line.
//!
//! Lengths are in staff spaces, unless they say otherwise.

use super::ink::Ink;
use super::staves::{Staff, median};

/// The least share of a staff's height that a stroke covers. A dashed bar line has about this.
const LEAST_COVER: f32 = 0.55;
/// The widest stroke: the two lines of a final bar, run together.
const WIDEST: f32 = 1.5;
/// The distance from a stroke to which ink must reach to count as something that hangs on it.
const ATTACHED: f32 = 0.18;
/// The greatest width of a wavy line. A row that is wider has a tie or a note in it.
const WAVE: f32 = 0.7;
/// The height of a note head, with some slack.
const HEAD: f32 = 1.1;
/// The furthest that a stem is from the middle of its head. A bar line keeps further off.
const STEM_TO_HEAD: f32 = 0.7;

/// The logarithm of the odds that a flawless stroke is a bar line.
const FLAWLESS: f32 = 3.0;

/// An upright stroke through one staff.
#[derive(Debug, Clone, Copy)]
pub struct Stroke {
    /// The first and last column, in pixels.
    pub left: i32,
    pub right: i32,
    /// The share of the staff's height that it covers.
    pub cover: f32,
    /// The most that hangs on one side only, within the height of a note head. A tie or a slur
    /// that crosses a bar line is on both sides.
    pub head: f32,
    /// The share of its height at which anything hangs on it, as on the stroke of a digit or clef.
    pub clutter: f32,
    /// How far it usually sways sideways within a quarter of a space, as an arpeggio's sign does.
    pub sway: f32,
    /// How far it goes on above the staff, and below it.
    pub beyond: [f32; 2],
}

/// Where `value` lies from `from` to `to`, as a share from 0 to 1.
pub fn ramp(value: f32, from: f32, to: f32) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

impl Stroke {
    pub fn x(&self) -> i32 {
        (self.left + self.right) / 2
    }

    /// The logarithm of the odds that it is a bar line. It may go on at a side that `is_joined`.
    pub fn odds(&self, is_joined: [bool; 2]) -> f32 {
        let sides = self.beyond.iter().zip(is_joined).filter(|side| !side.1);
        let overshoot: f32 = sides.map(|side| 4.5 * ramp(*side.0, 0.35, 0.9)).sum();
        let hanging = ramp(self.head, 0.2, 0.45).max(ramp(self.clutter, 0.3, 0.55));
        let short = 4.0 * ramp(self.cover, 0.97, 0.78) + ramp(self.cover, 0.78, LEAST_COVER);
        (FLAWLESS - short - 6.0 * hanging - overshoot - 8.0 * ramp(self.sway, 0.1, 0.16)).max(-5.0)
    }
}

/// The pixels to either side within which a stroke may waver.
pub fn slack(staff: &Staff) -> i32 {
    staff.pixels(0.06).max(1)
}

/// The strokes through a staff, whose black note heads are in the columns `heads`.
pub fn strokes(ink: &Ink, staff: &Staff, heads: &[i32]) -> Vec<Stroke> {
    let (slack, first) = (slack(staff), staff.left - staff.pixels(1.0));
    let height = staff.pixels(staff.spaces as f32);
    let is_off_line = |row: &i32| (0.17..0.83).contains(&(*row as f32 / staff.space).fract());
    let rows: Vec<i32> = (0..height).filter(is_off_line).collect();
    let cover = |x: i32| {
        let top = staff.top(x);
        let inked = rows.iter().filter(|&row| ink.any(x - slack, x + slack, top + row));
        inked.count() as f32 / rows.len() as f32
    };
    let covers: Vec<f32> = (first..staff.right + staff.pixels(1.5)).map(cover).collect();
    let reach = staff.pixels(0.3) as usize;
    let is_crest = |at: usize| {
        let around = &covers[at.saturating_sub(reach)..(at + reach + 1).min(covers.len())];
        covers[at] >= LEAST_COVER && around.iter().all(|other| *other <= covers[at] + 0.1)
    };
    let crests: Vec<usize> = (0..covers.len()).filter(|&at| is_crest(at)).collect();
    let measured = crests.chunk_by(|a, b| a + 1 == *b).filter_map(|crest| {
        let (left, right) = (first + crest[0] as i32, first + crest[crest.len() - 1] as i32);
        let cover = crest.iter().map(|&at| covers[at]).fold(0.0, f32::max);
        if right - left > staff.pixels(WIDEST) {
            return None;
        }
        let mut stroke = measure(ink, staff, &rows, left, right, cover);
        if heads.iter().any(|x| (x - stroke.x()).abs() <= staff.pixels(STEM_TO_HEAD)) {
            stroke.head = stroke.head.max(HEAD / 3.0);
        }
        Some(stroke)
    });
    measured.collect()
}

fn measure(ink: &Ink, staff: &Staff, rows: &[i32], left: i32, right: i32, cover: f32) -> Stroke {
    let (top, bottom) = (staff.top(left), staff.bottom(left));
    let beyond = [(top, -1), (bottom, 1)].map(|(from, way)| {
        let goes_on = |off: &i32| ink.any(left, right, from + way * off);
        (1..staff.pixels(2.0)).take_while(goes_on).count() as i32
    });
    let reach = staff.pixels(ATTACHED).max(2);
    let sides = |y: i32| {
        [(left, -1), (right, 1)].map(|(x, way)| ink.run(x + way, y, (way, 0), reach) == reach)
    };
    let [above, below] = beyond.map(|length| length.min(staff.pixels(0.6)));
    let hanging: Vec<[bool; 2]> = (top - above..=bottom + below).map(sides).collect();
    // At the end of a staff, its own lines hang on one side.
    let is_on_line = |at: usize| {
        let steps = (at as i32 - above) as f32 / staff.space;
        (steps - steps.round()).abs() < 0.15
    };
    let one_sided = |side: [bool; 2]| {
        let own = hanging.iter().enumerate().map(|(at, own)| *own == side && !is_on_line(at));
        let own: Vec<bool> = own.collect();
        // A white head touches its stem in few rows, but fills that side and leaves the other.
        let is_beside = |at: usize| {
            let (y, [near, far]) = (top - above + at as i32, [0.4, 0.9].map(|it| staff.pixels(it)));
            let [before, after] = side.map(|is_own| if is_own { far } else { near });
            let inked = [ink.any(left - before, left - 1, y), ink.any(right + 1, right + after, y)];
            inked == side && !is_on_line(at)
        };
        let height = staff.pixels(HEAD) as usize;
        let weigh = |(first, rows): (usize, &[bool])| {
            let touching = rows.iter().filter(|it| **it).count();
            let is_touched = touching as f32 >= 0.1 * staff.space;
            let beside = (first..first + height).filter(|&at| is_touched && is_beside(at)).count();
            touching.max(beside.saturating_sub(staff.pixels(0.15) as usize))
        };
        own.windows(height).enumerate().map(weigh).max().unwrap_or(0)
    };
    let head = one_sided([true, false]).max(one_sided([false, true])) as f32 / staff.space;
    let cluttered = rows.iter().filter(|&row| sides(top + row) != [false; 2]).count();
    let clutter = cluttered as f32 / rows.len() as f32;
    let middle = |y: i32| {
        let x = (left..=right).find(|&x| ink.at(x, y))?;
        let [before, after] = [-1, 1].map(|way| ink.run(x, y, (way, 0), staff.pixels(WIDEST)));
        (before + after <= staff.pixels(WAVE)).then(|| x as f32 + (after - before) as f32 / 2.0)
    };
    let step = staff.pixels(0.25);
    let sways =
        rows.iter().filter_map(|row| Some((middle(top + row)? - middle(top + row + step)?).abs()));
    let sway = median(sways.collect()).unwrap_or(0.0) / staff.space;
    Stroke {
        left,
        right,
        cover,
        head,
        clutter,
        sway,
        beyond: beyond.map(|it| it as f32 / staff.space),
    }
}

/// The share of the gap between two staves that a line covers, from one column to another.
pub fn bridge(ink: &Ink, (upper, from): (&Staff, i32), (lower, to): (&Staff, i32)) -> f32 {
    let (rows, slack) = (upper.bottom(from) + 2..lower.top(to) - 1, slack(upper) + 1);
    let count = rows.len().max(1) as i32;
    let is_inked = |y: &i32| {
        let x = from + (to - from) * (y - rows.start) / count;
        ink.any(x - slack, x + slack, *y)
    };
    rows.clone().filter(is_inked).count() as f32 / count as f32
}
