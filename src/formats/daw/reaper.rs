//! REAPER's project file.

use std::f64::consts::FRAC_1_SQRT_2;
use std::path::Path;

use super::Abilities;
use super::hand_over::MarkerKind;
use super::item::{Item, Ramp};
use super::project::DawProject;
use super::tracks::DawTrack;
use crate::files::has_extension;

pub const CAN: Abilities =
    Abilities { picks_channels: true, converts: true, inverts: true, ..Abilities::BASIC };
/// REAPER's quotation marks. It encloses a text in whichever of them the text does not hold.
const QUOTES: [char; 3] = ['"', '\'', '`'];
/// The kinds of source other than `WAVE`, by their extensions.
const KINDS: [(&[&str], &str); 5] = [
    (&["flac"], "FLAC"),
    (&["mp3"], "MP3"),
    (&["ogg", "oga"], "VORBIS"),
    (&["opus"], "OPUS"),
    (&["m4a", "mp4", "mov", "aac"], "VIDEO"),
];

pub fn document(project: &DawProject) -> String {
    let mut lines = vec![
        format!("TITLE {}", enclosed(&project.title)),
        format!("SAMPLERATE {} 1 0", project.rate),
        // Folders and the master must not turn the centre down again.
        "PANLAW 1".into(),
        "PANMODE 3".into(),
    ];
    let (regions, marks): (Vec<_>, Vec<_>) =
        project.markers.iter().partition(|marker| matches!(marker.kind, MarkerKind::Track(_)));
    for (number, region) in (1..).zip(regions) {
        lines.push(format!(
            "MARKER {number} {:.9} {} 1",
            region.times.start.0,
            enclosed(&region.name)
        ));
        lines.push(format!("MARKER {number} {:.9} \"\" 1", region.times.end.0));
    }
    for (number, mark) in (1..).zip(marks) {
        lines.push(format!("MARKER {number} {:.9} {} 0", mark.times.start.0, enclosed(&mark.name)));
    }
    lines.extend(project.tracks.iter().flat_map(|track| track_chunk(project, track, 0)));
    let lanes = Vec::from_iter(project.lanes.iter().filter(|lane| !lane.tracks.is_empty()));
    if !lanes.is_empty() {
        lines.extend(folder("Other takes", false));
    }
    for (number, lane) in (1..).zip(&lanes) {
        lines.extend(folder(&lane.name, true));
        for (nth, track) in (1..).zip(&lane.tracks) {
            let closed =
                if nth < lane.tracks.len() { 0 } else { 1 + u8::from(number == lanes.len()) };
            lines.extend(track_chunk(project, track, closed));
        }
    }
    chunk("REAPER_PROJECT 0.1 \"6.0\" 0", lines).join("\n") + "\n"
}

fn chunk(head: &str, lines: Vec<String>) -> Vec<String> {
    let indented = lines.into_iter().map(|line| format!("  {line}"));
    [format!("<{head}")].into_iter().chain(indented).chain([">".into()]).collect()
}

/// A track that opens a folder, and shows it folded.
fn folder(name: &str, is_muted: bool) -> Vec<String> {
    let lines = vec![
        format!("NAME {}", enclosed(name)),
        format!("MUTESOLO {} 0 0", u8::from(is_muted)),
        "ISBUS 1 1".into(),
        "BUSCOMP 2 0".into(),
    ];
    chunk("TRACK", lines)
}

/// A track that is the last in `closed` folders.
fn track_chunk(project: &DawProject, track: &DawTrack, closed: u8) -> Vec<String> {
    let mut lines = vec![
        format!("NAME {}", enclosed(&track.name)),
        // The mixer's pan law is a sine taper that is 3 dB down in the centre.
        "PANLAWFLAGS 0".into(),
        format!("VOLPAN {:.9} {:.6} {FRAC_1_SQRT_2:.9} -1 1", track.gain, track.pan),
        format!("MUTESOLO {} 0 0", u8::from(track.is_muted)),
        format!("IPHASE {}", u8::from(track.is_inverted)),
        if closed > 0 { format!("ISBUS 2 -{closed}") } else { "ISBUS 0 0".into() },
        "NCHAN 2".into(),
    ];
    lines.extend(track.items.iter().flat_map(|item| item_chunk(project, item)));
    chunk("TRACK", lines)
}

fn item_chunk(project: &DawProject, Item { excerpt, file, channel, group }: &Item) -> Vec<String> {
    let seconds = |frames| format!("{:.9}", project.seconds(frames));
    // Shape 0 is linear and shape 1 keeps the power.
    let fade = |ramp: &Ramp, frames| {
        format!("{0} {1} 0 {0} 0 0", u8::from(!ramp.is_linear()), seconds(frames))
    };
    let mut lines = vec![
        format!("POSITION {}", seconds(excerpt.heard.start)),
        format!("LENGTH {}", seconds(excerpt.length())),
        "LOOP 0".into(),
        format!("FADEIN {}", fade(&excerpt.fade_in, excerpt.rise())),
        format!("FADEOUT {}", fade(&excerpt.fade_out, excerpt.fall())),
        format!("GROUP {group}"),
        format!("NAME {}", enclosed(&excerpt.name)),
        format!("VOLPAN {:.6} 0 1 -1", excerpt.gain),
        format!("SOFFS {:.9}", excerpt.in_source(excerpt.heard.start) / f64::from(project.rate)),
    ];
    if excerpt.cents != 0.0 {
        // The second field lets the pitch follow the speed.
        lines.push(format!("PLAYRATE {:.12} 0 0 -1", excerpt.speed()));
    }
    if file.channels > 1 {
        // From 3 on, the mode plays one channel alone.
        lines.push(format!("CHANMODE {}", channel + 3));
    }
    let kind = KINDS.iter().find(|kind| has_extension(Path::new(&file.path), kind.0));
    let kind = kind.map_or("WAVE", |kind| kind.1);
    // REAPER writes this flag after the name of every MP3 file that it adds to a project.
    let flag = if kind == "MP3" { " 1" } else { "" };
    let source = vec![format!("FILE {}{flag}", enclosed(&file.path))];
    lines.extend(chunk(&format!("SOURCE {kind}"), source));
    chunk("ITEM", lines)
}

fn enclosed(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    match QUOTES.into_iter().find(|&quote| !text.contains(quote)) {
        Some(quote) => format!("{quote}{text}{quote}"),
        None => format!("`{}`", text.replace('`', "'")),
    }
}
