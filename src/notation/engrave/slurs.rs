//! Slurs: their side, their ends, and the curve that clears what lies between.

use super::Engraver;
use super::ties::arch;
use crate::notation::item::{Point, Role, Shape, bezier};
use crate::notation::model::{Chord, Head, Slur};
use crate::notation::setting::{MIDDLE, toward};

/// The room between a slur and what it passes over, and between its end and its note.
const CLEARANCE: f64 = 0.45;
const END_GAP: f64 = 0.45;
/// The distance from one top line to the next that a slur across staves is shaped for.
const STAFF_DISTANCE: f64 = 11.5;

/// Something that a slur must clear: the curve's parameter and the share of its length there, and
/// the height to reach, counted away from the notes.
type Obstacle = (f64, f64, f64);

impl<'a> Engraver<'a> {
    /// Adds the slurs that lie within one tuplet, and so under its number, or else all others.
    pub fn slurs(&mut self, within_tuplets: bool) {
        let chords = &self.instrument.chords;
        for slur in &self.instrument.slurs {
            let [first, last] = slur.ends;
            let is_within =
                chords[first].tuplet.is_some() && chords[first].tuplet == chords[last].tuplet;
            if first >= self.chords.end || last < self.chords.start || is_within != within_tuplets {
                continue;
            }
            let is_above = self.is_slur_above(slur);
            let way = toward(is_above);
            // Where a line breaks it, it ends clear of the staff.
            let broken = |staff: usize, x: f64, other: Option<Point>| {
                let other = other.map_or(f64::MIN, |other| way * other.y);
                self.on_staff(staff, x, way * other.max(way * MIDDLE + 3.0))
            };
            let from = self.chords.contains(&first).then(|| self.slur_end(first, last, is_above));
            let to = self.chords.contains(&last).then(|| self.slur_end(last, first, is_above));
            let ends = [
                from.unwrap_or_else(|| broken(chords[last].staff, -1.0, to)),
                to.unwrap_or_else(|| broken(chords[first].staff, self.spacing.width() - 0.3, from)),
            ];
            let (ends, shape) = self.fit(ends, is_above, slur);
            if ends[0].row == ends[1].row {
                self.add(ends[0], shape, Role::Slur);
            } else {
                let outer =
                    if is_above { usize::min } else { usize::max }(ends[0].row, ends[1].row);
                self.sheets[outer - self.first_row].add_crossing(outer, shape, is_above);
            }
        }
    }

