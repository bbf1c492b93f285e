//! Reading one part, measure by measure. Positions here count from the start of the measure.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use roxmltree::{Node, NodeId};

use super::harmonics;
use super::heads::{self, NoteHead};
use super::signs::{self, Sign};
use super::xml::Element;
use crate::score::build::tidy_text;
use crate::score::{Metre, Note, Parsed, limits};
use crate::text::number;
use crate::time::Quarters;

/// The dynamic marks, with their velocities.
const DYNAMICS: [(&str, u8); 8] = [
    ("ppp", 24),
    ("pp", 36),
    ("p", 49),
    ("mp", 62),
    ("mf", 76),
    ("f", 92),
    ("ff", 108),
    ("fff", 120),
];

/// The most rests of a measure that are searched for one under a cue, which keeps reading linear.
const MOST_RESTS: usize = 256;

#[derive(Default)]
pub struct Measure {
    /// The element that holds its music.
    pub node: Option<NodeId>,
    /// The number as printed, or none if the measure does not count.
    pub number: Option<String>,
    pub metre: Option<Metre>,
    /// How far notes and rests reach, other than a rest that fills whatever the measure is.
    pub filled: Quarters,
    /// The length that such a rest states.
    pub whole_rest: Quarters,
    /// How many bars a multi-bar rest from here stands for.
    pub rest_bars: usize,
    /// Bar-repeat signs that begin here: the staff, or none for all, and how many bars back the
    /// music stands. With 0 they end.
    pub bar_repeats: Vec<(Option<u8>, usize)>,
    pub notes: Vec<NoteHead>,
    /// The signs and their positions. One with no position stands on the closing bar line.
    pub signs: Vec<(Option<Quarters>, Sign)>,
}

/// A reader of one part, with what holds from one measure to the next.
#[derive(Default)]
pub struct PartReader {
    part: usize,
    /// The General MIDI program, from 0.
    program: u8,
    divisions: f64,
    velocity: u8,
    /// The transposition of each staff in semitones; the entry for no staff holds for all.
    transpositions: HashMap<Option<String>, f64>,
    /// Whether each staff has a percussion clef.
    unpitched: HashMap<String, bool>,
    /// The staves that hold an ossia, cues or the same music in another notation.
    alternative_staves: HashSet<u8>,
    /// The staves that show slashes, or none for all, each with the voices that keep their notes.
    slashes: HashMap<Option<u8>, Vec<String>>,
    /// Whether note heads show the degrees of the scale, so that a diamond is no harmonic.
    has_shape_notes: bool,
    pub out_of_range: usize,
    /// The number of notes on alternative staves.
    pub alternatives: usize,
}

/// Where the reading of a measure stands.
#[derive(Default)]
struct Cursor {
    now: Quarters,
    chord_start: Quarters,
    /// The first note of each grace chord since the last ordinary note.
    grace_chords: Vec<usize>,
    /// The number of chords begun.
    chords: usize,
    /// The printed rests, with their staves.
    rests: Vec<(u8, Range<Quarters>)>,
}

impl PartReader {
    pub fn new(part: usize, program: u8) -> Self {
        Self { part, program, divisions: 1.0, velocity: 76, ..Self::default() }
    }

    /// Reads a measure. `heading` has its attributes and `music` its content; they may be one node.
    pub fn read(&mut self, heading: Node, music: Node) -> Parsed<Measure> {
        let (mut measure, mut cursor) = (Measure::default(), Cursor::default());
        measure.node = Some(music.id());
        let counts = heading.attribute("implicit") != Some("yes");
        let printed = heading.attribute("text").or(heading.attribute("number")).map(tidy_text);
        measure.number = printed
            .filter(|n| n.starts_with(|c: char| c.is_ascii_digit()) || counts && !n.is_empty());
        for node in music.children() {
            match node.name() {
                "attributes" => self.attributes(node, cursor.now, &mut measure)?,
                "note" => self.note(node, &mut cursor, &mut measure)?,
                "backup" | "forward" => {
                    cursor.close_graces(&mut measure.notes);
                    let direction = if node.name() == "backup" { -1.0 } else { 1.0 };
                    cursor.now = (cursor.now + self.duration(node)? * direction).max(Quarters(0.0));
                    measure.filled = measure.filled.max(cursor.now);
                }
                "barline" => {
                    let at = match node.attribute("location") {
                        Some("left") => Some(Quarters(0.0)),
                        Some("middle") => Some(cursor.now),
                        _ => None,
                    };
                    measure.signs.extend(signs::of_barline(node).into_iter().map(|sign| {
                        // "Right" is the default, which some writers leave on an opening sign.
                        let opens = matches!(sign, Sign::RepeatStart | Sign::EndingStart { .. });
                        let leads = opens && cursor.now == Quarters(0.0);
                        (if leads { Some(cursor.now) } else { at }, sign)
                    }));
                }
                "direction" | "sound" => self.direction(node, cursor.now, &mut measure),
                _ => {}
            }
        }
        cursor.close_graces(&mut measure.notes);
        self.finish(&cursor, &mut measure);
        Ok(measure)
    }

