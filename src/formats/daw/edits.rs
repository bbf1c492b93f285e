//! The clips of a comp as rows: for `X.edits.csv`, the edit plan and the terminal.

use std::io::{self, Write};
use std::ops::Range;

use super::paths::plain_path;
use crate::comp::{Clip, Comp, held_positions, layout};
use crate::error::Result;
use crate::formats::csv_text;
use crate::take::{Material, TakeSnapshot};
use crate::time::Seconds;

const COLUMNS: [&str; 11] = [
    "take",
    "start",
    "end",
    "comp_start",
    "fade",
    "gain_db",
    "pass",
    "from",
    "to",
    "end_gain_db",
    "cents",
];

/// One clip of a comp, described for people.
pub struct EditRow<'a> {
    pub clip: &'a Clip,
    /// The clip's take, or none for a pause.
    pub take: Option<&'a TakeSnapshot>,
    /// Where the clip lies in the comp.
    pub times: Range<Seconds>,
    /// Bar and beat of its first and last notes; empty for sound that is not in the score.
    pub from: String,
    pub to: String,
    /// The number of its pass in the take, from 1.
    pub pass: Option<usize>,
}

pub fn edits<'a>(comp: &'a Comp, material: &'a Material) -> Result<Vec<EditRow<'a>>> {
    let (score, stretches) = (material.score(comp.score)?, layout(comp, material));
    let (mut rows, mut start) = (Vec::new(), Seconds(0.0));
    for (index, clip) in comp.clips.iter().enumerate() {
        let own = stretches.iter().filter(|stretch| stretch.clip == index);
        let held: Vec<_> =
            own.filter_map(|s| Some((s.pass, held_positions(comp, material, s)?))).collect();
        rows.push(EditRow {
            clip,
            take: clip.take.map(|id| material.take(id)).transpose()?,
            times: start..start + clip.duration(),
            from: held.first().map(|held| score.label(*held.1.start())).unwrap_or_default(),
            to: held.last().map(|held| score.label(*held.1.end())).unwrap_or_default(),
            pass: held.first().map(|held| held.0 + 1),
        });
        start += clip.duration();
    }
    Ok(rows)
}

impl EditRow<'_> {
    pub fn take_name(&self) -> &str {
        self.take.map_or("pause", |take| &take.name)
    }
}

pub fn write_edits(out: &mut dyn Write, edits: &[EditRow]) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(COLUMNS)?;
    for edit in edits {
        let file = edit.take.and_then(|take| take.source.files().next());
        let seconds = |time: Seconds| format!("{:.6}", time.0);
        let [gain_db, end_gain_db] = edit.clip.end_gains_db();
        table.write_record([
            &*csv_text(&file.map(|file| plain_path(&file.to_string_lossy())).unwrap_or_default()),
            &seconds(edit.clip.times().start),
            &seconds(edit.clip.times().end),
            &seconds(edit.times.start),
            &seconds(edit.clip.fade.length),
            &gain_db.to_string(),
            &edit.pass.map(|pass| pass.to_string()).unwrap_or_default(),
            &csv_text(&edit.from),
            &csv_text(&edit.to),
            &end_gain_db.to_string(),
            &edit.clip.cents.to_string(),
        ])?;
    }
    table.flush()
}
