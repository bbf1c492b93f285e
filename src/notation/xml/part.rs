//! Reading one part, measure by measure: its clefs, keys and bar lines, and where each thing stands.

use std::collections::HashMap;
use std::ops::Range;

use roxmltree::Node;

use super::{closing, is_printed};
use crate::notation::model::{Direction, DirectionKind, Instrument, Music, Staff, WrittenBar};
use crate::notation::pitch::{Clef, ClefKind, Interval};
use crate::notation::rhythm::{self, QUARTER, Ticks};
use crate::notation::signs;
use crate::score::{Element, tidy_text};
use crate::text::number;

/// The most staves of one part.
const MOST_STAVES: usize = 8;

/// A reader of one part, with what holds from one measure to the next.
pub struct PartReader<'a> {
    pub music: &'a mut Music,
    pub instrument: Instrument,
    /// The end of the score. What the source has beyond it, or before 0, is another movement's.
    pub end: Ticks,
    pub in_c: bool,
    /// Whether the score's bar lines are still the source's.
    has_own_bars: bool,
    pub bar: Range<Ticks>,
    /// The quarters from the start of the measure.
    elapsed: f64,
    divisions: f64,
    /// The interval from written to sounding pitch within the octave, and the octaves beyond it.
    pub transposition: (Interval, i32),
    pub has_transposed: bool,
    /// The staves in tablature.
    tablature: Vec<usize>,
    repeats_bars: bool,
    pub has_beams: bool,
    pub voices: super::notes::Voices,
    /// The lines that have begun, by their element's name and number.
    pub open_lines: HashMap<(String, String), Direction>,
    /// The octave lines that have begun on each staff.
    pub open_octaves: HashMap<usize, (Ticks, i8)>,
}

impl<'a> PartReader<'a> {
    pub fn new(music: &'a mut Music, end: Ticks, in_c: bool, has_own_bars: bool) -> Self {
        Self {
            music,
            instrument: Instrument { staves: vec![Staff::default()], ..Instrument::default() },
            end,
            in_c,
            has_own_bars,
            bar: 0..0,
            elapsed: 0.0,
            divisions: 1.0,
            transposition: Default::default(),
            has_transposed: false,
            tablature: Vec::new(),
            repeats_bars: false,
            has_beams: false,
            voices: Default::default(),
            open_lines: HashMap::new(),
            open_octaves: HashMap::new(),
        }
    }

    pub fn measure(&mut self, measure: Node, bar: Range<Ticks>) {
        (self.bar, self.elapsed) = (bar, 0.0);
        let (first, is_ours) = (self.instrument.chords.len(), self.bar.end > 1);
        for node in measure.children() {
            match node.name() {
                "attributes" => self.attributes(node),
                "note" => {
                    let start = self.now();
                    if !node.has("chord") && !node.has("grace") {
                        self.elapsed += self.quarters(node, "duration").max(0.0);
                    }
                    if is_ours {
                        self.note(node, start..self.now());
                    }
                }
                "backup" => {
                    self.elapsed = (self.elapsed - self.quarters(node, "duration")).max(0.0)
                }
                "forward" => self.elapsed += self.quarters(node, "duration").max(0.0),
                "direction" => self.direction(node),
                "harmony" if is_ours => self.harmony(node),
                "barline" if is_ours => self.barline(node),
                _ => {}
            }
        }
        let chords = &mut self.instrument.chords[first..];
        super::notes::number_graces(chords);
        if self.repeats_bars && is_ours && chords.iter().all(|chord| chord.is_rest()) {
            self.instrument.chords.truncate(first);
            let bar = &self.music.bars[self.music.bar_index(self.bar.start)];
            for staff in 0..self.instrument.staves.len() {
                let chord = self.instrument.chords.push_mut(rhythm::bar_rest(bar, staff, 0));
                chord.filler = Some(signs::BAR_REPEAT);
            }
        }
    }

