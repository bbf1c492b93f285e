//! The edit plan: the comp's clips and faults as a table to print.

use super::edits::edits;
use crate::comp::{Comp, Unwritten, faults, layout};
use crate::error::Result;
use crate::formats::xml_text;
use crate::take::Material;
use crate::text::clock;

const STYLE: &str = "body{font:11pt sans-serif;margin:2em}h1{font-size:16pt}h2{font-size:12pt}\
table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}tr{break-inside:avoid}\
th,td{border-bottom:1px solid #999;padding:.4em .6em;text-align:left;vertical-align:top}\
td:last-child{width:25%}@media print{body{margin:0}}";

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
        let (title, summary) = (xml_text(&self.title), &self.summary);
        let mut page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n<title>{title}</title>\n\
             <style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n\
             <p>{summary}</p>\n<table>\n<thead><tr><th>{}</th></tr></thead>\n",
            Self::COLUMNS.join("</th><th>"),
        );
        for cells in &self.rows {
            let cells = cells.each_ref().map(|cell| xml_text(cell));
            page += &format!("<tr><td>{}</td></tr>\n", cells.join("</td><td>"));
        }
        page += "</table>\n";
        for (heading, items) in &self.lists {
            let items: Vec<String> = items.iter().map(|item| xml_text(item)).collect();
            page += &format!(
                "<h2>{heading}</h2>\n<ul>\n<li>{}</li>\n</ul>\n",
                items.join("</li>\n<li>")
            );
        }
        page + "</body>\n</html>\n"
    }
}
