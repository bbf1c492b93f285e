//! Reading a note or a rest, with its beams, slurs and tuplets.

use std::collections::HashMap;
use std::ops::Range;

use roxmltree::Node;

use super::marks::{mark, syllable};
use super::part::PartReader;
use super::{is_printed, placement};
use crate::notation::model::{Chord, Head, HeadShape, Slur, Stem, Tuplet};
use crate::notation::pitch::Pitch;
use crate::notation::rhythm::{self, QUARTER, Ticks, Value};
use crate::score::Element;

/// The names of the values, from four whole notes down.
const VALUES: [&str; 11] = [
    "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th",
];
/// The step of the treble staff's middle line, where a drum stands that names no place.
const MIDDLE_LINE: i32 = 34;

/// What is open in the voices of a part.
#[derive(Default)]
pub struct Voices {
    /// The id and the span of the chord that a `<chord/>` would join.
    last: (usize, Range<Ticks>),
    /// The open beam of each voice, and of its grace notes, with the end of its last note.
    beams: HashMap<(usize, bool), (usize, Ticks)>,
    /// The open tuplet of each voice, and how many are open within each other.
    tuplets: HashMap<usize, (usize, usize)>,
    /// The slurs that have one end so far, by their number.
    slurs: Vec<(String, SlurEnd)>,
}

struct SlurEnd {
    chord: usize,
    position: Ticks,
    voice: usize,
    is_start: bool,
    is_above: Option<bool>,
}

