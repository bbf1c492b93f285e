//! Putting what a reader found in order, and joining slurs, ties and beams to their chords.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use crate::notation::model::{
    Chord, Direction, DirectionKind, Instrument, Staff, WrittenBar, bar_index,
};
use crate::notation::rhythm::{self, QUARTER, Ticks};

/// The most heads on one stem, and the most chords at one position of one instrument.
const MOST_HEADS: usize = 24;
const MOST_AT_ONCE: usize = 96;
/// The share of a singer's notes that have a syllable, even in a florid part.
const SUNG_SHARE: f64 = 0.1;

pub fn arrange(instrument: &mut Instrument, bars: &[WrittenBar]) {
    let end = bars[bars.len() - 1].span.end;
    fill_empty_bars(instrument, bars);
    let chords = &mut instrument.chords;
    chords.sort_by_key(|it| (it.start, Reverse(it.grace), it.staff, it.voice));
    let mut together = (0, 0);
    chords.retain(|chord| {
        together = (chord.start, if chord.start == together.0 { together.1 + 1 } else { 0 });
        together.1 < MOST_AT_ONCE
    });
    let mut beamed = HashMap::<usize, usize>::new();
    for chord in chords.iter_mut() {
        chord.beam = chord.beam.filter(|_| chord.value.halvings > 2 && !chord.heads.is_empty());
        if let Some(beam) = chord.beam {
            *beamed.entry(beam).or_default() += 1;
        }
    }
    for (index, staff) in instrument.staves.iter_mut().enumerate() {
        let own = || chords.iter().filter(move |chord| chord.staff == index);
        changes(staff, bars, &Vec::from_iter(own().map(|chord| chord.start)));
        let sung = own().filter(|chord| !chord.lyrics.is_empty()).count();
        staff.is_sung = sung as f64 > SUNG_SHARE * own().filter(|it| !it.is_rest()).count() as f64;
    }
    let mut indices = HashMap::new();
    for (index, chord) in chords.iter_mut().enumerate() {
        chord.beam = chord.beam.filter(|beam| beamed[beam] > 1);
        chord.heads.sort_by_key(|head| Reverse(head.pitch));
        chord.heads.truncate(MOST_HEADS);
        for head in &mut chord.heads {
            head.set.y = instrument.staves[chord.staff].y_of(head.pitch.step, chord.start);
        }
        indices.entry(chord.id).or_insert(index);
    }
    instrument.slurs.retain_mut(|slur| {
        let [Some(&first), Some(&last)] = slur.ends.map(|id| indices.get(&id)) else {
            return false;
        };
        slur.ends = [first, last];
        first < last
    });
    // A short slur lies under a long one.
    instrument.slurs.sort_by_key(|slur| (slur.ends[1] - slur.ends[0], slur.ends[0]));
    instrument.slurs.dedup_by_key(|slur| slur.ends);
    join_ties(chords);
    directions(&mut instrument.directions, end);
}

/// Keeps the directions within `0..=end` in order, each once, though every part may repeat it.
pub fn directions(directions: &mut Vec<Direction>, end: Ticks) {
    directions.retain(|it| match it.kind {
        DirectionKind::Jump(_) => (1..=end).contains(&it.span.start),
        _ => (0..end).contains(&it.span.start),
    });
    directions.sort_by_key(|direction| direction.span.start);
    let mut kept: Vec<Direction> = Vec::new();
    for mut direction in directions.drain(..) {
        direction.span.end = direction.span.end.clamp(direction.span.start, end);
        let mut together = kept.iter().rev().take_while(|it| it.span.start == direction.span.start);
        let is_twin = |other: &Direction| match (&other.kind, &direction.kind) {
            (DirectionKind::Ending { .. }, DirectionKind::Ending { .. }) => true,
            (DirectionKind::Tempo(own), DirectionKind::Tempo(new)) => own.contains(new.as_str()),
            _ => (other.staff, &other.kind) == (direction.staff, &direction.kind),
        };
        if together.clone().nth(MOST_AT_ONCE).is_none() && !together.any(is_twin) {
            kept.push(direction);
        }
    }
    *directions = kept;
}

/// Gives a rest to each staff of the bars in which nothing at all is written.
fn fill_empty_bars(instrument: &mut Instrument, bars: &[WrittenBar]) {
    let written: HashSet<usize> =
        instrument.chords.iter().map(|it| bar_index(bars, it.start)).collect();
    for (_, bar) in bars.iter().enumerate().filter(|(index, _)| !written.contains(index)) {
        let rests = (0..instrument.staves.len()).map(|staff| rhythm::bar_rest(bar, staff, 0));
        instrument.chords.extend(rests);
    }
}

/// Moves each change of key to a bar line, and each change of clef to a bar line or to one of the
/// staff's `starts`. What changes nothing is dropped.
fn changes(staff: &mut Staff, bars: &[WrittenBar], starts: &[Ticks]) {
    fn tidy<T: PartialEq + Copy>(changes: &mut Vec<(Ticks, T)>, moved: impl Fn(Ticks) -> Ticks) {
        changes.sort_by_key(|change| change.0);
        for change in changes.iter_mut() {
            change.0 = moved(change.0.max(0));
        }
        changes.dedup_by(|later, earlier| {
            earlier.1 = if later.0 == earlier.0 { later.1 } else { earlier.1 };
            later.0 == earlier.0
        });
        changes.dedup_by_key(|change| change.1);
    }
    let bar_line = |position: Ticks| {
        let span = &bars[bar_index(bars, position)].span;
        if position > span.start + 1 { span.end } else { span.start }
    };
    staff.keys.insert(0, (Ticks::MIN, 0));
    tidy(&mut staff.keys, bar_line);
    tidy(&mut staff.clefs, |position| {
        let next = starts.get(starts.partition_point(|&start| start < position - 1));
        bar_line(position).min(next.copied().unwrap_or(Ticks::MAX))
    });
    staff.octaves.retain(|line| line.0.end > line.0.start.max(0));
    staff.octaves.sort_by_key(|line| line.0.start);
}

/// Finds the head that each tie leads to: the next of its pitch, and in its own voice if it can.
fn join_ties(chords: &mut [Chord]) {
    /// The most by which a tied note may miss its successor, as in a broken chord.
    const GAP: Ticks = QUARTER;
    /// The most chords that are searched.
    const REACH: usize = 200;
    for index in 0..chords.len() {
        for nth in 0..chords[index].heads.len() {
            let (chord, head) = (&chords[index], &chords[index].heads[nth]);
            if !head.is_tied_on {
                continue;
            }
            let later = chords.iter().enumerate().skip(index + 1).take(REACH);
            let near = later.take_while(|(_, other)| other.start <= chord.end() + GAP);
            let candidates =
                near.filter(|(_, it)| it.grace == 0 && it.start >= chord.end() - QUARTER / 50);
            let found = candidates.filter_map(|(at, other)| {
                let is_same = |it: &crate::notation::model::Head| {
                    it.sounding == head.sounding
                        && !it.set.is_tied_back
                        && (it.note == head.note || other.start <= chord.end() + 1)
                };
                let rank = (other.start, other.voice != chord.voice, other.staff != chord.staff);
                Some((rank, (at, other.heads.iter().position(is_same)?)))
            });
            if let Some((_, (at, other))) = found.min() {
                chords[index].heads[nth].set.tied_to = Some((at, other));
                chords[at].heads[other].set.is_tied_back = true;
            }
        }
    }
}