    pub fn finish(mut self) -> Instrument {
        for (staff, (start, octaves)) in self.open_octaves.drain() {
            self.instrument.staves[staff].octaves.push((start..self.end, octaves));
        }
        let mut instrument = self.instrument;
        // Tablature under a staff only shows the same notes again.
        while instrument.staves.len() > 1 && self.tablature.contains(&(instrument.staves.len() - 1))
        {
            instrument.staves.pop();
        }
        let staves = instrument.staves.len();
        instrument.chords.retain(|chord| chord.staff < staves);
        instrument.directions.retain(|direction| direction.staff < staves);
        // Singers' notes may be unbeamed on purpose.
        if !self.has_beams && instrument.chords.iter().all(|chord| chord.lyrics.is_empty()) {
            super::rebar::beam(&self.music.bars, &mut instrument.chords);
        }
        instrument
    }

    pub fn now(&self) -> Ticks {
        self.after(0.0)
    }

    /// The position so many quarters from now, within the bar.
    pub fn after(&self, quarters: f64) -> Ticks {
        let into_bar = ((self.elapsed + quarters) * QUARTER as f64).round() as Ticks;
        self.bar.start + into_bar.min(self.bar.end - self.bar.start).max(0)
    }

    /// The length that the child called `name` gives in divisions.
    pub fn quarters(&self, node: Node, name: &'static str) -> f64 {
        node.number_of(name).unwrap_or(0.0) / self.divisions
    }

    /// Index of the staff with this number. The part grows to have it.
    pub fn staff(&mut self, number: Option<f64>) -> usize {
        let index = (number.unwrap_or(1.0) as usize).clamp(1, MOST_STAVES) - 1;
        let staves = &mut self.instrument.staves;
        if index >= staves.len() {
            let (keys, clefs) = (staves[0].keys.clone(), vec![(Ticks::MIN, Clef::BASS)]);
            staves.resize(index + 1, Staff { keys, clefs, ..Staff::default() });
        }
        index
    }

    /// The score's bar that is being read, unless the user has moved the bar lines.
    fn own_bar(&mut self) -> Option<&mut WrittenBar> {
        let index = self.music.bar_index(self.bar.start + 1);
        self.has_own_bars.then(|| &mut self.music.bars[index])
    }

    fn attributes(&mut self, node: Node) {
        let now = self.now();
        let numbered = |node: Node| node.attribute("number").and_then(number);
        self.divisions =
            node.number_of("divisions").filter(|it| *it > 0.0).unwrap_or(self.divisions);
        self.staff(node.number_of("staves"));
        if let Some(transpose) = node.child("transpose") {
            let amount = |name| transpose.number_of(name).map(|it| it.clamp(-48.0, 48.0) as i32);
            let plain = Interval::of(amount("chromatic").unwrap_or(0));
            let steps = amount("diatonic").filter(|steps| steps.abs_diff(plain.steps) <= 1);
            let interval = Interval { steps: steps.unwrap_or(plain.steps), ..plain };
            self.transposition = (interval, amount("octave-change").unwrap_or(0));
            self.has_transposed |= self.in_c && interval.semitones % 12 != 0;
        }
        for key in node.all("key") {
            let shift = if self.in_c { self.transposition.0.fifths() } else { 0 };
            let mut sharps = key.number_of("fifths").unwrap_or(0.0).clamp(-7.0, 7.0) as i32 + shift;
            while sharps.abs() > 7 {
                sharps -= 12 * sharps.signum();
            }
            let only = numbered(key).map(|number| self.staff(Some(number)));
            for (index, staff) in self.instrument.staves.iter_mut().enumerate() {
                staff.keys.extend(only.is_none_or(|it| it == index).then_some((now, sharps as i8)));
            }
        }
        for node in node.all("clef") {
            let staff = self.staff(numbered(node));
            self.tablature.extend((node.words_of("sign") == Some("TAB")).then_some(staff));
            self.instrument.staves[staff].clefs.extend(clef(node).map(|clef| (now, clef)));
        }
        for details in node.all("staff-details").filter(|details| details.has("staff-lines")) {
            let staff = self.staff(numbered(details));
            self.instrument.staves[staff].has_one_line =
                details.number_of("staff-lines") == Some(1.0);
        }
        for sign in node.all("measure-style").filter_map(|style| style.child("measure-repeat")) {
            self.repeats_bars = sign.attribute("type") != Some("stop");
        }
        if let Some(time) = node.child("time") {
            self.time(time);
        }
    }

