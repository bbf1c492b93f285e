//! Which parts share an instrument, how many staves each has, and which clefs it may use.

use super::hands;
use crate::notation::model::Group;
use crate::notation::pitch::{Clef, Interval};
use crate::score::{Note, Part, Score};

/// The widest stretch of one hand, in semitones: a tenth.
const REACH: u8 = 16;

const TREBLE: &[Clef] = &[Clef::TREBLE];
const RIGHT_HAND: &[Clef] = &[Clef::TREBLE, Clef::BASS];
const LEFT_HAND: &[Clef] = &[Clef::BASS, Clef::TREBLE];
const VIOLA: &[Clef] = &[Clef::ALTO, Clef::TREBLE];
const CELLO: &[Clef] = &[Clef::BASS, Clef::TENOR, Clef::TREBLE];
const BASS: &[Clef] = &[Clef::BASS];
const OCTAVE_DOWN: &[Clef] = &[Clef::TREBLE.shifted(-1)];
const OCTAVE_UP: &[Clef] = &[Clef::TREBLE.shifted(1)];
const DOUBLE_BASS: &[Clef] = &[Clef::BASS.shifted(-1)];

/// An instrument, before its notes are written.
pub struct Plan {
    pub name: String,
    pub staves: Vec<StaffPlan>,
    /// The interval from sounding to written pitch.
    pub to_written: Interval,
    family: Family,
}

pub struct StaffPlan {
    pub part: usize,
    /// Indices into the score's notes, in order.
    pub notes: Vec<usize>,
    /// The clefs that it may use, its usual one first.
    pub clefs: &'static [Clef],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Winds,
    Brass,
    Voices,
    Strings,
    Other,
}

/// A part, with what its notes tell of it.
struct Line<'a> {
    index: usize,
    part: &'a Part,
    notes: Vec<usize>,
    /// The pitches that a twentieth of its notes lie under, half, and all but a twentieth.
    pitches: [u8; 3],
    /// The shares of its onsets that have a chord, and that have one too wide for a hand.
    chordal: f64,
    wide: f64,
}

impl<'a> Line<'a> {
    fn of(score: &'a Score, index: usize, notes: Vec<usize>) -> Self {
        let mut pitches: Vec<u8> = notes.iter().map(|&note| score.notes[note].pitch).collect();
        pitches.sort_unstable();
        let rank = |share: usize| pitches.get(pitches.len() * share / 20).copied().unwrap_or(60);
        let chords: Vec<&[usize]> = hands::together(score, &notes).collect();
        let share = |is_so: &dyn Fn(&[usize]) -> bool| {
            chords.iter().filter(|chord| is_so(chord)).count() as f64 / chords.len().max(1) as f64
        };
        let stretch = |chord: &[usize]| {
            let pitches = || chord.iter().map(|&note| &score.notes[note]).map(|it: &Note| it.pitch);
            pitches().max().unwrap_or(0) - pitches().min().unwrap_or(0)
        };
        let (chordal, wide) = (share(&|it| it.len() > 1), share(&|it| stretch(it) > REACH));
        Self {
            index,
            part: &score.parts[index],
            pitches: [1, 10, 19].map(rank),
            chordal,
            wide,
            notes,
        }
    }

    fn is_named(&self, words: &str) -> bool {
        let name = self.part.name.to_lowercase();
        let own = || name.split(|letter: char| !letter.is_alphabetic());
        // A short word must stand whole, and a longer one may go on in any language.
        words
            .split(' ')
            .any(|word| own().any(|it| it == word || word.len() > 3 && it.starts_with(word)))
    }

    fn is_a_hand(&self) -> bool {
        self.is_named("right left rh lh rechts links upper lower hand up down one two manual")
    }

    /// Whether it may be a keyboard. A file that names no program has the piano's for every part.
    fn is_keyboard(&self) -> bool {
        let is_another = self.family() != Family::Other && self.chordal < 0.3;
        matches!(self.part.program, 0..=8 | 16..=21 | 46) && !is_another
    }

    fn needs_two_staves(&self) -> bool {
        self.wide > 0.08
    }

    fn family(&self) -> Family {
        match self.part.program {
            _ if self.is_named("sopran alto alt tenor bariton mezzo voice voce gesang singst") => {
                Family::Voices
            }
            40..=45 | 48..=51 => Family::Strings,
            52..=54 => Family::Voices,
            56..=63 => Family::Brass,
            64..=79 => Family::Winds,
            _ if self.is_named("violin viola cello violonc") => Family::Strings,
            _ if self.is_named("flute flauto oboe clarinet bassoon fagott") => Family::Winds,
            _ if self.is_named("bass basso") && !self.is_a_hand() => Family::Voices,
            _ => Family::Other,
        }
    }

