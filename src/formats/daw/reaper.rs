//! REAPER's project file.

use super::item::{Item, Ramp};
use super::path_text;
use super::project::DawProject;
use crate::error::Result;
use crate::files::has_extension;

/// REAPER's quotation marks. It encloses a text in whichever of them the text does not hold.
const QUOTES: [char; 3] = ['"', '\'', '`'];

pub fn document(project: &DawProject) -> Result<String> {
    let mut lines = vec![
        "<REAPER_PROJECT 0.1 \"6.0\" 0".to_owned(),
        format!("  TITLE {}", enclosed(&project.title)),
        format!("  SAMPLERATE {} 1 0", project.rate),
    ];
    for (number, (frame, name)) in (1..).zip(&project.markers) {
        lines.push(format!(
            "  MARKER {number} {:.9} {} 0",
            project.seconds(*frame),
            enclosed(name)
        ));
    }
    for track in &project.tracks {
        lines.push("  <TRACK".into());
        lines.push(format!("    NAME {}", enclosed(&track.name)));
        lines.push(format!("    MUTESOLO {} 0 0", u8::from(track.muted)));
        lines.push(format!("    NCHAN {}", track.channels().next_multiple_of(2)));
        for item in &track.items {
            lines.extend(item_lines(project, item)?.iter().map(|line| format!("    {line}")));
        }
        lines.push("  >".into());
    }
    Ok(lines.join("\n") + "\n>\n")
}

fn item_lines(project: &DawProject, item: &Item) -> Result<Vec<String>> {
    let path = path_text(&item.file, "REAPER", |text| !QUOTES.iter().all(|&q| text.contains(q)))?;
    let seconds = |frames| format!("{:.9}", project.seconds(frames));
    // Shape 0 is linear and shape 1 keeps the power.
    let fade =
        |ramp: Ramp| format!("{0} {1} 0 {0} 0 0", u8::from(!ramp.linear), seconds(ramp.frames));
    let kinds: [(&[&str], _); 5] = [
        (&["flac"], "FLAC"),
        (&["mp3"], "MP3"),
        (&["ogg", "oga"], "VORBIS"),
        (&["opus"], "OPUS"),
        (&["m4a", "mp4", "mov", "aac"], "VIDEO"),
    ];
    let kind =
        kinds.iter().find(|kind| has_extension(&item.file, kind.0)).map_or("WAVE", |kind| kind.1);
    let mut lines = vec![
        "<ITEM".into(),
        format!("  POSITION {}", seconds(item.heard.start)),
        format!("  LENGTH {}", seconds(item.heard.end - item.heard.start)),
        "  LOOP 0".into(),
        format!("  FADEIN {}", fade(item.fade_in)),
        format!("  FADEOUT {}", fade(item.fade_out)),
        format!("  NAME {}", enclosed(&item.name)),
        format!("  VOLPAN {:.6} 0 1 -1", 10f64.powf(f64::from(item.gain_db) / 20.0)),
        format!("  SOFFS {:.9}", item.in_file(item.heard.start) / f64::from(project.rate)),
    ];
    if item.cents != 0.0 {
        // The second field lets the pitch follow the speed.
        lines.push(format!("  PLAYRATE {:.12} 0 0 -1", item.speed()));
    }
    // From 3 on, the mode plays one channel alone.
    lines.extend(item.channel.map(|channel| format!("  CHANMODE {}", channel + 3)));
    lines.extend([
        format!("  <SOURCE {kind}"),
        format!("    FILE {}", enclosed(&path)),
        "  >".into(),
        ">".into(),
    ]);
    Ok(lines)
}

fn enclosed(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    match QUOTES.into_iter().find(|&quote| !text.contains(quote)) {
        Some(quote) => format!("{quote}{text}{quote}"),
        None => format!("`{}`", text.replace('`', "'")),
    }
}
