//! Audacity's label track, for the rendered comp: start, end and text, with tabs between.

use super::edits::edits;
use super::project::bar_name;
use crate::comp::{Comp, bar_lines};
use crate::error::Result;
use crate::take::Material;
use crate::time::Seconds;

pub fn track(comp: &Comp, material: &Material) -> Result<String> {
    let (score, mut labels) = (material.score(comp.score)?, Vec::new());
    for line in bar_lines(comp, material) {
        labels.push((line.time, line.time, bar_name(score, line.bar)));
    }
    for (splice, edit) in edits(comp, material)?.iter().enumerate() {
        let pass = edit.pass.map(|pass| format!(", pass {pass}")).unwrap_or_default();
        labels.push((edit.times.start, edit.times.end, format!("{}{pass}", edit.take_name())));
        if splice > 0 {
            labels.push((edit.times.start, edit.times.start, format!("Splice {splice}")));
        }
    }
    labels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let line = |(start, end, text): &(Seconds, Seconds, String)| {
        format!("{:.6}\t{:.6}\t{}\n", start.0, end.0, text.replace(char::is_control, " "))
    };
    Ok(labels.iter().map(line).collect())
}
