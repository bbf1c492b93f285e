//! The cue sheet of an album's continuous file.

use crate::album::Programme;

/// The longest text, in bytes. Readers stop at lines of 255.
const LONGEST_TEXT: usize = 220;

/// A command with a quoted text, or nothing for an empty one. The format has no way to escape, so a
/// straight quotation mark becomes a curly one, and a backslash a slash.
fn line(command: &str, text: &str) -> String {
    let text = text.replace(char::is_control, " ").replace('"', "”").replace('\\', "/");
    match text[..text.floor_char_boundary(LONGEST_TEXT)].trim() {
        "" => String::new(),
        text => format!("{command} \"{text}\"\n"),
    }
}

/// The sheet for the file with this name, which has no quotation mark.
pub fn cue_sheet(programme: &Programme, file: &str) -> String {
    let code = |command: &str, code: &str| {
        if code.is_empty() { String::new() } else { format!("{command} {code}\n") }
    };
    let mut sheet = code("CATALOG", &programme.barcode);
    sheet += &(line("TITLE", &programme.title) + &line("PERFORMER", &programme.performers));
    sheet += &format!("FILE \"{file}\" WAVE\n");
    for (number, placed) in (1..).zip(&programme.tracks) {
        let track = &placed.track;
        sheet += &format!("  TRACK {number:02} AUDIO\n");
        sheet += &line("    TITLE", &track.full_title());
        sheet += &line("    PERFORMER", &track.performers);
        sheet += &line("    SONGWRITER", &track.composer);
        sheet += &code("    ISRC", &track.isrc);
        sheet.extend(placed.gap_from.map(|from| format!("    INDEX 00 {from}\n")));
        sheet += &format!("    INDEX 01 {}\n", placed.frames.start);
    }
    sheet
}
