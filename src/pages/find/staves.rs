//! Finding the staves: a comb of five teeth finds a piece of one, which is then followed both ways.
//!
//! Lengths are in staff spaces, unless they say otherwise.

use super::ink::Ink;

/// The width of the strips in which the comb is tried.
const STRIP: f32 = 7.0;
/// The sizes of staff that are looked for, beside the page's commonest: from cues to tablature.
const SIZES: (f32, f32) = (0.58, 1.6);
/// The share of a strip that each line of a staff must cross.
const SEEN: f32 = 0.5;
/// The longest stretch over which a staff may have faded.
const LONGEST_GAP: usize = 4;
/// The share of its lines that is left where a staff has faded for longer.
const TRACES: f32 = 0.25;
/// The shortest staff: a clef and one bar.
const SHORTEST: f32 = 9.0;

/// One staff, which may bend. Its measures are in pixels.
#[derive(Debug, Clone)]
pub struct Staff {
    pub left: i32,
    pub right: i32,
    pub space: f32,
    /// The number of spaces: four, or five in tablature.
    pub spaces: i32,
    /// The height of the top line in each column of the page.
    tops: Vec<f32>,
}

/// A place at which five lines were seen, in pixels.
struct Sighting {
    x: i32,
    top: f32,
    space: f32,
    strength: f32,
}

impl Staff {
    /// The row that lies `steps` spaces below the top line.
    pub fn y(&self, x: i32, steps: f32) -> i32 {
        let top = self.tops[x.clamp(0, self.tops.len() as i32 - 1) as usize];
        (top + steps * self.space).round() as i32
    }

    pub fn top(&self, x: i32) -> i32 {
        self.y(x, 0.0)
    }

    pub fn bottom(&self, x: i32) -> i32 {
        self.y(x, self.spaces as f32)
    }

    /// A length in spaces as pixels.
    pub fn pixels(&self, spaces: f32) -> i32 {
        (spaces * self.space).round() as i32
    }

    /// The share of the columns that have ink at `steps` spaces below the top line.
    pub fn inked(&self, ink: &Ink, steps: f32, columns: std::ops::Range<i32>) -> f32 {
        let count = columns.len().max(1);
        columns.filter(|&x| near(ink, x, self.y(x, steps))).count() as f32 / count as f32
    }

    /// Whether two staves are pieces of one: they overlap, or traces of lines lie between them.
    fn is_one_with(&self, other: &Self, ink: &Ink) -> bool {
        let (first, second) = if self.left <= other.left { (self, other) } else { (other, self) };
        let (gap, x) = (first.right..second.left, second.left.min(first.right));
        let apart = (first.top(x) - second.top(second.left)).abs();
        let traces =
            |staff: &Self| (0..5).map(|nth| staff.inked(ink, nth as f32, gap.clone())).sum();
        if gap.is_empty() {
            return apart < self.pixels(4.0);
        }
        apart < self.pixels(1.0) && f32::max(traces(first), traces(second)) > 5.0 * TRACES
    }

    /// One staff of two pieces. Where both lie, the longer is trusted.
    fn mended(self, other: Self) -> Self {
        let is_longer = self.right - self.left >= other.right - other.left;
        let (mut long, short) = if is_longer { (self, other) } else { (other, self) };
        for (x, (own, other)) in (0..).zip(long.tops.iter_mut().zip(short.tops)) {
            if x < long.left && short.left < long.left || x > long.right && short.right > long.right
            {
                *own = other;
            }
        }
        Self { left: long.left.min(short.left), right: long.right.max(short.right), ..long }
    }

    fn overlaps(&self, x: i32, top: f32, space: f32) -> bool {
        (self.left - self.pixels(STRIP / 2.0)..self.right + self.pixels(STRIP / 2.0)).contains(&x)
            && top < (self.bottom(x) as f32 + self.space)
            && top + 4.0 * space > self.top(x) as f32 - self.space
    }
}

