//! Beams: their slant, their height, and the lesser beams within them.

use super::Engraver;
use super::chords::BEAM_STEP;
use crate::notation::font;
use crate::notation::item::{Point, Role, Shape};
use crate::notation::model::Chord;
use crate::notation::setting::{MIDDLE, STEM_WIDTH, toward};

const THICKNESS: f64 = 0.5;
/// The length of a beam that belongs to one note alone.
const HOOK: f64 = 1.15;
/// The distance from the nearest head to the middle of a single beam: as is usual, and at least.
const USUAL: f64 = 3.25;
const LEAST: f64 = 2.5;

impl Engraver<'_> {
    /// Adds the beam over the chords at `indices`, and their stems.
    pub fn beam(&mut self, indices: &[usize]) {
        let chords: Vec<&Chord> = indices.iter().map(|&at| &self.instrument.chords[at]).collect();
        let staff = chords.iter().map(|chord| chord.staff).min().unwrap_or(0);
        let stem = |chord: &&Chord| Point {
            row: self.first_row + staff,
            ..self.point(chord, chord.set.stem_dx, 0.0)
        };
        let mut stems: Vec<Point> = chords.iter().map(stem).collect();
        let (size, is_up) = (self.size(chords[0]), chords[0].set.is_up);
        let (first, width) =
            (stems[0].along(), (stems[stems.len() - 1].along() - stems[0].along()).max(0.1));
        let shares: Vec<f64> = stems.iter().map(|stem| (stem.along() - first) / width).collect();
        let is_kneed = chords.iter().any(|chord| chord.set.is_up != is_up);
        let ends = if is_kneed {
            [knee(&chords, staff); 2]
        } else {
            self.slant(indices, &chords, &shares, width)
        };
        for (stem, share) in stems.iter_mut().zip(&shares) {
            stem.y = ends[0] + (ends[1] - ends[0]) * share;
        }
        // Lesser beams lie toward the heads, and under the first where heads lie on both sides.
        let inward = if is_kneed { 1.0 } else { -toward(is_up) } * BEAM_STEP * size;
        for ((&index, chord), stem) in indices.iter().zip(&chords).zip(&stems) {
            let crosses = is_kneed && !chord.set.is_up;
            let lesser = if crosses { f64::from(chord.value.flags() - 1) * inward } else { 0.0 };
            self.stem(index, chord, staff, stem.y + lesser);
            self.edges[index - self.chords.start][usize::from(!chord.set.is_up)] +=
                toward(chord.set.is_up) * THICKNESS / 2.0;
        }
        let slope = (ends[1] - ends[0]) / width;
        for level in 0..chords.iter().map(|chord| chord.value.flags()).max().unwrap_or(0) {
            let has = |at: usize| chords[at].value.flags() > level;
            let joins = |a: &usize, b: &usize| {
                has(*a) && has(*b) && chords[*b].joining_beams.is_none_or(|most| most > level)
            };
            let all: Vec<usize> = (0..chords.len()).collect();
            for run in all.chunk_by(joins).filter(|run| has(run[0])) {
                let [mut from, mut to] = [run[0], run[run.len() - 1]]
                    .map(|at| stems[at].moved(0.0, f64::from(level) * inward));
                if let [at] = *run {
                    let is_left = hooks_left(&chords, at);
                    let room =
                        (stems[if is_left { at - 1 } else { at + 1 }].along() - from.along()).abs();
                    let reach = (HOOK * size).min(room * 0.6);
                    if is_left {
                        from = from.moved(-reach, -reach * slope)
                    } else {
                        to = to.moved(reach, reach * slope)
                    }
                }
                let ends = [from.moved(-STEM_WIDTH / 2.0, 0.0), to.moved(STEM_WIDTH / 2.0, 0.0)];
                self.add(from, Shape::Beam(ends, THICKNESS * size), Role::Beam);
            }
        }
    }

    /// The heights of the two ends of a beam whose stems all go one way. `shares` tell how far
    /// along its `width` each stands.
    fn slant(&self, indices: &[usize], chords: &[&Chord], shares: &[f64], width: f64) -> [f64; 2] {
        let (is_up, size) = (chords[0].set.is_up, self.size(chords[0]));
        let way = toward(is_up);
        // From here on, a height counts outward: away from the heads.
        let heads: Vec<f64> = chords.iter().map(|chord| way * chord.outer(is_up)).collect();
        let (first, last) = (heads[0], heads[heads.len() - 1]);
        let inner = heads[1..heads.len() - 1].iter().copied().fold(f64::MIN, f64::max);
        // A beam is level if an inner note lies nearest to it (Gould, page 22).
        let is_level = inner > first.max(last)
            || inner == first.max(last)
                && heads.len() > 3
                && heads[1] != first
                && heads[heads.len() - 2] != last;
        let most = (0.25 * (width / 2.0).ceil()).clamp(0.25, 1.25);
        let rise = if is_level { 0.0 } else { ((last - first) / 2.0).clamp(-most, most) };

        let beams = |chord: &Chord| f64::from(chord.value.flags() - 1) * BEAM_STEP;
        let outside =
            (heads.iter().copied().fold(f64::MIN, f64::max) - way * MIDDLE).clamp(0.0, 2.0);
        let usual = USUAL
            - 0.25 * outside.floor()
            - if chords.len() > 2 && heads.iter().any(|it| *it != first) { 0.25 } else { 0.0 };
        let mut start = f64::MIN;
        for ((chord, head), share) in chords.iter().zip(&heads).zip(shares) {
            let strokes =
                chord.marks.iter().any(|it| matches!(it, crate::notation::model::Mark::Tremolo(_)));
            let length = usual.max(LEAST + beams(chord)) + f64::from(strokes) * BEAM_STEP;
            let middle =
                if chord.grace == 0 { way * MIDDLE + beams(chord) - 0.25 } else { f64::MIN };
            start = start.max((head + length * size).max(middle) - rise * share);
        }
        let lesser = chords.iter().map(|chord| beams(chord)).fold(0.0, f64::max);
        let between = &self.instrument.chords[indices[0]..indices[indices.len() - 1]];
        for rest in between
            .iter()
            .filter(|it| it.is_rest() && (it.voice, it.staff) == (chords[0].voice, chords[0].staff))
        {
            let ink = font::ink(rest.rest_sign());
            let edge = way * (rest.set.rest_y + if is_up { ink.top } else { ink.bottom });
            start = start.max(edge + 0.6 + lesser - rise.min(0.0));
        }
        // Within the staff, each end sits on a line, hangs from it or straddles it.
        let is_afloat =
            |height: f64| (0.0..4.0).contains(&(way * height)) && height.rem_euclid(1.0) == 0.5;
        if size == 1.0 {
            start = (start * 4.0 - 0.2).ceil() / 4.0;
            let mut lifts = [0.0, 0.25, 0.5].into_iter();
            start += lifts
                .find(|lift| !is_afloat(start + lift) && !is_afloat(start + lift + rise))
                .unwrap_or(0.0);
        }
        [way * start, way * (start + rise)]
    }
}

/// The height of a level beam between heads, on the staff at index `staff`.
fn knee(chords: &[&Chord], staff: usize) -> f64 {
    let lesser =
        chords.iter().map(|it| f64::from(it.value.flags() - 1)).fold(0.0, f64::max) * BEAM_STEP;
    let own = |is_up| chords.iter().filter(move |it| it.staff == staff && it.set.is_up == is_up);
    let above = own(false).map(|chord| chord.outer(false)).fold(f64::MIN, f64::max);
    match own(true).map(|chord| chord.outer(true)).reduce(f64::min) {
        Some(below) => above.midpoint(below - lesser),
        None => (above + LEAST).max(6.0),
    }
}

/// Whether the hook of the chord at `index` points left, to the note whose beat it completes.
fn hooks_left(chords: &[&Chord], index: usize) -> bool {
    if index == 0 || index + 1 == chords.len() {
        return index > 0;
    }
    let chord = chords[index];
    (chord.start - chords[0].start) / chord.length.max(1) % 2 == 1
}
