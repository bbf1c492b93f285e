//! A score as the aligner sees it: the notes that start together, one chord after another.

use std::ops::Range;

use crate::score::{Ornament, Score};
use crate::time::{Quarters, Seconds};

/// Notes that start closer than this at the marked tempo are one chord, as in a score played in.
const TOGETHER: Seconds = Seconds(0.02);
/// Notes this close are one chord too if they sound on together, as in a strummed chord.
const STRUMMED: Seconds = Seconds(0.055);
/// The length of a grace note at the marked tempo, where there is room.
const GRACE: f64 = 0.07;
/// Chords this near at the marked tempo may be an ornament written out, and played otherwise.
const FLOURISH: f64 = 0.11;
/// A pitch that alternates so quickly this many times with its neighbour is trilled.
const TRILL_TURNS: usize = 4;
/// How much a note of such a trill counts, either way.
const TRILLED: f32 = 0.5;
/// A note's weight falls by these powers of the number of its chord's pitch classes, and of the
/// octaves that double it.
const AMONG_CLASSES: f32 = 0.15;
const AMONG_OCTAVES: f32 = 0.7;
/// Marked seconds for which even the shortest note rings on in a room.
const RINGING: f64 = 0.2;

/// The notes of a score that start together.
#[derive(Default)]
pub struct Chord {
    pub position: Quarters,
    /// When it starts at the marked tempo, in seconds. These times never fall.
    pub marked: f64,
    pub is_grace: bool,
    /// Quarters since the bar line.
    pub phase: f32,
    /// Indices into the score's notes.
    pub notes: Vec<usize>,
    /// The distinct pitches that start.
    pub struck: Vec<u8>,
    /// How much each struck pitch counts as a witness.
    pub weights: Vec<f32>,
    /// The struck pitches of a trill written out, whose number of turns is the player's.
    pub trilled: Vec<u8>,
    /// The distinct pitches that start or are held.
    pub sounding: Vec<u8>,
    /// The sounding pitches, and those that were struck so lately that a hall still holds them.
    pub ringing: Vec<u8>,
    /// The distinct classes of the ringing pitches, from C as 0.
    pub harmony: Vec<u8>,
    /// The pitches that may start again, or late, while the chord lasts: in a trill, a rolled
    /// chord, or a vibrato that sounds like new notes.
    pub allowed: Vec<u8>,
}

impl Chord {
    /// Whether this is the first chord of its bar, given the one `before` it.
    pub fn begins_bar(&self, before: &Self) -> bool {
        self.phase == 0.0 || self.phase < before.phase
    }

    /// Whether this is the chord at `position`, and not a grace note before it.
    pub fn is_at(&self, position: Quarters) -> bool {
        !self.is_grace && self.position.distance(position) < Score::SAME_POSITION
    }
}

/// A score's chords, in order.
pub struct Chords<'a> {
    pub score: &'a Score,
    pub list: Vec<Chord>,
    /// Written jumps, from the chord played last to the one played next.
    pub jumps: Vec<(usize, usize)>,
}

impl<'a> Chords<'a> {
    pub fn of(score: &'a Score) -> Self {
        let mut list = gather(score);
        let mut held_until = [Quarters(-1.0); 256];
        let mut sounding: Vec<u8> = Vec::new();
        for chord in &mut list {
            sounding
                .retain(|&pitch| held_until[usize::from(pitch)] > chord.position + Quarters(0.01));
            for note in chord.notes.iter().map(|&note| &score.notes[note]) {
                let slot = usize::from(note.pitch);
                held_until[slot] = held_until[slot].max(note.end());
                if !chord.struck.contains(&note.pitch) {
                    chord.struck.push(note.pitch);
                }
                if !sounding.contains(&note.pitch) {
                    sounding.push(note.pitch);
                }
            }
            chord.sounding.clone_from(&sounding);
        }
        find_trills(&mut list);
        allow_ornaments(score, &mut list);
        let_ring(&mut list);
        list.iter_mut().for_each(weigh);
        let mut chords = Self { score, list, jumps: Vec::new() };
        let jumps = score.jumps.iter().filter_map(|jump| {
            let to = Some(chords.first_from(jump.to)).filter(|to| *to < chords.list.len())?;
            Some((chords.first_from(jump.from).checked_sub(1)?, to))
        });
        chords.jumps = jumps.collect();
        chords
    }

    /// Index of the first chord at or after `position`, with its grace notes.
    pub fn first_from(&self, position: Quarters) -> usize {
        self.list.partition_point(|chord| chord.position < position - Score::SAME_POSITION)
    }

