//! Signs that go on as a line: endings, trills, octave lines and pedals.

use super::Engraver;
use crate::notation::font::{self, Bounds, Style};
use crate::notation::item::{Point, Role, Shape};
use crate::notation::model::{Direction, DirectionKind};
use crate::notation::setting::toward;
use crate::notation::signs;

const GAP: f64 = 0.5;
/// The size of the signs of octave lines and pedals.
const SIZE: f64 = 0.78;

impl Engraver<'_> {
    /// The points at which a direction begins and stops.
    fn reach(&self, direction: &Direction) -> [Point; 2] {
        let xs = [self.spacing.x(direction.span.start), self.spacing.x_before(direction.span.end)];
        xs.map(|x| self.on_staff(direction.staff, x, 0.0))
    }

    pub fn endings(&mut self) {
        const HEIGHT: f64 = 2.1;
        const LABEL_SIZE: f64 = 1.9;
        let line = self.spacing.span();
        for ending in self.within(&self.music.directions) {
            let DirectionKind::Ending { label, is_closed } = &ending.kind else { continue };
            let [from, to] = [ending.span.start, ending.span.end]
                .map(|at| self.on_staff(0, self.spacing.x_before(at), -HEIGHT));
            let (from, to) = (from.moved(0.15, 0.0), to.moved(-0.35, 0.0));
            self.path(&[from, to]);
            if line.contains(&ending.span.start) {
                self.path(&[from, from.at_height(0.0)]);
                self.text(from.moved(GAP, HEIGHT - 0.3), label, Style::Bold, LABEL_SIZE);
            }
            if *is_closed && ending.span.end <= line.end {
                self.path(&[to, to.at_height(0.0)]);
            }
        }
    }

    /// Adds each trill's wavy line, level with its sign.
    pub fn trill_lines(&mut self) {
        for trill in
            self.within(&self.instrument.directions).filter(|it| it.kind == DirectionKind::Trill)
        {
            let [from, to] = self.reach(trill);
            let (from, to) = (from.moved(2.1, 0.0), to.moved(-GAP, 0.0));
            let room =
                Bounds { left: from.along() + GAP, right: to.along(), top: -0.3, bottom: 0.3 };
            if room.width() > GAP {
                let sign =
                    self.sheet(from).edge(from.along() - 2.0, from.along() - 1.0, true) + 1.0;
                let y = self.sheet(from).beyond(room, true, GAP).min(sign);
                self.add(from, Shape::Wave([from.at_height(y), to.at_height(y)]), Role::Mark);
            }
        }
    }

    pub fn octave_lines(&mut self) {
        let line = self.spacing.span();
        for (index, staff) in self.instrument.staves.iter().enumerate() {
            for (span, octaves) in
                staff.octaves.iter().filter(|it| it.0.start < line.end && line.start < it.0.end)
            {
                let chords = &self.instrument.chords[self.chords.clone()];
                let [first, end] =
                    [span.start, span.end].map(|at| chords.partition_point(|it| it.start < at));
                let mut notes =
                    chords[first..end].iter().filter(|it| it.staff == index && !it.is_rest());
                let Some(first) = notes.next() else { continue };
                let last = notes.next_back().unwrap_or(first);
                let (sign, is_above) = (signs::octave(*octaves), *octaves > 0);
                let ink = font::ink(sign).placed(0.0, 0.0, SIZE);
                let (from, to) = (
                    self.point(first, first.set.dx - GAP, 0.0),
                    self.point(last, last.width() + GAP, 0.0),
                );
                let room = Bounds {
                    left: from.along(),
                    right: to.along().max(from.along() + ink.right),
                    ..ink
                };
                let y = self.sheet(from).beyond(room, is_above, GAP);
                self.sign(from.at_height(y), sign, SIZE, Role::Mark);
                let height = y + if is_above { ink.top + 0.2 } else { -0.1 };
                let ends = [from.moved(ink.right + 0.3, 0.0), to].map(|end| end.at_height(height));
                if ends[1].along() > ends[0].along() + GAP {
                    self.add(from, Shape::Dashes(ends), Role::Mark);
                    if span.end <= line.end {
                        self.path(&[
                            ends[1].moved(-0.3, 0.0),
                            ends[1],
                            ends[1].moved(0.0, -toward(is_above)),
                        ]);
                    }
                }
            }
        }
    }

    /// Adds the pedalling under the lowest staff. Where its signs would crowd, it is a bracket.
    pub fn pedals(&mut self) {
        /// The most room between two that share a baseline, and the height of a bracket.
        const NEAR: f64 = 8.0;
        const HOOK: f64 = 1.1;
        let row = self.first_row + self.instrument.staves.len() - 1;
        let pedals = self.within(&self.instrument.directions).filter_map(|pedal| {
            let DirectionKind::Pedal { has_line } = pedal.kind else { return None };
            Some((
                self.reach(pedal).map(|end| Point { row, ..end }),
                has_line,
                pedal.span.is_empty(),
            ))
        });
        let pedals: Vec<_> = pedals.collect();
        let [down, up] =
            [signs::PEDAL, signs::PEDAL_UP].map(|sign| font::ink(sign).placed(0.0, 0.0, SIZE));
        for neighbours in pedals
            .chunk_by(|a, b| b.0[0].along() - a.0[1].along() < NEAR)
            .flat_map(|it| it.chunks(8))
        {
            let (first, last) = (neighbours[0].0[0], neighbours[neighbours.len() - 1].0);
            let right = last[1].along().max(last[0].along() + down.right);
            let y = self.sheet(first).beyond(
                Bounds { left: first.along() - GAP, right, ..down },
                false,
                GAP,
            );
            for &(ends, has_line, is_unended) in neighbours {
                let [from, to] = ends.map(|end| end.at_height(y));
                let (to, length) = (to.moved(-GAP, 0.0), to.along() - from.along() - GAP);
                if !is_unended && (has_line || length < down.right + up.right) {
                    let to = to.moved((GAP - length).max(0.0), 0.0);
                    self.path(&[from.moved(0.0, -HOOK), from, to, to.moved(0.0, -HOOK)]);
                    continue;
                }
                self.sign(from.moved(-0.3, 0.0), signs::PEDAL, SIZE, Role::Mark);
                if !is_unended {
                    self.sign(to.moved(-up.right, 0.0), signs::PEDAL_UP, SIZE, Role::Mark);
                }
            }
        }
    }
}
