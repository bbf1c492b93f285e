//! Finding the systems and bar lines in the picture of a page, by rules.
//!
//! Scans and engraved pages go the same way: `ink`, `staves`, `strokes`, and then `lines`.

mod ink;
mod lines;
mod staves;
mod strokes;
mod symbols;

use super::{Line, Page, Picture, System};
use ink::{Darkness, Ink};
use lines::Ruled;
use staves::Staff;

/// The pixels along a page's longer side at the first look: 200 to the inch on A4.
const FIRST_LOOK: usize = 2340;
/// The pixels to a staff space below which a page is drawn again, and those that it then gets.
const LEAST_SPACE: f32 = 11.0;
const GOOD_SPACE: f32 = 13.0;
/// The sightings of five even lines that the shortest staff gives.
const FEWEST_SIGHTINGS: usize = 12;
/// The most staves on a page. More are a pattern, and no music.
const MOST_STAVES: usize = 120;
/// The distance in spaces within which note heads sound together.
const CHORD: f32 = 0.9;
/// The height in spaces of the band above a system that its marks take.
const BAND: f32 = 3.0;

/// A page's ink, set upright and straight, with its staves.
struct Straight {
    ink: Ink,
    /// The angle by which it was turned back, in radians.
    skew: f32,
    staves: Vec<Staff>,
}

/// Finds the systems of a page of `size` points, which `draw` draws with a given longer side.
pub fn find(size: [f32; 2], mut draw: impl FnMut(usize) -> Picture) -> Page {
    let mut darkness = Darkness::of(&draw(FIRST_LOOK));
    let mut ink = darkness.ink();
    let [across, down] = ink.gauges();
    let is_sideways = down.sightings > 2 * across.sightings;
    let gauge = if is_sideways { down } else { across };
    if gauge.sightings < FEWEST_SIGHTINGS {
        return Page { size, ..Page::default() };
    }
    let (mut space, mut turns) = (gauge.space, u8::from(is_sideways));
    if space < LEAST_SPACE {
        darkness = Darkness::of(&draw((FIRST_LOOK as f32 * GOOD_SPACE / space) as usize));
        space *= darkness.width.max(darkness.height) as f32 / FIRST_LOOK as f32;
        ink = darkness.ink();
    }
    if is_sideways {
        (darkness, ink) = (darkness.turned(), ink.turned());
    }
    let mut page = Straight::of(&darkness, ink, space);
    if page.is_upside_down(is_sideways) {
        darkness = darkness.turned().turned();
        (page, turns) = (Straight::of(&darkness, darkness.ink(), space), turns + 2);
    }
    match page.systems() {
        systems if systems.is_empty() => Page { size, ..Page::default() },
        systems => Page {
            size: if is_sideways { [size[1], size[0]] } else { size },
            turns,
            systems,
            is_damaged: false,
        },
    }
}

impl Straight {
    fn of(darkness: &Darkness, ink: Ink, space: f32) -> Self {
        let skew = ink.skew();
        // Staves are followed through less than this, and turning blurs.
        let is_straight = (skew * ink.width as f32).abs() < 0.25 * space;
        let (ink, skew) =
            if is_straight { (ink, 0.0) } else { (darkness.straightened(skew).ink(), skew) };
        let staves = Some(staves::staves(&ink, space)).filter(|all| all.len() <= MOST_STAVES);
        Self { staves: staves.unwrap_or_default(), ink, skew }
    }

    /// Whether the clefs are on the right. A page that came upright needs more proof.
    fn is_upside_down(&self, was_sideways: bool) -> bool {
        let ends: Vec<_> =
            self.staves.iter().map(|it| symbols::may_have_clef(&self.ink, it)).collect();
        let [left, right] = [0, 1].map(|side| ends.iter().filter(|it| !it[side]).count());
        if was_sideways { left > right } else { right == 0 && left >= 2 && 3 * left >= ends.len() }
    }

    fn systems(&self) -> Vec<System> {
        let mut groups: Vec<Vec<Ruled>> = Vec::new();
        for staff in &self.staves {
            let heads = symbols::heads(&self.ink, staff);
            let ruled = (staff.clone(), strokes::strokes(&self.ink, staff, &heads), heads);
            let is_above = |group: &&mut Vec<Ruled>| {
                group
                    .last()
                    .is_some_and(|(own, ..)| own.left < staff.right && staff.left < own.right)
            };
            let foot = |group: &&mut Vec<Ruled>| group[group.len() - 1].0.bottom(staff.left);
            match groups.iter_mut().filter(is_above).max_by_key(foot) {
                Some(group) if lines::are_joined(&self.ink, &group[group.len() - 1], &ruled) => {
                    group.push(ruled);
                }
                _ => groups.push(vec![ruled]),
            }
        }
        let kept = groups.iter().filter(|group| !is_ossia(group, &groups));
        let mut systems: Vec<_> = kept.map(|group| self.system(group)).collect();
        systems.retain(|system| system.lines.iter().any(|line| line.odds > 0.0));
        in_reading_order(systems)
    }

