//! Arranging all that begins at one position on one staff: heads, voices, dots and grace notes.

use super::{CLEF_CHANGE, Column, STEM_LENGTH, STEM_WIDTH, accidentals, toward};
use crate::notation::font::{self, Bounds};
use crate::notation::model::{Chord, Head, Instrument, Mark, WrittenBar, bar_index};
use crate::notation::pitch::Pitch;

/// The distances from a head to its first dot, and from one dot to the next.
const DOT_GAP: f64 = 0.35;
pub const DOT_STEP: f64 = 0.6;
/// How far a ledger line reaches beyond its head.
pub const LEDGER_REACH: f64 = 0.3;
const FLAG_WIDTH: f64 = 1.1;
const GRACE_GAP: f64 = 0.35;
const ARPEGGIO_ROOM: f64 = 1.0;
/// The room on the right of a clef that changes.
pub const CLEF_GAP: f64 = 0.5;
/// The shortest tie, with the room at its ends.
const TIE_ROOM: f64 = 0.9;

pub fn set(instrument: &mut Instrument, bars: &[WrittenBar]) {
    for together in instrument.chords.chunk_by_mut(|a, b| a.start == b.start) {
        let start = together[0].start;
        for (index, staff) in instrument.staves.iter_mut().enumerate() {
            let is_own =
                |it: &&mut Chord| it.staff == index && it.filler.is_none() && !it.set.is_hidden;
            let mut own: Vec<&mut Chord> = together.iter_mut().rev().filter(is_own).collect();
            if own.is_empty() {
                continue;
            }
            let mut column = Column { start, left: 0.0, right: 0.0, clef: None };
            for group in own.chunk_by_mut(|a, b| a.grace == b.grace) {
                group.reverse();
                let [left, right] = arrange(group);
                if group[0].grace == 0 {
                    (column.left, column.right) = (left, right);
                } else {
                    let shift = -(column.left + GRACE_GAP + right);
                    for chord in group {
                        shift_chord(chord, shift);
                    }
                    column.left = left - shift;
                }
            }
            let changes = staff.clefs.binary_search_by_key(&start, |change| change.0).is_ok();
            if changes && bars[bar_index(bars, start)].span.start != start {
                let clef = column.clef.insert(staff.clef_at(start));
                column.left += font::ink(clef.sign()).right * CLEF_CHANGE + CLEF_GAP;
            }
            staff.columns.push(column);
        }
    }
}

fn shift_chord(chord: &mut Chord, by: f64) {
    let set = &mut chord.set;
    for dx in [&mut set.dx, &mut set.stem_dx, &mut set.dots_dx, &mut set.arpeggio_dx] {
        *dx += by;
    }
    for head in &mut chord.heads {
        head.set.dx += by;
        if let Some((_, dx)) = &mut head.set.accidental {
            *dx += by;
        }
    }
}

/// Arranges chords that are struck together, and gives how far they reach to the left and right.
fn arrange(chords: &mut [&mut Chord]) -> [f64; 2] {
    chords.sort_by_key(|chord| !chord.set.is_up);
    for index in 0..chords.len() {
        let (earlier, own) = chords.split_at_mut(index);
        set_heads(own[0]);
        avoid(own[0], earlier);
    }
    let leftmost = chords.iter().map(|chord| chord.set.dx).fold(0.0, f64::min);
    for chord in chords.iter_mut() {
        shift_chord(chord, -leftmost);
    }
    let mut taken: Vec<Bounds> = chords.iter().flat_map(|chord| room(chord)).collect();
    let heads = chords.iter().flat_map(|chord| {
        let width = chord.width();
        chord.heads.iter().map(|head| head.set.dx).chain([chord.set.dx]).map(move |dx| dx + width)
    });
    let heads_right = heads.fold(0.0, f64::max);
    let mut right = heads_right.max(set_dots(chords, heads_right));
    accidentals::stack(chords, &mut taken);
    let mut left = -taken.iter().map(|it| it.left).fold(0.0, f64::min);
    if chords.iter().any(|chord| chord.marks.contains(&Mark::Arpeggio)) {
        left += ARPEGGIO_ROOM;
    }
    for chord in chords {
        chord.set.arpeggio_dx = 0.3 - left;
        if chord.has_flag() {
            right = right.max(chord.set.stem_dx + FLAG_WIDTH * chord.size());
        }
        if chord.heads.len() > 2 && chord.heads.iter().any(|head| head.is_tied_on) {
            right = right.max(heads_right + TIE_ROOM);
        }
    }
    [left, right]
}