    fn attributes(&mut self, node: Node, now: Quarters, measure: &mut Measure) -> Parsed<()> {
        if node.has("divisions") {
            let divisions = node.number_of("divisions").filter(|&divisions| divisions > 0.0);
            self.divisions = divisions.ok_or("its divisions are not a positive number")?;
        }
        measure.metre = measure.metre.or(node.child("time").and_then(metre));
        for transpose in node.all("transpose") {
            let staff = transpose.attribute("number").map(String::from);
            if staff.is_none() {
                self.transpositions.clear();
            }
            let amount = |name| transpose.number_of(name).unwrap_or(0.0);
            self.transpositions.insert(staff, amount("chromatic") + 12.0 * amount("octave-change"));
        }
        for clef in node.all("clef") {
            let staff = clef.attribute("number").unwrap_or("1").to_owned();
            self.unpitched.insert(staff, clef.words_of("sign") == Some("percussion"));
        }
        // Transposing parts have other keys, so one part speaks for all.
        let key =
            node.child("key").and_then(|key| key.number_of("fifths")).filter(|_| self.part == 0);
        measure.signs.extend(key.map(|sharps| (Some(now), Sign::Key(sharps as i8))));
        self.staves(node);
        let rest = node.all("measure-style").find_map(|style| style.number_of("multiple-rest"));
        measure.rest_bars = measure.rest_bars.max(rest.unwrap_or(0.0) as usize);
        for style in node.all("measure-style") {
            let Some(sign) = style.child("measure-repeat") else { continue };
            let bars = number(sign.words()).unwrap_or(1.0) as usize;
            let bars = if sign.attribute("type") == Some("stop") { 0 } else { bars };
            let staff = style.attribute("number").and_then(number);
            measure.bar_repeats.push((staff.map(|staff| staff as u8), bars));
        }
        Ok(())
    }

    /// Notes what `attributes` say of staves whose notes are not played as they stand.
    fn staves(&mut self, attributes: Node) {
        let staff = |node: Node| node.attribute("number").and_then(number).map(|staff| staff as u8);
        for details in attributes.all("staff-details") {
            let staff = staff(details).unwrap_or(1);
            match details.words_of("staff-type") {
                Some("ossia" | "editorial" | "cue" | "alternate") => {
                    self.alternative_staves.insert(staff)
                }
                Some(_) => self.alternative_staves.remove(&staff),
                None => false,
            };
        }
        for style in attributes.all("measure-style") {
            let Some(slash) = style.child("slash") else { continue };
            if slash.attribute("type") == Some("stop") {
                self.slashes.retain(|own, _| staff(style).is_some() && *own != staff(style));
            } else {
                let spared = slash.all("except-voice").map(|voice| voice.words().to_owned());
                self.slashes.insert(staff(style), spared.collect());
            }
        }
    }

    fn direction(&mut self, node: Node, now: Quarters, measure: &mut Measure) {
        let marks =
            node.descendants().filter(|n| n.name() == "dynamics").flat_map(|n| n.children());
        let mut velocities = marks.filter_map(|mark| DYNAMICS.iter().find(|d| d.0 == mark.name()));
        self.velocity = velocities.next().map_or(self.velocity, |dynamic| dynamic.1);
        measure.signs.extend(signs::of_direction(node).into_iter().map(|sign| (Some(now), sign)));
    }

    fn note(&mut self, node: Node, cursor: &mut Cursor, measure: &mut Measure) -> Parsed<()> {
        let (is_grace, in_chord) = (node.has("grace"), node.has("chord"));
        let length = if is_grace { Quarters(0.0) } else { self.duration(node)? };
        if !in_chord {
            if is_grace {
                cursor.grace_chords.push(measure.notes.len());
            } else {
                cursor.close_graces(&mut measure.notes);
            }
            cursor.chords += 1;
            cursor.chord_start = cursor.now;
            cursor.now += length;
            let fills = |rest: Node| rest.attribute("measure") == Some("yes") || !node.has("type");
            // Sibelius writes one for each voice, with no backup between them.
            if measure.filled == Quarters(0.0) && node.child("rest").is_some_and(fills) {
                measure.whole_rest = measure.whole_rest.max(cursor.now);
            } else {
                measure.filled = measure.filled.max(cursor.now);
            }
        }
        let staff = node.number_of("staff").unwrap_or(1.0) as u8;
        if node.has("rest") && !node.has("cue") && node.attribute("print-object") != Some("no") {
            cursor.rests.push((staff, cursor.chord_start..cursor.now));
        }
        self.has_shape_notes |= heads::is_shape_note(node);
        let Some(pitch) = self.sounding_pitch(node)? else { return Ok(()) };
        let note = Note {
            velocity: self.velocity,
            part: self.part,
            grace: is_grace.into(),
            ..Note::new(cursor.chord_start, length, pitch)
        };
        let head = NoteHead { chord: cursor.chords, ..NoteHead::read(node, note, staff) };
        if self.alternative_staves.contains(&staff) {
            self.alternatives += 1;
        } else if !self.is_slashed(node, staff) && !heads::is_silent(node, &head) {
            measure.notes.push(head);
        }
        Ok(())
    }

