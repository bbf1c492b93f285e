//! The edit plan's table and lists, on pages of their own. Measures are points.

use zeno::PathBuilder;

use super::document::{BLACK, Document};
use super::{Art, Sheet};
use crate::formats::daw::Plan;

const A4: [f32; 2] = [595.0, 842.0];
const MARGIN: f32 = 36.0;
const WIDTHS: [f32; Plan::COLUMNS.len()] =
    [22.0, 34.0, 34.0, 82.0, 24.0, 44.0, 44.0, 46.0, 36.0, 36.0, 121.0];
const GUTTER: f32 = 4.0;
/// The sizes of the title, a heading and the rest, and the height of a line for its size.
const TITLE: f32 = 14.0;
const HEADING: f32 = 10.0;
const TEXT: f32 = 7.5;
const LEADING: f32 = 1.45;
const RULE: f32 = 0.3;

/// One line across the page: the size of its text, each text with its place, and whether a rule
/// is under it.
struct Row(f32, Vec<(f32, String)>, bool);

pub fn draw(document: &mut Document, plan: &Plan) {
    let mut rows = Vec::new();
    let whole = [A4[0] - 2.0 * MARGIN];
    let mut add = |size: f32, cells: &[&str], widths: &[f32], is_ruled: bool| {
        let wrap =
            |(cell, width): (&&str, &f32)| document.fonts.wrapped(cell, size, width - GUTTER);
        let lines: Vec<_> = cells.iter().zip(widths).map(wrap).collect();
        let count = lines.iter().map(Vec::len).max().unwrap_or(0).max(1);
        for nth in 0..count {
            let left = |column: usize| MARGIN + widths[..column].iter().sum::<f32>();
            let own = lines.iter().enumerate();
            let own =
                own.filter_map(|(column, lines)| Some((left(column), lines.get(nth)?.clone())));
            rows.push(Row(size, own.collect(), is_ruled && nth + 1 == count));
        }
    };
    add(TITLE, &[&plan.title], &whole, false);
    add(TEXT, &[&plan.summary], &whole, false);
    add(TEXT, &[], &whole, false);
    add(TEXT, &Plan::COLUMNS, &WIDTHS, true);
    for cells in &plan.rows {
        add(TEXT, &cells.each_ref().map(String::as_str), &WIDTHS, true);
    }
    for (heading, items) in &plan.lists {
        add(TEXT, &[], &whole, false);
        add(HEADING, &[heading], &whole, false);
        items.iter().for_each(|item| add(TEXT, &[item], &whole, false));
    }

    let mut rows = rows.into_iter().peekable();
    while rows.peek().is_some() {
        document.page(A4, |document| {
            let (mut y, mut rules) = (MARGIN, Vec::new());
            while let Some(Row(size, texts, is_ruled)) =
                rows.next_if(|_| y < A4[1] - MARGIN - TITLE)
            {
                y += size * LEADING;
                texts.iter().for_each(|(x, text)| document.text([*x, y], text, size, BLACK));
                if is_ruled {
                    y += GUTTER;
                    rules.add_rect([MARGIN, y], whole[0], RULE);
                }
            }
            let rules = Sheet { size: A4, art: Art::Shapes(vec![rules]), bars: Vec::new() };
            document.music(&rules, 1.0, [0.0; 2]);
        });
    }
}