/// Puts the heads on the stem. Of two a second apart, the lower is on the left.
fn set_heads(chord: &mut Chord) {
    let (width, is_up) = (chord.width(), chord.set.is_up);
    let overlap = if chord.has_stem() { STEM_WIDTH } else { 0.05 };
    chord.set.stem_dx = if is_up { width - STEM_WIDTH / 2.0 } else { STEM_WIDTH / 2.0 };
    let mut heads: Vec<&mut Head> = chord.heads.iter_mut().collect();
    if is_up {
        heads.reverse();
    }
    let mut last: Option<f64> = None;
    let mut before: Option<(Pitch, f64)> = None;
    for head in heads {
        // A pitch that is struck twice at once has one head.
        if let Some((_, dx)) = before.filter(|before| before.0 == head.pitch) {
            (head.set.dx, head.set.is_shared) = (dx, true);
            continue;
        }
        let is_displaced = last.is_some_and(|y| (y - head.set.y).abs() < 0.75);
        head.set.dx = if is_displaced { -toward(is_up) * (width - overlap) } else { 0.0 };
        last = (!is_displaced).then_some(head.set.y);
        before = Some((head.pitch, head.set.dx));
    }
}

/// The room that a chord's heads, ledger lines and stem take, or its rest.
fn room(chord: &Chord) -> Vec<Bounds> {
    if chord.is_rest() {
        return vec![font::ink(chord.rest_sign()).placed(
            chord.set.dx,
            chord.set.rest_y,
            chord.size(),
        )];
    }
    let mut room = head_room(chord);
    let [top, bottom] = chord.heights();
    let ledger = |top, bottom| Bounds {
        left: chord.set.dx - LEDGER_REACH * 0.6,
        right: chord.set.dx + chord.width(),
        top,
        bottom,
    };
    room.extend((top <= -1.0).then(|| ledger(top.ceil() - 0.1, -0.9)));
    room.extend((bottom >= 5.0).then(|| ledger(4.9, bottom.floor() + 0.1)));
    room.extend(stem_room(chord));
    room
}

fn head_room(chord: &Chord) -> Vec<Bounds> {
    let (width, half) = (chord.width(), 0.5 * chord.size());
    let room = |head: &Head| {
        let (left, y) = (head.set.dx, head.set.y);
        Bounds { left, right: left + width, top: y - half, bottom: y + half }
    };
    chord.heads.iter().map(room).collect()
}

fn stem_room(chord: &Chord) -> Option<Bounds> {
    let ([top, bottom], dx, length) =
        (chord.heights(), chord.set.stem_dx, STEM_LENGTH * chord.size());
    let (top, bottom) =
        if chord.set.is_up { (top - length, bottom) } else { (top, bottom + length) };
    chord.has_stem().then_some(Bounds {
        left: dx - STEM_WIDTH / 2.0,
        right: dx + STEM_WIDTH / 2.0,
        top,
        bottom,
    })
}

