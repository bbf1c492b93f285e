//! Dynamics, hairpins and words, set in rows so that neighbours share a baseline.

use super::Engraver;
use super::sheet::text_ink;
use crate::notation::font::{self, Bounds, Style};
use crate::notation::item::{Point, Role, Shape};
use crate::notation::model::{Direction, DirectionKind};

/// The fonts' sizes, in staff spaces.
const DYNAMIC_SIZE: f64 = 3.6;
const WORDS_SIZE: f64 = 2.05;
const TEMPO_SIZE: f64 = 2.3;
/// The room between two neighbours, and the most at which they still share a baseline.
const SPACE: f64 = 0.5;
const NEAR: f64 = 3.0;
/// The furthest that one moves aside for another. Beyond that it goes to a row further out.
const MOST_SHIFT: f64 = 3.0;
const MOST_ROWS: usize = 4;
/// A hairpin's opening, its least length, and the height of its middle above the baseline.
const OPENING: f64 = 1.1;
const SHORTEST_LINE: f64 = 1.6;
const LINE_HEIGHT: f64 = 0.5;
/// The room around a rehearsal mark's letters.
const FRAME: f64 = 0.4;

/// A direction on its way to a place.
struct Entry<'a> {
    direction: &'a Direction,
    /// Where its text or its line begins, and where its line ends.
    from: Point,
    to: Option<Point>,
    /// The ink of its text, from `from`.
    ink: Bounds,
}

impl DirectionKind {
    fn text(&self) -> Option<(String, Style, f64)> {
        Some(match self {
            Self::Dynamic(signs) => (signs.clone(), Style::Sign, DYNAMIC_SIZE),
            Self::Words(words, style) => (words.clone(), *style, WORDS_SIZE),
            Self::Tempo(words) | Self::Rehearsal(words) => (words.clone(), Style::Bold, TEMPO_SIZE),
            Self::Jump(words) => (words.clone(), Style::Italic, TEMPO_SIZE),
            Self::Sign(sign) => (sign.to_string(), Style::Sign, 0.75 * font::SIGN_SIZE),
            _ => return None,
        })
    }

    /// Its turn among those at one position.
    fn turn(&self) -> u8 {
        match self {
            Self::Jump(_) => 0,
            Self::Rehearsal(_) | Self::Dynamic(_) => 1,
            Self::Sign(_) => 2,
            Self::Words(..) | Self::Tempo(_) => 3,
            _ => 4,
        }
    }
}

impl Entry<'_> {
    fn room(&self) -> Bounds {
        let room = self.ink.placed(self.from.along(), 0.0, 1.0);
        Bounds { right: self.to.map_or(room.right, Point::along), ..room }
    }

    /// Makes room between `self` and the `next`, if a small change to either does it.
    fn make_room(&mut self, next: &mut Self) -> bool {
        let lack = self.room().right + SPACE - next.room().left;
        if lack <= 0.0 {
            return true;
        }
        let is_cut_lightly = lack <= MOST_SHIFT + next.ink.width().min(MOST_SHIFT);
        if is_cut_lightly
            && self.room().width() - lack >= SHORTEST_LINE
            && let Some(to) = &mut self.to
        {
            to.dx -= lack;
            return true;
        }
        let is_together =
            self.direction.span.start == next.direction.span.start && self.to.is_none();
        let fits = match next.to {
            Some(_) => {
                next.room().width() - lack >= SHORTEST_LINE
                    && (self.to.is_none() || lack <= MOST_SHIFT)
            }
            None => {
                lack <= MOST_SHIFT
                    || is_together
                        && (self.ink.width() < 4.0 * MOST_SHIFT
                            || self.direction.kind.turn() == next.direction.kind.turn()
                                && next.from.row == 0)
            }
        };
        next.from.dx += if fits { lack } else { 0.0 };
        fits
    }
}

impl<'a> Engraver<'a> {
    /// Those of `directions` that stand in this line or reach into it.
    pub fn within(
        &self,
        directions: &'a [Direction],
    ) -> impl Iterator<Item = &'a Direction> + use<'a> {
        let span = self.spacing.span();
        directions.iter().filter(move |it| match it.kind {
            DirectionKind::Jump(_) => span.contains(&(it.span.start - 1)),
            _ => {
                it.span.start < span.end
                    && (span.start <= it.span.start || span.start < it.span.end)
            }
        })
    }

    pub fn directions_for_all(&mut self) {
        self.endings();
        let entries = self.within(&self.music.directions).filter_map(|it| self.entry(it)).collect();
        self.rows(entries, true, 0.0);
    }

