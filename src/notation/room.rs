//! The least room that each bar needs, from what stands on the staves that are shown.

use std::collections::HashMap;

use super::font::{self, Style};
use super::model::{BarLine, Instrument, Music, Staff, Syllable, WrittenBar};
use super::rhythm::{QUARTER, Ticks};
use super::setting::{CLEF_CHANGE, CLEF_GAP};
use super::signature;

/// The least room between the ink of two columns, and between two heads' left edges.
const PADDING: f64 = 0.32;
const LEAST_STEP: f64 = 0.25;
/// The room from a bar line to a plain head, and to an accidental.
const LEAD: f64 = 1.1;
const LEAD_TO_SIGN: f64 = 0.55;
/// The room from the last ink to the bar line.
const TAIL: f64 = 0.55;
/// The width of a bar that has only a rest.
const EMPTY_BAR: f64 = 3.0;
pub const LYRIC_SIZE: f64 = 2.1;

/// What one bar needs, in staff spaces.
#[derive(Debug, Clone)]
pub struct BarRoom {
    /// The positions of its columns, the first at its start.
    pub starts: Vec<Ticks>,
    /// The least distance from each column to the next, and from the last to the bar line.
    pub gaps: Vec<f64>,
    /// The widths of the new key and the new metre that follow its bar line.
    pub key: f64,
    pub metre: f64,
    /// The width of its opening repeat sign.
    pub repeat: f64,
    /// The distance from those signs to its first column.
    pub lead: f64,
}

impl BarLine {
    /// How far it reaches back from the boundary between the bars.
    pub fn width(self) -> f64 {
        match self {
            Self::Plain => 0.0,
            Self::Double => 0.55,
            Self::Final => 0.95,
            Self::Repeat => 1.75,
        }
    }
}

impl Syllable {
    /// The dx of its two ends. It is centred on its head, unless it is sung on to later ones.
    pub fn reach(&self) -> [f64; 2] {
        /// The middle of a head.
        const CENTRE: f64 = 0.65;
        let width = font::width(&self.text, Style::Roman) * LYRIC_SIZE;
        let left = CENTRE - width / 2.0;
        let left = if self.has_extender { left.max(-0.3) } else { left };
        [left, left + width]
    }
}

impl BarRoom {
    /// The rooms of all bars.
    pub fn all(music: &Music, instruments: &[&Instrument]) -> Vec<Self> {
        let mut starts: Vec<Vec<Ticks>> = music.bars.iter().map(|it| vec![it.span.start]).collect();
        let staves = || instruments.iter().flat_map(|instrument| &instrument.staves);
        for column in staves().flat_map(|staff| &staff.columns) {
            starts[music.bar_index(column.start)].push(column.start);
        }
        let mut rooms: Vec<Self> =
            starts.into_iter().zip(&music.bars).map(|it| Self::bare(it.0, it.1)).collect();
        for staff in staves() {
            let mut rest = &staff.columns[..];
            for (bar, room) in music.bars.iter().zip(&mut rooms) {
                let own;
                (own, rest) = rest.split_at(rest.partition_point(|it| it.start < bar.span.end));
                room.add_staff(staff, bar, own);
            }
        }
        for instrument in instruments {
            add_lyrics(music, instrument, &mut rooms);
        }
        rooms
    }

    fn bare(mut starts: Vec<Ticks>, bar: &WrittenBar) -> Self {
        starts.sort_unstable();
        starts.dedup();
        let mut room = Self {
            gaps: vec![LEAST_STEP; starts.len()],
            starts,
            key: 0.0,
            metre: if bar.shows_metre { signature::metre_width(bar) } else { 0.0 },
            repeat: if bar.opens_repeat { BarLine::Repeat.width() } else { 0.0 },
            lead: LEAD,
        };
        room.require(bar.span.start, Ticks::MAX, EMPTY_BAR + bar.closing.width());
        room
    }

    fn add_staff(&mut self, staff: &Staff, bar: &WrittenBar, columns: &[super::setting::Column]) {
        let (start, end) = (bar.span.start, bar.span.end);
        self.key = self.key.max(signature::change_width(staff, start));
        if let Some(first) = columns.first() {
            match first.start == start {
                true => self.lead = self.lead.max(first.left + LEAD_TO_SIGN),
                false => self.require(start, first.start, first.left),
            }
        }
        for two in columns.windows(2) {
            self.require(two[0].start, two[1].start, two[0].right + PADDING + two[1].left);
        }
        let clef = staff.clef_at(end);
        let changes = clef != staff.clef_at(end - 1);
        let clef =
            if changes { font::ink(clef.sign()).right * CLEF_CHANGE + CLEF_GAP } else { 0.0 };
        let (last, right) = columns.last().map_or((start, EMPTY_BAR), |it| (it.start, it.right));
        self.require(last, end, right + TAIL + clef + bar.closing.width());
    }

    /// Widens the gaps from the column at `from` to the one at `to`, or else to the bar line.
    fn require(&mut self, from: Ticks, to: Ticks, distance: f64) {
        let [from, to] = [from, to].map(|at| self.starts.partition_point(|&start| start < at));
        let gaps = &mut self.gaps[from..to];
        let share = (distance - gaps.iter().sum::<f64>()).max(0.0) / gaps.len() as f64;
        for gap in gaps {
            *gap += share;
        }
    }

    /// The width of all that stands between its bar line and its music.
    pub fn signs(&self) -> f64 {
        self.key + self.metre + self.repeat
    }

    /// The width of its music, from the end of its signs.
    pub fn least(&self) -> f64 {
        self.lead + self.gaps.iter().sum::<f64>()
    }

    /// The spaces to a quarter note at which the bar fits, and no head lies far from its time.
    pub fn density(&self, bar: &WrittenBar) -> f64 {
        /// The share of its room that the fullest beat must have to itself.
        const OWN_SHARE: f64 = 0.6;
        let beats = self
            .starts
            .iter()
            .zip(&self.gaps)
            .map(|(start, gap)| ((start - bar.span.start) / QUARTER, gap));
        let mut sums = HashMap::<Ticks, f64>::new();
        for (beat, gap) in beats {
            *sums.entry(beat).or_default() += gap;
        }
        let quarters = (bar.span.end - bar.span.start).max(QUARTER) as f64 / QUARTER as f64;
        sums.into_values().map(|sum| sum * OWN_SHARE).fold(self.least() / quarters, f64::max)
    }
}

fn add_lyrics(music: &Music, instrument: &Instrument, rooms: &mut [BarRoom]) {
    /// The room between two words, and between two syllables of one.
    const SPACE: f64 = 0.8;
    const HYPHEN: f64 = 0.75;
    let mut last = HashMap::<(usize, usize), (Ticks, f64)>::new();
    for chord in &instrument.chords {
        for syllable in &chord.lyrics {
            let [left, right] = syllable.reach();
            let right = right + if syllable.has_hyphen { HYPHEN } else { SPACE };
            let Some((from, reach)) =
                last.insert((chord.staff, syllable.verse), (chord.start, right))
            else {
                continue;
            };
            let (bar, next) = (music.bar_index(from), music.bar_index(chord.start));
            if bar == next {
                rooms[bar].require(from, chord.start, reach - left);
            } else if chord.start == music.bars[bar].span.end {
                let lead = rooms[next].lead;
                rooms[bar].require(from, chord.start, reach - left - lead);
            }
        }
    }
}