    /// The notes of a slur's own voice, with their indices.
    fn slurred(&self, slur: &Slur) -> impl Iterator<Item = (usize, &'a Chord)> + use<'a> {
        let chords = &self.instrument.chords;
        let ([first, last], voice) = (slur.ends, chords[slur.ends[0]].voice);
        let is_own =
            move |it: &(usize, &Chord)| it.0 == last || it.1.voice == voice && !it.1.is_rest();
        (first..).zip(&chords[first..=last]).filter(is_own)
    }

    fn crosses_staves(&self, slur: &Slur) -> bool {
        let staff = self.instrument.chords[slur.ends[0]].staff;
        self.slurred(slur).any(|it| it.1.staff != staff)
    }

    /// A slur lies on the heads' side, above mixed stems, and on the stems' side among other voices.
    fn is_slur_above(&self, slur: &Slur) -> bool {
        let [first, last] = slur.ends.map(|end| &self.instrument.chords[end]);
        if self.crosses_staves(slur) {
            return slur.is_above.unwrap_or(first.staff.min(last.staff) == 0);
        }
        match self.slurred(slur).find(|it| it.1.set.has_company) {
            Some((_, chord)) => chord.set.is_up,
            None if first.grace > 0 => slur.is_above.unwrap_or(!first.set.is_up),
            None => slur.is_above.unwrap_or(!self.slurred(slur).all(|it| it.1.set.is_up)),
        }
    }

    /// Where a slur meets the chord at `index`, coming from or going to the one at `other`.
    fn slur_end(&self, index: usize, other: usize, is_above: bool) -> Point {
        let (chord, far) = (&self.instrument.chords[index], &self.instrument.chords[other]);
        let (way, leaves) = (toward(is_above), index < other);
        let edge = self.edges[index - self.chords.start][usize::from(!is_above)];
        let inward = if leaves { 1.0 } else { -1.0 };
        // From a grace note it goes to the nearest head, however the stem points (Gould, page 130).
        let apart = |head: &&Head| ((head.set.y - far.outer(is_above)).abs() * 2.0) as u8;
        let is_graced = !leaves
            && far.grace > 0
            && chord.grace == 0
            && far.start == chord.start
            && far.staff == chord.staff;
        if let Some(head) = chord.heads.iter().min_by_key(apart).filter(|_| is_graced && !is_above)
        {
            let is_free = head.set.y == chord.outer(false) && chord.set.is_up;
            let (dx, dy) = if is_free { (0.4, 0.9) } else { (-0.2, 0.6) };
            return self.point(chord, head.set.dx + dx, head.set.y + dy);
        }
        if !chord.has_stem() || chord.set.is_up != is_above {
            let head =
                &chord.heads.get(if is_above { 0 } else { chord.heads.len().saturating_sub(1) });
            let is_tied =
                head.is_some_and(|it| if leaves { it.is_tied_on } else { it.set.is_tied_back });
            let gap = END_GAP * self.size(chord) + if is_tied { 0.4 } else { 0.0 };
            return self.centre(chord, edge + way * gap).moved(0.1 * inward, 0.0);
        }
        // It may end beside a bare stem, nearer to the head, where that keeps it from tilting.
        let is_bare = chord.marks.is_empty()
            && !chord.set.has_company
            && (chord.value.flags() == 0 || !leaves && self.begins_beam(index));
        if is_bare && (far.set.is_up != is_above || !far.has_stem()) && far.staff == chord.staff {
            let (head, far_head) = (way * chord.outer(is_above), way * far.outer(is_above));
            let y = way * (far_head + 0.5).clamp(head + 0.95, (way * edge).max(head + 0.95));
            let passes_stem = leaves == is_above;
            let at = self.point(chord, chord.set.stem_dx, y).moved(0.35 * inward, 0.0);
            return if passes_stem { at } else { self.centre(chord, y).moved(0.2 * inward, 0.0) };
        }
        self.point(chord, chord.set.stem_dx, edge + way * END_GAP)
    }

    /// Whether no beam reaches the chord at `index` from the left.
    fn begins_beam(&self, index: usize) -> bool {
        let beam = self.instrument.chords[index].beam;
        beam.is_none()
            || self.instrument.chords[..index].iter().rev().take(32).all(|it| it.beam != beam)
    }

    /// The curve near `ends` that clears what lies between, and its own ends.
    fn fit(&self, mut ends: [Point; 2], is_above: bool, slur: &Slur) -> ([Point; 2], Shape) {
        /// The most places at which it is tried, and the room at each end where it is not.
        const SAMPLES: f64 = 64.0;
        const MARGIN: f64 = 1.0;
        let (way, left) = (toward(is_above), ends[0].along());
        let length = (ends[1].along() - left).max(0.1);
        let shoulder = if length > 20.0 { 0.18 } else { 0.25 };
        let first_row = ends[0].row;
        let drop = |row: usize| (row as f64 - first_row as f64) * STAFF_DISTANCE;
        // Between the staves it passes among other voices, and can only keep clear of its own.
        let own: Option<Vec<(f64, f64)>> = self.crosses_staves(slur).then(|| {
            let in_line = self.slurred(slur).filter(|it| self.chords.contains(&it.0));
            let edge = |(index, chord): (usize, &Chord)| {
                let at = self
                    .centre(chord, self.edges[index - self.chords.start][usize::from(!is_above)]);
                (at.along(), way * (at.y + drop(at.row)))
            };
            in_line.map(edge).collect()
        });
        let edge = |from: f64, to: f64| match &own {
            Some(own) => {
                let near = own.iter().filter(|it| (from - 0.7..to + 0.7).contains(&it.0));
                near.map(|it| it.1).fold(f64::MIN, f64::max)
            }
            None => way * self.sheet(ends[0]).edge(from, to, is_above),
        };
        let is_of_graces = self.slurred(slur).all(|it| it.1.grace > 0 || it.0 == slur.ends[1]);
        // A slur from one grace note is too short to go round anything.
        let margin = if is_of_graces { 2.0 * MARGIN } else { MARGIN };
        let count = (2.0 * length).clamp(4.0, SAMPLES);
        let obstacles = (1..count as usize).filter_map(|nth| {
            let t = nth as f64 / count;
            let share = bezier([0.0, shoulder, 1.0 - shoulder, 1.0], t);
            let (x, half) = (left + share * length, 0.6 * length / count);
            let (from, to) =
                ((x - half).max(left + margin), (x + half).min(left + length - margin));
            (from <= to).then(|| (t, share, edge(from, to) + CLEARANCE))
        });
        // On one staff it never slopes so steeply as to look like a line.
        let steepest = if own.is_some() { f64::MAX } else { 0.6 * length + 0.5 };
        let [first, last] = ends.map(|end| way * (end.y + drop(end.row)));
        let mut outward = [first.max(last - steepest), last.max(first - steepest)];
        let mut heights = clear(&Vec::from_iter(obstacles), length, &mut outward);
        let rows = ends[0].row.min(ends[1].row)..=ends[0].row.max(ends[1].row);
        for (end, outward) in ends.iter_mut().zip(outward) {
            // An end that was lifted far belongs to the staff that it has come near.
            let distance = |row: &usize| (way * outward - drop(*row) - MIDDLE).abs();
            end.row =
                rows.clone().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(end.row);
            end.y = way * outward - drop(end.row);
        }
        if ends[0].row != ends[1].row {
            // Each control point starts from the height of its own end.
            let slope = shoulder * (outward[1] - outward[0]);
            heights = [heights[0] + slope, heights[1] - slope];
        }
        (ends, arch(ends, heights, way, shoulder))
    }
}

/// The heights of the control points of a slur that clears `obstacles`. Its ends, which lie so far
/// `outward`, are lifted where arching alone would make it misshapen.
fn clear(obstacles: &[Obstacle], length: f64, outward: &mut [f64; 2]) -> [f64; 2] {
    let usual = (0.42 * length.sqrt()).clamp(0.5, 2.6);
    let (mut heights, highest) = ([usual; 2], (1.0 + 0.28 * length).min(6.0));
    for _ in 0..24 {
        let lack = |&(t, share, edge): &Obstacle| {
            let own = outward[0]
                + (outward[1] - outward[0]) * share
                + bezier([0.0, heights[0], heights[1], 0.0], t);
            (edge - own, t, share)
        };
        let worst = obstacles.iter().map(lack).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((lack, t, share)) = worst.filter(|worst| worst.0 > 0.03) else { break };
        // The middle is cleared by arching, and the ends by lifting, as far as each goes.
        let arching = 3.0 * t * (1.0 - t);
        let weights = [1.5 - t, 0.5 + t];
        let gain = arching * ((1.0 - t) * weights[0] + t * weights[1]);
        let wanted = lack * (arching / 0.75).powi(2) * 0.8 / gain;
        let step =
            (0..2).map(|at| (highest - heights[at]) / weights[at]).fold(wanted, f64::min).max(0.0);
        let lift = (lack - step * gain) / (share.powi(2) + (1.0 - share).powi(2));
        heights = [0, 1].map(|at| heights[at] + step * weights[at]);
        *outward = [outward[0] + lift * (1.0 - share), outward[1] + lift * share];
    }
    heights
}