    fn time(&mut self, time: Node) {
        let first = self.music.bar_index(self.bar.start + 1);
        let metre = self.music.bars[first].metre;
        let sign = match (time.attribute("symbol"), metre.count, metre.unit) {
            (Some("common"), 4, 4) => Some(signs::COMMON_TIME),
            (Some("cut"), 2 | 4, 2) => Some(signs::CUT_TIME),
            _ => None,
        };
        if self.music.instruments.is_empty() && self.music.bars[first].metre_sign != sign {
            for bar in self.music.bars[first..].iter_mut().take_while(|bar| bar.metre == metre) {
                bar.metre_sign = sign;
            }
        }
        if let Some(bar) = self.own_bar().filter(|_| !is_printed(time)) {
            bar.shows_metre = false;
        }
    }

    fn barline(&mut self, node: Node) {
        let is_left = node.attribute("location") == Some("left");
        let repeat = node.child("repeat").and_then(|repeat| repeat.attribute("direction"));
        let is_at_start = is_left || self.elapsed == 0.0;
        let index = self.music.bar_index(self.bar.start + 1);
        if self.has_own_bars {
            let opened = self.music.bars.get_mut(index + usize::from(!is_at_start));
            if let Some(bar) = opened {
                bar.opens_repeat |= repeat == Some("forward");
            }
            if let Some(closed) = index.checked_sub(is_left.into()) {
                let bar = &mut self.music.bars[closed];
                bar.closing = bar.closing.max(closing(node));
            }
        }
        let position = if is_left { self.bar.start } else { self.bar.end };
        for (name, sign) in [("segno", signs::SEGNO), ("coda", signs::CODA)] {
            let direction = Direction::at(position, DirectionKind::Sign(sign));
            self.music.directions.extend(node.has(name).then_some(direction));
        }
        let Some(ending) = node.child("ending").filter(|ending| is_printed(*ending)) else {
            return;
        };
        let name = ("ending".to_owned(), String::new());
        if ending.attribute("type") == Some("start") {
            let numbers = ending.attribute("number").unwrap_or_default();
            let mut label =
                tidy_text(if ending.words().is_empty() { numbers } else { ending.words() });
            label.extend(label.ends_with(|last: char| last.is_ascii_digit()).then_some('.'));
            let kind = DirectionKind::Ending { label, is_closed: false };
            let opened = Direction { span: self.bar.clone(), ..Direction::at(0, kind) };
            self.music.directions.extend(self.open_lines.insert(name, opened));
        } else if let Some(mut open) = self.open_lines.remove(&name) {
            open.span.end = position;
            if let DirectionKind::Ending { is_closed, .. } = &mut open.kind {
                *is_closed = ending.attribute("type") == Some("stop");
            }
            self.music.directions.push(open);
        }
    }
}

fn clef(node: Node) -> Option<Clef> {
    let plain = match node.words_of("sign")? {
        "G" => Clef::TREBLE,
        "F" => Clef::BASS,
        "C" => Clef::ALTO,
        "percussion" => return Some(Clef::PERCUSSION),
        "TAB" => return Some(Clef::TREBLE.shifted(-1)),
        _ => return None,
    };
    let line = node.number_of("line").map_or(plain.line, |line| line.clamp(1.0, 5.0) as i32);
    let most = if plain.kind == ClefKind::G { 2.0 } else { 1.0 };
    let octaves = node.number_of("clef-octave-change").unwrap_or(0.0).clamp(-most, most) as i32;
    Some(Clef { line, octaves, ..plain })
}