    fn system(&self, group: &[Ruled]) -> System {
        let (first, last) = (&group[0].0, &group[group.len() - 1].0);
        let (left, right) = lines::ends(group);
        let mut notes: Vec<i32> = group.iter().flat_map(|it| it.2.clone()).collect();
        notes.sort();
        notes.dedup_by(|next, kept| *next - *kept < first.pixels(CHORD));
        let rests: Vec<_> = group.iter().map(|it| symbols::long_rests(&self.ink, &it.0)).collect();
        let middles = rests[0].iter().map(|rest| (rest.start + rest.end) / 2);
        let rests = middles.filter(|x| rests.iter().all(|own| own.iter().any(|it| it.contains(x))));

        let size = [self.ink.width as f32, self.ink.height as f32];
        let place = |x: i32, y: i32| {
            let [x, y] = self.ink.skewed(self.skew.sin_cos(), x as f32 + 0.5, y as f32 + 0.5);
            [x / size[0], y / size[1]]
        };
        let across = |x: i32| place(x, (first.top(x) + last.bottom(x)) / 2)[0];
        let line = |line: lines::Upright| Line {
            x: across((line.left + line.right) / 2),
            odds: line.odds,
            sign: line.sign,
        };
        System {
            left: across(left),
            right: across(right),
            top: [left, right].map(|x| place(x, first.top(x))[1]),
            bottom: [left, right].map(|x| place(x, last.bottom(x))[1]),
            headroom: self.headroom(first) as f32 / size[1],
            staves: group.len(),
            space: size.map(|side| first.space / side),
            lines: lines::lines(&self.ink, group, &notes).into_iter().map(line).collect(),
            notes: notes.iter().map(|x| across(*x)).collect(),
            long_rests: rests.map(across).collect(),
        }
    }

    /// The pixels from a staff up to the emptiest band that is near it.
    fn headroom(&self, staff: &Staff) -> i32 {
        let (band, nearest) = (staff.pixels(BAND), staff.pixels(1.5));
        let columns = || (staff.left..staff.right).step_by(2);
        let inked = |up: i32| columns().filter(|&x| self.ink.at(x, staff.top(x) - up)).count();
        let rows = (nearest..nearest + 4 * band).map(inked);
        // A row that is nearly all ink is a line of the staff above.
        let rows: Vec<usize> = rows.take_while(|row| 10 * row < 7 * columns().count()).collect();
        let cost =
            |(up, rows): &(usize, &[usize])| rows.iter().sum::<usize>() + up * band as usize / 8;
        nearest
            + rows.windows(band as usize).enumerate().min_by_key(cost).map_or(0, |it| it.0 as i32)
    }
}

/// Whether a group is a small, short staff by itself, such as an ossia or an example in a footnote.
fn is_ossia(group: &[Ruled], all: &[Vec<Ruled>]) -> bool {
    let [(own, ..)] = group else { return false };
    all.iter().flatten().any(|(other, ..)| {
        own.space < 0.85 * other.space
            && 4 * (own.right - own.left) < 3 * (other.right - other.left)
    })
}

/// Orders systems down the page, and across it where a coda stands apart. Of two pages that were
/// scanned side by side, the left comes first.
fn in_reading_order(mut systems: Vec<System>) -> Vec<System> {
    let is_on_right = |system: &System| system.left > 0.45;
    let is_spread = systems.iter().all(|system| system.right < 0.55 || is_on_right(system))
        && systems.iter().filter(|system| is_on_right(system)).count() > 1;
    systems.sort_by(|a, b| a.top[0].total_cmp(&b.top[0]));
    for row in systems.chunk_by_mut(|a, b| b.top[0] < a.bottom[0]) {
        row.sort_by(|a, b| a.left.total_cmp(&b.left));
    }
    systems.sort_by_key(|system| is_spread && is_on_right(system));
    systems
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_and_slivers_of_pages_have_no_systems() {
        let patterns: [fn(usize, usize) -> bool; 5] = [
            |_, _| true,
            |_, y| y % 14 < 2,
            |x, y| x % 14 < 2 || y % 14 < 2,
            |x, y| (x / 7 + y / 7) % 2 == 0,
            |x, y| fastrand::Rng::with_seed((1000 * y + x) as u64).bool(),
        ];
        for (width, height) in [(1, 1), (1, 900), (900, 1), (400, 500)] {
            for (nth, is_ink) in patterns.iter().enumerate() {
                let pixel = |at| [if is_ink(at % width, at / width) { 0 } else { 255 }; 3];
                let picture =
                    Picture { width, height, pixels: (0..width * height).map(pixel).collect() };
                let page = find([100.0; 2], |_| picture.clone());
                assert_eq!(page.systems, [], "pattern {nth}, {width} by {height}");
            }
        }
    }
}
