//! The signs that belong to chords: articulation, ornaments, fingering and tuplets.

use std::collections::BTreeMap;

use super::Engraver;
use super::sheet::text_ink;
use crate::notation::font::{self, Style};
use crate::notation::item::{Point, Role};
use crate::notation::model::{Chord, Mark};
use crate::notation::setting::toward;
use crate::notation::signs;

/// The room between a mark and what it stands on.
const GAP: f64 = 0.4;
/// The size of a staccato dot. The font's own is lost on a screen.
const STACCATO_SIZE: f64 = 1.3;
const FINGERING_SIZE: f64 = 1.5;
/// The font's size for a tuplet's number, and the length of its bracket's hooks.
const TUPLET_SIZE: f64 = 3.3;
const HOOK: f64 = 0.6;

impl Engraver<'_> {
    /// Adds articulation on the heads' side, or on the stems' among other voices.
    pub fn articulation(&mut self) {
        for (index, chord) in self.own_chords() {
            let is_above = chord.set.is_up == chord.set.has_company;
            let (way, size, side) = (toward(is_above), self.size(chord), usize::from(!is_above));
            let is_at_stem = chord.has_stem() && chord.set.is_up == is_above;
            let close = [
                signs::STACCATO,
                signs::TENUTO,
                signs::PORTATO,
                signs::STACCATISSIMO,
                signs::ACCENT,
                signs::MARCATO,
            ];
            for sign in
                close.into_iter().filter(|sign| chord.marks.contains(&Mark::Articulation(*sign)))
            {
                let is_small = sign == signs::STACCATO || sign == signs::TENUTO;
                let size = if sign == signs::STACCATO { STACCATO_SIZE * size } else { size };
                let sign = if is_above { sign } else { signs::inverted(sign) };
                let ink = font::ink(sign).placed(0.0, 0.0, size);
                let edge = self.edges[index - self.chords.start][side];
                let on_stem = self.point(chord, chord.set.stem_dx, 0.0);
                let middle =
                    if is_at_stem && ink.width() < 1.0 { on_stem } else { self.centre(chord, 0.0) };
                let at = middle.moved(-ink.left - ink.width() / 2.0, 0.0);
                let y = if is_small {
                    // A dot or a dash may stand within the staff, in the middle of a space.
                    let y = edge + way * 0.5;
                    let in_space = way * ((way * y - 0.55).ceil() + 0.5);
                    (if (-0.3..4.3).contains(&y) { in_space } else { y })
                        - ink.top.midpoint(ink.bottom)
                } else {
                    self.sheet(at).beyond(ink.placed(at.along(), 0.0, 1.0), is_above, GAP)
                };
                self.sign(at.at_height(y), sign, size, Role::Mark);
                self.edges[index - self.chords.start][side] =
                    y + if is_above { ink.top } else { ink.bottom };
            }
        }
    }

    /// Adds what stands outside the staff and its slurs: fingering, ornaments and fermatas.
    pub fn outer_marks(&mut self) {
        for (_, chord) in self.own_chords().filter(|it| !it.1.marks.is_empty()) {
            let is_above = chord.set.is_up || !chord.set.has_company;
            // The left hand's fingering and fermatas stand under its staff.
            let is_lower = chord.staff > 0 && !chord.set.has_company;
            let centre = self.centre(chord, 0.0);
            let mut fingers: Vec<&str> = chord
                .marks
                .iter()
                .filter_map(
                    |it| if let Mark::Fingering(text) = it { Some(&text[..]) } else { None },
                )
                .collect();
            if is_lower || !is_above {
                fingers.reverse();
            }
            for text in fingers {
                let ink =
                    font::Bounds { bottom: 0.0, ..text_ink(text, Style::Bold, FINGERING_SIZE) };
                let at = centre.moved(-ink.right / 2.0, 0.0);
                let y = self.sheet(at).beyond(
                    ink.placed(at.along(), 0.0, 1.0),
                    is_above && !is_lower,
                    GAP,
                );
                self.text(at.at_height(y), text, Style::Bold, FINGERING_SIZE);
            }
            let (fermatas, others): (Vec<_>, Vec<_>) =
                chord.marks.iter().partition(|it| **it == Mark::Outside(signs::FERMATA));
            for mark in others.into_iter().chain(fermatas) {
                match *mark {
                    Mark::Outside(signs::FERMATA) if chord.set.is_hidden => {}
                    Mark::Outside(signs::FERMATA) if is_lower || !is_above => {
                        self.outside(centre, signs::inverted(signs::FERMATA), 1.0, false);
                    }
                    Mark::Outside(sign) => self.outside(centre, sign, 0.9 * chord.size(), is_above),
                    Mark::Inflection(alter) => {
                        self.outside(centre, signs::accidental(alter), 0.6, is_above)
                    }
                    Mark::After(sign) => {
                        let at =
                            self.on_staff(chord.staff, self.spacing.x_before(chord.end()), 0.0);
                        self.outside(at.moved(-0.8, 0.0), sign, 1.0, true);
                    }
                    _ => {}
                }
            }
        }
    }

    /// Adds `sign`, centred on `centre`, beyond all that is there.
    fn outside(&mut self, centre: Point, sign: char, size: f64, is_above: bool) {
        let ink = font::ink(sign).placed(0.0, 0.0, size);
        let at = centre.moved(-ink.left - ink.width() / 2.0, 0.0);
        let y = self.sheet(at).beyond(ink.placed(at.along(), 0.0, 1.0), is_above, 1.25 * GAP);
        self.sign(at.at_height(y), sign, size, Role::Mark);
    }

    pub fn tuplets(&mut self) {
        let mut members = BTreeMap::<usize, Vec<&Chord>>::new();
        for (_, chord) in self.own_chords() {
            if let Some(tuplet) = chord.tuplet.filter(|&at| self.instrument.tuplets[at].is_shown) {
                members.entry(tuplet).or_default().push(chord);
            }
        }
        for (index, chords) in members {
            let tuplet = self.instrument.tuplets[index];
            let (first, last) = (chords[0], chords[chords.len() - 1]);
            let notes = || {
                chords
                    .iter()
                    .filter(|it| it.staff == first.staff && (!it.is_rest() || it.set.has_company))
            };
            let is_above = 2 * notes().filter(|chord| chord.set.is_up).count() >= notes().count();
            let is_beamed = first.beam.is_some() && chords.iter().all(|it| it.beam == first.beam);
            let has_bracket = !is_beamed && tuplet.has_bracket != Some(false);
            let stem_or_edge = |chord: &Chord, edge: f64| {
                let dx = if is_beamed { chord.set.stem_dx } else { chord.set.dx + edge };
                Point { row: self.first_row + first.staff, ..self.point(chord, dx, 0.0) }
            };
            let ends = [stem_or_edge(first, -0.1), stem_or_edge(last, last.width() + 0.1)];
            self.tuplet(
                ends,
                &signs::digits(tuplet.number, signs::TUPLET_ZERO),
                is_above,
                has_bracket,
            );
        }
    }

    fn tuplet(&mut self, [from, to]: [Point; 2], number: &str, is_above: bool, has_bracket: bool) {
        let (ink, way) = (text_ink(number, Style::Sign, TUPLET_SIZE), toward(is_above));
        let middle = from.toward(to, 0.5);
        let at = middle.moved(-ink.right / 2.0, 0.0);
        let covered = font::Bounds { left: from.along(), right: to.along(), ..ink };
        let room = if has_bracket { covered } else { ink.placed(at.along(), 0.0, 1.0) };
        let y = self.sheet(at).beyond(room, is_above, GAP);
        self.text(at.at_height(y), number, Style::Sign, TUPLET_SIZE);
        let (line, half) = (y + ink.top / 2.0, ink.right / 2.0 + 0.3);
        if has_bracket && covered.width() > 2.0 * half + 0.5 {
            for (end, side) in [(from, -half), (to, half)] {
                let corner = end.at_height(line);
                self.path(&[
                    corner.moved(0.0, -way * HOOK),
                    corner,
                    middle.at_height(line).moved(side, 0.0),
                ]);
            }
        }
    }
}
