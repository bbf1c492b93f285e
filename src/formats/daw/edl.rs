//! The edit decision list of Samplitude and Sequoia, which counts in samples.

use super::item::Ramp;
use super::project::DawProject;
use super::{path_text, quoted};
use crate::error::Result;

const COLUMNS: [&str; 2] = [
    "#Source Track Play-In     Play-Out    Record-In   Record-Out  Vol(dB)  MT LK FadeIn       %     CurveType    FadeOut      %     CurveType    Name",
    "#------ ----- ----------- ----------- ----------- ----------- -------- -- -- ------------ ----- ------------ ------------ ----- ------------ -----",
];
/// The type of a plain position marker.
const MARKER: u8 = 106;

pub fn list(project: &DawProject) -> Result<String> {
    let sources = project.sources();
    let mut lines = vec![
        "Samplitude EDL File Format Version 1.5".to_owned(),
        format!("Title: {}", quoted(&project.title)),
        format!("Sample Rate: {}", project.rate),
        "Output Channels: 2".into(),
        String::new(),
        format!("Source Table Entries: {}", sources.len()),
    ];
    for (number, source) in (1..).zip(&sources) {
        let path = path_text(&source.file, "a Samplitude EDL", |text| !text.contains('"'))?;
        lines.push(format!("{number:4} \"{path}\""));
    }
    let fade = |ramp: Ramp| format!("{:12} {:5} {:12}", ramp.frames, 0, "\"*default\"");
    for (number, track) in (1..).zip(&project.tracks) {
        lines.push(String::new());
        lines.push(format!(
            "Track {number}: {} Solo: 0 Mute: {}",
            quoted(&track.name),
            u8::from(track.muted)
        ));
        lines.extend(COLUMNS.map(String::from));
        for item in &track.items {
            let source = 1 + sources.iter().take_while(|source| source.file != item.file).count();
            let (start, end) = (item.heard.start, item.heard.end);
            lines.push(format!(
                "{source:7} {number:5} {start:11} {end:11} {:11} {:11} {:8.2}  0  0 {} {} {}",
                start + item.to_file,
                end + item.to_file,
                item.gain_db,
                fade(item.fade_in),
                fade(item.fade_out),
                quoted(&item.name),
            ));
        }
    }
    lines.extend(["", "Markerlist:"].map(String::from));
    lines.push("#Play-In     Type-ID CP EM ISRC           Name".into());
    lines.push("#----------- ------- -- -- -------------- ----".into());
    for (frame, name) in &project.markers {
        lines.push(format!("{frame:12} {MARKER:7} {:20} {}", "", quoted(name)));
    }
    Ok(lines.join("\r\n") + "\r\n")
}
