//! The music as it is written: what an edition shows, but not yet where.

use std::ops::Range;

use super::font::Style;
use super::pitch::{Clef, Pitch};
use super::rhythm::{Ticks, Value};
use super::setting::{ChordSetting, Column, HeadSetting};
use crate::score::Metre;

/// The written music of one score.
#[derive(Debug, Default)]
pub struct Music {
    /// The bars end to end. A repeat sign within a bar of the score makes two of it.
    pub bars: Vec<WrittenBar>,
    pub instruments: Vec<Instrument>,
    pub groups: Vec<Group>,
    /// The directions for all players, which stand above the top staff.
    pub directions: Vec<Direction>,
    /// The positions at which movements begin.
    pub movements: Vec<Ticks>,
    /// Whether it was worked out from the notes alone, for want of a written source.
    pub is_inferred: bool,
}

#[derive(Debug, Clone)]
pub struct WrittenBar {
    pub span: Range<Ticks>,
    /// Where the first beat falls, which in a pickup is before the bar's start.
    pub downbeat: Ticks,
    /// Index into the score's bars.
    pub index: usize,
    pub metre: Metre,
    /// The sign that stands for the metre's numbers.
    pub metre_sign: Option<char>,
    pub shows_metre: bool,
    pub opens_repeat: bool,
    pub closing: BarLine,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum BarLine {
    Plain,
    Double,
    Final,
    Repeat,
}

/// Instruments that a bracket or a brace joins.
#[derive(Debug, Clone)]
pub struct Group {
    pub instruments: Range<usize>,
    pub is_braced: bool,
}

/// One staff or several, with all that stands on them.
#[derive(Debug, Default)]
pub struct Instrument {
    pub name: String,
    pub staves: Vec<Staff>,
    /// The chords and rests in order of start, with grace notes before their note.
    pub chords: Vec<Chord>,
    pub slurs: Vec<Slur>,
    pub tuplets: Vec<Tuplet>,
    pub directions: Vec<Direction>,
}

#[derive(Debug, Default, Clone)]
pub struct Staff {
    /// Index into the score's parts. Percussion has none.
    pub part: Option<usize>,
    pub has_one_line: bool,
    pub clefs: Vec<(Ticks, Clef)>,
    /// The key signatures, in sharps.
    pub keys: Vec<(Ticks, i8)>,
    /// The stretches that sound so many octaves higher than they stand, in order.
    pub octaves: Vec<(Range<Ticks>, i8)>,
    /// Whether it has words throughout, and not only a remark that was typed as one.
    pub is_sung: bool,
    pub columns: Vec<Column>,
}

/// The heads on one stem, or a rest if there are none.
#[derive(Debug, Clone, Default)]
pub struct Chord {
    /// The number by which slurs name it until the chords are in order.
    pub id: usize,
    pub start: Ticks,
    pub length: Ticks,
    pub value: Value,
    pub staff: usize,
    pub voice: usize,
    /// The heads from the top down.
    pub heads: Vec<Head>,
    /// The place among grace notes: 0 for an ordinary note, 1 for the last before it, and so on.
    pub grace: u8,
    pub is_slashed: bool,
    pub is_small: bool,
    pub stem: Stem,
    /// The number that the chords under one beam share.
    pub beam: Option<usize>,
    /// The most beams that join it to the chord before, if the edition breaks the others.
    pub joining_beams: Option<u8>,
    /// Index into the instrument's tuplets.
    pub tuplet: Option<usize>,
    /// The sign in the middle of the bar, if it is a whole bar's rest or repeats a bar.
    pub filler: Option<char>,
    pub marks: Vec<Mark>,
    pub lyrics: Vec<Syllable>,
    pub set: ChordSetting,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Stem {
    #[default]
    Free,
    Up,
    Down,
    None,
    /// The stem of the chord with the same id, on another staff.
    Shared,
}

#[derive(Debug, Clone, Default)]
pub struct Head {
    pub pitch: Pitch,
    /// The MIDI pitch that sounds.
    pub sounding: u8,
    /// Index into the score's notes. Tied heads share one.
    pub note: Option<usize>,
    pub is_tied_on: bool,
    /// Whether the edition prints its accidental, needed or not.
    pub shows_accidental: bool,
    pub shape: HeadShape,
    pub set: HeadSetting,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum HeadShape {
    #[default]
    Oval,
    Cross,
    Diamond,
}

/// A sign that belongs to one chord.
#[derive(Debug, Clone, PartialEq)]
pub enum Mark {
    /// An articulation, in the form that it has above a note.
    Articulation(char),
    /// An ornament, a bowing or a fermata, which stands outside the staff.
    Outside(char),
    /// The accidental of an ornament.
    Inflection(i8),
    /// A breath or a caesura, which follows the note.
    After(char),
    Fingering(String),
    /// So many strokes through the stem.
    Tremolo(u8),
    /// So many strokes to the voice's next chord.
    Alternation(u8),
    Arpeggio,
}

#[derive(Debug, Clone)]
pub struct Syllable {
    /// The line of text, from 0.
    pub verse: usize,
    pub text: String,
    pub has_hyphen: bool,
    pub has_extender: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Slur {
    /// The first and last chord: their ids while reading, and then their indices.
    pub ends: [usize; 2],
    pub is_above: Option<bool>,
}

#[derive(Debug, Clone, Copy)]
pub struct Tuplet {
    pub number: u16,
    pub is_shown: bool,
    pub has_bracket: Option<bool>,
}

/// Words, a sign or a line at a position, rather than on a chord.
#[derive(Debug, Clone, PartialEq)]
pub struct Direction {
    pub span: Range<Ticks>,
    pub staff: usize,
    pub is_above: bool,
    pub kind: DirectionKind,
}

#[derive(Debug, Clone, PartialEq)]
pub enum DirectionKind {
    /// A dynamic, in the font's signs.
    Dynamic(String),
    Words(String, Style),
    Hairpin {
        opens: bool,
    },
    /// The broken line that carries words on.
    Dashes,
    Trill,
    Pedal {
        has_line: bool,
    },
    Ending {
        label: String,
        is_closed: bool,
    },
    Tempo(String),
    /// A segno or a coda.
    Sign(char),
    /// Words such as "D.C.", which end at their position.
    Jump(String),
    Rehearsal(String),
}

impl Music {
    /// Index of the bar that holds `position`, or of the nearest one.
    pub fn bar_index(&self, position: Ticks) -> usize {
        bar_index(&self.bars, position)
    }
}

/// Index of the one of `bars` that holds `position`, or of the nearest.
pub fn bar_index(bars: &[WrittenBar], position: Ticks) -> usize {
    bars.partition_point(|bar| bar.span.start <= position).saturating_sub(1)
}

/// The last of `changes` up to `position`, or else the first.
fn in_force<T: Copy>(changes: &[(Ticks, T)], position: Ticks) -> Option<T> {
    let begun = changes.partition_point(|change| change.0 <= position);
    changes.get(begun.saturating_sub(1)).map(|change| change.1)
}

impl Staff {
    pub fn clef_at(&self, position: Ticks) -> Clef {
        in_force(&self.clefs, position).unwrap_or(Clef::TREBLE)
    }

    pub fn key_at(&self, position: Ticks) -> i8 {
        in_force(&self.keys, position).unwrap_or(0)
    }

    /// The spaces by which `step` lies under the top line at `position`.
    pub fn y_of(&self, step: i32, position: Ticks) -> f64 {
        let line = self.octaves.get(self.octaves.partition_point(|it| it.0.end <= position));
        let octaves = line.filter(|line| line.0.start <= position).map_or(0, |line| line.1);
        let y = self.clef_at(position).y_of(step - 7 * i32::from(octaves));
        if self.has_one_line { 2.0 } else { y }
    }
}

impl Chord {
    pub fn end(&self) -> Ticks {
        self.start + self.length
    }

    pub fn is_rest(&self) -> bool {
        self.heads.is_empty()
    }

    pub fn has_stem(&self) -> bool {
        !self.is_rest() && self.value.halvings > 0 && self.stem != Stem::None
    }
}

impl Direction {
    /// A direction above the first staff, at one position.
    pub fn at(position: Ticks, kind: DirectionKind) -> Self {
        Self { span: position..position, staff: 0, is_above: true, kind }
    }
}
