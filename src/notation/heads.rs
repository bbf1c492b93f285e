//! What a view asks of an engraving: which staves play, and where notes stand.

use std::ops::Range;

use super::engrave::Engraving;
use super::item::{Item, Point, Role};
use super::model::{Chord, Head};
use super::pitch::{Pitch, alter_in_key, near};
use super::rhythm::ticks;
use super::signs;
use crate::time::Quarters;

/// A note that was heard and is not written, as it would be.
pub struct HeardHead {
    /// The middle of its head's left edge.
    pub at: Point,
    pub head: char,
    pub accidental: Option<char>,
    /// The name of the pitch that sounded, as in "G♯4".
    pub name: String,
    /// The spaces from its place to the next note on its staff.
    pub room: f64,
}

impl super::model::Instrument {
    /// Whether it has a note in `span`, which begins at a bar line.
    pub fn plays_in(&self, span: Range<super::rhythm::Ticks>) -> bool {
        let later = &self.chords[self.chords.partition_point(|chord| chord.start < span.start)..];
        let mut within = later.iter().take_while(|chord| chord.start < span.end);
        within.any(|chord| !chord.is_rest() || chord.filler == Some(signs::BAR_REPEAT))
    }
}

impl Engraving {
    /// The rows of the instruments that play in the bars of `span`; all rows, if none does.
    pub fn rows_playing(&self, span: Range<Quarters>) -> Vec<usize> {
        let start = self.music.bars[self.music.bar_index(ticks(span.start))].span.start;
        let plays = |row: &usize| {
            self.music.instruments[self.rows[*row].instrument].plays_in(start..ticks(span.end))
        };
        let playing: Vec<usize> = (1..self.rows.len()).filter(plays).collect();
        if playing.is_empty() { (1..self.rows.len()).collect() } else { playing }
    }

    /// The x of a line that divides the music just before `position`: a bar line, if one is there.
    pub fn x_before(&self, position: Quarters) -> f64 {
        /// The room between the line and a head.
        const GAP: f64 = 0.4;
        let bar = self.spacing.bar_at(ticks(position));
        (self.spacing.x_before(ticks(position)) - GAP).max(bar.left)
    }

    /// The written head that `item` of `row` shows, with its chord.
    pub fn head(&self, row: usize, item: &Item) -> Option<(&Chord, &Head)> {
        let Role::Head(chord, head) = item.role else { return None };
        let chord = &self.music.instruments[self.rows[row].instrument].chords[chord as usize];
        Some((chord, &chord.heads[usize::from(head)]))
    }

    /// How the MIDI pitch `heard` would be written at `position`, on the one of `rows` whose notes
    /// around there are most like it. None if they have no note nearby.
    pub fn heard_head(&self, rows: &[usize], position: Quarters, heard: u8) -> Option<HeardHead> {
        /// The spaces to either side in which notes are looked at.
        const REACH: f64 = 16.0;
        let (position, x) = (ticks(position), self.spacing.x(ticks(position)));
        let heads = rows.iter().flat_map(|&row| {
            let items = self.rows[row].items_in(x - REACH..x + REACH);
            items.filter_map(move |item| Some((row, self.head(row, item)?.1, item.bounds.left)))
        });
        let distance =
            |it: &(usize, &Head, f64)| f64::from(it.1.sounding.abs_diff(heard)) + (it.2 - x).abs();
        let (row, like, _) = heads.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let (staff, key) =
            (self.staff(row), like.pitch.key() + i32::from(heard) - i32::from(like.sounding));
        let sharps = staff.key_at(position);
        let pitch = Pitch::spelled(key, near(key, i32::from(sharps) + 2));
        let is_plain =
            pitch.alter == alter_in_key(pitch.step, sharps) && pitch.step != like.pitch.step;
        let is_transposed = (key - i32::from(heard)) % 12 != 0;
        let sounding = if is_transposed { near(heard.into(), 2) } else { pitch.fifths() };
        let later = self.rows[row].items_in(x..x + REACH).filter(|item| item.bounds.left > x + 0.5);
        let mut notes =
            later.filter(|it| matches!(it.role, Role::Head(..) | Role::Accidental | Role::Rest));
        Some(HeardHead {
            name: Pitch::spelled(heard.into(), sounding).name(),
            room: notes.next().map_or(REACH, |next| next.bounds.left - x),
            at: Point { x, dx: 0.0, row, y: staff.y_of(pitch.step, position) },
            head: signs::BLACK_HEAD,
            accidental: (!is_plain).then(|| signs::accidental(pitch.alter)),
        })
    }
}
