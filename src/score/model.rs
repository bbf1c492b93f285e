use std::ops::Range;

use super::{Credits, ScoreSource};
use crate::time::{Quarters, Seconds, TimeMap};

/// A piece of music as written, with its repeats folded.
#[derive(Debug, Clone, PartialEq)]
pub struct Score {
    pub(crate) name: String,
    pub(crate) credits: Credits,
    pub(crate) parts: Vec<Part>,
    /// The pitched notes in order of start, then grace notes as they are played, then pitch.
    pub(crate) notes: Vec<Note>,
    /// The bars, at least one, end to end from position 0 to past the last note's start.
    pub(crate) bars: Vec<Bar>,
    /// The score played once through at its marked tempo.
    pub(crate) tempo: TimeMap,
    /// The written jumps, in order of `from`.
    pub(crate) jumps: Vec<Jump>,
    /// The jumps as the signs have them taken. Ask [`Score::jumps_in_order`].
    pub(crate) order: Vec<Jump>,
    /// The movements in order, the first at position 0. A score of one movement lists none.
    pub(crate) movements: Vec<Heading>,
    /// The titles of sections within movements, such as "Trio", in order.
    pub(crate) headings: Vec<Heading>,
    /// Whether the notes were heard in a recording that stands in for a score, and not written.
    pub(crate) stand_in: bool,
    /// What the user should know about how the file was read.
    pub(crate) warnings: Vec<String>,
    /// What the user said of the notes in which every pass departs from the score.
    pub(crate) answers: Vec<Answer>,
    /// The file that it was read from. A stand-in has none, and nor has a score of the first release.
    pub(crate) source: Option<ScoreSource>,
}

/// The start of a movement or a section, with its title. A movement's may be empty.
#[derive(Debug, Clone, PartialEq)]
pub struct Heading {
    pub start: Quarters,
    pub name: String,
}

/// The user's answer to "misprint or mistake?" for a written note, or for one that is added.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Answer {
    pub position: Quarters,
    pub pitch: u8,
    /// Whether the players are right and the score is not.
    pub is_misprint: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Part {
    pub name: String,
    /// General MIDI program, from 0.
    pub program: u8,
    /// Whether nobody plays this part in the takes, so that its notes are not looked for.
    pub absent: bool,
}

/// A written note. Tied notes are one note.
#[derive(Debug, Clone, PartialEq)]
pub struct Note {
    /// The note's position. A grace note has that of the note that it leads to.
    pub start: Quarters,
    /// The written length, which is zero for a grace note.
    pub length: Quarters,
    /// Sounding MIDI pitch.
    pub pitch: u8,
    pub velocity: u8,
    /// Index into the score's parts.
    pub part: usize,
    /// The place among grace notes: 0 for an ordinary note, 1 for the last before it, and so on.
    pub grace: u8,
    pub ornament: Option<Ornament>,
    /// Whether players may leave it out, as they may a small note.
    pub is_optional: bool,
    /// The times through at which it is played. With none named, it is played every time.
    pub times: Times,
}

/// A set of times through a repeated passage. The lowest bit is the first time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Times(pub u16);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ornament {
    /// A trill, mordent or turn: the note and its neighbours.
    Trill,
    Tremolo,
    Arpeggio,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Bar {
    pub start: Quarters,
    /// The bar's length, which is shorter than the metre in a pickup or a split bar.
    pub length: Quarters,
    /// The number as printed: "0" for a pickup, "12a".
    pub number: String,
    pub metre: Metre,
    pub rehearsal_mark: Option<String>,
}

/// A time signature: 6/8 has a count of 6 and a unit of 8.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Metre {
    pub count: u16,
    pub unit: u16,
}

/// A written way on other than straight ahead: on reaching `from`, players may go on at `to`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Jump {
    pub from: Quarters,
    pub to: Quarters,
    pub kind: JumpKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JumpKind {
    Repeat,
    /// A jump over an ending, to a later one.
    Ending,
    DaCapo,
    DalSegno,
    ToCoda,
    /// A jump from the end of a da capo or dal segno to what follows its sign, or to the end.
    Fine,
}

impl Note {
    pub fn end(&self) -> Quarters {
        self.start + self.length
    }

    /// Whether every performance has it, each time through.
    pub fn is_always_played(&self) -> bool {
        !self.is_optional && self.times.is_empty()
    }
}

impl Times {
    /// The most times through that count. More are taken as this many.
    pub const MOST: usize = u16::BITS as usize;

    /// The set with `time`, counted from 1.
    pub fn with(self, time: usize) -> Self {
        if (1..=Self::MOST).contains(&time) { Self(self.0 | 1 << (time - 1)) } else { self }
    }

    pub fn contains(self, time: usize) -> bool {
        self.0 & Self::default().with(time).0 != 0
    }

    pub fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

impl Jump {
    /// Whether it is a da capo or a dal segno.
    pub fn is_return(&self) -> bool {
        matches!(self.kind, JumpKind::DaCapo | JumpKind::DalSegno)
    }
}

impl Bar {
    pub fn end(&self) -> Quarters {
        self.start + self.length
    }
}

impl Metre {
    /// The beat that players count: a dotted quarter in 6/8.
    pub fn beat(self) -> Quarters {
        let compound = self.count > 3 && self.count.is_multiple_of(3);
        Quarters(if compound { 12.0 } else { 4.0 } / f64::from(self.unit))
    }
}

impl Score {
    /// The distance within which two positions are the same.
    pub(crate) const SAME_POSITION: Quarters = Quarters(1e-6);

    /// Where the last bar ends.
    pub fn end(&self) -> Quarters {
        self.bars.last().map_or(Quarters(0.0), Bar::end)
    }

    /// Index of the bar that holds `position`, or of the nearest one.
    pub(crate) fn bar_index(&self, position: Quarters) -> usize {
        let begun = self.bars.partition_point(|bar| bar.start <= position + Self::SAME_POSITION);
        begun.saturating_sub(1)
    }

    /// Indices of the bars that `span` touches.
    pub(crate) fn bars_in(&self, span: Range<Quarters>) -> Range<usize> {
        let last = self.bar_index((span.end - Self::SAME_POSITION * 2.0).max(span.start));
        self.bar_index(span.start)..last + 1
    }

    /// How long `span` lasts at the marked tempo.
    pub(crate) fn marked_duration(&self, span: Range<Quarters>) -> Seconds {
        self.tempo.time_at(span.end) - self.tempo.time_at(span.start)
    }
}