    /// Index of the chord that is sounding at `position`, or of the first.
    pub fn at(&self, position: Quarters) -> usize {
        let begun = self.list.partition_point(|c| c.position <= position + Score::SAME_POSITION);
        begun.saturating_sub(1)
    }

    /// The chords whose notes start within `span`.
    pub fn within(&self, span: Range<Quarters>) -> Range<usize> {
        self.first_from(span.start)..self.first_from(span.end)
    }

    /// Marked seconds from the chord before `index` to it.
    pub fn gap_before(&self, index: usize) -> f64 {
        self.list[index].marked - self.list[index.saturating_sub(1)].marked
    }

    /// Marked seconds from chord `index` to the next, or to its end if it is the last.
    pub fn length_of(&self, index: usize) -> f64 {
        let next = self.list.get(index + 1).map(|next| next.marked);
        next.unwrap_or_else(|| self.score.tempo.time_at(self.end_of(index)).0)
            - self.list[index].marked
    }

    /// Whether playing may end with chord `index`: the score does, or a jump leaves from there.
    pub fn is_an_end(&self, index: usize) -> bool {
        index + 1 == self.list.len() || self.jumps.iter().any(|jump| jump.0 == index)
    }

    /// Whether a written jump leads from about chord `from` to about chord `to`, rather than
    /// straight on.
    pub fn jumps_near(&self, from: usize, to: usize) -> bool {
        let off = |jump: &(usize, usize)| jump.0.abs_diff(from) + jump.1.abs_diff(to);
        self.jumps.iter().any(|jump| off(jump) <= 4 && 2 * off(jump) < to.abs_diff(from + 1))
    }

    /// Where a pass that stops with chord `index` ends: at the next chord, or where its notes do.
    pub fn end_of(&self, index: usize) -> Quarters {
        let chord = &self.list[index];
        let next =
            self.list[index..].iter().map(|c| c.position).find(|next| *next > chord.position);
        let ends = chord.notes.iter().map(|&note| self.score.notes[note].end());
        let end = ends.fold(chord.position + Quarters(1.0 / 16.0), Quarters::max);
        let bar_line = self.score.bars[self.score.bar_index(end - Quarters(0.01))].end();
        next.map_or(end, |next| next.min(bar_line.max(end)))
    }
}

/// The `pitches` in order, each once.
fn distinct(pitches: impl Iterator<Item = u8>) -> Vec<u8> {
    let mut pitches: Vec<u8> = pitches.collect();
    pitches.sort_unstable();
    pitches.dedup();
    pitches
}

fn let_ring(list: &mut [Chord]) {
    for index in 0..list.len() {
        let is_late = |other: &&Chord| list[index].marked - other.marked < RINGING;
        let lately = list[..index].iter().rev().take(8).take_while(is_late);
        let struck = lately.flat_map(|other| &other.struck);
        list[index].ringing = distinct(struck.chain(&list[index].sounding).copied());
    }
}

/// Weighs a chord's notes. Those in octaves, or in a tutti, are not independent witnesses.
fn weigh(chord: &mut Chord) {
    let classes = |pitches: &[u8]| distinct(pitches.iter().map(|pitch| pitch % 12));
    let fullness = (classes(&chord.struck).len() as f32).powf(-AMONG_CLASSES);
    let weight = |pitch: &u8| {
        let octaves = chord.struck.iter().filter(|other| *other % 12 == pitch % 12).count();
        let share = if chord.trilled.contains(pitch) { TRILLED } else { 1.0 };
        share * fullness * (octaves as f32).powf(-AMONG_OCTAVES)
    };
    chord.weights = chord.struck.iter().map(weight).collect();
    chord.harmony = classes(&chord.ringing);
}

/// Marks the notes of trills that are written out. Notation programs write them out in MIDI files,
/// and not always with the right neighbour.
fn find_trills(list: &mut [Chord]) {
    let mut strokes = vec![Vec::new(); 256];
    for (index, chord) in list.iter().enumerate() {
        chord.struck.iter().for_each(|&pitch| strokes[usize::from(pitch)].push(index));
    }
    for (pitch, own) in (0..=u8::MAX).zip(&strokes) {
        let neighbours = pitch.saturating_sub(2)..=pitch.saturating_add(2);
        for run in own.windows(TRILL_TURNS) {
            let is_quick =
                |pair: &[usize]| list[pair[1]].marked - list[pair[0]].marked < 2.0 * FLOURISH;
            let alternates = |pair: &[usize]| {
                let mut between = list[pair[0] + 1..pair[1]].iter().flat_map(|chord| &chord.struck);
                between.any(|other| neighbours.contains(other))
            };
            if run.windows(2).all(|pair| is_quick(pair) && alternates(pair)) {
                for &index in run {
                    list[index].trilled.push(pitch);
                    list[index].trilled.dedup();
                }
                for chord in &mut list[run[0]..=run[TRILL_TURNS - 1]] {
                    chord.allowed.extend(neighbours.clone());
                }
            }
        }
    }
}