/// Moves `chord` aside until it is clear of the `earlier` voices, or lets them share a head.
fn avoid(chord: &mut Chord, earlier: &mut [&mut Chord]) {
    /// The room between a stem and a head of another voice.
    const STEM_GAP: f64 = 0.18;
    if earlier.is_empty() {
        return;
    }
    if chord.is_rest() || earlier.iter().all(|other| other.is_rest()) {
        return;
    }
    if let [other] = earlier
        && share_head(other, chord)
    {
        return;
    }
    let notes = || earlier.iter().filter(|other| !other.is_rest());
    let heads: Vec<Bounds> = notes().flat_map(|other| head_room(other)).collect();
    let stems: Vec<Bounds> = notes().filter_map(|other| stem_room(other)).collect();
    let (own_heads, own_stem) = (head_room(chord), Vec::from_iter(stem_room(chord)));
    let clash = |own: &[Bounds], others: &[Bounds], shift: f64, gap: f64| {
        own.iter().any(|a| {
            let meets =
                |b: &Bounds| a.left + shift < b.right + gap && b.left < a.right + shift + gap;
            others.iter().any(|b| a.is_level_with(*b, 0.1) && meets(b))
        })
    };
    let is_clear = |shift: &f64| {
        !clash(&own_heads, &heads, *shift, -0.02)
            && !clash(&own_heads, &stems, *shift, STEM_GAP)
            && !clash(&own_stem, &heads, *shift, STEM_GAP)
    };
    // In a second the upper voice is on the left, and the two stems make one line.
    let is_second = notes().count() == 1
        && notes().all(|it| {
            it.set.is_up && !chord.set.is_up && chord.outer(true) - it.outer(false) == 0.5
        });
    let width = notes().map(|other| other.width()).fold(0.0, f64::max);
    let shift = if is_second {
        width - STEM_WIDTH
    } else {
        // Crossed voices turn their stems outward, so the one with its stem down goes left.
        let is_crossed = !chord.set.is_up && notes().any(|it| it.set.is_up);
        let way = if is_crossed && chord.value.dots == 0 { -1.0 } else { 1.0 };
        (0..60).map(|step| way * 0.1 * f64::from(step)).find(is_clear).unwrap_or(width)
    };
    shift_chord(chord, shift);
}

/// Lets one head serve both voices of a unison, if no reader could mistake their lengths.
fn share_head(upper: &mut Chord, lower: &mut Chord) -> bool {
    let (values, sizes) = ([upper.value, lower.value], [upper.size(), lower.size()]);
    let is_opposed = upper.set.is_up && !lower.set.is_up && upper.has_stem() && lower.has_stem();
    let (Some(above), Some(below)) = (upper.heads.last_mut(), lower.heads.first_mut()) else {
        return false;
    };
    let [longer, shorter] = if values[0].length() >= values[1].length() { [0, 1] } else { [1, 0] };
    // A beam or a flag shows that the shorter one is no half note, and has no dot.
    let is_plain =
        (values[0].halvings == 1) == (values[1].halvings == 1) && values[0].dots == values[1].dots;
    let is_legible = is_plain
        || values[shorter].flags() > 0 && values[shorter].dots == 0 && values[longer].halvings < 3;
    let shares = is_opposed
        && is_legible
        && above.pitch == below.pitch
        && sizes[0] == sizes[1]
        && above.set.dx == below.set.dx;
    [above, below][shorter].set.is_shared |= shares;
    shares
}

/// Puts the dots in one line beyond `heads_right`, each in a space of its own. Gives their reach.
fn set_dots(chords: &mut [&mut Chord], heads_right: f64) -> f64 {
    let (mut used, mut reach) = (Vec::new(), 0.0_f64);
    for chord in chords.iter_mut().filter(|chord| chord.value.dots > 0) {
        let way = toward(chord.set.is_up || !chord.set.has_company);
        for head in chord.heads.iter_mut().filter(|head| !head.set.is_shared) {
            let y = head.set.y;
            let near =
                if y.fract() == 0.0 { [0.5 * way, -0.5 * way, 1.5] } else { [0.0, 1.0, -1.0] };
            head.set.dot_y = near.into_iter().map(|dy| y + dy).find(|y| !used.contains(y));
            used.extend(head.set.dot_y);
        }
        let meets_flag = chord.has_flag()
            && chord.set.is_up
            && chord.heads[0]
                .set
                .dot_y
                .is_some_and(|y| y < chord.heads[0].set.y || chord.value.flags() > 1);
        let gap = if meets_flag { FLAG_WIDTH } else { DOT_GAP };
        chord.set.dots_dx = heads_right + gap * chord.size();
        reach = reach
            .max(chord.set.dots_dx + (DOT_STEP * f64::from(chord.value.dots) - 0.2) * chord.size());
    }
    reach
}
