//! Harmonics, which are written where the fingers go and sound elsewhere.

use roxmltree::Node;

use super::heads::NoteHead;
use super::xml::Element;

/// Semitones above a string's pitch at which it may be touched, and those at which it then sounds.
/// The easier harmonics come first.
const NODES: [(u8, u8); 9] =
    [(12, 12), (7, 19), (19, 19), (5, 24), (24, 24), (4, 28), (9, 28), (16, 28), (3, 31)];
/// The widest stretch between a stopping and a touching finger, in semitones.
const REACH: u8 = 7;

/// What a note head stands for in a harmonic.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The pitch of the string, open or stopped.
    Base,
    Touching,
    Sounding,
}

impl Role {
    pub fn of(note: Node) -> Option<Self> {
        let marks = note.all("notations").flat_map(|notations| notations.all("technical"));
        let mut named = marks.flat_map(|it| it.all("harmonic")).flat_map(|it| it.children());
        let stated = named.find_map(|node| match node.name() {
            "base-pitch" => Some(Self::Base),
            "touching-pitch" => Some(Self::Touching),
            "sounding-pitch" => Some(Self::Sounding),
            _ => None,
        });
        stated.or((note.words_of("notehead") == Some("diamond")).then_some(Self::Touching))
    }
}

/// Leaves one head for each harmonic among a measure's `heads`, at the pitch that sounds. `program`
/// is the part's, in General MIDI.
pub fn sound(heads: &mut Vec<NoteHead>, program: u8) {
    /// The most heads in a chord of harmonics: three for each of four strings.
    const MOST_HEADS: usize = 12;
    if heads.iter().any(|head| head.role.is_some()) {
        let chords = heads.chunk_by(|a, b| a.chord == b.chord).flat_map(|it| it.chunks(MOST_HEADS));
        *heads = chords.flat_map(|chord| sounding(chord.to_vec(), program)).collect();
    }
}

fn sounding(mut chord: Vec<NoteHead>, program: u8) -> Vec<NoteHead> {
    let has = |chord: &[NoteHead], role| chord.iter().any(|head| head.role == Some(role));
    if has(&chord, Role::Sounding) {
        chord.retain(|head| !matches!(head.role, Some(Role::Base | Role::Touching)));
        // Beside a sounding pitch, the stopped note is often left unmarked.
        let tops: Vec<u8> =
            chord.iter().filter(|it| it.role.is_some()).map(|it| it.note.pitch).collect();
        let is_base = |head: &NoteHead| {
            NODES
                .iter()
                .any(|node| node.1 > 12 && tops.contains(&head.note.pitch.saturating_add(node.1)))
        };
        chord.retain(|head| head.role.is_some() || !is_base(head));
        return chord;
    }
    let mut sounds = Vec::new();
    while let Some(index) = chord.iter().position(|head| head.role == Some(Role::Touching)) {
        let mut head = chord.remove(index);
        let touched = head.note.pitch;
        let from_base = chord.iter().enumerate().find_map(|(index, base)| {
            let stretch = touched.checked_sub(base.note.pitch)?;
            let may_be = base.role == Some(Role::Base) || base.role.is_none() && stretch <= REACH;
            Some((index, harmonic(base.note.pitch, touched).filter(|_| may_be)?))
        });
        if let Some((base, pitch)) = from_base {
            head = chord.remove(base);
            head.note.pitch = pitch;
        } else {
            let is_shown = |other: &NoteHead| {
                let above = other.note.pitch.saturating_sub(touched);
                other.role.is_none()
                    && NODES.iter().any(|node| above > 0 && node.1 - node.0 == above)
            };
            if chord.iter().any(is_shown) {
                continue;
            }
            // The file does not say which string is meant, so the pitch is a guess.
            let on_string = |node: &(u8, u8)| {
                let open =
                    touched.checked_sub(node.0).filter(|it| open_strings(program).contains(it))?;
                Some(open + node.1)
            };
            head.note.pitch = NODES.iter().find_map(on_string).unwrap_or(touched);
            head.note.is_optional = true;
        }
        // The sounding pitch may be printed too, as a small note.
        chord.retain(|other| other.role.is_some() || other.note.pitch != head.note.pitch);
        sounds.push(head);
    }
    // A string alone does not say which of its harmonics sounds.
    chord.iter_mut().for_each(|head| head.note.is_optional |= head.role == Some(Role::Base));
    sounds.extend(chord);
    sounds
}

/// The pitch of a string of pitch `base` that is touched at `touched`.
fn harmonic(base: u8, touched: u8) -> Option<u8> {
    let node = NODES.iter().find(|node| Some(node.0) == touched.checked_sub(base))?;
    Some(base.saturating_add(node.1))
}

/// The sounding pitches of the open strings of a General MIDI program.
fn open_strings(program: u8) -> &'static [u8] {
    match program {
        24..=31 => &[40, 45, 50, 55, 59, 64],
        32..=37 | 43 => &[28, 33, 38, 43],
        40 | 110 => &[55, 62, 69, 76],
        41 => &[48, 55, 62, 69],
        42 => &[36, 43, 50, 57],
        _ => &[],
    }
}
