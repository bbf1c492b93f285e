//! The directions of stems, and the heights of rests.

use std::collections::BTreeMap;

use super::{MIDDLE, STEM_LENGTH, toward};
use crate::notation::font;
use crate::notation::model::{Chord, Instrument, Stem, WrittenBar, bar_index};

/// The most chords of one staff in one bar that are compared with each other.
const MOST_IN_BAR: usize = 512;
/// The least distance between heads at which a beam can pass between them.
const KNEE: f64 = 5.5;

pub fn direct(instrument: &mut Instrument, bars: &[WrittenBar]) {
    let same_bar = |a: &Chord, b: &Chord| bar_index(bars, a.start) == bar_index(bars, b.start);
    for bar in instrument.chords.chunk_by_mut(same_bar) {
        for staff in 0..instrument.staves.len() {
            let mut own: Vec<&mut Chord> = bar.iter_mut().filter(|it| it.staff == staff).collect();
            for some in own.chunks_mut(MOST_IN_BAR) {
                direct_bar(some, instrument.staves[staff].has_one_line);
            }
        }
    }
    for beam in beams(&instrument.chords) {
        direct_beam(&mut instrument.chords, &beam);
    }
    // A chord across two staves has one stem, which its first part directs.
    for index in 0..instrument.chords.len() {
        if let Some(owner) = instrument.stem_owner(index) {
            instrument.chords[index].set.is_up = instrument.chords[owner].set.is_up;
        }
    }
}

/// The indices of the chords under each beam.
pub fn beams(chords: &[Chord]) -> Vec<Vec<usize>> {
    let mut beams = BTreeMap::<usize, Vec<usize>>::new();
    for (index, chord) in chords.iter().enumerate() {
        if let Some(beam) = chord.beam {
            beams.entry(beam).or_default().push(index);
        }
    }
    beams.into_values().collect()
}

impl Instrument {
    /// Index of the chord on another staff whose stem the one at `index` shares.
    pub fn stem_owner(&self, index: usize) -> Option<usize> {
        let chord = Some(&self.chords[index]).filter(|chord| chord.stem == Stem::Shared)?;
        let first = self.chords.partition_point(|other| other.start < chord.start);
        let mut together =
            (first..self.chords.len()).take_while(|&at| self.chords[at].start == chord.start);
        together.find(|&at| self.chords[at].id == chord.id && self.chords[at].stem != Stem::Shared)
    }
}

/// Whether stems go up, by the head that lies furthest from the middle line and else by the most.
fn is_up_alone<'a>(chords: impl Iterator<Item = &'a Chord> + Clone) -> bool {
    let below = || chords.clone().flat_map(|chord| &chord.heads).map(|head| head.set.y - MIDDLE);
    let balance = below().fold(f64::MIN, f64::max) + below().fold(f64::MAX, f64::min);
    if balance == 0.0 { below().sum::<f64>() > 0.0 } else { balance > 0.0 }
}

