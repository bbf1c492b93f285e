//! Audacity's label track, for the rendered sound: start, end and text, with tabs between.

use super::HandOver;
use super::edits::edits;
use crate::error::Result;
use crate::take::Material;

pub fn track(hand_over: &HandOver, material: &Material) -> Result<String> {
    let markers = hand_over.markers(material)?.into_iter();
    let mut labels = Vec::from_iter(markers.map(|marker| (marker.times, marker.name)));
    for piece in &hand_over.pieces {
        for edit in edits(&piece.comp, material)? {
            let pass = edit.pass.map(|pass| format!(", pass {pass}")).unwrap_or_default();
            let times = piece.offset + edit.times.start..piece.offset + edit.times.end;
            labels.push((times, format!("{}{pass}", edit.take_name())));
        }
    }
    labels.sort_by(|a, b| a.0.start.total_cmp(&b.0.start));
    let lines = labels.iter().map(|(times, text)| {
        let text = text.replace(char::is_control, " ");
        format!("{:.6}\t{:.6}\t{text}\n", times.start.0, times.end.0)
    });
    Ok(lines.collect())
}
