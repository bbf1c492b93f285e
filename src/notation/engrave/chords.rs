//! Heads, rests, stems and flags, and the clefs, keys and metres among them.

use super::Engraver;
use crate::notation::font;
use crate::notation::item::{Role, Shape};
use crate::notation::model::{Chord, Mark};
use crate::notation::setting::{
    self, CLEF_CHANGE, CLEF_GAP, DOT_STEP, LEDGER_REACH, MIDDLE, STEM_LENGTH, STEM_WIDTH, toward,
};
use crate::notation::{signature, signs};

const LEDGER_WIDTH: f64 = 0.16;
/// How far from its head's middle a stem begins.
const STEM_INSET: f64 = 0.17;
/// The distance between two beams, flags or strokes of a tremolo.
pub const BEAM_STEP: f64 = 0.75;

impl Engraver<'_> {
    pub fn signatures(&mut self) {
        let bars = self.music.bars[self.spacing.range.clone()].iter().zip(&self.spacing.bars);
        for (index, staff) in self.instrument.staves.iter().enumerate() {
            for (nth, (bar, place)) in bars.clone().enumerate() {
                let line = self.on_staff(index, place.left, 0.0);
                if nth > 0 {
                    let metre = if bar.shows_metre { signature::metre(bar) } else { Vec::new() };
                    let metre =
                        metre.into_iter().map(|(sign, dx, y)| (sign, place.signs[0] + dx, y));
                    for (sign, dx, y) in signature::key(staff, bar.span.start, true).chain(metre) {
                        self.sign(line.moved(dx, y), sign, 1.0, Role::Signature);
                    }
                }
                let clef = staff.clef_at(bar.span.end);
                if clef != staff.clef_at(bar.span.end - 1) {
                    let size = CLEF_CHANGE * place.size;
                    let room = font::ink(clef.sign()).right * size
                        + CLEF_GAP * place.size
                        + bar.closing.width();
                    let at = self.on_staff(index, place.right, clef.y()).moved(-room, 0.0);
                    self.sign(at, clef.sign(), size, Role::Signature);
                }
            }
            let span = self.spacing.span();
            for column in staff.columns.iter().filter(|column| span.contains(&column.start)) {
                let Some(clef) = column.clef else { continue };
                let size = self.spacing.bar_at(column.start).size;
                let at = self.on_staff(index, self.spacing.x(column.start), clef.y());
                self.sign(
                    at.moved(-column.left * size, 0.0),
                    clef.sign(),
                    CLEF_CHANGE * size,
                    Role::Signature,
                );
            }
        }
    }

    pub fn notes(&mut self) {
        let mut is_beamed = vec![false; self.chords.len()];
        for (index, chord) in self.own_chords() {
            if chord.is_rest() { self.rest(index, chord) } else { self.heads(index, chord) }
        }
        for beam in setting::beams(&self.instrument.chords[self.chords.clone()]) {
            if beam.len() > 1 {
                for &nth in &beam {
                    is_beamed[nth] = true;
                }
                self.beam(&Vec::from_iter(beam.iter().map(|nth| self.chords.start + nth)));
            }
        }
        for ((index, chord), is_beamed) in self.own_chords().zip(is_beamed) {
            if chord.has_stem() && !is_beamed {
                self.lone_stem(index, chord);
            }
        }
        for (index, chord) in self.own_chords() {
            self.strokes(index, chord);
        }
    }

    fn rest(&mut self, index: usize, rest: &Chord) {
        let (sign, size, y) = (rest.rest_sign(), self.size(rest), rest.set.rest_y);
        let ink = font::ink(sign).placed(0.0, y, size);
        self.edges[index - self.chords.start] = [ink.top, ink.bottom];
        if !rest.set.is_hidden {
            let at = self.centre(rest, y).moved(-ink.right / 2.0, 0.0);
            self.sign(at, sign, size, Role::Rest);
            self.dots(rest, y - 0.5);
        }
    }

    fn dots(&mut self, chord: &Chord, y: f64) {
        for nth in 0..chord.value.dots {
            let dx = chord.set.dots_dx + f64::from(nth) * DOT_STEP * chord.size();
            self.sign(self.point(chord, dx, y), signs::DOT, self.size(chord), Role::Dot);
        }
    }

    fn heads(&mut self, index: usize, chord: &Chord) {
        let (size, [top, bottom]) = (self.size(chord), chord.heights());
        self.edges[index - self.chords.start] = [top - 0.5 * size, bottom + 0.5 * size];
        self.tips[index - self.chords.start] = chord.outer(chord.set.is_up);
        for (nth, head) in chord.heads.iter().enumerate() {
            let at = self.point(chord, head.set.dx, head.set.y);
            if !head.set.is_shared {
                self.sign(at, chord.head_sign(head), size, Role::Head(index as u32, nth as u8));
            }
            if let Some((sign, dx)) = head.set.accidental {
                self.sign(self.point(chord, dx, at.y), sign, size, Role::Accidental);
            }
            if let Some(y) = head.set.dot_y {
                self.dots(chord, y);
            }
        }
        for y in (top.ceil() as i32..0).chain(5..=bottom.floor() as i32).map(f64::from) {
            let outer =
                chord.heads.iter().filter(|it| if y < 0.0 { it.set.y <= y } else { it.set.y >= y });
            let (left, right) = outer
                .fold((f64::MAX, f64::MIN), |all, it| (all.0.min(it.set.dx), all.1.max(it.set.dx)));
            let reach = LEDGER_REACH * chord.size();
            let ends =
                [left - reach, right + chord.width() + reach].map(|dx| self.point(chord, dx, y));
            self.add(ends[0], Shape::Line(ends, LEDGER_WIDTH), Role::Ledger);
        }
        if chord.marks.contains(&Mark::Arpeggio) {
            let ends =
                [top - 0.7, bottom + 0.7].map(|y| self.point(chord, chord.set.arpeggio_dx, y));
            self.add(ends[0], Shape::Wave(ends), Role::Mark);
        }
    }

    /// Adds the stem of `chord`, from its furthest head to `y` on the staff at index `staff`.
    pub fn stem(&mut self, index: usize, chord: &Chord, staff: usize, y: f64) {
        let (is_up, size) = (chord.set.is_up, self.size(chord));
        let foot = self.point(
            chord,
            chord.set.stem_dx,
            chord.outer(!is_up) + toward(is_up) * STEM_INSET * size,
        );
        let end = crate::notation::item::Point { row: self.first_row + staff, y, ..foot };
        self.add(foot, Shape::Line([foot, end], STEM_WIDTH), Role::Stem);
        // A stem that leaves its staff asks for the room of a short one there.
        let tip = if staff == chord.staff { y } else { chord.outer(is_up) + toward(is_up) * 2.0 };
        let room = font::Bounds { left: foot.along(), right: foot.along(), top: tip, bottom: tip };
        self.sheets[chord.staff].occupy(room);
        self.tips[index - self.chords.start] = tip;
        self.edges[index - self.chords.start][usize::from(!is_up)] = tip;
    }

    fn lone_stem(&mut self, index: usize, chord: &Chord) {
        let (is_up, size, flags) = (chord.set.is_up, self.size(chord), chord.value.flags());
        if let Some(owner) = self.instrument.stem_owner(index).map(|at| &self.instrument.chords[at])
        {
            let lies_beyond = (chord.staff < owner.staff) == is_up;
            if !lies_beyond {
                return self.stem(index, chord, owner.staff, owner.outer(!is_up));
            }
        }
        let (way, head) = (toward(is_up), chord.outer(is_up));
        // A stem that is forced outward is shortened as its note leaves the staff (Gould, page 18).
        let outward = (way * (head - MIDDLE) * 0.3).clamp(0.0, if flags > 0 { 0.25 } else { 0.9 });
        let strokes = chord
            .marks
            .iter()
            .find_map(|it| if let Mark::Tremolo(count) = it { Some(*count) } else { None });
        let for_strokes =
            strokes.map_or(0.0, |count| f64::from(count + 2 * flags.min(1)) - 2.0).max(0.0)
                * BEAM_STEP;
        let length = (STEM_LENGTH - if strokes.is_some() { -for_strokes } else { outward }) * size;
        let mut y = head + way * length;
        if chord.grace == 0 && way * (y - MIDDLE) < 0.0 {
            y = MIDDLE;
        }
        let extra = f64::from(flags.saturating_sub(2)) * BEAM_STEP * size;
        self.stem(index, chord, chord.staff, y + way * extra);
        let at = self.point(chord, chord.set.stem_dx, y).moved(-STEM_WIDTH / 2.0, 0.0);
        if flags > 0 && chord.stem != crate::notation::model::Stem::Shared {
            self.sign(at, signs::flag(flags, is_up), size, Role::Flag);
        }
        if chord.is_slashed {
            let ends =
                [at.moved(-0.7 * size, -way * 2.3 * size), at.moved(1.4 * size, -way * 0.7 * size)];
            self.add(at, Shape::Line(ends, STEM_WIDTH), Role::Stem);
        }
    }

    /// Adds the strokes of a tremolo, through the stem or over to the next chord.
    fn strokes(&mut self, index: usize, chord: &Chord) {
        let (way, size) = (toward(chord.set.is_up), self.size(chord));
        let middle = |this: &Self, index: usize, chord: &Chord| {
            let (head, tip) = (chord.outer(chord.set.is_up), this.tips[index - this.chords.start]);
            let beams =
                if chord.beam.is_some() { f64::from(chord.value.flags()) * BEAM_STEP } else { 0.0 };
            match chord.has_stem() {
                true => this.point(
                    chord,
                    chord.set.stem_dx,
                    (head + way * 0.5).midpoint(tip - way * beams),
                ),
                false => this.centre(chord, head + way * 2.0),
            }
        };
        for mark in &chord.marks {
            let (&Mark::Tremolo(count) | &Mark::Alternation(count)) = mark else { continue };
            let at = middle(self, index, chord);
            let later = self.own_chords().skip(index + 1 - self.chords.start).take(16);
            let next = later
                .filter(|it| it.1.voice == chord.voice && !it.1.is_rest())
                .map(|it| middle(self, it.0, it.1))
                .next();
            for nth in 0..count {
                let dy = (f64::from(nth) - f64::from(count - 1) / 2.0) * BEAM_STEP * size;
                match next.filter(|_| matches!(mark, Mark::Alternation(_))) {
                    Some(next) => {
                        let ends = [at.toward(next, 0.2), at.toward(next, 0.8)]
                            .map(|it| it.moved(0.0, dy));
                        self.add(ends[0], Shape::Beam(ends, 0.45 * size), Role::Beam);
                    }
                    None => self.sign(at.moved(0.0, dy), signs::TREMOLO_STROKE, size, Role::Stem),
                }
            }
        }
    }
}
