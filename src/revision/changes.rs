//! What has changed since an earlier revision, for whoever listens to the new one.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Outcome, Remark, Revision};
use crate::comp::{Comp, Difference, Timeline, differences};
use crate::take::{Material, nth_time};
use crate::text::{bars, clock};
use crate::time::{Quarters, Seconds};

/// A difference between two edits of a score, described for people.
#[derive(Debug, Clone, PartialEq)]
pub struct Change {
    pub difference: Difference,
    /// Its positions in the new edit, and their time through.
    pub span: Range<Quarters>,
    pub time_through: usize,
    /// Its bars, as in "bars 44–46, second time".
    pub place: String,
    /// What was changed, as in "now from Take 7".
    pub what: String,
}

/// The changes from `old` to the comp of `new`, in playing order.
pub fn changes(old: &Comp, new: &Timeline) -> Vec<Change> {
    let each = differences(old, &new.comp).into_iter().map(|difference| {
        // A cut lies just before the attack that it is named after.
        let inside = |time: Seconds| (time + crate::comp::LEAD * 2.0).min(difference.new.end);
        let start = inside(difference.new.start);
        let (spot, span) =
            (new.sounding_at(start), new.span_of(&(start..difference.new.end), start));
        let mut place = bars(new.score().bars_label(span.clone()));
        if new.comp.route.legs_through(spot.position).count() > 1 {
            place = format!("{place}, {}", nth_time(spot.time_through + 1));
        }
        let what = difference.words(old, &new.comp, &new.material);
        Change { difference, span, time_through: spot.time_through, place, what }
    });
    each.collect()
}

/// The change list: a plain text to send with a revision, in the times of its files.
pub struct ChangeList {
    title: String,
    sections: Vec<(String, Vec<String>)>,
}

impl ChangeList {
    /// The list for `new` since the revision numbered `since`. `all` are the project's revisions,
    /// of which `new` need not be one yet.
    pub fn of(all: &[Arc<Revision>], since: u32, new: &Revision, material: &Material) -> Self {
        let earlier = || all.iter().filter(|revision| revision.number < new.number);
        let is_news =
            |remark: &&Remark| remark.outcome == Outcome::Open || remark.closed_after >= since;
        let remarks = || earlier().flat_map(|revision| &revision.remarks).filter(is_news);
        let answered = |remark: &Remark| {
            let outcome =
                if remark.closed_after < new.number { remark.outcome } else { Outcome::Open };
            let answer = match (outcome, remark.answer.as_str()) {
                (Outcome::Open, _) => "Still open.".into(),
                (Outcome::Done, "") => "Done.".into(),
                (Outcome::Left, "") => "Left as it is.".into(),
                (Outcome::Done, answer) => format!("Done: {answer}"),
                (Outcome::Left, answer) => format!("Left as it is: {answer}"),
            };
            format!("“{}”\n      {answer}", remark.text)
        };
        let mut sections = Vec::new();
        for comp in new.comps.iter().filter(|comp| comp.score < material.scores.len()) {
            let timeline = Timeline::new(Arc::new(comp.clone()), material.clone());
            let before = earlier()
                .filter(|it| it.number <= since)
                .filter_map(|it| it.comp(comp.score))
                .next_back();
            let found = before.map(|old| changes(old, &timeline));
            let mut lines = match found.as_deref() {
                None => vec!["This movement was not sent before.".into()],
                Some([]) => vec!["Nothing was changed.".into()],
                Some(found) => {
                    let each = found.iter().map(|it| {
                        format!("  {}  {}: {}", times(&it.difference.new), it.place, it.what)
                    });
                    ["Changes:".into()].into_iter().chain(each).collect()
                }
            };
            let mut own: Vec<_> = (remarks())
                .filter_map(|remark| {
                    Some((remark, remark.passage.as_ref().filter(|it| it.score == comp.score)?))
                })
                .map(|(remark, passage)| {
                    (passage.time_in(&timeline), passage.words_in(&timeline), remark)
                })
                .collect();
            own.sort_by(|a, b| {
                a.0.unwrap_or(Seconds(f64::MAX)).total_cmp(&b.0.unwrap_or(Seconds(f64::MAX)))
            });
            lines.extend((!own.is_empty()).then(|| "\nYour remarks:".into()));
            lines.extend(own.into_iter().map(|(time, place, remark)| {
                let time = time.map_or("no longer in the edit".into(), whole_seconds);
                format!("  {time}  {place}: {}", answered(remark))
            }));
            sections.push((
                format!("{} ({})", timeline.score().name, clock(comp.duration(), 0)),
                lines,
            ));
        }
        let is_elsewhere = |remark: &&Remark| {
            remark.passage.as_ref().is_none_or(|it| new.comp(it.score).is_none())
        };
        let others: Vec<_> =
            remarks().filter(is_elsewhere).map(|it| format!("  {}", answered(it))).collect();
        sections.extend((!others.is_empty()).then(|| ("Other remarks".into(), others)));
        let title = format!(
            "Changes from revision {since} to revision {}\nAll times are those of revision {0}.",
            new.number
        );
        Self { title, sections }
    }
}

/// A time as a player's clock shows it. The margin keeps rounding from showing the second before.
fn whole_seconds(time: Seconds) -> String {
    clock(Seconds((time.0 + 1e-3).floor()), 0)
}

fn times(times: &Range<Seconds>) -> String {
    match [times.start, times.end].map(whole_seconds) {
        [start, end] if start == end => start,
        [start, end] => format!("{start}–{end}"),
    }
}

impl fmt::Display for ChangeList {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}", self.title)?;
        for (heading, lines) in &self.sections {
            writeln!(out, "\n{heading}\n{}", "-".repeat(heading.chars().count()))?;
            lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        }
        Ok(())
    }
}
