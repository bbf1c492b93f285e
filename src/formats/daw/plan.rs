//! The edit plan: the comp's clips and faults as a table to print.

use super::edits::edits;
use crate::comp::{Comp, Unwritten, faults, layout};
use crate::error::Result;
use crate::formats::page::{list, page, table};
use crate::take::Material;
use crate::text::clock;

/// The words of an edit plan.
pub struct Plan {
    pub title: String,
    pub summary: String,
    /// The cells of each clip.
    pub rows: Vec<[String; Plan::COLUMNS.len()]>,
    /// The lists that follow the table, each with its heading. None is empty.
    pub lists: Vec<(&'static str, Vec<String>)>,
}

impl Plan {
    pub const COLUMNS: [&str; 11] =
        ["Clip", "From", "To", "Take", "Pass", "In", "Out", "In the edit", "Fade", "Gain", "Notes"];

    pub fn of(comp: &Comp, material: &Material) -> Result<Self> {
        let (score, mut rows) = (material.score(comp.score)?, Vec::new());
        for (number, edit) in (1..).zip(edits(comp, material)?) {
            let (clip, times) = (edit.clip, edit.clip.times());
            let marks = edit.take.iter().flat_map(|take| &take.review.marks);
            let notes: Vec<&str> = marks
                .filter(|mark| mark.times.start < times.end && times.start < mark.times.end)
                .filter_map(|mark| Some(mark.note.trim()).filter(|note| !note.is_empty()))
                .collect();
            rows.push([
                format!("{number}"),
                edit.from.clone(),
                edit.to.clone(),
                edit.take_name().into(),
                edit.pass.map(|pass| pass.to_string()).unwrap_or_default(),
                clock(times.start, 3),
                clock(times.end, 3),
                clock(edit.times.start, 3),
                format!("{:.0} ms", 1000.0 * clip.fade.length.0),
                clip.adjustment_words(),
                notes.join("; "),
            ]);
        }
        let faults = faults(comp, material);
        let worded = |is_sure: bool| -> Vec<String> {
            let own = faults.iter().filter(|fault| fault.kind.is_sure() == is_sure);
            own.map(|fault| fault.words(score, &comp.route)).collect()
        };
        let unwritten = Unwritten::in_comp(comp, material, &layout(comp, material));
        let unwritten = unwritten.iter().map(|(_, music)| music.words(score)).collect();
        let lists = [
            ("Faults", worded(true)),
            ("To check by ear", worded(false)),
            ("Not in the score", unwritten),
        ];
        let summary = format!(
            "Length {}. Splices: {}. From and To are bar and beat; In and Out are times in the take, \
             at the middle of each crossfade.",
            clock(comp.duration(), 3),
            comp.clips.len().saturating_sub(1),
        );
        let lists = lists.into_iter().filter(|list| !list.1.is_empty()).collect();
        Ok(Self { title: format!("{}: {}", score.name, comp.name), summary, rows, lists })
    }

    pub fn html(&self) -> String {
        let clips = table(Self::COLUMNS, self.rows.iter().cloned());
        let lists = self.lists.iter().map(|(heading, items)| list(heading, items));
        page(&self.title, &format!("<p>{}</p>\n{clips}{}", self.summary, String::from_iter(lists)))
    }
}