    /// Whether a note is shown as a slash, so that its pitch is only a place on the staff.
    fn is_slashed(&self, note: Node, staff: u8) -> bool {
        let spared = self.slashes.get(&Some(staff)).or(self.slashes.get(&None));
        let voice = note.words_of("voice").unwrap_or("1");
        spared.is_some_and(|voices| !voices.iter().any(|spared| spared == voice))
    }

    /// Leaves in `measure` only what sounds, at the pitch at which it does.
    fn finish(&mut self, cursor: &Cursor, measure: &mut Measure) {
        // Small notes above the player's own rest are another player's.
        let is_rested = |head: &NoteHead| {
            let mut rests = cursor.rests.iter().take(MOST_RESTS);
            rests.any(|rest| rest.0 == head.staff && rest.1.contains(&head.note.start))
        };
        measure.notes.retain(|head| !(head.is_cue && is_rested(head)));
        if !self.has_shape_notes {
            harmonics::sound(&mut measure.notes, self.program);
        }
        let all = measure.notes.len();
        measure.notes.retain(|head| limits::PITCHES.contains(&head.note.pitch));
        self.out_of_range += all - measure.notes.len();
    }

    /// A note's pitch after transposition, or none for a rest or a drum.
    fn sounding_pitch(&self, note: Node) -> Parsed<Option<u8>> {
        let staff = note.words_of("staff").unwrap_or("1");
        let is_pitched = self.unpitched.get(staff) != Some(&true);
        let Some(pitch) = note.child("pitch").filter(|_| is_pitched) else { return Ok(None) };
        let step = pitch.words_of("step").filter(|step| step.len() == 1);
        let step = step.and_then(|step| "C D EF G A B".find(&step.to_ascii_uppercase()));
        let (step, octave) =
            step.zip(pitch.number_of("octave")).ok_or("a note has no valid pitch")?;
        let of_staff = self.transpositions.get(&Some(staff.to_owned()));
        let shift = of_staff.or(self.transpositions.get(&None)).unwrap_or(&0.0);
        let alter = pitch.number_of("alter").unwrap_or(0.0);
        Ok(Some((12.0 * (octave + 1.0) + step as f64 + alter + shift).round() as u8))
    }

    fn duration(&self, node: Node) -> Parsed<Quarters> {
        let duration = node.number_of("duration").filter(|&duration| duration >= 0.0);
        let quarters = duration
            .ok_or_else(|| format!("a {} has no valid duration", node.name()))?
            / self.divisions;
        limits::QUARTERS.check(quarters as usize)?;
        Ok(Quarters(quarters))
    }
}

impl Cursor {
    /// Numbers the waiting grace notes, backwards from the note that they lead to.
    fn close_graces(&mut self, notes: &mut [NoteHead]) {
        let mut end = notes.len();
        for (index, first) in self.grace_chords.drain(..).rev().enumerate() {
            for written in notes[first..end].iter_mut().filter(|written| written.note.grace > 0) {
                written.note.grace = u8::try_from(index + 1).unwrap_or(u8::MAX);
            }
            end = first;
        }
    }
}

/// The metre of a time signature, adding up such as 3+2/8 and 2/4 + 3/8.
fn metre(time: Node) -> Option<Metre> {
    let fractions = time.all("beats").zip(time.all("beat-type")).map(|(beats, unit)| {
        let count: Option<f64> = beats.words().split('+').map(number).sum();
        count.zip(number(unit.words()).filter(|&unit| unit >= 1.0))
    });
    let fractions: Vec<(f64, f64)> = fractions.collect::<Option<_>>()?;
    let unit = fractions.iter().map(|fraction| fraction.1).reduce(f64::max)?;
    let count: f64 = fractions.iter().map(|(count, own_unit)| count * unit / own_unit).sum();
    let is_sane = (1.0..=256.0).contains(&count) && unit <= 256.0;
    is_sane.then_some(Metre { count: count.round() as u16, unit: unit as u16 })
}