impl PartReader<'_> {
    pub fn note(&mut self, node: Node, span: Range<Ticks>) {
        if !node.has("chord") {
            self.voices.last = (self.voices.last.0 + 1, span);
        }
        let (id, span) = self.voices.last.clone();
        let (staff, is_grace) = (self.staff(node.number_of("staff")), node.has("grace"));
        let voice = node.number_of("voice").unwrap_or(1.0) as usize;
        // A grace note after the bar's last note stays before the bar line.
        let start = if is_grace { span.start.min(self.bar.end - 1) } else { span.start };
        let notations = || node.all("notations").filter(|it| is_printed(*it));
        let notations = || notations().flat_map(|notations| notations.children());
        let (beam, tuplet) = match node.has("chord") {
            true => (None, None),
            false => (self.beam(node, id, voice), self.tuplet(node, voice)),
        };
        for slur in notations().filter(|node| node.name() == "slur") {
            self.slur(slur, id, start, voice);
        }
        let head = self.head(node);
        let is_blank = !is_printed(node) || head.is_none() && !node.has("rest");
        if is_blank || start >= self.end || start >= self.bar.end || start < 0 {
            return;
        }
        let chords = &mut self.instrument.chords;
        let own = chords.iter().rev().take_while(|chord| chord.id == id).count();
        let first = chords.len() - own;
        let index =
            (first..chords.len()).find(|&at| chords[at].staff == staff).unwrap_or_else(|| {
                let length = span.end - span.start;
                let mut chord =
                    Chord { id, start, length, staff, voice, beam, tuplet, ..chord(node, length) };
                let fills = node.child("rest").is_some_and(|rest| {
                    rest.attribute("measure") == Some("yes")
                        || !node.has("type")
                        || chord.value == Value::default()
                });
                if fills && span == self.bar {
                    let bar = &self.music.bars[self.music.bar_index(start)];
                    chord = Chord { id, start, length, ..rhythm::bar_rest(bar, staff, voice) };
                }
                if own > 0 {
                    chord.stem = Stem::Shared;
                } else if self.has_transposed && chord.stem != Stem::None {
                    chord.stem = Stem::Free;
                }
                chords.push(chord);
                chords.len() - 1
            });
        let chord = &mut chords[index];
        chord.heads.extend(head);
        for mark in notations().flat_map(|node| node.descendants()).filter_map(mark) {
            if !chord.marks.contains(&mark) {
                chord.marks.push(mark);
            }
        }
        chord.lyrics.extend(node.all("lyric").filter(|it| is_printed(*it)).filter_map(syllable));
        for node in notations().flat_map(|node| node.descendants()) {
            match node.name() {
                "dynamics" => self.dynamics(node, start, staff, placement(node)),
                "wavy-line" => self.trill_line(node, span.clone(), staff),
                _ => {}
            }
        }
    }

    fn head(&self, node: Node) -> Option<Head> {
        let (place, names) = match node.child("pitch") {
            Some(pitch) => (pitch, ["step", "octave"]),
            None => (node.child("unpitched")?, ["display-step", "display-octave"]),
        };
        let letter = place.words_of(names[0]).filter(|letter| letter.len() == 1);
        let letter = letter.and_then(|letter| "CDEFGAB".find(&letter.to_ascii_uppercase()));
        let octave = place.number_of(names[1]).map(|octave| octave.clamp(0.0, 9.0) as i32);
        let step = letter.zip(octave).map_or(MIDDLE_LINE, |(it, octave)| 7 * octave + it as i32);
        let alter = (place.number_of("alter").unwrap_or(0.0) + 0.5).floor().clamp(-2.0, 2.0) as i8;
        let (written, (interval, octaves)) = (Pitch { step, alter }, self.transposition);
        let is_tie = |tie: Node| tie.attribute("type").is_some_and(|it| it != "stop");
        let mut tied = node.all("notations").flat_map(|notations| notations.all("tied"));
        Some(Head {
            pitch: if self.has_transposed { written.moved(interval) } else { written },
            sounding: (written.key() + interval.semitones + 12 * octaves).clamp(0, 127) as u8,
            is_tied_on: node.all("tie").any(is_tie) || !node.has("tie") && tied.any(is_tie),
            shows_accidental: node.child("accidental").is_some_and(is_printed)
                && !self.has_transposed,
            shape: match node.words_of("notehead") {
                Some("x" | "cross" | "circle-x" | "slash") => HeadShape::Cross,
                Some("diamond") => HeadShape::Diamond,
                _ => HeadShape::Oval,
            },
            ..Head::default()
        })
    }

    /// The beam of the chord with this `id`. A beam is known by the id of its first chord.
    fn beam(&mut self, node: Node, id: usize, voice: usize) -> Option<usize> {
        let key = (voice, node.has("grace"));
        let primary = node.all("beam").find(|it| it.attribute("number").is_none_or(|it| it == "1"));
        self.has_beams |= primary.is_some();
        let span = self.voices.last.1.clone();
        let open = self.voices.beams.remove(&key);
        if primary.is_none() && node.has("rest") {
            self.voices.beams.extend(open.map(|open| (key, open)));
        }
        // Files lose the ends of beams, so one only goes on to a note that follows soon.
        let open = open.filter(|open| (open.1 - QUARTER..=open.1 + QUARTER).contains(&span.start));
        let beam = match primary?.words() {
            "begin" => id,
            "continue" => open.map_or(id, |open| open.0),
            _ => return open.map(|open| open.0),
        };
        self.voices.beams.insert(key, (beam, span.end));
        Some(beam)
    }

    fn tuplet(&mut self, node: Node, voice: usize) -> Option<usize> {
        let Some(ratio) = node.child("time-modification") else {
            self.voices.tuplets.retain(|own, _| *own != voice || node.has("grace"));
            return None;
        };
        let ends = || node.all("notations").flat_map(|notations| notations.all("tuplet"));
        for start in ends().filter(|end| end.attribute("type") == Some("start")) {
            let stated = start.child("tuplet-actual").and_then(|it| it.number_of("tuplet-number"));
            let tuplets = &mut self.instrument.tuplets;
            let open = self.voices.tuplets.entry(voice).or_insert((tuplets.len(), 0));
            // A start with the number of the open one means that its stop was left out.
            let is_within = open.1 > 0 && start.attribute("number").is_some_and(|it| it != "1");
            *open = if is_within { (open.0, open.1 + 1) } else { (tuplets.len(), 1) };
            tuplets.push(Tuplet {
                number: stated.or(ratio.number_of("actual-notes")).unwrap_or(3.0) as u16,
                is_shown: start.attribute("show-number") != Some("none")
                    && start.parent().is_some_and(is_printed),
                has_bracket: start.attribute("bracket").map(|bracket| bracket == "yes"),
            });
        }
        let open = self.voices.tuplets.get_mut(&voice)?;
        let stops = ends().filter(|end| end.attribute("type") == Some("stop")).count();
        let (tuplet, depth) = (open.0, open.1.saturating_sub(stops));
        open.1 = depth;
        self.voices.tuplets.retain(|_, open| open.1 > 0);
        Some(tuplet).filter(|_| !node.has("grace"))
    }

    /// Pairs a slur's end with its other. Voices are written in turn, so a stop may come first.
    fn slur(&mut self, node: Node, chord: usize, position: Ticks, voice: usize) {
        /// The most slurs that wait for an end.
        const MOST_OPEN: usize = 32;
        let is_start = match node.attribute("type") {
            Some("start") => true,
            Some("stop") => false,
            _ => return,
        };
        let number = node.attribute("number").unwrap_or("1").to_owned();
        // The edition's side suits the written notes, whose stems may turn at concert pitch.
        let is_above = placement(node).filter(|_| !self.has_transposed);
        let end = SlurEnd { chord, position, voice, is_start, is_above };
        let (open, bar) = (&mut self.voices.slurs, &self.bar);
        let answers = |(own, other): &(String, SlurEnd)| {
            let is_in_order = match is_start {
                true => position < other.position && other.voice != voice,
                false => other.position <= position && other.chord != chord,
            };
            *own == number && other.is_start != is_start && is_in_order
        };
        open.retain(|(_, other)| other.is_start || other.position >= bar.start);
        let in_voice = open.iter().rposition(|it| answers(it) && it.1.voice == voice);
        if let Some(found) = in_voice.or_else(|| open.iter().rposition(answers)) {
            let other = open.remove(found).1;
            let (first, last) = if is_start { (end, other) } else { (other, end) };
            let slur = Slur { ends: [first.chord, last.chord], is_above: first.is_above };
            self.instrument.slurs.push(slur);
        } else {
            // An earlier start with this number has lost its stop, unless this chord has it.
            let stops_here = node.next_siblings().any(|it| it.attribute("type") == Some("stop"));
            open.retain(|it| !(is_start && !stops_here && it.0 == number && it.1.voice == voice));
            open.drain(..open.len().saturating_sub(MOST_OPEN));
            open.push((number, end));
        }
    }
}