fn allow_ornaments(score: &Score, list: &mut [Chord]) {
    for index in 0..list.len() {
        let chord = &list[index];
        let is_near = |other: &&Chord| (other.marked - chord.marked).abs() < FLOURISH;
        let before = list[..index].iter().rev().take(4).take_while(is_near);
        let near = before.chain(list[index + 1..].iter().take(4).take_while(is_near));
        let own = chord.allowed.iter().chain(&chord.sounding);
        list[index].allowed = distinct(own.chain(near.flat_map(|other| &other.struck)).copied());
        for note in list[index].notes.clone().into_iter().map(|note| &score.notes[note]) {
            if note.ornament == Some(Ornament::Trill) {
                let neighbours = note.pitch.saturating_sub(2)..=note.pitch.saturating_add(2);
                for chord in list[index..].iter_mut().take_while(|it| it.position < note.end()) {
                    chord.allowed =
                        distinct(chord.allowed.iter().copied().chain(neighbours.clone()));
                }
            }
        }
    }
}

fn gather(score: &Score) -> Vec<Chord> {
    let mut list: Vec<Chord> = Vec::new();
    let (mut grace, mut written_at) = (0, Seconds(0.0));
    for (index, note) in score.notes.iter().enumerate() {
        if score.parts[note.part].absent {
            continue;
        }
        let time = score.tempo.time_at(note.start);
        let together = |chord: &Chord| {
            let (later, first) = (note.start - chord.position, &score.notes[chord.notes[0]]);
            let is_near = time - written_at < TOGETHER && later < Quarters(0.06);
            let is_strummed = time - written_at < STRUMMED
                && later < Quarters(0.12)
                && first.length > later * 2.0;
            (is_near || is_strummed) && note.grace == grace
        };
        if let Some(chord) = list.last_mut().filter(|chord| together(chord)) {
            chord.notes.push(index);
            continue;
        }
        let previous = list.last().map_or(f64::NEG_INFINITY, |chord| chord.marked);
        let graces = f64::from(note.grace);
        let lead = graces * GRACE.min((time.0 - previous) / (graces + 1.0));
        (grace, written_at) = (note.grace, time);
        let bar = &score.bars[score.bar_index(note.start)];
        list.push(Chord {
            position: note.start,
            marked: time.0 - lead,
            is_grace: note.grace > 0,
            phase: (note.start - bar.start).0 as f32,
            notes: vec![index],
            ..Chord::default()
        });
    }
    list
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chords_know_what_is_struck_and_held() {
        let notes =
            [(0.0, 2.0, 48), (0.01, 1.0, 60), (1.0, 1.0, 62), (2.0, 1.0, 60), (2.0, 1.0, 60)];
        let score = Score::sketch(notes);
        let chords = Chords::of(&score);
        assert_eq!(chords.list.len(), 3);
        assert_eq!(chords.list[2].struck, [60]);
        assert_eq!(chords.list[2].notes.len(), 2);
        assert!(chords.list[1].sounding.contains(&48));
        assert_eq!(chords.list[2].sounding, [60]);
        assert_eq!(chords.end_of(2), Quarters(3.0));
    }

    #[test]
    fn a_trill_written_out_is_known_from_a_scale_and_from_slow_turns() {
        let trilled = |step: f64, pitch: fn(u8) -> u8| {
            let score = Score::sketch((0..12).map(|nth| (step * f64::from(nth), step, pitch(nth))));
            Chords::of(&score).list.iter().filter(|chord| chord.trilled == chord.struck).count()
        };
        assert_eq!(trilled(0.125, |nth| 74 + 2 * (nth % 2)), 12);
        assert_eq!(trilled(0.25, |nth| 74 + 2 * (nth % 2)), 0);
        assert_eq!(trilled(0.125, |nth| 60 + nth), 0);
    }

    #[test]
    fn a_grace_note_comes_before_its_note_and_an_absent_part_is_left_out() {
        let mut score = Score::sketch([(0.0, 1.0, 60), (1.0, 0.0, 62), (1.0, 1.0, 64)]);
        score.notes[1].grace = 1;
        let marked: Vec<f64> = Chords::of(&score).list.iter().map(|chord| chord.marked).collect();
        assert_eq!(marked, [0.0, 0.5 - GRACE, 0.5]);
        score.parts[0].absent = true;
        assert!(Chords::of(&score).list.is_empty());
    }
}
