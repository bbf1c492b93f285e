//! The album's report: a page to print, with times, codes, levels and what is still open.

use crate::album::Programme;
use crate::analysis::TrackLevels;
use crate::formats::page::{list, page, table};
use crate::formats::xml_text;
use crate::text::clock;

const COLUMNS: [&str; 9] = [
    "Track",
    "Title",
    "Composer",
    "Performers",
    "ISRC",
    "Start",
    "Length",
    "Loudness",
    "True peak",
];

/// All that the report says.
pub struct Report<'a> {
    pub programme: &'a Programme,
    /// The files' rate and depth, in words.
    pub form: String,
    pub levels: TrackLevels,
    pub tracks: Vec<TrackReport>,
    pub warnings: &'a [String],
    /// The names of the sound files.
    pub files: Vec<String>,
}

pub struct TrackReport {
    pub levels: TrackLevels,
    /// What is still open in its edit.
    pub open: Vec<String>,
}

impl Report<'_> {
    pub const FILE_NAME: &'static str = "Album report.html";

    pub fn page(&self) -> String {
        let Programme { title, performers, barcode, tracks, .. } = self.programme;
        let [loudness, peak] = self.levels.words();
        let barcode =
            if barcode.is_empty() { "No barcode".into() } else { format!("Barcode {barcode}") };
        let length = clock(self.programme.length().seconds(), 0);
        let mut body = format!(
            "<p>{}</p>\n<p>{}. Length {length}. {}. Loudness {loudness}, true peak {peak}.</p>\n",
            xml_text(performers),
            xml_text(&barcode),
            self.form
        );
        let numbered = || (1..).zip(tracks.iter().zip(&self.tracks));
        let rows = numbered().map(|(number, (placed, own)): (usize, _)| {
            let (track, [loudness, peak]) = (placed.track.clone(), own.levels.words());
            let times = [placed.frames.start.to_string(), clock(placed.length(), 0)];
            let [start, length] = times;
            [
                number.to_string(),
                track.full_title(),
                track.composer,
                track.performers,
                track.isrc,
                start,
                length,
                loudness,
                peak,
            ]
        });
        body += &table(COLUMNS, rows);
        body += "<p>Start is minutes, seconds and frames in the continuous file; on a CD it is two seconds later. \
                 A track's length includes the gap after it. Levels follow ITU-R BS.1770.</p>\n";
        body += &list("Warnings", self.warnings);
        for (number, (placed, own)) in numbered() {
            body +=
                &list(&format!("Still open in track {number}, {}", placed.track.title), &own.open);
        }
        if self.tracks.iter().all(|track| track.open.is_empty()) {
            body +=
                "<p>No fault was found, no remark is open, and every splice has its tick.</p>\n";
        }
        page(title, &(body + &list("Files", &self.files)))
    }

    /// Whether the text of a report lists the sound file with this name.
    pub fn lists(report: &str, name: &str) -> bool {
        report.contains(&format!("<li>{}</li>", xml_text(name)))
    }
}
