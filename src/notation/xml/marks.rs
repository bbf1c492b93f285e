//! Reading a note's marks and lyrics.

use roxmltree::Node;

use super::is_printed;
use crate::notation::model::{Mark, Syllable};
use crate::notation::signs;
use crate::score::{Element, tidy_text};
use crate::text::number;

/// The most lines of lyrics under one staff.
const MOST_VERSES: usize = 8;

/// The mark that an element of a note's `notations` stands for.
pub fn mark(node: Node) -> Option<Mark> {
    let strokes = || number(node.words()).unwrap_or(3.0).clamp(1.0, 5.0) as u8;
    Some(match node.name() {
        "staccato" => Mark::Articulation(signs::STACCATO),
        "tenuto" => Mark::Articulation(signs::TENUTO),
        "detached-legato" => Mark::Articulation(signs::PORTATO),
        "staccatissimo" | "spiccato" => Mark::Articulation(signs::STACCATISSIMO),
        "accent" => Mark::Articulation(signs::ACCENT),
        "strong-accent" => Mark::Articulation(signs::MARCATO),
        "breath-mark" => Mark::After(signs::BREATH),
        "caesura" => Mark::After(signs::CAESURA),
        "fermata" => Mark::Outside(signs::FERMATA),
        "trill-mark" => Mark::Outside(signs::TRILL),
        "turn" | "delayed-turn" | "haydn" => Mark::Outside(signs::TURN),
        "inverted-turn" | "delayed-inverted-turn" => Mark::Outside(signs::INVERTED_TURN),
        "inverted-mordent" | "shake" => Mark::Outside(signs::SHORT_TRILL),
        "mordent" => Mark::Outside(signs::MORDENT),
        "down-bow" => Mark::Outside(signs::DOWN_BOW),
        "up-bow" => Mark::Outside(signs::UP_BOW),
        "harmonic" | "open-string" => Mark::Outside(signs::HARMONIC),
        "stopped" => Mark::Outside(signs::STOPPED),
        "accidental-mark" => {
            let names = ["flat-flat", "flat", "natural", "sharp", "double-sharp"];
            Mark::Inflection(names.iter().position(|name| *name == node.words())? as i8 - 2)
        }
        "fingering" if !node.words().is_empty() => Mark::Fingering(tidy_text(node.words())),
        "arpeggiate" => Mark::Arpeggio,
        "tremolo" => match node.attribute("type") {
            Some("start") => Mark::Alternation(strokes()),
            Some("stop") => return None,
            _ => Mark::Tremolo(strokes()),
        },
        _ => return None,
    })
    .filter(|_| is_printed(node))
}

pub fn syllable(node: Node) -> Option<Syllable> {
    let text = tidy_text(&node.all("text").map(Element::words).collect::<Vec<_>>().join(" "));
    // Some programs name a verse "part1verse2".
    let name = node.attribute("number").unwrap_or("1");
    let verse = name.rsplit(|it: char| !it.is_ascii_digit()).next()?.parse::<usize>().unwrap_or(1);
    let has_hyphen =
        matches!(node.all("syllabic").last().map(Element::words), Some("begin" | "middle"));
    let syllable = Syllable {
        verse: verse.saturating_sub(1),
        text,
        has_hyphen,
        has_extender: node.has("extend"),
    };
    Some(syllable).filter(|it| !it.text.is_empty() && it.verse < MOST_VERSES)
}
