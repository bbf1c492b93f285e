//! What the methods are judged on: a list of cases, each with its true onsets.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Parsed, Result};
use crate::formats::reading::{Names, Row, Table, read_text};
use crate::time::{Quarters, Seconds};

const SCORE: Names = &["score"];
const TAKE: Names = &["take", "audio", "recording"];
const TRUTH: Names = &["truth", "onsets"];

const QUARTER: Names = &["quarter", "position"];
const ONSET: Names = &["onset", "time", "seconds"];
const PITCH: Names = &["pitch"];
const STATUS: Names = &["status"];

#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    /// The take, as the list names it.
    pub name: String,
    pub score: PathBuf,
    pub take: PathBuf,
    pub truth: PathBuf,
}

/// When a written note sounds, or with no pitch a chord or a beat.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Onset {
    pub position: Quarters,
    pub pitch: Option<u8>,
    pub time: Seconds,
    /// Whether it is a grace note, which is known only of a reported onset.
    pub is_grace: bool,
}

/// Reads a list of cases, whose paths start from its folder.
pub fn read_cases(list: &Path) -> Result<Vec<Case>> {
    let folder = list.parent().unwrap_or(list);
    let case = |row: &Row| {
        let path = |names| row.needed(names).map(|text| folder.join(text));
        let name = row.needed(TAKE)?.into();
        Ok(Case { name, score: path(SCORE)?, take: path(TAKE)?, truth: path(TRUTH)? })
    };
    read_text(list, |text| some(Table::parse(text, &[SCORE, TAKE, TRUTH])?.read(case)?, "case"))
}

/// Reads a table of true onsets, without the notes that were missed or played wrongly.
pub fn read_onsets(path: &Path) -> Result<Vec<Onset>> {
    read_text(path, |text| {
        let rows = Table::parse(text, &[QUARTER, ONSET])?.read(played_onset)?;
        some(rows.into_iter().flatten().collect(), "onset that was played")
    })
}

fn played_onset(row: &Row) -> Parsed<Option<Onset>> {
    match row.text(STATUS).map(str::to_lowercase).as_deref() {
        None | Some("played") => {}
        Some("wrong" | "missed") => return Ok(None),
        Some(other) => return Err(format!("the status “{other}” is not played, wrong or missed")),
    }
    let pitch = |text| match row.number(PITCH) {
        Ok(pitch) if pitch == f64::from(pitch as u8 & 127) => Ok(pitch as u8),
        _ => Err(format!("“{text}” is no MIDI pitch, from 0 to 127")),
    };
    // R writes an empty cell so.
    let pitch = row.text(PITCH).filter(|text| *text != "NA").map(pitch).transpose()?;
    Ok(Some(Onset {
        position: Quarters(row.number(QUARTER)?),
        pitch,
        time: Seconds(row.number(ONSET)?),
        is_grace: false,
    }))
}

fn some<T>(rows: Vec<T>, what: &str) -> Parsed<Vec<T>> {
    if rows.is_empty() { Err(format!("holds no {what}")) } else { Ok(rows) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_are_left_out_and_a_beat_has_no_pitch() {
        let folder = tempfile::tempdir().unwrap();
        let read = |text: &str| {
            std::fs::write(folder.path().join("truth.csv"), text).unwrap();
            read_onsets(&folder.path().join("truth.csv")).map_err(|error| error.to_string())
        };
        let onset = |position, pitch, time| Onset {
            position: Quarters(position),
            pitch,
            time: Seconds(time),
            is_grace: false,
        };
        assert_eq!(
            read("Quarter;Pitch;Onset;Status\n0;60,0;0,5;Played\n1;62;;missed\n2,5;;3;\n"),
            Ok(vec![onset(0.0, Some(60), 0.5), onset(2.5, None, 3.0)])
        );
        for (row, cause) in [
            ("0,C4,1,", "truth.csv: line 2: “C4” is no MIDI pitch"),
            ("0,440,1,", "“440” is no MIDI pitch"),
            ("0,60,1,5", "the status “5”"),
            ("0,60,1,wrong", "holds no onset"),
        ] {
            let error = read(&format!("quarter,pitch,onset,status\n{row}")).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
