//! How things are put to the user.

use std::path::Path;

use crate::editor::{Editor, Lane};
pub use crate::files::file_name;
use crate::take::{Finding, Slip, SlipKind, Standing, Tally};
pub use crate::text::{bars, count};

/// Names a pitch. Middle C is C4.
pub fn pitch(midi: u8) -> String {
    const NAMES: [&str; 12] = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
    format!("{}{}", NAMES[usize::from(midi % 12)], i32::from(midi / 12) - 1)
}

/// The channels that have names, with their numbers, which never end a line.
pub fn tracks(names: &[String]) -> String {
    let named = (1..).zip(names).filter(|(_, name)| !name.is_empty());
    named.map(|(number, name)| format!("{number}\u{a0}{name}")).collect::<Vec<_>>().join(" · ")
}

pub fn project_name(editor: &Editor) -> String {
    let stem = editor.path().and_then(Path::file_stem);
    stem.map_or("Untitled".into(), |stem| stem.to_string_lossy().into_owned())
}

pub fn slip(lane: &Lane, slip: &Slip) -> String {
    let note = slip.pitch.map(pitch).unwrap_or_default();
    let what = match slip.kind {
        SlipKind::Wrong => format!("{note} wrong"),
        SlipKind::Missed => format!("{note} missed"),
        SlipKind::Extra => format!("An extra {note}"),
        SlipKind::Noise => "A noise".into(),
        SlipKind::Clipping => "Clipping".into(),
    };
    let doubt = match slip.is_open {
        true => "In every pass: ",
        false if slip.is_sure() => "",
        false => "Possible: ",
    };
    format!("{doubt}{what} at {}", lane.score.label(slip.position))
}

/// How likely a slip is, in whole per cent. Nothing that is judged by sound is called certain.
pub fn chance(slip: &Slip) -> String {
    format!("{:.0} % likely", (100.0 * slip.chance).min(99.0))
}

/// The worst that a check has to say, as in "2 slips" or "not checked".
pub fn worst(tally: &Tally) -> (Finding, String) {
    tally.phrases().into_iter().next().unwrap_or((Finding::NotChecked, String::new()))
}

/// How the best pass of a bar stands.
pub fn standing(standing: Standing) -> &'static str {
    match standing {
        Standing::MarkedGood => "is marked good",
        Standing::NoneFound => "was checked, and no slip was found",
        Standing::PossibleSlip => "has a possible slip",
        Standing::NotChecked => "could not be checked",
        Standing::Partial => "holds only part of the bar",
        Standing::Slip => "has a slip",
        Standing::MarkedBad => "is marked bad",
    }
}

/// Gives a text a capital first letter.
pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