    fn clefs(&self) -> &'static [Clef] {
        let [low, middle, _] = self.pitches;
        match self.part.program {
            _ if self.is_named("viola violas viole bratsche") => VIOLA,
            _ if self.is_named("contrab kontrab") && low < 40 => DOUBLE_BASS,
            24..=31 if low >= 36 => OCTAVE_DOWN,
            32..=39 | 43 if low < 40 => DOUBLE_BASS,
            41 if low >= 48 => VIOLA,
            // A section of strings that has no name shows by its range which it is.
            44 | 45 | 48..=51 if low < 36 => DOUBLE_BASS,
            44 | 45 | 48..=51 if (48..55).contains(&low) && (56..67).contains(&middle) => VIOLA,
            42 | 57 | 70 if middle < 64 => CELLO,
            72 if middle >= 79 => OCTAVE_UP,
            _ if self.is_named("tenor") && middle < 66 => OCTAVE_DOWN,
            52..=54 if (56..62).contains(&middle) => OCTAVE_DOWN,
            52..=54 if middle < 56 => BASS,
            60 => RIGHT_HAND,
            _ if low >= 55 => TREBLE,
            _ if middle >= 60 => RIGHT_HAND,
            _ => LEFT_HAND,
        }
    }

    /// The transposition that its name states, as "Clarinet in A" does.
    fn to_written(&self) -> Interval {
        let name = self
            .part
            .name
            .to_lowercase()
            .replace('♭', "b")
            .replace("-flat", "b")
            .replace(" flat", "b");
        let words: Vec<&str> = name.split(|letter: char| !letter.is_alphabetic()).collect();
        let is_horn = self.is_named("horn corn corno corni cor");
        let after_in = words.windows(2).find(|two| two[0] == "in").map(|two| two[1]);
        let semitones = match after_in.unwrap_or(words[0]) {
            _ if self.is_named("english inglese anglais") => 7,
            "bb" | "b" | "sib" => 2,
            "a" | "la" => 3,
            "g" | "sol" => 5,
            "f" | "fa" => 7,
            "e" | "mi" => 8,
            "eb" | "es" | "mib" => 9,
            "d" | "re" => 10,
            _ => 0,
        };
        let transposes =
            is_horn || self.is_named("clarinet klarinet trumpet tromba trombe trompet");
        // Clarinets and trumpets in the higher keys sound above their notes.
        let is_high = !is_horn && semitones > 3;
        Interval::of(if transposes { semitones - 12 * i32::from(is_high) } else { 0 })
    }

    fn staff(&self, clefs: &'static [Clef]) -> StaffPlan {
        StaffPlan { part: self.index, notes: self.notes.clone(), clefs }
    }
}

/// The instruments of `score`, in the order of its parts.
pub fn plan(score: &Score) -> Vec<Plan> {
    let mut notes = vec![Vec::new(); score.parts.len()];
    for (index, note) in score.notes.iter().enumerate() {
        notes[note.part].push(index);
    }
    let lines: Vec<Line> =
        notes.into_iter().enumerate().map(|it| Line::of(score, it.0, it.1)).collect();
    let is_alike =
        |a: &Line, b: &Line| a.is_keyboard() && b.is_keyboard() && a.part.program == b.part.program;
    let mut plans = Vec::new();
    for run in lines.chunk_by(is_alike) {
        let mut rest = run;
        while let [first, others @ ..] = rest {
            let hands = hands_among(rest, run.len());
            plans.push(if hands > 1 {
                joined(&rest[..hands])
            } else {
                alone(score, first, run.len())
            });
            rest = &others[hands - 1..];
        }
    }
    plans
}

/// How many of the first of `lines` are the staves of one keyboard, in a run of `all` like them.
fn hands_among(lines: &[Line], all: usize) -> usize {
    let [first, second, others @ ..] = lines else { return 1 };
    let is_organ = (16..=20).contains(&first.part.program);
    let are_named = first.is_a_hand() && second.is_a_hand();
    let are_narrow = !first.needs_two_staves() && !second.needs_two_staves();
    // Four single lines are a choir or a quartet in a file that names no instrument.
    let have_chords = first.chordal > 0.1 && first.pitches[1] > second.pitches[1];
    if are_named || are_narrow && (all == 2 || all == 3 && is_organ || have_chords) {
        2 + usize::from(is_organ && others.len() == 1)
    } else {
        1
    }
}

fn keyboard_name(part: &Part) -> &'static str {
    match part.program {
        6 => "Harpsichord",
        8 => "Celesta",
        16..=20 => "Organ",
        46 => "Harp",
        _ => "Piano",
    }
}

fn joined(lines: &[Line]) -> Plan {
    let mut order: Vec<&Line> = lines.iter().collect();
    order.sort_by_key(|line| std::cmp::Reverse(line.pitches[1]));
    let staves = order.iter().zip([RIGHT_HAND, LEFT_HAND, BASS]).map(|(it, clefs)| it.staff(clefs));
    let name = keyboard_name(lines[0].part).into();
    Plan { name, staves: staves.collect(), to_written: Interval::default(), family: Family::Other }
}

fn alone(score: &Score, line: &Line, like_it: usize) -> Plan {
    let [low, _, high] = line.pitches;
    let is_broad = like_it == 1 && low < 55 && high > 66;
    let (name, family) = (line.part.name.clone(), line.family());
    let is_reduction = line.wide > 0.3 && low < 50 && !(24..=31).contains(&line.part.program);
    if line.is_keyboard() && (line.needs_two_staves() || is_broad) || is_reduction {
        let hands = hands::divide(score, &line.notes).into_iter().zip([RIGHT_HAND, LEFT_HAND]);
        let staves = hands.map(|(notes, clefs)| StaffPlan { part: line.index, notes, clefs });
        let (staves, to_written) = (staves.collect(), Interval::default());
        return Plan { name, staves, to_written, family: Family::Other };
    }
    Plan { name, staves: vec![line.staff(line.clefs())], to_written: line.to_written(), family }
}

/// The brackets around neighbours of one family. A small ensemble has one around all.
pub fn groups(plans: &[Plan]) -> Vec<Group> {
    /// The most staves of a small ensemble.
    const FEW: usize = 6;
    let is_alike = |a: &Plan, b: &Plan| {
        a.staves.len() + b.staves.len() == 2 && (a.family == b.family || plans.len() <= FEW)
    };
    let (mut groups, mut first) = (Vec::new(), 0);
    for run in plans.chunk_by(is_alike) {
        let instruments = first..first + run.len();
        first = instruments.end;
        groups.extend((run.len() > 1).then_some(Group { instruments, is_braced: false }));
    }
    groups
}
