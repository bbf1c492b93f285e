//! Ties, and the arch that they share with slurs.

use super::Engraver;
use crate::notation::item::{Point, Role, Shape};
use crate::notation::model::Chord;
use crate::notation::setting::{DOT_STEP, MIDDLE, toward};

/// The length of a tie that leads to no note.
const HANGING: f64 = 2.0;

/// A curve between two points, whose control points lie `heights` toward `way`.
pub fn arch([from, to]: [Point; 2], heights: [f64; 2], way: f64, shoulder: f64) -> Shape {
    let [first, second] = [from.toward(to, shoulder), from.toward(to, 1.0 - shoulder)];
    Shape::Curve(Box::new([
        from,
        first.moved(0.0, way * heights[0]),
        second.moved(0.0, way * heights[1]),
        to,
    ]))
}

/// Whether the tie from the head at index `nth` curves upward.
fn is_tie_above(chord: &Chord, nth: usize) -> bool {
    match (2 * nth + 1).cmp(&chord.heads.len()) {
        _ if chord.set.has_company => chord.set.is_up,
        std::cmp::Ordering::Equal if chord.heads.len() > 1 => chord.heads[nth].set.y <= MIDDLE,
        std::cmp::Ordering::Equal => !chord.set.is_up,
        order => order.is_lt(),
    }
}

impl Engraver<'_> {
    pub fn ties(&mut self) {
        /// The most chords before a line whose ties may reach into it.
        const BEFORE: usize = 200;
        let chords = &self.instrument.chords;
        for index in self.chords.start.saturating_sub(BEFORE)..self.chords.end {
            let chord = &chords[index];
            for (nth, head) in chord.heads.iter().enumerate().filter(|it| it.1.is_tied_on) {
                let target = head.set.tied_to.filter(|to| self.chords.contains(&to.0));
                // Between stems that go opposite ways, a tie curves upward.
                let is_mixed = chord.heads.len() == 1
                    && !chord.set.has_company
                    && target
                        .is_some_and(|it| !chords[it.0].set.is_up && !chords[it.0].set.has_company);
                let is_above = is_mixed || is_tie_above(chord, nth);
                let from =
                    self.chords.contains(&index).then(|| self.tie_end(chord, nth, is_above, true));
                let to = target.map(|(at, nth)| self.tie_end(&chords[at], nth, is_above, false));
                let ends = match (from, to) {
                    (Some(from), Some(to)) => [from, to],
                    (Some(from), None) if head.set.tied_to.is_some() => {
                        [from, Point { x: self.spacing.width(), dx: -0.2, ..from }]
                    }
                    (Some(from), None) => [from, from.moved(HANGING, 0.0)],
                    (None, Some(to)) => [to.moved(-HANGING, 0.0), to],
                    (None, None) => continue,
                };
                self.tie(ends, toward(is_above));
            }
        }
    }

    /// Where a tie leaves or reaches a head: over it if nothing is in the way, and else beside it.
    fn tie_end(&self, chord: &Chord, nth: usize, is_above: bool, leaves: bool) -> Point {
        let (head, way, width) = (&chord.heads[nth].set, toward(is_above), chord.width());
        let meets_stem = chord.has_stem() && chord.set.is_up == is_above && is_above == leaves;
        let meets_dot = leaves && head.dot_y.is_some_and(|y| (y - head.y) * way > 0.0);
        if head.y == chord.outer(is_above) && !meets_stem && !meets_dot {
            let dx = head.dx + width * if leaves { 0.7 } else { 0.3 };
            return self.point(chord, dx, head.y + way * 0.7 * self.size(chord));
        }
        let beside =
            chord.heads.iter().filter(|other| (other.set.y - head.y - way * 0.5).abs() <= 0.5);
        let dx = if !leaves {
            beside.map(|other| other.set.dx).fold(head.dx, f64::min) - 0.2
        } else if chord.value.dots > 0 {
            chord.set.dots_dx + DOT_STEP * f64::from(chord.value.dots)
        } else {
            beside.map(|other| other.set.dx).fold(head.dx, f64::max) + width + 0.2
        };
        self.point(
            chord,
            dx,
            head.y + way * if head.y == chord.outer(is_above) { 0.55 } else { 0.25 },
        )
    }

    fn tie(&mut self, [mut from, mut to]: [Point; 2], way: f64) {
        if from.row == to.row && (from.y - to.y).abs() < 0.5 {
            let y = way * (way * from.y).max(way * to.y);
            (from.y, to.y) = (y, y);
        }
        let length = (to.along() - from.along()).max(0.0);
        let mut height = (0.25 * length.sqrt()).clamp(0.25, 1.0);
        // Its crest must not run along a staff line.
        let crest = from.y + way * height;
        if (-0.2..4.2).contains(&crest) && (crest - crest.round()).abs() < 0.2 {
            height += way * (crest.round() - crest) + if height < 0.5 { 0.22 } else { -0.22 };
        }
        self.add(from, arch([from, to], [height / 0.75; 2], way, 0.24), Role::Tie);
    }
}