/// The value of this name, as in "quarter".
pub fn halvings(name: &str) -> Option<i8> {
    VALUES.iter().position(|known| *known == name).map(|place| place as i8 - 2)
}

/// What the first `note` element of a chord says of all of it.
fn chord(node: Node, length: Ticks) -> Chord {
    let (grace, dots) = (node.child("grace"), node.all("dot").count().min(3) as u8);
    let stated = node.words_of("type").and_then(halvings).map(|halvings| Value { halvings, dots });
    let ratio = node.child("time-modification").and_then(|ratio| {
        Some(ratio.number_of("actual-notes")? / ratio.number_of("normal-notes")?)
    });
    // A little is added for lengths that the file's divisions round down.
    let written = (length as f64 * ratio.unwrap_or(1.0) * 1.02) as Ticks;
    let joining = node.all("beam").filter(|beam| matches!(beam.words(), "continue" | "end"));
    Chord {
        value: stated.unwrap_or(if grace.is_some() {
            Value::EIGHTH
        } else {
            Value::within(written)
        }),
        grace: grace.is_some().into(),
        is_slashed: grace.is_some_and(|grace| grace.attribute("slash") == Some("yes")),
        is_small: node.has("cue")
            || node.child("type").is_some_and(|it| it.attribute("size") == Some("cue")),
        stem: match node.words_of("stem") {
            Some("up") => Stem::Up,
            Some("down") => Stem::Down,
            Some("none") => Stem::None,
            _ => Stem::Free,
        },
        joining_beams: (node.all("beam").count() > 1).then(|| joining.count().clamp(1, 8) as u8),
        ..Chord::default()
    }
}

/// Numbers the grace notes of a measure, backwards from the note that they lead to.
pub fn number_graces(chords: &mut [Chord]) {
    for index in (1..chords.len()).rev() {
        let [before, after] = &mut chords[index - 1..=index] else { continue };
        if before.grace > 0 && (before.start, before.voice) == (after.start, after.voice) {
            before.grace = after.grace.saturating_add((before.id != after.id).into());
        }
    }
}
