//! Marking stretches of a take as good or bad.

use std::ops::Range;

use crate::editor::{Editor, refuse};
use crate::error::Result;
use crate::project::Take;
use crate::take::{Mark, TakeId, Verdict};
use crate::time::{Quarters, Seconds};

/// A piece of a mark shorter than this is rounding, not a judgement.
const SLIVER: Seconds = Seconds(0.05);

/// Each applies to the selection, or else to the bar being heard or under the cursor.
#[derive(Debug, Clone, PartialEq)]
pub enum Marking {
    Judge(Verdict),
    Remove,
    /// Puts a note on the active take's mark over exactly these times.
    Annotate(Range<Seconds>, String),
    /// Puts a note on the bar that was played at a moment of a take being recorded.
    AnnotateMoment(TakeId, Seconds, String),
    /// The selection's slips and flaws, or else the one nearest in the bar, are false alarms.
    Dismiss,
    /// Brings back all that were dismissed in the active take.
    Undismiss,
}

impl Editor {
    /// The mark that is here, or else the one made last: by then the music has moved on.
    pub fn mark_to_annotate(&self) -> Option<&Mark> {
        let marks = &self.active_take()?.review.marks;
        let here = self.times_here().ok();
        let is_here = |mark: &&Mark| here.as_ref().is_some_and(|here| overlaps(mark, here));
        marks.iter().rfind(is_here).or(marks.last())
    }

    pub(in crate::editor) fn mark(&mut self, marking: Marking) -> Result<()> {
        let mut marks = self.need_take()?.review.marks.clone();
        let name = match marking {
            Marking::Judge(verdict) if self.is_recording() => return self.judge_live(verdict),
            Marking::Remove if self.is_recording() => return self.unmark_live(),
            Marking::AnnotateMoment(.., note) if note.trim().is_empty() => return Ok(()),
            Marking::AnnotateMoment(take, moment, note) => {
                return self.mark_moment("the note", take, moment, None, &note);
            }
            Marking::Dismiss => return self.dismiss(),
            Marking::Undismiss => {
                let forget = |take: &mut Take| take.review.dismissed_slips.clear();
                return self.change_take("bringing slips back", forget);
            }
            Marking::Judge(verdict) => {
                let times = self.times_here()?;
                let dropouts: Vec<_> = marks.extract_if(.., |mark| mark.is_dropout()).collect();
                let note = clear(&mut marks, &times).join("; ");
                marks.extend(dropouts);
                marks.push(Mark::new(times, verdict, note));
                "the mark"
            }
            Marking::Remove => {
                let times = self.times_here()?;
                if !marks.iter().any(|mark| overlaps(mark, &times)) {
                    return refuse("There is no mark here");
                }
                clear(&mut marks, &times);
                "removing marks"
            }
            Marking::Annotate(times, note) => {
                let Some(mark) = marks.iter_mut().find(|mark| mark.times == times) else {
                    return refuse("Mark the bars as good or bad first");
                };
                mark.note = note.trim().into();
                "the note"
            }
        };
        self.change_take(name, |take| take.review.marks = marks)
    }

    fn dismiss(&mut self) -> Result<()> {
        let (lane, cursor) = (self.need_lane()?, self.selection.cursor);
        // A slip that was clicked stays the one that is meant while it plays.
        let is_pointed_at = lane.check.slips.iter().any(|slip| slip.position == cursor);
        let here = if is_pointed_at { cursor } else { self.position_here() };
        let bar = lane.score.bar_at(here);
        let span = self.selection.span.clone().unwrap_or(bar.start..bar.end());
        let mut slips: Vec<_> =
            lane.check.slips.iter().filter(|s| span.contains(&s.position)).collect();
        if self.selection.span.is_none() {
            let distance = |position: Quarters| position.distance(here).0;
            let least = slips.iter().map(|slip| distance(slip.position)).fold(f64::MAX, f64::min);
            slips.retain(|slip| distance(slip.position) == least);
        }
        if slips.is_empty() {
            return refuse(format!("{} has no slip here", lane.name()));
        }
        self.change_take("dismissing the slip", |take| {
            take.review.dismissed_slips.extend(slips.iter().map(|slip| slip.dismissal()));
        })
    }
}

fn overlaps(mark: &Mark, times: &Range<Seconds>) -> bool {
    mark.times.end.min(times.end) - mark.times.start.max(times.start) > SLIVER
}

/// Cuts `times` out of every mark. Returns the notes of the marks of which nothing is left.
fn clear(marks: &mut Vec<Mark>, times: &Range<Seconds>) -> Vec<String> {
    let mut orphaned = Vec::new();
    for mark in marks.extract_if(.., |mark| overlaps(mark, times)).collect::<Vec<_>>() {
        let count = marks.len();
        let sides = [mark.times.start..times.start, times.end..mark.times.end];
        let left = sides.into_iter().filter(|side| side.end - side.start > SLIVER);
        marks.extend(left.map(|times| Mark { times, ..mark.clone() }));
        if marks.len() == count && !mark.note.is_empty() {
            orphaned.push(mark.note);
        }
    }
    orphaned
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clearing_trims_marks_and_hands_back_the_notes_that_lose_theirs() {
        let mark = |start, end, note| Mark::new(Seconds(start)..Seconds(end), Verdict::Bad, note);
        let mut marks = vec![mark(0.0, 4.0, "flat"), mark(4.0, 6.0, "cough"), mark(6.0, 8.0, "")];
        assert_eq!(clear(&mut marks, &(Seconds(2.0)..Seconds(6.01))), ["cough"]);
        assert_eq!(marks, [mark(6.0, 8.0, ""), mark(0.0, 2.0, "flat")]);
    }
}
