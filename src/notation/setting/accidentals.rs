//! Which accidentals show, and how those of one chord are stacked.

use std::collections::HashMap;

use crate::notation::font::{self, Bounds};
use crate::notation::model::{Chord, Instrument, WrittenBar, bar_index};
use crate::notation::pitch::{ClefKind, alter_in_key};
use crate::notation::signs;

/// The room between an accidental and what stands to its right.
const GAP: f64 = 0.2;

/// Gives an accidental to each head that the key and the bar so far would leave wrong, and to those
/// that the edition gives one. `adds_reminders` also cancels what the bar before had.
pub fn choose(instrument: &mut Instrument, bars: &[WrittenBar], adds_reminders: bool) {
    for (index, staff) in instrument.staves.iter().enumerate() {
        // What each step has been given in this bar and the last. None leaves it in doubt.
        let (mut given, mut before) = (HashMap::<i32, Option<i8>>::new(), HashMap::new());
        let mut bar = 0;
        for chord in instrument.chords.iter_mut().filter(|chord| chord.staff == index) {
            let own = bar_index(bars, chord.start);
            if own != bar {
                (before, bar) = (std::mem::take(&mut given), own);
            }
            if staff.clef_at(chord.start).kind == ClefKind::Percussion {
                continue;
            }
            for head in &mut chord.heads {
                let (step, alter) = (head.pitch.step, head.pitch.alter);
                let in_key = alter_in_key(step, staff.key_at(chord.start));
                let is_new = given.get(&step).copied().unwrap_or(Some(in_key)) != Some(alter);
                let is_reminded =
                    before.remove(&step).is_some_and(|it| it != Some(alter) && it.is_some());
                let is_needed = is_new || adds_reminders && is_reminded;
                if head.shows_accidental || is_needed && !head.set.is_tied_back {
                    head.set.accidental = Some((signs::accidental(alter), 0.0));
                    given.insert(step, Some(alter));
                } else if is_new {
                    // A tie carries an accidental over the bar line for that one note alone.
                    given.insert(step, None);
                }
            }
        }
    }
}

/// Puts the accidentals of `chords` as far right as `taken` lets them: the highest first, then the
/// lowest, and so inward. Their room is added to `taken`.
pub fn stack(chords: &mut [&mut Chord], taken: &mut Vec<Bounds>) {
    let mut heads: Vec<_> = chords
        .iter_mut()
        .flat_map(|chord| {
            let size = chord.size();
            chord
                .heads
                .iter_mut()
                .filter(|it| it.set.accidental.is_some())
                .map(move |it| (size, &mut it.set))
        })
        .collect();
    heads.sort_by(|a, b| a.1.y.total_cmp(&b.1.y));
    heads.dedup_by(|later, earlier| {
        let is_same = (later.1.y, later.1.accidental) == (earlier.1.y, earlier.1.accidental);
        later.1.accidental = later.1.accidental.filter(|_| !is_same);
        is_same
    });
    let (count, solid) = (heads.len(), taken.len());
    for turn in 0..count {
        let (size, head) = &mut heads[if turn % 2 == 0 { turn / 2 } else { count - 1 - turn / 2 }];
        let Some((sign, dx)) = &mut head.accidental else { continue };
        let ink = font::ink(*sign).placed(0.0, head.y, *size);
        let beside = taken[..solid].iter().filter(|it| it.is_level_with(ink, 0.05));
        let mut right = beside.map(|it| it.left).fold(0.0, f64::min) - GAP * *size;
        while let Some(other) = taken[solid..].iter().find(|other| {
            other.is_level_with(ink, 0.12)
                && other.left < right + GAP / 4.0
                && other.right > right - ink.width()
        }) {
            right = other.left - GAP / 2.0;
        }
        *dx = right - ink.right;
        taken.push(ink.placed(*dx, 0.0, 1.0));
    }
}