    pub fn directions(&mut self) {
        /// The least distance of a baseline from the staff, above it and below.
        const ABOVE: f64 = 1.3;
        const BELOW: f64 = 2.5;
        self.trill_lines();
        for (index, staff) in self.instrument.staves.iter().enumerate() {
            for (is_above, baseline) in [(true, -ABOVE), (false, 4.0 + BELOW)] {
                // A singer's dynamics stand above, where the words are not.
                let is_own = |it: &&Direction| {
                    it.staff == index && (it.is_above || staff.is_sung) == is_above
                };
                let own = self.within(&self.instrument.directions).filter(is_own);
                let entries = own.filter_map(|direction| self.entry(direction)).collect();
                self.rows(entries, is_above, baseline);
            }
        }
    }

    fn entry(&self, direction: &'a Direction) -> Option<Entry<'a>> {
        let (span, kind) = (&direction.span, &direction.kind);
        let mut from = self.on_staff(direction.staff, self.spacing.x(span.start), 0.0);
        let at_line = self.on_staff(direction.staff, self.spacing.x_before(span.start), 0.0);
        let Some((text, style, size)) = kind.text() else {
            let end = self
                .on_staff(direction.staff, self.spacing.x_before(span.end), 0.0)
                .moved(-SPACE, 0.0);
            let to = Some(end.moved((from.along() + SHORTEST_LINE - end.along()).max(0.0), 0.0));
            let ink = Bounds { top: -LINE_HEIGHT - OPENING / 2.0, ..Bounds::default() };
            let is_line = matches!(kind, DirectionKind::Hairpin { .. } | DirectionKind::Dashes);
            return is_line.then_some(Entry { direction, from, to, ink });
        };
        let mut ink = text_ink(&text, style, size);
        match kind {
            DirectionKind::Dynamic(_) => from.dx = 0.65 - ink.left.midpoint(ink.right).min(2.0),
            DirectionKind::Jump(_) => from = at_line.moved(-ink.right - SPACE, 0.0),
            DirectionKind::Rehearsal(_) => {
                ink = Bounds {
                    left: -FRAME,
                    right: ink.right + FRAME,
                    top: ink.top - FRAME,
                    bottom: FRAME,
                };
                from = at_line.moved(FRAME, 0.0);
            }
            DirectionKind::Sign(_) | DirectionKind::Tempo(_) => from = at_line.moved(SPACE, 0.0),
            _ => {}
        }
        from.dx -=
            (from.along() + ink.right - self.spacing.width()).clamp(0.0, from.along().max(0.0));
        Some(Entry { direction, from, to: None, ink })
    }

    /// Places `entries`, no nearer to the staff than `baseline`.
    fn rows(&mut self, mut entries: Vec<Entry>, is_above: bool, baseline: f64) {
        entries.sort_by_key(|entry| (entry.direction.span.start, entry.direction.kind.turn()));
        for _ in 0..MOST_ROWS {
            let mut row: Vec<Entry> = Vec::new();
            for mut entry in std::mem::take(&mut entries) {
                let fits = row.last_mut().is_none_or(|last| last.make_room(&mut entry));
                if fits { row.push(entry) } else { entries.push(entry) }
            }
            for neighbours in row.chunk_by(|a, b| b.room().left - a.room().right < NEAR) {
                let heights = neighbours
                    .iter()
                    .map(|it| self.sheet(it.from).beyond(it.room(), is_above, SPACE));
                let y = heights.fold(baseline, if is_above { f64::min } else { f64::max });
                for entry in neighbours {
                    self.place(entry, y);
                }
            }
        }
    }

    fn place(&mut self, entry: &Entry, y: f64) {
        let (from, kind) = (entry.from.at_height(y), &entry.direction.kind);
        if let Some((text, style, size)) = kind.text() {
            self.text(from, &text, style, size);
        }
        let ends = [from, entry.to.unwrap_or(from)].map(|end| end.at_height(y - LINE_HEIGHT));
        match *kind {
            DirectionKind::Rehearsal(_) => {
                let Bounds { left, right, top, bottom } = entry.ink;
                let corners =
                    [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
                self.path(&corners.map(|(dx, dy)| from.moved(dx, dy)));
            }
            DirectionKind::Dashes => self.add(from, Shape::Dashes(ends), Role::Mark),
            DirectionKind::Hairpin { opens } => {
                // Where a line breaks it, it is already partly open.
                let (line, span) = (self.spacing.span(), &entry.direction.span);
                let widths = [line.start.max(span.start), line.end.min(span.end)].map(|at| {
                    let share = (at - span.start) as f64 / (span.end - span.start).max(1) as f64;
                    OPENING / 2.0 * if opens { share } else { 1.0 - share }
                });
                for side in [-1.0, 1.0] {
                    self.path(&[0, 1].map(|end| ends[end].moved(0.0, side * widths[end])));
                }
            }
            _ => {}
        }
    }
}