fn near(ink: &Ink, x: i32, y: i32) -> bool {
    ink.at(x, y) || ink.at(x, y - 1) || ink.at(x, y + 1)
}

/// The staves of a straightened page, whose commonest space is given in pixels, from the top down.
pub fn staves(ink: &Ink, space: f32) -> Vec<Staff> {
    let mut sightings = sightings(ink, space);
    sightings.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    let mut staves: Vec<Staff> = Vec::new();
    for seen in sightings {
        if staves.iter().any(|staff| staff.overlaps(seen.x, seen.top, seen.space)) {
            continue;
        }
        let Some(mut staff) = follow(ink, &seen) else { continue };
        while let Some(at) = staves.iter().position(|old| old.is_one_with(&staff, ink)) {
            staff = staff.mended(staves.swap_remove(at));
        }
        staves.push(staff);
    }
    staves.sort_by_key(|staff| staff.top((staff.left + staff.right) / 2));
    staves
}

fn sightings(ink: &Ink, space: f32) -> Vec<Sighting> {
    let (strip, mut found) = ((STRIP * space) as i32, Vec::new());
    // A step of this many pixels moves the last tooth by less than a line's thickness.
    let sizes = (0..).map(|step| SIZES.0 * space + 0.2 * step as f32);
    let sizes: Vec<_> = sizes.take_while(|size| *size < SIZES.1 * space).collect();
    for left in (0..ink.width as i32 - strip).step_by(strip as usize) {
        let share =
            |y| (left..left + strip).filter(|&x| ink.at(x, y)).count() as f32 / strip as f32;
        let rows: Vec<f32> = (0..ink.height as i32).map(share).collect();
        let row = |y: f32| rows.get((y + 0.5) as usize).copied().unwrap_or(0.0);
        let line = |y: f32| (row(y) + row(y - 1.0).max(row(y + 1.0))).min(1.0);
        for top in (0..ink.height).filter(|&y| rows[y] >= SEEN / 2.0).map(|y| y as f32) {
            let judge = |&size: &f32| {
                let lines = (0..5).map(|nth| top + size * nth as f32);
                let weakest = lines.clone().map(line).fold(1.0, f32::min);
                if weakest < SEEN {
                    return None;
                }
                let between = (0..4).map(|nth| row(top + size * (nth as f32 + 0.5)));
                let contrast = weakest - between.fold(0.0, f32::max);
                let beyond = line(top - size).max(line(top + 5.0 * size));
                let strength = contrast - 0.5 * beyond + lines.map(row).sum::<f32>() / 5.0;
                let x = left + strip / 2;
                (contrast > 0.3).then_some(Sighting { x, top, space: size, strength })
            };
            let judged = sizes.iter().filter_map(judge);
            found.extend(judged.max_by(|a, b| a.strength.total_cmp(&b.strength)));
        }
    }
    found
}

/// The middle of the thin line that is nearest to a row, if one is within a third of a space.
fn line_near(ink: &Ink, x: i32, y: f32, space: f32) -> Option<f32> {
    let (row, reach, thickest) = (y.round() as i32, (0.3 * space) as i32, (0.3 * space) as i32 + 1);
    let row = (0..=reach).flat_map(|off| [row + off, row - off]).find(|&y| ink.at(x, y))?;
    let [up, down] = [-1, 1].map(|way| ink.run(x, row, (0, way), thickest + 1));
    (up + down - 1 <= thickest).then(|| row as f32 + (down - up) as f32 / 2.0)
}

pub fn median(mut values: Vec<f32>) -> Option<f32> {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied()
}

