//! What a note's own marks say: its ties and ornaments, and whether it is played at all.

use std::collections::HashSet;

use roxmltree::Node;

use super::harmonics::Role;
use super::signs;
use super::xml::Element;
use crate::score::{Note, Ornament};
use crate::text::number;

/// A note head, before ties are joined.
#[derive(Clone)]
pub struct NoteHead {
    pub note: Note,
    pub staff: u8,
    /// The number of its chord in the measure.
    pub chord: usize,
    pub tie_on: Tie,
    pub tie_back: Tie,
    pub role: Option<Role>,
    /// Whether it may be another player's note, shown for guidance.
    pub is_cue: bool,
    /// Whether it is a grace note that takes its time from the note before.
    pub follows_note: bool,
}

/// One end of a tie.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tie {
    None,
    /// A tie that may hang from this note alone, and so joins only one that plainly answers it.
    Loose,
    /// A loose tie on a note that is itself tied to, as in the middle of a chain.
    Chained,
    /// A tie that joins the neighbouring note even if the file leaves out its other end.
    Firm,
}

impl NoteHead {
    /// The head of `note`, with what the marks of its `node` add.
    pub fn read(node: Node, note: Note, staff: u8) -> Self {
        let notations = || node.all("notations").flat_map(|notations| notations.descendants());
        let attribute = |child, name| node.child(child).and_then(|child| child.attribute(name));
        let (tie_on, tie_back) = ties(node);
        let is_sometimes_tied = node
            .all("tie")
            .any(|tie| tie.attribute("type") == Some("stop") && tie.has_attribute("time-only"));
        let is_optional = node.has("cue")
            || note.grace == 0 && attribute("type", "size") == Some("cue") && !is_hidden(node)
            || attribute("notehead", "parentheses") == Some("yes")
            // Such a note is spoken, tapped or ghosted.
            || node.words_of("notehead") == Some("x")
            || is_sometimes_tied;
        let note = Note {
            ornament: notations().find_map(ornament),
            is_optional,
            times: signs::times(node.attribute("time-only").unwrap_or_default()),
            ..note
        };
        Self {
            note,
            staff,
            chord: 0,
            tie_on,
            tie_back,
            role: Role::of(node),
            is_cue: node.has("cue"),
            follows_note: attribute("grace", "steal-time-previous").is_some(),
        }
    }
}

/// The ties on from a note and back from it. `tie` is the sound, and `tied` what is printed.
fn ties(node: Node) -> (Tie, Tie) {
    let printed = node.all("notations").flat_map(|notations| notations.all("tied"));
    let printed: Vec<&str> = printed.filter_map(|tied| tied.attribute("type")).collect();
    // A tie that hangs from one note is printed as a start and then a stop. "Continue" carries a tie
    // over a line break, and says nothing of which side it is on.
    let is_hanging = printed == ["start", "stop"] || printed == ["continue"];
    let end = |way| match node.all("tie").find(|tie| tie.attribute("type") == Some(way)) {
        Some(tie) if tie.has_attribute("time-only") => Tie::None,
        Some(_) => Tie::Firm,
        None if is_hanging && node.has("tie") => Tie::None,
        None if is_hanging => Tie::Loose,
        None if printed.contains(&way) => Tie::Firm,
        None => Tie::None,
    };
    (end("start"), end("stop"))
}

fn is_hidden(note: Node) -> bool {
    note.attribute("print-object") == Some("no")
}

/// Whether nobody plays a note: one that is muted, a slash, or a cue that is not even printed.
pub fn is_silent(node: Node, head: &NoteHead) -> bool {
    // An ornament is muted so that hidden notes can sound for it, and the players still play it.
    let is_muted =
        node.attribute("dynamics").and_then(number) == Some(0.0) && head.note.ornament.is_none();
    is_muted && head.tie_back != Tie::Firm
        || head.is_cue && is_hidden(node)
        || node.words_of("notehead") == Some("slash")
}

/// Whether a note's head is one of the shapes that only hymnals use.
pub fn is_shape_note(node: Node) -> bool {
    let shape = node.words_of("notehead").unwrap_or_default();
    ["do", "re", "fa", "fa up", "so", "la", "ti", "left triangle", "rectangle"].contains(&shape)
}

/// Takes out the cues that only show what another part of the score plays.
pub fn drop_doubled_cues(heads: &mut Vec<NoteHead>) {
    if heads.iter().any(|head| head.is_cue) {
        let key = |head: &NoteHead| (head.note.start.0.to_bits(), head.note.pitch);
        let played: HashSet<_> = heads.iter().filter(|head| !head.is_cue).map(key).collect();
        heads.retain(|head| !head.is_cue || !played.contains(&key(head)));
    }
}

fn ornament(mark: Node) -> Option<Ornament> {
    match mark.name() {
        "trill-mark" | "wavy-line" | "shake" | "haydn" => Some(Ornament::Trill),
        name if name.ends_with("mordent") || name.ends_with("turn") => Some(Ornament::Trill),
        "tremolo" => Some(Ornament::Tremolo),
        "arpeggiate" => Some(Ornament::Arpeggio),
        _ => None,
    }
}