fn direct_bar(chords: &mut [&mut Chord], has_one_line: bool) {
    let mut heights = BTreeMap::<usize, (f64, f64)>::new();
    for chord in chords.iter() {
        let (sum, count) = heights.entry(chord.voice).or_default();
        for head in &chord.heads {
            (*sum, *count) = (*sum + head.set.y, *count + 1.0);
        }
    }
    let is_over = |own: usize, other: usize| {
        let [own_y, other_y] = [own, other].map(|voice| heights[&voice].0 / heights[&voice].1);
        // Voices that cross for a while, or have only rests, keep the order of their numbers.
        if (own_y - other_y).abs() > 1.0 { own_y < other_y } else { own < other }
    };
    let has_voices = heights.len() > 1;
    for index in 0..chords.len() {
        let chord = &*chords[index];
        let overlaps = |other: &&Chord| {
            other.voice != chord.voice
                && other.start < chord.end().max(chord.start + 1)
                && chord.start < other.end()
        };
        let all = chords.iter().map(|chord| &**chord).take(if has_voices { usize::MAX } else { 0 });
        let others: Vec<&Chord> = all.filter(overlaps).collect();
        let over = others.iter().filter(|other| is_over(chord.voice, other.voice)).count();
        let mut set = chord.set.clone();
        set.has_company = !others.is_empty();
        // A stem that runs into the other voice's, as after crossing staves, is turned round.
        let wrong_way = if over == 0 { Stem::Up } else { Stem::Down };
        let runs_into = |other: &&Chord| {
            let way = toward(wrong_way == Stem::Up);
            let distance =
                way * (other.outer(wrong_way == Stem::Down) - chord.outer(wrong_way == Stem::Up));
            other.stem == wrong_way
                && chord.beam.is_some()
                && (0.0..STEM_LENGTH + 1.0).contains(&distance)
        };
        let is_turned = chord.stem == wrong_way
            && (over == 0 || over == others.len())
            && others.iter().any(runs_into);
        let stem = if is_turned { Stem::Free } else { chord.stem };
        set.is_up = match stem {
            Stem::Up if !chord.is_rest() => true,
            Stem::Down if !chord.is_rest() => false,
            _ if set.has_company && (over == 0 || over == others.len()) => over > 0,
            _ if set.has_company => chord.voice % 2 == 1,
            _ => chord.grace > 0 || has_one_line || is_up_alone([chord].into_iter()),
        };
        if chord.is_rest() {
            let is_twin =
                |it: &&Chord| it.is_rest() && (it.start, it.length) == (chord.start, chord.length);
            let is_shared = others.iter().all(is_twin);
            set.is_hidden = is_shared && others.iter().any(|other| other.voice < chord.voice);
            set.has_company = !is_shared;
            set.rest_y =
                rest_height(chord, set.is_up, if is_shared { &[] } else { &others }, has_one_line);
        }
        (chords[index].set, chords[index].stem) = (set, stem);
    }
}

/// The height of a rest, which moves by whole spaces until it is clear of the `others`.
fn rest_height(rest: &Chord, is_up: bool, others: &[&Chord], has_one_line: bool) -> f64 {
    /// The room between a rest and a head of another voice.
    const CLEARANCE: f64 = 0.75;
    let hangs = rest.value.halvings == 0 && rest.rest_sign() != crate::notation::signs::BAR_REPEAT;
    let usual = if hangs && !has_one_line { MIDDLE - 1.0 } else { MIDDLE };
    let (ink, way) = (font::ink(rest.rest_sign()), toward(is_up));
    let near_edge = usual + if is_up { ink.bottom } else { ink.top };
    let shift = |other: &&Chord| match other.is_rest() {
        true => 2.0 - f64::from(other.start != rest.start),
        // A long note that began before leaves the room empty, and only its side matters.
        false if other.start < rest.start && rest.filler.is_none() => {
            (way * (other.outer(is_up) - usual) + 1.0).max(1.0)
        }
        false => (way * (other.outer(is_up) - near_edge) + CLEARANCE).max(1.0),
    };
    usual + way * others.iter().map(shift).fold(0.0, f64::max).ceil()
}

/// Gives the chords of a beam one direction, unless the beam passes between them.
fn direct_beam(chords: &mut [Chord], beam: &[usize]) {
    let own = || beam.iter().map(|&index| &chords[index]);
    let top_staff = own().map(|chord| chord.staff).min().unwrap_or(0);
    if own().any(|chord| chord.staff != top_staff) {
        for &index in beam {
            chords[index].set.is_up = chords[index].staff != top_staff;
        }
        return;
    }
    let nearest = |stem: Stem| {
        own().filter(move |it| it.stem == stem).map(move |it| it.outer(stem == Stem::Up))
    };
    let (low, high) = (nearest(Stem::Up).reduce(f64::min), nearest(Stem::Down).reduce(f64::max));
    let is_stated = own().all(|chord| chord.stem != Stem::Free);
    let is_up = match (low, high) {
        (Some(low), Some(high)) if low - high >= KNEE && is_stated => {
            return;
        }
        (Some(_), None) if is_stated => true,
        (None, Some(_)) if is_stated => false,
        _ => own()
            .filter(|it| it.set.has_company || it.grace > 0)
            .min_by_key(|it| it.stem != Stem::Free)
            .map_or_else(|| is_up_alone(own()), |it| it.set.is_up),
    };
    for &index in beam {
        chords[index].set.is_up = is_up;
    }
}
