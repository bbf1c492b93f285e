//! Reading words, dynamics, chord symbols, and the lines that run between two positions.

use std::ops::Range;

use roxmltree::Node;

use super::notes::halvings;
use super::part::PartReader;
use super::{is_printed, placement};
use crate::notation::font::Style;
use crate::notation::model::{Direction, DirectionKind};
use crate::notation::rhythm::Ticks;
use crate::notation::signs;
use crate::score::{Address, Element, tidy_text};
use crate::text::number;

impl PartReader<'_> {
    pub fn direction(&mut self, node: Node) {
        let position = self.after(self.quarters(node, "offset"));
        let staff = self.staff(node.number_of("staff"));
        let printed =
            || node.all("direction-type").flat_map(|it| it.children()).filter(|it| is_printed(*it));
        let height = printed().find_map(|it| it.attribute("default-y").and_then(number));
        let side = placement(node).or(height.map(|height| height > 0.0));
        let here = |kind| Direction {
            span: position..position,
            staff,
            is_above: side == Some(true),
            kind,
        };
        let mut words = Vec::new();
        for part in printed() {
            match part.name() {
                "words" => words.push(part.words().to_owned()),
                "metronome" => words.extend(metronome(part)),
                "dynamics" => self.dynamics(part, position, staff, side),
                "segno" => self.add_for_all(position, DirectionKind::Sign(signs::SEGNO)),
                "coda" => self.add_for_all(position, DirectionKind::Sign(signs::CODA)),
                "wedge" => {
                    let opens = part.attribute("type") == Some("crescendo");
                    self.line(part, here(DirectionKind::Hairpin { opens }));
                }
                "dashes" => self.line(part, here(DirectionKind::Dashes)),
                "pedal" => {
                    let has_line = part.attribute("line") == Some("yes");
                    self.line(
                        part,
                        Direction { is_above: false, ..here(DirectionKind::Pedal { has_line }) },
                    );
                }
                "octave-shift" => self.octave_shift(part, staff),
                _ => {}
            }
        }
        let mut text = with_signs(&tidy_text(&words.join(" ")));
        // A dynamic may be typed in a music font, before words such as "dolce".
        let (first, rest) = text.split_once(' ').unwrap_or((&text, ""));
        if let Some(dynamic) = signs::dynamic_letters(first).and_then(|it| signs::dynamic(&it)) {
            self.instrument.directions.push(here(DirectionKind::Dynamic(dynamic)));
            text = rest.to_owned();
        }
        // A bare number on a tempo for playback was hidden in the program that wrote it.
        let is_for_playback = node.has("sound") && number(&text).is_some();
        if text.is_empty() || is_for_playback || self.bar.end <= 1 {
            return;
        }
        let has = |name, value| printed().any(|it| it.attribute(name) == Some(value));
        let is_italic = has("font-style", "italic");
        match Address::of(node) {
            Address::Jump => {
                let position = if position == self.bar.start { self.bar.end } else { position };
                self.add_for_all(position, DirectionKind::Jump(text));
            }
            Address::Everyone if !is_italic || has("font-weight", "bold") => {
                self.add_for_all(position, DirectionKind::Tempo(text));
            }
            _ => {
                let dynamic = signs::dynamic(&text).filter(|_| text.contains(['p', 'f']));
                let is_upright = !is_italic && side == Some(true);
                let style = if is_upright { Style::Roman } else { Style::Italic };
                let kind =
                    dynamic.map_or(DirectionKind::Words(text, style), DirectionKind::Dynamic);
                self.instrument.directions.push(here(kind));
            }
        }
    }

    fn add_for_all(&mut self, position: Ticks, kind: DirectionKind) {
        if self.bar.end > 1 {
            self.music.directions.push(Direction::at(position, kind));
        }
    }

    pub fn dynamics(&mut self, node: Node, position: Ticks, staff: usize, side: Option<bool>) {
        let marks = node.children().filter(|mark| mark.is_element() && self.bar.end > 1);
        let marks =
            marks.map(|it| if it.name() == "other-dynamics" { it.words() } else { it.name() });
        let mut texts: Vec<String> = marks.map(String::from).collect();
        // Some programs write an "sf" letter by letter.
        if signs::dynamic(&texts.concat()).is_some() {
            texts = vec![texts.concat()];
        }
        for text in &texts {
            let words = || DirectionKind::Words(tidy_text(text), Style::Italic);
            let kind = signs::dynamic(text).map_or_else(words, DirectionKind::Dynamic);
            let (span, is_above) = (position..position, side == Some(true));
            self.instrument.directions.push(Direction { span, staff, is_above, kind });
        }
    }

    /// Begins or ends the line that `node` is one end of. A change of pedal does both.
    fn line(&mut self, node: Node, here: Direction) {
        let name = (node.name().to_owned(), node.attribute("number").unwrap_or("1").to_owned());
        let way = node.attribute("type").unwrap_or_default();
        if way == "continue" {
            return;
        }
        let ends = matches!(way, "stop" | "change" | "discontinue");
        if let Some(mut open) = self.open_lines.remove(&name) {
            // A pedal that is pressed again was never shown to rise.
            let is_pedal = matches!(open.kind, DirectionKind::Pedal { .. });
            if ends {
                open.span = open.span.start.max(0)..here.span.end;
            }
            if (ends && !open.span.is_empty() || is_pedal) && open.span.end > 0 {
                self.instrument.directions.push(open);
            }
        }
        if !ends || way == "change" {
            self.open_lines.insert(name, here);
        }
    }

    /// Begins or ends a trill's wavy line, which runs through the notes at both its ends.
    pub fn trill_line(&mut self, node: Node, span: Range<Ticks>, staff: usize) {
        self.line(node, Direction { span, staff, is_above: true, kind: DirectionKind::Trill });
    }

    fn octave_shift(&mut self, node: Node, staff: usize) {
        let octaves = if node.attribute("size") == Some("15") { 2 } else { 1 };
        let (now, way) = (self.now(), node.attribute("type"));
        if way == Some("continue") {
            return;
        }
        // A stop may be written on the other staff, if the voice has crossed to it.
        let only = self.open_octaves.keys().next().copied().filter(|_| way == Some("stop"));
        let own =
            if self.open_octaves.contains_key(&staff) { staff } else { only.unwrap_or(staff) };
        if let Some((start, octaves)) = self.open_octaves.remove(&own) {
            self.instrument.staves[own].octaves.push((start..now, octaves));
        }
        // The notes are shifted down to be written, so they sound higher.
        match way {
            Some("down") => _ = self.open_octaves.insert(staff, (now, octaves)),
            Some("up") => _ = self.open_octaves.insert(staff, (now, -octaves)),
            _ => {}
        }
    }

    pub fn harmony(&mut self, node: Node) {
        let name = |child, step, alter| {
            let pitch = node.child(child)?;
            let alter = pitch.number_of(alter).filter(|alter| *alter != 0.0);
            let accidental = alter.map(|alter| signs::accidental(alter as i8));
            Some(tidy_text(pitch.words_of(step)?) + &String::from_iter(accidental))
        };
        let Some(root) = name("root", "root-step", "root-alter") else { return };
        let kind = node.child("kind").map_or("", |kind| {
            kind.attribute("text").unwrap_or(match kind.words() {
                "minor" => "m",
                "augmented" => "+",
                "diminished" => "dim",
                "dominant" => "7",
                "major-seventh" => "maj7",
                "minor-seventh" => "m7",
                "diminished-seventh" => "dim7",
                "half-diminished" => "ø7",
                "major-sixth" => "6",
                "minor-sixth" => "m6",
                "dominant-ninth" => "9",
                "suspended-fourth" => "sus4",
                _ => "",
            })
        });
        let bass = name("bass", "bass-step", "bass-alter").map(|bass| format!("/{bass}"));
        let text = format!("{root}{}{}", tidy_text(kind), bass.unwrap_or_default());
        // A symbol for a transposing player would be wrong over the notes in C.
        if is_printed(node) && !self.has_transposed {
            let position = self.after(self.quarters(node, "offset"));
            let words = DirectionKind::Words(text, Style::Roman);
            self.instrument.directions.push(Direction::at(position, words));
        }
    }
}

fn metronome(node: Node) -> Option<String> {
    let mut sides: Vec<String> = Vec::new();
    for part in node.children() {
        match part.name() {
            "beat-unit" => sides.push(signs::metronome_note(halvings(part.words())?).into()),
            "beat-unit-dot" => sides.last_mut()?.extend([' ', signs::METRONOME_DOT]),
            "per-minute" => {
                let whole = number(part.words()).map(|count| format!("{count:.0}"));
                sides.push(whole.unwrap_or_else(|| part.words().to_owned()));
            }
            _ => {}
        }
    }
    let mark = (sides.len() == 2).then(|| sides.join(" = "))?;
    Some(if node.attribute("parentheses") == Some("yes") { format!("({mark})") } else { mark })
}

/// `text` with Unicode's few signs of music replaced by the font's.
fn with_signs(text: &str) -> String {
    let sign = |letter| match letter {
        '♭' => signs::accidental(-1),
        '♮' => signs::accidental(0),
        '♯' => signs::accidental(1),
        '\u{1D15E}' => signs::metronome_note(1),
        '♩' | '\u{1D15F}' => signs::metronome_note(2),
        '♪' | '\u{1D160}' => signs::metronome_note(3),
        other => other,
    };
    text.chars().map(sign).collect()
}
