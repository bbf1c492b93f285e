//! The edit decision list of Samplitude and Sequoia, which counts in samples.

use super::item::{Item, decibels};
use super::project::{DawProject, source_number, sources};
use super::quoted;
use super::tracks::DawTrack;

const COLUMNS: [&str; 2] = [
    "#Source Track Play-In     Play-Out    Record-In   Record-Out  Vol(dB)  MT LK FadeIn       %     CurveType    FadeOut      %     CurveType    Name",
    "#------ ----- ----------- ----------- ----------- ----------- -------- -- -- ------------ ----- ------------ ------------ ----- ------------ -----",
];
/// The type of a plain position marker.
const MARKER: u8 = 106;

pub fn list(project: &DawProject) -> String {
    let tracks = project.flat_tracks();
    let sources = sources(&tracks);
    let mut lines = vec![
        "Samplitude EDL File Format Version 1.5".to_owned(),
        format!("Title: {}", quoted(&project.title)),
        format!("Sample Rate: {}", project.rate),
        "Output Channels: 2".into(),
        String::new(),
        format!("Source Table Entries: {}", sources.len()),
    ];
    for (number, source) in (1..).zip(&sources) {
        lines.push(format!("{number:4} \"{}\"", source.file.path));
    }
    let fade = |frames: i64| format!("{frames:12} {:5} {:12}", 0, "\"*default\"");
    for (number, track) in (1..).zip(&tracks) {
        lines.push(String::new());
        lines.push(format!(
            "Track {number}: {} Solo: 0 Mute: {}",
            quoted(&name_with_pan(track)),
            u8::from(track.is_muted)
        ));
        lines.extend(COLUMNS.map(String::from));
        // A track has no fader here, so its gain is added to that of each item.
        let [left, right] = track.side_gains();
        for item @ Item { excerpt, .. } in &track.items {
            let source = source_number(&sources, item);
            let (start, end) = (excerpt.heard.start, excerpt.heard.end);
            lines.push(format!(
                "{source:7} {number:5} {start:11} {end:11} {:11} {:11} {:8.2}  0  0 {} {} {}",
                start + excerpt.to_source,
                end + excerpt.to_source,
                decibels(excerpt.gain * left.max(right)),
                fade(excerpt.rise()),
                fade(excerpt.fall()),
                quoted(&excerpt.name),
            ));
        }
    }
    lines.extend(["", "Markerlist:"].map(String::from));
    lines.push("#Play-In     Type-ID CP EM ISRC           Name".into());
    lines.push("#----------- ------- -- -- -------------- ----".into());
    for marker in &project.markers {
        let frame = project.frame(marker.times.start);
        lines.push(format!("{frame:12} {MARKER:7} {:20} {}", "", quoted(&marker.name)));
    }
    lines.join("\r\n") + "\r\n"
}

/// A track's name, with the pan that the engineer must set by hand.
fn name_with_pan(track: &DawTrack) -> String {
    match (100.0 * track.pan).round() {
        0.0 => track.name.clone(),
        pan => format!("{} (pan {} {})", track.name, if pan < 0.0 { 'L' } else { 'R' }, pan.abs()),
    }
}