fn follow(ink: &Ink, seen: &Sighting) -> Option<Staff> {
    let (space, step) = (seen.space, seen.space.round() as i32);
    let mut tops = vec![seen.top; ink.width];
    let (mut ends, mut heights) = ([seen.x; 2], Vec::new());
    for (end, way) in ends.iter_mut().zip([-1, 1]) {
        let (mut top, mut missed, mut x) = (seen.top, 0, seen.x);
        while (0..ink.width as i32).contains(&x) {
            let columns = (0..step).map(|nth| x + way * nth);
            if missed <= LONGEST_GAP {
                let (mut offsets, mut lined, mut hidden) = (Vec::new(), 0, 0);
                for x in columns.clone() {
                    let rows: [f32; 5] = std::array::from_fn(|nth| top + space * nth as f32);
                    let lines = rows.map(|y| line_near(ink, x, y, space));
                    let thin = lines.iter().flatten().count();
                    let inked = rows.iter().filter(|y| near(ink, x, y.round() as i32)).count();
                    if thin >= 3 {
                        offsets
                            .extend(lines.iter().zip(rows).filter_map(|(at, y)| Some((*at)? - y)));
                    }
                    heights.extend(lines[4].zip(lines[0]).map(|(bottom, top)| bottom - top));
                    lined += i32::from(thin >= 4 || thin >= 2 && inked == 5);
                    hidden += i32::from(inked >= 4);
                }
                if 2 * lined >= step {
                    (missed, *end) = (0, x + way * (step - 1));
                } else if 2 * hidden < step {
                    missed += 1;
                }
                if offsets.len() >= step as usize {
                    top += 0.5 * median(offsets).unwrap_or(0.0);
                }
            }
            for x in columns {
                if let Some(own) = tops.get_mut(x as usize) {
                    *own = top;
                }
            }
            x += way * step;
        }
    }
    let exact = median(heights)? / 4.0;
    tops.iter_mut().for_each(|top| *top += 2.0 * (space - exact));
    settle(ink, Staff { left: ends[0], right: ends[1], space: exact, spaces: 4, tops })
}

/// Moves a staff off any ledger lines, finds its exact ends, and refuses what is no staff.
fn settle(ink: &Ink, mut staff: Staff) -> Option<Staff> {
    let whole = |staff: &Staff, steps: f32| staff.inked(ink, steps, staff.left..staff.right);
    for (gained, lost, way) in [(-1.0, 4.0, -1.0), (5.0, 0.0, 1.0)] {
        if whole(&staff, gained) > whole(&staff, lost) + 0.1 {
            staff.tops.iter_mut().for_each(|top| *top += way * staff.space);
        }
    }
    let weakest = (0..5).map(|nth| whole(&staff, nth as f32)).fold(1.0, f32::min);
    let is_line = |steps: f32| whole(&staff, steps) > (0.9 * weakest).max(0.85);
    let (has_above, has_below) = (is_line(-1.0), is_line(5.0));
    // Ruled paper and hatching go on.
    let goes_on = has_above && (has_below || is_line(-2.0)) || has_below && is_line(6.0);
    let between = (0..4).map(|nth| whole(&staff, nth as f32 + 0.5)).sum::<f32>() / 4.0;
    if goes_on || weakest < 0.6 || between > weakest - 0.2 {
        return None;
    }
    if has_above {
        staff.tops.iter_mut().for_each(|top| *top -= staff.space);
    }
    staff.spaces += i32::from(has_above || has_below);
    let is_lined = |x: i32| (0..5).filter(|&nth| near(ink, x, staff.y(x, nth as f32))).count() >= 4;
    // A clef may hide the start of the lines, and a final bar line their end.
    let exact = |end: i32, way: i32| {
        let inside = (0..staff.pixels(1.0)).map(|off| end - way * off).find(|&x| is_lined(x));
        let from = inside.unwrap_or(end);
        let beyond = (0..staff.pixels(4.0)).map(|off| from + way * off);
        beyond.take_while(|&x| is_lined(x) || is_lined(x + way)).last().unwrap_or(from)
    };
    (staff.left, staff.right) = (exact(staff.left, -1), exact(staff.right, 1));
    (staff.right - staff.left >= staff.pixels(SHORTEST)).then_some(staff)
}
